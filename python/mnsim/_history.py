"""The history of a search, and its progress."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ._goals import Measure, Values
from ._search import Design

# The trials that a search usually takes for each free key, and one.
_USUAL_TRIALS = 5


class History:
    """It has the free `keys` and some `measures`. The first is the objective, which has this `sign`."""

    def __init__(self, keys: Sequence[str], measures: Sequence[Measure], sign: int, bar: Any) -> None:
        self._keys, self._measures, self._sign, self._bar = keys, measures, sign, bar
        self._rows: list[dict[str, Any]] = []

    def row(self, values: Values, *, has_results: bool = True) -> dict[str, float]:
        """Its columns among those `values`."""
        results = {measure.name: measure(values) for measure in self._measures if has_results}
        return {key: values[key] for key in self._keys} | results

    def add(self, design: Design, objection: str) -> None:
        trial, name = design.trial, self._measures[0].name
        refinement = trial.settings["axisymmetric.refinement"]
        row = self.row(trial.values, has_results=not trial.failure)
        self._rows.append({"refinement": refinement, **row, "objection": objection})
        sound = [own[name] for own in self._rows if not own["objection"] and own["refinement"] == refinement]
        best = max(sound, key=lambda own: self._sign * own, default=None)
        standing = "none within the limits yet" if best is None else f"best {name} {best:.4g}"
        self._bar.n = 1 - 0.1 ** (len(self._rows) / (_USUAL_TRIALS * (1 + len(self._keys))))
        self._bar.set_description_str(f"trial {len(self._rows)}, {standing}")

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows).rename_axis("trial")
