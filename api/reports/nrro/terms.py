"""Words that the run-out plots and tables share."""

from api.reports.job import Json

DIRECTIONS = ("radial", "axial")
SURFACES = {"outer": "outer race", "inner": "inner race", "ball": "ball"}


def denoised(nanometres: float) -> float:
    """To the picometre: what lies below is rounding."""
    return round(nanometres, 3)


def source_name(source: Json) -> str:
    if source["surface"] == "ball" and source["ball"] is None:
        return "ball sizes"
    return f"{SURFACES[source['surface']]} {source['ball'] or ''}".strip() + f", order {source['order']}"
