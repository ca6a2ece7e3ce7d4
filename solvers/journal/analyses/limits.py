"""The limits on a centred journal, and the figures that they are set on."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from schemas.journal import JournalConstraint, JournalLimits
from schemas.journal.analyze import LimitName
from solvers.common.units import KILOPASCAL, MILLIMETRE, NEWTON_MILLIMETRE
from solvers.journal.model import Journal
from solvers.journal.model.performance import NO_STIFFNESS
from solvers.journal.model.scatter import Scatter


class LimitKind(NamedTuple):
    """The size in SI of a limit's unit, and how near to it, in proportion, counts as at the limit."""

    unit: float
    nearness: float


LIMIT_KINDS: dict[LimitName, LimitKind] = {
    "max_torque_n_mm": LimitKind(NEWTON_MILLIMETRE, 0.01),
    "min_groove_width_mm": LimitKind(MILLIMETRE, 0.01),
    # These two are known less well, so a search stays further from them.
    "min_pressure_kpa": LimitKind(KILOPASCAL, 0.1),
    "max_three_sigma_ratio": LimitKind(1.0, 0.03),
}


def three_sigma_ratio(scatter: Scatter) -> float:
    """3σ(k) / E(k). It is infinite for a bearing with no stiffness."""
    mean, deviation = scatter.grid.moments(scatter.figures.direct_spring)
    return 3 * deviation / mean if mean > NO_STIFFNESS * abs(scatter.figures.cross_spring[0]) else math.inf


def limited_figures(journal: Journal, scatter: Scatter) -> dict[str, float]:
    """The figure that each limit is set on, in SI."""
    return {
        "max_torque_n_mm": float(scatter.figures.torque.max()),
        "min_groove_width_mm": journal.groove_width,
        "min_pressure_kpa": float(scatter.figures.min_pressure.min()),
        "max_three_sigma_ratio": three_sigma_ratio(scatter),
    }


def check_limits(journal: Journal, scatter: Scatter, limits: JournalLimits) -> Iterator[JournalConstraint]:
    figures = limited_figures(journal, scatter)
    for name, kind in LIMIT_KINDS.items():
        limit = getattr(limits, name)
        if limit is None:
            continue
        value = figures[name] / kind.unit
        room = value - limit if name.startswith("min") else limit - value
        yield JournalConstraint(
            name=name,
            value=value if math.isfinite(value) else None,
            limit=limit,
            met=room >= 0,
            active=room <= kind.nearness * abs(limit),
        )
