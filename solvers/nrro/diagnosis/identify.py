"""Name measured lines while the speeds of shaft, cage and spin are only roughly known.

Each naming is a linear measurement of those three speeds. So a beam search takes the lines strongest first,
and keeps for each set of namings its likelihood and a Kalman estimate of the speeds. Frequencies are in bins.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.common.reporter import Tick
from solvers.nrro.diagnosis.detect import Detection
from solvers.nrro.model.kinematics import Harmonic

Floats = NDArray[np.float64]

KNOWN = 1e-3
"""A speed or a slip counts as measured when its relative standard error is below this."""
_BEAM = 400
_LEAST_ODDS = 1e-6
_FOREIGN = 0.01  # prior weight of a line that the bearing did not make, for each e-fold of frequency
_LONE_SIDEBAND = 1e-3  # a ball makes radial lines in pairs
_LONE_OVERTONE = 0.05  # RRO nearly always has a line at the shaft speed itself
_SHARP, _BLURRED, _BLURRED_SHARE = 0.01, 0.2, 0.02  # bins; a hidden neighbour can pull a line aside
_UNEXPLAINED = Harmonic(0, 0, 0)


class Tolerances(NamedTuple):
    """Relative bounds on the shaft's speed, and on the slip of the cage and the spin."""

    speed: float
    slip: float


@dataclass(frozen=True, eq=False)
class Identity:
    """The likeliest speeds, and for each line its names by their probability. None is no name."""

    speeds: Floats
    covariance: Floats
    names: list[dict[Harmonic | None, float]]
    """The first name of each line is that of the likeliest set."""


class _Beam(NamedTuple):
    """One row for each set of namings."""

    scores: Floats
    speeds: Floats
    covariances: Floats
    names: NDArray[np.int64]


def identify(
    found: Detection,
    known: Sequence[Harmonic],
    nominal: Floats,
    tolerances: Tolerances,
    ball_count: int,
    tick: Tick,
) -> Identity:
    """Match the lines to the `known` harmonics and to multiples of the shaft speed."""
    frequencies, amplitudes = found.sinusoids.frequencies, np.abs(found.sinusoids.amplitudes)
    # Speed, cage slip and the balls' own slip are independent; a tolerance is two sigmas.
    effects = nominal[:, None] * np.array([[1, 0, 0], [1, -1, 0], [1, -0.5, 0.8]])
    effects *= np.array([tolerances.speed, tolerances.slip, tolerances.slip]) / 2
    beam = _Beam(np.zeros(1), nominal[None], (effects @ effects.T)[None], np.zeros((1, 0, 3), np.int64))
    lines = np.array(known, dtype=np.int64).reshape(-1, 3)
    lines *= np.where(lines @ nominal < 0, -1, 1)[:, None]
    no_fundamental = np.all(np.abs(frequencies / nominal[0] - 1) > 1.05 * tolerances.speed)
    for frequency, sigma, amplitude in zip(frequencies, found.frequency_sigmas, amplitudes, strict=True):
        names = _within_reach(frequency, lines, nominal, tolerances)
        tick()
        partners = np.sort(frequencies[amplitudes > amplitude / 5])
        priors = _log_priors(names, ball_count) + _lone_sideband_penalty(beam, names, frequency, partners)
        priors += math.log(_LONE_OVERTONE) * (no_fundamental & (names[:, 0] > 1) & ~names[:, 1:].any(axis=1))
        beam = _pruned(_extended(beam, names, priors, frequency, sigma), nominal, tolerances)
    weights = np.exp(beam.scores) / np.exp(beam.scores).sum()
    return Identity(
        beam.speeds[0], beam.covariances[0], [_votes(line, weights) for line in beam.names.swapaxes(0, 1)]
    )


def _within_reach(
    frequency: float, lines: NDArray[np.int64], nominal: Floats, tolerances: Tolerances
) -> NDArray[np.int64]:
    nearest = round(frequency / nominal[0])
    reach = min(math.ceil(nearest * tolerances.speed * 1.2), 20)
    names = np.vstack([np.outer(np.arange(max(nearest - reach, 1), nearest + reach + 1), [1, 0, 0]), lines])
    slack = 1.2 * (frequency * tolerances.speed + np.abs(names[:, 1:]) @ nominal[1:] * tolerances.slip) + 1
    return np.vstack([names[np.abs(names @ nominal - frequency) <= slack], _UNEXPLAINED])


