"""Weigh the guesses at the shaft's speed against each other, and look for a second bearing.

Frequencies are in cycles a record. The constants are rough chances: only their orders of magnitude matter.
"""

import math
from dataclasses import dataclass

import numpy as np

from schemas.arrays import Booleans
from solvers.common.reporter import Tick
from solvers.nrro.diagnosis.candidates import Candidates, Family, centre_of, family_of
from solvers.nrro.diagnosis.naming import MeasuredLines, Naming, SpeedPrior, name_lines
from solvers.nrro.model.kinematics import Harmonic
from solvers.nrro.trace.samples import Trace
from solvers.nrro.trace.shaft_line import FARTHEST_FROM_NOMINAL, FEWEST_REVOLUTIONS, Nominal

_WRONG_NOMINAL = 0.01  # chance for each e-fold of speed outside the tolerance
_NO_FIRST_ORDER = 0.05  # chance that a trace has no line at the shaft speed
_USUAL_NRRO_NM = 30  # the further the strongest line is above this, the likelier it is the centring
_DOMINANT = 3  # times every other line; such a line within the tolerance is the shaft, whatever the rest says
_MOST_GUESSES = 3
_LINES_COMPARED = 24
_CLOSE_RIVAL = 0.2
_CONVINCING = 20
_PINNED = 0.1  # bins: the tolerance of a speed that is already measured
_WEAKEST_OF_SECOND_BEARING = 0.1  # of the strongest NRRO line; weaker ones may be by-products
_LIKELY = 0.8


@dataclass(frozen=True, eq=False)
class Explanation:
    naming: Naming
    rival_revolutions: float | None = None
    """Another speed that the lines do not rule out."""


def at_known_speed(
    lines: MeasuredLines, candidates: Candidates, revolutions: float, slip: float, tick: Tick
) -> Naming:
    """The names, when the shaft's speed is measured. `slip` is the tolerance on slip."""
    return name_lines(lines, candidates, _pinned(revolutions, slip), tick)


def at_uncertain_speed(
    lines: MeasuredLines, candidates: Candidates, nominal: Nominal, slip: float, trace: Trace, tick: Tick
) -> Explanation:
    """The names at the likeliest speed. The stated speed competes with each strong line as the shaft.

    Args:
        lines: Their amplitudes are in nm.
        candidates: The lines that the bearing could show.
        nominal: The stated speed.
        slip: The tolerance on slip.
        trace: Gives the sampling, and the kind of reading.
        tick: Called often.
    """
    stated = SpeedPrior(nominal.revolutions, nominal.tolerance, slip)
    inside = [index for index, frequency in enumerate(lines.frequencies) if nominal.allows(frequency)]
    # A sensor on the housing need not see the shaft at all, but a probe nearly always sees the eccentricity.
    log_chance = 0.0 if inside or trace.derivative else math.log(_NO_FIRST_ORDER)
    if inside and (largest := int(np.argmax(lines.amplitudes))) in inside:
        log_chance = _log_size_odds(lines, largest, trace)
        if np.count_nonzero(lines.amplitudes > lines.amplitudes[largest] / _DOMINANT) == 1:
            return _with_dominant_line(lines, candidates, stated, largest, tick)
    naming = name_lines(lines, candidates, stated, tick)
    leads = {}
    for index in _possible_shafts(lines, nominal, trace):
        other = _pinned(lines.frequencies[index], slip)
        compared = _telling_lines(lines, index, naming.names)
        # The chance that the speed is within this narrow prior, whose sigma is half its tolerance.
        chance = _WRONG_NOMINAL * math.sqrt(2 * math.pi) * other.speed_tolerance / 2
        for_other = name_lines(compared, candidates, other, tick).log_odds + math.log(chance)
        for_stated = name_lines(compared, candidates, stated, tick).log_odds + log_chance
        leads[other] = for_other + _log_size_odds(lines, index, trace) - for_stated
    best = max(leads, key=lambda prior: leads[prior], default=None)
    if best is None or leads[best] < math.log(_CLOSE_RIVAL):
        return Explanation(naming)
    if leads[best] < math.log(_CONVINCING):
        return Explanation(naming, best.revolutions)
    return Explanation(name_lines(lines, candidates, best, tick))


