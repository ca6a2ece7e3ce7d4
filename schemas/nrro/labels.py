"""The way a line is named in a request, such as `4fb+fc` or `6(fr-fc)-fr`."""

import re

_TERM = re.compile(r"([+-])([0-9]{0,5})(fr|fc|fb|\(fr-fc\))")
_MULTIPLES = {"fr": (1, 0, 0), "fc": (0, 1, 0), "fb": (0, 0, 1), "(fr-fc)": (1, -1, 0)}


def label_multiples(label: str) -> list[int] | None:
    """The multiples of fr, fc and fb that a label adds up, or None if it names no line."""
    text = re.sub(r"[\s_*]", "", label.lower().replace("−", "-"))
    if not text.startswith("-"):
        text = "+" + text
    if _TERM.sub("", text):
        return None
    total = [0, 0, 0]
    for sign, count, symbol in _TERM.findall(text):
        for place, multiple in enumerate(_MULTIPLES[symbol]):
            total[place] += int(sign + (count or "1")) * multiple
    return total if any(total) else None
