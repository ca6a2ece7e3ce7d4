"""Published results for gauge studies, capability and control charts."""

import numpy as np
import pytest

from schemas.tolerance import ToleranceCapabilityRequest, ToleranceGaugeRequest
from solvers.tolerance import capability, gauge
from solvers.tolerance.quality.constants import deviation_moments, range_moments

# The worked example of AIAG's "Measurement Systems Analysis". A column is a part, and each three rows are the
# trials of one operator.
AIAG_READINGS = """
     0.29 -0.56  1.34  0.47 -0.80  0.02  0.59 -0.31  2.26 -1.36
     0.41 -0.68  1.17  0.50 -0.92 -0.11  0.75 -0.20  1.99 -1.25
     0.64 -0.58  1.27  0.64 -0.84 -0.21  0.66 -0.17  2.01 -1.31
     0.08 -0.47  1.19  0.01 -0.56 -0.20  0.47 -0.63  1.80 -1.68
     0.25 -1.22  0.94  1.03 -1.20  0.22  0.55  0.08  2.12 -1.62
     0.07 -0.68  1.34  0.20 -1.28  0.06  0.83 -0.34  2.19 -1.50
     0.04 -1.38  0.88  0.14 -1.46 -0.29  0.02 -0.46  1.77 -1.49
    -0.11 -1.13  1.09  0.20 -1.07 -0.67  0.01 -0.56  1.45 -1.77
    -0.15 -0.96  0.67  0.11 -1.45 -0.49  0.21 -0.49  1.87 -2.16
"""


def test_aiags_gauge_study():
    """The figures are those of Minitab's example of a crossed study, to the digits that it prints."""
    columns = {
        "reading": [float(cell) for cell in AIAG_READINGS.split()],
        "part": [*range(1, 11)] * 9,
        "operator": np.repeat([*"ABC"], 30).tolist(),
    }
    result = gauge(
        ToleranceGaugeRequest(
            data={"columns": columns}, column="reading", part_column="part", operator_column="operator"
        )
    )
    assert (round(result.interaction_p, 3), round(result.percent_study, 2)) == (0.974, 27.86)
    assert (result.distinct_categories, result.verdict) == (4, "marginal")


def test_montgomerys_piston_rings():
    """The figures are those of the R package qcc, for 25 subgroups of 5 rings.

    They depend only on the mean, 74.001176, and the mean range, 0.02276, so rings are made to have those.
    qcc rounds d₂ to 2.326, which changes σ by 3e-5 of itself.
    """
    rings = 74.001176 + 0.02276 * np.tile([-0.5, -0.1, 0, 0.1, 0.5], 25)
    result = capability(
        ToleranceCapabilityRequest(
            data={"columns": {"diameter": rings.tolist()}},
            column="diameter",
            subgroup_size=5,
            limits={"lower": 73.95, "upper": 74.05},
            target=74,
        )
    )
    assert result.sigma_within == pytest.approx(0.009785039, rel=4e-5)
    assert (result.cp, result.cpk, result.cpm) == pytest.approx((1.703, 1.663, 1.691), abs=5e-4)
    assert (result.control.lower, result.control.upper) == pytest.approx((73.98805, 74.01430), abs=1e-5)


@pytest.mark.parametrize(
    ("size", "d2", "d3", "c4"),
    [(2, 1.128, 0.853, 0.7979), (5, 2.326, 0.864, 0.9400), (10, 3.078, 0.797, 0.9727)],
)
def test_the_tables_of_control_chart_constants(size, d2, d3, c4):
    """As every table of these constants prints them."""
    assert range_moments(size) == pytest.approx((d2, d3), abs=5e-4)
    assert deviation_moments(size).mean == pytest.approx(c4, abs=5e-5)
