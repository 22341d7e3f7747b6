"""Which layouts a sheet could be, and with which columns.

Each recogniser returns a reader or None. With `told` the user has named the layout, so the
recogniser settles for any columns that can work.
"""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow.compute as pc

from bayescr.counts.data import pooled_from
from bayescr.io import layouts, numbers, vocabulary
from bayescr.io.headings import is_value, leads_its_like
from bayescr.io.sheet import Sheet
from bayescr.survey import SurveyData

Reader = Callable[[], SurveyData] | None
_SAMPLE = 2000
_BINARY = re.compile(r"[01]([.,]0+)?|true|false|yes|no", re.IGNORECASE)
_NOT_OCCASIONS = ("sex", "gender", "male", "female", "adult", "juvenile", "age", "group", "dead")


def _sample(sheet: Sheet, column: int) -> list[str]:
    cells = sheet.cells(column, min(_SAMPLE, len(sheet) - sheet.has_total()))
    return [cell for cell in cells if cell.lower() not in vocabulary.MISSING]


def _mostly(sheet: Sheet, column: int, test: Callable[[str], object]) -> bool:
    cells = Counter(_sample(sheet, column))
    return 3 * sum(count for cell, count in cells.items() if test(cell)) >= 2 * cells.total() > 0


def _values(sheet: Sheet, column: int) -> list[float]:
    """Rough values, only for telling layouts apart."""
    cells = _sample(sheet, column)
    return [pooled_from(x) or numbers.parse(x, ".") or numbers.parse(x, ",") or 0 for x in cells]


def _has_repeats(sheet: Sheet, column: int) -> bool:
    cells = sheet.columns[column]
    cells = cells.filter(pc.not_equal(cells, ""))
    return any(pc.count_distinct(part).as_py() < len(part) for part in (cells[:100_000], cells))


def _wide_labels(cells: list[str]) -> dict[int, str]:
    labels = {}
    for index, cell in enumerate(cells):
        label = re.sub(r"(?i)^f[\s_]?(?=[\d≥>])", "", cell)
        if (least := pooled_from(label)) is not None:
            labels[index] = f"{least}+"
        elif whole := re.fullmatch(r"(\d+)([.,]0+)?", label):
            labels[index] = str(int(whole[1]))
    return labels


def _wide(sheet: Sheet, told: bool) -> Reader:
    rows = len(sheet) - sheet.has_total()
    if sheet.with_role("wide") or (
        sheet.header and rows == 1 and len(_wide_labels(sheet.header)) > 1
    ):
        return partial(layouts.wide_frequencies, sheet, _wide_labels(sheet.header or []))
    if sheet.header is None and rows == 2:
        labels = _wide_labels(sheet.row(0))
        if [*labels.values()][:3] in (["1", "2", "3"], ["0", "1", "2"]):
            return partial(layouts.wide_frequencies, sheet.take(slice(1, None)), labels)
    if told and rows == 1 and sheet.header is None:
        return partial(
            layouts.wide_frequencies, sheet, {i: str(i + 1) for i in range(len(sheet.columns))}
        )
    return None


