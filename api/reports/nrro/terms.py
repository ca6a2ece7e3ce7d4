"""Words that the run-out plots and tables share."""

from api.reports.job import Json
from api.reports.parts import Listing, listing
from api.reports.wording import quantity, split_unit

DIRECTIONS = ("radial", "axial")
SURFACES = {"outer": "outer race", "inner": "inner race", "ball": "ball"}


def denoised(nanometres: float) -> float:
    """To the picometre: what lies below is rounding."""
    return round(nanometres, 3)


def source_name(source: Json) -> str:
    if source["surface"] == "ball" and source["ball"] is None:
        return "ball sizes"
    return f"{SURFACES[source['surface']]} {source['ball'] or ''}".strip() + f", order {source['order']}"


def nanometres(value: float) -> str:
    return quantity(denoised(value), "nm")


def nrro_in_words(runout: Json) -> str:
    return (
        f"{nanometres(runout['nrro_rms_nm'])} rms, {nanometres(runout['nrro_peak_to_peak_nm'])} peak to peak"
    )


def frequency_listing(result: Json) -> Listing:
    hertz = result["frequencies_hz"]
    return listing("Bearing frequencies", [hertz], *((f"{split_unit(name)[0]} (Hz)", name) for name in hertz))
