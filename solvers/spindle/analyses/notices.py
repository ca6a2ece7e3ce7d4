"""A spindle's warnings: each bearing's own, and those about the rotor's motion."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from schemas import Notice
from schemas.arrays import Floats
from solvers.nrro.model.motion import ContactRange
from solvers.nrro.model.notices import contact_notices, pressure_notices
from solvers.spindle.analyses.figures import Figures
from solvers.spindle.bearings.ball_pair import MountedBallPair
from solvers.spindle.bearings.coefficients import Gap
from solvers.spindle.dynamics.modes import LATERAL_ROOTS
from solvers.spindle.dynamics.runout import RunoutResponse
from solvers.spindle.dynamics.spindle import Spindle

# At this share of its gap, the stiffness of a film or of a Hertz contact has changed by about 15% or more.
_LINEAR_SHARE = 0.3
# A line that is within this share of a mode's root is amplified about five times or more.
_NEAR_MODE = 0.1
_NOTABLE_LINE = 0.1  # of the strongest
_BEARING_NAME = re.compile(r"[\w.\[\]]+(?=: )")


def kind_of(notice: Notice) -> tuple[str, str | None]:
    """A warning's code, and the bearing that it is about."""
    name = _BEARING_NAME.match(notice.detail)
    return notice.code, name[0] if name else None


def layout_warnings(spindle: Spindle) -> list[Notice]:
    """Those that hold at every speed and temperature."""
    request = spindle.request
    notices = []
    if pair := spindle.ball_pair:
        for row in pair.rows:
            notices += _about(row.name, pair.form_warnings(row))
    if request.operation.axial_preload_n and not request.thrusts:
        reason = (
            "The ball bearings each have ball_pair.preload_n." if pair else "The axial motion is left out."
        )
        detail = f"axial_preload_n has no effect, because there is no thrust bearing. {reason}"
        notices.append(Notice(code="axial_load_ignored", detail=detail))
    if pair and request.thrusts:
        detail = (
            "Both the ball bearings and the thrust bearings hold the rotor axially. The thrust films are "
            "taken to carry the whole axial load. In a real spindle, they depend on the assembly."
        )
        notices.append(Notice(code="axial_load_shared", detail=detail))
    return notices


def ball_contacts(pair: MountedBallPair, runout: RunoutResponse | None) -> dict[str, ContactRange]:
    """The range of approach in each ball bearing, by its name."""
    ranges = runout.contacts if runout else [ContactRange(least=1, most=1)] * len(pair.rows)
    return {row.name: contact for row, contact in zip(pair.rows, ranges, strict=True)}


class _Closure(NamedTuple):
    """The most that a motion closes a bearing's gap."""

    share: float
    cause: str


class PointWarnings:
    """The warnings at each speed of a running spindle."""

    def __init__(self, figures: Figures) -> None:
        self._figures = figures
        self._shares = {
            bearing.name: self._shares_closed(bearing.gap)
            for bearing in figures.running.bearings
            if bearing.gap
        }
        self._worst_shares = {name: shares.max(axis=1) for name, shares in self._shares.items()}

    def at(self, index: int, runout: RunoutResponse | None) -> list[Notice]:
        """At the speed with this index, where the waviness gives `runout`."""
        figures = self._figures
        pair = figures.spindle.ball_pair
        contacts = ball_contacts(pair, runout) if pair else {}
        notices = self._instability(index)
        for bearing in figures.running.bearings:
            own = bearing.warnings(index)
            closure = self._closure(bearing.name, index)
            if pair and (contact := contacts.get(bearing.name)):
                own += contact_notices(contact)
                own += pressure_notices(pair.bearing.pressure_at(contact.most))
                closure = max(closure, _Closure(max(1 - contact.least, contact.most - 1), "The waviness"))
            if bearing.gap and closure.share > _LINEAR_SHARE:
                own.append(_large_motion(closure, bearing.gap))
            notices += _about(bearing.name, own)
        if runout:
            notices += self._lines_near_modes(runout, index)
        return notices

    def _shares_closed(self, gap: Gap) -> Floats:
        """Shape (speeds, 1 + 2 · frequencies): by the unbalance, by 1 g along x, and by 1 g along z."""
        vibration = self._figures.vibration
        motions = (self._figures.unbalance, vibration.along_x, vibration.along_z)
        return np.hstack([gap.share_closed(motion) for motion in motions])

    def _closure(self, name: str, index: int) -> _Closure:
        if name not in self._shares or self._worst_shares[name].item(index) <= _LINEAR_SHARE:
            return _Closure(0, "")
        causes = ["The unbalance"] + [
            f"{direction} vibration of 1 g at {frequency_hz:.4g} Hz"
            for direction in ("Radial", "Axial")
            for frequency_hz in self._figures.vibration.frequencies_hz[index]
        ]
        return _Closure(self._worst_shares[name].item(index), causes[self._shares[name][index].argmax()])

    def _instability(self, index: int) -> list[Notice]:
        if self._figures.least_damping_ratios.item(index) >= 0:
            return []
        mode = min(self._figures.mode_fields(index).values(), key=lambda mode: mode["damping_ratio"])
        detail = (
            f"The rotor is unstable. Its {mode['whirl']} mode at {mode['frequency_hz']:.4g} Hz has a damping "
            f"ratio of {mode['damping_ratio']:.2g}, so that motion grows. The responses assume a steady "
            "motion, which this rotor does not reach."
        )
        return [Notice(code="unstable", detail=detail)]

    def _lines_near_modes(self, runout: RunoutResponse, index: int) -> list[Notice]:
        forces = runout.forces
        sizes = np.hypot(np.abs(runout.radial.amplitudes), np.abs(runout.axial.amplitudes))
        notable = sizes > _NOTABLE_LINE * sizes[forces.is_nrro].max(initial=0)
        lines = runout.frequencies
        roots = self._figures.running.modes.roots[index]
        # A line can only drive the modes that move in its own way.
        force = forces.force
        lateral = [force.forward if root.imag >= 0 else force.backward for root in roots[:LATERAL_ROOTS]]
        drives = np.column_stack([*(each.any(axis=1) for each in lateral), force.axial != 0])
        is_near = np.abs(1j * lines[:, None] - roots.real - 1j * np.abs(roots.imag)) < _NEAR_MODE * np.abs(
            roots
        )
        found = np.argwhere(is_near & drives & notable[:, None])
        if len(found) == 0:
            return []
        line, root = found[sizes[found[:, 0]].argmax()]
        label = forces.harmonics[line].label(forces.pair.rates)
        detail = (
            f"The line {label} at {lines[line] / math.tau:.4g} Hz is near the mode at "
            f"{abs(roots[root].imag) / math.tau:.4g} Hz, which amplifies it. Its amplitude changes quickly "
            "with the speed, the preload and the loss factor."
        )
        return [Notice(code="line_near_mode", detail=detail)]


def _large_motion(closure: _Closure, gap: Gap) -> Notice:
    detail = (
        f"{closure.cause} changes the {gap.name} by {closure.share:.1%}. The model is linear, and above "
        f"{_LINEAR_SHARE:.0%} that response is only a rough guide."
    )
    return Notice(code="large_motion", detail=detail)


def _about(name: str, notices: Iterable[Notice]) -> list[Notice]:
    return [notice.model_copy(update={"detail": f"{name}: {notice.detail}"}) for notice in notices]
