"""Which layouts of repeated counts a table could be."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from bayescr.counts.layouts import (
    listed_frequencies,
    long_frequencies,
    pooled_histories,
    sighting_log,
    unit_counts,
    wide_frequencies,
)
from bayescr.reading import vocabulary
from bayescr.reading.evidence import (
    BINARY,
    SAMPLE,
    has_repeats,
    mostly,
    rough_values,
    sample,
    two_sources,
)
from bayescr.reading.headings import is_value, leads_its_like
from bayescr.reading.histories import find_histories
from bayescr.reading.numbers import pooled_from
from bayescr.reading.offers import Offer, Reader, Request
from bayescr.reading.sheet import Sheet

LAYOUTS = {
    "frequencies": "times seen, then units",
    "counts": "each unit's count",
    "log": "the identifier, one row a sighting",
    "histories": "the 0/1 occasions or the history strings, then any count",
}


def _wide_labels(cells: list[str]) -> dict[int, str]:
    labels = {}
    for index, cell in enumerate(cells):
        label = re.sub(r"(?i)^f[\s_]?(?=[\d≥>])", "", cell)
        if (least := pooled_from(label)) is not None:
            labels[index] = f"{least}+"
        elif whole := re.fullmatch(r"(\d+)([.,]0+)?", label):
            labels[index] = str(int(whole[1]))
    return labels


def _wide(sheet: Sheet, told: bool) -> Reader | None:
    rows = len(sheet) - sheet.has_total()
    if sheet.with_role("wide") or (
        sheet.header and rows == 1 and len(_wide_labels(sheet.header)) > 1
    ):
        return partial(wide_frequencies, sheet, _wide_labels(sheet.header or []))
    if sheet.header is None and rows == 2:
        labels = _wide_labels(sheet.row(0))
        if [*labels.values()][:3] in (["1", "2", "3"], ["0", "1", "2"]):
            return partial(wide_frequencies, sheet.take(slice(1, None)), labels)
    if told and rows == 1 and sheet.header is None:
        return partial(wide_frequencies, sheet, {i: str(i + 1) for i in range(len(sheet.columns))})
    return None


def _falls_like_frequencies(sheet: Sheet) -> bool:
    """Two unnamed columns could also be identifiers and their counts, which show no such fall."""
    if len(sheet) > SAMPLE or not all(mostly(sheet, i, is_value) for i in (0, 1)):
        return False
    if any(re.match(r"0\d", cell) for cell in sheet.cells(0)):
        return False
    if any(pooled_from(cell) for cell in sheet.cells(0)) or "?" in sheet.cells(1):
        return True
    times, units = rough_values(sheet, 0), rough_values(sheet, 1)
    if len(times) != len(units) or has_repeats(sheet, 0) or len(times) < 2 or min(times) > 1:
        return False
    ordered, third = np.array(units)[np.argsort(times)], max(len(times) // 3, 1)
    is_top_first = ordered.argmax() < 3 and ordered.max() >= max(10, len(times) / 2)
    return bool(is_top_first and ordered[:third].mean() >= 2 * ordered[-third:].mean())


def frequencies(sheet: Sheet, chosen: list[int], told: bool) -> Reader | None:
    if len(chosen) == 2 and (told or not all(mostly(sheet, i, BINARY.fullmatch) for i in chosen)):
        return partial(long_frequencies, sheet, *chosen)
    if chosen:
        return partial(listed_frequencies, sheet, chosen[0]) if told and len(chosen) == 1 else None
    if reader := _wide(sheet, told):
        return reader
    times, units, either = (sheet.with_role(role) for role in ("times", "units", "count"))
    if units and not times + either:  # k, f: the usual notation for a frequency table
        times = [i for i, name in enumerate(sheet.names) if vocabulary.key(name) == "k"]
    pair = times + either + units
    if len(times) == len(units) == 1:
        pair = times + units
    if len(pair) == 2 and len(times) < 2 and len(units) < 2 and (told or not sheet.with_role("id")):
        return partial(long_frequencies, sheet, *pair)
    if len(sheet.columns) == 2 and (
        told or (not sheet.with_role("id") and _falls_like_frequencies(sheet))
    ):
        return partial(long_frequencies, sheet, 0, 1)
    return partial(listed_frequencies, sheet, 0) if told and len(sheet.columns) == 1 else None


def _spread_like_counts(sheet: Sheet, column: int) -> bool:
    """Mostly ones to threes, unlike identifiers; not led by its largest, unlike f1, f2, ..."""
    values = np.array(rough_values(sheet, column))
    if len(values) < 8 or any(re.match(r"0\d", cell) for cell in sample(sheet, column)):
        return False
    return bool(np.mean(values <= 3) >= 0.5 and np.sum(values >= values[0]) > 2)


def _tallies_histories(sheet: Sheet) -> bool:
    """A count beside each distinct 0/1 pattern is its frequency; covariates would repeat."""
    if len(sheet) > SAMPLE or not find_histories(sheet, [], told=False):
        return False
    others = [i for i in range(len(sheet.columns)) if i not in sheet.with_role("count")]
    return len(set(zip(*map(sheet.cells, others), strict=True))) == len(sheet)


def counts(sheet: Sheet, chosen: list[int], told: bool) -> Reader | None:
    if not (told or chosen) and _tallies_histories(sheet):
        return None
    named = chosen or sheet.with_role("times") or sheet.with_role("count")
    identifiers = sheet.with_role("id")
    if identifiers and not named:
        named = sheet.with_role("units")
    if len(named) == 1:
        if (
            chosen
            and not told
            and not (
                sheet.with_role("times", "count") == chosen or _spread_like_counts(sheet, chosen[0])
            )
        ):
            return None
        if not told and not chosen and identifiers and has_repeats(sheet, identifiers[0]):
            return None
        if not told and not chosen and len(sheet.columns) > 1 and not identifiers:
            # Beside an unknown column, distinct values could be one side of a frequency table.
            if not has_repeats(sheet, named[0]) or sheet.with_role("units", "count") not in (
                [],
                named,
            ):
                return None
            if sheet.with_role("count") == named and not _spread_like_counts(sheet, named[0]):
                return None
        return partial(unit_counts, sheet, named)
    if told and len(sheet) == 1 and sheet.header is None:
        return partial(unit_counts, sheet, range(len(sheet.columns)))
    if (
        len(sheet.columns) == 1
        and mostly(sheet, 0, is_value)
        and not sheet.with_role("id", "units")
    ):
        return partial(unit_counts, sheet, [0]) if told or _spread_like_counts(sheet, 0) else None
    return (
        partial(unit_counts, sheet, [len(sheet.columns) - 1])
        if told and len(sheet.columns) <= 2
        else None
    )


def _is_bare_identifiers(sheet: Sheet) -> bool:
    """Text or codes, the first of which is no unknown heading that would count as a unit."""
    cells = sample(sheet, 0)
    if sheet.header or not cells or mostly(sheet, 0, re.compile("[01]+").fullmatch):
        return False
    has_codes = any(re.fullmatch(r"0\d+", cell) for cell in cells)
    return (has_codes or not mostly(sheet, 0, is_value)) and leads_its_like(cells)


def log(sheet: Sheet, chosen: list[int], told: bool) -> Reader | None:
    named = chosen or sheet.with_role("id")
    if not named and len(sheet.columns) == 1 and (told or _is_bare_identifiers(sheet)):
        named = [0]
    if len(named) != 1:
        return None
    if not told:
        if chosen and mostly(sheet, chosen[0], is_value) and chosen != sheet.with_role("id")[:1]:
            return None
        has_tally = sheet.with_role("times", "count", "units", "history")
        alone = len(sheet.columns) == 1
        if not chosen and (
            has_tally or two_sources(sheet) or not (alone or has_repeats(sheet, named[0]))
        ):
            return None
    return partial(sighting_log, sheet, named[0])


def histories(sheet: Sheet, chosen: list[int], told: bool) -> Reader | None:
    columns = find_histories(sheet, chosen, told)
    return partial(pooled_histories, columns) if columns and columns.width != 2 else None


def offers(request: Request) -> Iterator[Offer]:
    for layout, recognise in zip(LAYOUTS, (frequencies, counts, log, histories), strict=True):
        if request.allows(layout) and (
            reader := recognise(request.sheet, request.chosen, request.layout is not None)
        ):
            yield Offer(layout, reader)
