"""A job on the terminal: its progress, then its answer."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from api.cli.terminal import output, printable, remarks, tell

ShowProgress = Callable[[float, str], None]


def show_answer(job: dict[str, Any]) -> None:
    from api.reports import summarize  # `example` and `--json` start faster without it

    output.print(f"{job['analysis']} succeeded (job {job['id']})", style="bold", soft_wrap=True)
    rows = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
    rows.add_column(overflow="fold")
    rows.add_column(overflow="fold")
    for label, value in summarize(job):
        rows.add_row(printable(label), printable(value))
    output.print(rows)
    for warning in job["result"]["warnings"]:
        line = f"Warning ({warning['code']}): {warning['detail']}"
        output.print(printable(line), style="yellow", soft_wrap=True)


@contextmanager
def progress_bar(title: str) -> Iterator[ShowProgress]:
    """A bar on a terminal; elsewhere, a line for each tenth."""
    if not remarks.is_terminal:
        yield _progress_lines(title)
        return
    columns = (
        TextColumn(title, markup=False),
        BarColumn(20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[message]}", markup=False),
    )
    with Progress(*columns, console=remarks, transient=True) as bar:
        task = bar.add_task(title, total=1.0, message="")
        yield lambda fraction, text: bar.update(task, completed=fraction, message=printable(text))


def _progress_lines(title: str) -> ShowProgress:
    shown = -1

    def show(fraction: float, message: str) -> None:
        nonlocal shown
        if int(fraction * 10) != shown:
            shown = int(fraction * 10)
            tell(f"{title} {fraction:4.0%} {message}")

    return show
