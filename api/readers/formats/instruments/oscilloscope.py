"""CSV from oscilloscopes whose header is no plain table's: the clock or the settings stand among the cells.

An export that has only a row of names and a row of units is an ordinary table, and is read as one.
"""

import csv
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from api.readers.characteristics.clock import rate_of, with_listed_clock
from api.readers.errors import damaged
from api.readers.formats.instruments.channels import Channel, NumberedRow, collect, cut_off, labelled
from api.readers.formats.source import Format, Source
from api.readers.result import ReadFile, assemble
from schemas.datasets import ReadAs
from schemas.datasets.column import Column
from schemas.datasets.dataset import DecimalMark
from schemas.datasets.heading import split_unit
from schemas.datasets.units import kind_of

Rows = Sequence[Sequence[str]]

_SEPARATORS = ("\t", ";", ",")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_SCOPE_SETTINGS = {"record length", "sample interval", "vertical units", "segments", "trigger point"}
_TIME_HEADING = re.compile(r"time|seconds?|x|x-axis", re.IGNORECASE)
_LONGEST_LINE = 10_000
_CELLS_A_CHANNEL = 6  # with settings beside the samples: setting, value, unit, time, sample, and a gap


@dataclass(frozen=True)
class _Header:
    """What the first rows say. The first channel is the time."""

    channels: list[Channel]
    row_count: int
    """The rows before the first sample."""
    step_s: float | None = None
    start_s: float | None = None
    """Set if the first channel counts the samples, instead of giving their times."""
    sample_count: int = 0


def _counted_samples(rows: Rows) -> _Header | None:
    """Rigol: "X,CH1,Start,Increment" over "Sequence,Volt,-0.007,1e-05"."""
    second = next((place for place, row in enumerate(rows) if row[0].casefold() == "sequence"), 0)
    names = rows[second - 1]
    units = rows[second]
    folded = [name.casefold() for name in names]
    if second == 0 or "increment" not in folded or "start" not in folded:
        return None
    start_s = _number(_cell(units, folded.index("start")))
    step_s = _number(_cell(units, folded.index("increment")))
    if start_s is None or not rate_of(step_s):
        return None
    signals = [Channel(place, names[place], _cell(units, place)) for place in range(1, folded.index("start"))]
    return _Header([Channel(0, names[0], "s"), *signals], second + 1, step_s, start_s)


def _settings_beside(rows: Rows) -> _Header | None:
    """Tektronix TDS and TBS: each row has a setting and its value, then a time and a sample."""
    if _cell(rows[0], 0).casefold() != "record length" or None in (
        _number(_cell(rows[0], i)) for i in (3, 4)
    ):
        return None
    channels = [Channel(3, "Time", "s")]
    for start in range(0, len(rows[0]), _CELLS_A_CHANNEL):
        if _cell(rows[0], start).casefold() == "record length":
            own = _settings(row[start:] for row in rows)
            channels.append(Channel(start + 4, _setting(own, "source"), _setting(own, "vertical units")))
    settings = _settings(rows)
    step_s = _number(_setting(settings, "sample interval"))
    return _Header(channels, 0, step_s, sample_count=_record_length(settings))


def _settings_above(rows: Rows) -> _Header | None:
    """Tektronix MSO and DPO, Siglent and LeCroy: rows of settings, then "TIME,CH1" and the samples."""
    place = next(
        (place for place, row in enumerate(rows) if _is_heading(row, rows[place + 1 : place + 2])), 0
    )
    settings = _settings(rows[:place])
    if not settings.keys() & _SCOPE_SETTINGS:
        return None
    names = rows[place]
    units = [
        cell for cell in settings.get("vertical units", []) if cell and cell.casefold() != "vertical units"
    ]
    channels = []
    for position, name in enumerate(names):
        if name and _is_time_heading(name):
            if position == 0:
                channels.append(Channel(0, name, split_unit(name).unit or "s"))
        elif name:
            stated = _cell(units, len(channels) - 1).rpartition(":")[2]  # Siglent writes "CH1:V"
            channels.append(Channel(position, name, stated or (name if kind_of(name) == "voltage" else None)))
    step_s = _number(_setting(settings, "sample interval"))
    return _Header(channels, place + 1, step_s, sample_count=_record_length(settings))


