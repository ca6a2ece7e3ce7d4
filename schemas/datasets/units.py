"""Units of length, angle and time, as people spell them."""

import math
import unicodedata
from fractions import Fraction
from typing import NamedTuple


class _Unit(NamedTuple):
    kind: str
    size: Fraction
    """In millimetres, degrees or seconds. A fraction, so that a factor is rounded only once."""


_INCH = Fraction("25.4")
_RADIAN = 180 / Fraction(math.pi)

# Letter case, spaces, hyphens and full stops are ignored, and a word may take a plural s.
_SPELLINGS = {
    _Unit("length", Fraction(1000)): "m meter metre เมตร ม.",
    _Unit("length", Fraction(10)): "cm centimeter centimetre เซนติเมตร ซม.",
    _Unit("length", Fraction(1)): "mm millimeter millimetre มิลลิเมตร มม. 毫米",
    _Unit("length", Fraction(1, 10**3)): "µm um µ mum micron micrometer micrometre mikrometer "
    "ไมครอน ไมโครเมตร 微米",
    _Unit("length", Fraction(1, 10**6)): "nm nanometer nanometre นาโนเมตร 纳米",
    _Unit("length", Fraction(1, 10**7)): "Å angstrom",
    _Unit("length", 12 * _INCH): "ft foot feet",
    _Unit("length", _INCH): 'in inch inches " ″ zoll นิ้ว',
    _Unit("length", _INCH / 10**3): "thou mil mils",
    _Unit("length", _INCH / 10**6): 'µin uin µinch uinch microinch microinches µ" u"',
    _Unit("angle", Fraction(360)): "rev revs revolution turn รอบ",
    _Unit("angle", Fraction(1)): "° deg degs degree องศา",
    _Unit("angle", Fraction(1, 60)): "arcmin arcminute ลิปดา",
    _Unit("angle", Fraction(1, 3600)): "arcsec arcsecond ฟิลิปดา",
    _Unit("angle", _RADIAN): "rad rads radian เรเดียน",
    _Unit("angle", _RADIAN / 10**3): "mrad milliradian",
    _Unit("angle", _RADIAN / 10**6): "µrad urad microradian",
    _Unit("time", Fraction(3600)): "hr hrs hour ชั่วโมง ชม.",
    _Unit("time", Fraction(60)): "minute นาที",  # in a header, "min" is mostly a minimum
    _Unit("time", Fraction(1)): "s sec secs second วินาที วิ",
    _Unit("time", Fraction(1, 10**3)): "ms msec millisecond มิลลิวินาที",
    _Unit("time", Fraction(1, 10**6)): "µs us µsec usec microsecond ไมโครวินาที",
    _Unit("time", Fraction(1, 10**9)): "ns nsec nanosecond นาโนวินาที",
}
_PUNCTUATION = str.maketrans("º˚", "°°", " .-_")


def _folded(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit.strip().translate(_PUNCTUATION)).casefold()


_UNITS = {
    _folded(spelling + ending): unit
    for unit, spellings in _SPELLINGS.items()
    for spelling in spellings.split()
    for ending in (("", "s") if len(spelling) > 3 else ("",))
}


def conversion_factor(unit: str, to: str) -> float | None:
    """What values in `unit` are multiplied by to be in `to`, or None if that is not known."""
    if unit.strip() == to.strip():
        return 1.0
    source, target = _known(unit), _known(to)
    if source is None or target is None or source.kind != target.kind:
        return None
    return float(source.size / target.size)


def is_convertible(unit: str) -> bool:
    """Whether this is a length, an angle or a time that can be converted."""
    return _known(unit) is not None


def _known(unit: str) -> _Unit | None:
    # The one place where letter case matters here: newton metres are not nanometres.
    return None if unit.strip().translate(_PUNCTUATION) == "Nm" else _UNITS.get(_folded(unit))
