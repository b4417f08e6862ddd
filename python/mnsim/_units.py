"""The values of pint, astropy and xarray, without the loss of their units."""

from typing import Any

import numpy as np

from ._errors import CaseError

# pint's name of a unit of each kind that a case has, and the case's.
_UNITS = {
    "m": "m", "m**2": "m2", "T": "T", "gauss": "G", "m**-3": "m^-3", "eV": "eV", "K": "K", "Hz": "Hz", "W": "W",
    "s": "s", "A": "A", "kg": "kg", "Pa": "Pa", "kg/s": "kg/s", "ohm": "ohm", "kg/m**3": "kg/m3", "N": "N",
    "A*m**2": "A m2",
}  # fmt: skip
# pint takes a standard flow for a power, so these go by their names. Each is so many sccm.
_STANDARD_FLOWS = {"sccm": 1.0, "slpm": 1e3}
# What counts whole turns, which pint takes for 2π each.
_TURNS = ("turn", "cycle", "revolution")


def _is_pint(value: object) -> bool:
    return hasattr(value, "magnitude") and hasattr(value, "is_compatible_with")


def _unwrapped(value: Any) -> Any:
    """The pint quantity inside an xarray or a pandas column, if it holds one."""
    inside = [getattr(value, "data", None), getattr(getattr(value, "array", None), "quantity", None)]
    return next((part for part in inside if _is_pint(part)), value) if hasattr(value, "attrs") else value


def _label(value: Any) -> str | None:
    """The unit that an array of astropy, unyt, xarray or pandas bears. The command reads it, or refuses it."""
    attributes = getattr(value, "attrs", {})
    labels = [attributes.get("units"), attributes.get("unit")]
    if isinstance(value, np.ndarray):
        labels += [getattr(value, "unit", None), getattr(value, "units", None)]
    return next((str(label) for label in labels if label is not None), None)


def _of_pint(value: Any) -> tuple[Any, str]:
    """Its magnitude in one of a case's units, and that unit, which is empty for a number."""
    for name, power in list(value.unit_items()):
        if name in _TURNS:
            value = value / type(value)(1, name) ** power
    if "radian" in str(value.to_root_units().units):
        raise CaseError(f"{value} has an angle in it. Give a frequency in Hz, and turns as a number or in `turn`")
    if value.dimensionless:
        return value.m_as(""), ""
    if (symbol := f"{value.units:~}") in _STANDARD_FLOWS:
        return value.magnitude * _STANDARD_FLOWS[symbol], "sccm"
    for theirs, ours in _UNITS.items():
        if value.is_compatible_with(theirs):
            return value.m_as(theirs), ours
    raise CaseError(f"{value} is of no kind that a case has. Use a unit like one of {', '.join(_UNITS.values())}")


def _parts(value: Any) -> tuple[Any, str | None]:
    value = _unwrapped(value)
    if _is_pint(value):
        return _of_pint(value)
    return value, _label(value)


def plain(key: str, value: Any) -> Any:
    """The text or the number that one value with a unit stands for. Anything else stays as it is."""
    magnitude, unit = _parts(value)
    if unit is None:
        return value
    if np.ndim(magnitude) > 0 or np.any(getattr(magnitude, "mask", False)):
        raise CaseError(f"{key}: give one value, and not an array or a masked one")
    number = float(np.asarray(magnitude))
    return number if unit in ("", "1") or unit in _TURNS else f"{number:.15g} {unit}"


def column(values: Any, usual: str) -> tuple[np.ma.MaskedArray[Any, Any], str]:
    """An array's numbers with their mask, and their unit, which is the `usual` one if it bears none."""
    if isinstance(values, list | tuple) and any(_parts(value)[1] is not None for value in values):
        numbers, units = zip(*map(_parts, values), strict=True)
        if len(set(units)) > 1:
            raise CaseError(f"a field table's column has several units, {', '.join(map(str, set(units)))}. Use one")
        return np.ma.array([float(np.asarray(number)) for number in numbers]), str(units[0])
    magnitudes, unit = _parts(values)
    mask = getattr(magnitudes, "mask", False)
    numbers = getattr(magnitudes, "unmasked", magnitudes)
    # A pandas column has a method of that name.
    return np.ma.array(np.asarray(numbers, dtype=float), mask=False if callable(mask) else mask), unit or usual
