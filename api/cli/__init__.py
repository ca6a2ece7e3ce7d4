"""The `hddmech` command. It imports only the command that is run, so help and health checks are quick."""

import importlib
import sys
from collections.abc import Callable, Collection
from dataclasses import dataclass

import typer

from api.cli.terminal import CommandFailed, complain, tolerate_any_locale
from workers.store.errors import StoreMisconfigured
from workers.supervision.errors import CannotStart

_FOR_OPERATORS = "For operators"


@dataclass(frozen=True)
class Command:
    name: str
    module: str
    """In this package. The function has the command's name, and its docstring is the command's help."""
    summary: str
    """The line in the list of commands."""
    panel: str | None = None

    def load(self) -> Callable[..., None]:
        module = importlib.import_module(f"{__name__}.{self.module}")
        return getattr(module, self.name.replace("-", "_"))


COMMANDS = (
    Command("serve", "serving", "Run the whole service."),
    Command("run", "running", "Submit a request and wait for its result."),
    Command("example", "running", "Print a request to start from."),
    Command("demo", "running", "Run some examples and save their reports."),
    Command("api", "serving", "Run only the API.", _FOR_OPERATORS),
    Command("worker", "serving", "Run only workers.", _FOR_OPERATORS),
    Command("health", "checking", "Check the API or a worker.", _FOR_OPERATORS),
    Command("warm-up", "serving", "Compile the solvers now.", _FOR_OPERATORS),
    Command("backup", "storing", "Save all jobs and datasets to a file.", _FOR_OPERATORS),
    Command("restore", "storing", "Load a backup.", _FOR_OPERATORS),
    Command("datasets", "storing", "List the stored datasets.", _FOR_OPERATORS),
    Command("free-space", "storing", "Remove old jobs and datasets now.", _FOR_OPERATORS),
    Command("check-storage", "storing", "Check that no stored data is missing.", _FOR_OPERATORS),
)


def build_app(only: Collection[str] | None = None) -> typer.Typer:
    """The command line. With `only`, the other commands are listed but not imported."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_top)
    for command in COMMANDS:
        function = command.load() if only is None or command.name in only else lambda: None
        app.command(command.name, short_help=command.summary, rich_help_panel=command.panel)(function)
    return app


def main() -> None:
    tolerate_any_locale()
    # No option before the command takes a value, so the first other word is the command.
    words = [argument for argument in sys.argv[1:] if not argument.startswith("-")]
    try:
        build_app(only=words[:1])(prog_name="hddmech")
    except (CannotStart, CommandFailed, StoreMisconfigured) as failure:
        complain(str(failure))
        sys.exit(failure.exit_code if isinstance(failure, CommandFailed) else 1)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("hddmech"))
        raise typer.Exit


def _top(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Print the version."),
) -> None:
    """The mechanics of hard disk drives, as a REST service."""