def _numbered_channels(rows: Rows) -> _Header | None:
    """Keysight: "x-axis,1,2" over "second,Volt,Volt". A table's header is not expected to hold numbers."""
    names, units = rows[:2]
    if _cell(names, 0).casefold() != "x-axis" or kind_of(_cell(units, 0)) != "time":
        return None
    return _Header([Channel(place, name, _cell(units, place)) for place, name in enumerate(names) if name], 2)


_DIALECTS: tuple[Callable[[Rows], _Header | None], ...] = (
    _counted_samples,
    _settings_beside,
    _settings_above,
    _numbered_channels,
)


def _find_header(source: Source) -> tuple[_Header, str] | None:
    """The header and the separator."""
    lines = [line[:_LONGEST_LINE] for line in source.first_lines]
    if len(lines) < 2:
        return None
    for separator in _SEPARATORS:
        rows = [[cell.strip(' "') for cell in line.split(separator)] for line in lines]
        for dialect in _DIALECTS:
            if header := dialect(rows):
                return header, separator
    return None


def _read(source: Source) -> ReadFile:
    found = _find_header(source)
    assert found is not None
    header, separator = found
    first_samples = "".join(source.first_lines[header.row_count :][-10:])
    shown_mark: DecimalMark = "," if separator != "," and "," in first_samples else "."
    mark = source.options.decimal_mark or shown_mark
    by_position, warnings = collect(_samples(source, header, separator), labelled(header.channels), mark)
    times = by_position.pop(header.channels[0].position, None)
    if times is None or not by_position:
        raise damaged("This oscilloscope file lacks its times or its samples. Export it again.")
    read_as = ReadAs(
        format="scope",
        encoding=source.text.encoding,
        separator=separator,
        decimal_mark=mark,
        header_row=header.row_count,
        rows=len(times.values),
    )
    columns = _with_clock(times, [*by_position.values()], header)
    return assemble(read_as, columns, [*warnings, *cut_off(header.sample_count, len(times.values))])


def _samples(source: Source, header: _Header, separator: str) -> Iterator[NumberedRow]:
    lines = islice(source.text.lines(), header.row_count, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cells):
                yield NumberedRow(header.row_count + reader.line_num, cells)
    except csv.Error:
        raise damaged(
            f"Row {header.row_count + reader.line_num} is damaged. Export the file again."
        ) from None


def _with_clock(times: Column, signals: list[Column], header: _Header) -> list[Column]:
    """The stated step goes before the listed times, which are rounded, unless they contradict it."""
    if header.start_s is not None and header.step_s is not None:
        times = replace(times, values=header.start_s + header.step_s * times.values)
    span = times.values[-1] - times.values[0]
    stated_span = (header.step_s or math.nan) * (len(times.values) - 1)
    rate = rate_of(header.step_s)
    if rate and np.isclose(span, stated_span, rtol=0, atol=0.5 / rate):
        return [times, *(replace(signal, sample_rate_hz=rate) for signal in signals)]
    return with_listed_clock([times, *signals])


def _settings(rows: Iterable[Sequence[str]]) -> dict[str, Sequence[str]]:
    """The cells after each row's first, by that first."""
    return {row[0].casefold(): row[1:] for row in rows if row}


def _setting(settings: dict[str, Sequence[str]], name: str) -> str:
    return _cell(settings.get(name, []), 0).rpartition(":")[2]  # Siglent writes "Analog:1400"


def _record_length(settings: dict[str, Sequence[str]]) -> int:
    return int(_number(_setting(settings, "record length")) or 0)


def _is_heading(row: Sequence[str], following: Rows) -> bool:
    return _is_time_heading(_cell(row, 0)) and bool(following) and _number(_cell(following[0], 0)) is not None


def _is_time_heading(text: str) -> bool:
    return _TIME_HEADING.fullmatch(split_unit(text).name) is not None


def _cell(row: Sequence[str], position: int) -> str:
    return row[position] if 0 <= position < len(row) else ""


def _number(text: str) -> float | None:
    number = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan
    return number if math.isfinite(number) else None


OSCILLOSCOPE = Format(
    "an oscilloscope file", lambda source: _find_header(source) is not None, _read, joins=False
)
