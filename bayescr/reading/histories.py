"""Capture histories: finding their columns, and tallying them."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from bayescr.errors import InputError
from bayescr.lazy import pa, pc
from bayescr.reading import vocabulary
from bayescr.reading.evidence import BINARY, mostly, rough_values, sample
from bayescr.reading.headings import is_value
from bayescr.reading.sheet import Sheet, with_cells
from bayescr.reading.vocabulary import UNKNOWN
from bayescr.records.arrays import Array
from bayescr.records.limits import MOST_UNITS, ZERO_ROW

_YES, _NO = ("true", "yes", "y"), ("false", "no", "n")
_NOT_OCCASIONS = ("sex", "gender", "male", "female", "adult", "juvenile", "age", "group", "dead")


@dataclass(frozen=True)
class HistoryColumns:
    sheet: Sheet
    occasions: list[int]
    count: int | None

    @property
    def width(self) -> int:
        if len(self.occasions) > 1:
            return len(self.occasions)
        return max(map(len, sample(self.sheet, self.occasions[0])), default=0)


@dataclass(frozen=True)
class Tally:
    sheet: Sheet
    layout: str
    times: Array
    on_first: Array
    units: Array


def find_histories(sheet: Sheet, chosen: list[int], told: bool) -> "HistoryColumns | None":
    tallies = sheet.with_role("count", "units")
    count = tallies[0] if len(tallies) == 1 else None
    free = chosen or [
        i for i in range(len(sheet.columns)) if i not in tallies + sheet.with_role("id", "times")
    ]
    strings = [i for i in free if mostly(sheet, i, re.compile("[01]{2,}").fullmatch)]
    strings = [i for i in strings if told or any(cell[0] == "0" for cell in sample(sheet, i))]
    occasions = [i for i in sheet.with_role("history") if i in free] or strings
    if len(occasions) != 1:
        occasions = [i for i in free if mostly(sheet, i, BINARY.fullmatch)]
        if sheet.header is None and told and len(occasions) == len(free) and len(free) > 2:
            occasions = occasions[: len(free) - (max(rough_values(sheet, free[-1])) > 1)]
        stem = {i: re.sub(r"\d+", "", vocabulary.key(sheet.names[i])) for i in free}
        stems = Counter(stem[i] for i in occasions)
        if sheet.header:  # c1 is an occasion like c2 and c3, whatever its cells hold
            occasions = [i for i in free if stem[i] in stems]
        has_stranger = len(stems) > 1 and max(stems.values()) > 1
        if len(occasions) < 2 or (
            not chosen and (has_stranger or stems.keys() & set(_NOT_OCCASIONS))
        ):
            return None
    rest = [
        i
        for i in free
        if i not in occasions and mostly(sheet, i, lambda x: is_value(x.rstrip(";")))
    ]
    if count is None and rest == [free[-1]] and (sheet.header is None or chosen):
        count = rest.pop()
    if count in occasions or len(tallies) > 1 or (count is None and rest):
        return None
    if not told and sheet.with_role("times") and len(occasions) > 1:
        return None
    return HistoryColumns(sheet, occasions, count)


def _seen_on(sheet: Sheet, column: int) -> Array:
    lower = pc.utf8_lower(sheet.columns[column])
    cells = pc.if_else(pc.is_in(lower, pa.array(_NO)), "0", sheet.columns[column])
    cells = pc.if_else(pc.is_in(lower, pa.array(_YES)), "1", cells)
    return with_cells(sheet, column, cells).whole_numbers(column, most=1).astype(np.int8)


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


def tally(columns: HistoryColumns) -> Tally:
    sheet, occasions, count = columns.sheet.without_total(), columns.occasions, columns.count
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
        unseen = (times == 0) & np.asarray(pc.is_in(pc.utf8_lower(cells), pa.array(UNKNOWN)))
        cells = pc.if_else(unseen, "0", cells)
        units = with_cells(sheet, count, cells).whole_numbers(count, most=MOST_UNITS)
    if (never := (times == 0) & (units > 0)).any():
        raise InputError(
            f"{sheet.place(int(never.argmax()), occasions[0])}: the history is all zeros. "
            f"{ZERO_ROW}"
        )
    names = f" ({', '.join(sheet.names[i] for i in occasions)})" if 1 < len(occasions) <= 12 else ""
    layout = f"capture histories of {width} occasions{names if sheet.header else ''}"
    return Tally(sheet, layout, times, first, units)
