"""From named lines to the errors of form that would give them, and the reasons to doubt each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.nrro import DiagnosedLine, LineCause, NrroDiagnoseRequest
from schemas.nrro.diagnose import Doubt, LineStatus
from solvers.common.units import GRAM, MICROMETRE, NANOMETRE
from solvers.nrro.diagnosis.candidates import Candidates, centre_of, family_of
from solvers.nrro.diagnosis.findings import Findings
from solvers.nrro.model.kinematics import Harmonic, Rates
from solvers.nrro.model.preload import PreloadedBearing

WEAKEST_REPORTED = 5e-3
"""Of the strongest NRRO line. Weaker lines are mostly by-products of the strong ones."""
_WORTH_NAMING = 0.05  # probabilities
_WORTH_NAMING_BESIDE_HUM = 0.01
_SURE = 0.95
_COINCIDENT = 0.25  # bins
_RESOLVED = 1.0
_CLEAR_OF_DRIFT = 4.0
_NEAR_NATURAL = 0.3  # of a natural frequency; within this, the motion is about doubled or more
_FIRST_ORDER = Harmonic(1, 0, 0)


@dataclass(frozen=True, eq=False)
class Judge:
    """Describes each line of the findings."""

    request: NrroDiagnoseRequest
    bearing: PreloadedBearing
    candidates: Candidates
    findings: Findings
    speed_is_doubtful: bool

    def lines(self) -> list[DiagnosedLine]:
        """The lines that are worth reporting, strongest first."""
        heights = self.findings.found.sinusoids.heights
        weakest = WEAKEST_REPORTED * heights[~self.findings.repeats].max(initial=0)
        order = np.argsort(-self.findings.lines.amplitudes, kind="stable")
        return [self._line(int(index)) for index in order if heights[index] >= weakest]

    @property
    def gain(self) -> float:
        """The shaft's motion toward the probe, for a unit of waviness that all balls meet in step."""
        return float(getattr(self.bearing.gains, self.request.direction))

    def _line(self, index: int) -> DiagnosedLine:
        findings = self.findings
        name = self._name(index)
        repeatable = name is not None and name.repeatable
        causes = [self._cause(line, index) for line in self._possible_names(index)]
        resolved = self._is_resolved(index, repeatable)
        doubts = [] if repeatable else self._doubts(index, name)
        return DiagnosedLine(
            frequency_hz=findings.lines.frequencies[index] / findings.trace.duration,
            amplitude_nm=findings.lines.amplitudes[index],
            amplitude_sigma_nm=self._amplitude_sigma(index),
            label=name.label(self._speeds) if name else None,
            repeatable=repeatable,
            status=self._status(index, name, causes, doubts),
            resolved=resolved,
            causes=causes,
            doubts=doubts,
        )

    def _name(self, index: int) -> Harmonic | None:
        """The likeliest name. A line that is likelier hum keeps a name that would also fit it."""
        votes = self.findings.naming.votes[index]
        name = self._names[index] or self.findings.of_second_bearing.get(index)
        if name is None and self.findings.may_be_hum[index]:
            fitting = [
                one
                for one in votes
                if one in self._nrro_of_waviness and votes[one] > _WORTH_NAMING_BESIDE_HUM
            ]
            return max(fitting, key=lambda one: votes[one], default=None)
        return name

    def _possible_names(self, index: int) -> list[Harmonic]:
        """Its name, its other likely names and the lines that fall on it, if waviness gives them."""
        name = self._name(index)
        # Seen from the side, the motion at once per turn is the centring of the target.
        if name is None or (name == _FIRST_ORDER and self.request.direction == "radial"):
            return []
        if not name.repeatable and name not in self.candidates.waviness:
            return []
        votes = self.findings.naming.votes[index]
        likely = sorted(
            (one for one in votes if one and votes[one] > _WORTH_NAMING), key=lambda one: -votes[one]
        )
        frequency = self.findings.lines.frequencies[index]
        coincident = [line for line, at in self._expected.items() if abs(at - frequency) < _COINCIDENT]
        return [
            line
            for line in dict.fromkeys([name, *likely, *coincident])
            if line and line in self.candidates.waviness
        ]

    def _cause(self, name: Harmonic, index: int) -> LineCause:
        surface, orders = self.candidates.waviness[name]
        # One ball is a Zth of the set, and meets both races. A size error is on the diameter already.
        share = 2 / self.bearing.ball_count if surface == "ball" else 1
        um_per_nm = NANOMETRE / MICROMETRE / (self.gain * share)
        return LineCause(
            surface=surface,
            orders=orders,
            waviness_um=self.findings.lines.amplitudes[index] * um_per_nm,
            waviness_sigma_um=self._amplitude_sigma(index) * um_per_nm,
            label=name.label(self._speeds),
        )

    def _doubts(self, index: int, name: Harmonic | None) -> list[Doubt]:
        findings = self.findings
        reasons: dict[Doubt, bool] = {
            "mains": bool(findings.may_be_hum[index]),
            "resonance": bool(findings.found.in_noise_band[index]) or self._is_near_natural_frequency(index),
        }
        if name:
            frequency = findings.lines.frequencies[index]
            votes = findings.naming.votes[index]
            reasons |= {
                "impacts": family_of(name) in findings.impacts,
                "sideband": self._has_stronger_centre(index, name),
                "second_bearing": bool(findings.of_second_bearing),
                "speed": self.speed_is_doubtful,
                "unresolved": abs(frequency - self._nearest_order(frequency)) < _RESOLVED,
            }
            reasons["chance"] = not any(reasons.values()) and votes.get(None, 0) > 1 - _SURE
        return [doubt for doubt, holds in reasons.items() if holds]

    def _status(
        self, index: int, name: Harmonic | None, causes: list[LineCause], doubts: list[Doubt]
    ) -> LineStatus:
        probability = self.findings.naming.votes[index].get(name, 0)
        if name is not None and name.repeatable:
            return "repeatable" if probability > 0.9 else "ambiguous"
        if not causes:
            return "unexplained"
        is_only_cause = len(causes) == 1 and len(causes[0].orders) == 1
        return "explained" if is_only_cause and probability > _SURE and not doubts else "ambiguous"

    def _is_resolved(self, index: int, repeatable: bool) -> bool:
        """RRO may hide a line of the bearing, and a line of the bearing may hide RRO."""
        frequencies = self.findings.lines.frequencies
        frequency = frequencies[index]
        hidden = [*self._expected.values()] if repeatable else [self._nearest_order(frequency)]
        nearest = np.abs(np.append(np.delete(frequencies, index), hidden) - frequency).min(initial=np.inf)
        return bool(nearest >= _RESOLVED and frequency >= _CLEAR_OF_DRIFT)

    def _has_stronger_centre(self, index: int, name: Harmonic) -> bool:
        """Under a radial load, a pass frequency has sidebands that need no waviness of their own order."""
        amplitudes = self.findings.lines.amplitudes
        return centre_of(name) != name and any(
            other
            and other == centre_of(other)
            and family_of(other) == family_of(name)
            and amplitude > amplitudes[index]
            for other, amplitude in zip(self._names, amplitudes, strict=True)
        )

    def _is_near_natural_frequency(self, index: int) -> bool:
        mass_g = self.request.operation.rotor_mass_g
        if mass_g is None:
            return False
        natural_hz = getattr(self.bearing.natural_frequencies(mass_g * GRAM), self.request.direction)
        hertz = self.findings.lines.frequencies[index] / self.findings.trace.duration
        return bool(abs(hertz / natural_hz - 1) < _NEAR_NATURAL)

    def _nearest_order(self, frequency: float) -> float:
        return self._speeds.shaft * max(round(frequency / self._speeds.shaft), 1)

    def _amplitude_sigma(self, index: int) -> float:
        found = self.findings.found
        return (
            found.amplitude_sigmas[index]
            * self.findings.lines.amplitudes[index]
            / found.sinusoids.heights[index]
        )

    @cached_property
    def _names(self) -> list[Harmonic | None]:
        return self.findings.naming.names

    @cached_property
    def _speeds(self) -> Rates:
        return Rates(*self.findings.naming.speeds)

    @cached_property
    def _nrro_of_waviness(self) -> set[Harmonic]:
        return {line for line in self.candidates.waviness if not line.repeatable}

    @cached_property
    def _expected(self) -> dict[Harmonic, float]:
        """Where the lines of waviness would be, for those whose place the named lines have fixed."""
        naming = self.findings.naming
        return {
            line: abs(float(naming.speeds @ line))
            for line in self.candidates.waviness
            if not line.repeatable and naming.covariance @ line @ line < _COINCIDENT**2
        }
