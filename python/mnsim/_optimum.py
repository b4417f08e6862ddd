"""What a search has found, and whether its gain is more than the model's doubt."""

import html
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ._case import Case
from ._results import Run


@dataclass(repr=False, eq=False)
class Optimum:
    """The best design within the bounds and the limits."""

    #: The case that was given, with the free keys changed.
    case: Case
    #: Its run, with its band.
    run: Run
    #: The free keys, the objective and what was limited, in SI units, with the columns ``start`` and ``optimum``.
    table: pd.DataFrame
    #: A row for each design that was tried. Its ``objection`` is empty if it could have been the answer.
    history: pd.DataFrame
    #: The objective of the ``start`` and of the ``optimum``, in the case's model and at each end of the band.
    gains: pd.DataFrame
    #: Whether the optimum beats the start in all those rows, and that in words.
    survives: bool
    verdict: str
    converged: bool
    warnings: list[str]
    folder: Path

    def __repr__(self) -> str:
        table = self.table.to_string(float_format=lambda number: f"{number:.4g}")
        return "\n".join([table, self.verdict, *(f"warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def judge(gains: pd.DataFrame, sign: int) -> tuple[bool, str]:
    """Whether the `gains` of an objective with this `sign` all have it, and that in words. The first is the case's."""
    changes = (gains["optimum"] - gains["start"]) / gains["start"].abs()
    own, others = changes.iloc[0], changes.iloc[1:]
    if pd.isna(own):
        return False, "The start has no results to compare with."
    finding = f"The objective has changed by {100 * own:+.1f} %"
    if sign * own <= 0:
        return False, f"{finding}, so there is no gain over the start."
    if len(lost := others.index[~(sign * others > 0)]):
        return False, f"{finding}, but the gain does not survive with {', or with '.join(lost)}."
    if others.empty:
        return True, f"{finding}. This case has no band."
    least, most = 100 * others.min(), 100 * others.max()
    return True, f"{finding}. The gain survives at the band's ends, at {least:+.1f} to {most:+.1f} %."
