"""The commands that estimate N."""

from functools import partial
from typing import Any

import click

import bayescr as cr
from bayescr.cli import options
from bayescr.cli.inputs import data_from, survey_from
from bayescr.cli.outputs import Outputs
from bayescr.errors import InputError


def _deliver(outputs: Outputs, result: Any) -> None:
    from bayescr.report.terminal import as_text

    outputs.deliver(result, partial(as_text, with_warnings=False))


def _run(analysis: Any, data: Any, arguments: dict[str, Any]) -> None:
    outputs = Outputs.checked(
        arguments, getattr(data, "files", None) or getattr(data, "_files", ())
    )
    if "prior" in arguments:
        arguments["priors"] = options.priors(arguments)
    if "by" in arguments:
        arguments["by"] = arguments["by"] or None
    _deliver(outputs, analysis(data, **arguments))


@click.command()
@click.option("--model", help="See `bayescr models`.  [default: ztnb for counts]")
@options.engine("pymc")
@click.option("--one-inflated", is_flag=True, help="Allow extra units seen exactly once.")
@options.together(
    options.source, options.covariates, options.size_prior, options.sampling, options.outputs
)
def fit(**arguments: Any) -> None:
    """One model's posterior for N, beside the classical estimates.

    SOURCE is a file, - for standard input, or a name from `bayescr datasets`.
    """
    _run(cr.fit, data_from(arguments), arguments)


@click.command()
@click.option("--models", metavar="A,B", help="The families; ztnb=2,ztcmp=1 sets prior weights.")
@options.engine(None)
@options.together(options.source, options.size_prior, options.sampling, options.outputs)
def compare(**arguments: Any) -> None:
    """One interval that allows for not knowing the model, beside every other estimate.

    SOURCE is a file, - for standard input, or a name from `bayescr datasets`.
    """
    if listed := options.names(arguments["models"]):
        pairs = (each.partition("=") for each in listed)
        arguments["models"] = {
            name: options.numbers(weight or "1", "--models")[0] for name, _, weight in pairs
        }
    _run(cr.compare, data_from(arguments), arguments)


@click.command()
@click.option("--methods", metavar="A,B", help="Only these methods.")
@options.together(options.source, options.covariates, options.intervals, options.outputs)
def classical(**arguments: Any) -> None:
    """The classical estimates alone, at once.

    SOURCE is a file, - for standard input, or a name from `bayescr datasets`.
    """
    arguments["methods"] = options.names(arguments["methods"])
    _run(cr.classical, data_from(arguments), arguments)


@click.command()
@click.option(
    "--plots", metavar="FILE", help="Column crossings or length_m; strip if several rows make one."
)
@click.option("--traces", metavar="FILE", help="Columns length_m and k.")
@click.option("--collars", metavar="FILE", help="Column length_m.")
@click.option("--area", metavar="252ha", help="The whole area, in ha, km2, m2 or acres.")
@click.option("--plot-size", metavar="10x2m", help="One rectangle.  [default for crossings: 10x2m]")
@click.option(
    "--rectangles", default=1, show_default=True, help="Rectangles in each row of the plots."
)
@click.option(
    "--chord-model", type=click.Choice(["A", "B", "C", "isotropic"]), default="C", show_default=True
)
@click.option("--one-night", is_flag=True, help="All plots show the same night.")
@click.option("--length-unit", type=click.Choice(["m", "km", "ft"]), help="If no heading gives it.")
@click.option("--length-biased", is_flag=True, help="Longer tracks were likelier to be traced.")
@click.option("--total-length", metavar="85.6km", help="The total track length X, if it is known.")
@click.option("--total-length-se", metavar="9km", help="Its standard error.")
@click.option("--removed", type=int, help="Animals taken by a hunt after the survey.")
@click.option("--plots-after", metavar="FILE", help="Plots after the hunt.")
@click.option("--total-length-after", metavar="40km", help="X after the hunt.")
@click.option("--total-length-after-se", metavar="5km", help="Its standard error.")
@click.option("--classical", "classical_only", is_flag=True, help="Hayashi's estimates alone.")
@click.option("--compare", "across_priors", is_flag=True, help="Average over the priors on K.")
@options.together(options.engine("pymc"), options.file_format, options.sampling, options.outputs)
def tracks(classical_only: bool, across_priors: bool, **arguments: Any) -> None:
    """N from snow-track field sheets. For a workbook, write FILE as book.xlsx:SHEET."""
    survey = survey_from(arguments)
    analysis: Any = cr.compare if across_priors else cr.fit
    if classical_only or not (survey.has_nightly or survey.plots):
        if across_priors or arguments["prior"]:
            raise InputError(
                "The classical estimates have no priors; leave out --compare and --prior."
            )
        options.take(arguments, "engine", "prior", "draws", "chains")
        analysis = cr.classical
    _run(analysis, survey, arguments)


@click.command()
@click.argument("saved", metavar="SAVED.nc")
@click.option("--report", "--output", "-o", metavar="F.html", help="Write the report page.")
@options.together(options.as_json, options.csv, options.plot, options.overwrite)
def report(saved: str, **arguments: Any) -> None:
    """Show a saved result again, or write its report, table or plot."""
    _deliver(Outputs.checked(arguments, [saved]), cr.load(saved))
