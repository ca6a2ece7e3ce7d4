"""The design of a journal, as a problem for `solvers.search`.

A design is the vector of the fields in `VARIABLES`, in the units of the request. Its count is the number of
grooves. The cheap model is a surrogate for each count, and the accurate check is the analysis itself.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from schemas.arrays import Floats
from schemas.journal import JournalBearing, JournalOptimizeRequest
from schemas.journal.optimize import VARIABLES
from solvers.common.quadrature import SparseGrid, sparse_grid
from solvers.common.reporter import Tick
from solvers.journal.analyses.limits import LIMIT_KINDS, limited_figures
from solvers.journal.analyses.units import QUANTITIES, Conditions, conditions_in_si, tolerances_in_si
from solvers.journal.model import Journal, analyze_centred, journal_in_si
from solvers.journal.model.scatter import VISCOSITY, Tolerances, analyze_scatter
from solvers.journal.model.surrogate import Parts, Surrogate, build_surrogate
from solvers.search.designs import Trial
from solvers.search.problem import Evaluation, Fidelity, Limit, Model, Problem, Sense, Variable, Verification

_SCREENED = 64
_STEP = 1e-6  # of a finite difference, in proportion
_VARIABLE_UNITS = (0.25, 0.7, 0.7, 0.7)  # of the logarithms: k changes much faster with the clearance
_FAR_INSIDE = 0.05  # a figure under this share of its upper limit counts as this, since it may be zero
_FAR_OUTSIDE = 1e6  # the same for an infinite scatter
_LEAST_DOUBTS = {
    "max_torque_n_mm": 1e-4,  # the torque converges much faster than the stiffness
    "min_groove_width_mm": 0.0,
    "min_pressure_kpa": 0.02,  # the lowest pressure may lie between the points at which it is read
    "max_three_sigma_ratio": 0.002,
}
_PRESSURE_CLEARANCE = 50  # the surrogate follows the lowest pressure least well
_SENSITIVE = {"min_pressure_kpa", "max_three_sigma_ratio"}  # limits that need a closer surrogate
_MOST_FINE_AXES = 4  # more would make each step of the search slow
_SLOWEST_WHIRL = 0.05  # a ratio


def _mass_objective(spring: Floats | float, whirl_ratio: Floats | float, speed: float) -> Floats:
    """The critical mass k / (whirl speed)², but with a smooth ceiling where the whirl ratio passes zero."""
    return np.asarray(spring / (speed**2 * np.hypot(np.square(whirl_ratio), _SLOWEST_WHIRL**2)))


@dataclass(frozen=True, kw_only=True)
class DesignProblem(Problem):
    """A request to optimize a journal. `tick` is called between the solves that build a surrogate."""

    request: JournalOptimizeRequest
    tick: Tick
    surrogates: dict[int, Surrogate] = field(default_factory=dict)

    @classmethod
    def of(cls, request: JournalOptimizeRequest, tick: Tick) -> "DesignProblem":
        variables = tuple(
            Variable(*request.search_range(name), unit, logarithmic=True)
            for name, unit in zip(VARIABLES, _VARIABLE_UNITS, strict=True)
        )
        limits: dict[str, Limit] = {
            name: Limit(
                value=value * kind.unit,
                sense=Sense.SIZE_AT_LEAST if name == "min_groove_width_mm" else Sense.SIZE_AT_MOST,
                field=f"limits.{name}",
                unit=kind.unit,
                min_error_allowance=_LEAST_DOUBTS[name],
                safety_margin_factor=_PRESSURE_CLEARANCE if name == "min_pressure_kpa" else 1,
            )
            for name, kind in LIMIT_KINDS.items()
            if (value := getattr(request.limits, name)) is not None
        }
        counts = request.bounds.groove_counts
        return cls(variables=variables, counts=counts, limits=limits, request=request, tick=tick)

    def bearing_of(self, count: int, design: Floats) -> JournalBearing:
        """To twelve digits, so that a variable at its bound is that bound exactly."""
        rounded = self.within_bounds(np.array([float(f"{value:.12g}") for value in design]))
        moved = dict(zip(VARIABLES, rounded.tolist(), strict=True))
        return self.request.bearing.model_copy(update={"groove_count": count, **moved})

    def own_design(self) -> Trial:
        """The request's bearing as one more start."""
        bearing = self.request.bearing
        count = min(max(bearing.groove_count, self.counts[0]), self.counts[-1])
        return Trial(count, self.within_bounds(np.array([getattr(bearing, name) for name in VARIABLES])))

    def log_objective_of(self, objective: float) -> float:
        return math.asinh(objective / self._objective_unit)

    def screen(self, count: int, rng: np.random.Generator) -> list[Trial]:
        scaled = rng.uniform(self.scaled(self.low), self.scaled(self.high), (_SCREENED, len(VARIABLES)))
        designs = self.unscaled(scaled)
        rows = self._gains_and_margins(self._surrogate(count), designs)
        violations = np.maximum(-rows[:, 1:], 0).sum(axis=1)
        return [
            Trial(count, design, float(gain), float(violation))
            for design, gain, violation in zip(designs, rows[:, 0], violations, strict=True)
        ]

    def model(self, trial: Trial, fidelity: Fidelity) -> Model:
        surrogate = self._surrogate(trial.count)
        if fidelity is Fidelity.FINISH:
            surrogate = surrogate.corrected_at(self._parts(trial.design[None], self._samples[:1]))
        return partial(self._evaluate, surrogate)

    def verify(self, trial: Trial, tick: Tick) -> Iterator[Verification]:
        journal = journal_in_si(self.bearing_of(trial.count, trial.design))
        speed, viscosity, _ = self._conditions
        film = analyze_centred(journal, self.request.max_discretization_error, tick)
        scatter = analyze_scatter(film, self._tolerances, speed, viscosity, tick)
        nominal = film.at(speed, viscosity)
        objective = {
            "spring": nominal.direct_spring,
            "expected_spring": scatter.grid.moments(scatter.figures.direct_spring).mean,
            "critical_mass": float(_mass_objective(nominal.direct_spring, nominal.whirl_ratio or 0.0, speed)),
        }[self.request.objective]

        worst = {
            name: float(self._within_reach(name, np.array(figure)))
            for name, figure in limited_figures(journal, scatter).items()
            if name in self.limits
        }
        # On the mesh before, the worst parts differ by about as much as the nominal one.
        coarser = film.solutions[-2].at(speed, viscosity)
        ratios = {
            "max_torque_n_mm": coarser.torque / nominal.torque,
            "min_pressure_kpa": 1 + film.errors.pressure,
        }
        coarser_worst = {name: figure * ratios.get(name, 1.0) for name, figure in worst.items()}
        figures = {
            "spring": nominal.direct_spring,
            "critical_mass": nominal.critical_mass or 0.0,
            "torque": nominal.torque,
        }
        yield Verification(objective, worst, coarser_worst, scatter.error, figures)

    def _evaluate(self, surrogate: Surrogate, design: Floats) -> Evaluation:
        """The design and its small steps cost hardly more than the design alone."""
        steps = _STEP * design
        rows = self._gains_and_margins(surrogate, np.vstack([design, design + np.diag(steps)]))
        margins = {name: rows[0, [column]] for column, name in enumerate(self.limits, 1)}
        return Evaluation(float(rows[0, 0]), margins, lambda: (rows[1:] - rows[0]).T / steps)

    def _gains_and_margins(self, surrogate: Surrogate, designs: Floats) -> Floats:
        """[design, 1 + limit] for designs [design, variable]."""
        speed, viscosity, _ = self._conditions
        viscosities = viscosity + self._moves(VISCOSITY, self._samples)
        estimates = surrogate(self._parts(designs, self._samples))
        springs, whirl_ratios, torques, pressures = np.reshape(estimates, (4, len(designs), -1))
        for figure in (springs, torques, pressures):
            figure *= speed * viscosities

        on_grid = springs[:, : len(self._grid.points)]
        means = on_grid @ self._grid.weights
        departures = on_grid - on_grid[:, :1]
        deviations = np.sqrt(np.abs(np.sum(departures @ self._grid.covariance * departures, axis=1)))
        objectives = {
            "spring": springs[:, 0],
            "expected_spring": means,
            "critical_mass": _mass_objective(springs[:, 0], whirl_ratios[:, 0], speed),
        }
        nominal = self._parts(designs, self._samples[:1])
        pitch = surrogate.journal.pitch * surrogate.journal.radius
        figures = {
            "max_torque_n_mm": torques.max(axis=1),
            "min_groove_width_mm": nominal.width_ratio * pitch * np.sin(nominal.groove_angle),
            "min_pressure_kpa": pressures.min(axis=1),
            "max_three_sigma_ratio": 3 * deviations / np.maximum(means, 1e-9 * np.abs(springs).max(axis=1)),
        }
        gains = np.arcsinh(objectives[self.request.objective] / self._objective_unit)
        margins = [
            limit.sense * np.log(self._within_reach(name, figures[name]) / limit.value)
            for name, limit in self.limits.items()
        ]
        return np.column_stack([gains, *margins])

    def _within_reach(self, name: str, figures: Floats) -> Floats:
        """The figures of a limit, kept where their logarithms are of use."""
        limit = self.limits[name]
        if limit.sense is Sense.SIZE_AT_LEAST:
            return figures
        most = _FAR_OUTSIDE if name == "max_three_sigma_ratio" else np.inf
        return limit.value * np.clip(figures / limit.value, _FAR_INSIDE, most)

    def _surrogate(self, count: int) -> Surrogate:
        if count not in self.surrogates:
            corners = np.array(list(itertools.product(*zip(self.low, self.high, strict=True))))
            journal = replace(self._journal, groove_count=count)
            extremes = self._parts(corners, self._samples)
            is_sensitive = self.request.objective == "critical_mass" or not _SENSITIVE.isdisjoint(self.limits)
            self.surrogates[count] = build_surrogate(journal, extremes, is_sensitive, self.tick)
        return self.surrogates[count]

    def _parts(self, designs: Floats, samples: Floats) -> Parts:
        """The part at each sample [sample, tolerance] of each design. The design changes slowest."""
        nominals = {"apex_ratio": np.full(len(designs), self._journal.apex_ratio)}
        for name, values in zip(VARIABLES, designs.T, strict=True):
            nominals[QUANTITIES[name].name] = values * QUANTITIES[name].unit
        return Parts(
            *((nominals[name][:, None] + self._moves(name, samples)).ravel() for name in Parts._fields)
        )

    def _moves(self, name: str, samples: Floats) -> Floats:
        """[sample] how far a quantity is from its nominal value."""
        if name not in self._tolerances:
            return np.zeros(len(samples))
        return self._tolerances[name] * samples[:, self._grid.names.index(name)]

    @cached_property
    def _journal(self) -> Journal:
        return journal_in_si(self.request.bearing)

    @cached_property
    def _conditions(self) -> Conditions:
        return conditions_in_si(self.request.operation)

    @cached_property
    def _tolerances(self) -> Tolerances:
        return tolerances_in_si(self.request.given_tolerances)

    @cached_property
    def _grid(self) -> SparseGrid:
        """Quadratic terms give the mean well. A limit on the deviation needs the grid of an analysis."""
        is_fine = "max_three_sigma_ratio" in self.limits and len(self._tolerances) <= _MOST_FINE_AXES
        return sparse_grid(tuple(self._tolerances), is_fine, frozenset(self._tolerances))

    @cached_property
    def _samples(self) -> Floats:
        """[sample, tolerance] the points of the grid, and then the corners of the box."""
        return np.vstack([self._grid.points, list(itertools.product((-1, 1), repeat=len(self._tolerances)))])

    @cached_property
    def _objective_unit(self) -> float:
        """Far below a useful objective, so that asinh of their ratio is a logarithm that survives a zero."""
        speed, viscosity, _ = self._conditions
        journal = self._journal
        widest = self.request.search_range("radial_clearance_um")[1] * QUANTITIES["radial_clearance_um"].unit
        plain_spring = viscosity * speed * journal.radius * journal.length
        plain_spring *= min(journal.length, 2 * journal.radius) ** 2 / widest**3
        return 1e-3 * plain_spring / (speed**2 if self.request.objective == "critical_mass" else 1)
