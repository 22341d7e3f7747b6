"""From SOURCE and its options to data."""

from typing import Any

import bayescr as cr
from bayescr import datasets, registry
from bayescr.cli.options import numbers, take
from bayescr.errors import InputError
from bayescr.intake import read
from bayescr.priors import NegativeBinomial, UniformUpTo
from bayescr.reading.sources import open_sheet
from bayescr.records.survey import labelled, labelled_like

FILE_FORMAT = ("sheet", "encoding", "decimal", "header")


def _from_source(source: str, reading: dict[str, Any], as_table: bool) -> Any:
    is_bundled = datasets.is_bundled(source)
    table = datasets.load(source) if is_bundled else source
    if is_bundled and hasattr(table, "design"):
        if as_table or any(value not in (None, ()) for value in reading.values()):
            raise InputError(
                f"{source} is bundled and has no columns; leave out the options for files."
            )
        return table

    if not as_table:
        data = read(table, **reading)
        return labelled(data, source, f"{datasets.describe(source)}.") if is_bundled else data
    if reading["layout"] or reading["column"] or reading["second_list"]:
        raise InputError("--formula names its own columns; leave out --layout and --column.")
    sheet = open_sheet(table, **take(reading, *FILE_FORMAT))
    return sheet.noting(f"{datasets.describe(source)}.") if is_bundled else sheet


def data_from(arguments: dict[str, Any]) -> Any:
    """Takes its options out of `arguments`. With a formula, the data are a table still."""

    source, listed, samples = take(arguments, "source", "frequencies", "two_sample").values()
    flags = take(arguments, "censored", "with_replacement")
    reading = take(arguments, "layout", "column", "second_list", *FILE_FORMAT)
    as_table = arguments.get("formula") is not None
    if sum(each is not None for each in (source, listed, samples)) != 1:
        raise InputError(
            "Give one source of data: a file, -, a name from `bayescr datasets`, "
            "--frequencies or --two-sample."
        )
    if source is not None:
        data = _from_source(source, reading, as_table)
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
        change = None if as_table else registry.get(data.design).flags.get(flag)
        if change is None:
            raise InputError(f"--{flag.replace('_', '-')} does not apply to this kind of data.")
        data = labelled_like(change(data), data)
    return data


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
