"""Matching a label against lists of words, whatever its letter case, spacing and punctuation."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Generic, TypeVar

from schemas.datasets.heading import split_unit

Sense = TypeVar("Sense")

_LONGEST_LABEL = 80
_SIGNS = str.maketrans("−–‐", "---")
_BRACKETED_SIGN = re.compile(r"[(\[] ?([+±-]) ?[)\]]")
_REMARK = re.compile(r"\(.*\)|\[.*\]")
_BRACKET = re.compile(r"[()\[\]（）]")
_PUNCTUATION = re.compile(r"[\s_.:=/'’*\ufeff\u200b]|(?<=\w)-(?=\w)")
_LANGUAGE_PIECE = re.compile(r"[+±-]?[ -'*-.0-Z^-\u024f]+|[+±-]?[^\x00-\u024f]+[+-]?")
_SECOND_LANGUAGE = re.compile(r"/|[\u0e00-\uffff]")


class Vocabulary(Generic[Sense]):
    """Senses, each with its words. The first sense that has a word wins.

    The words are regular expressions, separated by white space, for labels in the form that `plain` gives.
    """

    def __init__(self, patterns: Mapping[Sense, str]) -> None:
        self._senses = list(patterns)
        choices = ("|".join(words.split()) for words in patterns.values())
        groups = (f"(?P<sense{index}>{choice})" for index, choice in enumerate(choices))
        self._pattern = re.compile(unicodedata.normalize("NFKC", "|".join(groups)).replace("ß", "ss"))

    def sense_of(self, label: str) -> Sense | None:
        if len(label) > _LONGEST_LABEL:
            return None
        for spelling in _spellings(label):
            if match := self._pattern.fullmatch(spelling):
                return self._senses[int(str(match.lastgroup).removeprefix("sense"))]
        return None


def plain(label: str) -> str:
    """In lower case, without spaces, punctuation or a remark in brackets. A sign at either end stays."""
    text = unicodedata.normalize("NFKC", label).casefold().translate(_SIGNS)
    text = _BRACKETED_SIGN.sub(r"\1", text.replace("+/-", "±").replace("+-", "±"))
    return _PUNCTUATION.sub("", _REMARK.sub("", text))


def _spellings(label: str) -> Iterator[str]:
    """The label without its unit, and then each half of one in two languages, such as "上限 USL"."""
    name = split_unit(label).name
    if _BRACKET.search(name):  # the remark may be a part of the label, as in "Tolerance (upper)"
        yield plain(_BRACKET.sub(" ", name))
    yield plain(name)
    if _SECOND_LANGUAGE.search(name) and not any(map(str.isdigit, name)):
        pieces = [plain(piece) for piece in _LANGUAGE_PIECE.findall(name)]
        is_bilingual = not name.isascii() or all(len(piece) > 3 for piece in pieces)  # "N/A" is not
        if is_bilingual:
            yield from (piece for piece in pieces if len(piece) > 1)
