"""From a request for a lot to its result: the figures of each part, its verdict, and the lot's summary."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from schemas.arrays import Floats
from schemas.base import Notice, Table
from schemas.prediction import LotFigure, LotLimit, PredictRequest, PredictResult
from solvers.common.errors import SolverError
from solvers.common.progress import Progress
from solvers.common.reporter import ProgressReporter, Tick
from solvers.prediction.findings import lot_warnings, part_findings
from solvers.prediction.interpolation import interpolate
from solvers.prediction.measurements import Measurements
from solvers.prediction.verdicts import Fate, Predictions, Verdicts, judge

LotResult = TypeVar("LotResult", bound=PredictResult)


class PartAnalysis(NamedTuple):
    """One part's figures, in the units of the result, and its warnings."""

    figures: Sequence[float]
    warnings: Sequence[Notice]


AnalyzePart = Callable[[Any, Tick], PartAnalysis]
"""Takes the request's bearing with one part's dimensions. It raises `SolverError` if that has no figures."""


def predict_lot(
    request: PredictRequest,
    result_type: type[LotResult],
    figure_names: Sequence[str],
    analyze: AnalyzePart,
    progress: Progress,
    **further_fields: Any,
) -> LotResult:
    """Predict and judge every part.

    Args:
        request: The lot and its limits.
        result_type: It has a `LotFigure` field for each of `figure_names`, and the `further_fields`.
        figure_names: The figures that `analyze` gives, in its order.
        analyze: The full analysis of one part.
        progress: Is told how far the work is.
    """
    reporter = ProgressReporter(progress)
    reporter.report(0, "Reading the measurements")
    parts = Measurements.of(request)
    predictions = _predict(parts, figure_names, analyze, reporter)
    verdicts = judge(predictions, request.limits.given)
    return result_type(
        count=len(parts.rows),
        accepted_count=verdicts.count_of("accepted"),
        rejected_count=verdicts.count_of("rejected"),
        unknown_count=verdicts.count_of("unknown"),
        near_limit_count=int(verdicts.near_limit.sum()),
        limits=[
            LotLimit(name=check.name, limit=check.limit, missed_count=int(check.missed.sum()))
            for check in verdicts.checks
        ],
        findings=part_findings(parts, predictions, verdicts),
        analyzed_count=int(predictions.analyzed.sum()),
        interpolation_error=predictions.error,
        warnings=lot_warnings(parts, predictions),
        **{name: _summary(values, parts) for name, values in predictions.figures.items()},
        **further_fields,
    ).with_tables(parts=_table(parts, predictions, verdicts))


def _predict(
    parts: Measurements, figure_names: Sequence[str], analyze: AnalyzePart, reporter: ProgressReporter
) -> Predictions:
    count = len(parts.rows)
    fates = np.full(count, Fate.EMPTY)
    filled = np.flatnonzero(~np.isnan(parts.values).any(axis=0))
    fates[filled] = Fate.IMPOSSIBLE
    usable = filled[parts.possible(filled, reporter.tick)]
    firsts, kind_of = parts.distinct(usable)

    kind_fates = np.full(len(firsts), Fate.NOT_ANALYZED)
    failures: dict[int, str] = {}
    warnings: dict[int, Sequence[Notice]] = {}

    def analyze_kind(kind: int) -> Floats:
        part = int(firsts[kind])
        try:
            analysis = analyze(parts.bearing(part), reporter.tick)
        except SolverError as error:
            kind_fates[kind] = (
                Fate.CANNOT_CARRY_LOAD if error.code == "cannot_carry_load" else Fate.NOT_SOLVED
            )
            failures[part] = error.detail
            return np.full(len(figure_names), np.nan)
        warnings[part] = analysis.warnings
        return np.array(analysis.figures)

    def on_progress(done: float) -> None:
        reporter.report(0.95 * done, "Analyzing parts")

    found = interpolate(parts.values[:, firsts], len(figure_names), analyze_kind, on_progress)
    kind_fates[~np.isnan(found.values[0])] = Fate.PREDICTED
    fates[usable] = kind_fates[kind_of]
    figures = np.full((len(figure_names), count), np.nan)
    figures[:, usable] = np.array([_rounded(values) for values in found.values])[:, kind_of]
    analyzed = np.zeros(count, bool)
    analyzed[usable] = found.analyzed[kind_of]
    twins = np.arange(count)
    twins[usable] = firsts[kind_of]
    by_name = dict(zip(figure_names, figures, strict=True))
    return Predictions(by_name, fates, analyzed, twins, failures, warnings, found.error)


def _rounded(values: Floats) -> Floats:
    """To ten digits or more, so that a film of exactly 2.9 µm meets a limit of 2.9 µm."""
    sizes = np.abs(values)
    least = sizes.min(where=sizes > 0, initial=np.inf)
    return values.round(min(9 - math.floor(math.log10(least)), 20)) if least < np.inf else values


def _summary(values: Floats, parts: Measurements) -> LotFigure | None:
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        return None
    values = values[known]
    return LotFigure(
        mean=values.mean(),
        std=values.std(ddof=1) if len(values) > 1 else None,
        min=values.min(),
        max=values.max(),
        min_part=parts.name(known[values.argmin()]),
        max_part=parts.name(known[values.argmax()]),
    )


def _table(parts: Measurements, predictions: Predictions, verdicts: Verdicts) -> Table:
    return {
        **({} if parts.ids is None else {"part": parts.ids}),
        "row": parts.rows,
        "verdict": verdicts.verdicts,
        "reason": verdicts.reasons,
        **dict(zip(parts.fields, parts.values, strict=True)),
        **predictions.figures,
        "near_limit": verdicts.near_limit,
        "analyzed": predictions.analyzed,
    }
