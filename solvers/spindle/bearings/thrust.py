"""One thrust bearing or an opposed pair, from `solvers.thrust`. The drive is viscosity times speed, in Pa."""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from schemas import Notice
from schemas.arrays import Booleans, Complexes, Floats
from schemas.spindle import SpindleThrust, ThrustFigures
from schemas.spindle.request import SpindleRequest
from solvers.common.reporter import Tick
from solvers.common.units import KILOPASCAL, MICROMETRE, MILLIMETRE, NEWTON_MILLIMETRE, RPM
from solvers.spindle.bearings.axial_balance import AxialBalance
from solvers.spindle.bearings.coefficients import TILT, Coefficients, Gap, complex_form
from solvers.spindle.bearings.oil import OilState, thin_film_notices
from solvers.thrust.model import FilmModel, bearing_in_si, film_model

_ROUGH_ERROR = 0.05  # of the first meshes, which only have to show about where the films are
# A spline of this degree, through films that are at most this far apart in their logarithm, follows the tilt
# terms to 0.01%. A test holds it to that.
_SPLINE_DEGREE = 5
_LOG_FILM_STEP = 0.1
_SAME_FILM = 1e-7  # in the logarithm


class _TiltTerms(NamedTuple):
    """For a speed and a viscosity of 1, on each film."""

    spring: Complexes
    damping: Complexes
    min_pressure: Floats


class _TiltCurve:
    """The terms that need a factorization for each film, interpolated between a few films."""

    def __init__(self, model: FilmModel, grooves_rotate: bool, films: Floats, tick: Tick) -> None:
        """It holds from the least to the greatest of `films`, in m."""
        low = math.log(films.min())
        high = math.log(films.max())
        count = max(math.ceil((high - low) / _LOG_FILM_STEP), _SPLINE_DEGREE) + 1
        log_films = np.linspace(low, high, count if high - low > _SAME_FILM else 1)
        rows = []
        for log_film in log_films:
            tick()
            solved = model.at(math.exp(log_film), 1.0, 1.0, grooves_rotate)
            rows.append(
                [
                    complex_form(solved.tilt_spring).item(),
                    complex_form(solved.tilt_damping).item(),
                    solved.min_pressure,
                ]
            )
        self._rows = np.array(rows)
        self._spline = make_interp_spline(log_films, self._rows, _SPLINE_DEGREE) if len(rows) > 1 else None

    def at(self, films: Floats) -> _TiltTerms:
        rows = self._rows.repeat(len(films), axis=0) if self._spline is None else self._spline(np.log(films))
        spring, damping, min_pressure = rows.T
        return _TiltTerms(spring, damping, min_pressure.real)


