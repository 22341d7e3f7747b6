"""`read`: from whatever the user has to validated data."""

from collections.abc import Mapping, Sequence
from typing import Any

from bayescr.counts.data import Frequencies
from bayescr.errors import InputError, one_of
from bayescr.io import layouts
from bayescr.io.recognition import RECOGNISERS
from bayescr.io.sheet import Sheet
from bayescr.io.sources import open_sheet
from bayescr.survey import SurveyData
from bayescr.tracks import sheets as track_sheets

LAYOUTS = (*RECOGNISERS, *track_sheets.LAYOUTS)
_NEEDS = {
    "frequencies": "times seen, then units",
    "counts": "each unit's count",
    "log": "the identifier, one row a sighting",
    "histories": "the 0/1 occasions or the history strings, then any count",
    "lists": "two columns of identifiers",
}


def _ask(sheet: Sheet, candidates: Sequence[str]) -> InputError:
    options = "; ".join(f"{name} ({_NEEDS[name]})" for name in candidates)
    columns = ", ".join(sheet.names[:20]) + ", ..." * (len(sheet.names) > 20)
    return InputError(
        f"Cannot tell how to read {sheet.name}. Choose with --layout, and --column if needed: "
        f"{options}. Its columns are: {columns}."
    )


def _identifier_column(sheet: Sheet, columns: Sequence[str]) -> int:
    found = [*map(sheet.index, columns)] or sheet.with_role("id") or range(len(sheet.columns))
    if len(found) != 1:
        raise InputError(
            f"Name the identifiers of {sheet.name} with --column: {', '.join(sheet.names)}."
        )
    return found[0]


def read(
    source: Any,
    *,
    layout: str | None = None,
    column: str | Sequence[str] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    second_list: Any = None,
    area_ha: float | None = None,
) -> SurveyData:
    """Read a CSV, TSV, text or xlsx file, ``"-"`` (standard input), a data frame or an array.

    The result's `source` and `notes` say how it was read. Where two readings are plausible it
    raises `InputError` and asks.

    Parameters
    ----------
    layout
        ``frequencies``, ``counts``, ``log``, ``histories``, ``lists``, ``plots``, ``traces``
        or ``collars``.
    column
        The column or columns to use, by heading or by number from 1.
    sheet, encoding, decimal, header
        For a file that does not make these plain.
    second_list
        A second file of identifiers, to match with the first.
    area_ha
        The area that a sheet of plots was drawn from.
    """
    if isinstance(source, Mapping) and not any(
        hasattr(each, "__len__") for each in source.values()
    ):
        return Frequencies(source)
    columns = [str(each) for each in ([column] if isinstance(column, str | int) else column or [])]
    how: dict[str, Any] = {
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
        "header": header,
    }
    if header is None and any(not each.isdecimal() for each in columns):
        how["header"] = True
    table = open_sheet(source, **how)
    if second_list is not None:
        other = open_sheet(second_list, **how)
        return layouts.two_files(
            table, _identifier_column(table, columns), other, _identifier_column(other, columns)
        )
    if layout is None and not columns:
        if len(table.with_role("two-sample")) == 3 and len(table) == 1:
            return layouts.two_sample_totals(table)
        layout = track_sheets.recognise(table)
    if layout is not None and one_of(layout, LAYOUTS, "layout") in track_sheets.LAYOUTS:
        field_sheet: dict[str, Any] = {layout: table}
        return track_sheets.read_survey(area_ha=area_ha, **field_sheet)
    chosen = [table.index(each) for each in columns]
    candidates = [layout] if layout else list(RECOGNISERS)
    readers = {name: RECOGNISERS[name](table, chosen, layout is not None) for name in candidates}
    plausible = {name: reader for name, reader in readers.items() if reader}
    if len(plausible) != 1:
        raise _ask(table, list(plausible) or candidates)
    return plausible.popitem()[1]()
