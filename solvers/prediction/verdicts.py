"""Each part against the limits."""

from collections.abc import Mapping, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schemas.arrays import Booleans, Floats, Integers
from schemas.base import Notice
from schemas.prediction import PROMISED_ERROR, Verdict


class Fate(IntEnum):
    """What became of a part. If it has no figures, this name in lower case is its `reason`."""

    PREDICTED = 0
    EMPTY = auto()
    IMPOSSIBLE = auto()
    CANNOT_CARRY_LOAD = auto()
    NOT_SOLVED = auto()
    NOT_ANALYZED = auto()


class Predictions(NamedTuple):
    """What is known of each part.

    Attributes:
        figures: [part] by name. NaN unless the part is `Fate.PREDICTED`.
        fates: [part] a `Fate`.
        analyzed: [part] whether it, or its twin, was analyzed in full.
        twins: [part] the part that stands for all those with the same dimensions.
        failures: Why an analysis failed, by the twin.
        warnings: Of each analysis that did not fail, by the twin.
        error: The largest relative error that a check of the interpolation found.
    """

    figures: Mapping[str, Floats]
    fates: Integers
    analyzed: Booleans
    twins: Integers
    failures: Mapping[int, str]
    warnings: Mapping[int, Sequence[Notice]]
    error: float


class Check(NamedTuple):
    """One limit: its field, the figure that it is on, and which parts [part] miss it or are near it."""

    name: str
    figure: str
    limit: float
    missed: Booleans
    near: Booleans


class Verdicts(NamedTuple):
    """Text [part], as in the table. `near_limit` marks the parts whose verdict a small error could change."""

    checks: list[Check]
    verdicts: NDArray[np.str_]
    reasons: NDArray[np.str_]
    near_limit: Booleans

    def count_of(self, verdict: Verdict) -> int:
        return int((self.verdicts == verdict).sum())


def judge(predictions: Predictions, limits: Mapping[str, float]) -> Verdicts:
    checks = [_check(name, limit, predictions) for name, limit in limits.items()]
    # A part's case holds its fate and one bit for each limit. Few cases occur, so each is worded only once.
    cases = predictions.fates.copy()
    near = np.zeros(len(cases), bool)
    clearly_missed = np.zeros(len(cases), bool)
    for bit, check in enumerate(checks):
        cases += len(Fate) * 2**bit * check.missed
        near |= check.near
        clearly_missed |= check.missed & ~check.near

    verdicts = [""] * (cases.max(initial=0) + 1)
    reasons = verdicts.copy()
    for case in np.flatnonzero(np.bincount(cases)).tolist():
        bits, fate = divmod(case, len(Fate))
        if fate == Fate.PREDICTED:
            verdicts[case] = "rejected" if bits else "accepted"
            reasons[case] = " ".join(check.name for bit, check in enumerate(checks) if bits >> bit & 1)
        else:
            verdicts[case] = "rejected" if fate == Fate.CANNOT_CARRY_LOAD else "unknown"
            reasons[case] = Fate(fate).name.lower()
    return Verdicts(checks, np.array(verdicts)[cases], np.array(reasons)[cases], near & ~clearly_missed)


def _check(name: str, limit: float, predictions: Predictions) -> Check:
    side, _, figure = name.partition("_")
    values = predictions.figures[figure]
    missed = values < limit if side == "min" else values > limit
    return Check(name, figure, limit, missed, np.abs(values - limit) <= PROMISED_ERROR * limit)
