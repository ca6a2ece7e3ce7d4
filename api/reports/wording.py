"""Numbers, units and field names as people read them."""

import math
import re

NOTHING = "–"

# The first ending that fits is taken, so `_n_mm` stands before `_mm`.
_UNITS = {
    "n_m_s_per_rad": "N·m·s/rad",
    "n_m_per_rad": "N·m/rad",
    "n_s_per_m": "N·s/m",
    "um_per_volt": "µm/V",
    "nm_per_g": "nm/g",
    "mm3_per_s": "mm³/s",
    "mm_per_s": "mm/s",
    "per_k": "1/K",
    "mg_mm": "mg·mm",
    "g_mm2": "g·mm²",
    "kg_m2": "kg·m²",
    "cst": "cSt",
    "mw": "mW",
    "c": "°C",
    "n_per_m": "N/m",
    "n_mm": "N·mm",
    "pa_s": "Pa·s",
    "kg_m3": "kg/m³",
    "mm": "mm",
    "um": "µm",
    "nm": "nm",
    "deg": "°",
    "rpm": "rpm",
    "hz": "Hz",
    "kpa": "kPa",
    "mpa": "MPa",
    "gpa": "GPa",
    "percent": "%",
    "ppm": "ppm",
    "g": "g",
    "n": "N",
    "s": "s",
}
_SPELLINGS = {
    "nrro": "NRRO",
    "rro": "RRO",
    "rss": "RSS",
    "youngs": "Young's",
    "40c": "at 40 °C",
    "100c": "at 100 °C",
    "cpk": "Cpk",
    "ppk": "Ppk",
    "three sigma": "3σ",
}
_SPELLED = re.compile(rf"\b({'|'.join(_SPELLINGS)})\b")
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def split_unit(field: str) -> tuple[str, str]:
    """`groove_depth_um` gives `Groove depth` and `µm`."""
    ending = next((ending for ending in _UNITS if field.endswith(f"_{ending}")), "")
    words = field.removesuffix(f"_{ending}").replace("_", " ")
    words = _SPELLED.sub(lambda match: _SPELLINGS[match[0]], words)
    return words[:1].upper() + words[1:], _UNITS.get(ending, "")


def titled(words: str, unit: str | None) -> str:
    """The title of an axis or a column."""
    return f"{words} ({unit})" if unit else words


def field_title(field: str) -> str:
    return titled(*split_unit(field))


def number(value: float, digits: int = 4) -> str:
    """At most so many significant digits, with an exponent only for the very large and the very small."""
    if isinstance(value, int):
        return str(value)
    rounded = float(f"{value:.{digits}g}") + 0.0
    if rounded and not 1e-4 <= abs(rounded) < 10 ** max(digits, 5):
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):.{digits}g}e{int(exponent)}"
    return f"{rounded:.{max(digits, 5)}g}"


def resolved(value: float, spread: float) -> str:
    """A size with as many decimals as show `spread` to three digits: 74.0012 beside 0.0098, not 74."""
    if not 1e-9 <= spread < 1e6 or abs(value) > 1e12 * spread:
        return number(value, 12)
    return f"{value:z.{max(0, 2 - math.floor(math.log10(spread)))}f}"


def percent(value: float) -> str:
    """A share, which never rounds up to all."""
    digits = next((digits for digits in range(4, 12) if number(value, digits) != "100"), 4)
    return f"{number(value, digits)}%"


def with_unit(text: str, unit: str | None) -> str:
    return text + (unit or "") if unit in (None, "", "°", "%") else f"{text} {unit}"


def quantity(value: float | None, unit: str | None = "", digits: int = 4) -> str:
    return NOTHING if value is None else with_unit(number(value, digits), unit)


def printable(text: str) -> str:
    """Control characters have no glyph, and XML forbids them."""
    return _UNPRINTABLE.sub(lambda match: " " if match[0].isspace() else "\N{REPLACEMENT CHARACTER}", text)
