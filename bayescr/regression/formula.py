"""From a table and a formula to a checked `Register`."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from bayescr.errors import InputError, one_of
from bayescr.lazy import formulaic, pd
from bayescr.reading import vocabulary
from bayescr.reading.offers import Dropping, Evidence, Formula, Offer, Request
from bayescr.reading.sheet import Sheet
from bayescr.records.arrays import Array
from bayescr.records.limits import LARGEST_COUNT, MOST_UNITS, ZERO_ROW
from bayescr.records.survey import labelled
from bayescr.regression.data import Register

MOST_TERMS = 200
MOST_STRATA = 1000
_NAME = r"`[^`]+`|[^\W\d][\w.]*"
_NOT_COLUMNS = {"np", "True", "False", "None", "contr", "and", "or", "not", "in"}


@dataclass(frozen=True)
class _Parts:
    response: str
    fixed: str
    offsets: list[str]
    group: str | None


def _summands(text: str) -> list[str]:
    """Split at the plus signs that lie outside brackets and quotes."""
    terms, depth = [""], 0
    for token in re.findall(r"`[^`]*`|'[^']*'|\"[^\"]*\"|.", text, re.DOTALL):
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if token == "+" and depth == 0:
            terms.append("")
        else:
            terms[-1] += token
    return [term.strip() for term in terms]


def _split(formula: str) -> _Parts:
    sides = formula.split("~") if isinstance(formula, str) else []
    if len(sides) != 2 or not all(side.strip() for side in sides):
        raise InputError(f"Write the formula as 'count ~ age + region', not {formula!r}.")
    fixed, offsets, groups = [], [], []
    for term in _summands(sides[1]):
        if match := re.fullmatch(r"offset\((.+)\)", term):
            offsets.append(match[1])
        elif match := re.fullmatch(rf"\(\s*1\s*\|\s*({_NAME})\s*\)", term):
            groups.append(match[1].strip("`"))
        elif "|" in term or term == ".":
            raise InputError(
                f"The term {term!r} is not supported. Name columns; pool with (1 | column)."
            )
        else:
            fixed.append(term)
    if len(groups) > 1:
        raise InputError("Partial pooling takes one grouping column; make the others plain terms.")
    return _Parts(
        sides[0].strip().strip("`"), " + ".join(fixed) or "1", offsets, (groups or [None])[0]
    )


def _columns_in(expression: str, known: Sequence[str]) -> list[str]:
    """Every name that is not a function, a keyword argument or text."""
    bare = re.sub(r"(`[^`]*`)|'[^']*'|\"[^\"]*\"", lambda match: match[1] or "", expression)
    names = []
    for match in re.finditer(rf"(?<![\w.])({_NAME})(\s*(?:\(|=(?!=)))?", bare):
        name = match[1].strip("`")
        if not match[2] and (name in known or name.split(".")[0] not in _NOT_COLUMNS):
            names.append(one_of(name, known, "column"))
    return names


def _evaluate(expression: str, rows: pd.DataFrame) -> pd.DataFrame:
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            matrix = formulaic.model_matrix(
                formulaic.Formula(expression), rows, context={}, na_action="ignore"
            )
        matrix = pd.DataFrame(matrix).astype(float)
    except (formulaic.errors.FormulaicError, SyntaxError, TypeError, ValueError) as error:
        raise InputError(f"Cannot evaluate {expression!r}: {str(error).splitlines()[0]}") from None
    for name in matrix.columns[~np.isfinite(matrix).all()]:
        raise InputError(f"The term {name} is not finite for some units; is it the log of 0?")
    return matrix


def _refuse_collinear(terms: pd.DataFrame) -> None:
    centred = (terms - terms.mean()).to_numpy()
    norms = np.linalg.norm(centred, axis=0)
    for name in terms.columns[norms <= 1e-12 * np.linalg.norm(terms, axis=0)]:
        raise InputError(f"The term {name} is the same for every unit. Remove it from the formula.")
    triangle = np.asarray(np.linalg.qr(centred / norms, mode="r"))
    for index, name in enumerate(terms.columns):
        if index >= len(triangle) or abs(triangle[index, index]) < 1e-7:
            mix = np.linalg.lstsq(triangle[:index, :index], triangle[:index, index], rcond=None)[0]
            others = ", ".join(terms.columns[:index][np.abs(mix) > 1e-6])
            raise InputError(f"The terms are collinear: {name} follows from {others}. Remove one.")


def _terms(expression: str, rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    for name in columns:
        if not pd.api.types.is_numeric_dtype(rows[name]) and rows[name].nunique() > MOST_TERMS:
            raise InputError(
                f"The column {name!r} has {rows[name].nunique():,} levels, above the limit of "
                f"{MOST_TERMS} terms. Pool them with (1 | {name})."
            )
    terms = _evaluate(expression, rows)
    if "Intercept" not in terms:
        raise InputError("The model needs its intercept; remove the 0 or -1 from the formula.")
    terms = terms.drop(columns="Intercept")
    if terms.shape[1] > MOST_TERMS:
        raise InputError(f"The formula makes {terms.shape[1]:,} terms; the limit is {MOST_TERMS}.")
    if terms.shape[1]:
        _refuse_collinear(terms)
    return terms


def _levels(rows: pd.DataFrame, names: Sequence[str], most: int) -> tuple[list[str], Array]:
    if not names:
        return [], np.zeros(len(rows), dtype=int)
    grouped = rows.groupby(list(names), observed=True)
    if grouped.ngroups > most:
        raise InputError(
            f"{', '.join(names)} has {grouped.ngroups:,} levels; the limit is {most:,}."
        )
    keys = grouped.size().index.to_frame().itertuples(index=False)
    labels = [
        ", ".join(f"{x:.12g}" if isinstance(x, float) else str(x) for x in key) for key in keys
    ]
    return labels, grouped.ngroup().to_numpy()


def _levels_lacking(rows: pd.DataFrame, names: list[str], wanted: Array) -> list[str]:
    lacking = []
    for name in names:
        if not pd.api.types.is_numeric_dtype(rows[name]) or rows[name].nunique() == 2:
            has = pd.Series(wanted).groupby(rows[name], observed=True).any()
            lacking += [f"{name} = {level}" for level in has.index[~has]]
    return lacking


def _collapse(
    sheet: Sheet, response: str, weights: str | None, used: dict[str, bool]
) -> tuple[pd.DataFrame, Array, Array]:
    """Distinct rows of the `used` columns (True: keep as labels), their counts and their units."""
    times = sheet.whole_numbers(response, most=LARGEST_COUNT)
    units = sheet.whole_numbers(weights, most=MOST_UNITS) if weights else np.ones(len(times))
    if (zero := (times == 0) & (units > 0)).any():
        raise InputError(f"{sheet.place(zero.argmax(), response)}: the count is 0. {ZERO_ROW}")
    if not units.any():
        raise InputError(f"{sheet.name} has no units.")
    frame = pd.DataFrame({i: sheet.covariate(*each) for i, each in enumerate(used.items())})
    frame["times"], frame["units"] = times, units
    keys = [*range(len(used)), "times"]
    rows = frame[units > 0].groupby(keys, observed=True, as_index=False)["units"].sum()
    covariates = rows[keys[:-1]].set_axis(list(used), axis=1)
    for name in covariates.select_dtypes("category"):
        covariates[name] = covariates[name].cat.remove_unused_categories()
    return covariates, rows["times"].to_numpy(), rows["units"].to_numpy()


def offers(request: Request) -> Iterator[Offer]:
    if formula := request.formula:
        used = {vocabulary.key(name.strip("`")) for name in re.findall(_NAME, formula.text)}
        tallies = {
            vocabulary.key(x or "") for x in (_split(formula.text).response, formula.weights)
        }
        parts = {
            column: "count" if key in tallies else "covariate" if key in used else "ignored"
            for column in request.columns
            if (key := vocabulary.key(column.heading))
        }
        yield Offer("units", Evidence.NAMED, parts, partial(register_from, request.sheet, formula))


def _without_zeros(sheet: Sheet, response: str, weights: str | None) -> Sheet:
    seen = sheet.whole_numbers(response, most=LARGEST_COUNT) > 0
    units = sheet.whole_numbers(weights, most=MOST_UNITS)[~seen].sum() if weights else np.sum(~seen)
    return sheet.take(seen).noting(f"Units that were never seen ({units:,.0f}) were left out.")


def register_from(table: Sheet, given: Formula, dropping: Dropping) -> Register:
    formula, weights, by = given.text, given.weights, given.by
    parts, sheet = _split(formula), table.without_total()
    strata = list(dict.fromkeys([by] if isinstance(by, str) else by or []))
    mentioned = [name.strip("`") for name in re.findall(_NAME, formula)]
    sheet = sheet.spelled_as([*mentioned, parts.response, *strata, weights or ""])
    known = sheet.names
    grouping = [parts.group] if parts.group else []
    for name in (parts.response, *grouping, *strata, *([weights] if weights else [])):
        one_of(name, known, "column")
    if dropping.zeros:
        sheet = _without_zeros(sheet, parts.response, weights)
    fixed = _columns_in(parts.fixed, known)
    if parts.response in fixed or parts.group in fixed:
        twice = parts.response if parts.response in fixed else parts.group
        raise InputError(f"The column {twice!r} stands twice in the formula. Keep one of the two.")
    in_offsets = [name for offset in parts.offsets for name in _columns_in(offset, known)]
    declared = {name.strip("`") for name in re.findall(rf"\bC\(\s*({_NAME})\s*[,)]", parts.fixed)}
    used = dict.fromkeys(grouping + strata, True)
    used |= {name: name in declared for name in fixed + in_offsets}
    rows, times, units = _collapse(sheet, parts.response, weights, used)
    terms = _terms(parts.fixed, rows, fixed)
    offset = np.zeros(len(rows))
    for expression in parts.offsets:
        values = _evaluate(f"0 + I({expression})", rows)
        if values.shape[1] != 1:
            raise InputError(f"The offset {expression!r} must be a number for each unit.")
        offset += values.to_numpy()[:, 0]
    if np.ptp(offset) > 30:
        raise InputError("The offset is too wide for a log scale; write offset(log(exposure)).")
    register = Register(
        formula.strip(),
        times,
        units,
        terms.to_numpy(),
        list(terms.columns),
        offset,
        parts.group,
        *_levels(rows, grouping, MOST_STRATA),
        *_levels(rows, strata, MOST_STRATA),
        _levels_lacking(rows, list(dict.fromkeys(fixed)), times > 1),
        _levels_lacking(rows, list(dict.fromkeys(fixed)), times == 2),
    )
    layout = "one row per unit" if weights is None else "weighted rows"
    return labelled(register, layout, *sheet.notes, files=sheet.files)
