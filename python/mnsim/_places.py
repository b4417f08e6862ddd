"""The magnet's field and the flow at any places (z, r)."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ._errors import CaseError
from ._units import column

Numbers = NDArray[np.float64]
ELEMENTARY_CHARGE = 1.602176634e-19
_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
# What is read from the maps, each of which has this name and `_2d`.
_MAPS = ("n", "T_e", "phi", "u_z", "u_r", "n_n")


class Field(NamedTuple):
    """The magnet's field along z and along r, in T. Each is a number, or an array of the places' shape."""

    B_z: Any
    B_r: Any


def _lengths(given: ArrayLike) -> tuple[np.ma.MaskedArray[Any, Any], str]:
    """Its numbers and their unit. One may be written as in a case."""
    if isinstance(given, str):
        number = given.rstrip("cm ")
        return np.ma.array(float(number)), given.removeprefix(number).strip()
    return column(given, "m")


def places(z: ArrayLike, r: ArrayLike) -> tuple[Numbers, Numbers]:
    """Both in m, and of one shape."""
    try:
        both = [_lengths(part) for part in (z, r)]
        z, r = np.broadcast_arrays(*(numbers.filled(np.nan) * _METRES[unit] for numbers, unit in both))
    except (KeyError, TypeError, ValueError):
        raise CaseError('give z and r in m, or like "10 cm", or as arrays whose shapes fit') from None
    if not (np.isfinite(z).all() and np.isfinite(r).all() and (r >= 0).all()):
        raise CaseError("each z and r must be finite, and r is a distance from the axis, so it cannot be negative")
    return z, r


def _bracket(centres: Numbers, at: Numbers, first: ArrayLike, last: ArrayLike) -> tuple[NDArray[np.intp], Numbers]:
    """The centre below each place, between the `first` and the `last` that it may use, and the share of the next."""
    below = np.clip(np.searchsorted(centres, at) - 1, first, np.subtract(last, 1))
    return below, np.clip((at - centres[below]) / (centres[below + 1] - centres[below]), 0.0, 1.0)


def flow_at(dataset: xr.Dataset, mass: float, z: Numbers, r: Numbers) -> xr.Dataset:
    """The flow of ions of this `mass`, between the centres of its cells. It is NaN outside them."""
    columns, rows = dataset["z_2d"].values, dataset["r_2d"].values
    walls = np.stack([dataset[name].values[:-1] for name in ("walls_z", "walls_r")])
    back, (exit, radius), extent = walls[0, 0], walls[:, -2], walls[1, -1]
    is_inside = np.where(z < exit, (z >= back) & (r <= radius), np.maximum(z - exit, r) <= extent)
    # No interpolation reaches across the side wall or the plate.
    i, along = _bracket(columns, z, np.where(r > radius, np.searchsorted(columns, exit), 0), len(columns) - 1)

    def in_column(values: Numbers, i: NDArray[np.intp]) -> Numbers:
        j, across = _bracket(rows, r, 0, np.where(columns[i] < exit, np.searchsorted(rows, radius), len(rows)) - 1)
        return np.asarray((1 - across) * values[i, j] + across * values[i, j + 1])

    def read(name: str) -> Numbers:
        values = dataset[f"{name}_2d"].transpose("z_2d", "r_2d").values
        values = np.log(values) if name == "n" else values
        found = np.where(is_inside, (1 - along) * in_column(values, i) + along * in_column(values, i + 1), np.nan)
        return np.asarray(np.exp(found) if name == "n" else found)

    found = {name: (read(name), dataset[f"{name}_2d"].attrs["units"]) for name in _MAPS if f"{name}_2d" in dataset}
    n, u_z = found["n"][0], found["u_z"][0]
    # It is odd across the axis.
    u_r = found["u_r"][0] * np.minimum(r / rows[0], 1.0)
    found["u_r"] = (u_r, found["u_r"][1])
    for name, speed in (("ion_flux", np.hypot(u_z, u_r)), ("ion_flux_z", u_z), ("ion_flux_r", u_r)):
        found[name] = (n * speed, "m-2 s-1")
    found["ion_energy"] = (0.5 * mass * (u_z**2 + u_r**2) / ELEMENTARY_CHARGE, "eV")
    dimensions = ["point"] if z.ndim == 1 else [f"dim_{axis}" for axis in range(z.ndim)]
    return xr.Dataset(
        {name: (dimensions, values, {"units": unit}) for name, (values, unit) in found.items()},
        {name: (dimensions, values, {"units": "m"}) for name, values in (("z", z), ("r", r))},
    )
