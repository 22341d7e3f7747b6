"""Reading Schnabel totals and removal passes."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from bayescr.catches.data import Removals, Schnabel
from bayescr.errors import InputError
from bayescr.lazy import pa
from bayescr.reading.columns import Profile
from bayescr.reading.offers import Dropping, Evidence, Offer, Request, from_sheet
from bayescr.reading.sheet import with_cells
from bayescr.reading.vocabulary import MISSING

LAYOUTS = {
    "schnabel": "units caught, recaptured and returned on each occasion",
    "removals": "the catch of each pass, then any effort",
}


def _schnabel(columns: Sequence[Profile], _: Dropping) -> Schnabel:
    sheet, recaptures = columns[0].sheet, columns[1].index
    first, *rest = sheet.cells(recaptures)
    if first.lower() in MISSING:  # nothing is marked before the first occasion
        sheet = with_cells(sheet, recaptures, pa.array(["0", *rest]))
    caught, recaptured, *returned = (sheet.whole_numbers(x.index).astype(int) for x in columns)
    if (over := recaptured > caught).any():
        place = sheet.place(int(over.argmax()), recaptures)
        raise InputError(f"{place}: more units were recaptured than caught.")
    totals = (caught, recaptured, returned[0] if returned else caught)
    return from_sheet(Schnabel(*(tuple(x.tolist()) for x in totals)), "Schnabel totals", sheet)


def _removals(columns: Sequence[Profile], _: Dropping) -> Removals:
    sheet = columns[0].sheet
    catch = sheet.whole_numbers(columns[0].index).astype(int)
    effort = sheet.positive_numbers(columns[1].index) if columns[1:] else np.ones(len(catch))
    data = Removals(tuple(catch.tolist()), tuple(effort.tolist()))
    return from_sheet(data, "removal passes", sheet)


def _first(request: Request, *roles: str) -> list[Profile]:
    return [each for each in request.with_role(*roles) if each.is_number][:1]


def offers(request: Request) -> Iterator[Offer]:
    if len(request.sheet) < 2 or (request.chosen and request.layout is None):
        return
    caught, recaptured = _first(request, "caught"), _first(request, "recaptured")
    if request.allows("schnabel"):
        columns = request.chosen or [*caught, *recaptured, *_first(request, "returned")]
        if len(request.chosen) in (2, 3) or (caught and recaptured and not caught[0].is_binary):
            parts = dict.fromkeys(columns, "count")
            yield Offer("schnabel", Evidence.NAMED, parts, partial(_schnabel, columns))
    if request.allows("removals") and not recaptured:
        passes = [each for each in request.with_role("occasion", "date") if not each.repeats]
        effort = _first(request, "effort")
        catch = caught or (_first(request, "count", "units", "abundance") if passes else [])
        if request.layout and not catch:
            catch = [x for x in request.body if x.is_whole and x not in passes + effort][-1:]
        columns = request.chosen or [*catch, *effort]
        if (request.chosen or catch) and not request.with_role("id", "species"):
            is_named = caught and (passes or effort or len(request.body) == 1)
            evidence = Evidence.NAMED if is_named else Evidence.PLAUSIBLE
            parts = dict(zip(columns, ("count", "covariate"), strict=False))
            yield Offer("removals", evidence, parts, partial(_removals, columns))
