"""The bearing of the examples, and short ways to change and run it."""

import math
from dataclasses import replace

from schemas.journal import JournalAnalyzeRequest, JournalBearing
from schemas.journal.design import BEARING_EXAMPLE
from solvers.journal import analyze
from solvers.journal.model import journal_in_si

OIL = {"speed_rpm": 7200, "viscosity_pa_s": 0.016}
SPEED = 7200 * math.pi / 30
VISCOSITY = 0.016
TOLERANCES = {"radial_clearance_um": 0.3, "groove_depth_um": 0.5, "groove_width_ratio": 0.05}


def bearing(**changes):
    return JournalBearing(**BEARING_EXAMPLE | changes)


def journal(**changes):
    return replace(journal_in_si(bearing()), **changes)


def run(changes=None, operation=None, **more):
    more = {"load_curve_points": 0} | more
    return analyze(
        JournalAnalyzeRequest(bearing=bearing(**changes or {}), operation=OIL | (operation or {}), **more)
    )


def codes(result):
    return [warning.code for warning in result.warnings]
