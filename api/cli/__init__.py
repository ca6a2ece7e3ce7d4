"""The `hddmech` command."""

import sys

import typer

from api.cli import running, serving
from api.cli.terminal import CommandFailed, complain
from workers.store.record import SOLVER_VERSION
from workers.supervision.embedded import CannotStart

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for _command in (serving.serve, running.run, running.example, running.demo, serving.api, serving.worker):
    app.command()(_command)
app.command(rich_help_panel="For deployments")(serving.health)
app.command(rich_help_panel="For deployments")(serving.warm_up)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(SOLVER_VERSION)
        raise typer.Exit


@app.callback()
def _top(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Print the version."),
) -> None:
    """The mechanics of hard disk drives, as a REST service."""


def main() -> None:
    try:
        app(prog_name="hddmech")
    except (CannotStart, CommandFailed) as failure:
        complain(str(failure))
        sys.exit(failure.exit_code if isinstance(failure, CommandFailed) else 1)
