"""tolerance/inspect: from the request to the verdict."""

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from schemas.base import Notice, Table
from schemas.datasets.column import EMPTY, Column
from schemas.datasets.units import conversion_factor
from schemas.tolerance import (
    InspectedCharacteristic,
    ToleranceInspectRequest,
    ToleranceInspectResult,
    ToleranceLimits,
)
from schemas.tolerance.columns import limits_fault, values_fault
from schemas.tolerance.process import CapabilityOptions
from schemas.wording import counted, listed
from solvers.common.errors import SolverError
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter, Tick
from solvers.tolerance.analyses import process_tables
from solvers.tolerance.analyses.series import limits_of, series_of
from solvers.tolerance.analyses.tables import table_of
from solvers.tolerance.analyses.verdict import Requirements, judged, not_judged
from solvers.tolerance.arithmetic import named
from solvers.tolerance.measurements import in_unit
from solvers.tolerance.quality.study import ProcessStudy, study_process

Setting = TypeVar("Setting")

_HISTOGRAMS = 6


@dataclass(frozen=True, eq=False)
class _Item:
    """One characteristic, or one group of it."""

    column: Column
    group: str | None
    limits: ToleranceLimits | None
    options: CapabilityOptions
    notices: list[Notice]
    fault: str | None
    """Why it cannot be judged, if that is known before its study."""


def inspect(request: ToleranceInspectRequest, progress: Progress = no_progress) -> ToleranceInspectResult:
    """Judge every characteristic, in each group, against the required indices."""
    reporter = ProgressReporter(progress)
    reporter.report(0, "Judging the characteristics")
    min_cpk, min_ppk = request.required_indices()
    required = Requirements(min_cpk, min_ppk, request.max_outside_count)
    items = [*_items(request, reporter.tick)]
    verdicts = []
    for done, item in enumerate(items):
        reporter.fraction = done / len(items)
        verdicts.append(_verdict(request, item, required, reporter.tick))
    judged_names = {verdict.name for verdict in verdicts}
    attached = dict.fromkeys(request.data.column(name).name for name in request.data.column_names())
    without_limits = [] if request.columns else [name for name in attached if name not in judged_names]
    result = ToleranceInspectResult(
        passed=all(verdict.passed for verdict in verdicts),
        failed_count=sum(not verdict.passed for verdict in verdicts),
        min_cpk=required.min_cpk,
        min_ppk=required.min_ppk,
        characteristics=verdicts,
        columns_without_limits=without_limits,
        warnings=[*_skipped_notices(without_limits), *_gathered_notices(verdicts)],
    )
    tables = {"characteristics": _characteristics(verdicts)}
    if histograms := _histograms(request, items, verdicts, reporter.tick):
        tables["histograms"] = histograms
    return result.with_tables(**tables)


def _items(request: ToleranceInspectRequest, tick: Tick) -> Iterator[_Item]:
    def by_column(settings: Mapping[str, Setting]) -> dict[str, Setting]:
        return {request.data.column(key).name: setting for key, setting in settings.items()}

    limits = by_column(request.limits)
    targets = by_column(request.targets)
    distributions = by_column(request.distributions)
    shared = CapabilityOptions(**{field: getattr(request, field) for field in CapabilityOptions.model_fields})
    for key in request.characteristics():
        tick()
        notices: list[Notice] = []
        column = request.data.column(key)
        name = column.name
        if request.unit and (column.unit is None or conversion_factor(column.unit, request.unit)):
            column = in_unit(column, request.unit, notices)
        options = shared
        if name in targets or name in distributions:
            own = {
                "target": targets.get(name, shared.target),
                "distribution": distributions.get(name, shared.distribution),
            }
            options = shared.model_copy(update=own)
        fault = _column_fault(request, column, has_own_limits=name in limits)
        for group, picked, group_fault in _groups(request, column):
            yield _Item(picked, group, limits.get(name), options, notices, fault or group_fault)


def _column_fault(request: ToleranceInspectRequest, column: Column, *, has_own_limits: bool) -> str | None:
    if column.unreadable_count and not request.data.skip_unreadable:
        return (
            f"Column '{column.name}' has {counted(column.unreadable_count, 'unreadable cell')}. The first is "
            f"at {column.first_unreadable}. Fix the file, or set data.skip_unreadable."
        )
    if has_own_limits:
        return None
    # A natural boundary has the same code, but it was read and rightly left out.
    ignored = column.doubts.get("limit_ignored")
    if ignored and "natural boundary" not in ignored:
        return f"A limit in the file could not be used. {ignored} Give its limits in 'limits'."
    fault = limits_fault(column)
    return fault and f"{fault} Give its limits in 'limits'."


