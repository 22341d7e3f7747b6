"""The `bayescr` command."""

import sys
from collections.abc import Sequence

import click

import bayescr as cr
from bayescr.cli import analyses, options, simulations
from bayescr.errors import InputError


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(cr.__version__, prog_name="bayescr")
def cli() -> None:
    """How many did we miss? Estimates of a hidden population's size.

    Try: bayescr compare vancouver
    """


def _list(rows: list[dict[str, str]], as_json: bool, lines: Sequence[str]) -> None:
    from bayescr.report.terminal import paragraph
    from bayescr.results import strict_json

    blocks = (
        f"{lines[0].format(**row)}\n{paragraph(lines[1].format(**row), '  ')}" for row in rows
    )
    click.echo(strict_json(rows) if as_json else "\n".join(blocks))


@cli.command()
@options.as_json
def datasets(as_json: bool) -> None:
    """The bundled data sets."""
    rows = [
        {"name": name, "description": cr.datasets.describe(name)} for name in cr.datasets.names()
    ]
    _list(rows, as_json, ("{name}", "{description}"))


@cli.command()
@options.as_json
def models(as_json: bool) -> None:
    """The models, and what each assumes."""
    from bayescr import catalogue

    _list(catalogue.models(), as_json, ("{model} ({data})", "{assumes}"))


for _command in (
    *(analyses.fit, analyses.compare, analyses.classical, analyses.tracks, analyses.report),
    *(simulations.check, simulations.study, simulations.plan),
):
    cli.add_command(_command)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console lacks some characters
    try:
        return cli.main(arguments, "bayescr", standalone_mode=False) or 0
    except InputError as error:
        from bayescr.report.content import printable

        click.echo(f"Error: {printable(error)}", err=True)
        return 2
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        click.echo("Interrupted.", err=True)
        return 130
