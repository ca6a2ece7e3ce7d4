"""The lines of a Q-DAS file.

A line is a K-field, `Knnnn/index content`, or a line of values. K1nnn describes a part, and K2nnn and K8nnn
a characteristic, numbered through the whole file. K00nn is a value or a fact about the latest one. Index
0 means every characteristic, and a field with no index lists one content for each. In a line of values,
0x0F separates the characteristics, and 0x14 a value from its attribute, its time and its other facts.
"""

import re
from collections.abc import Iterator, Sequence

from api.readers.errors import damaged
from api.readers.formats.qdas.characteristic import FACT_KEYS, Characteristic, Key
from api.readers.formats.source import Source, in_file
from api.readers.limits import MAX_CELLS, MAX_NAME_LENGTH, check_size, too_large
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.wording import counted

BETWEEN_CHARACTERISTICS = "\x0f"
BETWEEN_FACTS = "\x14"
FIELD = re.compile(r"[Kk](\d{4})(?:/(\d{1,9}))?(?:/(\d{1,9}))?(?:/\d+)*(?:\s(.*)|$)", re.DOTALL)
_GLUED_START = re.compile(r"(?<=.)(?=K0100 \d+$)")
"""Where a file that had no last line end was joined to the next."""
_AROUND_LINES = " \t\r\n\ufeff\x1a"
_PART_KEYS = range(1000, 2000)
_VALUE_KEYS = {Key.VALUE, Key.ATTRIBUTE, Key.SAMPLE_SIZE, *FACT_KEYS}
_DESCRIPTION_KEYS = {*range(2000, 3000), Key.SUBGROUP_SIZE, Key.SUBGROUP_TYPE}


def read_sections(files: Sequence[Source]) -> Iterator["Section"]:
    """The sections of a DFQ file, or of a DFD file and its DFX files. Each K0100 begins one."""
    section = Section(files[0].name)
    for source in files:
        with in_file(source):
            for number, whole_line in enumerate(source.text.lines(), 1):
                if "K0100" not in whole_line:
                    section.read(number, whole_line.strip(_AROUND_LINES))
                    continue
                for piece in _GLUED_START.split(whole_line.strip(_AROUND_LINES)):
                    if piece.startswith("K0100") and section.has_values:
                        yield section
                        section = Section(source.name)
                    section.read(number, piece.strip(_AROUND_LINES))
    yield section


