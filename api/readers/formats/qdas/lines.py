"""The Q-DAS ASCII transfer format (AQDEF).

A line is a K-field, `Knnnn/index content`, or a line of values. K1nnn describes a part and K2nnn a
characteristic, numbered through the whole file; K00nn is a value or a fact about the latest one. Index
0 means every characteristic, and a field with no index lists one content for each. In a line of values,
0x0F parts the characteristics, and 0x14 a value from its attribute, its time and the rest.
"""

import re
from collections.abc import Iterator
from itertools import islice

from api.readers.errors import UnreadableFile
from api.readers.formats.encoding import Text
from api.readers.formats.qdas.characteristic import Characteristic
from api.readers.formats.source import Format
from api.readers.limits import MAX_CELLS, MAX_NAME_LENGTH, check_size, too_large
from api.readers.result import ReadFile, assemble, unique_names
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.datasets import ReadAs

_BETWEEN_CHARACTERISTICS, _BETWEEN_FACTS = "\x0f", "\x14"
_FIELD = re.compile(r"[Kk](\d{4})(?:/(\d{1,9}))?(?:/(\d{1,9}))?(?:/\d+)*(?:\s(.*)|$)", re.DOTALL)
_FIRST_FIELD = re.compile(r"K(0100|[12]\d{3})(/\d+)?\s")
_VALUE, _ATTRIBUTE, _SUBGROUP_SIZE, _COUNT, _PART_NUMBER, _PART_NAME = 1, 2, 20, 100, 1001, 1002


def is_dfq(text: Text) -> bool:
    """Several K-fields, one of them describing something. A table may have a part called K1001."""
    lines = [line.strip() for line in islice(text.lines(), 50) if not line.isspace()]
    keys = {match[1] for line in lines if (match := _FIELD.match(line))}
    if not keys and any(_BETWEEN_FACTS in line or _BETWEEN_CHARACTERISTICS in line for line in lines):
        detail = "These are Q-DAS values without their description. Put the DFD file's lines before them."
        raise UnreadableFile(code="unsupported_format", detail=detail)
    return len(keys) > 1 and _FIELD.match(lines[0]) is not None and any(map(_FIRST_FIELD.match, lines))


def read_dfq(text: Text) -> ReadFile:
    file = _File()
    for number, line in enumerate(text.lines(), 1):
        file.read(number, line.strip(" \t\r\n"))
    characteristics = file.described()
    if not any(characteristic.count for characteristic in characteristics):
        detail = "The file has no values. If they are in a DFX file, put its lines after these."
        raise UnreadableFile(code="no_numbers", detail=detail)
    names = unique_names(
        [characteristic.name for characteristic in characteristics],
        [file.part_name(characteristic.part) for characteristic in characteristics],
        [f"characteristic {characteristic.index}" for characteristic in characteristics],
    )
    warnings = list(file.warnings())
    columns = []
    for characteristic, name in zip(characteristics, names, strict=True):
        column, doubts = characteristic.finish(name)
        columns.append(column)
        warnings += doubts
    rows = max(characteristic.count for characteristic in characteristics)
    return assemble(ReadAs(format="dfq", encoding=text.encoding, rows=rows), columns, warnings)


