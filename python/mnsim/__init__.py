"""A kinetic simulator of the magnetic nozzle of helicon and ECR plasma thrusters.

>>> run = mnsim.run(mnsim.Case.example("helicon"), draft=True)
>>> run.results["thrust"]

Each run is a process of the ``mnsim`` command, so its HDF5 never meets that of h5py or netCDF4.
"""

from ._case import Case
from ._check import Check
from ._errors import CaseError, RunError
from ._fit import Fit, fit
from ._launch import run, sweep
from ._optimise import optimise
from ._optimum import Optimum
from ._places import Field
from ._result import Result
from ._results import Run, open
from ._values import FieldTable

__all__ = [
    "Case",
    "CaseError",
    "Check",
    "Field",
    "FieldTable",
    "Fit",
    "Optimum",
    "Result",
    "Run",
    "RunError",
    "fit",
    "open",
    "optimise",
    "run",
    "sweep",
]
