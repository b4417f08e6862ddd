"""A case: its text, and the changes to it."""

import html
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _program
from ._check import Check
from ._errors import CaseError
from ._places import Field, places
from ._respondent import respondent
from ._values import FieldTable, field_table, ron, setting

_UNKNOWN_FIELD = (
    "a table or a map gives the field only in the chamber and the plume. Elsewhere this is the field of loops that "
    "were fitted to it, and not the magnet's. Give the magnet as Coils or Rings"
)


class Case:
    """A valid case, which never changes. Make one with `example`, `load`, `parse` or `from_dict`."""

    def __init__(self, source: str, path: Path, settings: Sequence[tuple[str, Any]] = ()) -> None:
        self._source = source
        self._path = path.absolute()
        self._settings = tuple(settings)
        self._text = self._expanded()[0]

    @classmethod
    def example(cls, name: str = "xenon-helicon") -> "Case":
        """One of those that ``mnsim new`` prints."""
        text = _program.ask(["new", "--", name])
        stem = name.removesuffix(".ron")
        if f'"{stem}.csv"' not in text:
            return cls(text, Path(f"{stem}.ron"))
        table = FieldTable._of_text(_program.ask(["new", f"{stem}.csv"]))
        return cls(text, Path(f"{stem}.ron"), [("magnet", table)])

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Case":
        """The case in a file, as it is now. The files that it names are read when it runs."""
        # The command reads every encoding, and gives the case back as UTF-8.
        return cls(_program.ask(["expand", str(Path(path).absolute())]).split("\f")[0], Path(path))

    @classmethod
    def parse(cls, text: str) -> "Case":
        """The case in some text. The files that it names are relative to the current folder."""
        return cls(text, Path("case.ron"))

    @classmethod
    def from_dict(cls, keys: Mapping[str, Any] | None = None, **more: Any) -> "Case":
        """The case that nested dicts describe, as in ``{"magnet": {"Loop": {"radius": "2 cm", ...}}, ...}``."""
        keys = {**(keys or {}), **more}
        table = field_table(keys.get("magnet"))
        if table is None:
            return cls.parse(f"Case{ron('', keys)}")
        return cls(f"Case{ron('', {**keys, 'magnet': {'file': ''}})}", Path("case.ron"), [("magnet", table)])

    def set(self, changes: Mapping[str, Any]) -> "Case":
        """A copy with dotted keys changed, as by ``--set``. A value of None removes its key."""
        if not isinstance(changes, Mapping):
            raise CaseError('give the changes as a dict, like {"wave.power": "50 W"}')
        # A value is taken as it is now, whatever becomes of the object that holds it.
        frozen = [
            (key, (field_table(value) if key == "magnet" else None) or setting(key, value))
            for key, value in changes.items()
        ]
        return Case(self._source, self._path, [*self._settings, *frozen])

    @property
    def text(self) -> str:
        """It as RON, with its changes made and no default filled in."""
        return self._text

    def check(self, *, draft: bool = False) -> Check:
        """What ``mnsim check`` says of it: its scales, its cost and its doubts."""
        text, messages = _program.converse(["check", *self._arguments(draft=draft)], self._source)
        return Check._of(text, messages[-1])

    def field(self, z: ArrayLike, r: ArrayLike = 0.0) -> Field:
        """The magnet's B_z and B_r at any places, in T. Plain numbers are in m. It needs no run."""
        z, r = places(z, r)
        with respondent(self._arguments(), self._source) as ask:
            found = ask("field", z=z.ravel().tolist(), r=r.ravel().tolist())
        if found["fitted_in"] is not None:
            back, exit, radius = found["fitted_in"]
            if ((z < back) | ((z < exit) & (r > radius))).any():
                warnings.warn(_UNKNOWN_FIELD, stacklevel=2)
        return Field(*(np.array(found[part], dtype=float).reshape(z.shape)[()] for part in ("axial", "radial")))

    def _arguments(self, *, draft: bool = False) -> list[str]:
        settings = [f"--set={key}={setting(key, value)}" for key, value in self._settings]
        return [str(self._path), "--stdin", *settings, *(["--draft"] if draft else [])]

    def _expanded(self, *, draft: bool = False) -> list[str]:
        """Its text as given, and then with its defaults and what it reads from files."""
        return _program.ask(["expand", *self._arguments(draft=draft)], self._source).split("\f")

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self._text)}</pre>"
