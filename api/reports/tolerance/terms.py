"""Words that the tolerance summaries, tables and plots share."""

from api.reports.wording import number, quantity, resolved, with_unit
from schemas.tolerance import GapEquation, RejectRate, ToleranceStack

METHODS = {
    "convolution": "by convolution",
    "monte_carlo": "in the samples",
    "normal": "for a normal curve",
    "observed": "counted",
    "fitted": "for the fitted distribution",
}
DISTRIBUTIONS = {
    "normal": "normal",
    "lognormal": "lognormal",
    "weibull": "Weibull",
    "folded_normal": "folded normal",
    "rayleigh": "Rayleigh",
}
_MOST_NAMED = 8


def ppm(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else number(value, 3)


def span(low: float, high: float, unit: str = "") -> str:
    sigma = (high - low) / 6
    text = f"{resolved(low, sigma)} to {resolved(high, sigma)}" if sigma else number(low, 12)
    return with_unit(text, unit)


def limits_text(lower: float | None, upper: float | None, unit: str | None) -> str:
    sides = (("at least", lower), ("at most", upper))
    return ", ".join(f"{words} {quantity(limit, unit, 12)}" for words, limit in sides if limit is not None)


def reject_text(reject: RejectRate) -> str:
    low, high = map(ppm, reject.interval_ppm)
    interval = "" if low == high else f" ({low} to {high})"
    return f"{ppm(reject.ppm)} ppm{interval}, {METHODS[reject.method]}"


def equation_text(fit: GapEquation) -> str:
    terms = len(fit.coefficients)
    return fit.equation if terms <= _MOST_NAMED else f"{terms} terms and an intercept"


def first_few(parts: list[str]) -> str:
    more = len(parts) - _MOST_NAMED
    return (", ".join(parts[:_MOST_NAMED]) or "none") + (f", and {more} more" if more > 0 else "")


def dimension_units(stack: ToleranceStack) -> dict[str, str]:
    return dict(zip(stack.names(), stack.units(), strict=True))
