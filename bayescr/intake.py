"""From whatever the user has to validated data, by asking every design what it can read."""

from collections.abc import Mapping, Sequence
from typing import Any

from bayescr import datasets, registry
from bayescr.errors import InputError, one_of
from bayescr.reading.offers import Formula, Request, choose
from bayescr.reading.sources import open_sheet
from bayescr.records.survey import SurveyData


def _read(request: Request) -> SurveyData:
    needs = {name: text for design in registry.every() for name, text in design.layouts.items()}
    if request.layout is not None:
        one_of(request.layout, needs, "layout")
    offers = [offer for design in registry.every() for offer in design.offers(request)]
    return choose(request, offers, needs)


def read(
    source: object,
    *,
    layout: str | None = None,
    column: str | Sequence[str] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    second_list: object = None,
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
        return registry.get("counts").restore({"frequencies": source})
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
    second = None if second_list is None else open_sheet(second_list, **how)
    return _read(Request(table, layout, columns, second, area_ha))


def as_survey(
    data: object,
    formula: str | None = None,
    weights: str | None = None,
    by: str | Sequence[str] | None = None,
) -> SurveyData:
    if isinstance(data, str) and datasets.is_bundled(data):
        data = datasets.load(data)
    if formula is not None:
        return _read(Request(open_sheet(data), formula=Formula(formula, weights, by)))
    if weights is not None or by is not None:
        raise InputError("`weights` and `by` go with a formula, such as 'capture ~ gender'.")
    return data if isinstance(data, SurveyData) else read(data)
