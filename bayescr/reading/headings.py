"""Finding the table in a grid of cells: past titles and empty margins, under its header."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from bayescr.errors import InputError
from bayescr.lazy import pc
from bayescr.reading import numbers, vocabulary
from bayescr.reading.numbers import pooled_from
from bayescr.reading.sheet import Sheet

_TOP_ROWS = 60
_FOOTNOTE = re.compile(r"[#*]|(source|notes?|exported|generated|page)\b", re.IGNORECASE)


def is_value(cell: str) -> bool:
    return numbers.is_number(cell) or pooled_from(cell) is not None


def leads_its_like(cells: Sequence[str]) -> bool:
    """Whether the first cell recurs below, perhaps with other digits, as a heading would not."""
    first, *rest = (re.sub(r"\d", "0", cell) for cell in cells)
    return bool(first) and first in rest


def trimmed(sheet: Sheet) -> Sheet:
    """Without stray spaces, empty rows, or empty columns that have no heading."""
    blanks = " \t\n\r\xa0\u200b\u202f\u3000\ufeff"
    sheet = replace(sheet, columns=[pc.utf8_trim(column, blanks) for column in sheet.columns])
    filled = [pc.not_equal(column, "") for column in sheet.columns]
    kept = [
        i for i, each in enumerate(filled) if pc.any(each).as_py() or (sheet.header and len(sheet))
    ]
    if not kept:
        raise InputError(f"{sheet.name} is empty.")
    return sheet.keep_columns(kept)


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _named_header(rows: list[list[str]], lines: list[int], least: int) -> int | None:
    """The first row with a known heading, unless it could be a row of data."""
    for at, row in enumerate(rows):
        known = [i for i, cell in enumerate(row) if vocabulary.role(cell)]
        if not known or _filled(row) < least:
            continue
        is_set_apart = at == 0 or lines[at] > lines[at - 1] + 1
        above_is_narrower = all(_filled(above) < _filled(row) for above in rows[:at])
        if (
            any(is_value(cell) for above in rows[:at] for cell in above[:1])
            and not above_is_narrower
        ):
            return None
        if is_set_apart or above_is_narrower or len(known) == _filled(row):
            following = rows[at + 1] if at + 1 < len(rows) else []
            if sum(bool(vocabulary.role(cell)) for cell in following) == _filled(following) > 0:
                continue  # a title that happens to be a known word
            return at
    return None


def _header_row(rows: list[list[str]], lines: list[int]) -> tuple[int | None, int]:
    """The header's index, if there is one, and the index of the first row of data."""
    body = rows[len(rows) // 2 :]
    least = min(2, max(map(_filled, body)))
    if (named := _named_header(rows, lines, least)) is not None:
        return named, named + 1
    numeric = [
        i for i in range(len(rows[0])) if 2 * sum(is_value(row[i]) for row in body) > len(body)
    ]

    def is_title(row: list[str]) -> bool:
        first = next(filter(None, row))
        return first.startswith("#") or (_filled(row) < least and not is_value(first))

    start = next((at for at, row in enumerate(rows) if not is_title(row)), 0)
    if not numeric:
        # Among text alone, an unknown first row is a header only beside other columns.
        is_header = least > 1 and not any(map(leads_its_like, zip(*rows[start:], strict=True)))
        return (start, start + 1) if is_header else (None, start)

    def is_data(row: list[str]) -> bool:
        cells = [row[i] for i in numeric if row[i]]
        return any(is_value(cell) or cell.lower() in vocabulary.MISSING for cell in cells)

    first = next(at for at, row in enumerate(rows) if at >= start and is_data(row))
    return (first - 1 if first > start and not is_title(rows[first - 1]) else None), first


def find_table(grid: Sheet, has_header: bool | None) -> Sheet:
    sheet = trimmed(grid)
    used = np.asarray(reduce(pc.or_, (pc.not_equal(column, "") for column in sheet.columns)))
    sheet = sheet if used.all() else sheet.take(used)
    rows = [sheet.row(at) for at in range(min(len(sheet), _TOP_ROWS))]
    header, start = _header_row(rows, sheet.lines[:_TOP_ROWS].tolist())
    if has_header and header is None:
        header, start = start, start + 1
    elif has_header is False and header is not None:
        start, header = header, None
    titles = start if header is None else header
    end = len(sheet)
    while end > start + 1 and _filled(last := sheet.row(end - 1)) <= 2 and _is_footnote(last):
        end -= 1
    skipped = [*sheet.lines[:titles], *sheet.lines[end:]]
    if skipped:
        sheet = sheet.noting(f"Left out as titles or notes: row {', '.join(map(str, skipped))}.")
    sheet = replace(sheet, header=None if header is None else rows[header]).take(slice(start, end))
    if not len(sheet):
        raise InputError(f"{sheet.name} has a header but no data.")
    holds_data = [pc.any(pc.not_equal(column, "")).as_py() for column in sheet.columns]
    kept = [i for i, holds in enumerate(holds_data) if holds or (sheet.header and sheet.header[i])]
    return _without_unnamed(sheet.keep_columns(kept))


def _is_footnote(row: list[str]) -> bool:
    first = next(filter(None, row))
    return " " in first and bool(_FOOTNOTE.match(first)) and not re.fullmatch(r"\S+ \d+", first)


def _without_unnamed(sheet: Sheet) -> Sheet:
    """Drop row numbers in front; refuse numbers that spill past the header."""
    if not sheet.header:
        return sheet
    if not sheet.header[-1]:
        last = len(sheet.columns) - 1
        row = pc.index(pc.match_substring_regex(sheet.columns[last], r"^\d"), True).as_py()
        if row >= 0:
            raise InputError(
                f"{sheet.place(row, last)}: the row has more cells than the header. Name the "
                "column; or, if a number holds a comma, put it in quotes."
            )
    counts_up = sheet.cells(0, 3) in (
        [str(i) for i in range(at, at + min(len(sheet), 3))] for at in (0, 1)
    )
    if not sheet.header[0] and counts_up and len(sheet.columns) > 2:
        return sheet.keep_columns(range(1, len(sheet.columns)))
    return sheet
