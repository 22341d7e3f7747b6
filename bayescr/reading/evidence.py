"""What a column's cells look like, from a sample of them."""

import re
from collections import Counter
from collections.abc import Callable

from bayescr.lazy import pc
from bayescr.reading import numbers, vocabulary
from bayescr.reading.numbers import pooled_from
from bayescr.reading.sheet import Sheet

SAMPLE = 2000
BINARY = re.compile(r"[01]([.,]0+)?|true|false|yes|no", re.IGNORECASE)


def sample(sheet: Sheet, column: int) -> list[str]:
    cells = sheet.cells(column, min(SAMPLE, len(sheet) - sheet.has_total()))
    return [cell for cell in cells if cell.lower() not in vocabulary.MISSING]


def mostly(sheet: Sheet, column: int, test: Callable[[str], object]) -> bool:
    cells = Counter(sample(sheet, column))
    return 3 * sum(count for cell, count in cells.items() if test(cell)) >= 2 * cells.total() > 0


def rough_values(sheet: Sheet, column: int) -> list[float]:
    """Rough values, only for telling layouts apart."""
    cells = sample(sheet, column)
    return [pooled_from(x) or numbers.parse(x, ".") or numbers.parse(x, ",") or 0 for x in cells]


def has_repeats(sheet: Sheet, column: int) -> bool:
    cells = sheet.columns[column]
    cells = cells.filter(pc.not_equal(cells, ""))
    return any(pc.count_distinct(part).as_py() < len(part) for part in (cells[:100_000], cells))


def two_sources(sheet: Sheet) -> list[int]:
    candidates = sheet.with_role("list", "occasion")
    return [
        i for i in candidates if pc.count_distinct(sheet.without_total().columns[i]).as_py() == 2
    ]
