"""Q-DAS files as one dataset. A DFD file describes the values in its DFX files, and a DFQ file has both."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from api.readers.cells.cell import is_number
from api.readers.characteristics.joining import joined
from api.readers.errors import UnreadableFile, mixed_files, unsupported
from api.readers.formats.qdas.characteristic import Key
from api.readers.formats.qdas.lines import (
    BETWEEN_CHARACTERISTICS,
    BETWEEN_FACTS,
    FIELD,
    Section,
    read_sections,
)
from api.readers.formats.qdas.section_columns import read_section
from api.readers.formats.source import Source, in_file
from api.readers.limits import MAX_CELLS, MAX_FILES, too_large
from api.readers.result import ReadFile, unique_names
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.datasets import ReadAs

_DESCRIPTION = re.compile(r"K(0100|[12]\d{3})(/\d+)?\s")
_VALUE_FIELD = re.compile(r"K00(01|20)(/\d+)+\s")
_HAS_VALUES = re.compile(rb"^(K00(01|20)[/ \t]|[-+.\d\x0f\x14])", re.MULTILINE)
_MOST_SECTIONS = 5 * MAX_FILES


def is_qdas(source: Source) -> bool:
    return _has_description(source) or _has_only_values(source)


def _lines(source: Source) -> list[str]:
    return [line.strip() for line in source.first_lines if line.strip()]


def _has_description(source: Source) -> bool:
    """Several K-fields, one of them describing something. A table may have a part called K1001."""
    lines = _lines(source)
    keys = {match[1] for line in lines if (match := FIELD.match(line))}
    return len(keys) > 1 and FIELD.match(lines[0]) is not None and any(map(_DESCRIPTION.match, lines))


def _has_only_values(source: Source) -> bool:
    lines = _lines(source)
    if lines and _VALUE_FIELD.match(lines[0]):
        return True
    return any(BETWEEN_FACTS in line or BETWEEN_CHARACTERISTICS in line for line in source.first_lines)


def read_qdas(sources: Sequence[Source]) -> ReadFile:
    sections: list[Section] = []
    cell_count = 0
    for files in _with_their_values(sources):
        for section in read_sections(files):
            sections.append(section)
            cell_count += section.cell_count
            if len(sections) > _MOST_SECTIONS or cell_count > MAX_CELLS:
                raise too_large(
                    f"The upload has over {MAX_CELLS:,} values, or over {_MOST_SECTIONS:,} K0100 fields."
                )
    sections = [section for section in sections if section.has_values]
    if not sections:
        detail = "The file has no values. If they are in a DFX file, upload both files together."
        raise UnreadableFile(code="no_numbers", detail=detail)
    read_as = ReadAs(format="dfq", encoding=sources[0].text.encoding, rows=0)
    names = _names(sections)
    read = [read_section(section, own, read_as) for section, own in zip(sections, names, strict=True)]
    whole = joined(read, [section.file_name for section in sections])
    doubts = _number_doubts(sections, names)
    found = [column.doubted(doubts.get(column.name, [])) for column in whole.found]
    return replace(whole, found=found, read_as=whole.read_as.model_copy(update={"files": len(sources)}))


def _with_their_values(sources: Sequence[Source]) -> Iterator[list[Source]]:
    """Each file with a description, followed by the DFX files that belong to it."""
    described = [index for index, source in enumerate(sources) if _has_description(source)]
    values = sorted(set(range(len(sources))) - set(described))
    bare = (
        [index for index in described if not _HAS_VALUES.search(sources[index].text.utf8)] if values else []
    )
    owned = defaultdict(list)
    for index in values:
        _check_is_dfx(sources[index], has_description=bool(described))
        owned[_owner(index, sources, bare or described, values)].append(sources[index])
    for index in described:
        if index in bare and not owned[index]:
            detail = f"File {quoted(sources[index].name)} has no values. Upload its DFX file with it."
            raise UnreadableFile(code="no_numbers", detail=detail)
        yield [sources[index], *owned[index]]


def _check_is_dfx(source: Source, has_description: bool) -> None:
    """The DFX file of a single characteristic may have nothing but numbers."""
    with in_file(source):
        lines = _lines(source)
        has_only_numbers = bool(lines) and all(is_number(line) or FIELD.match(line) for line in lines)
        if not _has_only_values(source) and not has_only_numbers:
            raise mixed_files("It is not a Q-DAS file, and other files are.")
        if not has_description:
            raise unsupported(
                "These are Q-DAS values (DFX) without their description. Upload the DFD file with them."
            )


def _owner(index: int, sources: Sequence[Source], described: Sequence[int], values: Sequence[int]) -> int:
    """The DFD file of the same name. With none, the files pair up in order, or a DFX follows its DFD."""
    stem = _stem(sources[index].name)
    same_name = [own for own in described if _stem(sources[own].name) == stem]
    if len(same_name) == 1 or len(described) == 1:
        return (same_name or described)[0]
    if len(described) == len(values):
        return described[values.index(index)]
    if index < described[0]:
        detail = (
            f"It is not clear which DFD file describes {quoted(sources[index].name)}. "
            "Give the two the same name."
        )
        raise UnreadableFile(code="mixed_files", detail=detail)
    return max(own for own in described if own < index)


@lru_cache(maxsize=2 * MAX_FILES)
def _stem(name: str) -> str:
    return (name.rpartition(".")[0] or name).casefold()


def _names(sections: Sequence[Section]) -> list[list[str]]:
    """The names of each section's characteristics. Those of different part numbers are kept apart."""
    part_names = [
        {section.part_name(found.part) for found in section.characteristics} for section in sections
    ]
    # Some gauges write one file for each part, with its serial as the part number.
    are_serials = (
        len(sections) > 2
        and len(set().union(*part_names)) == len(sections)
        and all(section.longest == 1 for section in sections)
    )
    owners = defaultdict(set)
    for section in sections:
        for found in section.characteristics:
            owners[found.name].add(
                "" if are_serials or not section.names_part(found.part) else section.part_name(found.part)
            )
    names = []
    for section in sections:
        own = section.characteristics
        unique = unique_names(
            [found.name for found in own],
            [section.part_name(found.part) for found in own],
            # An index means nothing in the next file, but the characteristic's own number does.
            *([[found.field(Key.NUMBER)[:20] or "no number" for found in own]] if len(sections) > 1 else []),
            [f"characteristic {found.index}" for found in own],
        )
        names.append(
            [
                f"{name} ({section.part_name(found.part)})"
                if name == found.name and len(owners[name] - {""}) > 1
                else name
                for name, found in zip(unique, own, strict=True)
            ]
        )
    return names


def _number_doubts(sections: Sequence[Section], names: Sequence[Sequence[str]]) -> dict[str, list[Notice]]:
    """For each name that the files give different numbers (K2001)."""
    numbers: defaultdict[str, set[str]] = defaultdict(set)
    numbered_apart = set()
    for section, own_names in zip(sections, names, strict=True):
        for found, name in zip(section.characteristics, own_names, strict=True):
            if number := found.field(Key.NUMBER).lstrip("0"):
                numbers[name].add(number)
                if number != str(found.index):  # many gauges only count, so a new order changes the numbers
                    numbered_apart.add(name)
    return {name: [_number_doubt(name, numbers[name])] for name in numbered_apart if len(numbers[name]) > 1}


def _number_doubt(name: str, numbers: set[str]) -> Notice:
    detail = (
        f"{quoted(name)} has the numbers {first_few(map(quoted, sorted(numbers)))} (K2001). Its values were "
        "joined by name. If they are different characteristics, upload the files one at a time."
    )
    return Notice(code="characteristic_numbers_differ", detail=detail)