class Section:
    """What the lines of one file have said. In the next file, characteristics may have other numbers."""

    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self.cell_count = 0
        self._characteristics: dict[int, Characteristic] = {}
        self._part = 1
        self._parts: dict[tuple[int, int], str] = {}
        self._for_all: dict[int, str] = {}
        self._declared_count = 0
        self._short_lines: list[int] = []
        self.strange_lines: list[int] = []

    @property
    def characteristics(self) -> list[Characteristic]:
        return [self._characteristics[index] for index in sorted(self._characteristics)]

    @property
    def longest(self) -> int:
        """The most values that one characteristic has."""
        return max((found.count for found in self._characteristics.values()), default=0)

    @property
    def has_values(self) -> bool:
        return self.longest > 0

    def names_part(self, part: int) -> bool:
        return bool(self._parts.get((part, Key.PART_NUMBER)) or self._parts.get((part, Key.PART_NAME)))

    def part_name(self, part: int) -> str:
        name = (
            self._parts.get((part, Key.PART_NUMBER))
            or self._parts.get((part, Key.PART_NAME))
            or f"part {part}"
        )
        return name[: MAX_NAME_LENGTH // 5]

    def read(self, number: int, line: str) -> None:
        if not line:
            return
        field = FIELD.match(line)
        if field is None:
            self._read_values(number, line)
            return
        key = int(field[1])
        content = field[4] or ""
        if key in _VALUE_KEYS or key in _DESCRIPTION_KEYS:
            for index, piece in _addressed(field[2], content):
                self._read_field(number, key, index, int(field[3] or 0), piece.strip())
        elif key in _PART_KEYS:
            self._part = int(field[2] or self._part) or self._part
            self._parts[self._part, key] = content.strip()
        elif key == Key.COUNT and re.fullmatch(r"\s*\d{1,9}", content):
            if self._declared_count:  # an earlier description with no values
                self._characteristics.clear()
            self._declared_count = int(content)

    def _characteristic(self, index: int) -> Characteristic:
        if index not in self._characteristics:
            check_size(1, len(self._characteristics) + 1)
            self._characteristics[index] = Characteristic(index, self._part, dict(self._for_all))
        return self._characteristics[index]

    def _read_field(self, number: int, key: int, index: int, place: int, content: str) -> None:
        if index == 0:
            self._read_for_all(number, key, content, place)
        elif key in (Key.VALUE, Key.SAMPLE_SIZE):
            if index > self._declared_count > 0 and index not in self._characteristics:
                raise self._surplus(number, f"a value for characteristic {index}")
            characteristic = self._characteristic(index)
            if key == Key.VALUE or characteristic.is_attribute:
                self._spend(max(place - characteristic.count, 1))
                characteristic.add_value(content, number, place)
        elif key in _VALUE_KEYS:
            if index in self._characteristics:
                self._characteristics[index].set_fact(key, content, place)
        elif content:
            self._characteristic(index).describe(key, content, number)

    def _read_for_all(self, number: int, key: int, content: str, place: int) -> None:
        if key == Key.VALUE:
            raise damaged(
                f"Line {number} gives one value to every characteristic, which the format does not allow."
            )
        if key in _DESCRIPTION_KEYS:
            self._for_all[key] = content
        self._spend(len(self._characteristics) // 2)  # a short line can set very many facts
        for characteristic in self._characteristics.values():
            if key in _VALUE_KEYS:
                characteristic.set_fact(key, content, place)
            elif characteristic.part == self._part or key not in characteristic.shared:
                characteristic.shared[key] = content

    def _read_values(self, number: int, line: str) -> None:
        pieces = line.split(BETWEEN_CHARACTERISTICS)
        known = len(self._characteristics)
        while len(pieces) > known and not pieces[-1]:
            pieces.pop()
        lone_word = len(pieces) == 1 and BETWEEN_FACTS not in line and line[0].isalpha()
        if line[0] in "Kk`" or (lone_word and known != 1):
            self.strange_lines.append(number)
            return
        if not known:
            raise damaged(
                f"Line {number} has values, but no characteristic is described after the last K0100."
            )
        if len(pieces) > self._declared_count > 0:
            raise self._surplus(number, counted(len(pieces), "value"))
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
            value, _, facts = piece.partition(BETWEEN_FACTS)
            characteristic = self._characteristics.get(index) or self._characteristic(index)
            characteristic.add_value(value, number, 0, facts)

    def _surplus(self, number: int, what: str) -> Exception:
        return damaged(
            f"Line {number} has {what}, but K0100 declares "
            f"{counted(self._declared_count, 'characteristic')}. "
            "It is not clear which value belongs to which. Export the file again."
        )

    def _spend(self, cells: int) -> None:
        self.cell_count += cells
        if self.cell_count > MAX_CELLS:
            raise too_large(f"The file has more than {MAX_CELLS:,} values.")

    def warnings(self) -> Iterator[Notice]:
        found = len(self._characteristics)
        if self._declared_count > found:
            detail = (
                f"The file may be cut off: K0100 declares {self._declared_count} "
                f"characteristics, and it has {found}."
            )
            yield Notice(code="possibly_truncated", detail=detail)
        if self._short_lines:
            detail = (
                "These lines have too few values, so the last were read as empty: "
                f"{first_few(self._short_lines)}."
            )
            yield Notice(code="short_rows", detail=detail)
        if attributes := [quoted(found.name) for found in self.characteristics if found.is_attribute]:
            detail = (
                "These are counts or classes, not measurements, and cannot be analysed: "
                f"{first_few(attributes)}."
            )
            yield Notice(code="attribute_characteristics", detail=detail)


def _addressed(index: str | None, content: str) -> list[tuple[int, str]]:
    if index is not None:
        return [(int(index), content)]
    return list(enumerate(content.removesuffix(BETWEEN_CHARACTERISTICS).split(BETWEEN_CHARACTERISTICS), 1))
