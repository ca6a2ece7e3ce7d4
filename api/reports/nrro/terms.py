"""Words that the run-out plots and tables share. A record here is a model, or the JSON of one."""

from typing import Any

from api.reports.job import pick
from api.reports.parts import Listing, listing
from api.reports.wording import quantity, split_unit
from schemas.nrro import BearingFrequencies, SourceRunout
from schemas.nrro.bearing import Direction

DIRECTIONS: tuple[Direction, ...] = ("radial", "axial")
SURFACES = {"outer": "outer race", "inner": "inner race", "ball": "ball"}


def denoised(value_nm: float) -> float:
    """To the picometre: what lies below is rounding."""
    return round(value_nm, 3)


def nanometres(value_nm: float) -> str:
    return quantity(denoised(value_nm), "nm")


def source_name(source: SourceRunout) -> str:
    if source.surface != "ball":
        return f"{SURFACES[source.surface]}, order {source.order}"
    return "ball sizes" if source.ball is None else f"ball {source.ball}, order {source.order}"


def nrro_in_words(runout: Any) -> str:
    rms = nanometres(pick(runout, "nrro_rms_nm"))
    peak_to_peak = nanometres(pick(runout, "nrro_peak_to_peak_nm"))
    return f"{rms} rms, {peak_to_peak} peak to peak"


def frequency_listing(result: Any) -> Listing:
    columns = [(f"{split_unit(name)[0]} (Hz)", name) for name in BearingFrequencies.model_fields]
    return listing("Bearing frequencies", [pick(result, "frequencies_hz")], *columns)