def _log_priors(names: NDArray[np.int64], ball_count: int) -> Floats:
    """Waviness falls with its order, so a low multiple of anything is the likelier name."""
    shaft, cage, spin = np.abs(names).T
    multiples = np.select([spin > 0, cage > 0], [spin / 2, cage / ball_count], np.sqrt(shaft))
    return np.log(0.1 / np.maximum(multiples, 1) ** 1.5)


def _lone_sideband_penalty(
    beam: _Beam, names: NDArray[np.int64], frequency: float, partners: Floats
) -> Floats:
    """With the spin still free, nearly any line would pass as a ball's; so the first one needs its twin."""
    twins = np.abs(frequency - 2 * names[:, 1] * beam.speeds[:, 1:2])
    slack = 0.5 + 5 * np.sqrt(np.abs(beam.covariances[:, 1, 1:2]))
    lone = np.searchsorted(partners, twins - slack) == np.searchsorted(partners, twins + slack)
    spin_is_free = ~beam.names[:, :, 2].any(axis=1, keepdims=True)
    return math.log(_LONE_SIDEBAND) * (lone & spin_is_free & (names[:, 2] != 0))


def _extended(beam: _Beam, names: NDArray[np.int64], priors: Floats, frequency: float, sigma: float) -> _Beam:
    """Every set, followed by every name for the next line. The last name is none, and moves no speed."""
    coupling = np.einsum("sij,nj->sni", beam.covariances, names)
    spread, miss = np.abs(np.einsum("sni,ni->sn", coupling, names)), frequency - beam.speeds @ names.T
    sharp, blurred = (spread + sigma**2 + width**2 for width in (_SHARP, _BLURRED))
    if_sharp, if_blurred = (-(miss**2 / each + np.log(2 * np.pi * each)) / 2 for each in (sharp, blurred))
    if_blurred += math.log(_BLURRED_SHARE)
    gains = coupling / np.where(if_sharp > if_blurred, sharp, blurred)[:, :, None]
    scores = beam.scores[:, None] + priors + np.logaddexp(if_sharp, if_blurred)
    scores[:, -1] = beam.scores + math.log(_FOREIGN / (frequency + beam.speeds[0, 0]))
    hopeful = scores > scores[0, -1] + math.log(_LEAST_ODDS)
    if hopeful.sum() > 10 * _BEAM:
        hopeful = scores >= np.partition(scores, -10 * _BEAM, axis=None)[-10 * _BEAM]
    hopeful[0, -1] = True  # it is within the bounds, so the beam is never empty
    parent, choice = np.nonzero(hopeful)
    return _Beam(
        scores[hopeful],
        beam.speeds[parent] + gains[hopeful] * miss[hopeful][:, None],
        beam.covariances[parent] - gains[hopeful][:, :, None] * coupling[hopeful][:, None, :],
        np.concatenate([beam.names[parent], names[choice, None]], axis=1),
    )


def _pruned(beam: _Beam, nominal: Floats, tolerances: Tolerances) -> _Beam:
    """The likeliest sets whose speeds are within the tolerances, best first."""
    ratios = beam.speeds / nominal
    slips = np.abs(ratios[:, 1:] / ratios[:, :1] - 1).max(axis=1)
    within = (np.abs(ratios[:, 0] - 1) <= 1.05 * tolerances.speed) & (slips <= 1.05 * tolerances.slip)
    scores = np.where(within, beam.scores - beam.scores[within].max(), -np.inf)
    best = np.argsort(-scores, kind="stable")[:_BEAM]
    best = best[scores[best] > math.log(_LEAST_ODDS)]
    return _Beam(scores[best], beam.speeds[best], beam.covariances[best], beam.names[best])


def _votes(names: NDArray[np.int64], weights: Floats) -> dict[Harmonic | None, float]:
    votes: dict[Harmonic | None, float] = {}
    for row, weight in zip(names.tolist(), weights.tolist(), strict=True):
        name = Harmonic(*row).canonical() if any(row) else None
        votes[name] = votes.get(name, 0) + weight
    return votes
