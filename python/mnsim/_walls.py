"""The edges of what can be built, as a search comes upon them.

Two rings may not overlap, a ring may not cut the chamber, and an antenna lies around it. Each such rule is a plane in
the keys' values. To have a case refused costs no run, so a plane is found by bisection, and is a limit from then on.
"""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from ._goals import Box
from ._places import Numbers

# All these are coordinates. The search keeps this far from a wall,
CLEARANCE = 2e-3
# whose direction is sought from this far inside it, by steps of up to this size.
_INSIDE, _REACH = 2e-6, 1e-3
# A step of this size from where the search touches a wall passes it, even if bounds hold some of its keys.
_BEYOND = 10 * CLEARANCE


def _rule(refusal: str | None) -> str | None:
    """Its words and the rings that it names, without the figures that change with the design."""
    return refusal and re.sub(r"(?<!magnet\.)[-\d.]", "", refusal)


def _edge(is_beyond: Callable[[float], bool], halvings: int) -> float:
    """Where that begins to hold, between 0 and 1."""
    inside = 0.0
    for halving in range(1, halvings + 1):
        inside += 0.0 if is_beyond(inside + 0.5**halving) else 0.5**halving
    return inside


class Walls:
    """The planes that are known so far. The solver needs a fixed number of limits, so the rest are idle."""

    def __init__(self, box: Box, refusal: Callable[[dict[str, float]], str | None]) -> None:
        self._box = box
        self._refusal: Callable[[Numbers], str | None] = lambda point: _rule(refusal(box.values(point)))
        self._normals = np.zeros((2 * len(box.keys), len(box.keys)))
        self._offsets = np.ones(len(self._normals))

    def room(self, point: Numbers) -> Numbers:
        """The distance of a `point` from each."""
        return self._offsets - self._normals @ self._box.vector(point)

    def gradient(self, point: Numbers) -> Numbers:
        return -self._normals * self._box.stretch(point)

    def learn(self, valid: Numbers, refused: Numbers) -> None:
        """Adds the first between two points, if the second is refused and no wall that it knows says so."""
        idle = np.flatnonzero(~self._normals.any(axis=1))
        is_known = (self.room(refused) < -CLEARANCE).any()
        if is_known or not idle.size or self._refusal(valid) or not self._refusal(refused):
            return
        way = refused - valid
        edge = valid + way * _edge(lambda share: self._refusal(valid + share * way) is not None, 24)
        inside, beyond = (edge + side * _INSIDE * way / np.linalg.norm(way) for side in (-1, 1))
        rule = self._refusal(beyond)

        def is_beyond(step: Numbers, share: float = 1.0) -> bool:
            return self._refusal(inside + share * step) == rule

        def nearness(axis: Numbers) -> float:
            """One over the distance to the wall along an `axis`, with its sign."""
            reaching = (step for step in (_REACH, -_REACH) if is_beyond(step * axis))
            step = next(reaching, None)
            return 0.0 if step is None else 1 / (step * (_edge(partial(is_beyond, step * axis), 20) + 0.5**21))

        normal = np.array([nearness(axis) for axis in np.eye(len(valid))]) if rule else np.zeros_like(valid)
        if normal.any():
            self._normals[idle[0]] = normal / np.linalg.norm(normal) / self._box.stretch(edge)
            self._offsets[idle[0]] = self._normals[idle[0]] @ self._box.vector(edge) - CLEARANCE

    def review(self, point: Numbers) -> None:
        """Forgets each that a `point` touches with nothing refused beyond it, as where a ring fits another's bore."""
        for wall in np.flatnonzero(self.room(point) < CLEARANCE):
            outward = -self.gradient(point)[wall]
            if not self._refusal(point + _BEYOND * outward / np.linalg.norm(outward)):
                self._normals[wall], self._offsets[wall] = 0.0, 1.0