def _groups(
    request: ToleranceInspectRequest, column: Column
) -> Iterator[tuple[str | None, Column, str | None]]:
    """Each group's name and rows, in the order in which they first appear, and why it cannot be judged."""
    if request.group_by is None or not len(column.values):
        yield None, column, None
        return
    labels = request.data.labels(request.group_by, column)
    order = np.argsort(labels.codes, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(labels.codes[order])) + 1)
    for rows in sorted(groups, key=lambda rows: rows[0]):
        code = labels.codes[rows[0]]
        picked = column.picked(rows)
        if code != EMPTY:
            yield labels.texts[code], picked, None
        elif (count := int(np.count_nonzero(~np.isnan(picked.values)))) or len(groups) == 1:
            fault = f"'{labels.name}' is empty for {counted(count, 'value')}, so their group is not known."
            yield None, picked, fault


def _study(request: ToleranceInspectRequest, item: _Item, notices: list[Notice], tick: Tick) -> ProcessStudy:
    series = series_of(item.column, request.data, item.options, notices)
    return study_process(series, limits_of(item.column, item.limits), item.options, tick)


def _verdict(
    request: ToleranceInspectRequest, item: _Item, required: Requirements, tick: Tick
) -> InspectedCharacteristic:
    notices = [*item.notices]
    if fault := item.fault or values_fault(item.column):
        return not_judged(item.column, item.group, fault, notices)
    try:
        study = _study(request, item, notices, tick)
    except SolverError as error:
        return not_judged(item.column, item.group, error.detail, notices)
    return judged(item.column, item.group, study, required, notices)


def _skipped_notices(names: list[str]) -> list[Notice]:
    if not names:
        return []
    detail = (
        f"These number columns have no limits, and were not judged: {named(names)}. If one is a "
        "characteristic, give its limits in 'limits'."
    )
    return [Notice(code="columns_without_limits", detail=detail)]


def _gathered_notices(verdicts: list[InspectedCharacteristic]) -> list[Notice]:
    """Each code once, with the characteristics that have it and the text of the first."""
    by_code: dict[str, dict[str, str]] = {}
    for verdict in verdicts:
        title = f"'{verdict.name}'" + ("" if verdict.group is None else f" (group '{verdict.group}')")
        for warning in verdict.warnings:
            by_code.setdefault(warning.code, {}).setdefault(title, warning.detail)
    notices = []
    for code, details in by_code.items():
        first, *others = details
        also = f" This warning also holds for {listed(others, most=8)}." if others else ""
        notices.append(Notice(code=code, detail=f"{first}: {details[first]}{also}"))
    return notices


def _characteristics(verdicts: list[InspectedCharacteristic]) -> Table:
    def texts(field: str) -> list[str]:
        return [getattr(verdict, field) or "" for verdict in verdicts]

    return {
        "name": texts("name"),
        "group": texts("group"),
        "verdict": ["passed" if verdict.passed else "failed" for verdict in verdicts],
        "reason": texts("reason"),
        "unit": texts("unit"),
        "distribution": texts("distribution"),
        **table_of(verdicts, "count", "lower_limit", "upper_limit", "mean", "min", "max"),
        **table_of(verdicts, "sigma_within", "sigma_overall", "cp", "cpk", "cpm", "pp", "ppk"),
        **table_of(verdicts, "margin", "reject_ppm", "outside_count"),
        "warnings": [" ".join(warning.code for warning in verdict.warnings) for verdict in verdicts],
    }


def _histograms(
    request: ToleranceInspectRequest, items: list[_Item], verdicts: list[InspectedCharacteristic], tick: Tick
) -> Table | None:
    """Of the worst characteristics. They are studied again, so that no study has to be kept in memory."""
    margins = {at: (one.passed, one.margin) for at, one in enumerate(verdicts) if one.margin is not None}
    worst = heapq.nsmallest(_HISTOGRAMS, margins, key=margins.__getitem__)
    tables = [process_tables.histogram(_study(request, items[at], [], tick)) for at in worst]
    if not tables:
        return None
    return {
        "characteristic": np.repeat(worst, [len(table["count"]) for table in tables]) + 1,
        **{name: np.concatenate([table[name] for table in tables]) for name in tables[0]},
    }
