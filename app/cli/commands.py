"""The list of commands. Each imports what it needs late, so that --help is quick."""

import io
import sys

import typer

from hedgeroute.app.cli import backtest, evaluate, fit, plan, read, serve, simulate, vroom
from hedgeroute.app.cli.console import say
from hedgeroute.app.errors import RequestError
from hedgeroute.app.version import VERSION

cli = typer.Typer(
    help="Plan routes for the calls still to come.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    serve.serve,
    plan.plan,
    evaluate.evaluate,
    vroom.vroom,
    simulate.simulate,
    read.read,
    fit.fit,
    backtest.backtest,
):
    cli.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(VERSION)
        raise typer.Exit


@cli.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_print_version, is_eager=True),
) -> None:
    pass


def run() -> None:
    """Run the command line. A refusal becomes its messages, and exit status 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # names may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        cli()
    except RequestError as error:
        for fault in error.errors:
            say(f"Error: {fault['message']}")
        sys.exit(1)
