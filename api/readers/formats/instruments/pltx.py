"""Roundness traces in ZEISS PiWeb's form plot format: a zip archive with a header and binary points."""

import re

import numpy as np

from api.readers.errors import damaged, unsupported
from api.readers.formats.instruments.channels import checked, no_samples
from api.readers.formats.source import Format, Source
from api.readers.limits import check_size
from api.readers.result import ReadFile, assemble
from api.readers.wording import quoted
from schemas import Notice
from schemas.datasets import ReadAs
from schemas.datasets.column import Column

_HEADER = "header.xml"
_POINTS = "plotpoints.dat"
_POINT_BYTES = 16
_PLOT_TYPE = re.compile(rb"<Formplot\s[^<>]{0,500}?\bType=[\"']([^\"'<>]{1,100})")
_COUNT = re.compile(rb"<Count>\s*(\d{1,12})\s*</Count>")
_SEGMENT = re.compile(rb"<Segment\s")


def _recognizes(source: Source) -> bool:
    return _HEADER in source.archive_parts and _POINTS in source.archive_parts


def _read(source: Source) -> ReadFile:
    header = _unpacked(source, _HEADER).replace(b"\x00", b"")  # it may be UTF-16
    plot_type = _PLOT_TYPE.search(header)
    if plot_type is None:
        raise damaged("The header of this pltx file names no type of plot. Export it again.")
    if plot_type[1] != b"Roundness":
        name = quoted(plot_type[1].decode(errors="replace"))
        raise unsupported(f"This pltx file holds a plot of type {name}. Only a roundness plot can be read.")
    size = source.archive_parts[_POINTS].file_size
    stated = _COUNT.search(header)
    count = int(stated[1]) if stated else size // _POINT_BYTES
    if size != count * _POINT_BYTES:
        raise damaged(f"The pltx file does not hold the {count:,} points that it states. Export it again.")
    if count == 0:
        raise no_samples()
    check_size(count, 2)
    angles, deviations = np.frombuffer(_unpacked(source, _POINTS), "<f8").reshape(count, 2).T
    warnings = _several_segments(header)
    columns = [
        Column("angle", checked(angles.copy(), "angle"), "rad"),
        Column("deviation", checked(deviations.copy(), "deviation"), "mm").doubted(warnings),
    ]
    detail = (
        "A pltx file states no unit. The deviations were read as mm. Compare their range with the report."
    )
    return assemble(
        ReadAs(format="pltx", rows=count), columns, [*warnings, Notice(code="unit_assumed", detail=detail)]
    )


def _unpacked(source: Source, part: str) -> bytes:
    assert source.archive is not None
    entry = source.archive_parts[part]
    source.unpacking.spend(entry.file_size)
    try:
        with source.archive.open(entry) as file:
            content = file.read(entry.file_size)
    except Exception as error:  # zipfile has no single exception for a damaged archive
        raise damaged("The pltx file is damaged or cut off. Copy it again.") from error
    if len(content) != entry.file_size:
        raise damaged("The pltx file is damaged or cut off. Copy it again.")
    return content


def _several_segments(header: bytes) -> list[Notice]:
    count = len(_SEGMENT.findall(header))
    if count <= 1:
        return []
    detail = (
        f"The plot has {count} segments, and they were read as one trace. Check that they are one circle."
    )
    return [Notice(code="segments_joined", detail=detail)]


PLTX = Format("a pltx file", _recognizes, _read, joins=False)