def _falls_like_frequencies(sheet: Sheet) -> bool:
    """Two unnamed columns could also be identifiers and their counts, which show no such fall."""
    if len(sheet) > _SAMPLE or not all(_mostly(sheet, i, is_value) for i in (0, 1)):
        return False
    if any(re.match(r"0\d", cell) for cell in sheet.cells(0)):
        return False
    if any(pooled_from(cell) for cell in sheet.cells(0)) or "?" in sheet.cells(1):
        return True
    times, units = _values(sheet, 0), _values(sheet, 1)
    if len(times) != len(units) or _has_repeats(sheet, 0) or len(times) < 2 or min(times) > 1:
        return False
    ordered, third = np.array(units)[np.argsort(times)], max(len(times) // 3, 1)
    is_top_first = ordered.argmax() < 3 and ordered.max() >= max(10, len(times) / 2)
    return bool(is_top_first and ordered[:third].mean() >= 2 * ordered[-third:].mean())


def frequencies(sheet: Sheet, chosen: list[int], told: bool) -> Reader:
    if len(chosen) == 2 and (told or not all(_mostly(sheet, i, _BINARY.fullmatch) for i in chosen)):
        return partial(layouts.long_frequencies, sheet, *chosen)
    if chosen:
        return (
            partial(layouts.listed_frequencies, sheet, chosen[0])
            if told and len(chosen) == 1
            else None
        )
    if reader := _wide(sheet, told):
        return reader
    times, units, either = (sheet.with_role(role) for role in ("times", "units", "count"))
    if units and not times + either:  # k, f: the usual notation for a frequency table
        times = [i for i, name in enumerate(sheet.names) if vocabulary.key(name) == "k"]
    pair = times + either + units
    if len(times) == len(units) == 1:
        pair = times + units
    if len(pair) == 2 and len(times) < 2 and len(units) < 2 and (told or not sheet.with_role("id")):
        return partial(layouts.long_frequencies, sheet, *pair)
    if len(sheet.columns) == 2 and (
        told or (not sheet.with_role("id") and _falls_like_frequencies(sheet))
    ):
        return partial(layouts.long_frequencies, sheet, 0, 1)
    return (
        partial(layouts.listed_frequencies, sheet, 0) if told and len(sheet.columns) == 1 else None
    )


def _spread_like_counts(sheet: Sheet, column: int) -> bool:
    """Mostly ones to threes, unlike identifiers; not led by its largest, unlike f1, f2, ..."""
    values = np.array(_values(sheet, column))
    if len(values) < 8 or any(re.match(r"0\d", cell) for cell in _sample(sheet, column)):
        return False
    return bool(np.mean(values <= 3) >= 0.5 and np.sum(values >= values[0]) > 2)


def _tallies_histories(sheet: Sheet) -> bool:
    """A count beside each distinct 0/1 pattern is its frequency; covariates would repeat."""
    if len(sheet) > _SAMPLE or not histories(sheet, [], told=False):
        return False
    others = [i for i in range(len(sheet.columns)) if i not in sheet.with_role("count")]
    return len(set(zip(*map(sheet.cells, others), strict=True))) == len(sheet)


def counts(sheet: Sheet, chosen: list[int], told: bool) -> Reader:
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
        if not told and not chosen and identifiers and _has_repeats(sheet, identifiers[0]):
            return None
        if not told and not chosen and len(sheet.columns) > 1 and not identifiers:
            # Beside an unknown column, distinct values could be one side of a frequency table.
            if not _has_repeats(sheet, named[0]) or sheet.with_role("units", "count") not in (
                [],
                named,
            ):
                return None
            if sheet.with_role("count") == named and not _spread_like_counts(sheet, named[0]):
                return None
        return partial(layouts.unit_counts, sheet, named)
    if told and len(sheet) == 1 and sheet.header is None:
        return partial(layouts.unit_counts, sheet, range(len(sheet.columns)))
    if (
        len(sheet.columns) == 1
        and _mostly(sheet, 0, is_value)
        and not sheet.with_role("id", "units")
    ):
        return (
            partial(layouts.unit_counts, sheet, [0])
            if told or _spread_like_counts(sheet, 0)
            else None
        )
    return (
        partial(layouts.unit_counts, sheet, [len(sheet.columns) - 1])
        if told and len(sheet.columns) <= 2
        else None
    )


def _two_sources(sheet: Sheet) -> list[int]:
    candidates = sheet.with_role("list", "occasion")
    return [
        i for i in candidates if pc.count_distinct(sheet.without_total().columns[i]).as_py() == 2
    ]


def _is_bare_identifiers(sheet: Sheet) -> bool:
    """Text or codes, the first of which is no unknown heading that would count as a unit."""
    cells = _sample(sheet, 0)
    if sheet.header or not cells or _mostly(sheet, 0, re.compile("[01]+").fullmatch):
        return False
    has_codes = any(re.fullmatch(r"0\d+", cell) for cell in cells)
    return (has_codes or not _mostly(sheet, 0, is_value)) and leads_its_like(cells)


def log(sheet: Sheet, chosen: list[int], told: bool) -> Reader:
    named = chosen or sheet.with_role("id")
    if not named and len(sheet.columns) == 1 and (told or _is_bare_identifiers(sheet)):
        named = [0]
    if len(named) != 1:
        return None
    if not told:
        if chosen and _mostly(sheet, chosen[0], is_value) and chosen != sheet.with_role("id")[:1]:
            return None
        has_tally = sheet.with_role("times", "count", "units", "history")
        alone = len(sheet.columns) == 1
        if not chosen and (
            has_tally or _two_sources(sheet) or not (alone or _has_repeats(sheet, named[0]))
        ):
            return None
    return partial(layouts.sighting_log, sheet, named[0])


def histories(sheet: Sheet, chosen: list[int], told: bool) -> Reader:
    tallies = sheet.with_role("count", "units")
    count = tallies[0] if len(tallies) == 1 else None
    free = chosen or [
        i for i in range(len(sheet.columns)) if i not in tallies + sheet.with_role("id", "times")
    ]
    strings = [i for i in free if _mostly(sheet, i, re.compile("[01]{2,}").fullmatch)]
    strings = [i for i in strings if told or any(cell[0] == "0" for cell in _sample(sheet, i))]
    occasions = [i for i in sheet.with_role("history") if i in free] or strings
    if len(occasions) != 1:
        occasions = [i for i in free if _mostly(sheet, i, _BINARY.fullmatch)]
        if sheet.header is None and told and len(occasions) == len(free) and len(free) > 2:
            occasions = occasions[: len(free) - (max(_values(sheet, free[-1])) > 1)]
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
        if i not in occasions and _mostly(sheet, i, lambda x: is_value(x.rstrip(";")))
    ]
    if count is None and rest == [free[-1]] and (sheet.header is None or chosen):
        count = rest.pop()
    if count in occasions or len(tallies) > 1 or (count is None and rest):
        return None
    if not told and sheet.with_role("times") and len(occasions) > 1:
        return None
    return partial(layouts.histories, sheet, occasions, count)


