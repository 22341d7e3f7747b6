"""What designs are asked about a table, what they answer, and the rule that picks a reading."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from bayescr.errors import InputError
from bayescr.reading.sheet import Sheet
from bayescr.records.survey import Data, SurveyData, labelled

Reader = Callable[[], SurveyData]


@dataclass(frozen=True)
class Formula:
    text: str
    weights: str | None
    by: str | Sequence[str] | None


@dataclass(frozen=True)
class Request:
    sheet: Sheet
    layout: str | None = None
    columns: Sequence[str] = ()
    second: Sheet | None = None
    area_ha: float | None = None
    formula: Formula | None = None

    @property
    def chosen(self) -> list[int]:
        return [self.sheet.index(each) for each in self.columns]

    def allows(self, layout: str) -> bool:
        return self.layout in (None, layout) and self.second is None and self.formula is None


@dataclass(frozen=True)
class Offer:
    layout: str
    read: Reader
    is_certain: bool = False


def from_sheet(data: Data, layout: str, sheet: Sheet, *notes: str) -> Data:
    return labelled(data, layout, *sheet.notes, *notes, files=sheet.files)


def choose(request: Request, offers: Iterable[Offer], needs: Mapping[str, str]) -> SurveyData:
    offers = sorted(offers, key=lambda offer: not offer.is_certain)
    if len(offers) == 1 or (offers and offers[0].is_certain):
        return offers[0].read()
    sheet, offered = request.sheet, [offer.layout for offer in offers]
    possible = [name for name in needs if needs[name] and request.allows(name)]
    listed = [name for name in possible if name in offered] or possible
    options = "; ".join(f"{name} ({needs[name]})" for name in listed)
    columns = ", ".join(sheet.names[:20]) + ", ..." * (len(sheet.names) > 20)
    raise InputError(
        f"Cannot tell how to read {sheet.name}. Choose with --layout, and --column if needed: "
        f"{options}. Its columns are: {columns}."
    )
