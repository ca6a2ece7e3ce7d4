"""Words that the run-out plots and tables share."""

from typing import Protocol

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


class _HasNrro(Protocol):
    @property
    def nrro_rms_nm(self) -> float: ...
    @property
    def nrro_peak_to_peak_nm(self) -> float: ...


def nrro_in_words(runout: _HasNrro) -> str:
    return f"{nanometres(runout.nrro_rms_nm)} rms, {nanometres(runout.nrro_peak_to_peak_nm)} peak to peak"


class _HasFrequencies(Protocol):
    @property
    def frequencies_hz(self) -> BearingFrequencies: ...


def frequency_listing(result: _HasFrequencies) -> Listing:
    columns = [(f"{split_unit(name)[0]} (Hz)", name) for name in BearingFrequencies.model_fields]
    return listing("Bearing frequencies", [result.frequencies_hz], *columns)
