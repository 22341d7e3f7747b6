"""The `bayescr` command."""

import sys
from collections.abc import Sequence

import click

import bayescr as cr
from bayescr.cli.commands import COMMANDS
from bayescr.display.text import printable
from bayescr.errors import InputError


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(cr.__version__, prog_name="bayescr")
def cli() -> None:
    """How many did we miss? Estimates of a hidden population's size.

    Try: bayescr compare vancouver
    """


for _command in COMMANDS:
    cli.add_command(_command)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console lacks some characters
    try:
        return cli.main(arguments, "bayescr", standalone_mode=False) or 0
    except InputError as error:
        click.echo(f"Error: {printable(error)}", err=True)
        return 2
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        click.echo("Interrupted.", err=True)
        return 130
