"""From SOURCE and its options to data."""

import os
import re
from dataclasses import replace
from typing import Any

from bayescr import datasets
from bayescr.cli.options import numbers, quantity, take
from bayescr.errors import InputError

_FORMAT = ("sheet", "encoding", "decimal", "header")


def _from_source(source: str, reading: dict[str, Any], as_table: bool) -> Any:
    is_bundled = datasets._is_bundled(source)
    table = datasets.load(source) if is_bundled else source
    if is_bundled and hasattr(table, "design"):
        if as_table or any(value not in (None, ()) for value in reading.values()):
            raise InputError(
                f"{source} is bundled and has no columns; leave out the options for files."
            )
        return table
    from bayescr.io.reading import read
    from bayescr.io.sources import open_sheet

    if not as_table:
        data = read(table, **reading)
        return data._from(source, f"{datasets.describe(source)}.") if is_bundled else data
    if reading["layout"] or reading["column"] or reading["second_list"]:
        raise InputError("--formula names its own columns; leave out --layout and --column.")
    sheet = open_sheet(table, **take(reading, *_FORMAT))
    return sheet.noting(f"{datasets.describe(source)}.") if is_bundled else sheet


def data_from(arguments: dict[str, Any]) -> Any:
    """Takes its options out of `arguments`. With a formula, the data are a table still."""
    from bayescr.counts.data import Frequencies
    from bayescr.twosample.data import TwoSample

    source, listed, samples = take(arguments, "source", "frequencies", "two_sample").values()
    censored, replacement = take(arguments, "censored", "with_replacement").values()
    reading = take(arguments, "layout", "column", "second_list", *_FORMAT)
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
        data = Frequencies(
            numbers(listed.removesuffix("+"), "--frequencies"), censored=listed.endswith("+")
        )
    else:
        counts: list[Any] = numbers(samples, "--two-sample", 3)
        data = TwoSample(*counts, replacement=replacement)
    for flag, wanted, kind in (
        ("--censored", censored, Frequencies),
        ("--with-replacement", replacement, TwoSample),
    ):
        if wanted and not isinstance(data, kind):
            raise InputError(f"{flag} does not apply to this kind of data.")
    if not (censored or replacement):
        return data
    changed = data._pooled() if censored else replace(data, replacement=True)
    return changed._from(data.source, *data.notes, files=data._files)


def survey_from(arguments: dict[str, Any]) -> Any:
    """Takes the options of `bayescr tracks` out of `arguments`."""
    from bayescr.io.sources import open_sheet
    from bayescr.tracks.data import Removal
    from bayescr.tracks.sheets import HECTARES, METRES, read_survey

    file_format = take(arguments, *_FORMAT)

    def opened(name: str) -> Any:
        path = arguments.pop(name)
        if path is None:
            return None
        # One workbook often holds every sheet: book.xlsx:traces.
        if (match := re.fullmatch(r"(.+\.xlsx):(.+)", path, re.IGNORECASE)) and not os.path.exists(
            path
        ):
            chosen: dict[str, Any] = file_format | {"sheet": match[2]}
            return open_sheet(match[1], **chosen)
        return open_sheet(path, **file_format)

    def total(suffix: str) -> dict[str, Any]:
        given = {
            "total_length_m": f"total_length{suffix}",
            "total_length_se_m": f"total_length{suffix}_se",
        }
        return {
            key: quantity(arguments.pop(name), f"--{name.replace('_', '-')}", METRES)
            for key, name in given.items()
        }

    plots = take(arguments, "length_unit", "rectangles", "chord_model", "one_night")
    plots["area_ha"] = quantity(arguments.pop("area"), "--area", HECTARES)
    if size := arguments.pop("plot_size"):
        match = re.fullmatch(r"([\d.]+)\s*([a-z]*)\s*[x×]\s*([\d.]+)\s*([a-z]+)", size.lower())
        if not match:
            raise InputError(f"Write --plot-size as 10x2m, not {size!r}.")
        sides = (match[1] + (match[2] or match[4]), match[3] + match[4])
        plots["plot_size_m"] = tuple(quantity(side, "--plot-size", METRES) for side in sides)
    after, later_plots, removed = total("_after"), opened("plots_after"), arguments.pop("removed")
    removal = None
    if removed is not None:
        removal = Removal(
            removed=removed,
            plots=later_plots and read_survey(plots=later_plots, **plots).plots,
            **after,
        )
    elif later_plots or any(each is not None for each in after.values()):
        raise InputError("Tracks after a hunt need the number of animals taken: give --removed.")
    sheets = {name: opened(name) for name in ("plots", "traces", "collars")}
    survey = read_survey(
        **sheets, **plots, **total(""), removal=removal, **take(arguments, "length_biased")
    )
    return survey._from(
        survey.source,
        *survey.notes,
        files=survey._files + (later_plots.files if later_plots else ()),
    )
