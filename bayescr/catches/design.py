"""The design of catches. Its tables are read, so that none is taken for repeated counts."""

from dataclasses import asdict
from typing import NoReturn

from bayescr.catches import layouts
from bayescr.catches.data import Removals, Schnabel
from bayescr.contract import Design, Wording
from bayescr.errors import InputError


def _refuse(data: Schnabel | Removals, *_: object) -> NoReturn:
    raise InputError(f"These are {data.source} ({data}), which bayescr reads but cannot analyse.")


DESIGN = Design[Schnabel | Removals](
    name="catches",
    default_model="",
    catalogue=list,
    classical=_refuse,
    fit=_refuse,
    compare=_refuse,
    build_model=_refuse,
    state=asdict,
    restore=lambda saved: (Removals if "catch" in saved else Schnabel)(**saved),
    layouts=layouts.LAYOUTS,
    offers=layouts.offers,
    wording=Wording(model=lambda _: "", classical=""),
)
