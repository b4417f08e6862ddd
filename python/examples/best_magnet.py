"""Finds the two rings and the flow that give the cubesat its best efficiency, at a fixed power and mass of magnet.

A stronger field always confines better, so the question needs a budget. Add --draft for a quick search.
"""

import math
import sys

import numpy as np
import pybobyqa
from numpy.typing import NDArray

import mnsim

DRAFT = "--draft" in sys.argv
THRUSTER = mnsim.Case.example("cubesat").set(
    {"axisymmetric.kinetic": False, "axisymmetric.band": False, "axisymmetric.refinement": 1}
)
# Lengths are in cm. Each ring is 1 cm wide, and their sections have this area in all, over π.
SECTION = 2 * (3.0**2 - 2.0**2)
# Each variable's start and bounds. Within them the rings stand 5 mm clear of the tube, and behind the exit.
VARIABLES = {
    "front of the second ring": (-3.0, -4.0, 0.0),
    "gap between the rings": (1.0, 0.1, 3.0),
    "bore of the first": (2.0, 1.5, 3.5),
    "bore of the second": (2.0, 1.5, 3.5),
    "share of the first": (0.5, 0.2, 0.8),
    "flow in mg/s": (0.15, 0.08, 0.25),
}


def design(point: NDArray[np.float64]) -> mnsim.Case:
    front, gap, first_bore, second_bore, share, flow = point
    changes = {"thruster.flow": f"{flow:.4f} mg/s"}
    for ring, (to, bore, own) in enumerate([(front - 1 - gap, first_bore, share), (front, second_bore, 1 - share)]):
        outer = math.sqrt(bore**2 + own * SECTION)
        sizes = {"from": to - 1, "to": to, "inner_radius": bore, "outer_radius": outer}
        changes |= {f"magnet.{ring}.{key}": f"{size:.3f} cm" for key, size in sizes.items()}
    return THRUSTER.set(changes)


def efficiency(point: NDArray[np.float64]) -> float:
    """An optimiser finds a model's blind spots, so a run with a warning counts for half."""
    try:
        run = mnsim.run(design(point), draft=DRAFT, quiet=True)
    except (mnsim.CaseError, mnsim.RunError):
        return 0.0
    found = run.results["thruster_efficiency"].value
    print(f"{np.round(point, 2)}: {100 * found:.2f} %{', with a warning' if run.warnings else ''}")
    return found / 2 if run.warnings else found


start, lowest, highest = np.array(list(VARIABLES.values())).T
# BOBYQA fits a quadratic to the points that it has tried, so it needs no gradient.
best = pybobyqa.solve(
    lambda point: -efficiency(point),
    start,
    bounds=(lowest, highest),
    scaling_within_bounds=True,
    rhobeg=0.15,
    rhoend=0.01,
    maxfun=20 if DRAFT else 80,
)
print(design(best.x))
print(f"It has the best efficiency, for {-100 * best.f:.1f} %")
