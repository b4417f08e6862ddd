"""From Python's values to the text of a case."""

import functools
import hashlib
import numbers
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import CaseError
from ._result import Result
from ._units import column, plain

# The keys by which a magnet's kind shows, where it is not named.
_MAGNETS = {"peak": "Loop", "file": "Table", "turns": "Coils", "remanence": "Rings"}
# The keys that a result can set, and the unit in which results give them.
_SI = {
    "source.density": "m-3", "source.electron_temperature": "eV", "gas.flow": "kg/s", "thruster.flow": "kg/s",
    "thruster.power": "W", "wave.power": "W",
}  # fmt: skip


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="mnsim-")


def scratch_file(text: str) -> Path:
    """A table with this text, which lasts as long as the process."""
    path = Path(_scratch().name) / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.csv"
    if not path.exists():
        path.write_text(text, encoding="utf-8")
    return path


class FieldTable:
    """A magnet from its field on the axis. Plain arrays are in m and T, and those of pint, astropy or xarray in their
    own units. A row that is masked in either is left out."""

    def __init__(self, z: ArrayLike, field: ArrayLike) -> None:
        (places, z_unit), (values, field_unit) = column(z, "m"), column(field, "T")
        if places.ndim != 1 or places.shape != values.shape:
            raise CaseError(f"z and B have the shapes {places.shape} and {values.shape}. Give two equal lists")
        kept = ~(np.ma.getmaskarray(places) | np.ma.getmaskarray(values))
        rows = zip(places.data[kept], values.data[kept], strict=True)
        self._text = f"z ({z_unit}),B ({field_unit})\n" + "".join(
            f"{place:.16e},{value:.16e}\n" for place, value in rows
        )

    @classmethod
    def _of_text(cls, text: str) -> "FieldTable":
        table = cls([], [])
        table._text = text
        return table

    def _file(self) -> Path:
        return scratch_file(self._text)


def field_table(value: Any) -> FieldTable | None:
    """The table that a magnet's value is, if it is one: itself, a pair of arrays, or an array of two columns."""
    if isinstance(value, FieldTable):
        return value
    if isinstance(value, np.ndarray) and value.ndim == 2 and 2 in value.shape:
        return FieldTable(*(value.T if value.shape[1] == 2 else value))
    if isinstance(value, tuple | list) and len(value) == 2 and not any(isinstance(part, Mapping) for part in value):
        return FieldTable(*value)
    if isinstance(value, Mapping) and list(value) == ["Table"]:
        return field_table(value["Table"])
    if isinstance(value, Mapping) and set(value) == {"z", "B"}:
        return FieldTable(value["z"], value["B"])
    return None


def _magnet(value: Any) -> Any:
    """The same with its kind named."""
    table = field_table(value)
    if table is not None:
        return {"Table": {"file": table._file()}}
    part = value[0] if isinstance(value, list | tuple) and value else value
    kinds = [kind for key, kind in _MAGNETS.items() if isinstance(part, Mapping) and key in part]
    return {kinds[0]: value} if kinds else value


def _with_unit(key: str, value: Any) -> Any:
    """A run's result has its own unit, and so has a bare number where a result would give it."""
    if isinstance(value, Result):
        return value.value if value.unit == "1" else f"{value.value!r} {value.unit}"
    is_bare = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return f"{float(value)!r} {_SI[key]}" if is_bare and key in _SI else value


def ron(key: str, value: Any) -> str:
    """The text of the value of a dotted key."""
    value = _magnet(value) if key == "magnet" else value
    value = _with_unit(key, plain(key, value))
    if value is None:
        return "None"
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return repr(int(float(value)) if float(value).is_integer() and abs(float(value)) < 1e15 else float(value))
    if isinstance(value, str | os.PathLike):
        text = str(value)
        is_ron = key in ("magnet", "source.ion") and text.endswith(")")
        return text if is_ron else '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    if isinstance(value, Mapping):
        if len(value) == 1 and str(kind := next(iter(value)))[:1].isupper():
            inner = ron(f"{key}.{kind}", value[kind])
            return f"{kind}{inner}" if inner.startswith("(") else f"{kind}({inner})"
        return (
            "(" + ", ".join(f"{name}: {ron(f'{key}.{name}'.lstrip('.'), part)}" for name, part in value.items()) + ")"
        )
    if isinstance(value, list | tuple):
        parts = ", ".join(ron(f"{key}.{index}", part) for index, part in enumerate(value))
        return f"({parts})" if key.startswith("controllers") else f"[{parts}]"
    raise CaseError(f"{key}: a case cannot hold a {type(value).__name__}. Give text, a number, a quantity or a dict")


def setting(key: str, value: Any) -> str:
    """The same as ``--set`` takes it, where text needs no quotes."""
    value = value if key == "magnet" else _with_unit(key, plain(key, value))
    return str(value) if isinstance(value, str | os.PathLike) else ron(key, value)
