"""What the command line prints. Users' text is never read as markup or as terminal codes."""

import enum
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

ShowProgress = Callable[[float, str], None]

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_out = Console(markup=False, highlight=False, emoji=False)
_err = Console(markup=False, highlight=False, emoji=False, stderr=True)


class Exit(enum.IntEnum):
    FAILED = 1
    REFUSED = 2
    UNREACHABLE = 3
    INTERRUPTED = 130


class CommandFailed(Exception):
    def __init__(self, message: str, exit_code: Exit = Exit.FAILED) -> None:
        super().__init__(message)
        self.exit_code = exit_code


def tell(message: str) -> None:
    """A remark, on standard error, which leaves standard output to the result."""
    _err.print(_plain(message), soft_wrap=True)


def complain(message: str) -> None:
    _err.print(_plain(message), style="red", soft_wrap=True)


def show_answer(job: dict[str, Any]) -> None:
    from api.reports import summarize  # the other commands start faster without it

    _out.print(f"{job['analysis']} succeeded (job {job['id']})", style="bold", soft_wrap=True)
    rows = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
    rows.add_column(overflow="fold")
    rows.add_column(overflow="fold")
    for label, value in summarize(job):
        rows.add_row(_plain(label), _plain(value))
    _out.print(rows)
    for warning in job["result"]["warnings"]:
        _out.print(
            _plain(f"Warning ({warning['code']}): {warning['detail']}"), style="yellow", soft_wrap=True
        )


@contextmanager
def progress_bar(title: str) -> Iterator[ShowProgress]:
    """A bar on a terminal; elsewhere, a line for each tenth."""
    if not _err.is_terminal:
        yield _progress_lines(title)
        return
    message = TextColumn("{task.fields[message]}", markup=False)
    columns = (
        TextColumn(title, markup=False),
        BarColumn(20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        message,
    )
    with Progress(*columns, console=_err, transient=True) as bar:
        task = bar.add_task(title, total=1.0, message="")
        yield lambda fraction, text: bar.update(task, completed=fraction, message=_plain(text))


def _progress_lines(title: str) -> ShowProgress:
    shown = -1

    def show(fraction: float, message: str) -> None:
        nonlocal shown
        if int(fraction * 10) != shown:
            shown = int(fraction * 10)
            tell(f"{title} {fraction:4.0%} {message}")

    return show


def _plain(text: str) -> str:
    return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)
