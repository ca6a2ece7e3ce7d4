"""Whether one characteristic of an inspection passes. Whatever cannot be judged fails."""

from typing import NamedTuple

import numpy as np

from schemas.base import Notice
from schemas.datasets.column import Column
from schemas.tolerance import InspectedCharacteristic
from schemas.wording import counted
from solvers.tolerance.analyses.process_warnings import process_notices
from solvers.tolerance.quality.study import ProcessStudy

_ROUNDING = 1e-12  # an index that is this little under its required value is on it, and passes


class Requirements(NamedTuple):
    min_cpk: float | None
    min_ppk: float | None
    max_outside_count: int | None


class _Check(NamedTuple):
    name: str
    value: float
    required: float

    @property
    def margin(self) -> float:
        return self.value - self.required

    def failure(self) -> str | None:
        if self.margin >= -_ROUNDING * self.required:
            return None
        # Enough digits that a value which fails never reads like the required one.
        digits = next(n for n in range(3, 18) if float(f"{self.value:.{n}g}") < self.required)
        return f"{self.name} is {self.value:.{digits}g}, and at least {self.required:.12g} is required."


def not_judged(column: Column, group: str | None, why: str, notices: list[Notice]) -> InspectedCharacteristic:
    return InspectedCharacteristic(
        name=column.name,
        group=group,
        passed=False,
        reason=f"It cannot be judged. {why}",
        unit=column.unit,
        count=int(np.count_nonzero(~np.isnan(column.values))),
        warnings=notices,
    )


def judged(
    column: Column, group: str | None, study: ProcessStudy, required: Requirements, notices: list[Notice]
) -> InspectedCharacteristic:
    checks = _checks(study, required)
    failures = [failure for check in checks if (failure := check.failure())]
    if not checks:
        failures.append("It cannot be judged. The values do not vary, so it has no index. Use a finer gauge.")
    warnings = [*notices, *process_notices(study)]
    outside = study.below_count + study.above_count
    outside_text = f"It has {counted(outside, 'value')} outside the limits"
    if required.max_outside_count is not None and outside > required.max_outside_count:
        failures.append(f"{outside_text}, and the most allowed is {required.max_outside_count}.")
    elif outside and not failures and required.max_outside_count is None:
        detail = f"{outside_text}, although its indices pass. To fail such a lot, set max_outside_count."
        warnings.append(Notice(code="parts_outside_limits", detail=detail))
    return InspectedCharacteristic(
        name=column.name,
        group=group,
        passed=not failures,
        reason=" ".join(failures) or None,
        margin=min((check.margin for check in checks), default=None),
        unit=column.unit,
        count=study.count,
        lower_limit=study.limits.lower,
        upper_limit=study.limits.upper,
        mean=study.mean,
        min=study.ordered[0],
        max=study.ordered[-1],
        sigma_within=study.within.sigma,
        sigma_overall=study.overall.sigma,
        subgroup_size=study.usual_subgroup_size,
        distribution=study.fitted.name if study.fitted else "normal",
        cp=study.capability.potential,
        cpk=study.capability.actual,
        cpk_interval=study.capability.actual_interval,
        cpm=study.cpm,
        pp=study.performance.potential,
        ppk=study.performance.actual,
        ppk_interval=study.performance.actual_interval,
        reject_ppm=study.reject.ppm,
        outside_count=outside,
        warnings=warnings,
    )


def _checks(study: ProcessStudy, required: Requirements) -> list[_Check]:
    """None if the values do not vary. Where there is no Cpk, Ppk takes its place."""
    cpk = study.capability.actual
    ppk = study.performance.actual
    if ppk is None:
        return []
    checks = []
    ppk_minimums = [required.min_ppk]
    if cpk is None:
        ppk_minimums.append(required.min_cpk)
    elif required.min_cpk is not None:
        checks.append(_Check("Cpk", cpk, required.min_cpk))
    if minimums := [minimum for minimum in ppk_minimums if minimum is not None]:
        checks.append(_Check("Ppk", ppk, max(minimums)))
    return checks
