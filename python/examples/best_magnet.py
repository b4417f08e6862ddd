"""Deprecated: it runs best_thruster.py, which frees the chamber and the antenna too, within a spacecraft's limits."""

import runpy
from pathlib import Path

runpy.run_path(str(Path(__file__).with_name("best_thruster.py")))
