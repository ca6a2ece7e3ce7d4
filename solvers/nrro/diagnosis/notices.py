"""Warnings about what was made of a trace's lines."""

from schemas import Notice
from schemas.nrro import DiagnosedLine, NrroDiagnoseRequest
from schemas.wording import counted, listed
from solvers.common.units import MICROMETRE
from solvers.nrro.diagnosis.candidates import Family
from solvers.nrro.diagnosis.causes import WEAKEST_REPORTED, Judge
from solvers.nrro.diagnosis.findings import Findings
from solvers.nrro.model.kinematics import parse_label
from solvers.nrro.model.notices import resonance_notices
from solvers.nrro.trace import notices
from solvers.nrro.trace.shaft_line import Nominal
from solvers.signals.line_search import MOST_LINES

_BY_PRODUCT_NM = 300  # times gain · waviness² / approach, in µm: a bound on the second-order lines


def speed_notices(request: NrroDiagnoseRequest, findings: Findings) -> list[Notice]:
    naming = findings.naming
    is_counted = findings.analyzed.is_counted
    rpm_a_bin = 60 / findings.trace.duration
    rpm = naming.speeds[0] * rpm_a_bin
    stated_rpm = request.operation.speed_rpm
    # The bearing's lines are better evidence than the front end had, so its own doubts are dropped.
    found = [one for one in findings.analyzed.speed_notices if is_counted or one.code != "speed_doubtful"]
    if not Nominal(stated_rpm, request.speed_tolerance_percent / 100).allows(rpm):
        notice = notices.not_the_counted_speed if is_counted else notices.not_the_stated_speed
        found.append(notice(rpm, stated_rpm))
    if findings.rival_revolutions:
        found.append(notices.rival_speed(findings.rival_revolutions * rpm_a_bin))
    if not (is_counted or findings.repeats.any() or naming.knows_speed):
        detail = "The trace shows no RRO within the speed tolerance, so the shaft's speed is uncertain."
        found.append(Notice(code="speed_not_measured", detail=detail))
    return found


def line_notices(judge: Judge, lines: list[DiagnosedLine]) -> list[Notice]:
    request = judge.request
    named = [name for line in lines if line.causes and (name := parse_label(line.label or ""))]
    operation = request.operation
    return [
        *_second_bearing(judge.findings),
        *_local_defects(judge),
        *_unresolved(lines),
        *_too_many_lines(judge.findings),
        *_beyond_linear(judge, lines),
        *resonance_notices(
            judge.bearing,
            operation.rotor_mass_g,
            {request.direction: named},
            judge.candidates.rates,
            operation.speed_rpm,
        ),
    ]


def _second_bearing(findings: Findings) -> list[Notice]:
    hertz = findings.lines.frequencies[[*findings.of_second_bearing]] / findings.trace.duration
    places = listed((f"{one:.5g} Hz" for one in hertz), most=4)
    detail = (
        f"The lines need two different cage speeds (see {places}), "
        "so the probe may see two bearings. It cannot tell which bearing gives which line, "
        "and the waviness is only a rough size."
    )
    return [Notice(code="second_bearing", detail=detail)] if len(hertz) else []


def _local_defects(judge: Judge) -> list[Notice]:
    turning = judge.request.operation.rotating_ring
    parts = {
        Family.STANDING_RACE: f"the {'outer' if turning == 'inner' else 'inner'} race",
        Family.TURNING_RACE: f"the {turning} race",
        Family.BALL: "a ball",
    }
    return [
        Notice(
            code="local_defect",
            detail=f"The trace shows impacts at the pass frequency of {part}. "
            f"A pit or a dent on {part} gives these, and its lines are then not waviness.",
        )
        for family, part in parts.items()
        if family in judge.findings.impacts
    ]


def _unresolved(lines: list[DiagnosedLine]) -> list[Notice]:
    blurred = [f"{line.frequency_hz:.5g} Hz" for line in lines if not line.resolved]
    detail = (
        f"The trace is too short to separate {counted(len(blurred), 'line')} from a neighbour or from RRO: "
        f"{listed(blurred, most=8)}. The amplitudes there may be wrong. Measure more turns."
    )
    return [Notice(code="lines_unresolved", detail=detail)] if blurred else []


def _too_many_lines(findings: Findings) -> list[Notice]:
    heights = findings.found.sinusoids.heights
    weakest = WEAKEST_REPORTED * heights[~findings.repeats].max(initial=0)
    detail = f"At most {MOST_LINES} lines are fitted, strongest first. The others count as noise."
    is_cut_short = findings.found.crowded and bool((heights > weakest).all())
    return [Notice(code="too_many_lines", detail=detail)] if is_cut_short else []


def _beyond_linear(judge: Judge, lines: list[DiagnosedLine]) -> list[Notice]:
    """Hertz contacts mix the orders, in proportion to the waviness squared over the approach."""
    moving = [line for line in lines if not line.repeatable]
    approach_um = judge.bearing.approach / MICROMETRE
    largest_um = max((line.causes[0].waviness_um for line in moving if line.causes), default=0)
    mixed_nm = _BY_PRODUCT_NM * judge.gain * largest_um**2 / approach_um
    if largest_um < approach_um / 2 and all(line.amplitude_nm > mixed_nm for line in moving):
        return []
    detail = (
        f"Waviness of {largest_um:.3g} µm is large for balls that are squeezed by {approach_um:.3g} µm. "
        f"Lines under {mixed_nm:.2g} nm may be its by-products, and the sizes of waviness are less exact."
    )
    return [Notice(code="beyond_linear", detail=detail)]
