"""The `hedgeroute` command."""


def main() -> None:
    """Run the command line."""
    # Each worker process imports this module again, and has no use for Typer and the commands.
    from hedgeroute.app.cli.commands import run

    run()
