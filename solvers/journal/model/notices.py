"""The warnings that go with a journal's figures. Each function gives one warning, or none."""

from schemas.base import Notice
from solvers.common.units import KILOPASCAL
from solvers.journal.model.accuracy import Errors
from solvers.journal.model.mesh import geometry_of
from solvers.journal.model.pressure import share_below
from solvers.journal.model.solution import Solution

_FEWEST_EVEN_GROOVES = 3  # with fewer, even a centred bearing is stiffer one way than another
_LARGE_POSITION_EFFECT = 0.25
_SMALLEST_SHARE_SHOWN = 1e-4


def not_converged(errors: Errors, target_error: float) -> list[Notice]:
    if errors.within(target_error):
        return []
    detail = (
        f"The finest mesh that fits in memory did not reach the target error of {target_error:.2%}. The "
        f"estimated errors are {errors.radial:.2%} in the radial figures, {errors.tilt:.2%} in the tilt "
        f"terms and {errors.pressure:.1%} in the peaks of pressure. The true errors can be larger."
    )
    return [Notice(code="mesh_not_converged", detail=detail)]


def cavitated_share(solution: Solution, drive: float, cavitation_pressure: float) -> float:
    """The share of the film that is below a gauge pressure in Pa. `drive` is speed times viscosity, in Pa."""
    if drive * solution.performance.min_pressure >= cavitation_pressure:
        return 0.0
    geometry = geometry_of(solution.journal, solution.mesh)
    return share_below(solution.mesh, geometry, solution.pressures, cavitation_pressure / drive)


def cavitation(solution: Solution, drive: float, cavitation_pressure: float, where: str = "") -> list[Notice]:
    """The arguments are those of `cavitated_share`. `where` follows the pressure in the sentence."""
    lowest = drive * solution.performance.min_pressure
    if lowest >= cavitation_pressure:
        return []
    share = cavitated_share(solution, drive, cavitation_pressure)
    percent = float(f"{100 * share:.2g}")
    extent = f"About {percent:g}%" if share >= _SMALLEST_SHARE_SHOWN else "Less than 0.01%"
    detail = (
        f"The pressure falls to {lowest / KILOPASCAL:,.1f} kPa gauge{where}. {extent} of "
        f"the film is below the cavitation pressure of {cavitation_pressure / KILOPASCAL:,.1f} kPa gauge. "
        "The figures assume a full film. The larger that share is, the less they can be trusted."
    )
    return [Notice(code="cavitation", detail=detail)]


def few_grooves(solution: Solution) -> list[Notice]:
    journal = solution.journal
    if journal.is_plain:
        return []
    if journal.groove_count < _FEWEST_EVEN_GROOVES:
        reason = "With one or two grooves, the stiffness depends on where the grooves are."
    elif solution.position_effect > _LARGE_POSITION_EFFECT:
        reason = (
            f"This far off centre, the stiffness changes by {solution.position_effect:.0%} or more with the "
            "position of the grooves."
        )
    else:
        return []
    return [Notice(code="few_grooves", detail=f"{reason} The figures are the means over all positions.")]
