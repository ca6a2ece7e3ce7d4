"""Universal Files: dataset 58, a function against time, as text or in the binary form 58b.

A file is a row of datasets, each between two lines of "-1". Dataset 58 has its number, eleven header lines,
and then one series of numbers.
"""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from api.readers.characteristics.clock import rate_of
from api.readers.errors import UnreadableFile, damaged, unsupported
from api.readers.formats.instruments.channels import Channel, checked, labelled, no_samples
from api.readers.formats.source import Format, Source
from api.readers.limits import MAX_COLUMNS, check_size, too_large
from api.readers.result import ReadFile, assemble
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.arrays import Floats
from schemas.datasets import ReadAs
from schemas.datasets.column import Column
from schemas.datasets.units import conversion_factor

_START = re.compile(r"-1[ \t]*[\r\n]+ {0,5}(\d{1,4}[ \t]*[\r\n]|58[bB] )")
_LINE_END = rb"(?>\r\n|\r|\n)"
_OPENING = re.compile(rb"\s*-1[ \t]*%b *(\d+)([bB][^\r\n]*)?[^\r\n]*%b" % (_LINE_END, _LINE_END))
_HEADER = re.compile(rb"(?:[^\r\n]{0,500}%b){11}" % _LINE_END)
_CLOSING = re.compile(rb"[\r\n] {0,4}-1[ \t]*(?=[\r\n]|\Z)")
_CLOSING_HERE = re.compile(rb"\s{0,8}-1[ \t]*(?=[\r\n]|\Z)")
_NOTHING_LEFT = re.compile(rb"[\s\x00\x1a]*\Z")
# Fields have a fixed width, so a minus sign may follow the number before it with no space.
_TOUCHING_MINUS = re.compile(rb"(?<=\d)-(?=\d*\.)")
_FORTRAN_SPELLING = bytes.maketrans(b"Dd,", b"EE.")

_TIME_FUNCTIONS = (0, 1)  # "general or unknown", and "time response"
_TIME_AXIS = 17
_FREQUENCY_AXIS = 18
_BYTES_BY_REAL_TYPE = {2: 4, 4: 8}
_BYTE_ORDERS = {1: "<", 2: ">"}
_IEEE_754 = 2
_MOST_DATASETS = 10 * MAX_COLUMNS


class _Axis(NamedTuple):
    kind: int
    label: str
    unit: str


@dataclass(frozen=True)
class _Header:
    name: str
    function_type: int
    ordinate_type: int
    count: int
    is_even: bool
    start: float
    step: float
    abscissa: _Axis
    ordinate: _Axis

    @property
    def is_trace(self) -> bool:
        is_real = self.ordinate_type in _BYTES_BY_REAL_TYPE
        return is_real and self.function_type in _TIME_FUNCTIONS and self.abscissa.kind != _FREQUENCY_AXIS

    @property
    def abscissa_unit(self) -> str:
        is_time = self.abscissa.kind == _TIME_AXIS or self.function_type == 1
        return self.abscissa.unit or ("s" if is_time else "")

    @property
    def sample_rate_hz(self) -> float | None:
        to_seconds = conversion_factor(self.abscissa_unit, "s")
        return rate_of(self.step * to_seconds) if self.is_even and to_seconds else None


class _Series(NamedTuple):
    header: _Header
    abscissas: Floats
    ordinates: Floats


def _read(source: Source) -> ReadFile:
    is_utf16 = source.content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    content = source.text.utf8 if is_utf16 else source.content.removeprefix(codecs.BOM_UTF8)
    functions = [*_functions(content)]
    traces = [function for function in functions if isinstance(function, _Series)]
    others = [quoted(function.name) for function in functions if isinstance(function, _Header)]
    if not traces:
        held = "only spectra or other functions" if others else "no dataset 58"
        raise unsupported(f"This Universal File holds {held}. Export the time history as dataset 58 or 58b.")
    warnings = []
    if others:
        detail = f"These functions are not time histories, and were left out: {first_few(others)}."
        warnings.append(Notice(code="functions_left_out", detail=detail))
    doubts = _different_clocks(traces)
    columns = [column.doubted(doubts) for column in _columns(traces)]
    rows = max(len(column.values) for column in columns)
    return assemble(ReadAs(format="uff", rows=rows), columns, [*warnings, *doubts])


def _functions(content: bytes) -> Iterator[_Series | _Header]:
    """Each dataset 58. Of a function that is no trace, only the header."""
    position = 0
    trace_count = 0
    for _ in range(_MOST_DATASETS):
        if _NOTHING_LEFT.match(content, position):
            return
        opening = _OPENING.match(content, position)
        if opening is None:
            raise _damaged(f"No dataset starts at byte {position:,}.")
        if opening[1] != b"58":
            position = _closing(content, opening.end() - 1).end()
            continue
        header, position = _header(content, opening.end())
        binary_fields = opening[2][1:].split() if opening[2] else None
        if not header.is_trace:
            stated_bytes = _whole(binary_fields, 3) if binary_fields else 0
            closing = _CLOSING_HERE.match(content, position + stated_bytes) if stated_bytes else None
            position = (closing or _closing(content, position - 1)).end()
            yield header
            continue
        trace_count += 1
        check_size(header.count, trace_count)
        if binary_fields is None:
            series, position = _text_series(content, position, header)
        else:
            series, position = _binary_series(content, position, header, binary_fields)
        yield series
    raise too_large(f"The file has more than {_MOST_DATASETS:,} datasets.")


