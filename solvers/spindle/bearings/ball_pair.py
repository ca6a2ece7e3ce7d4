"""Two preloaded ball bearings, from `solvers.nrro`.

Each ball is two springs at its centre: the Hertz stiffness along its contact line, and a much softer one
across it, because the loaded line turns. Neither depends on speed.
"""

import math
from dataclasses import dataclass

import numpy as np

from schemas import Notice
from schemas.arrays import Floats
from schemas.spindle import BallPair, PairedBallBearing
from solvers.common.errors import SolverError
from solvers.common.reporter import Tick
from solvers.common.units import MILLIMETRE
from solvers.nrro.model.form_errors import FormErrors, read_form_errors
from solvers.nrro.model.kinematics import rolling_rates
from solvers.nrro.model.motion import check_fits_groove
from solvers.nrro.model.notices import size_notices
from solvers.nrro.model.preload import apply_preload
from solvers.nrro.model.waves import Waves, combine_sources
from solvers.spindle.bearings.coefficients import Coefficients, Gap


@dataclass(frozen=True, eq=False)
class BallRow:
    """One bearing of the pair.

    When the rotor moves by q and z, the approach of the ball at the angle φ grows by
    `Re(lateral · q · exp(−iφ)) + axial · z`.
    """

    name: str
    lateral: Floats
    """Shape (2,)."""
    axial: float
    across: Floats
    """Shape (2,): as `lateral`, for the motion across the contact line."""
    errors: FormErrors
    waves: Waves


class MountedBallPair:
    def __init__(self, design: BallPair, centre_of_mass_mm: float, tick: Tick) -> None:
        self.design = design
        self.bearing = apply_preload(design.bearing, design.preload_n)
        self.rates = rolling_rates(design.bearing, design.rotating_ring, self.bearing.contact_angle)
        # Back to back, the lower bearing's contact lines rise as they go outward, and the upper one's fall.
        lower_slope = 1 if design.arrangement == "back_to_back" else -1
        self.rows = (
            self._row("ball_pair.lower", design.lower, lower_slope, centre_of_mass_mm, tick),
            self._row("ball_pair.upper", design.upper, -lower_slope, centre_of_mass_mm, tick),
        )

    @property
    def has_form_errors(self) -> bool:
        return self.design.lower.has_form_errors or self.design.upper.has_form_errors

    def run(self, speed_count: int) -> list["RunningBallRow"]:
        return [RunningBallRow(self, row, speed_count) for row in self.rows]

    def form_warnings(self, row: BallRow) -> list[Notice]:
        """Those that hold at every speed."""
        return row.errors.notices + size_notices(self.bearing, row.waves)

    def _row(
        self, name: str, design: PairedBallBearing, slope: int, centre_of_mass_mm: float, tick: Tick
    ) -> BallRow:
        errors = read_form_errors(design, tick)
        waves = combine_sources(errors.sources, self.bearing.ball_count, self.design.rotating_ring)
        try:
            check_fits_groove(self.bearing, waves.heights)
        except SolverError as error:
            raise SolverError(code=error.code, detail=f"{name}: {error.detail}") from error
        # How a ball's centre moves with the rotor, outward and upward, for each lateral coordinate.
        outward = np.array([1, (design.position_mm - centre_of_mass_mm) * MILLIMETRE])
        upward = np.array([0, -self.design.bearing.pitch_diameter_mm * MILLIMETRE / 2])
        # The rotor presses on a ball by moving outward if it holds the inner ring, and inward if not.
        side = 1 if self.design.rotating_ring == "inner" else -1
        cosine = side * math.cos(self.bearing.contact_angle)
        sine = side * slope * math.sin(self.bearing.contact_angle)
        return BallRow(
            name=name,
            lateral=cosine * outward + sine * upward,
            axial=sine,
            across=cosine * upward - sine * outward,
            errors=errors,
            waves=waves,
        )


class RunningBallRow:
    def __init__(self, pair: MountedBallPair, row: BallRow, speed_count: int) -> None:
        self.name = row.name
        bearing = pair.bearing
        along = bearing.normal_stiffness * np.outer(row.lateral, row.lateral)
        across = bearing.turning_stiffness * np.outer(row.across, row.across)
        spring = bearing.ball_count / 2 * (along + across)  # the mean of cos² φ over the balls is 1/2
        self.coefficients = Coefficients.zeros(speed_count)
        self.coefficients.spring += spring
        self.coefficients.hysteresis += pair.design.loss_factor * spring
        self.coefficients.axial_spring += bearing.stiffness.axial
        self.coefficients.axial_hysteresis += pair.design.loss_factor * bearing.stiffness.axial
        approach = np.full(speed_count, bearing.approach)
        self.gap: Gap | None = Gap("balls' compression", approach, row.lateral[None], abs(row.axial))

    def warnings(self, index: int) -> list[Notice]:
        """The contacts depend on the rotor's motion, so `dynamics.runout` judges them."""
        return []
