"""PC-DMIS text reports. Each dimension has a title, a header, and then one row for each of its axes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from api.readers.cells.cell import Cell, Fault, is_number, rough_value
from api.readers.cells.coded import Coded
from api.readers.cells.collector import Place
from api.readers.cells.labels import Role
from api.readers.characteristics.measurements import (
    LimitColumn,
    Measurements,
    context_column,
    read_measurements,
)
from api.readers.errors import UnreadableFile
from api.readers.formats.source import Format, Source
from api.readers.limits import check_size
from api.readers.result import ReadFile
from api.readers.wording import first_few
from schemas import Notice
from schemas.datasets import ReadAs
from schemas.datasets.column import TextColumn
from schemas.datasets.dataset import DecimalMark

_TITLES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?:DIM|MERKMAL)\s+(?P<id>[^=]+?)\s*=(?P<about>.*?)(?:\b(?:UNITS"
        r"|EINHEIT(?:EN)?)\s*=\s*(?P<unit>\w+).*)?",
        r"\W*(?P<unit>MM|IN|INCH|DEG)\s+(?P<id>\S+)\s+-\s(?P<about>.*)",
        r"(?P<id>\S+)\s*=(?P<about>.*?)\bUNITS\s*=\s*(?P<unit>\w+).*",
        r"(?P<id>FCF\S*)\s+(?P<about>(?:\S+\s+){0,3})(?P<unit>MM|IN)\b.*",
    )
]
_HEADINGS = {
    "NOMINAL": "nominal",
    "NENNWERT": "nominal",
    "NENNW": "nominal",
    "NENN": "nominal",
    "+TOL": "plus",
    "O.TOL": "plus",
    "-TOL": "minus",
    "U.TOL": "minus",
    "MEAS": "value",
    "MESS": "value",
    "DEV": "deviation",
    "ABW": "deviation",
}
_FIRST_HEADINGS = {"AX", "AXIS", "ACH", "ACHSE", "FEATURE"}
_NEW_PART = re.compile(r"\b(PART NAME|WERKSTÜCKNAME)\s*:", re.IGNORECASE)
_SERIAL = re.compile(
    r"\b(?:SER(?:IAL)?\.? ?(?:NUMBER|NO)|SERIENNR|SERIENNUMMER)\.?\s*:[ \t]{0,20}(\S+(?: \S+)*)?",
    re.IGNORECASE,
)
_WORD = re.compile(r"\S+")
_GRAPH = re.compile(r"\s[-<>#|]{3,}\s*$")
_FORM = re.compile(
    r"ROUNDNESS|CIRCULARITY|CYLINDRICITY|FLATNESS|STRAIGHTNESS|PARALLELISM|PERPENDICULARITY|ANGULARITY"
    r"|CONCENTRICITY|COAXIALITY|SYMMETRY|RUNOUT|RUNDHEIT|EBENHEIT|GERADHEIT|ZYLINDRIZITÄT",
    re.IGNORECASE,
)
_ANGLE_AXES = {"A", "PA"}
_ZERO_BOUNDED_AXES = {"TP", "RN"}
_LONGEST_LINE = 400


class _Title(NamedTuple):
    name: str
    unit: str = ""
    is_form: bool = False


class _Heading(NamedTuple):
    holds: str | None
    end: int
    """Where the heading ends in its line. Numbers end there too."""


class _Measurement(NamedTuple):
    name: str
    value: Cell
    unit: str
    nominal: str
    plus: str
    minus: str
    is_bounded_at_zero: bool
    part: int
    serial: str
    place: Place


def is_pcdmis(source: Source) -> bool:
    lines = [line[:_LONGEST_LINE].strip() for line in source.first_lines if line.strip()]
    headers = [index for index, line in enumerate(lines) if index and _header(line)]
    return any(_title(line) for index in headers for line in lines[max(index - 2, 0) : index])


def read_pcdmis(source: Source) -> ReadFile:
    found, strays = _measurements(source.text.lines())
    if not found:
        raise UnreadableFile(code="no_numbers", detail="The PC-DMIS report has no measured values.")
    columns = dict(zip(_Measurement._fields, zip(*found, strict=True), strict=True))
    mark: DecimalMark = "," if any("," in str(value) for value in columns["value"]) else "."
    serials = Coded.of(columns["serial"])
    has_parts = found[0].part != found[-1].part or bool(found[0].serial)
    ids = TextColumn.of("", (own.serial or f"part {own.part}" for own in found))
    table = Measurements(
        names=TextColumn.of("", columns["name"]),
        values=Coded.of(columns["value"]),
        place=lambda index: found[index].place,
        mark=mark,
        units=Coded.of(columns["unit"]),
        limits=[
            LimitColumn(Role.NOMINAL, Coded.of(columns["nominal"])),
            LimitColumn(Role.UPPER_DEVIATION, Coded.of(columns["plus"])),
            LimitColumn(Role.MINUS_TOLERANCE, Coded.of(_signed(found))),
        ],
        natural_boundaries={"lower": np.array(columns["is_bounded_at_zero"])},
        part_ids=ids if has_parts else None,
        scopes=[np.array(columns["part"])],
        context=[context_column("serial", None, serials, lambda index: found[index].place, mark)]
        if any(serials.cells)
        else [],
    )
    read_as = ReadAs(format="pcdmis", encoding=source.text.encoding, decimal_mark=mark, rows=len(found))
    read = read_measurements(table, read_as, [])
    read = read if any(serials.cells) else replace(read, part_ids=None)
    detail = f"These lines have numbers, but are under no known title and were left out: {first_few(strays)}."
    doubts = [Notice(code="rows_left_out", detail=detail)] if strays else []
    return read.doubted([*doubts, *_sign_doubts(found)])


def _signed(found: Sequence[_Measurement]) -> list[str]:
    """-TOL is a magnitude, and if negative lies above the nominal. If most are negative, all are signed."""
    sizes = [rough_value(own.minus) for own in found]
    if sum(size < 0 for size in sizes) > sum(size > 0 for size in sizes):
        signs = ["+" if size > 0 else "-" for size in sizes]
    else:
        signs = ["+" if size < 0 else "-" for size in sizes]
    return [
        own.minus if not is_number(own.minus) else _possible(sign, own) + own.minus.lstrip("+-")
        for sign, own in zip(signs, found, strict=True)
    ]


def _sign_doubts(found: Sequence[_Measurement]) -> list[Notice]:
    """If every -TOL is negative and smaller than its +TOL, both readings are possible."""
    given = [own for own in found if abs(rough_value(own.minus)) > 0]
    if not given or not all(0 < -rough_value(own.minus) < rough_value(own.plus) for own in given):
        return []
    detail = "A negative -TOL was read as a limit below the nominal. PC-DMIS may also mean one above it."
    return [Notice(code="limit_doubtful", detail=detail)]


def _possible(sign: str, own: _Measurement) -> str:
    """The lower limit cannot lie above the upper."""
    return sign if abs(rough_value(own.minus)) < rough_value(own.plus) else "-"


def _measurements(lines: Iterable[str]) -> tuple[list[_Measurement], list[int]]:
    """The measurements, and the lines that look like measurements but have no title."""
    found: list[_Measurement] = []
    strays = []
    title = None
    headings: list[_Heading] = []
    part = 0
    serial = ""
    for number, whole_line in enumerate(lines, 1):
        line = _GRAPH.sub("", whole_line[:_LONGEST_LINE].rstrip().expandtabs())
        starts_part = _NEW_PART.search(line)
        named = _SERIAL.search(line)
        if starts_part or named:
            if found and found[-1].part == part:
                part += 1
                serial = ""
            serial = (named and named[1]) or serial
            title = None
        elif header := _header(line):
            title = None if headings else title  # a second header needs a title of its own
            headings = header
        elif headings and _is_a_row(line):
            if title is None:
                strays.append(number)
            else:
                found.append(_measurement(title, headings, line, number, part, serial))
                check_size(len(found), 1)
        elif new_title := _title(line.strip()):
            title = new_title
            headings = []
    return found, strays


def _title(line: str) -> _Title | None:
    for pattern in _TITLES:
        if match := pattern.fullmatch(line):
            return _Title(
                match["id"], (match["unit"] or "").lower(), _FORM.search(match["about"]) is not None
            )
    return None


def _header(line: str) -> list[_Heading]:
    """The headings after the axis. Empty if the line is not a header."""
    words = list(_WORD.finditer(line.upper()))
    if not words or words[0][0] not in _FIRST_HEADINGS:
        return []
    headings = [_Heading(_HEADINGS.get(word[0]), word.end()) for word in words[1:]]
    holds = {heading.holds for heading in headings}
    return headings if "value" in holds and len(holds - {None}) > 1 else []


def _is_a_row(line: str) -> bool:
    words = line.split()
    return (
        len(words) > 1
        and "=" not in line
        and ":" not in line
        and 2 * sum(map(is_number, words[1:])) >= len(words) - 1
        and (not is_number(words[0]) and any("." in word or "," in word for word in words[1:]))
    )


def _measurement(
    title: _Title, headings: Sequence[_Heading], line: str, number: int, part: int, serial: str
) -> _Measurement:
    axis = line.split()[0]
    cells = _cells(headings, line)
    value: Cell = Fault("the row does not fit its header")
    if cells is not None:  # older versions give a true position only as its deviation
        value = cells.get("value") or (cells.get("deviation", "") if axis == "TP" else "")
    cells = cells or {}
    nominal = cells.get("nominal", "")
    if axis == "TP" and not is_number(nominal):  # it holds RFS, MMC or LMC
        nominal = "0"
    minus = cells.get("minus", "")
    has_lower_zero = rough_value(nominal) == 0 and rough_value(minus) == 0
    position = next(index for index, heading in enumerate(headings, 2) if heading.holds == "value")
    return _Measurement(
        name=f"{title.name}.{axis}",
        value=value,
        unit="deg" if axis in _ANGLE_AXES else title.unit,
        nominal=nominal,
        plus=cells.get("plus", ""),
        minus=minus,
        is_bounded_at_zero=has_lower_zero and (title.is_form or axis in _ZERO_BOUNDED_AXES),
        part=part,
        serial=serial,
        place=Place(number, position),
    )


def _cells(headings: Sequence[_Heading], line: str) -> dict[str | None, str] | None:
    """By what they hold. In a row with gaps, each cell is under the heading that ends nearest to it."""
    words = list(_WORD.finditer(line))[1:]
    if len(words) == len(headings):
        return {heading.holds: word[0] for heading, word in zip(headings, words, strict=True)}
    owners = [min(headings, key=lambda heading: abs(heading.end - word.end())) for word in words]
    is_aligned = all(abs(owner.end - word.end()) <= 2 for owner, word in zip(owners, words, strict=True))
    if not is_aligned or len(set(owners)) < len(owners):
        return None
    return {owner.holds: word[0] for owner, word in zip(owners, words, strict=True)}


PCDMIS = Format("a PC-DMIS report", is_pcdmis, read_pcdmis)
