"""Jobs of known lengths, as (analysis, request)."""

from schemas.catalog import CATALOG


def quick(**fields):
    return "actuator/profile", {
        "arm_length_mm": 52,
        "pivot_distance_mm": 60,
        "bend_deg": 0,
        "radii_mm": [20, 46],
        **fields,
    }


def lot(seconds, **fields):
    """A job for the long queue, of about this length on one core. It saves checkpoints."""
    analysis = CATALOG["nrro/lot"]
    request = analysis.example() | {"bearings": 100_000}
    each_s = analysis.request.model_validate(request).estimated_seconds() / request["bearings"]
    return analysis.name, request | {"bearings": round(seconds / each_s), **fields}


def endless(**fields):
    """Tests end it themselves."""
    return lot(500, **fields)
