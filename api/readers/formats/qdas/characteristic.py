"""One characteristic of a Q-DAS file, as its lines are read: its description, its values and their facts."""

import itertools
import math
from array import array
from collections import defaultdict
from enum import IntEnum

import numpy as np

from api.readers.cells.cell import LARGEST_NUMBER, text_of
from api.readers.errors import damaged
from api.readers.limits import MAX_NAME_LENGTH, MAX_TEXT_LENGTH
from api.readers.wording import quoted
from schemas.datasets.column import EMPTY, TextColumn


class Key(IntEnum):
    """The K-fields that are read."""

    VALUE = 1
    ATTRIBUTE = 2
    TIME = 4
    BATCH = 6
    CAVITY = 7
    OPERATOR = 8
    MACHINE = 10
    SERIAL = 14
    SAMPLE_SIZE = 20
    SUBGROUP = 80
    PLACE_IN_SUBGROUP = 81
    COUNT = 100
    PART_NUMBER = 1001
    PART_NAME = 1002
    NUMBER = 2001
    NAME = 2002
    TYPE = 2004
    NOMINAL = 2101
    LOWER_LIMIT = 2110
    UPPER_LIMIT = 2111
    LOWER_ALLOWANCE = 2112
    UPPER_ALLOWANCE = 2113
    LOWER_LIMIT_TYPE = 2120
    UPPER_LIMIT_TYPE = 2121
    UNIT = 2142
    SUBGROUP_SIZE = 8500
    SUBGROUP_TYPE = 8501


CONTEXT_KEYS = (Key.TIME, Key.BATCH, Key.CAVITY, Key.MACHINE, Key.OPERATOR, Key.SERIAL)
FACT_KEYS = (*CONTEXT_KEYS, Key.SUBGROUP, Key.PLACE_IN_SUBGROUP)
SIZE_KEYS = range(Key.NOMINAL, Key.UPPER_ALLOWANCE + 1)
UNREADABLE = math.inf
"""Stands for a value that is no number, to tell it from an empty one."""

_PLACES_IN_A_LINE = {
    Key.ATTRIBUTE: 0,
    Key.TIME: 1,
    Key.BATCH: 3,
    Key.CAVITY: 4,
    Key.OPERATOR: 5,
    Key.MACHINE: 6,
}
"""Among the facts that follow a value."""
_ATTRIBUTE_TYPES = {"1", "3", "4", "5", "6"}
"""Attributive, ordinal, nominal, and the two of an error log."""
_COUNTED_TYPES = {"1", "6"}
"""Their lines hold a sample size and a count of defects where the others hold facts."""
_MOST_CAUSES_KEPT = 1000


class _Facts:
    """What the K-fields of one key say: for each field, the place of its value and the code of its text."""

    def __init__(self) -> None:
        self.places = array("i")
        self.codes = array("i")
        self.code_of: dict[str, int] = {}

    def add(self, place: int, text: str) -> None:
        self.places.append(place)
        self.codes.append(self.code_of.setdefault(text, len(self.code_of)))


class Characteristic:
    """The K-fields that are given for it alone win over the `shared` ones of index 0."""

    def __init__(self, index: int, part: int, shared: dict[int, str]) -> None:
        self.index = index
        self.part = part
        self.shared = shared
        self.values = array("d")
        self.words: dict[int, str] = {}
        """The values of an attribute that are no numbers, by their place from 0."""
        self.causes: dict[int, tuple[int, str]] = {}
        """The line and the text of the first unreadable values, by their place from 0."""
        self.changed_in_line: int | None = None
        """Where a limit was given again, with another size, after some values."""
        self._own: dict[int, str] = {}
        self._line_facts = array("i")
        """For each value, the code of the text that follows it in its line."""
        self._code_of_facts: defaultdict[str, int] = defaultdict(itertools.count(1).__next__, {"": 0})
        self._field_facts: defaultdict[int, _Facts] = defaultdict(_Facts)

    def field(self, key: int) -> str:
        return self._own.get(key) or self.shared.get(key, "")

    @property
    def name(self) -> str:
        name = self.field(Key.NAME) or self.field(Key.NUMBER) or f"characteristic {self.index}"
        return text_of(name)[:MAX_NAME_LENGTH]

    @property
    def is_attribute(self) -> bool:
        return self.field(Key.TYPE) in _ATTRIBUTE_TYPES

    @property
    def count(self) -> int:
        return len(self.values)

    def describe(self, key: int, content: str, line: int) -> None:
        earlier = self._own.get(key, content)
        if self.values and earlier != content:
            if key in (Key.NAME, Key.NUMBER, Key.UNIT):
                raise damaged(
                    f"Line {line} changes characteristic {self.index} from "
                    f"{quoted(earlier)} to {quoted(content)} "
                    "after its values. If files were joined, each must begin with its K0100 line."
                )
            if key in SIZE_KEYS and number_in(earlier) != number_in(content):
                self.changed_in_line = line
        self._own[key] = content

    def add_value(self, text: str, line: int, place: int, facts: str = "") -> None:
        """`place` counts from 1, and 0 means the next. `facts` is what follows the value in its line."""
        value = number_in(text)
        if value != value and text.strip():
            value = UNREADABLE
            own_place = (place or self.count + 1) - 1
            if self.is_attribute:
                self.words[own_place] = text.strip()[:MAX_TEXT_LENGTH]
            elif len(self.causes) < _MOST_CAUSES_KEPT:
                self.causes[own_place] = (line, quoted(text))
        if place:
            missing = max(place - self.count, 0)
            self.values.extend([math.nan] * missing)
            self._line_facts.extend([0] * missing)
            self.values[place - 1] = value
        else:
            self.values.append(value)
            self._line_facts.append(self._code_of_facts[facts])

    def set_fact(self, key: int, content: str, place: int) -> None:
        """Of the value at `place`, or of the latest."""
        if 0 < (place or self.count) <= self.count:
            self._field_facts[key].add((place or self.count) - 1, content)

    def facts(self) -> dict[Key, TextColumn]:
        """The attribute and each other fact that the file gives, with one entry for each value."""
        is_counted = self.field(Key.TYPE) in _COUNTED_TYPES
        lines = [[] if is_counted else text.split("\x14") for text in self._code_of_facts]
        most = max(map(len, lines))
        line_codes = np.array(self._line_facts)
        found = {}
        for key in (Key.ATTRIBUTE, *FACT_KEYS):
            place = _PLACES_IN_A_LINE.get(key, most)
            own = self._field_facts.get(key) or _Facts()
            if place >= most and not own.places:
                continue
            texts = [facts[place] if place < len(facts) else "" for facts in lines]
            distinct = TextColumn.of(key.name.lower(), (_tidy(key, text) for text in (*texts, *own.code_of)))
            codes = distinct.codes[line_codes]
            codes[np.array(own.places)] = distinct.codes[len(texts) :][np.array(own.codes)]
            if (codes != EMPTY).any():
                found[key] = TextColumn(distinct.name, codes, distinct.texts)
        return found


def _tidy(key: Key, text: str) -> str:
    text = text.strip()[:MAX_TEXT_LENGTH]
    return text.removeprefix("#") if key == Key.BATCH else text


def number_in(text: str) -> float:
    """NaN unless it is a number. The format has either decimal mark, and no thousands separator."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if abs(value) < LARGEST_NUMBER and "_" not in text else math.nan
