"""A bearing and its tolerance box, solved on finer and finer meshes until the figures stand still."""

from collections.abc import Iterator
from dataclasses import dataclass

from solvers.common.errors import SolverError
from solvers.common.reporter import Tick, no_tick
from solvers.common.units import MICROMETRE
from solvers.film.convergence import PRESSURE_SLACK, Change, largest_change
from solvers.thrust.model.bearing import Bearing, Operation
from solvers.thrust.model.box import BoxSolution, Tolerances, solve_box
from solvers.thrust.model.equilibrium import FIRST_CONDUCTANCE_RATIO, GreatestLoad, greatest_load
from solvers.thrust.model.mesh import mesh_series

_UNKNOWN_ERROR = 1.0  # when two meshes disagree on whether a part lifts at all
_MESHES_TO_GIVE_UP = 3  # coarse meshes underrate the load that bent grooves carry


@dataclass(frozen=True)
class Refinement:
    """The solution on one mesh, and its largest relative changes from the mesh before.

    Attributes:
        solution: On this mesh.
        coarser: On the mesh before.
        error: Of film, load, spring, damping and torque. With tolerances, of E(K) and the thinnest film too.
        pressure_error: Of the lowest and the highest pressure.
    """

    solution: BoxSolution
    coarser: BoxSolution
    error: float
    pressure_error: float

    def converged(self, target_error: float) -> bool:
        return self.error <= target_error and self.pressure_error <= PRESSURE_SLACK * target_error


def refine(
    bearing: Bearing, operation: Operation, tolerances: Tolerances, target_error: float, tick: Tick = no_tick
) -> Refinement:
    """The first refinement within the target error or, if there is none, the finest that fits in memory."""
    return first_converged(refinements(bearing, operation, tolerances, tick), target_error)


def first_converged(series: Iterator[Refinement], target_error: float) -> Refinement:
    for refinement in series:
        if refinement.converged(target_error):
            break
    return refinement


def refinements(
    bearing: Bearing, operation: Operation, tolerances: Tolerances, tick: Tick = no_tick
) -> Iterator[Refinement]:
    """Ever finer solutions, at least one.

    Raises:
        SolverError: When it is clear that no film of the nominal part carries the load.
    """
    load = operation.load or 0.0
    coarser = None
    greatest: list[GreatestLoad] = []
    for mesh in mesh_series(bearing):
        first_ratio = coarser.conductance_ratio if coarser else FIRST_CONDUCTANCE_RATIO
        solution = solve_box(bearing, operation, tolerances, mesh, first_ratio, tick)
        if not solution.lifts:
            greatest.append(greatest_load(bearing, operation, mesh, tick))
            recent = [one.load for one in greatest[-_MESHES_TO_GIVE_UP:]]
            shortfall = load - recent[-1]
            spread_between_meshes = max(recent) - min(recent)
            if len(recent) == _MESHES_TO_GIVE_UP and shortfall > spread_between_meshes:
                break
        elif coarser:
            yield compare(solution, coarser)
        coarser = solution
    if not solution.lifts:
        raise cannot_carry(load, greatest[-1])


def cannot_carry(load: float, greatest: GreatestLoad) -> SolverError:
    if greatest.load > 1e-6 * load:
        why = (
            f"It carries at most {greatest.load:.3g} N, on a film of {greatest.film / MICROMETRE:.3g} µm. "
            "Reduce the load, raise the speed or the viscosity, or change the grooves."
        )
    else:
        why = "It gives no lift on any film. The grooves must have a depth, and must pump mainly inward."
    return SolverError(code="cannot_carry_load", detail=f"The bearing cannot carry {load:.4g} N. {why}")


def compare(fine: BoxSolution, coarse: BoxSolution) -> Refinement:
    """The error of a solution, estimated by its change from a coarser mesh."""
    if not coarse.lifts or fine.all_lift != coarse.all_lift:
        return Refinement(fine, coarse, _UNKNOWN_ERROR, _UNKNOWN_ERROR)
    # A figure that cancels to nearly nothing is judged against the pressures that make it.
    least_load = 1e-3 * fine.pressure_span * fine.bearing.area
    least_spring = least_load / fine.film
    least_peak = fine.pressure_span / 10
    integrals = [
        Change(fine.film, coarse.film),
        Change(fine.nominal.load, coarse.nominal.load, least_load),
        Change(fine.nominal.spring, coarse.nominal.spring, least_spring),
        Change(fine.nominal.damping, coarse.nominal.damping),
        Change(fine.nominal.torque, coarse.nominal.torque),
    ]
    peaks = [
        Change(fine.nominal_highest_pressure, coarse.nominal_highest_pressure, least_peak),
        Change(fine.nominal.lowest_pressure, coarse.nominal.lowest_pressure, least_peak),
    ]
    if fine.all_lift and fine.grid.names:
        integrals.append(Change(fine.response.film.min(), coarse.response.film.min()))
        integrals.append(Change(fine.mean_stiffness, coarse.mean_stiffness, least_spring))
        peaks.append(Change(fine.lowest_pressures.min(), coarse.lowest_pressures.min(), least_peak))
    return Refinement(fine, coarse, largest_change(integrals), largest_change(peaks))
