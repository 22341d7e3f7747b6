"""What a design's analysis returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bayescr.errors import InputError
from bayescr.records.draws import Draws
from bayescr.records.estimates import Estimate
from bayescr.records.plain import Row
from bayescr.records.survey import SurveyData


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """The findings alone. `Result` documents them, and adds the ways to show and save them."""

    data: SurveyData
    estimates: tuple[Estimate, ...]
    settings: Row = field(default_factory=dict)
    diagnostics: Row = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    priors: Mapping[str, Any] = field(default_factory=dict)
    tables: dict[str, list[Row]] = field(default_factory=dict)
    draws: Draws | None = None

    @property
    def observed(self) -> int | None:
        return self.data.observed

    def get(self, method: str, kind: str | None = None) -> Estimate:
        """A method's estimate; the Bayesian one where both kinds exist and `kind` is left out."""
        for estimate in self.estimates:
            if estimate.method == method and kind in (None, estimate.kind):
                return estimate
        held = ", ".join(f"{each.method} ({each.kind})" for each in self.estimates)
        raise InputError(f"This result has no such estimate for {method!r}. It has: {held}.")