def _header(content: bytes, position: int) -> tuple[_Header, int]:
    found = _HEADER.match(content, position)
    if found is None:
        raise _damaged("The header of a dataset 58 is not whole.")
    name, _, _, _, _, function, form, abscissa, ordinate, _, _ = map(_decoded, found[0].splitlines())
    try:
        ordinate_type, count, spacing, start, step, *_ = _numbers(form.encode())
        header = _Header(
            name=_stated(name) or _axis(ordinate).label,
            function_type=int(function.split()[0]),
            ordinate_type=int(ordinate_type),
            count=int(count),
            is_even=spacing == 1,
            start=start,
            step=step,
            abscissa=_axis(abscissa),
            ordinate=_axis(ordinate),
        )
    except (ValueError, IndexError, OverflowError):
        raise _damaged(f"The header of {quoted(name)} cannot be read.") from None
    if header.count <= 0:
        raise no_samples()
    return header, found.end()


def _axis(line: str) -> _Axis:
    """The line has four whole numbers in 25 characters, then a label and a unit of 20 each."""
    return _Axis(int(line.split()[0]), _stated(line[26:46]), _stated(line[46:]))


def _text_series(content: bytes, position: int, header: _Header) -> tuple[_Series, int]:
    closing = _closing(content, position - 1)
    try:
        numbers = _numbers(content[position : closing.start()])
    except ValueError:
        raise _damaged(
            f"Among the samples of {quoted(header.name)} is something that is no number."
        ) from None
    wanted = header.count if header.is_even else 2 * header.count
    if len(numbers) < wanted or numbers[wanted:].any():  # some programs fill the last line with zeros
        raise _damaged(f"{quoted(header.name)} should have {wanted:,} numbers, but has {len(numbers):,}.")
    if header.is_even:
        return _even_series(header, numbers[:wanted]), closing.end()
    return _Series(header, numbers[:wanted:2], numbers[1:wanted:2]), closing.end()


def _binary_series(
    content: bytes, position: int, header: _Header, fields: list[bytes]
) -> tuple[_Series, int]:
    byte_order = _BYTE_ORDERS.get(_whole(fields, 0))
    if byte_order is None or _whole(fields, 1) != _IEEE_754:
        raise unsupported("The numbers of this Universal File are not in IEEE 754. Export it as text.")
    ordinate = ("ordinate", f"{byte_order}f{_BYTES_BY_REAL_TYPE[header.ordinate_type]}")
    # Programs differ on the size of an uneven abscissa, so take the size after which the dataset closes.
    uneven_records = [[("abscissa", f"{byte_order}f{size}"), ordinate] for size in (4, 8)]
    for record in map(np.dtype, [[ordinate]] if header.is_even else uneven_records):
        if closing := _CLOSING_HERE.match(content, position + header.count * record.itemsize):
            records = np.frombuffer(content, record, header.count, position)
            with np.errstate(invalid="ignore"):  # a signalling NaN
                ordinates = records["ordinate"].astype(float)
                if header.is_even:
                    return _even_series(header, ordinates), closing.end()
                return _Series(header, records["abscissa"].astype(float), ordinates), closing.end()
    raise _damaged(f"{quoted(header.name)} does not have the {header.count:,} samples that it states.")


def _even_series(header: _Header, ordinates: Floats) -> _Series:
    with np.errstate(over="ignore", invalid="ignore"):
        return _Series(header, header.start + header.step * np.arange(header.count), ordinates)


def _columns(traces: list[_Series]) -> list[Column]:
    """One column a trace. An abscissa that is not an even clock gets a column too, before its trace."""
    channels = []
    for place, (header, _, _) in enumerate(traces):
        if header.sample_rate_hz is None:
            channels.append(Channel(place, header.abscissa.label or "abscissa", header.abscissa_unit))
        channels.append(Channel(place, header.name, header.ordinate.unit))
    remaining = iter(labelled(channels))
    columns = []
    for header, abscissas, ordinates in traces:
        time_column = None
        if header.sample_rate_hz is None:
            axis = next(remaining)
            columns.append(Column(axis.name, checked(abscissas.copy(), axis.name), axis.unit))
            time_column = axis.name if conversion_factor(header.abscissa_unit, "s") else None
        channel = next(remaining)
        column = Column(channel.name, checked(ordinates.copy(), channel.name), channel.unit)
        columns.append(replace(column, sample_rate_hz=header.sample_rate_hz, time_column=time_column))
    return columns


def _different_clocks(traces: list[_Series]) -> list[Notice]:
    shortest = min(trace.header.count for trace in traces)
    first = traces[0].abscissas[:shortest]
    if all(np.array_equal(trace.abscissas[:shortest], first) for trace in traces):
        return []
    detail = "The traces of this file were sampled at different times. Do not use two of them together."
    return [Notice(code="clocks_differ", detail=detail)]


def _closing(content: bytes, position: int) -> re.Match[bytes]:
    closing = _CLOSING.search(content, position)
    if closing is None:
        raise _damaged("Its last dataset has no end.")
    return closing


def _numbers(text: bytes) -> Floats:
    return np.array(_TOUCHING_MINUS.sub(b" -", text.translate(_FORTRAN_SPELLING)).split(), dtype=float)


def _whole(fields: list[bytes], index: int) -> int:
    return int(fields[index]) if index < len(fields) and re.fullmatch(rb"\d{1,12}", fields[index]) else 0


def _stated(text: str) -> str:
    return "" if text.strip().upper() == "NONE" else text.strip()


def _decoded(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def _damaged(fault: str) -> UnreadableFile:
    return damaged(f"The Universal File is damaged or cut off. {fault} Export it again.")


UNIVERSAL_FILE = Format(
    "a Universal File", lambda source: bool(_START.match(source.start)), _read, joins=False
)
