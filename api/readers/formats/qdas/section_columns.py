"""The columns of one section of a Q-DAS file: its characteristics, and then their time, batch and so on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from api.readers.cells.coded import combined, first_rows, occurrences, renumbered
from api.readers.characteristics.merging import Piece
from api.readers.characteristics.records import as_records
from api.readers.formats.qdas.characteristic import CONTEXT_KEYS, Key
from api.readers.formats.qdas.lines import Section
from api.readers.formats.qdas.values import column_of
from api.readers.result import Labels, ReadFile
from api.readers.wording import first_few, quoted
from schemas import Notice
from schemas.arrays import Integers
from schemas.datasets import ReadAs
from schemas.datasets.column import EMPTY, TextColumn
from schemas.wording import counted

_CATALOGUE_KEYS = (Key.CAVITY, Key.MACHINE, Key.OPERATOR)
"""Their content is a number, and 0 stands for none."""


def read_section(section: Section, names: Sequence[str], read_as: ReadAs) -> ReadFile:
    pieces = []
    facts = []
    places = []
    start = 0
    for found, name in zip(section.characteristics, names, strict=True):
        own_facts = found.facts()
        column, own_places = column_of(found, name, own_facts)
        pieces.append(Piece(column, np.arange(start, start + len(own_places))))
        facts.append({key: replace(fact, codes=fact.codes[own_places]) for key, fact in own_facts.items()})
        places.append(own_places)
        start += len(own_places)
    context = {key: _whole(key, facts, places) for key in CONTEXT_KEYS}
    parts = _parts(places, context[Key.SERIAL])
    labels = [
        _labels(key, text, facts, pieces, parts)
        for key, text in context.items()
        if _says_something(key, text)
    ]
    records = as_records(pieces, labels, parts)
    read_as = read_as.model_copy(update={"rows": max(map(len, places))})
    read = ReadFile(read_as, records.columns, [*section.warnings()], records.parts)
    detail = (
        "These lines were left out because they are neither K-fields nor values: "
        f"{first_few(section.strange_lines)}."
    )
    return read.doubted([Notice(code="rows_left_out", detail=detail)] if section.strange_lines else [])


def _whole(key: Key, facts: Sequence[Mapping[Key, TextColumn]], places: Sequence[Integers]) -> TextColumn:
    """One fact of all the values, characteristic after characteristic."""
    texts = TextColumn.of(
        key.name.lower(), chain.from_iterable(own[key].texts for own in facts if key in own)
    )
    if not texts.texts:
        return texts
    codes = []
    start = 0
    for own, own_places in zip(facts, places, strict=True):
        fact = own.get(key) or TextColumn("", np.full(len(own_places), EMPTY), [])
        codes.append(np.append(texts.codes[start : start + len(fact.texts)], EMPTY)[fact.codes])
        start += len(fact.texts)
    return replace(texts, codes=np.concatenate(codes))


def _says_something(key: Key, text: TextColumn) -> bool:
    return bool(text.texts) and not (key in _CATALOGUE_KEYS and text.texts == ["0"])


def _parts(places: Sequence[Integers], serials: TextColumn) -> Integers:
    """The nth value of each characteristic is of the nth part, unless every value has its part's serial."""
    positions = np.concatenate(places)
    if not serials.texts or (serials.codes == EMPTY).any():
        return np.unique(positions, return_inverse=True)[1]
    owners = np.repeat(np.arange(len(places)), [len(own) for own in places])
    return renumbered(combined(serials.codes, occurrences(combined(serials.codes, owners))))


def _labels(
    key: Key,
    text: TextColumn,
    facts: Sequence[Mapping[Key, TextColumn]],
    pieces: Sequence[Piece],
    parts: Integers,
) -> Labels:
    """A characteristic that never gives a fact takes its part's. Many gauges write it once in a line."""
    codes = text.codes.copy()
    filled = np.flatnonzero(codes != EMPTY)
    of_part = np.full(parts.max(initial=0) + 1, EMPTY)
    first = first_rows(parts[filled])
    of_part[np.flatnonzero(first != EMPTY)] = codes[filled[first[first != EMPTY]]]
    is_unanimous = np.array_equal(of_part[parts[filled]], codes[filled])
    for own, piece in zip(facts, pieces, strict=True):
        if key not in own and is_unanimous:
            codes[piece.records] = of_part[parts[piece.records]]
    labels = Labels(text.name, codes, text.texts, kind="date" if key == Key.TIME else "text")
    missing = int(np.count_nonzero(of_part == EMPTY))
    if not missing or key == Key.TIME:
        return labels
    detail = (
        f"Column {quoted(text.name)} is empty for {counted(missing, 'part')}. They belong to no {text.name}."
    )
    return labels.doubted([Notice(code="labels_missing", detail=detail)])
