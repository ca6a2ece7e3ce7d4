"""A grooved journal, from `solvers.journal`. K goes as viscosity times speed, and C as viscosity."""

from dataclasses import replace

import numpy as np

from schemas import Notice
from schemas.arrays import Floats
from schemas.spindle import JournalFigures, SpindleJournal
from solvers.common.reporter import Tick
from solvers.common.units import KILOPASCAL, MICROMETRE, NEWTON_MILLIMETRE
from solvers.journal.model import RefinedFilm, analyze_centred, journal_in_si
from solvers.spindle.bearings.coefficients import SHIFT, Coefficients, Gap, about_centre_of_mass, complex_form
from solvers.spindle.bearings.oil import OilState, thin_film_notices


class MountedJournal:
    """One journal of a spindle. Its film is solved once for each clearance."""

    def __init__(self, name: str, design: SpindleJournal, lever: float, tick: Tick) -> None:
        """`lever` is the height of its mid-length above the centre of mass, in m."""
        self.name = name
        self.lever = lever
        self._design = design
        self._tick = tick
        self._films: dict[float, RefinedFilm] = {}

    def run(self, speeds: Floats, temperature_c: float | None, oil: OilState) -> "RunningJournal":
        """At `speeds` in rad/s."""
        clearance_um = self._design.clearance_um_at(temperature_c)
        if clearance_um not in self._films:
            journal = replace(journal_in_si(self._design.bearing), clearance=clearance_um * MICROMETRE)
            # A sweep takes its temperatures in turn, so only the newest film is kept.
            self._films = {clearance_um: analyze_centred(journal, tick=self._tick)}
        return RunningJournal(self, clearance_um, self._films[clearance_um], speeds, oil)


class RunningJournal:
    def __init__(
        self, mounted: MountedJournal, clearance_um: float, film: RefinedFilm, speeds: Floats, oil: OilState
    ) -> None:
        self.name = mounted.name
        self._clearance_um = clearance_um
        self._film = film
        self._speeds = speeds
        self._oil = oil
        self._at_unit_speed = film.at(1.0, oil.viscosity)

        spring = about_centre_of_mass(complex_form(self._at_unit_speed.spring), mounted.lever)
        self.coefficients = Coefficients.zeros(len(speeds))
        self.coefficients.spring += speeds[:, None, None] * spring
        self.coefficients.damping += about_centre_of_mass(
            complex_form(self._at_unit_speed.damping), mounted.lever
        )
        self.coefficients.torque += speeds * self._at_unit_speed.torque

        journal = film.solution.journal
        ends = [[1, mounted.lever - journal.length / 2], [1, mounted.lever + journal.length / 2]]
        self.gap: Gap | None = Gap("clearance", np.full(len(speeds), journal.clearance), np.array(ends))

    def warnings(self, index: int) -> list[Notice]:
        own = self._film.warnings(
            self._speeds.item(index), self._oil.viscosity, self._oil.cavitation_pressure
        )
        return own + thin_film_notices(self._clearance_um * MICROMETRE)

    def figures(self, index: int) -> JournalFigures:
        speed = self._speeds.item(index)
        spring = self.coefficients.spring.item(index, SHIFT, SHIFT)
        return JournalFigures(
            radial_clearance_um=self._clearance_um,
            spring_n_per_m=spring.real,
            cross_spring_n_per_m=-spring.imag,
            damping_n_s_per_m=self.coefficients.damping.item(index, SHIFT, SHIFT).real,
            torque_n_mm=speed * self._at_unit_speed.torque / NEWTON_MILLIMETRE,
            min_pressure_kpa=speed * self._at_unit_speed.min_pressure / KILOPASCAL,
        )