class _File:
    """What the lines so far have said."""

    def __init__(self) -> None:
        self._characteristics: dict[int, Characteristic] = {}
        self._part = 1
        self._parts: dict[tuple[int, int], str] = {}
        self._for_all: dict[int, str] = {}
        self._declared_count = 0
        self._cells = 0
        self._short_lines: list[int] = []
        self._strange_lines: list[int] = []

    def read(self, number: int, line: str) -> None:
        if not line:
            return
        field = _FIELD.match(line)
        if field is None:
            self._read_values(number, line)
            return
        key, content = int(field[1]), field[4] or ""
        if key in (_VALUE, _ATTRIBUTE, _SUBGROUP_SIZE) or 2000 <= key < 3000:
            for index, piece in self._addressed(field[2], content):
                self._read_field(number, key, index, int(field[3] or 0), piece.strip())
        elif 1000 <= key < 2000:
            self._part = int(field[2] or self._part) or self._part
            self._parts[self._part, key] = content.strip()
        elif key == _COUNT and re.fullmatch(r"\s*\d{1,9}", content):
            self._declared_count = int(content)

    @staticmethod
    def _addressed(index: str | None, content: str) -> list[tuple[int, str]]:
        if index is not None:
            return [(int(index), content)]
        return list(
            enumerate(content.removesuffix(_BETWEEN_CHARACTERISTICS).split(_BETWEEN_CHARACTERISTICS), 1)
        )

    def _characteristic(self, index: int) -> Characteristic:
        if index not in self._characteristics:
            check_size(1, len(self._characteristics) + 1)
            self._characteristics[index] = Characteristic(index, self._part, dict(self._for_all))
        return self._characteristics[index]

    def _read_field(self, number: int, key: int, index: int, place: int, content: str) -> None:
        if index == 0:
            self._read_for_all(number, key, content)
        elif key == _ATTRIBUTE:
            self._characteristic(index).set_attribute(content, number, place)
        elif key in (_VALUE, _SUBGROUP_SIZE):
            characteristic = self._characteristic(index)
            if key == _VALUE or characteristic.is_attribute:
                self._spend(max(place - characteristic.count, 1))
                characteristic.add_value(content, number, place)
        elif content:
            self._characteristic(index).own[key] = content

    def _read_for_all(self, number: int, key: int, content: str) -> None:
        if key == _VALUE:
            detail = (
                f"Line {number} gives one value to every characteristic, which the format does not allow."
            )
            raise UnreadableFile(code="damaged_file", detail=detail)
        self._spend(len(self._characteristics))
        if key >= 2000:
            self._for_all[key] = content
        for characteristic in self._characteristics.values():
            if key == _ATTRIBUTE:
                characteristic.set_attribute(content, number, 0)
            elif characteristic.part == self._part or key not in characteristic.shared:
                characteristic.shared[key] = content

    def _read_values(self, number: int, line: str) -> None:
        pieces = line.split(_BETWEEN_CHARACTERISTICS)
        known = len(self._characteristics)
        if len(pieces) > known and not pieces[-1]:
            pieces.pop()
        lone_word = len(pieces) == 1 and _BETWEEN_FACTS not in line and line[0].isalpha()
        if line[0] in "Kk`" or (lone_word and known != 1):
            self._strange_lines.append(number)
            return
        first = 1
        if len(pieces) < known:
            own = [index for index, found in self._characteristics.items() if found.part == self._part]
            if len(own) == len(pieces):  # the values follow each part's description
                first = min(own)
            else:
                self._short_lines.append(number)
                pieces += [""] * (known - len(pieces))
        self._spend(len(pieces))
        for index, piece in enumerate(pieces, first):
            value, _, facts = piece.partition(_BETWEEN_FACTS)
            characteristic = self._characteristic(index)
            characteristic.add_value(value, number, 0)
            if facts and not facts.startswith("0\x14") and not characteristic.is_attribute:
                characteristic.set_attribute(facts.partition(_BETWEEN_FACTS)[0], number, 0)

    def _spend(self, cells: int) -> None:
        self._cells += cells
        if self._cells > MAX_CELLS:
            raise too_large(f"The file has more than {MAX_CELLS:,} values.")

    def described(self) -> list[Characteristic]:
        return [self._characteristics[index] for index in sorted(self._characteristics)]

    def part_name(self, part: int) -> str:
        name = self._parts.get((part, _PART_NUMBER)) or self._parts.get((part, _PART_NAME)) or f"part {part}"
        return name[: MAX_NAME_LENGTH // 5]

    def warnings(self) -> Iterator[Notice]:
        found = len(self._characteristics)
        if self._declared_count > found:
            detail = (
                f"The file may be cut off: K0100 says {self._declared_count} characteristics, not {found}."
            )
            yield Notice(code="possibly_truncated", detail=detail)
        if self._short_lines:
            detail = (
                f"Values are missing from line {first_few(self._short_lines)}. The last were taken as empty."
            )
            yield Notice(code="short_rows", detail=detail)
        if self._strange_lines:
            detail = (
                f"Left out, as each is neither a K-field nor values: line {first_few(self._strange_lines)}."
            )
            yield Notice(code="rows_left_out", detail=detail)
        if counted := [quoted(found.name) for found in self.described() if found.is_attribute]:
            detail = f"Counts or classes are not measurements, and cannot be analysed: {first_few(counted)}."
            yield Notice(code="attribute_characteristics", detail=detail)


QDAS = Format("a Q-DAS file", lambda source: is_dfq(source.text), lambda source: read_dfq(source.text))