def lists(sheet: Sheet, chosen: list[int], told: bool) -> Reader:
    identifiers, sources = sheet.with_role("id"), _two_sources(sheet)
    if len(identifiers) == len(sources) == 1 and not chosen:
        if (
            told
            or sources == sheet.with_role("list")
            or not _repeats_within(sheet, identifiers[0], sources[0])
        ):
            return partial(layouts.stacked_lists, sheet, identifiers[0], sources[0])
        return None
    sides = sorted(sheet.with_role("side"), key=lambda i: vocabulary.key(sheet.names[i]))
    pair = chosen or sides or list(range(len(sheet.columns)))
    if len(pair) != 2:
        return None
    if not told:
        if all(_mostly(sheet, i, _BINARY.fullmatch) for i in pair):
            return None
        is_named = sorted(pair) == sheet.with_role("side", "two-sample")
        is_text = not any(_mostly(sheet, i, lambda x: is_value(x) and x[0] != "0") for i in pair)
        overlap = pc.any(
            pc.is_in(*(sheet.columns[i].filter(pc.not_equal(sheet.columns[i], "")) for i in pair))
        ).as_py()
        if not (
            is_named or (is_text and overlap and not any(_has_repeats(sheet, i) for i in pair))
        ):
            return None
    return partial(layouts.two_lists, sheet, *pair)


def _repeats_within(sheet: Sheet, identifier: int, source: int) -> bool:
    joined = pc.binary_join_element_wise(sheet.columns[identifier], sheet.columns[source], "\n")
    return pc.count_distinct(joined).as_py() < len(sheet)


RECOGNISERS = {
    "frequencies": frequencies,
    "counts": counts,
    "log": log,
    "histories": histories,
    "lists": lists,
}
