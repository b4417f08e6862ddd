"""A process that keeps one case, and answers questions about it and its variants."""

import contextlib
import json
import subprocess
from collections.abc import Iterator, Sequence
from typing import Any

from . import _program
from ._errors import CaseError


class Respondent:
    """It takes a question's name and its parts. One that has no answer raises `CaseError`."""

    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process

    def _tell(self, message: Any) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(BrokenPipeError):
            self._process.stdin.write(json.dumps(message) + "\n")
            self._process.stdin.flush()

    def __call__(self, ask: str, **parts: Any) -> Any:
        assert self._process.stdout is not None
        self._tell({"ask": ask, **parts})
        if not (line := self._process.stdout.readline()):
            raise _program.ending(self._process, self._process.communicate()[1])[0].error()
        reply = json.loads(line)
        if "error" in reply:
            raise CaseError(reply["error"])
        return reply["answer"]


@contextlib.contextmanager
def respondent(arguments: Sequence[str], case: str) -> Iterator[Respondent]:
    """That of a `case` with these `arguments`. It stores nothing, so it is ended wherever it stands."""
    with contextlib.suppress(BrokenPipeError), _program.start(["answer", *arguments], subprocess.PIPE) as process:
        try:
            asked = Respondent(process)
            asked._tell(case)
            yield asked
        finally:
            process.kill()
