"""Running a case, or a sweep of it."""

import hashlib
import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from . import _program, _results
from ._case import Case
from ._errors import CaseError
from ._values import setting

Folder = str | os.PathLike[str]
FAILED = 1


def _identity(case: Case, draft: bool, varied: Iterable[str] = ()) -> str:
    """A text that only this case has, with this version of the program."""
    parts = [_program.ask(["--version"]), case._expanded(draft=draft)[1], *varied]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:10]


def _own_folder(case: Case, draft: bool, varied: Iterable[str] = ()) -> Path:
    return Path("runs") / f"{case._path.stem}-{_identity(case, draft, varied)}"


def _work(
    command: Sequence[str], case: Case, folder: Path, threads: int | None, start: str | None, quiet: bool
) -> _program.Ending:
    flags = [f"--out={folder}", *([] if threads is None else [f"--threads={threads}"]), *([start] if start else [])]
    try:
        return _program.work([*command, *flags], case._source, quiet=quiet)
    except KeyboardInterrupt:
        print(f"Stopped, with a checkpoint in {folder}. Call again with resume=True to go on.", file=sys.stderr)
        raise


def _start(out: Folder | None, resume: bool, force: bool) -> str | None:
    if resume and force:
        raise CaseError("resume and force exclude each other. Give one")
    return "--force" if force else "--resume" if resume or out is None else None


def run(
    case: Case | Folder,
    *,
    sensitivities: Iterable[str] = (),
    draft: bool = False,
    out: Folder | None = None,
    threads: int | None = None,
    resume: bool = False,
    force: bool = False,
    quiet: bool = False,
) -> _results.Run:
    """Runs a case, or the one in a file. The arguments are the command line's flags.

    Without ``out`` each case has a folder of its own under ``runs/``, so the same call again goes on from where it
    stopped, or gives the stored results.
    """
    case = case if isinstance(case, Case) else Case.load(case)
    keys = [sensitivities] if isinstance(sensitivities, str) else list(sensitivities)
    folder = _own_folder(case, draft, keys) if out is None else Path(out)
    command = [*case._arguments(draft=draft), *(f"--sensitivity={key}" for key in keys)]
    ending = _work(command, case, folder, threads, _start(out, resume, force), quiet)
    if ending.code:
        raise ending.error()
    return _results.open(folder)


def sweep(
    case: Case | Folder,
    vary: Mapping[str, Iterable[Any]],
    *,
    draft: bool = False,
    out: Folder | None = None,
    threads: int | None = None,
    resume: bool = False,
    force: bool = False,
    quiet: bool = False,
) -> pd.DataFrame:
    """Runs every combination of some keys' values, and returns ``sweep.csv``, whose folder is in ``attrs["folder"]``.

    Points that are finished are not run again. One that fails has the status ``failed``, and raises a warning.
    """
    case = case if isinstance(case, Case) else Case.load(case)
    command = ["sweep", *case._arguments(draft=draft)]
    for key, values in vary.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise CaseError(f"{key}: give a list of values, like [{values!r}]")
        texts = [setting(key, value) for value in values]
        # Quotes keep a comma in a text from dividing it.
        command.append(
            f"--vary={key}=" + ",".join(f'"{text}"' if "," in text and text[-1] not in ")]" else text for text in texts)
        )
    if not vary:
        raise CaseError('give at least one key to vary, like {"wave.power": ["0 W", "10 W"]}')
    folder = _own_folder(case, draft, vary) if out is None else Path(out)
    ending = _work(command, case, folder, threads, _start(out, resume, force), quiet)
    if ending.code and (ending.code != FAILED or ending.cause):
        raise ending.error()
    table = pd.read_csv(folder / "sweep.csv")
    table.attrs["folder"] = folder.absolute()
    if ending.code:
        failed = table[table["status"] == "failed"]
        warnings.warn(
            f"{len(failed)} of {len(table)} points failed. Their rows say why, under `warnings`", stacklevel=2
        )
    return table
