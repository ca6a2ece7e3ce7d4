"""What the trace formats share: turning samples into columns."""

from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np

from api.readers.cells.cell import LARGEST_NUMBER
from api.readers.cells.collector import Collector
from api.readers.errors import UnreadableFile, damaged
from api.readers.limits import MAX_NAME_LENGTH, MAX_UNIT_LENGTH, check_size
from api.readers.result import unique_names
from api.readers.wording import quoted
from schemas import Notice
from schemas.arrays import Floats
from schemas.datasets.column import Column
from schemas.datasets.dataset import DecimalMark
from schemas.datasets.heading import split_unit

_BATCH_ROWS = 20_000


class Channel(NamedTuple):
    """One column of a text file, as its header describes it."""

    position: int
    """Among the cells of a row, from 0."""
    name: str
    unit: str | None = None


class NumberedRow(NamedTuple):
    number: int
    """In the file, from 1."""
    cells: Sequence[str]


def labelled(channels: Sequence[Channel]) -> list[Channel]:
    """The channels with names that are short, unique and free of their units."""
    headings = [split_unit(channel.name.strip()[:MAX_NAME_LENGTH]) for channel in channels]
    places = [str(place) for place in range(1, len(channels) + 1)]
    names = [heading.name or f"channel {place}" for heading, place in zip(headings, places, strict=True)]
    return [
        Channel(channel.position, name, (channel.unit or "").strip()[:MAX_UNIT_LENGTH] or heading.unit)
        for channel, heading, name in zip(channels, headings, unique_names(names, places), strict=True)
    ]


def collect(
    rows: Iterable[NumberedRow], channels: Sequence[Channel], mark: DecimalMark
) -> tuple[dict[int, Column], list[Notice]]:
    """The channels that hold numbers, by their positions, and the warnings about their cells."""
    collectors = {
        channel.position: Collector(channel.name, channel.unit, channel.position + 1) for channel in channels
    }
    remaining = iter(rows)
    row_count = 0
    while batch := list(islice(remaining, _BATCH_ROWS)):
        row_count += len(batch)
        check_size(row_count, len(channels))
        numbers = [row.number for row in batch]
        cells = list(zip_longest(*(row.cells for row in batch), fillvalue=""))
        for position, collector in collectors.items():
            collector.add(cells[position] if position < len(cells) else [""] * len(batch), numbers, mark)
    columns = {}
    warnings = []
    for position, collector in collectors.items():
        column, own_warnings = collector.finish()
        warnings += own_warnings
        if isinstance(column, Column):
            columns[position] = column
    if not columns:
        raise no_samples()
    return columns, warnings


def checked(values: Floats, name: str) -> Floats:
    """Binary samples as they are. NaN is an empty cell, but an infinite or absurd sample means damage."""
    absurd = np.flatnonzero(np.abs(values) >= LARGEST_NUMBER)
    if absurd.size:
        raise damaged(
            f"Sample {absurd[0] + 1} of {quoted(name)} is {values[absurd[0]]:g}. Save the file again."
        )
    return values


def no_samples() -> UnreadableFile:
    return UnreadableFile(code="no_numbers", detail="The file has a header, but no samples.")


def cut_off(stated: int, found: int) -> list[Notice]:
    """The warning that a file has fewer samples than its header states, if it has."""
    if found >= stated:
        return []
    detail = f"The file may be cut off: its header states {stated:,} samples, but it has {found:,}."
    return [Notice(code="possibly_truncated", detail=detail)]
