"""Totals for each occasion of a Schnabel or removal study."""

from dataclasses import dataclass

from bayescr.records.survey import SurveyData


@dataclass(frozen=True)
class Schnabel(SurveyData):
    """On each occasion: the units caught, those of them already marked, and the marked put back."""

    caught: tuple[int, ...]
    recaptured: tuple[int, ...]
    returned: tuple[int, ...]
    design = "catches"

    @property
    def observed(self) -> int:
        return sum(self.caught) - sum(self.recaptured)

    def __str__(self) -> str:
        recaptures = f"{sum(self.recaptured):,} recaptures"
        return f"{len(self.caught)} occasions, {self.observed:,} units, {recaptures}"


@dataclass(frozen=True)
class Removals(SurveyData):
    """The units removed in each pass, and the effort that it took."""

    catch: tuple[int, ...]
    effort: tuple[float, ...]
    design = "catches"

    @property
    def observed(self) -> int:
        return sum(self.catch)

    def __str__(self) -> str:
        return f"{len(self.catch)} passes, {self.observed:,} units"
