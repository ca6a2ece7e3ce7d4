"""Warnings about a trace and about the shaft's angle."""

from schemas import Notice
from schemas.wording import counted

TOLERATED_SHARE = 0.12
"""Of the NRRO's variance, which is 6% of its rms. A larger doubt gets a warning."""


def spikes_removed(count: int, first: str) -> Notice:
    detail = (
        f"{counted(count, 'reading')} far outside the noise {'was' if count == 1 else 'were'} left out. "
        f"The first is at {first}."
    )
    return Notice(code="spikes_removed", detail=detail)


def clipped(count: int) -> Notice:
    detail = (
        f"The trace is clipped: {count:,} readings are at its highest or lowest value. "
        "The figures may be wrong. Use a wider range on the probe or the recorder."
    )
    return Notice(code="clipped", detail=detail)


def index_faults(missed: int, false: int) -> list[Notice]:
    detail = (
        f"The index signal has {counted(missed, 'missing pulse')} and {counted(false, 'false pulse')}. "
        "The turns were counted from the other pulses."
    )
    return [Notice(code="index_irregular", detail=detail)] if missed or false else []


def index_unusable() -> Notice:
    detail = "The index column has no regular pulses, so it was not used."
    return Notice(code="index_unusable", detail=detail)


def several_pulses(count: int) -> list[Notice]:
    detail = (
        f"The trace repeats after {count} index pulses, so these were taken as one turn. "
        "To confirm or change this, give 'pulses_per_revolution'."
    )
    return [Notice(code="speed_doubtful", detail=detail)] if count > 1 else []


def rival_speed(rpm: float) -> Notice:
    detail = (
        f"The trace also fits a shaft speed of {rpm:.5g} rpm. If that is the true speed, "
        "the figures are wrong. Check the given speed, or record an index pulse."
    )
    return Notice(code="speed_doubtful", detail=detail)


def weak_speed_evidence() -> Notice:
    detail = (
        "The speed was taken from a weak line, which may be whirl or hum and not the shaft. "
        "Give the speed, or record an index pulse."
    )
    return Notice(code="speed_doubtful", detail=detail)


def not_the_stated_speed(rpm: float, stated_rpm: float) -> Notice:
    detail = (
        f"The shaft's speed is not the given {stated_rpm:.5g} rpm. The trace has a line at {rpm:.5g} rpm, "
        "and that speed was used. Check the given speed and the clock."
    )
    return Notice(code="speed_doubtful", detail=detail)


def not_the_counted_speed(rpm: float, stated_rpm: float) -> Notice:
    detail = (
        f"The index or angle column shows {rpm:.5g} rpm, and not the given {stated_rpm:.5g} rpm. "
        "The measured speed was used. Check the given speed and the clock."
    )
    return Notice(code="speed_doubtful", detail=detail)


def motion_does_not_repeat() -> Notice:
    detail = (
        "The motion is large, and most of it does not repeat in each turn. So the speed may be wrong. "
        "Check the given speed, or the index or angle column and its unit."
    )
    return Notice(code="speed_doubtful", detail=detail)


def speed_not_measured(has_nominal: bool) -> Notice:
    detail = (
        "The trace shows no motion that repeats near the given speed, so that speed was used unchecked."
        if has_nominal
        else "No line in the trace can be recognized as the shaft, so the speed is unknown. "
        "All motion is counted as NRRO. Give the speed, or record an index pulse."
    )
    return Notice(code="speed_not_measured", detail=detail)


def timing_errors(jitter_variance: float, absorbed_variance: float, nrro_rms: float) -> list[Notice]:
    tolerated = TOLERATED_SHARE * nrro_rms**2 + 1e-6
    if jitter_variance > tolerated:
        detail = (
            f"The speed changes too quickly to follow. About {jitter_variance**0.5:.2g} nm rms of the NRRO "
            "may come from that. Centre the target better, or record the angle with an encoder."
        )
    elif absorbed_variance > tolerated:
        detail = (
            "Some motion is so close to the shaft's frequency that it looks like a change of speed. "
            f"About {absorbed_variance**0.5:.2g} nm rms may be missing from the NRRO. Try another speed."
        )
    else:
        return []
    return [Notice(code="nrro_uncertain", detail=detail)]


def nrro_at_one_angle(angle_deg: float) -> Notice:
    detail = (
        f"The NRRO is much larger near {angle_deg:.0f}° than at most angles. A scratch or a sharp edge on "
        "the target can cause this, and so can one knock. Look at the polar plot."
    )
    return Notice(code="nrro_uncertain", detail=detail)


def slow_motion(slow_variance: float, nrro_rms: float) -> list[Notice]:
    detail = (
        f"About {slow_variance**0.5:.2g} nm rms of the NRRO is slow noise, which is hard to tell from drift. "
        "It may come from the floor or the sensor, and not from the spindle."
    )
    is_large = slow_variance > TOLERATED_SHARE * nrro_rms**2 + 1e-6
    return [Notice(code="low_frequency_noise", detail=detail)] if is_large else []


def beside_an_order(order: int) -> Notice:
    detail = (
        f"Some NRRO is so close to order {order} that a part of it is counted as synchronous motion. "
        "The NRRO may be too low. Measure more turns."
    )
    return Notice(code="lines_unresolved", detail=detail)


def few_revolutions(revolutions: float) -> Notice:
    detail = (
        f"The trace has only {revolutions:.3g} turns, so some NRRO is counted as synchronous motion. "
        "Measure 10 turns or more."
    )
    return Notice(code="record_too_short", detail=detail)


def coarse_sampling(samples_a_turn: float) -> Notice:
    detail = (
        f"The trace has only {samples_a_turn:.3g} samples in a turn. Higher orders of the target's form "
        "are then counted as NRRO, unless the recorder filters them out. Use a higher sample rate."
    )
    return Notice(code="coarse_sampling", detail=detail)
