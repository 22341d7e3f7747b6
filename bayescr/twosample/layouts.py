"""Reading two samples from a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from bayescr.errors import InputError
from bayescr.lazy import pa, pc
from bayescr.reading import vocabulary
from bayescr.reading.evidence import BINARY, has_repeats, mostly, two_sources
from bayescr.reading.headings import is_value
from bayescr.reading.histories import HistoryColumns, find_histories, tally
from bayescr.reading.identifiers import about_spelling, identifiers_in
from bayescr.reading.offers import Offer, Reader, Request, from_sheet
from bayescr.reading.sheet import Sheet
from bayescr.records.survey import SurveyData
from bayescr.twosample.data import TwoSample

LAYOUTS = {"lists": "two columns of identifiers"}


def _matched(sheet: Sheet, first: Any, second: Any, layout: str) -> SurveyData:
    one, two = pc.unique(first), pc.unique(second)
    both = pc.sum(pc.is_in(two, one)).as_py() or 0
    repeats = len(first) + len(second) - len(one) - len(two)
    notes = [f"Repeats within a list ({repeats:,}) were counted once."] if repeats else []
    notes += about_spelling(pc.unique(pa.chunked_array([one, two])))
    return from_sheet(TwoSample(len(one), len(two), both), layout, sheet, *notes)


def two_lists(sheet: Sheet, first: int, second: int) -> SurveyData:
    sheet = sheet.without_total()
    lists = (identifiers_in(sheet, column, may_end_early=True) for column in (first, second))
    return _matched(sheet, *lists, layout="two lists of identifiers")  # type: ignore[misc]


def two_files(first: Sheet, column: int, second: Sheet, other_column: int) -> SurveyData:
    first, second = first.without_total(), second.without_total()
    both = replace(first, notes=first.notes + second.notes, files=first.files + second.files)
    one, two = identifiers_in(first, column), identifiers_in(second, other_column)
    return _matched(both, one, two, "two lists of identifiers")


def stacked_lists(sheet: Sheet, identifier: int, source: int) -> SurveyData:
    """One column of identifiers, and one that says which of two lists each row is from."""
    sheet = sheet.without_total()
    cells, sources = identifiers_in(sheet, identifier), identifiers_in(sheet, source)
    names = sorted(pc.unique(sources).to_pylist())
    if len(names) != 2:
        raise InputError(
            f"{sheet.name}: column {sheet.names[source]} names {len(names)} lists, not two."
        )
    one, two = (cells.filter(pc.equal(sources, name)) for name in names)
    return _matched(sheet, one, two, f"two lists of identifiers ({' and '.join(names)})")


def two_sample_totals(sheet: Sheet) -> SurveyData:
    totals = (sheet.whole_numbers(name)[0] for name in ("marked", "caught", "recaptured"))
    return from_sheet(TwoSample(*totals), "two-sample totals", sheet)


def lists(sheet: Sheet, chosen: list[int], told: bool) -> Reader | None:
    identifiers, sources = sheet.with_role("id"), two_sources(sheet)
    if len(identifiers) == len(sources) == 1 and not chosen:
        if (
            told
            or sources == sheet.with_role("list")
            or not _repeats_within(sheet, identifiers[0], sources[0])
        ):
            return partial(stacked_lists, sheet, identifiers[0], sources[0])
        return None
    sides = sorted(sheet.with_role("side"), key=lambda i: vocabulary.key(sheet.names[i]))
    pair = chosen or sides or list(range(len(sheet.columns)))
    if len(pair) != 2:
        return None
    if not told:
        if all(mostly(sheet, i, BINARY.fullmatch) for i in pair):
            return None
        is_named = sorted(pair) == sheet.with_role("side", "two-sample")
        is_text = not any(mostly(sheet, i, lambda x: is_value(x) and x[0] != "0") for i in pair)
        overlap = pc.any(
            pc.is_in(*(sheet.columns[i].filter(pc.not_equal(sheet.columns[i], "")) for i in pair))
        ).as_py()
        if not (is_named or (is_text and overlap and not any(has_repeats(sheet, i) for i in pair))):
            return None
    return partial(two_lists, sheet, *pair)


def _repeats_within(sheet: Sheet, identifier: int, source: int) -> bool:
    joined = pc.binary_join_element_wise(sheet.columns[identifier], sheet.columns[source], "\n")
    return pc.count_distinct(joined).as_py() < len(sheet)


def _identifier_column(sheet: Sheet, columns: Sequence[str]) -> int:
    found = [*map(sheet.index, columns)] or sheet.with_role("id") or range(len(sheet.columns))
    if len(found) != 1:
        raise InputError(
            f"Name the identifiers of {sheet.name} with --column: {', '.join(sheet.names)}."
        )
    return found[0]


def _from_histories(columns: HistoryColumns) -> SurveyData:
    found = tally(columns)
    units, first = found.units, found.on_first
    data = TwoSample(
        *(int(units @ each) for each in (first, found.times - first, found.times == 2))
    )
    return from_sheet(data, found.layout, found.sheet)


def offers(request: Request) -> Iterator[Offer]:
    sheet, told = request.sheet, request.layout is not None
    if second := request.second:
        one, other = (_identifier_column(each, request.columns) for each in (sheet, second))
        yield Offer("lists", partial(two_files, sheet, one, second, other), is_certain=True)
    is_totals = len(sheet.with_role("two-sample")) == 3 and len(sheet) == 1
    if is_totals and request.allows("totals") and not request.columns:
        yield Offer("totals", partial(two_sample_totals, sheet), is_certain=True)
    if request.allows("histories"):
        columns = find_histories(sheet, request.chosen, told)
        if columns and columns.width == 2:
            yield Offer("histories", partial(_from_histories, columns))
    if request.allows("lists") and (reader := lists(sheet, request.chosen, told)):
        yield Offer("lists", reader)
