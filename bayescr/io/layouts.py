"""One reader for each layout of count or two-sample data, given its columns."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bayescr.counts.data import LARGEST_COUNT, MOST_UNITS, ZERO_ROW, Frequencies, pooled_from
from bayescr.errors import InputError
from bayescr.inference.backend import Array
from bayescr.io import vocabulary
from bayescr.io.sheet import Sheet
from bayescr.survey import SurveyData
from bayescr.twosample.data import TwoSample

_UNKNOWN = (*vocabulary.MISSING, "unknown", "unobserved", "0")
_YES, _NO = ("true", "yes", "y"), ("false", "no", "n")


def _labelled(data: SurveyData, layout: str, sheet: Sheet, *notes: str) -> SurveyData:
    return data._from(layout, *sheet.notes, *notes, files=sheet.files)


def _with_cells(sheet: Sheet, column: int, cells: Any) -> Sheet:
    columns = [cells if i == column else each for i, each in enumerate(sheet.columns)]
    return replace(sheet, columns=columns)


def _table(sheet: Sheet, labels: list[str], units: list[Any], places: list[str]) -> Frequencies:
    """`labels` are whole numbers or pooled rows; `places` say where each was found."""
    table: dict[Any, Any] = {}
    for label, count, place in zip(labels, units, places, strict=True):
        if label == "0" and count:
            raise InputError(f"{place}: this is a row for zero times. {ZERO_ROW}")
        if label in table:
            raise InputError(f"{place}: a second row for {label} times; add the two into one.")
        table[label] = count
    try:
        return Frequencies(table)
    except InputError as error:
        raise InputError(f"{sheet.name}: {error}") from None


def long_frequencies(whole: Sheet, times: int, units: int) -> SurveyData:
    sheet = whole.without_total()
    labels = [re.sub(r"(?i)^f_?(?=\d)", "", cell) for cell in sheet.cells(times)]
    pooled = [pooled_from(label) for label in labels]
    plain = [
        label if least is None else str(least) for label, least in zip(labels, pooled, strict=True)
    ]
    seen = _with_cells(sheet, times, pa.array(plain)).whole_numbers(times, most=LARGEST_COUNT)
    cells = [
        "0" if count == 0 and cell.lower() in _UNKNOWN else cell
        for count, cell in zip(seen, sheet.cells(units), strict=True)
    ]
    counts = _with_cells(sheet, units, pa.array(cells)).whole_numbers(units, most=MOST_UNITS)
    labels = [
        f"{count:.0f}{'+' * (least is not None)}" for count, least in zip(seen, pooled, strict=True)
    ]
    data = _table(
        sheet, labels, counts.tolist(), [sheet.place(i, times) for i in range(len(sheet))]
    )
    stated = re.sub(r"[.,]0{1,2}$|\D", "", whole.row(-1)[units]) if whole.has_total() else ""
    if stated and int(stated) != data.observed:
        sheet = sheet.noting(
            f"The file's total is {int(stated):,}, but its rows add up to {data.observed:,}."
        )
    return _labelled(data, "frequency table", sheet)


def wide_frequencies(sheet: Sheet, labels: dict[int, str]) -> SurveyData:
    """One row of frequencies; `labels` gives the times that each column stands for."""
    sheet = sheet.without_total()
    if len(sheet) > 1:
        raise InputError(
            f"{sheet.name} has {len(sheet)} rows of frequencies. Keep the one to analyse."
        )
    cells = sheet.row(0)
    while len(labels) > 1 and not cells[max(labels)]:
        sheet = sheet.noting(
            f"The frequency f{labels.pop(max(labels))} is empty, and was taken as 0."
        )
    labels = {
        i: label for i, label in labels.items() if label != "0" or cells[i].lower() not in _UNKNOWN
    }
    units = [sheet.whole_numbers(i, most=MOST_UNITS)[0] for i in labels]
    data = _table(sheet, list(labels.values()), units, [sheet.place(0, i) for i in labels])
    return _labelled(data, "frequency table", sheet)


def listed_frequencies(sheet: Sheet, column: int) -> SurveyData:
    """A column that holds f1, f2, ... in order."""
    sheet = sheet.without_total()
    labels = [str(times) for times in range(1, len(sheet) + 1)]
    units = sheet.whole_numbers(column, most=MOST_UNITS).tolist()
    return _labelled(_table(sheet, labels, units, labels), "frequency table", sheet)


def unit_counts(sheet: Sheet, columns: Sequence[int]) -> SurveyData:
    sheet, counts = sheet.without_total(), []
    for column in columns:
        counts.append(sheet.whole_numbers(column, most=LARGEST_COUNT))
        if not counts[-1].all():
            raise InputError(
                f"{sheet.place(counts[-1].argmin(), column)}: the count is 0. {ZERO_ROW}"
            )
    where = f" in column {sheet.names[columns[0]]}" if len(sheet.columns) > len(columns) else ""
    return _labelled(
        Frequencies.from_counts(np.concatenate(counts)), f"one count per unit{where}", sheet
    )


def _identifiers(sheet: Sheet, column: int, *, may_end_early: bool = False) -> Any:
    cells, missing = sheet.columns[column], sheet.is_missing(column)
    if sheet.header and (again := pc.index(cells, sheet.header[column] or "\n").as_py()) >= 0:
        raise InputError(
            f"{sheet.place(again, column)}: the header is repeated here. Remove the row."
        )
    if may_end_early:
        missing = missing & np.asarray(pc.not_equal(cells, ""))
    if missing.any():
        raise InputError(
            f"{sheet.place(int(missing.argmax()), column)}: the identifier is missing, so this "
            "sighting cannot be matched. Fill it in or remove the row."
        )
    return cells.filter(pc.not_equal(cells, "")) if may_end_early else cells


def _about_spelling(distinct: Any) -> list[str]:
    if len(distinct) > 10**6:  # the check would double the time of a large file
        return []
    loose = pc.count_distinct(pc.utf8_ltrim(pc.utf8_lower(distinct), "0")).as_py()
    if loose == len(distinct):
        return []
    return [
        f"Identifiers that differ only in letter case or leading zeros ({len(distinct) - loose:,}) "
        "were kept apart."
    ]


def sighting_log(sheet: Sheet, column: int) -> SurveyData:
    sheet = sheet.without_total()
    tally = pc.value_counts(_identifiers(sheet, column))
    data = Frequencies.from_counts(np.asarray(tally.field("counts")))
    layout = f"log of sightings by column {sheet.names[column]}"
    return _labelled(data, layout, sheet, *_about_spelling(tally.field("values")))


def _matched(sheet: Sheet, first: Any, second: Any, layout: str) -> SurveyData:
    one, two = pc.unique(first), pc.unique(second)
    both = pc.sum(pc.is_in(two, one)).as_py() or 0
    repeats = len(first) + len(second) - len(one) - len(two)
    notes = [f"Repeats within a list ({repeats:,}) were counted once."] if repeats else []
    notes += _about_spelling(pc.unique(pa.chunked_array([one, two])))
    return _labelled(TwoSample(len(one), len(two), both), layout, sheet, *notes)


def two_lists(sheet: Sheet, first: int, second: int) -> SurveyData:
    sheet = sheet.without_total()
    lists = (_identifiers(sheet, column, may_end_early=True) for column in (first, second))
    return _matched(sheet, *lists, layout="two lists of identifiers")  # type: ignore[misc]


def two_files(first: Sheet, column: int, second: Sheet, other_column: int) -> SurveyData:
    first, second = first.without_total(), second.without_total()
    both = replace(first, notes=first.notes + second.notes, files=first.files + second.files)
    one, two = _identifiers(first, column), _identifiers(second, other_column)
    return _matched(both, one, two, "two lists of identifiers")


def stacked_lists(sheet: Sheet, identifier: int, source: int) -> SurveyData:
    """One column of identifiers, and one that says which of two lists each row is from."""
    sheet = sheet.without_total()
    cells, sources = _identifiers(sheet, identifier), _identifiers(sheet, source)
    names = sorted(pc.unique(sources).to_pylist())
    if len(names) != 2:
        raise InputError(
            f"{sheet.name}: column {sheet.names[source]} names {len(names)} lists, not two."
        )
    one, two = (cells.filter(pc.equal(sources, name)) for name in names)
    return _matched(sheet, one, two, f"two lists of identifiers ({' and '.join(names)})")


def _seen_on(sheet: Sheet, column: int) -> Array:
    lower = pc.utf8_lower(sheet.columns[column])
    cells = pc.if_else(pc.is_in(lower, pa.array(_NO)), "0", sheet.columns[column])
    cells = pc.if_else(pc.is_in(lower, pa.array(_YES)), "1", cells)
    return _with_cells(sheet, column, cells).whole_numbers(column, most=1).astype(np.int8)


def _history_strings(sheet: Sheet, column: int) -> tuple[Array, Array]:
    distinct, codes = sheet.encoded(column)
    strings = distinct.to_pylist()
    longest = max(map(len, strings))
    for code, text in enumerate(strings):
        if not re.fullmatch(f"[01]{{{longest}}}", text):
            raise InputError(
                f"{sheet.place(int(np.argmax(codes == code)), column)}: {text[:60]!r} is not "
                "a history "
                f"of {longest} digits 0 or 1. If leading zeros were lost, store the column as text."
            )
    return np.array([[*map(int, text)] for text in strings], dtype=np.int8), codes


def histories(sheet: Sheet, occasions: Sequence[int], count: int | None) -> SurveyData:
    sheet = sheet.without_total()
    if len(occasions) == 1:
        patterns, codes = _history_strings(sheet, occasions[0])
    else:
        patterns = np.column_stack([_seen_on(sheet, column) for column in occasions])
        codes = np.arange(len(sheet))
    width, times, first = patterns.shape[1], patterns.sum(axis=1)[codes], patterns[codes, 0]
    if width < 2:
        raise InputError(f"{sheet.name}: capture histories need at least two occasions.")
    units = np.ones(len(sheet))
    if count is not None:
        cells = pc.utf8_rtrim(sheet.columns[count], ";")  # as MARK's input files end their rows
        unseen = (times == 0) & np.asarray(pc.is_in(pc.utf8_lower(cells), pa.array(_UNKNOWN)))
        cells = pc.if_else(unseen, "0", cells)
        units = _with_cells(sheet, count, cells).whole_numbers(count, most=MOST_UNITS)
    if (never := (times == 0) & (units > 0)).any():
        raise InputError(
            f"{sheet.place(int(never.argmax()), occasions[0])}: the history is all zeros. "
            f"{ZERO_ROW}"
        )
    names = f" ({', '.join(sheet.names[i] for i in occasions)})" if 1 < len(occasions) <= 12 else ""
    layout = f"capture histories of {width} occasions{names if sheet.header else ''}"
    if width == 2:
        data = TwoSample(units @ first, units @ (times - first), units @ (times == 2))
        return _labelled(data, layout, sheet)
    note = (
        "The histories were reduced to frequencies, so differences between occasions are ignored."
    )
    return _labelled(Frequencies(np.bincount(times, units)[1:]), layout, sheet, note)


def two_sample_totals(sheet: Sheet) -> SurveyData:
    totals = (sheet.whole_numbers(name)[0] for name in ("marked", "caught", "recaptured"))
    return _labelled(TwoSample(*totals), "two-sample totals", sheet)
