"""LabVIEW measurement files (lvm).

A file header is followed by segments. Each has a header of tagged lines, a row of names that starts with
X_Value, and its samples. A tag's values stand in the same columns as the channels that they describe.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation

import numpy as np

from api.readers.characteristics.clock import even_step, is_rising, rate_of
from api.readers.errors import damaged
from api.readers.formats.instruments.channels import Channel, NumberedRow, collect, labelled, no_samples
from api.readers.formats.source import Format, Source
from api.readers.limits import check_size
from api.readers.result import ReadFile, assemble
from api.readers.wording import quoted
from schemas import Notice
from schemas.datasets import ReadAs
from schemas.datasets.column import Column
from schemas.datasets.dataset import DecimalMark

_SIGNATURE = "LabVIEW Measurement"
_TIMES = "X_Value"
_SEGMENT_COLUMN = "segment"
_SEPARATOR = re.compile(r"(?:Writer_Version|Separator)\"?([\t,;])")
_SEGMENT_TAGS = {"Channels", "Notes", "Test_Name", "Test_Series", "Test_Number", "UUT_Name", _SIGNATURE}
_ROUGH_STEP = 1e-3  # a rounding of the step, and so of every frequency, that is worth a warning


@dataclass
class _Outline:
    """What the headers say. It fills up while the samples are read."""

    tags: dict[str, list[str]] = field(default_factory=dict)
    """The cells of each tagged line before the first samples."""
    names: NumberedRow | None = None
    segment_starts: list[int] = field(default_factory=list)
    """The first sample of each segment."""

    def value(self, tag: str, position: int) -> str:
        cells = self.tags.get(tag, [])
        return cells[position].strip() if position < len(cells) else ""


def _recognizes(source: Source) -> bool:
    return any(line.lstrip('"').startswith(_SIGNATURE) for line in source.first_lines)


def _read(source: Source) -> ReadFile:
    declared = _SEPARATOR.search("\n".join(source.first_lines))
    separator = declared[1] if declared else "\t"
    rows = (
        NumberedRow(number, line.rstrip("\r\n").replace('"', "").split(separator))
        for number, line in enumerate(source.text.lines(), 1)
    )
    outline = _Outline()
    _read_header(rows, outline)
    if outline.names is None:
        raise no_samples()
    mark = source.options.decimal_mark or _decimal_mark(outline, separator)
    channels = _channels(outline, outline.names)
    check_size(0, len(channels))
    by_position, warnings = collect(_samples(rows, outline), channels, mark)
    columns, doubts = _with_clocks(by_position, outline, outline.names)
    read_as = ReadAs(
        format="lvm",
        encoding=source.text.encoding,
        separator=separator,
        decimal_mark=mark,
        header_row=outline.names.number,
        rows=len(columns[0].values),
    )
    return assemble(read_as, columns, [*warnings, *doubts])


def _read_header(rows: Iterator[NumberedRow], outline: _Outline) -> None:
    """Up to and with the row of names."""
    for row in rows:
        tag = row.cells[0].strip()
        if tag == "***Start_Special***":
            _skip_special_block(rows)
        elif tag == _TIMES:
            outline.names = row
            return
        else:
            outline.tags[tag] = [*row.cells]


def _skip_special_block(rows: Iterator[NumberedRow]) -> None:
    for row in rows:
        if row.cells[0].strip() == "***End_Special***":
            return


def _samples(rows: Iterator[NumberedRow], outline: _Outline) -> Iterator[NumberedRow]:
    """The rows of samples of every segment."""
    count = 0
    outline.segment_starts.append(0)
    for row in rows:
        tag = row.cells[0]
        if tag == "***Start_Special***":
            _skip_special_block(rows)
        elif tag in _SEGMENT_TAGS:
            later = _Outline()
            _read_header(rows, later)
            _check_alike(outline, later, row.number)
            outline.segment_starts.append(count)
        elif any(row.cells):
            count += 1
            yield row


def _check_alike(first: _Outline, later: _Outline, row_number: int) -> None:
    assert first.names is not None
    if later.names is None:  # the file ends in a header
        return
    same_tags = all(later.tags.get(tag) == first.tags.get(tag) for tag in ("Y_Unit_Label", "Delta_X"))
    if later.names.cells != first.names.cells or not same_tags:
        raise damaged(
            f"The segment at row {row_number} has other channels, units or steps than the first one. "
            "Save each recording in a file of its own."
        )


def _decimal_mark(outline: _Outline, separator: str) -> DecimalMark:
    """Files of version 1 state none, but their step shows it."""
    shown = outline.value("Decimal_Separator", 1) or outline.value("Delta_X", 1)
    return "," if "," in shown and separator != "," else "."


def _channels(outline: _Outline, names: NumberedRow) -> list[Channel]:
    channels = []
    for position, name in enumerate(cell.strip() for cell in names.cells):
        if name == _TIMES:
            channels.append(Channel(position, name, "s" if _is_against_time(outline, position + 1) else None))
        elif name != "Comment" and (name or outline.value("Samples", position)):
            channels.append(Channel(position, name, outline.value("Y_Unit_Label", position)))
    return labelled(channels)


def _is_against_time(outline: _Outline, position: int) -> bool:
    return outline.value("X_Dimension", position) in ("", "Time")


def _with_clocks(
    by_position: dict[int, Column], outline: _Outline, names: NumberedRow
) -> tuple[list[Column], list[Notice]]:
    """The columns with their clocks, and the doubts about those."""
    columns = []
    doubts = []
    times = None
    for position, name in enumerate(names.cells):
        column = by_position.get(position)
        if name.strip() == _TIMES:
            times = column
        elif column is not None and _is_against_time(outline, position):
            column, own_doubts = _timed(column, times, outline, position)
            doubts += own_doubts
        if column is not None:
            columns.append(column)
    steps = {outline.value("Delta_X", position) for position in by_position if position > 0} - {""}
    if len(steps) > 1:
        detail = "The channels of this file have different steps. Do not use two of them together."
        doubts.append(Notice(code="clocks_differ", detail=detail))
        columns = [column.doubted(doubts[-1:]) for column in columns]
    if len(outline.segment_starts) > 1 and all(column.name != _SEGMENT_COLUMN for column in columns):
        samples = np.arange(len(columns[0].values))
        segments = np.searchsorted(outline.segment_starts, samples, side="right")
        columns.append(Column(_SEGMENT_COLUMN, segments.astype(float)))
    return columns, list({doubt.detail: doubt for doubt in doubts}.values())


def _timed(
    column: Column, times: Column | None, outline: _Outline, position: int
) -> tuple[Column, list[Notice]]:
    """Listed times go before Delta_X: both may be rounded, but many times give a better step than one."""
    if times is not None and is_rising(times.values):
        filled_length = np.flatnonzero(~np.isnan(times.values))[-1] + 1
        if rate := rate_of(even_step(times.values[:filled_length])):
            return replace(column, sample_rate_hz=rate), []
        return replace(column, time_column=times.name), []
    step = _stated_step(outline.value("Delta_X", position))
    rate = rate_of(float(step))
    doubts = [*_rounded_step(step)] if rate else []
    if len(outline.segment_starts) > 1:
        detail = (
            f"The file has {len(outline.segment_starts):,} segments, and no times that run through them. "
            "If the recording paused between them, use data.where to pick one of "
            f"the values of column '{_SEGMENT_COLUMN}'."
        )
        doubts.append(Notice(code="mixed_streams", detail=detail))
    return replace(column, sample_rate_hz=rate).doubted(doubts), doubts


def _stated_step(text: str) -> Decimal:
    try:
        step = Decimal(text.replace(",", "."))
    except InvalidOperation:
        return Decimal(0)
    return step if step.is_finite() else Decimal(0)


def _rounded_step(step: Decimal) -> Iterator[Notice]:
    """LabVIEW writes six decimals by default, so 51,200 Hz becomes 0.000020 s."""
    _, _, exponent = step.as_tuple()
    rounding = 0.5 * 10.0 ** int(exponent) / float(step)
    if exponent == -6 and rounding > _ROUGH_STEP:
        detail = (
            f"Delta_X is {quoted(step)}, which may be rounded by {rounding:.1%}. Every frequency would "
            "be wrong by as much. If you know the sample rate, give sample_rate_hz."
        )
        yield Notice(code="clock_rounded", detail=detail)


LABVIEW = Format("a LabVIEW file", _recognizes, _read, joins=False)
