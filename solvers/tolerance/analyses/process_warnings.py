"""What the reader of a process study should know before trusting its indices."""

from schemas.base import Notice
from solvers.tolerance.arithmetic import MILLION
from solvers.tolerance.quality.distributions import Normal
from solvers.tolerance.quality.study import ProcessStudy

_FEW_VALUES = 30
_NOT_NORMAL_P_VALUE = 0.05
_NOTABLE_PPM = 1


def process_notices(study: ProcessStudy) -> list[Notice]:
    return [
        *_data_notices(study),
        *_distribution_notices(study),
        *_zero_notices(study),
        *_stability_notices(study),
        *_stream_notices(study),
    ]


def _data_notices(study: ProcessStudy) -> list[Notice]:
    notices = []
    if study.count < _FEW_VALUES:
        detail = f"{study.count} values say little about a process. Look at the confidence intervals."
        notices.append(Notice(code="few_values", detail=detail))
    if not study.within.sigma:
        where = "within any subgroup" if study.overall.sigma else "at all"
        detail = f"The values do not vary {where}, so the indices that need that σ are null."
        notices.append(Notice(code="no_variation", detail=detail))
    elif study.step > study.within.sigma:
        detail = f"The values come in steps of {study.step:.3g}, more than σ within. Use a finer gauge."
        notices.append(Notice(code="coarse_gauge", detail=detail))
    return notices


def _distribution_notices(study: ProcessStudy) -> list[Notice]:
    if study.fitted is not None and study.fits_poorly:
        detail = (
            f"The values do not follow the {study.fitted.name} distribution (Anderson-Darling, at 5%). Ppk "
            "and the expected reject rate assume that they do. Look at the probability plot."
        )
        return [Notice(code="poor_fit", detail=detail)]
    if study.fitted is None and study.normality and study.normality.p_value < _NOT_NORMAL_P_VALUE:
        detail = (
            f"The values are not normal (Anderson-Darling p = {study.normality.p_value:.2g}). The indices "
            "and the expected rejects assume that they are. Look at reject_observed, or set 'distribution'."
        )
        return [Notice(code="not_normal", detail=detail)]
    return []


def _zero_notices(study: ProcessStudy) -> list[Notice]:
    """A normal curve that reaches under 0 cannot describe a size that never does, whatever its test says."""
    sigma = study.overall.sigma
    if study.fitted is not None or not sigma or study.ordered[0] < 0:
        return []
    lower, upper = study.limits
    ppm = MILLION * float(Normal(study.mean, sigma).below(0))
    if lower == 0:
        is_nearer_limit = upper is None or study.mean < upper - study.mean
        matters = ppm >= _NOTABLE_PPM or (is_nearer_limit and study.mean < 6 * sigma)
        effect = "and counts them as rejects"
    else:
        matters = lower is None and study.mean < 3 * sigma
        effect = "so its upper tail is probably too short"
    if not matters:
        return []
    amount = f"{ppm:,.0f}" if ppm >= 100 else f"{ppm:.2g}"
    detail = (
        f"No value is negative, but the normal curve puts {amount} ppm under 0, {effect}. If this is a "
        "run-out, a flatness or a position, the indices are wrong. Set 'distribution' to folded_normal, "
        "rayleigh or best_fit."
    )
    return [Notice(code="bounded_at_zero", detail=detail)]


def _stability_notices(study: ProcessStudy) -> list[Notice]:
    sign = study.chart.why_unstable()
    if sign is None:
        return []
    advice = "Cp and Cpk are too high for this process. Use Pp and Ppk."
    if study.fitted is not None or study.within.sigma >= study.overall.sigma:
        advice = "The indices describe these parts, but they do not predict the next ones."
    detail = f"The process is not stable: {sign}, which is more than chance explains. {advice}"
    return [Notice(code="unstable_process", detail=detail)]


def _stream_notices(study: ProcessStudy) -> list[Notice]:
    signs = []
    if study.split is not None:
        signs.append(f"form separate clusters, below and above {study.split:.6g}")
    if study.period is not None:
        signs.append(f"repeat a pattern every {study.period} values")
    if not signs:
        return []
    detail = (
        f"The values {', and '.join(signs)}. The column may mix cavities, machines or characteristics, and "
        "then the indices describe none of them. Judge each alone, with data.where or with group_by in "
        "tolerance/inspect."
    )
    return [Notice(code="mixed_streams", detail=detail)]
