"""The warnings that any solved thrust bearing may need."""

from schemas.base import Notice
from solvers.common.units import KILOPASCAL


def mesh_not_converged(error: float, pressure_error: float, target_error: float) -> Notice:
    return Notice(
        code="mesh_not_converged",
        detail=f"On the finest mesh, the figures still change by {error:.2%} and the pressure peaks by "
        f"{pressure_error:.1%}. The target is {target_error:.2%}. The grooves are very strongly bent, or the "
        "load is a small difference between large pressures.",
    )


def cavitation(lowest: float, threshold: float, *, within_tolerances: bool = False) -> list[Notice]:
    """The warning, if the lowest pressure is below the cavitation pressure. Both are gauge, in Pa."""
    if lowest >= threshold:
        return []
    where = " within the tolerances" if within_tolerances else ""
    detail = (
        f"The pressure falls to {lowest / KILOPASCAL:.4g} kPa gauge{where}, and the oil cavitates below "
        f"{threshold / KILOPASCAL:.4g} kPa gauge. The figures assume a full film."
    )
    return [Notice(code="cavitation", detail=detail)]
