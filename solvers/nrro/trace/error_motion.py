"""The figures of a spindle's error motion, and the tables behind its polar plot."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from schemas import Table
from schemas.arrays import Floats
from schemas.nrro.bearing import Direction
from solvers.nrro.trace.front_end import AnalyzedTrace
from solvers.signals.harmonics import Harmonics
from solvers.signals.resampling import Envelope, envelope

_POINTS_A_WAVE = 16
_FEWEST_POINTS = 720
_MOST_PROFILE_ROWS = 720
_MOST_POLAR_ROWS = 32_768
_MOST_POLAR_ROWS_A_TURN = 512
_STANDS_OUT = 5  # times the median range; noise in four turns stays under 4
_NEGLIGIBLE_NM = 1


@dataclass(frozen=True, eq=False)
class ErrorMotion:
    """The motion of an analyzed trace, in nm."""

    analyzed: AnalyzedTrace
    synchronous: Harmonics
    """For a radial probe, without order 1, which is only the centring of the target."""
    total: Floats
    """The synchronous motion and the NRRO together, at each sample."""
    nrro_envelope: Envelope
    """Over all turns, at as many angles as a turn has samples."""

    @classmethod
    def of(cls, analyzed: AnalyzedTrace, direction: Direction) -> "ErrorMotion":
        parts = analyzed.parts
        turns = analyzed.angle.turns
        synchronous = parts.synchronous.without(1) if direction == "radial" else parts.synchronous
        total = synchronous(turns)
        total += parts.nrro
        return cls(
            analyzed, synchronous, total, envelope(turns, parts.nrro, round(analyzed.samples_per_turn))
        )

    def figures(self) -> dict[str, Any]:
        """The result's figures by name. Those that need the angle are None if it is unknown."""
        parts = self.analyzed.parts
        synchronous = self._synchronous_range()
        by_angle = {
            "eccentricity_nm": float(abs(parts.synchronous.amplitudes[1])),
            "synchronous_nm": synchronous,
            "asynchronous_nm": float(np.nanmax(self.nrro_envelope.ranges)),
        }
        return {
            **(by_angle if self.analyzed.source else dict.fromkeys(by_angle)),
            # With few samples in a turn, the peak of the synchronous motion can lie between them.
            "total_nm": max(float(np.ptp(self.total)), synchronous),
            "nrro_rms_nm": parts.nrro_rms,
            "nrro_three_sigma_nm": 3 * parts.nrro_rms,
        }

    def noisy_angle_deg(self) -> float | None:
        """The angle at which the NRRO is far wider than at most angles, if there is one."""
        ranges = self.nrro_envelope.ranges
        widest = int(np.nanargmax(ranges))
        stands_out = ranges[widest] > max(_STANDS_OUT * float(np.nanmedian(ranges)), _NEGLIGIBLE_NM)
        return 360 * widest / len(ranges) if stands_out else None

    def tables(self) -> dict[str, Table]:
        amplitudes = self.analyzed.parts.synchronous.amplitudes[1:]
        harmonics: Table = {
            "order": np.arange(1, len(amplitudes) + 1),
            "amplitude_nm": np.abs(amplitudes),
            "phase_deg": np.degrees(np.angle(amplitudes)),
        }
        return {"polar": self._polar_table(), "profile": self._profile_table(), "harmonics": harmonics}

    def _synchronous_range(self) -> float:
        """Over the angles that were sampled."""
        count = max(_POINTS_A_WAVE * len(self.synchronous.amplitudes), _FEWEST_POINTS)
        angles = np.arange(count) / count
        sampled = ~np.isnan(self.nrro_envelope.lowest)
        nearest = np.rint(angles * len(sampled)).astype(int) % len(sampled)
        return float(np.ptp(self.synchronous(angles[sampled[nearest]])))

    def _profile_table(self) -> Table:
        """The synchronous motion, and the extremes of all turns around it."""
        count = min(len(self.nrro_envelope.lowest), _MOST_PROFILE_ROWS)
        nrro = self.nrro_envelope
        if count < len(nrro.lowest):
            nrro = envelope(self.analyzed.angle.turns, self.analyzed.parts.nrro, count)
        angles = np.arange(count) / count
        synchronous = np.where(np.isnan(nrro.lowest), np.nan, self.synchronous(angles))
        return {
            "angle_deg": 360 * angles,
            "synchronous_nm": synchronous,
            "lowest_nm": synchronous + nrro.lowest,
            "highest_nm": synchronous + nrro.highest,
        }

    def _polar_table(self) -> Table:
        """Every turn or, of a long trace, whole turns at even distances."""
        turns = self.analyzed.angle.turns
        stride = math.ceil(self.analyzed.samples_per_turn / _MOST_POLAR_ROWS_A_TURN)
        numbers = np.arange(math.floor(turns[0]), math.floor(turns[-1]) + 1)
        shown = numbers[:: math.ceil(len(turns) / stride / _MOST_POLAR_ROWS)]
        bounds = zip(np.searchsorted(turns, shown), np.searchsorted(turns, shown + 1), strict=True)
        runs = [np.arange(start, end, stride) for start, end in bounds]
        rows = np.concatenate(runs)
        number = np.repeat(shown, [len(run) for run in runs])
        return {
            "turn": number - numbers[0] + 1,
            "angle_deg": 360 * (turns[rows] - number),
            "total_nm": self.total[rows],
        }
