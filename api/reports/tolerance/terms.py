"""Words that the tolerance summaries, tables and plots share."""

from api.reports.job import Json
from api.reports.wording import number, resolved, with_unit

METHODS = {
    "convolution": "by convolution",
    "monte_carlo": "in the samples",
    "normal": "for a normal curve",
    "observed": "counted",
}


def ppm(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else number(value, 3)


def span(low: float, high: float, unit: str = "") -> str:
    sigma = (high - low) / 6
    text = f"{resolved(low, sigma)} to {resolved(high, sigma)}" if sigma else number(low, 12)
    return with_unit(text, unit)


def dimension_units(stack: Json) -> dict[str, str]:
    return {dimension["name"]: dimension["unit"] or stack["unit"] for dimension in stack["dimensions"]}