class MountedThrusts:
    """The thrust bearings of a spindle, each on one mesh that suits all its films."""

    def __init__(self, request: SpindleRequest, drives: Floats, tick: Tick) -> None:
        """They can then be run anywhere between those of the `drives` at which the rotor floats."""
        self._designs = request.thrusts
        self._play = None if request.axial_play_um is None else request.axial_play_um * MICROMETRE
        downward = request.operation.downward_load_n(request.rotor)
        self._load = downward if request.thrusts[0].pushes == "up" else -downward
        bearings = [bearing_in_si(design.bearing) for design in request.thrusts]

        # A useful groove is about as deep as the film.
        usual_films = [self._play / 2 if self._play else bearing.groove_depth for bearing in bearings]
        self._models = [
            film_model(bearing, [film], _ROUGH_ERROR, tick)
            for bearing, film in zip(bearings, usual_films, strict=True)
        ]
        self._balance = AxialBalance(self._models, self._play, self._load, min(usual_films), tick)
        self._tilts: list[_TiltCurve] = []
        rough_films = self._floating_films(drives)
        if rough_films.size == 0:
            return

        self._models = [
            film_model(bearing, sorted({films.min(), films.max()}), tick=tick)
            for bearing, films in zip(bearings, rough_films, strict=True)
        ]
        self._balance = AxialBalance(self._models, self._play, self._load, rough_films.min(), tick)
        every_film = self._floating_films(drives)
        if every_film.size:
            self._tilts = [
                _TiltCurve(model, design.grooved_member == "rotating", films, tick)
                for model, design, films in zip(self._models, self._designs, every_film, strict=True)
            ]

    def floats(self, drives: Floats) -> Booleans:
        return ~np.isnan(self._balance.films(drives)[0])

    def run(self, speeds: Floats, oil: OilState) -> list["RunningThrust"]:
        """At `speeds` in rad/s."""
        every_film = self._balance.films(speeds * oil.viscosity)
        return [
            RunningThrust(
                f"thrusts[{index}]",
                design,
                self._models[index],
                films,
                self._tilts[index].at(films),
                speeds,
                oil,
            )
            for index, (design, films) in enumerate(zip(self._designs, every_film, strict=True))
        ]

    def why_not_floating(self, speed: float, viscosity: float) -> str:
        """For a speed in rad/s and a viscosity in Pa·s at which there is no balance."""
        lift_off = self._balance.lift_off_drive()
        load = f"the axial load of {abs(self._load):.4g} N"
        if lift_off is not None and speed * viscosity <= lift_off:
            return (
                f"The thrust film cannot carry {load}, so the faces touch. With this oil, the rotor needs "
                f"more than about {lift_off / viscosity / RPM:,.0f} rpm to float. Raise the speed or the "
                "viscosity, or lower the load."
            )
        if self._play is not None:
            return (
                f"No two thrust films within the axial play balance {load}, so the faces of one bearing "
                "touch. The other bearing may be much stronger, or a spiral angle over 90° may pump outward. "
                "Check both bearings, or raise the play."
            )
        return (
            f"No thrust film balances {load}, so the axial motion (z) is free. Check the load, and that the "
            "grooves of the bearing pump inward: a spiral angle over 90° pumps outward."
        )

    def _floating_films(self, drives: Floats) -> Floats:
        films = self._balance.films(drives)
        return films[:, ~np.isnan(films[0])]


class RunningThrust:
    def __init__(
        self,
        name: str,
        design: SpindleThrust,
        model: FilmModel,
        films: Floats,
        tilt: _TiltTerms,
        speeds: Floats,
        oil: OilState,
    ) -> None:
        self.name = name
        self._pushes = design.pushes
        self._model = model
        self._films = films
        self._oil = oil
        drives = speeds * oil.viscosity
        axial = model.axial(films, 1.0, 1.0)
        self._loads = drives * axial.load
        self._min_pressures = drives * tilt.min_pressure

        # A thrust film gives a moment and no lateral force, so its height does not matter.
        self.coefficients = Coefficients.zeros(len(speeds))
        self.coefficients.spring[:, TILT, TILT] = drives * tilt.spring
        self.coefficients.damping[:, TILT, TILT] = oil.viscosity * tilt.damping
        self.coefficients.axial_spring += drives * axial.spring
        self.coefficients.axial_damping += oil.viscosity * axial.damping
        self.coefficients.torque += drives * axial.torque
        at_rim = np.array([[0, design.bearing.outer_radius_mm * MILLIMETRE]])
        self.gap: Gap | None = Gap("film", films, at_rim, axial=1.0)

    def warnings(self, index: int) -> list[Notice]:
        own = self._model.warnings(self._min_pressures.item(index), self._oil.cavitation_pressure)
        return own + thin_film_notices(self._films.item(index))

    def figures(self, index: int) -> ThrustFigures:
        coefficients = self.coefficients
        return ThrustFigures(
            pushes=self._pushes,
            film_um=self._films.item(index) / MICROMETRE,
            load_n=self._loads.item(index),
            spring_n_per_m=coefficients.axial_spring.item(index),
            damping_n_s_per_m=coefficients.axial_damping.item(index),
            tilt_spring_n_m_per_rad=coefficients.spring.item(index, TILT, TILT).real,
            torque_n_mm=coefficients.torque.item(index) / NEWTON_MILLIMETRE,
            min_pressure_kpa=self._min_pressures.item(index) / KILOPASCAL,
        )
