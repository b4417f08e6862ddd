"""Fitting a case to a thrust stand's points."""

import hashlib
import html
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ._case import Case
from ._errors import CaseError
from ._launch import Folder, _own_folder, _start, _work
from ._result import Result
from ._values import scratch_file, setting


class Fit:
    """What a fit has found."""

    def __init__(self, folder: Path) -> None:
        stored = json.loads((folder / "fit.json").read_text(encoding="utf-8"))
        self.folder: Path = folder
        self.title: str = stored["title"]
        #: Whether the search came to the minimum. None for a fit of a release that did not judge that.
        self.converged: bool | None = stored.get("converged")
        #: Each free key's value and standard error. One that has no effect is held, with an error of 0 and a warning.
        self.parameters: dict[str, Result] = {
            key: Result(own["value"], own["error"], own["unit"] or "1") for key, own in stored["parameters"].items()
        }
        keys = list(self.parameters)
        self.correlation: pd.DataFrame = pd.DataFrame(stored["correlation"], index=keys, columns=keys)
        #: A row for each measurement, with the fitted ``model`` and its value as ``predicted`` from the others.
        self.points: pd.DataFrame = pd.DataFrame(stored["points"])
        self.chi_squared: float = stored["chi_squared"]
        self.warnings: list[str] = stored["warnings"]
        self.notes: list[str] = stored["notes"]

    @property
    def case(self) -> Case:
        """The fitted case. In two dimensions its band is the fit's."""
        return Case.load(self.folder / "fitted.ron")

    def __repr__(self) -> str:
        rows = [
            f"  {key:<36}{own.value:.4g} ± {own.error:.2g} {'' if own.unit == '1' else own.unit}".rstrip()
            for key, own in self.parameters.items()
        ]
        remarks = [f"warning: {warning}" for warning in self.warnings] + [f"note: {note}" for note in self.notes]
        return "\n".join([self.title, *rows, *remarks])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def _table(measured: Folder | pd.DataFrame) -> Path:
    if isinstance(measured, str | os.PathLike):
        return Path(measured).absolute()
    if not isinstance(measured, pd.DataFrame):
        raise CaseError("give the measurements as a file's path, or as a pandas table")
    # An index with a name holds a setting. One without only counts the rows.
    return scratch_file(measured.to_csv(index=any(name is not None for name in measured.index.names)))


def _free(free: Iterable[str] | Mapping[str, tuple[Any, Any] | None]) -> list[str]:
    if not isinstance(free, Mapping):
        return [free] if isinstance(free, str) else list(free)
    return [
        f"{key}=" + "..".join("" if end is None else setting(key, end) for end in bounds or (None, None))
        for key, bounds in free.items()
    ]


def fit(
    case: Case | Folder,
    measured: Folder | pd.DataFrame,
    free: Iterable[str] | Mapping[str, tuple[Any, Any] | None],
    *,
    draft: bool = False,
    out: Folder | None = None,
    threads: int | None = None,
    resume: bool = False,
    force: bool = False,
    quiet: bool = False,
) -> Fit:
    """Fits the ``free`` keys to the table ``measured``, whose columns are headed as ``mnsim fit`` wants them.

    ``free`` is a list of keys, or a dict of each key's bounds. The same call again goes on from where it stopped.
    """
    case = case if isinstance(case, Case) else Case.load(case)
    table, keys = _table(measured), _free(free)
    if not keys:
        raise CaseError('give at least one free key, like ["thruster.coupling"]')
    digest = hashlib.sha256(table.read_bytes() if table.is_file() else b"").hexdigest()
    folder = _own_folder(case, draft, [digest, *keys]) if out is None else Path(out)
    command = ["fit", *case._arguments(draft=draft), f"--measured={table}", *(f"--free={key}" for key in keys)]
    ending = _work(command, case, folder, threads, _start(out, resume, force), quiet)
    if ending.code:
        raise ending.error()
    return Fit(folder.absolute())
