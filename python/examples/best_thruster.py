"""Finds the rings, the chamber, the flow and the antenna that give a CubeSat's thruster its best efficiency at 50 W.

Its magnet may weigh 0.3 kg, and have a dipole of 1 A m². Add --draft for a short, coarse search.
"""

import sys

import mnsim

DRAFT = "--draft" in sys.argv
# Within these bounds the rings stay clear of the antenna, and the antenna a millimetre clear of the plasma.
FREE = {
    "magnet.0.inner_radius": ("1.5 cm", "3 cm"),
    "magnet.0.outer_radius": ("1.6 cm", "4 cm"),
    "magnet.0.from": ("-6 cm", "-2 cm"),
    "magnet.0.to": ("-5 cm", "-1 cm"),
    "magnet.1.inner_radius": ("1.5 cm", "3 cm"),
    "magnet.1.outer_radius": ("1.6 cm", "4 cm"),
    "magnet.1.from": ("-4 cm", "-0.5 cm"),
    "magnet.1.to": ("-3 cm", "0 cm"),
    "thruster.length": ("1.5 cm", "4 cm"),
    "thruster.radius": ("0.6 cm", "1.1 cm"),
    "thruster.flow": ("0.05 mg/s", "0.25 mg/s"),
    "antenna.from": ("-4 cm", "-1 cm"),
    "antenna.to": ("-2 cm", "0 cm"),
}

best = mnsim.optimise(
    mnsim.Case.example("cubesat-antenna").set({"axisymmetric.kinetic": not DRAFT}),
    maximise="thruster_efficiency",
    free=FREE,
    at_most={"magnet_mass": "0.3 kg", "magnet_dipole": "1 A m2"},
    most_steps=7 if DRAFT else 60,
    draft=DRAFT,
)
print(best)
print(f"Its case and its report are in {best.run.folder}")
