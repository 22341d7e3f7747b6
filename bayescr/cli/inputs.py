"""From SOURCE and its options to data."""

from dataclasses import dataclass
from typing import Any

import bayescr as cr
from bayescr import datasets, registry
from bayescr.cli.options import numbers, take
from bayescr.errors import InputError
from bayescr.intake import OpenTable, opened, read
from bayescr.priors import NegativeBinomial, UniformUpTo
from bayescr.reading.offers import Dropping
from bayescr.reading.sheet import Sheet
from bayescr.records.survey import SurveyData, labelled_like

FILE_FORMAT = ("sheet", "encoding", "decimal", "header", "header_row", "delimiter")
_READING = ("layout", "column", "second_list", "drop_zeros", "drop_untagged", *FILE_FORMAT)


@dataclass(frozen=True)
class Input:
    data: SurveyData | OpenTable  # with a formula, the data are a table still
    sheet: Sheet | None = None


def _from_source(source: str, reading: dict[str, Any], as_table: bool) -> Input:
    is_bundled = datasets.is_bundled(source)
    table = datasets.load(source) if is_bundled else source
    if isinstance(table, SurveyData):
        if as_table or any(reading.values()) or reading["header"] is False:
            raise InputError(
                f"{source} is bundled and has no columns; leave out the options for files."
            )
        return Input(table)
    sheet = opened(table, reading["column"], **{name: reading[name] for name in FILE_FORMAT})
    if is_bundled:
        sheet = sheet.noting(f"{datasets.describe(source)}.")
    if not as_table:
        return Input(read(sheet, **reading), sheet)
    if reading["layout"] or reading["column"] or reading["second_list"]:
        raise InputError("--formula names its own columns; leave out --layout and --column.")
    return Input(OpenTable(sheet, Dropping(reading["drop_zeros"])), sheet)


def input_from(arguments: dict[str, Any]) -> Input:
    """Takes its options out of `arguments`."""
    source, listed, samples = take(arguments, "source", "frequencies", "two_sample").values()
    flags = take(arguments, "censored", "with_replacement")
    reading = take(arguments, *_READING)
    as_table = arguments.get("formula") is not None
    if sum(each is not None for each in (source, listed, samples)) != 1:
        raise InputError(
            "Give one source of data: a file, -, a name from `bayescr datasets`, "
            "--frequencies or --two-sample."
        )
    sheet = None
    if source is not None:
        found = _from_source(source, reading, as_table)
        data, sheet = found.data, found.sheet
    elif as_table:
        raise InputError("--formula needs a file with one row per unit.")
    elif listed is not None:
        data = cr.Frequencies(
            numbers(listed.removesuffix("+"), "--frequencies"), censored=listed.endswith("+")
        )
    else:
        counts: list[Any] = numbers(samples, "--two-sample", 3)
        data = cr.TwoSample(*counts, replacement=flags["with_replacement"])
    for flag in (name for name, wanted in flags.items() if wanted):
        change = None if isinstance(data, OpenTable) else registry.get(data.design).flags.get(flag)
        if change is None or isinstance(data, OpenTable):
            raise InputError(f"--{flag.replace('_', '-')} does not apply to this kind of data.")
        data = labelled_like(change(data), data)
    return Input(data, sheet)


def priors_from(arguments: dict[str, Any]) -> dict[str, Any]:
    given: list[tuple[str, Any]] = []
    for text in arguments.pop("prior"):
        name, equals, prior = text.partition("=")
        if not equals:
            raise InputError(f"Write --prior as 'shape=LogNormal(0, 2)', not {text!r}.")
        given.append((name.strip(), prior))
    if (bound := arguments.pop("max_n", None)) is not None:
        given.append(("N", UniformUpTo(bound)))
    if (expert := arguments.pop("expert_n", None)) is not None:
        given.append(("N", NegativeBinomial(*numbers(expert, "--expert-n", 2))))
    if len(dict(given)) < len(given):
        raise InputError("Two priors were given for the same parameter. Keep one.")
    return dict(given)
