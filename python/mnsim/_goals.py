"""What a search is asked for: its free keys, its objective and its limits."""

import math
import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._errors import CaseError
from ._places import Numbers
from ._respondent import Respondent
from ._result import Result
from ._units import plain

#: A result's name, or a function of a mapping that holds the results and the free keys, in SI units.
Goal = str | Callable[[Mapping[str, Any]], Any]
Values = Mapping[str, float]

# A key whose bounds are further apart than this factor changes by factors.
_WIDE = 10.0
# The slopes of a designer's function are differences over this share of each number that it reads.
_STEP = 1e-6


def in_si(ask: Respondent, name: str, value: Any) -> float:
    """A bound of the key, or a limit of the result, of this `name`. A plain number is in SI units already."""
    value = plain(name, value)
    if isinstance(value, numbers.Real | Result) and math.isfinite(value):
        return float(value)
    return float(ask("quantity", name=name, text=str(value)))


class Box:
    """The free keys. The search sees each as a coordinate that goes from 0 to 1 between its bounds."""

    def __init__(self, ask: Respondent, free: Mapping[str, Sequence[Any]]) -> None:
        if not isinstance(free, Mapping) or not free:
            raise CaseError('give each free key with its bounds, like free={"thruster.flow": ("0.1 mg/s", "0.2 mg/s")}')
        self.keys = list(free)
        own = [ask("number", key=key) for key in free]
        for key, bounds in free.items():
            if isinstance(bounds, str) or not isinstance(bounds, Sequence | np.ndarray) or len(bounds) != 2:
                raise CaseError(f"{key}: give its two bounds, as (low, high)")
        low, high = np.array([[in_si(ask, key, end) for end in bounds] for key, bounds in free.items()]).T
        for key in np.array(self.keys)[low >= high]:
            raise CaseError(f"{key}: the lower bound must lie below the upper one")
        self._is_wide = (low > 0) & (high > _WIDE * low) & ~np.array([key["is_place"] for key in own])
        self._low, self._width = self._warped(low), self._warped(high) - self._warped(low)
        #: The case's own values, and their coordinates once they are brought inside the bounds.
        self.own: Values = {key: number["value"] for key, number in zip(free, own, strict=True)}
        self.start = (self._warped(np.clip(list(self.own.values()), low, high)) - self._low) / self._width

    def _warped(self, values: Numbers) -> Numbers:
        return np.log(values, where=self._is_wide, out=values.copy())

    def vector(self, point: Numbers) -> Numbers:
        """The keys' values at a `point`, in SI units."""
        warped = self._low + self._width * np.clip(point, 0.0, 1.0)
        return np.exp(warped, where=self._is_wide, out=warped)

    def values(self, point: Numbers) -> dict[str, float]:
        """The same by name, to the figures that a case keeps."""
        return {key: float(f"{value:.9g}") for key, value in zip(self.keys, self.vector(point), strict=True)}

    def stretch(self, point: Numbers) -> Numbers:
        """The change of each key with its coordinate."""
        return np.asarray(self._width * np.where(self._is_wide, self.vector(point), 1.0))


class _Number(float):
    """It has a ``value`` too, so that a function which was written for a run's results can read it."""

    @property
    def value(self) -> float:
        return float(self)


class _Watched(Mapping[str, float]):
    """Numbers by name, which notes the names that are read."""

    def __init__(self, values: Values) -> None:
        self._values = values
        self.read: dict[str, None] = {}

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            raise CaseError(f"{name} is no free key, and no result that a search can use. Those are {', '.join(self)}")
        self.read[name] = None
        return _Number(self._values[name])

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


class Measure:
    """A number that follows from a design's results."""

    def __init__(self, goal: Goal, unnamed: str) -> None:
        if not isinstance(goal, str) and not callable(goal):
            raise CaseError(f"{unnamed}: give a result's name, or a function of the results")
        own = goal if isinstance(goal, str) else getattr(goal, "__name__", "")
        self.name = own if own.replace(".", "_").isidentifier() else unnamed
        self.is_own = callable(goal)
        # A dipole disturbs a spacecraft whichever way it points.
        self._of: Callable[[Values], Any] = (
            goal if callable(goal) else lambda own: abs(own[goal]) if goal == "magnet_dipole" else own[goal]
        )

    def __call__(self, values: Values) -> float:
        return float(self._of(_Watched(values)))

    def gradient(self, values: Values, slopes: Mapping[str, Numbers]) -> Numbers:
        """Its slopes by the free keys, from those of the `values`. One that has none is a constant."""
        self._of(watched := _Watched(values))
        gradient = np.zeros_like(next(iter(slopes.values())))
        for name in (name for name in watched.read if name in slopes):
            step = _STEP * (abs(values[name]) or 1.0)
            above, below = (self({**values, name: values[name] + side * step}) for side in (1, -1))
            gradient += (above - below) / (2 * step) * slopes[name]
        return gradient


@dataclass
class Limit:
    """A measure that must stay on one side of a bound."""

    measure: Measure
    bound: float
    #: 1 if it must stay above, and −1 if below.
    side: int

    def room(self, values: Values) -> float:
        """How far those `values` are inside it, in its own unit."""
        return self.side * (self.measure(values) - self.bound)

    def breach(self, values: Values) -> str:
        return f"{self.measure.name} is {self.measure(values):.4g}, and its limit is {self.bound:.4g}"


def limits(ask: Respondent, at_most: Mapping[Goal, Any], at_least: Mapping[Goal, Any]) -> list[Limit]:
    """Both kinds."""
    found: list[Limit] = []
    for side, given in ((-1, at_most), (1, at_least)):
        for goal, bound in given.items():
            measure = Measure(goal, f"limit {len(found) + 1}")
            if measure.is_own and not isinstance(bound, numbers.Real):
                raise CaseError(f"{measure.name}: give a function's limit as a plain number, in SI units")
            found.append(Limit(measure, in_si(ask, measure.name, bound), side))
    return found
