"""A register of units with covariates, with identical rows collapsed."""

from dataclasses import dataclass

import numpy as np

from bayescr.records.arrays import Array
from bayescr.records.survey import SurveyData

_ARRAYS = {
    "times": float,
    "units": float,
    "terms": float,
    "offset": float,
    "group": int,
    "stratum": int,
}


@dataclass(frozen=True, eq=False)
class Register(SurveyData):
    """Each row stands for `units` units, all seen `times` times, with the same covariates.

    It holds numbers only, so that opening a saved result never evaluates a formula.
    """

    formula: str
    times: Array
    units: Array
    terms: Array  # rows × terms, without the intercept
    term_names: list[str]
    offset: Array
    group_name: str | None
    group_labels: list[str]
    group: Array
    stratum_labels: list[str]
    stratum: Array
    without_repeats: list[str]  # levels of a categorical term in which no unit was seen twice
    without_doubletons: list[str]
    design = "regression"

    def __post_init__(self) -> None:
        for name, kind in _ARRAYS.items():
            values: Array = np.array(getattr(self, name), dtype=kind)
            values.flags.writeable = False
            object.__setattr__(self, name, values)

    @property
    def observed(self) -> int:
        return int(self.units.sum())

    def by_stratum(self, values: Array) -> Array:
        return np.bincount(self.stratum, values, max(len(self.stratum_labels), 1))

    def __str__(self) -> str:
        return f"{self.observed:,} units, {self.units @ self.times:,.0f} sightings; {self.formula}"
