"""Why parts are not accepted, and the warnings about a lot. Both name the parts."""

from collections.abc import Iterator

import numpy as np

from schemas.arrays import Integers
from schemas.base import Notice
from schemas.prediction import MOST_PARTS_LISTED, PartFinding
from schemas.wording import counted, listed
from solvers.common.notices import incomplete_rows
from solvers.prediction.measurements import Measurements
from solvers.prediction.verdicts import Fate, Predictions, Verdicts

_MOST_NAMED = 10
_FAR_FROM_NOMINAL = 2.0  # a factor. No process is this far off, and the nearest two units differ by more.


def part_findings(parts: Measurements, predictions: Predictions, verdicts: Verdicts) -> list[PartFinding]:
    without_figures = predictions.fates != Fate.PREDICTED
    past_a_limit = ~without_figures & (verdicts.reasons != "")
    first = np.concatenate([np.flatnonzero(without_figures), np.flatnonzero(past_a_limit)])[
        :MOST_PARTS_LISTED
    ]
    return [
        PartFinding(
            part=parts.name(part),
            row=parts.rows[part],
            verdict=verdicts.verdicts[part].item(),
            reason=verdicts.reasons[part].item(),
            detail=_why_no_figures(part, parts, predictions) or _limits_missed(part, predictions, verdicts),
        )
        for part in first.tolist()
    ]


def lot_warnings(parts: Measurements, predictions: Predictions) -> list[Notice]:
    return [
        *_far_from_nominal(parts),
        *_parts_without_figures(parts, predictions),
        *_from_analyses(parts, predictions),
        *_repeated_ids(parts),
    ]


def _why_no_figures(part: int, parts: Measurements, predictions: Predictions) -> str:
    match predictions.fates[part]:
        case Fate.EMPTY:
            empty = [
                name
                for name, value in zip(parts.columns, parts.values[:, part], strict=True)
                if np.isnan(value)
            ]
            return f"There is no value in {listed(dict.fromkeys(empty), quoted=True)}."
        case Fate.IMPOSSIBLE:
            return parts.why_impossible(part)
        case Fate.NOT_ANALYZED:
            return "It was not analyzed, because every similar part that was analyzed failed."
    return predictions.failures.get(int(predictions.twins[part]), "")


def _limits_missed(part: int, predictions: Predictions, verdicts: Verdicts) -> str:
    sentences = []
    for check in verdicts.checks:
        if check.missed[part]:
            value = predictions.figures[check.figure][part]
            side = "below" if value < check.limit else "above"
            sentences.append(
                f"{check.figure} is {value:.5g}, which is {side} the limit of {check.limit:.5g}."
            )
    return " ".join(sentences)


def _named(which: Integers, parts: Measurements) -> str:
    names = [parts.name(part) for part in which[:_MOST_NAMED].tolist()]
    return listed(names + [f"{len(which) - len(names):,} more"] * (len(which) > len(names)))


def _parts_without_figures(parts: Measurements, predictions: Predictions) -> Iterator[Notice]:
    def describe(which: Integers, what: str) -> str:
        why = _why_no_figures(int(which[0]), parts, predictions)
        return (
            f"{counted(len(which), 'part')} {what}: {_named(which, parts)}. For {parts.name(which[0])}: {why}"
        )

    empty = np.flatnonzero(predictions.fates == Fate.EMPTY)
    for notice in incomplete_rows(len(empty), "the data"):
        yield notice.model_copy(
            update={"detail": f"{notice.detail} There is no verdict for {_named(empty, parts)}."}
        )
    if len(which := np.flatnonzero(predictions.fates == Fate.IMPOSSIBLE)):
        yield Notice(code="impossible_parts", detail=describe(which, "cannot exist as measured"))
    if len(which := np.flatnonzero(predictions.fates == Fate.CANNOT_CARRY_LOAD)):
        yield Notice(code="some_parts_cannot_carry_load", detail=describe(which, "cannot carry the load"))
    if len(which := np.flatnonzero(np.isin(predictions.fates, (Fate.NOT_SOLVED, Fate.NOT_ANALYZED)))):
        yield Notice(code="parts_not_solved", detail=describe(which, "could not be solved"))


def _from_analyses(parts: Measurements, predictions: Predictions) -> Iterator[Notice]:
    """Each warning of the full analyses once, with the parts that got it."""
    by_code: dict[str, dict[int, Notice]] = {}
    for part, warnings in predictions.warnings.items():
        for warning in warnings:
            by_code.setdefault(warning.code, {})[part] = warning
    interpolated = (predictions.fates == Fate.PREDICTED) & ~predictions.analyzed
    others = " Similar parts that were not analyzed in full may have it too." if interpolated.any() else ""
    for warned in by_code.values():
        which = np.flatnonzero(np.isin(predictions.twins, [*warned]))
        first = warned[int(predictions.twins[which[0]])]
        detail = f"{counted(len(which), 'part')} got this warning: {_named(which, parts)}.{others}"
        yield first.model_copy(update={"detail": f"{detail} For {parts.name(which[0])}: {first.detail}"})


def _far_from_nominal(parts: Measurements) -> Iterator[Notice]:
    for field, column, values in zip(parts.fields, parts.columns, parts.values, strict=True):
        nominal = getattr(parts.nominal, field)
        known = values[~np.isnan(values)]
        median = np.median(known) if len(known) else nominal
        if nominal and not nominal / _FAR_FROM_NOMINAL < median < nominal * _FAR_FROM_NOMINAL:
            yield Notice(
                code="far_from_nominal",
                detail=f"Column '{column}' gives a median {field} of {median:.4g}, but the nominal is "
                f"{nominal:g}. Check its unit, and that it holds whole dimensions and not deviations.",
            )


def _repeated_ids(parts: Measurements) -> Iterator[Notice]:
    if parts.repeated_ids:
        names = listed(parts.repeated_ids, quoted=True, most=_MOST_NAMED)
        yield Notice(
            code="repeated_ids", detail=f"More than one row has the id {names}. Each row is judged by itself."
        )
