"""What a run has stored."""

import html
import json
import math
import os
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from . import _program
from ._case import Case
from ._errors import CaseError
from ._places import flow_at, places
from ._result import Result

# The newest format of result.nc that this package reads.
FORMAT = 1
# The factor and the unit in which people read each SI unit.
_SHOWN = {"N": (1e3, "mN"), "kg s-1": (1e6, "mg/s"), "m-3": (1.0, "m⁻³"), "ohm": (1.0, "Ω"), "1": (100.0, "%")}
# These two count only what enters the nozzle, unlike the thruster's of like names.
_OF_NOZZLE = ("efficiency", "specific_impulse")


def _number(stored: float | None) -> float:
    return math.nan if stored is None else stored


def _by_keys(table: dict[str, dict[str, float]]) -> pd.DataFrame:
    return pd.DataFrame.from_dict(table, orient="index")


def _shown(name: str, result: Result) -> str:
    factor, unit = (1.0, "") if name.endswith("_index") else _SHOWN.get(result.unit, (1.0, result.unit))
    remark = " (no true efficiency: the atoms' thrust is in it)" if name == "efficiency" and result.value > 1 else ""
    whose = ", the nozzle's" if name in _OF_NOZZLE else ""
    return f"{factor * result.value:.4g} ± {factor * result.error:.1g} {unit}{whose}{remark}"


class Run:
    """A run's results, which are all in memory."""

    def __init__(self, folder: Path, dataset: xr.Dataset) -> None:
        summary = json.loads(dataset.attrs["summary"])
        self.folder: Path = folder
        #: Maps, profiles, balances, distributions and histories.
        self.dataset: xr.Dataset = dataset
        self.title: str = summary["title"]
        #: ``finished``, ``interrupted`` or ``failed``.
        self.status: str = summary["status"]
        #: Whether the results are those of a steady state. If not, the warnings say why.
        self.steady: bool = summary["steady"]
        self.warnings: list[str] = summary["warnings"]
        self.notes: list[str] = summary["notes"]
        if "physics" not in summary and "thrust_neutrals" in summary["results"]:
            self.notes.insert(0, "An earlier mnsim made these results, and its gas's physics has been corrected since.")
        self.results: dict[str, Result] = {
            name: Result(_number(result["value"]), _number(result["error"]), result["unit"])
            for name, result in summary["results"].items()
        }
        self.health: dict[str, float] = {name: _number(figure) for name, figure in summary["health"].items()}
        self.cost: dict[str, Any] = summary["cost"]
        #: A row for each result and a column for each key that was asked for: the slope in SI units, and its error.
        self.sensitivities: pd.DataFrame = _by_keys(summary.get("sensitivities", {}))
        self.sensitivity_errors: pd.DataFrame = _by_keys(summary.get("sensitivity_errors", {}))

    @property
    def case(self) -> Case:
        """Its case, with every default filled in."""
        return Case(self.dataset.attrs["case"], self.folder / "case.ron")

    @property
    def table(self) -> pd.DataFrame:
        """The results, a row for each."""
        return pd.DataFrame([vars(result) for result in self.results.values()], index=list(self.results))

    def at(self, z: ArrayLike, r: ArrayLike = 0.0) -> xr.Dataset:
        """The flow at any places. Plain numbers are in m. It is NaN outside the chamber and the plume.

        It has ``n``, ``T_e``, ``phi``, ``u_z``, ``u_r``, ``ion_flux`` with its parts ``ion_flux_z`` and ``ion_flux_r``,
        and ``ion_energy``.
        """
        if "n_2d" not in self.dataset:
            raise CaseError("this run has no flow in two dimensions. Add `axisymmetric: ()` to its case")
        # Earlier releases did not store the mass.
        mass = self.dataset["ion_mass"].item() if "ion_mass" in self.dataset else self.case.check().figures["ion_mass"]
        return flow_at(self.dataset, mass, *places(z, r))

    def report(self, *, measured: str | os.PathLike[str] | None = None) -> Path:
        """Draws the report again, with a probe's table over it if one is given, and returns its path."""
        _program.ask(["report", str(self.folder), *([] if measured is None else [f"--measured={measured}"])])
        return self.folder / "report.html"

    def _heading(self) -> str:
        title = "".join(c if c.isprintable() else repr(c)[1:-1] for c in self.title)
        heading = f"{title} ({self.status}, {'steady' if self.steady else 'not steady'})"
        if "thrust_low" not in self.results:
            return heading
        thrust, low, high = (1e3 * self.results[name].value for name in ("thrust", "thrust_low", "thrust_high"))
        return f"{heading}: {thrust:.3g} mN, in a band from {low:.3g} to {high:.3g} mN"

    def _remarks(self) -> list[str]:
        return [f"warning: {warning}" for warning in self.warnings] + [f"note: {note}" for note in self.notes]

    def __repr__(self) -> str:
        rows = [f"  {name:<29}{_shown(name, result)}" for name, result in self.results.items()]
        return "\n".join([self._heading(), *rows, *self._remarks()])

    def _repr_html_(self) -> str:
        cell = '<td style="text-align: left">{}</td>'
        rows = [
            f"<tr>{cell.format(html.escape(name))}{cell.format(html.escape(_shown(name, result)))}</tr>"
            for name, result in self.results.items()
        ]
        remarks = [f"<p>{html.escape(remark)}</p>" for remark in self._remarks()]
        return f"<b>{html.escape(self._heading())}</b><table>{''.join(rows)}</table>{''.join(remarks)}"


def open(path: str | os.PathLike[str]) -> Run:
    """The run in a folder, or in a ``result.nc``."""
    file = Path(path).absolute()
    file = file / "result.nc" if file.is_dir() else file
    try:
        dataset = xr.load_dataset(file, engine="netcdf4", decode_times=False, decode_timedelta=False)
    except (OSError, ValueError) as cause:
        raise CaseError(f"cannot read {file}: {cause}. Name a run's folder, or its result.nc") from None
    if "summary" not in dataset.attrs or "format" not in dataset.attrs:
        raise CaseError(
            f"cannot read {file}: it has no results that mnsim wrote. Name a run's folder, or its result.nc"
        )
    if dataset.attrs["format"] > FORMAT:
        raise CaseError(
            f"{file} has format {dataset.attrs['format']}, which is newer than this mnsim reads. Upgrade mnsim"
        )
    return Run(file.parent, dataset)
