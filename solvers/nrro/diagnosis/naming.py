"""Name measured lines while the speeds of the shaft, the cage and the balls' spin are only roughly known.

Each name is a linear measurement of those three speeds. So a beam search takes the lines, strongest first,
and keeps for each set of names its odds and a Kalman estimate of the speeds. The odds are against chance:
that every line is foreign, from hum, a resonance or another machine. Frequencies are in cycles a record.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from schemas.arrays import Floats, Integers
from solvers.common.reporter import Tick
from solvers.nrro.diagnosis.candidates import Candidates, Family
from solvers.nrro.model.kinematics import Harmonic

KNOWN = 1e-3
"""A speed or a slip counts as measured when its relative standard error is below this."""
_BEAM = 300
_LEAST_ODDS = 1e-6
_LONE_SIDEBAND = 1e-2  # a ball makes radial lines in pairs
_LONE_OVERTONE = 0.05  # RRO nearly always has a line at the shaft speed itself
_SHAFT_CHANCE = 0.5  # of order 1; order k has this over k
# Once a family has three lines, each further one makes its other lines likelier by this, up to the limit.
_FAMILY_GROWTH = 0.01
_FAMILY_LIMIT = 0.1
_FOREIGN_GROWTH = 0.5  # each foreign line makes the next likelier by this share
_ROLLING_SHARE = 0.5  # of bearings whose slip is within a fifth of the tolerance
_SHARP = 0.01  # bins, the least error of a frequency
_BLURRED = 0.2  # bins; a hidden neighbour can pull a line this far aside
_BLURRED_SHARE = 0.02
_NO_NAME = Harmonic(0, 0, 0)


class MeasuredLines(NamedTuple):
    """Each array has shape (lines,)."""

    frequencies: Floats
    frequency_sigmas: Floats
    amplitudes: Floats
    foreign_densities: Floats
    """The expected number of foreign lines per bin at each line."""

    def only(self, chosen: Integers) -> "MeasuredLines":
        return MeasuredLines(*(values[chosen] for values in self))


class SpeedPrior(NamedTuple):
    """What is known of the speeds before the lines are named. A tolerance is relative, and is two sigmas."""

    revolutions: float
    speed_tolerance: float
    slip_tolerance: float


@dataclass(frozen=True, eq=False)
class Naming:
    """The likeliest speeds, and for each line its names by their probability. None is no name."""

    speeds: Floats
    """Of the shaft, the cage and the spin."""
    covariance: Floats
    votes: list[dict[Harmonic | None, float]]
    """The first name of each line is that of the likeliest set."""
    log_odds: float
    """Of all sets of names together, against chance."""

    @property
    def names(self) -> list[Harmonic | None]:
        return [next(iter(votes)) for votes in self.votes]

    @property
    def knows_speed(self) -> bool:
        """The named lines fix the shaft's speed."""
        return any(self.names) and bool(self.covariance[0, 0] < (KNOWN * self.speeds[0]) ** 2)


class _Beam(NamedTuple):
    """One row for each set of names."""

    log_odds: Floats
    speeds: Floats
    covariances: Floats
    names: Integers
    """Shape (sets, lines so far, 3)."""
    members: Integers
    """Shape (sets, families): how many lines each family has."""


class _Options(NamedTuple):
    """The names that one line could have. The last is no name."""

    harmonics: Integers
    chances: Floats
    families: Integers


def name_lines(lines: MeasuredLines, candidates: Candidates, prior: SpeedPrior, tick: Tick) -> Naming:
    """Match the lines to the bearing's candidates and to the multiples of the shaft speed."""
    nominal = prior.revolutions * np.array(candidates.rates)
    beam = _first_beam(nominal, prior)
    reach = 1.05 * prior.speed_tolerance * prior.revolutions + 0.25
    has_first_order = bool(np.any(np.abs(lines.frequencies - prior.revolutions) <= reach))
    strongest_first = np.argsort(-lines.amplitudes, kind="stable")
    for index in strongest_first:
        tick()
        frequency = lines.frequencies[index]
        options = _options(frequency, candidates, nominal, prior, has_first_order)
        partners = np.sort(lines.frequencies[lines.amplitudes > lines.amplitudes[index] / 5])
        chances = _chances(beam, options) * _lone_sideband_factor(
            beam, options.harmonics, frequency, partners
        )
        log_priors = np.log(chances / lines.foreign_densities[index])
        beam = _extended(beam, options, log_priors, frequency, lines.frequency_sigmas[index])
        beam = _pruned(beam, nominal, prior)
    log_odds = float(logsumexp(beam.log_odds))
    weights = np.exp(beam.log_odds - log_odds)
    votes = [_votes(names, weights) for names in beam.names.swapaxes(0, 1)[np.argsort(strongest_first)]]
    return Naming(beam.speeds[0], beam.covariances[0], votes, log_odds)


def _first_beam(nominal: Floats, prior: SpeedPrior) -> _Beam:
    """Two sets with no names yet: a bearing that nearly rolls, and one that may slip up to the tolerance."""
    # How the speed, the cage's slip and the balls' own slip move the three speeds.
    effects = nominal[:, None] * np.array([[1, 0, 0], [1, -1, 0], [1, -0.5, 0.8]])
    scaled = [
        effects * np.array([prior.speed_tolerance, slip, slip]) / 2
        for slip in (prior.slip_tolerance / 5, prior.slip_tolerance)
    ]
    return _Beam(
        log_odds=np.log([_ROLLING_SHARE, 1 - _ROLLING_SHARE]),
        speeds=np.array([nominal, nominal]),
        covariances=np.array([one @ one.T for one in scaled]),
        names=np.zeros((2, 0, 3), np.int64),
        members=np.zeros((2, len(Family)), np.int64),
    )


