"""Rows that their first cell marks as something other than measurements."""

import re
from functools import lru_cache

from api.readers.cells.cell import Cell, Row, is_empty

LIMITS = ("nominal", "lower_limit", "upper_limit")

# Matched against a label in lower case, without spaces, punctuation or a bracketed remark.
_ROLES = {
    "summary": "mean|average|avg|xbar|x̄|median|(grand|sub)?totals?|sum|(std|st|standard)dev(iation)?"
    "|stdev[sp]|variance|[cp]pk|summary|statistics|mittelwert|summe|gesamt"
    "|(ค่า)?เฉลี่ย|(ผล)?รวม|ส่วนเบี่ยงเบนมาตรฐาน|平均值?|合[计計]",
    "maybe_summary": r"(min|max)(imum)?|range|count|n|sd|std|\d?sigma|σ|[cp]p|(ค่า)?(สูง|ต่ำ)สุด"
    "|(upper|lower|plus|minus)?tol(erance)?|spec(ification)?|[ul]cl|[ul]tol",
    "nominal": "nominal(value)?|nom|target|nennmass|sollwert",
    "lower_limit": "lsl|lower(spec(ification)?)?limit|lowerspec|specmin|minspec|ugw",
    "upper_limit": "usl|upper(spec(ification)?)?limit|upperspec|specmax|maxspec|ogw",
    "detail": "(lot|batch|part|machine|order|job|drawing|serial|program|gauge|gage)(no|number|id|name)?"
    "|operator|inspector|date|shift|rev(ision)?|version|(sample|sampling)(rate|size|interval)|samples|rows"
    "|speed|rpm|temp(erature)?|humidity|records|points",
}
_ROLE = re.compile("|".join(f"(?P<{role}>{words})" for role, words in _ROLES.items()))
_DECORATION = re.compile(r"\(.*\)|\[.*\]|[\s_.:=+±-]")
_COMMENT = re.compile(r"```|//|#+ +(?!\d+$)")
_LONGEST_LABEL = 60


def role_of(row: Row) -> str | None:
    """`blank`, `comment`, one of the roles above, or None for a row that may hold measurements."""
    for cell in row:
        if not isinstance(cell, str):
            return None
        if not is_empty(cell):
            return _role_of_label(cell.strip())
    return "blank"


def any_has_role(first_cells: list[Cell]) -> bool:
    """Whether any row that begins with one of these cells may have a role."""
    texts = [cell for cell in first_cells if isinstance(cell, str)]
    suspects = {text for text in texts if not text[-1:].isdigit() or text.lstrip()[0] in "#/`"}
    return any(role_of([text]) for text in suspects)


@lru_cache(maxsize=1024)
def _role_of_label(label: str) -> str | None:
    if _COMMENT.match(label):
        return "comment"
    if label[-1:].isdigit():
        return None
    match = _ROLE.fullmatch(_DECORATION.sub("", label[:_LONGEST_LABEL].casefold()))
    if match:
        return match.lastgroup
    return "detail" if label.endswith((":", "=")) else None
