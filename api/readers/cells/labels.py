"""Labels that mark a row, or a column, as a limit, a statistic or a detail, and so as no measurement."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from api.readers.cells.cell import Cell, Row, is_empty
from api.readers.cells.vocabulary import Vocabulary


class Role(Enum):
    NOMINAL = auto()
    LOWER_LIMIT = auto()
    UPPER_LIMIT = auto()
    MINUS_TOLERANCE = auto()
    """As in "-Tol": a number with no sign is subtracted from the nominal."""
    LOWER_DEVIATION = auto()
    """As in "Lower tol": a number with no sign may lie above the nominal."""
    UPPER_DEVIATION = auto()
    PLUS_MINUS = auto()
    TOLERANCE = auto()
    """Its cells say what they are, as "±0.01" and "6.34 to 6.36" do."""
    MINIMUM = auto()
    """A limit or a statistic, depending on where it stands. So is `MAXIMUM`."""
    MAXIMUM = auto()
    SUMMARY = auto()
    MAYBE_SUMMARY = auto()
    DETAIL = auto()
    COMMENT = auto()
    BLANK = auto()


LIMIT_ROLES = frozenset(
    {
        Role.NOMINAL,
        Role.LOWER_LIMIT,
        Role.UPPER_LIMIT,
        Role.MINUS_TOLERANCE,
        Role.LOWER_DEVIATION,
        Role.UPPER_DEVIATION,
        Role.PLUS_MINUS,
        Role.TOLERANCE,
    }
)
AS_LIMIT = {Role.MINIMUM: Role.LOWER_LIMIT, Role.MAXIMUM: Role.UPPER_LIMIT}

_THAI_TOLERANCE = "(ค่า)?((พิกัด)?(ความเผื่อ|(ความ)?คลาดเคลื่อน)|พิกัด|เผื่อ)"
_TOLERANCE = f"(tol(erances?|eranz(en)?)?|allowance|abmaß|公差|許容差|許容値|{_THAI_TOLERANCE})"
_DEVIATION = f"({_TOLERANCE}|dev(iation)?|abweichung|偏差)"
_GERMAN_LIMIT = "(toleranz|spezifikations)?grenz(e|wert|maß)"
_LIMIT = f"((spec(ification)?|tol(erance)?)?lim(its?)?|spec(ification)?|bound|{_GERMAN_LIMIT})(value)?"
_THAI_LIMIT = "(ค่า)?(ขีดจำกัด|ขอบเขต|ลิมิต|สเป[คก]|ข้อกำหนด|เกณฑ์|พิกัด)(ข้อกำหนด|(ของ)?สเป[คก])?(ด้าน)?"
_MINUS = "(-|minus|neg(ative)?|マイナス|ลบ)"
_PLUS = r"(\+|plus|pos(itive)?|プラス|บวก)"


class _Side(NamedTuple):
    """The words for "lower", or for "upper"."""

    western: str
    japanese: str
    thai: str

    def limits(self) -> str:
        return f"""{self.western}{_LIMIT} {_LIMIT}{self.western} {_THAI_LIMIT}{self.thai}
            (規格|规格|公差|許容|判定)?{self.japanese}限(規格|界)?[値值]? {self.japanese}側規格(限界)?値?"""

    def deviations(self) -> str:
        return f"""({self.western}|{self.japanese}[限側の]?(寸法)?){_DEVIATION}
            {_DEVIATION}({self.western}|{self.japanese}|(ด้าน)?{self.thai})"""


_LOWER = _Side("(lower|low|lo|lwr|min(imum)?|unter(e[rs]?)?|unten)", "下", "(ล่าง|ต่ำ(สุด)?)")
_UPPER = _Side("(upper|up|upr|high|hi|max(imum)?|ober(e[rs]?)?|oben)", "上", "(บน|สูง(สุด)?)")

_ROLES = Vocabulary(
    {
        Role.NOMINAL: """nom(inal)?(value|size|dim(ension)?)? target(value)? design(value)? standardvalue
            basicsize nenn(maß|wert) soll(maß|wert)? zielwert ノミナル値? 名义值 标称值
            (設計|基準|目標|公称|中心|狙い|呼び|図面)(値|寸法) 規格中心値? (ค่า)?(เป้าหมาย|ออกแบบ)
            (ค่า|ขนาด)(ที่)?(ระบุ|กำหนด|มาตรฐาน)""",
        Role.LOWER_LIMIT: f"lsl ltl ugw usg utg mindestmaß kleinstmaß {_LOWER.limits()}",
        Role.UPPER_LIMIT: f"usl utl ogw osg otg höchstmaß größtmaß {_UPPER.limits()}",
        Role.MINUS_TOLERANCE: f"{_MINUS}{_DEVIATION} {_DEVIATION}{_MINUS}",
        Role.LOWER_DEVIATION: f"ltol {_LOWER.deviations()}",
        Role.UPPER_DEVIATION: f"[uo]tol {_PLUS}{_DEVIATION} {_DEVIATION}{_PLUS} {_UPPER.deviations()}",
        Role.PLUS_MINUS: f"(±|plusminus){_TOLERANCE}? {_TOLERANCE}±",
        Role.TOLERANCE: f"""{_TOLERANCE} spec(s|ifications?)? (spec)?limits spezifikation [規规]格値?
            สเป[คก] ข้อกำหนด""",
        Role.MINIMUM: "min(imum)?(value|wert)? 最小[値值]? (ค่า)?ต่ำสุด",
        Role.MAXIMUM: "max(imum)?(value|wert)? 最大[値值]? (ค่า)?สูงสุด",
        Role.SUMMARY: """mean(value)? average avg x(double)?bar x̄ median (grand|sub)?totals? sum variance
            (std|st|standard)dev(iation)? stdev[sp] [cp]pk summary statistics mittelwert durchschnitt summe
            gesamt standardabweichung std?abw spannweite 平均[値值]? 合[计計] 標準偏差 标准差
            (ค่า)?เฉลี่ย (ผล)?รวม (ส่วน|ค่า)เบี่ยงเบนมาตรฐาน""",
        Role.MAYBE_SUMMARY: """range spread count n sd std ave ±?[0-9]?(sigma|σ) [cp]p cp[lu] [ul]cl anzahl
            範囲 レンジ 個数 (ค่า)?พิสัย จำนวน""",
        Role.DETAIL: """(lot|batch|part|machine|order|job|drawing|serial|program|gau?ge)(no|number|id|name)?
            operator inspector date shift rev(ision)? version (sample|sampling)(rate|size|interval) samples
            instrument method messmittel 測定器 เครื่องมือวัด
            rows speed rpm temp(erature)? humidity records points""",
    }
)
# These name a side or a test condition as often as a limit, so they count only where a limit is expected.
_LOOSE_LIMITS = Vocabulary(
    {
        Role.NOMINAL: "standard basic ideal 基準 目標 มาตรฐาน ค่ากลาง",
        Role.LOWER_LIMIT: "lower low lo ll unten ug 下 ล่าง",
        Role.UPPER_LIMIT: "upper high hi ul hl oben og 上 บน",
        Role.MINUS_TOLERANCE: "- minus",
        Role.UPPER_DEVIATION: r"\+ plus",
    }
)
_GERMAN_TOLERANCES = {"OT", "OTOL", "O.TOL", "O-TOL", "O TOL", "O_TOL", "O. TOL"}
_COMMENT = re.compile(r"```|//|#+ +(?!\d+$)")
_SUBTOTAL = re.compile(r"(grand|.{0,30}\d) (average|total|mittelwert|ergebnis|平均|集計)", re.IGNORECASE)
"""As a spreadsheet labels the subtotal of a group."""
_CONTROL_LIMIT = re.compile(r"control|warn(ing)?|action|alarm|eingriffs?|管理|ควบคุม", re.IGNORECASE)
_NUMBERED = re.compile(r"\d\d|\d$")


def role_of(row: Row) -> Role | None:
    """What the first filled cell says of its row. None for a row that may hold measurements."""
    for cell in row:
        if not isinstance(cell, str):
            return None
        if not is_empty(cell):
            return role_of_label(cell.strip())
    return Role.BLANK


def any_has_role(first_cells: Iterable[Cell]) -> bool:
    """Whether any row that begins with one of these cells may have a role."""
    texts = [cell for cell in first_cells if isinstance(cell, str)]
    suspects = {text for text in texts if not text[-1:].isdigit() or text.lstrip()[0] in "#/`"}
    return any(role_of([text]) for text in suspects)


@lru_cache(maxsize=4096)
def role_of_label(label: str) -> Role | None:
    if _COMMENT.match(label):
        return Role.COMMENT
    if _SUBTOTAL.fullmatch(label):
        return Role.SUMMARY
    if _CONTROL_LIMIT.search(label) and _ROLES.sense_of(_CONTROL_LIMIT.sub("", label)) in LIMIT_ROLES:
        return Role.MAYBE_SUMMARY
    role = None if _NUMBERED.search(label) else _ROLES.sense_of(label) or _ROLES.sense_of(label.strip("-=+ "))
    return role or (Role.DETAIL if label.endswith((":", "=")) else None)


def limit_roles(labels: list[str]) -> list[Role | None]:
    """Which limit each label names, for labels that stand together where limits are expected."""
    roles = [_limit_role(label.strip()) for label in labels]
    capitals = [label.strip(" .").upper() for label in labels]
    # In German, U is for "untere" (lower) beside O for "obere". In English it is for "upper".
    if _GERMAN_TOLERANCES.intersection(capitals):
        german = {"OT": Role.UPPER_DEVIATION, "UT": Role.LOWER_DEVIATION, "UTOL": Role.LOWER_DEVIATION}
        keys = (re.sub(r"\W|_", "", label) for label in capitals)
        return [german.get(key, role) for key, role in zip(keys, roles, strict=True)]
    return roles


def _limit_role(label: str) -> Role | None:
    role = role_of_label(label)
    return role if role in LIMIT_ROLES or role in AS_LIMIT else _LOOSE_LIMITS.sense_of(label)
