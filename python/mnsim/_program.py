"""The ``mnsim`` command, as a child process."""

import contextlib
import functools
import importlib.metadata
import json
import os
import shutil
import signal
import subprocess
import threading
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from ._errors import CaseError, RunError

with warnings.catch_warnings():
    # Without ipywidgets a notebook gets the plain bar, which is no cause for a warning.
    warnings.simplefilter("ignore")
    from tqdm.auto import tqdm

BAD_INPUT = 2


@functools.cache
def _installed() -> str | None:
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("mnsim") or []:
            if file.name == "mnsim" and Path(str(file.locate())).is_file():
                return str(Path(str(file.locate())).resolve())
    return None


def _program() -> str:
    beside = Path(__file__).parents[1] / "bin"
    found = (
        os.environ.get("MNSIM_PROGRAM") or _installed() or shutil.which("mnsim", path=beside) or shutil.which("mnsim")
    )
    if found is None:
        raise RunError("cannot find the mnsim command. Install the package again, or name it in MNSIM_PROGRAM")
    return found


def start(arguments: Sequence[str], stdout: int) -> subprocess.Popen[str]:
    # Inside a cluster's job, this process is not one of several ranks that share a case.
    environment = {**os.environ, "MNSIM_RANKS": "1", "MNSIM_MESSAGES": "json", "MNSIM_PARENT": str(os.getpid())}
    # In a session of its own, it hears of Ctrl-C only from us, whether that came from a terminal or a notebook.
    return subprocess.Popen(
        [_program(), *arguments],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=subprocess.PIPE,
        env=environment,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    )


@dataclass
class Ending:
    """How a command ended."""

    code: int = 0
    #: Why it failed as a whole, if it has said so.
    cause: str | None = None
    #: What else it wrote on stderr.
    log: list[str] = field(default_factory=list)

    def hear(self, line: str) -> dict[str, Any]:
        """Takes in a line of stderr, and returns its message, which is empty if it is a line of the log."""
        try:
            message: dict[str, Any] = dict(json.loads(line))
        except (ValueError, TypeError):
            self.log.append(line)
            return {}
        if message.get("kind") == "error":
            self.cause = message["text"]
        return message

    def error(self) -> CaseError | RunError:
        """The exception that stands for it."""
        message = self.cause or "".join(self.log).strip() or f"mnsim ended with code {self.code}"
        return CaseError(message) if self.code == BAD_INPUT else RunError(message)


def ask(arguments: Sequence[str], case: str = "") -> str:
    """What a quick command prints."""
    return converse(arguments, case)[0]


def converse(arguments: Sequence[str], case: str) -> tuple[str, list[dict[str, Any]]]:
    """The same, and its messages."""
    process = start(arguments, subprocess.PIPE)
    printed, log = process.communicate(case)
    ended, messages = ending(process, log)
    if ended.code:
        raise ended.error()
    return printed, messages


def ending(process: subprocess.Popen[str], log: str) -> tuple[Ending, list[dict[str, Any]]]:
    """How a process has ended that wrote this `log`, and the messages in it."""
    ended = Ending(process.returncode)
    return ended, [message for line in log.split("\n") if (message := ended.hear(f"{line}\n"))]


def progress_bar(quiet: bool) -> "tqdm[Any]":
    """One that goes from 0 to 1, with a line of text."""
    return tqdm(total=1.0, disable=quiet, leave=False, bar_format="{percentage:3.0f} % |{bar:16}| {desc}")


@contextlib.contextmanager
def _stopped_with_care(process: subprocess.Popen[str]) -> Iterator[None]:
    """Whatever ends the wait, the run writes its checkpoint first. A second Ctrl-C does not wait for that."""
    try:
        yield
    except BaseException:
        process.send_signal(signal.SIGINT)
        process.wait()
        raise


def work(arguments: Sequence[str], case: str, *, quiet: bool) -> Ending:
    """Runs a long command to its end."""
    ended, bar = Ending(), progress_bar(quiet)

    def follow(stream: IO[str]) -> None:
        for message in map(ended.hear, stream):
            if message.get("kind") == "progress":
                bar.n = min(message["done"], 1.0)
                bar.set_description_str(message["text"])

    with bar, start([*arguments, "--quiet"], subprocess.DEVNULL) as process:
        assert process.stdin is not None
        reader = threading.Thread(target=follow, args=(process.stderr,), daemon=True)
        reader.start()
        try:
            with _stopped_with_care(process):
                with contextlib.suppress(BrokenPipeError), process.stdin:
                    process.stdin.write(case)
                process.wait()
        finally:
            reader.join(timeout=1.0)
    ended.code = process.returncode
    return ended
