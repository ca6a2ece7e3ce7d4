"""All the bearings of a request, and the rotor on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.arrays import Booleans, Floats
from schemas.spindle.request import SpindleRequest
from solvers.common.reporter import Tick
from solvers.common.units import KILOPASCAL, MILLIMETRE
from solvers.spindle.bearings.ball_pair import MountedBallPair
from solvers.spindle.bearings.coefficients import Coefficients, RunningBearing
from solvers.spindle.bearings.journal import MountedJournal, RunningJournal
from solvers.spindle.bearings.oil import OilState
from solvers.spindle.bearings.support import RunningSupport
from solvers.spindle.bearings.thrust import MountedThrusts, RunningThrust
from solvers.spindle.dynamics.modes import Modes, find_modes
from solvers.spindle.dynamics.rotor import Equations, RigidRotor
from solvers.spindle.dynamics.runout import WavinessForces


@dataclass(frozen=True, eq=False)
class RunningSpindle:
    """The spindle at one temperature and some speeds."""

    equations: Equations
    bearings: Sequence[RunningBearing]
    """All of them, with the journals and the thrust bearings."""
    journals: Sequence[RunningJournal]
    thrusts: Sequence[RunningThrust]

    @cached_property
    def modes(self) -> Modes:
        return find_modes(self.equations)


class Spindle:
    """What does not depend on speed or temperature, solved once."""

    def __init__(
        self, request: SpindleRequest, speeds: Floats, temperatures_c: Sequence[float | None], tick: Tick
    ) -> None:
        """It can then be run at these temperatures, and anywhere between these speeds, in rad/s."""
        self.request = request
        self.rotor = RigidRotor.of(request.rotor, request.probe)
        self._journals = [
            MountedJournal(f"journals[{index}]", journal, self._lever(journal.position_mm), tick)
            for index, journal in enumerate(request.journals)
        ]
        self.thrusts: MountedThrusts | None = None
        if request.thrusts:
            viscosities = [self.oil(temperature_c).viscosity for temperature_c in temperatures_c]
            self.thrusts = MountedThrusts(request, np.outer(speeds, viscosities).ravel(), tick)
        self.ball_pair: MountedBallPair | None = None
        self.waviness: WavinessForces | None = None
        if request.ball_pair:
            self.ball_pair = MountedBallPair(request.ball_pair, request.rotor.centre_of_mass_mm, tick)
            if self.ball_pair.has_form_errors:
                self.waviness = WavinessForces(self.ball_pair)

    def oil(self, temperature_c: float | None) -> OilState:
        """Only a spindle with fluid bearings is sure to have oil."""
        operation = self.request.operation
        viscosity = operation.viscosity_at(temperature_c)
        assert viscosity is not None
        cavitation_kpa = operation.cavitation_pressure_kpa - operation.ambient_pressure_kpa
        return OilState(viscosity, cavitation_kpa * KILOPASCAL)

    def floats(self, speeds: Floats, temperature_c: float | None) -> Booleans:
        """At each speed, whether the thrust bearings carry the axial load."""
        if self.thrusts is None:
            return np.ones(len(speeds), bool)
        return self.thrusts.floats(speeds * self.oil(temperature_c).viscosity)

    def why_not_floating(self, speed: float, temperature_c: float | None) -> str:
        assert self.thrusts is not None
        return self.thrusts.why_not_floating(speed, self.oil(temperature_c).viscosity)

    def run(self, speeds: Floats, temperature_c: float | None) -> RunningSpindle:
        """At speeds in rad/s where it floats."""
        journals = [journal.run(speeds, temperature_c, self.oil(temperature_c)) for journal in self._journals]
        thrusts = self.thrusts.run(speeds, self.oil(temperature_c)) if self.thrusts else []
        balls = self.ball_pair.run(len(speeds)) if self.ball_pair else []
        supports = [
            RunningSupport(f"supports[{index}]", support, self._lever(support.position_mm), len(speeds))
            for index, support in enumerate(self.request.supports)
        ]
        bearings: list[RunningBearing] = [*journals, *thrusts, *balls, *supports]
        total = sum((bearing.coefficients for bearing in bearings), Coefficients.zeros(len(speeds)))
        equations = Equations(self.rotor, speeds, total, has_axial_bearing=bool(thrusts or balls))
        return RunningSpindle(equations, bearings, journals, thrusts)

    def _lever(self, position_mm: float) -> float:
        return (position_mm - self.request.rotor.centre_of_mass_mm) * MILLIMETRE
