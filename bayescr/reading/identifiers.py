"""Columns of identifiers."""

from typing import Any

import numpy as np

from bayescr.errors import InputError
from bayescr.lazy import pc
from bayescr.reading.sheet import Sheet


def identifiers_in(sheet: Sheet, column: int, *, may_end_early: bool = False) -> Any:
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


def about_spelling(distinct: Any) -> list[str]:
    if len(distinct) > 10**6:  # the check would double the time of a large file
        return []
    loose = pc.count_distinct(pc.utf8_ltrim(pc.utf8_lower(distinct), "0")).as_py()
    if loose == len(distinct):
        return []
    return [
        f"Identifiers that differ only in letter case or leading zeros ({len(distinct) - loose:,}) "
        "were kept apart."
    ]
