"""Reading repeated counts from a table, given its columns."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from bayescr.counts.data import Frequencies
from bayescr.errors import InputError
from bayescr.lazy import pa, pc
from bayescr.reading.histories import HistoryColumns, tally
from bayescr.reading.identifiers import about_spelling, identifiers_in
from bayescr.reading.numbers import pooled_from
from bayescr.reading.offers import from_sheet
from bayescr.reading.sheet import Sheet, with_cells
from bayescr.reading.vocabulary import UNKNOWN
from bayescr.records.limits import LARGEST_COUNT, MOST_UNITS, ZERO_ROW
from bayescr.records.survey import SurveyData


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
    seen = with_cells(sheet, times, pa.array(plain)).whole_numbers(times, most=LARGEST_COUNT)
    cells = [
        "0" if count == 0 and cell.lower() in UNKNOWN else cell
        for count, cell in zip(seen, sheet.cells(units), strict=True)
    ]
    counts = with_cells(sheet, units, pa.array(cells)).whole_numbers(units, most=MOST_UNITS)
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
    return from_sheet(data, "frequency table", sheet)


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
        i: label for i, label in labels.items() if label != "0" or cells[i].lower() not in UNKNOWN
    }
    units = [sheet.whole_numbers(i, most=MOST_UNITS)[0] for i in labels]
    data = _table(sheet, list(labels.values()), units, [sheet.place(0, i) for i in labels])
    return from_sheet(data, "frequency table", sheet)


def listed_frequencies(sheet: Sheet, column: int) -> SurveyData:
    """A column that holds f1, f2, ... in order."""
    sheet = sheet.without_total()
    labels = [str(times) for times in range(1, len(sheet) + 1)]
    units = sheet.whole_numbers(column, most=MOST_UNITS).tolist()
    return from_sheet(_table(sheet, labels, units, labels), "frequency table", sheet)


def unit_counts(sheet: Sheet, columns: Sequence[int]) -> SurveyData:
    sheet, counts = sheet.without_total(), []
    for column in columns:
        counts.append(sheet.whole_numbers(column, most=LARGEST_COUNT))
        if not counts[-1].all():
            raise InputError(
                f"{sheet.place(int(counts[-1].argmin()), column)}: the count is 0. {ZERO_ROW}"
            )
    where = f" in column {sheet.names[columns[0]]}" if len(sheet.columns) > len(columns) else ""
    return from_sheet(
        Frequencies.from_counts(np.concatenate(counts)), f"one count per unit{where}", sheet
    )


def sighting_log(sheet: Sheet, column: int) -> SurveyData:
    sheet = sheet.without_total()
    tally = pc.value_counts(identifiers_in(sheet, column))
    data = Frequencies.from_counts(np.asarray(tally.field("counts")))
    layout = f"log of sightings by column {sheet.names[column]}"
    return from_sheet(data, layout, sheet, *about_spelling(tally.field("values")))


def pooled_histories(columns: HistoryColumns) -> SurveyData:
    found = tally(columns)
    note = (
        "The histories were reduced to frequencies, so differences between occasions are ignored."
    )
    data = Frequencies(np.bincount(found.times, found.units)[1:])
    return from_sheet(data, found.layout, found.sheet, note)
