"""The commands that check, simulate and plan."""

from typing import Any

import click

import bayescr as cr
from bayescr.cli import options
from bayescr.cli.outputs import Outputs
from bayescr.errors import InputError

_table_outputs = options.together(
    options.seed, options.as_json, options.csv, options.plot, options.overwrite
)


@click.command()
@click.argument("suite", type=click.Choice(["tracks", "calibration"]), default="tracks")
@click.option("--models", metavar="A,B", help="The models to calibrate.  [default: all]")
@click.option("--replicates", default=200, show_default=True, help="Simulated data sets.")
@options.together(options.engine("exact"), _table_outputs)
def check(**arguments: Any) -> None:
    """Hold the models against simulation. Exits with 1 if a check fails.

    tracks (the default, seconds) checks the snow-track likelihood. calibration (minutes) is
    simulation-based calibration of every PyMC model through NUTS.
    """
    outputs = Outputs.checked(arguments)
    arguments["models"] = options.names(arguments["models"])
    checks = cr.check(**arguments)
    outputs.deliver(checks)
    if not checks.passed:
        raise click.exceptions.Exit(1)


@click.command()
@click.argument("design", required=False)
@click.option(
    "--population", multiple=True, help="Such as 'ztnb(mu=1|3, shape=2)'; repeat for more."
)
@click.option("--size", "--sizes", metavar="250,1000", help="The true population sizes.")
@click.option(
    "--estimators",
    metavar="A,B",
    help="Classical methods, average, bayes-FAMILY or module:function.",
)
@click.option("--replicates", type=int, help="[default: 1000, or the design's own]")
@click.option("--workers", type=int, help="Processes.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--checkpoint", metavar="F.json", help="Record progress here, and resume from it.")
@click.option(
    "--interval", type=click.Choice(["lognormal", "wald"]), default="lognormal", show_default=True
)
@options.together(options.ci_prob, _table_outputs)
def study(
    design: str | None, population: tuple[str, ...], size: str | None, **arguments: Any
) -> None:
    """Estimators' bias, error and coverage on simulated populations.

    DESIGN is a TOML file or a preset: wongprachan, yamsuan, mingoti or heterogeneous.
    """
    if (design is None) == (not population):
        raise InputError("Give a preset or a TOML file, or else --population and --size.")
    outputs = Outputs.checked(arguments, [design] if design else [])
    sizes: Any = None if size is None else options.numbers(size, "--size")
    arguments["estimators"] = options.names(arguments["estimators"])
    outputs.deliver(cr.run_study(design or list(population), sizes, **arguments))


@click.command()
@click.argument("size", type=int, metavar="GUESSED_N")
@click.option(
    "--precision", default="25%", show_default=True, help="How close the estimate should be to N."
)
@click.option("--marked", type=int, help="The first sample's size, if it is fixed.")
@click.option("--caught", type=int, help="With --marked: only show what this design delivers.")
@options.together(options.ci_prob, options.as_json)
def plan(
    size: int, precision: str, marked: int | None, caught: int | None, ci_prob: float, as_json: bool
) -> None:
    """Sample sizes for a two-sample study, and each estimator's exact accuracy."""
    from bayescr.report.study_tables import plan_text
    from bayescr.results import strict_json

    share = options.share(precision, "--precision")
    designs = []
    if caught is None:
        designs = cr.plan(size, share, marked=marked, ci_prob=ci_prob).to_dict("records")
        marked, caught = designs[0]["marked"], designs[0]["caught"]
    if marked is None or caught is None:
        raise InputError("--caught goes with --marked.")
    estimators = cr.performance(size, marked, caught, ci_prob=ci_prob).to_dict("records")
    performance = {"marked": marked, "caught": caught, "estimators": estimators}
    result = {
        "size": size,
        "precision": share,
        "ci_prob": ci_prob,
        "designs": designs,
        "performance": performance,
    }
    click.echo(strict_json(result) if as_json else plan_text(result))
