"""The units that can be converted, as people spell them."""

import math
import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple


class _Unit(NamedTuple):
    kind: str
    size: Fraction
    """In mm, degrees, s, V, mm/s or mm/s². A fraction, so that a factor is rounded only once."""


_INCH = Fraction("25.4")
_GRAVITY = Fraction("9806.65")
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
    _Unit("angle", Fraction(1)): "° deg degs degree Grad องศา 度",
    _Unit("angle", Fraction(9, 10)): "gon",
    _Unit("angle", Fraction(1, 60)): "arcmin arcminute ลิปดา",
    _Unit("angle", Fraction(1, 3600)): "arcsec arcsecond ฟิลิปดา",
    _Unit("angle", _RADIAN): "rad rads radian Radiant เรเดียน ラジアン 弧度",
    _Unit("angle", _RADIAN / 10**3): "mrad milliradian",
    _Unit("angle", _RADIAN / 10**6): "µrad urad microradian",
    _Unit("time", Fraction(3600)): "hr hrs hour ชั่วโมง ชม.",
    _Unit("time", Fraction(60)): "minute นาที",  # in a header, "min" is mostly a minimum
    _Unit("time", Fraction(1)): "s sec secs second วินาที วิ",
    _Unit("time", Fraction(1, 10**3)): "ms msec millisecond มิลลิวินาที",
    _Unit("time", Fraction(1, 10**6)): "µs us µsec usec microsecond ไมโครวินาที",
    _Unit("time", Fraction(1, 10**9)): "ns nsec nanosecond นาโนวินาที",
    _Unit("voltage", Fraction(1)): "V volt โวลต์",
    _Unit("voltage", Fraction(1, 10**3)): "mV millivolt",
    _Unit("voltage", Fraction(1, 10**6)): "µV uV microvolt",
    _Unit("velocity", Fraction(1000)): "m/s m/sec",
    _Unit("velocity", Fraction(1)): "mm/s mm/sec",
    _Unit("velocity", Fraction(1, 10**3)): "µm/s um/s µm/sec um/sec",
    _Unit("velocity", Fraction(1, 10**6)): "nm/s nm/sec",
    _Unit("velocity", _INCH): "in/s in/sec ips",
    _Unit("acceleration", _GRAVITY): "g gn g's",
    _Unit("acceleration", Fraction(1000)): "m/s² m/s/s m/sec²",
    _Unit("acceleration", Fraction(1)): "mm/s² mm/s/s mm/sec²",
    _Unit("acceleration", Fraction(1, 10**3)): "µm/s² um/s²",
    _Unit("acceleration", _INCH): "in/s² in/sec²",
}
_GEOMETRY_AND_TIME = {"length", "angle", "time"}
# Folded, a newton metre or a newton second would read as a nanometre or a nanosecond.
_NEWTONS = re.compile(r"N[ms]\.?|[Nn][ ._*^-]+[MmSs]\.?")
_PUNCTUATION = str.maketrans("º˚", "°°", " .-_^*")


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
    return kind_of(unit) in _GEOMETRY_AND_TIME


def kind_of(unit: str) -> str | None:
    """`length`, `angle`, `time`, `voltage`, `velocity` or `acceleration`; None for any other unit."""
    known = _known(unit)
    return known.kind if known else None


def _known(unit: str) -> _Unit | None:
    return None if _NEWTONS.fullmatch(unit.strip()) else _UNITS.get(_folded(unit))
