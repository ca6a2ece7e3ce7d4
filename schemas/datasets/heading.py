"""The unit in a column's heading."""

import re
from functools import lru_cache
from typing import NamedTuple

from schemas.datasets.units import is_convertible, kind_of

# Never converted, but known for units, so that such a column is not taken for a length.
_OTHER_UNITS = re.compile(
    r"[mk]?(N|g|V|Hz)|[kMG]?Pa|m?N[ ·.-]?[mc]?m|k?gf([ ·.-]?cm)?|bar|psi|lbf?|[Rr][Pp][Mm]|ppm|pcs|%|°[CF]|mA"
    r"|(?i:m?N[ ·⋅*._-]+([mc]?m|s)\.?|newtons?)|Ns"
    r"|[?\ufffdÂÎ¼µต]{1,2}(m|in|s)"  # a µ that was lost to a wrong encoding
)
_BRACKETED = re.compile(
    r"(?P<name>.*)[(\[（]\s*(?:in |units?:? ?)?(?P<unit>[^()\[\]]+?)\s*[)\]）](?P<rest>.*)"
)
_SET_OFF = re.compile(r"(?P<name>.+?)(?:\s*[/,]\s*|\s+in\s+)(?P<unit>[^\s/,]+)")
_LAST_WORD = re.compile(r"(?P<name>.+)[\s_](?P<unit>[^\s_]+)")

# As a bare last word these mostly mean something else: bore_in is an inner bore, and pin_rad a radius.
_OTHER_WORDS = {"in", "m", "s", "us", "ns", "ft", "hr", "rad", "rev", "turn", "turns", "foot", "second"}
_PLAIN_ENOUGH = re.compile(r"(t|time)[\s_][unµ]?s|(angle|theta|phi)[\s_](rad|rev)", re.IGNORECASE)
_LONGEST_HEADING = 250


class Heading(NamedTuple):
    name: str
    unit: str | None


def is_unit(text: str) -> bool:
    """A lone capital is a label, as in "Position (M)", unless it is a unit in capitals, such as N."""
    if len(text) == 1 and text.isascii() and text.isupper():
        return text in "NV"
    return kind_of(text) is not None or _OTHER_UNITS.fullmatch(text) is not None


@lru_cache(maxsize=4096)  # every copy of a column asks again
def split_unit(heading: str) -> Heading:
    """Part "Bore (mm)", "Bore [mm]", "Bore / mm", "Bore in mm" or "bore_mm" into name and unit."""
    if len(heading) > _LONGEST_HEADING:
        return Heading(heading, None)
    if (match := _BRACKETED.fullmatch(heading)) and is_unit(match["unit"]):
        return Heading(f"{match['name'].strip()}{match['rest']}".strip() or heading, match["unit"])
    if (match := _SET_OFF.fullmatch(heading)) and _ends_in_unit(match):
        name_has_a_unit = split_unit(match["name"]).unit is not None  # "speed mm/s"
        return Heading(heading, None) if name_has_a_unit else Heading(match["name"], match["unit"])
    if (match := _LAST_WORD.fullmatch(heading)) and _ends_in_unit(match):
        return Heading(match["name"], match["unit"])
    return Heading(heading, None)


def _ends_in_unit(match: re.Match[str]) -> bool:
    if match["unit"].casefold() in _OTHER_WORDS:
        return _PLAIN_ENOUGH.fullmatch(f"{match['name']} {match['unit']}") is not None
    return is_convertible(match["unit"])
