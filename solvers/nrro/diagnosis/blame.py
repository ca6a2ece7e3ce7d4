"""From named lines to the errors of form that would give them, by the bearing's linear response."""

from collections import defaultdict

import numpy as np

from schemas.nrro import DiagnosedLine, LineCause, NrroDiagnoseRequest
from schemas.nrro.bearing import Direction, Surface
from schemas.nrro.diagnose import LineStatus
from schemas.nrro.waviness import highest_order
from solvers.nrro.diagnosis.detect import Detection
from solvers.nrro.diagnosis.identify import Identity
from solvers.nrro.model.kinematics import Harmonic, Rates, first_order_lines
from solvers.nrro.model.preload import PreloadedBearing

Suspects = dict[Harmonic, tuple[Surface, list[int]]]
"""For each line that the probe could see, the surface and the orders that give it."""

_WEAKEST_REPORTED = 5e-3  # of the strongest non-repeatable line
_WORTH_NAMING, _SURE = 0.05, 0.9  # probabilities
_COINCIDENT, _RESOLVED, _CLEAR_OF_DRIFT = 0.25, 1.0, 4.0  # bins


def suspects_of(request: NrroDiagnoseRequest) -> Suspects:
    orders: dict[tuple[Harmonic, Surface], list[int]] = defaultdict(list)
    surfaces: tuple[Surface, ...] = ("inner", "outer", "ball")
    for surface in surfaces:
        for order in range(min(request.max_order, highest_order(surface)) + 1):
            lines = first_order_lines(
                surface, order, request.bearing.ball_count, request.operation.rotating_ring
            )
            for direction, line in lines:
                if direction == request.direction and any(line):
                    orders[line.canonical(), surface].append(order)
    return {line: (surface, found) for (line, surface), found in orders.items()}


def blame(
    found: Detection,
    identity: Identity,
    suspects: Suspects,
    bearing: PreloadedBearing,
    direction: Direction,
    bin_hz: float,
) -> list[DiagnosedLine]:
    """The lines worth reporting, with their causes. Amplitudes are in nm."""
    frequencies, amplitudes = found.sinusoids.frequencies, np.abs(found.sinusoids.amplitudes)
    rates, expected = Rates(*identity.speeds), _expected(identity, suspects)

    def cause(name: Harmonic, index: int) -> LineCause:
        surface, orders = suspects[name]
        # One ball is a Zth of the set, and meets both races; a size error is on the diameter already.
        microns = (
            1e-3 / bearing.gains[direction == "axial"] * (bearing.ball_count / 2 if surface == "ball" else 1)
        )
        return LineCause(
            surface=surface,
            orders=orders,
            waviness_um=amplitudes[index] * microns,
            waviness_sigma_um=found.amplitude_sigmas[index] * microns,
            label=name.label(rates),
        )

    lines = []
    for index, (frequency, votes) in enumerate(zip(frequencies, identity.names, strict=True)):
        name = next(iter(votes))
        repeatable = name is not None and name.repeatable
        causes = [cause(line, index) for line in _candidates(frequency, votes, expected) if line in suspects]
        # RRO may hide a line of the bearing, and a line of the bearing may hide RRO.
        hidden = (
            [*expected.values()] if repeatable else [rates.shaft * max(round(frequency / rates.shaft), 1)]
        )
        nearest = np.abs(np.append(np.delete(frequencies, index), hidden) - frequency).min(initial=np.inf)
        lines.append(
            DiagnosedLine(
                frequency_hz=frequency * bin_hz,
                amplitude_nm=amplitudes[index],
                amplitude_sigma_nm=found.amplitude_sigmas[index],
                label=name.label(rates) if name else None,
                repeatable=repeatable,
                status=_status(name, votes[name], causes),
                resolved=bool(nearest >= _RESOLVED and frequency >= _CLEAR_OF_DRIFT),
                causes=causes,
            )
        )
    return [line for line in lines if line.amplitude_nm >= weakest_reported(lines)]


def _candidates(
    frequency: float, votes: dict[Harmonic | None, float], expected: dict[Harmonic, float]
) -> list[Harmonic]:
    """A named line's likeliest name, its other likely names, and the lines that would fall on it."""
    name = next(iter(votes))
    if name is None:
        return []
    likely = [
        line for line in sorted(votes, key=lambda line: -votes[line]) if line and votes[line] > _WORTH_NAMING
    ]
    coincident = [line for line, at in expected.items() if abs(at - frequency) < _COINCIDENT]
    return [*dict.fromkeys([name, *likely, *coincident])]


def weakest_reported(lines: list[DiagnosedLine]) -> float:
    """Weaker lines are mostly by-products of the strong ones, and have no cause of their own."""
    return _WEAKEST_REPORTED * next((line.amplitude_nm for line in lines if not line.repeatable), 0)


def _expected(identity: Identity, suspects: Suspects) -> dict[Harmonic, float]:
    """Where the suspects' lines would be, for those whose place the named lines have fixed."""
    return {
        line: abs(float(identity.speeds @ line))
        for line in suspects
        if not line.repeatable and identity.covariance @ line @ line < _COINCIDENT**2
    }


def _status(name: Harmonic | None, probability: float, causes: list[LineCause]) -> LineStatus:
    if name is None:
        return "unexplained"
    if name.repeatable:
        return "repeatable" if probability > _SURE else "ambiguous"
    return "explained" if probability > _SURE and len(causes) == len(causes[0].orders) == 1 else "ambiguous"
