"""A search on a coarse mesh and on the case's own, and then the runs that test what it has found."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ._case import Case
from ._errors import CaseError, RunError
from ._goals import Limit, Measure, Values
from ._history import History
from ._launch import run
from ._optimum import Optimum, judge
from ._places import Numbers
from ._results import Run
from ._search import Design, Search
from ._trials import Trial

_REFINEMENT = "axisymmetric.refinement"
# The whole run of an optimum may break a limit that the search's model kept. The search then goes on, so often at most.
_MOST_CORRECTIONS = 2
_UNCONVERGED = "the search has not converged, so a better design may lie near this one"


@dataclass
class Study:
    """That of a `case`, whose whole runs have these `flags`."""

    case: Case
    search: Search
    history: History
    folder: Path
    flags: Mapping[str, Any]

    def optimum(self, most_steps: int) -> Optimum:
        search, point, plan = self.search, self.search.box.start, self.search.trials.ask("search")
        refinement = plan["refinement"]
        first = search.trials.run(search.box.values(point) | self._mesh(point, refinement), traces=True)
        if first.failure:
            raise RunError(f"the search cannot start, since {first.failure}")
        of_model = [Limit(Measure(name, name), bound, -1) for name, bound in plan["at_most"].items()]
        search.limits = wanted = [*search.limits, *of_model]
        if refinement >= 1:
            point = search.climb(point, self._mesh(point, refinement / 2), most_steps, traces=False)[0].point
        mesh, traces = self._mesh(point, refinement), refinement >= 1 and not self._has_ions_that_differ(first)
        for _ in range(1 + _MOST_CORRECTIONS):
            best, converged = search.climb(point, mesh, most_steps, traces=traces)
            case = self._case_of(best)
            whole, values = self._run(case.set({"axisymmetric.band": True}), "optimum", best.trial)
            if not (breaches := [limit.breach(values) for limit in wanted if limit.room(values) < 0]):
                break
            shifts = [limit.measure(best.trial.values) - limit.measure(values) for limit in wanted]
            search.limits = [replace(own, bound=own.bound + by) for own, by in zip(wanted, shifts, strict=True)]
            point = best.point

        start = search.trials.run({**first.settings, **search.box.own}, traces=traces)
        before = start.values
        if plan["has_tube"] and not start.failure:
            before = self._run(self.case.set({"axisymmetric.band": False}), "start", start)[1]
        gains = self._gains(start, best.trial, (before, values) if plan["has_tube"] else None, plan["ends"])
        survives, verdict = judge(gains, search.sign)
        doubts = [*([] if converged else [_UNCONVERGED]), *(f"in the whole run, {own}" for own in breaches)]
        if objections := search.objections(Design(search.box.start, start)):
            verdict += f" The start was no answer: {objections[0]}."
        elif not survives:
            doubts.append(verdict[0].lower() + verdict[1:-1])
        rows = {"start": self.history.row(before, has_results=not start.failure), "optimum": self.history.row(values)}
        tables = pd.DataFrame(rows), self.history.table(), gains
        return Optimum(case, whole, *tables, survives, verdict, converged, doubts + whole.warnings, self.folder)

    def _has_ions_that_differ(self, trial: Trial) -> bool:
        """Whether its traced ions warn. No slope leads out of that, and on a coarse mesh it is the mesh's."""
        return bool(trial.warnings) and self.search.trials.run(trial.settings, traces=False).warnings != trial.warnings

    def _mesh(self, point: Numbers, refinement: float) -> dict[str, float]:
        """The settings that hold a `point`'s. Its columns follow the keys, and each change would be a small jump."""
        try:
            columns = self.search.trials.ask("check", values=self.search.box.values(point))["columns"]
        except CaseError as error:
            raise CaseError(f"the case is refused once its keys are brought inside their bounds: {error}") from None
        return {_REFINEMENT: refinement} | ({"axisymmetric.columns": columns} if columns else {})

    def _case_of(self, best: Design) -> Case:
        """It may refine its mesh as the given case does."""
        if objections := self.search.objections(best):
            raise RunError(
                f"no design was found that keeps the limits and has no warning. Of the last, {'; '.join(objections)}. "
                f"Widen the bounds or the limits, or start from another case. The trials are in {self.folder}"
            )
        values = {key: value for key, value in best.trial.settings.items() if key != _REFINEMENT}
        settings = self.search.trials.ask("check", values=values)["settings"]
        return self.case.set(dict(setting.split("=", 1) for setting in settings))

    def _run(self, case: Case, name: str, trial: Trial) -> tuple[Run, Values]:
        """Its whole run, in the folder of that `name`, and the values of its `trial` as they are there."""
        try:
            whole = run(case, out=self.folder / name, resume=True, **self.flags)
        except CaseError:
            # That folder has the run of an earlier optimum.
            whole = run(case, out=self.folder / name, force=True, **self.flags)
        return whole, {**trial.values, **{name: result.value for name, result in whole.results.items()}}

    def _gains(
        self, start: Trial, best: Trial, kinetic: tuple[Values, Values] | None, ends: list[Values]
    ) -> pd.DataFrame:
        """The objective of both. The first row has the case's own model: the `kinetic` one, if that is given."""
        objective, rows = self.search.objective, {}
        if kinetic and not start.failure:
            rows["the kinetic tube"] = [objective(values) for values in kinetic]
        for end in [{}, *ends]:
            both = [self.search.trials.run({**own.settings, **end}, traces=own.traces) for own in (start, best)]
            name = ", ".join(f"{key} = {value:.3g}" for key, value in end.items()) or "the closed form"
            rows[name] = [math.nan if trial.failure else objective(trial.values) for trial in both]
        return pd.DataFrame.from_dict(rows, orient="index", columns=["start", "optimum"])