def _options(
    frequency: float, candidates: Candidates, nominal: Floats, prior: SpeedPrior, has_first_order: bool
) -> _Options:
    nearest = round(frequency / nominal[0])
    reach = min(math.ceil(nearest * prior.speed_tolerance * 1.2), 20)
    orders = np.arange(max(nearest - reach, 1), nearest + reach + 1)
    of_orders = _SHAFT_CHANCE / orders * (1 if has_first_order else _LONE_OVERTONE)
    harmonics = np.vstack([np.outer(orders, [1, 0, 0]), candidates.harmonics])
    by_slip = np.abs(harmonics[:, 1:]) @ nominal[1:] * prior.slip_tolerance
    near = np.abs(harmonics @ nominal - frequency) <= 1.2 * (frequency * prior.speed_tolerance + by_slip) + 1
    return _Options(
        np.vstack([harmonics[near], _NO_NAME]),
        np.append(np.append(of_orders, candidates.chances)[near], 1.0),
        np.append(np.append(np.full(len(orders), Family.SHAFT), candidates.families)[near], Family.FOREIGN),
    )


def _chances(beam: _Beam, options: _Options) -> Floats:
    """Shape (sets, options). A pit gives a long family of lines, however high their multiples are."""
    members = beam.members[:, options.families]
    return np.maximum(options.chances, np.minimum(_FAMILY_GROWTH * (members - 2), _FAMILY_LIMIT))


def _lone_sideband_factor(beam: _Beam, harmonics: Integers, frequency: float, partners: Floats) -> Floats:
    """While the spin is free, nearly any line would pass as a ball's. So the first one needs its twin."""
    twins = np.abs(frequency - 2 * harmonics[:, 1] * beam.speeds[:, 1:2])
    slack = 0.5 + 5 * np.sqrt(np.abs(beam.covariances[:, 1, 1:2]))
    is_lone = np.searchsorted(partners, twins - slack) == np.searchsorted(partners, twins + slack)
    spin_is_free = beam.members[:, Family.BALL, None] == 0
    return np.where(is_lone & spin_is_free & (harmonics[:, 2] != 0), _LONE_SIDEBAND, 1.0)


def _extended(beam: _Beam, options: _Options, log_priors: Floats, frequency: float, sigma: float) -> _Beam:
    """Every set, followed by every name for the next line. Having no name moves no speed."""
    harmonics = options.harmonics.astype(float)
    coupling = harmonics @ beam.covariances  # (sets, options, 3)
    spread = np.abs((coupling * harmonics).sum(axis=2)) + sigma**2
    miss = frequency - beam.speeds @ harmonics.T
    sharp = spread + _SHARP**2
    blurred = spread + _BLURRED**2
    if_sharp = _log_normal(miss, sharp)
    if_blurred = _log_normal(miss, blurred) + math.log(_BLURRED_SHARE)
    log_odds = beam.log_odds[:, None] + log_priors + np.logaddexp(if_sharp, if_blurred)
    log_odds[:, -1] = beam.log_odds + np.log1p(_FOREIGN_GROWTH * beam.members[:, Family.FOREIGN])
    hopeful = log_odds > log_odds[0, -1] + math.log(_LEAST_ODDS)
    if hopeful.sum() > 10 * _BEAM:
        hopeful = log_odds >= np.partition(log_odds, -10 * _BEAM, axis=None)[-10 * _BEAM]
    hopeful[0, -1] = True  # it is within the tolerances, so the beam is never empty
    parent, choice = np.nonzero(hopeful)
    gains = coupling[hopeful] / np.where(if_sharp > if_blurred, sharp, blurred)[hopeful][:, None]
    return _Beam(
        log_odds[hopeful],
        beam.speeds[parent] + gains * miss[hopeful][:, None],
        beam.covariances[parent] - gains[:, :, None] * coupling[hopeful][:, None, :],
        np.concatenate([beam.names[parent], options.harmonics[choice, None]], axis=1),
        beam.members[parent] + np.eye(len(Family), dtype=np.int64)[options.families[choice]],
    )


def _log_normal(miss: Floats, variance: Floats) -> Floats:
    return -(miss**2 / variance + np.log(2 * np.pi * variance)) / 2


def _pruned(beam: _Beam, nominal: Floats, prior: SpeedPrior) -> _Beam:
    """The likeliest sets whose speeds are within the tolerances, best first."""
    ratios = beam.speeds / nominal
    slips = np.abs(ratios[:, 1:] / ratios[:, :1] - 1).max(axis=1)
    within = (np.abs(ratios[:, 0] - 1) <= 1.05 * prior.speed_tolerance) & (
        slips <= 1.05 * prior.slip_tolerance
    )
    log_odds = np.where(within, beam.log_odds, -np.inf)
    best = np.argsort(-log_odds, kind="stable")[:_BEAM]
    best = best[log_odds[best] > log_odds[best[0]] + math.log(_LEAST_ODDS)]
    return _Beam(*(rows[best] for rows in beam))


def _votes(names: Integers, weights: Floats) -> dict[Harmonic | None, float]:
    rows: dict[tuple[int, ...], float] = {}
    for row, weight in zip(map(tuple, names.tolist()), weights.tolist(), strict=True):
        rows[row] = rows.get(row, 0) + weight
    return {Harmonic(*row).canonical() if any(row) else None: weight for row, weight in rows.items()}
