"""Words that the thrust bearing's plots and tables share."""

import re

from api.reports.job import pick
from api.reports.wording import quantity, split_unit, titled
from schemas.thrust import ThrustAnalyzeResult, ThrustTradeoffStep, ThrustVariation

OUTPUTS = {"stiffness": "K", "film": "film", "torque": "torque"}
"""The fields of a sensitivity's effect, with their labels."""
DESIGNS = {"optimum": "The optimum", "ignoring_tolerances": "The design that ignores tolerances"}
"""The fields of a trade-off's step that hold a design, with their labels."""
_OBJECTIVES = {
    "stiffness": "stiffness K",
    "expected_stiffness": "mean stiffness E(K)",
    "spring": "spring k",
    "expected_spring": "mean spring E(k)",
}


def objective_name(objective: str, performance: ThrustAnalyzeResult) -> str:
    """K means nothing without its frequency."""
    name = _OBJECTIVES[objective]
    return f"{name} at {quantity(performance.excitation_hz, 'Hz')}" if "stiffness" in name else name


def scatter_text(variation: ThrustVariation) -> str:
    return f"3σ/E = {quantity(round(100 * variation.three_sigma_ratio, 6), '%', 3)}"


def input_name(field: str) -> str:
    """`groove depth`, or `angle change [2]`."""
    name, index = re.split(r"(?=\[)|$", field, maxsplit=1)
    return f"{split_unit(name)[0].lower().replace('changes', 'change')} {index}".strip()


def swept_title(path: str) -> str:
    """The axis title for a path such as `tolerances.groove_depth_um`."""
    group, field = path.split(".")
    words, unit = split_unit(field)
    return titled(f"{words} tolerance", f"±{unit}") if group == "tolerances" else titled(words, unit)


def step_name(step: ThrustTradeoffStep, paths: list[str]) -> str:
    """A step of a trade-off, by its values at these paths."""
    parts = []
    for path in paths:
        group, field = path.split(".")
        sign = "±" if group == "tolerances" else ""
        parts.append(f"{input_name(field)} {sign}{quantity(pick(step, path), split_unit(field)[1])}")
    return ", ".join(parts)


def objective_title(objective: str, performance: ThrustAnalyzeResult) -> str:
    """For an axis."""
    name = objective_name(objective, performance)
    return f"{name[0].upper()}{name[1:]} (kN/m)".replace(" at ", "\nat ")