def second_bearing(
    lines: MeasuredLines, candidates: Candidates, first: Naming, suspect: Booleans, slip: float, tick: Tick
) -> dict[int, Harmonic]:
    """The unnamed lines that fit a like bearing on the same shaft, with its own cage speed, by their index.

    `suspect` marks the lines that may be hum or a resonance. They are no evidence.
    """
    names = first.names
    moving = [index for index, name in enumerate(names) if name is None or not name.repeatable]
    if not any(names[index] for index in moving):
        return {}
    weakest = _WEAKEST_OF_SECOND_BEARING * lines.amplitudes[moving].max()
    left = [
        index
        for index in moving
        if names[index] is None and lines.amplitudes[index] > weakest and not suspect[index]
    ]
    second = at_known_speed(lines.only(np.array(left, int)), candidates, first.speeds[0], slip, tick)
    return {
        index: name
        for index, name, votes in zip(left, second.names, second.votes, strict=True)
        if name and not name.repeatable and votes[name] > _LIKELY
    }


def _pinned(revolutions: float, slip: float) -> SpeedPrior:
    return SpeedPrior(revolutions, _PINNED / revolutions, slip)


def _with_dominant_line(
    lines: MeasuredLines, candidates: Candidates, stated: SpeedPrior, shaft: int, tick: Tick
) -> Explanation:
    """No number of weak lines may outvote the eccentricity. If they would, that is a rival speed."""
    revolutions = lines.frequencies[shaft]
    free = name_lines(lines, candidates, stated, tick)
    if free.names[shaft] == Harmonic(1, 0, 0) and abs(free.speeds[0] - revolutions) < _PINNED / 4:
        return Explanation(free)
    naming = name_lines(
        lines, candidates, SpeedPrior(revolutions, 0.01 / revolutions, stated.slip_tolerance), tick
    )
    return Explanation(naming, free.speeds[0] if abs(free.speeds[0] - revolutions) > _PINNED else None)


def _possible_shafts(lines: MeasuredLines, nominal: Nominal, trace: Trace) -> list[int]:
    """Which of the strongest lines may be the shaft, if the stated speed is wrong."""
    strongest = np.argsort(-lines.amplitudes)[: _MOST_GUESSES if nominal.may_be_wrong else 0]
    return [
        int(index)
        for index, frequency in zip(strongest, lines.frequencies[strongest], strict=True)
        if abs(math.log(frequency / nominal.revolutions)) < math.log(FARTHEST_FROM_NOMINAL)
        and FEWEST_REVOLUTIONS <= frequency <= trace.nyquist / 1.9
        and not nominal.allows(frequency)
    ]


def _telling_lines(lines: MeasuredLines, index: int, stated_names: list[Harmonic | None]) -> MeasuredLines:
    """The lines that can decide whether one line is the shaft, or has its name at the stated speed.

    A pass frequency has multiples just as the shaft has, so these decide nothing.
    """
    families = [family_of(name) if name and centre_of(name) == name else None for name in stated_names]
    own = families[index]
    is_pass_line = own not in (None, Family.SHAFT)
    telling = np.flatnonzero(
        [at == index or not is_pass_line or family != own for at, family in enumerate(families)]
    )
    return lines.only(telling[np.argsort(-lines.amplitudes[telling])[:_LINES_COMPARED]])


def _log_size_odds(lines: MeasuredLines, index: int, trace: Trace) -> float:
    """For a probe, the eccentricity is usually large, and is usually the largest line."""
    amplitude = lines.amplitudes[index]
    size = 1 if trace.derivative else min(max(amplitude / _USUAL_NRRO_NM, 1), 100)
    return math.log(size * (amplitude / lines.amplitudes.max()) ** 2)
