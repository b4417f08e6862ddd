"""What is known of a case before it runs."""

import html
from collections.abc import Mapping
from typing import Any


class Check(str):
    """The text of ``mnsim check``, which has its figures as data too."""

    #: By name, in SI units or eV.
    figures: dict[str, float]
    #: The model's assumptions that the case breaks.
    warnings: list[str]
    notes: list[str]

    @classmethod
    def _of(cls, text: str, message: Mapping[str, Any]) -> "Check":
        check = cls(text)
        check.figures, check.warnings, check.notes = (message[part] for part in ("figures", "warnings", "notes"))
        return check

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self)}</pre>"
