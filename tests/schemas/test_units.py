import math

import numpy as np
import pytest

from schemas.datasets.column import Column
from schemas.datasets.heading import split_unit
from schemas.datasets.names import find_name
from schemas.datasets.units import conversion_factor


@pytest.mark.parametrize(
    ("unit", "to", "factor"),
    [
        ("mm", "µm", 1000),
        ("μm", "UM", 1),
        (" Microns", "nm", 1000),
        ("in.", "mm", 25.4),
        ("thou", "µin", 1000),
        ("มม.", "mm", 1),
        ("rad", "º", 180 / math.pi),
        ("ms", "วินาที", 0.001),
        ("furlong", "furlong", 1),
        ("furlong", "mm", None),
        ("mm", "deg", None),
        *((torque, "nm", None) for torque in ("Nm", "N-M", "N.M", "N m", "n-m", "N.m.", "N·m", "N*m", "N_m")),
        ("N-s", "s", None),
        ("NM", "µm", 0.001),
        ("Volts", "mV", 1000),
        ("g", "m/s^2", 9.80665),
        ("m/s2", "mm/s²", 1000),
        ("ips", "mm/s", 25.4),
        ("V", "mm", None),
    ],
)
def test_conversion_factors(unit, to, factor):
    assert conversion_factor(unit, to) == factor


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("Bore(mm)", "Bore", "mm"),
        ("Bore [in µm] left", "Bore left", "µm"),
        ("Bore (left) (inch)", "Bore (left)", "inch"),
        ("Bore / mm", "Bore", "mm"),
        ("Bore in mm", "Bore", "mm"),
        ("time_s", "time", "s"),
        ("Preload (N)", "Preload", "N"),
        ("Torque (N-M)", "Torque", "N-M"),
        ("Torque [N.M]", "Torque", "N.M"),
        ("CH1 (Volt)", "CH1", "Volt"),
        ("Probe [m/s²]", "Probe", "m/s²"),
        ("Bore (?m)", "Bore", "?m"),
        *(
            (plain, plain, None)
            for plain in ("bore_in", "pin_rad", "Position (M)", "Gap (min)", "feed mm/sec")
        ),
    ],
)
def test_a_unit_is_told_from_the_rest_of_a_heading(heading, name, unit):
    assert split_unit(heading) == (name, unit)


def test_a_column_given_in_place_has_the_unit_in_its_name():
    assert Column("B (µm)", np.zeros(1)).unit == "µm"


@pytest.mark.parametrize(
    ("wanted", "found"),
    [
        ("b", "b"),
        (" SHAFT_dia", "Shaft dia"),
        ("Shaft dia (mm)", "Shaft dia"),
        ("gap", "gap_um"),
        ("x", None),
    ],
)
def test_names_match_but_for_case_spacing_and_unit(wanted, found):
    assert find_name(wanted, ["B", "b", "Shaft dia", "gap_um", "x_mm", "x_um"]) == found
