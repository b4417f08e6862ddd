"""The designs that a search has tried. Each answer is kept in a file, so that the same search passes them at once."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import CaseError
from ._goals import Values
from ._places import Numbers
from ._respondent import Respondent

FILE = "trials.jsonl"
FORMAT = 1


@dataclass(frozen=True)
class Trial:
    """One design on one mesh."""

    #: The keys that were set, in SI units, and whether ions were traced.
    settings: Values
    traces: bool
    #: Those and its results, unless it has none,
    values: Values
    #: and why not.
    failure: str | None = None
    #: Where it leaves the model's range.
    warnings: tuple[str, ...] = ()


class Trials:
    """Those of one case, whose text has this `identity`. With `start` as a run's flag, they go on in a `folder`."""

    def __init__(self, ask: Respondent, folder: Path, identity: str, start: str | None) -> None:
        self.ask = ask
        self._file = folder / FILE
        self._last: Mapping[str, Any] | None = None
        heading = {"format": FORMAT, "case": identity}
        lines = [] if start == "--force" else self._stored(heading, start)
        self._replies = {json.dumps(question): reply for question, reply in lines[1:]}
        folder.mkdir(parents=True, exist_ok=True)
        (part := self._file.with_suffix(".part")).write_text(
            "".join(f"{json.dumps(line)}\n" for line in lines or [heading]), encoding="utf-8"
        )
        part.replace(self._file)

    def _stored(self, heading: Mapping[str, Any], start: str | None) -> list[Any]:
        other = "Choose another folder with out=, or replace it with force=True"
        if not self._file.exists():
            return []
        try:
            # A search that was killed may have left half a line at the end.
            lines = [json.loads(line) for line in self._file.read_text(encoding="utf-8").split("\n")[:-1]]
            if lines[0]["format"] > FORMAT:
                raise CaseError(f"{self._file} has a format that is newer than this mnsim reads. Upgrade mnsim")
        except (LookupError, TypeError, json.JSONDecodeError, UnicodeError):
            raise CaseError(f"{self._file} is damaged. {other}") from None
        if lines[0] != heading:
            raise CaseError(f"{self._file.parent} holds the search of another case, or of another mnsim. {other}")
        if start is None:
            raise CaseError(f"{self._file.parent} holds this search. Go on with resume=True. {other}")
        return lines

    def _reply(self, settings: Values, traces: bool, keys: list[str] | None = None) -> Any:
        """The answer of the run with these `settings`, or its slopes by some `keys`, or an error's text."""
        run = {"values": settings, "traces": traces}
        if (name := json.dumps([run, keys])) not in self._replies:
            try:
                if keys is None or self._last != run:
                    self._last, reply = run, self.ask("run", **run)
                reply = reply if keys is None else self.ask("slopes", keys=keys)
            except CaseError as error:
                reply = str(error)
            self._replies[name] = reply
            with self._file.open("a", encoding="utf-8") as file:
                file.write(f"{json.dumps([[run, keys], reply])}\n")
        return self._replies[name]

    def refusal(self, settings: Values) -> str | None:
        """Why the case is refused with these `settings`, or leaves the model's range, if that shows with no run."""
        try:
            return next(iter(self.ask("check", values=settings)["warnings"]), None)
        except CaseError as error:
            return str(error)

    def run(self, settings: Values, *, traces: bool) -> Trial:
        if isinstance(reply := self._reply(settings, traces), str):
            return Trial(settings, traces, settings, failure=reply)
        results = {name: own["value"] for name, own in reply["results"].items() if own["value"] is not None}
        return Trial(settings, traces, {**settings, **results}, warnings=tuple(reply["warnings"]))

    def slopes(self, trial: Trial, keys: list[str]) -> dict[str, Numbers] | None:
        """Those of its values by some `keys`, if it has any."""
        if isinstance(reply := self._reply(trial.settings, trial.traces, keys), str):
            return None
        of_results = {name: np.array([own.get(key, 0.0) for key in keys]) for name, own in reply.items()}
        return dict(zip(keys, np.eye(len(keys)), strict=True)) | of_results
