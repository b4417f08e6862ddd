"""The best design within limits."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _program
from ._case import Case
from ._errors import CaseError
from ._goals import Box, Goal, Measure, limits
from ._history import History
from ._launch import Folder, _identity, _own_folder, _start
from ._optimum import Optimum
from ._respondent import respondent
from ._search import Search
from ._study import Study
from ._trials import Trials
from ._walls import Walls


def optimise(
    case: Case | Folder,
    *,
    maximise: Goal | None = None,
    minimise: Goal | None = None,
    free: Mapping[str, Sequence[Any]],
    at_most: Mapping[Goal, Any] | None = None,
    at_least: Mapping[Goal, Any] | None = None,
    most_steps: int = 60,
    draft: bool = False,
    out: Folder | None = None,
    threads: int | None = None,
    resume: bool = False,
    force: bool = False,
    quiet: bool = False,
) -> Optimum:
    """Finds the values of the ``free`` keys, each between its two bounds, that are best within the limits.

    The objective and each limit is a result's name, or a function of a mapping that has the results and the free keys
    in SI units. The search takes ``most_steps`` at most on each of its meshes. The same call again goes on from where
    it stopped, and needs ``resume`` only with ``out``. It raises `RunError` if no design keeps the limits with no
    warning.
    """
    case = case if isinstance(case, Case) else Case.load(case)
    if (maximise is None) == (minimise is None):
        raise CaseError('give either maximise or minimise, like maximise="thruster_efficiency"')
    objective, sign = Measure(maximise or minimise or "", "objective"), 1 if minimise is None else -1
    flags = [] if threads is None else [f"--threads={threads}"]
    with respondent([*case._arguments(draft=draft), *flags], case._source) as ask, _program.progress_bar(quiet) as bar:
        box, bounds = Box(ask, free), limits(ask, at_most or {}, at_least or {})
        asked = ["optimise", objective.name, str(sign), *box.keys, *(own.measure.name for own in bounds)]
        folder = (_own_folder(case, draft, asked) if out is None else Path(out)).absolute()
        trials = Trials(ask, folder, _identity(case, draft), _start(out, resume, force))
        history = History(box.keys, [objective, *(own.measure for own in bounds)], sign, bar)
        search = Search(trials, box, objective, sign, bounds, Walls(box, trials.refusal), history.add)
        try:
            return Study(case, search, history, folder, {"draft": draft, "threads": threads, "quiet": quiet}).optimum(
                most_steps
            )
        except KeyboardInterrupt:
            print(f"Stopped, with its trials in {folder}. Call again with resume=True to go on.", file=sys.stderr)
            raise
