"""The search for the best design on one mesh, by SciPy's SLSQP."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.optimize

from ._goals import Box, Limit, Measure, Values
from ._places import Numbers
from ._trials import Trial, Trials
from ._walls import Walls

# The solver aims this share inside each limit, since it comes to one from outside.
MARGIN = 1e-3
# It has converged when so many steps have changed the objective by less than this share. A mesh that changes with the
# keys makes jumps of that size.
STILL_STEPS, STILL = 3, 1e-3
# Its first step is no longer than this, in coordinates.
FIRST_STEP = 0.3
# The solver's own test of its end, on a cost that is of order one.
SETTLED = 1e-5


class _Halt(Exception):
    """Ends the solver."""


@dataclass(frozen=True)
class Design:
    """A point of the box, with what is known of it."""

    point: Numbers
    trial: Trial


@dataclass
class Search:
    """It raises the `objective` if its `sign` is 1, and lowers it if that is −1."""

    trials: Trials
    box: Box
    objective: Measure
    sign: int
    limits: Sequence[Limit]
    walls: Walls
    #: It sees each design that is tried, with what became of it.
    observe: Callable[[Design, str], None]

    def merit(self, design: Design) -> float:
        return self.sign * self.objective(design.trial.values)

    def objections(self, design: Design) -> list[str]:
        """Why a `design` is no answer."""
        trial = design.trial
        if trial.failure:
            return [trial.failure]
        return [*trial.warnings, *(own.breach(trial.values) for own in self.limits if own.room(trial.values) < 0)]

    def climb(self, point: Numbers, mesh: Values, most_steps: int, *, traces: bool) -> tuple[Design, bool]:
        """The best design from a `point`, or the last if all have objections, and whether it has converged."""
        climb = _Climb(self, mesh, traces, point)
        while not climb.has_converged and len(climb.steps) < most_steps and climb.go_on(most_steps):
            pass
        sound = [design for design in climb.tried.values() if not self.objections(design)]
        return max(sound, key=self.merit, default=climb.here), climb.has_converged


class _Climb:
    """The solver's view of a search: a cost that is lowered, and rooms that may not be negative, all of order one."""

    def __init__(self, search: Search, mesh: Values, traces: bool, point: Numbers) -> None:
        self.search, self.mesh, self.traces = search, mesh, traces
        self.tried: dict[bytes, Design] = {}
        #: The designs at which the solver has arrived. It takes slopes only there.
        self.steps: list[Design] = []
        self.has_converged = False
        self.here = self.design(point)
        self.gradients = np.zeros((1 + len(search.limits), len(point)))
        self.scales = np.ones(len(self.gradients))

    def design(self, point: Numbers) -> Design:
        search, name = self.search, point.tobytes()
        if name not in self.tried:
            design = Design(
                point.copy(), search.trials.run({**search.box.values(point), **self.mesh}, traces=self.traces)
            )
            if self.tried and self.is_barred(design):
                search.walls.learn(self.here.point, point)
            self.tried[name] = design
            search.observe(design, "; ".join(search.objections(design)))
        return self.tried[name]

    def is_barred(self, design: Design) -> bool:
        """A search that begins outside the model's range may look for a way in, but never leaves it again."""
        return bool(design.trial.failure or (design.trial.warnings and not self.here.trial.warnings))

    def values(self, point: Numbers) -> Numbers:
        """The cost and then the rooms. A barred design is made to look a little worse, so the solver steps back."""
        search, design = self.search, self.design(point)
        known = self.here if self.is_barred(design) else design
        values = np.array([-search.merit(known), *(limit.room(known.trial.values) for limit in search.limits)])
        values[0] += abs(self.gradients[0] @ (point - known.point)) / 2 + (known is not design) * STILL * self.scales[0]
        return np.asarray(values / self.scales - MARGIN * (np.arange(len(values)) > 0))

    def arrive(self, point: Numbers, most_steps: int) -> Numbers:
        """The slopes of those."""
        search, design = self.search, self.design(point)
        if not self.steps or design is not self.here:
            if self.is_barred(design):
                raise _Halt
            self.steps.append(design)
            self.has_converged = self.is_still()
            if self.has_converged or len(self.steps) > most_steps:
                self.here = design
                raise _Halt
            search.walls.review(point)
            values = design.trial.values
            measures = [(-search.sign, search.objective), *((own.side, own.measure) for own in search.limits)]
            if (slopes := search.trials.slopes(design.trial, search.box.keys)) is None:
                raise _Halt
            by_keys = np.array([side * measure.gradient(values, slopes) for side, measure in measures])
            self.here, self.gradients = design, by_keys * search.box.stretch(point)
        return np.asarray(self.gradients / self.scales[:, None])

    def is_still(self) -> bool:
        merits = [self.search.merit(design) for design in self.steps[-1 - STILL_STEPS :]]
        is_sound = any(not self.search.objections(design) for design in self.steps[-STILL_STEPS:])
        return len(merits) > STILL_STEPS and is_sound and np.ptp(merits) <= STILL * abs(merits[-1])

    def go_on(self, most_steps: int) -> bool:
        """Starts the solver where it stands, and says whether that has led anywhere."""
        walls, before = self.search.walls, len(self.steps)
        try:
            self.arrive(self.here.point, most_steps)
            before, lengths = len(self.steps), np.linalg.norm(self.gradients, axis=1)
            bounds = [abs(limit.bound) or length for limit, length in zip(self.search.limits, lengths[1:], strict=True)]
            self.scales = np.array([own or 1.0 for own in [lengths[0] / FIRST_STEP, *bounds]])
            rooms = {
                "type": "ineq",
                "fun": lambda point: np.concatenate([self.values(point)[1:], walls.room(point)]),
                "jac": lambda point: np.vstack([self.arrive(point, most_steps)[1:], walls.gradient(point)]),
            }
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Values in x were outside bounds")
                found = scipy.optimize.minimize(
                    lambda point: self.values(point)[0],
                    self.here.point,
                    jac=lambda point: self.arrive(point, most_steps)[0],
                    method="SLSQP",
                    bounds=[(0.0, 1.0)] * len(self.here.point),
                    constraints=rooms,
                    options={"maxiter": most_steps, "ftol": SETTLED},
                )
            self.has_converged = found.success
        except _Halt:
            pass
        return len(self.steps) > before
