"""Speed and accuracy of the prediction of measured parts: `python -m benchmarks.predict [--accuracy]`.

All lots are generated. The baseline is one full analysis of each part, timed on a sample of the lot.
"""

import argparse
import sys
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_seconds, report
from schemas.catalog import CATALOG
from schemas.prediction import PROMISED_ERROR, PredictRequest, PredictResult
from solvers import SolverError, journal, thrust

SOLVERS = {"thrust": thrust, "journal": journal}
SPREADS = {
    "thrust": {
        "groove_depth_um": 0.05,
        "groove_width_ratio": 0.04,
        "spiral_angle_deg": 0.02,
        "seal_ratio": 0.005,
        "outer_radius_mm": 0.002,
        "inner_radius_mm": 0.002,
    },
    "journal": {
        "radial_clearance_um": 0.04,
        "groove_depth_um": 0.05,
        "groove_width_ratio": 0.04,
        "groove_angle_deg": 0.02,
        "apex_ratio": 0.02,
        "length_mm": 0.005,
        "diameter_mm": 0.0005,
    },
}
"""Each dimension's standard deviation over its nominal, the ones that are most often measured first."""
_PARTS_TIMED = 40


class Accuracy(NamedTuple):
    parts: int
    worst: float


def generated_lot(
    family: str,
    parts: int,
    fields: int = 2,
    *,
    seed: int = 0,
    wider: float = 1.0,
    outliers: int = 0,
    **changes,
) -> PredictRequest:
    """The example's bearing, with normal scatter `wider` than usual. The first parts are outliers."""
    rng = np.random.default_rng(seed)
    example = CATALOG[f"{family}/predict"].example() | changes
    nominal = {"apex_ratio": 0.5} | example["bearing"]
    spreads = dict([*SPREADS[family].items()][:fields])
    scores = rng.normal(size=(fields, parts))
    scores[rng.integers(fields, size=outliers), np.arange(outliers)] = rng.uniform(-25, 25, outliers)
    columns = {
        field: (nominal[field] * (1 + wider * spread * own)).tolist()
        for (field, spread), own in zip(spreads.items(), scores, strict=True)
    }
    data = {"columns": {"Serial": [f"P{part}" for part in range(parts)], **columns}}
    measured = {field: field for field in spreads}
    return CATALOG[f"{family}/predict"].request.model_validate(example | {"data": data, "measured": measured})


def own_analysis(family: str, request: PredictRequest, table, part: int) -> dict[str, float]:
    """One part posted to the family's `analyze`, by the names of the table's figures."""
    dimensions = {field: float(table[field][part]) for field in request.measured_columns}
    body = {"bearing": request.bearing.model_dump() | dimensions, "operation": request.operation}
    if family == "journal":
        body["load_curve_points"] = 0
    result = dict(SOLVERS[family].analyze(CATALOG[f"{family}/analyze"].request.model_validate(body)))
    result.setdefault("film_um", result.get("min_film_um"))
    return {name: result[name] for name in table if name in result and name not in dimensions}


def accuracy(family: str, request: PredictRequest, result: PredictResult, most: int) -> Accuracy:
    """Of interpolated parts: half are the furthest from the lot's middle, and half are taken at random."""
    table = result.tables["parts"]
    interpolated = np.flatnonzero(~table["analyzed"] & ~np.isnan(table["torque_n_mm"]))
    if not len(interpolated):
        return Accuracy(0, 0.0)
    values = np.array([table[field][interpolated] for field in request.measured_columns]).T
    distances = (((values - values.mean(axis=0)) / (values.std(axis=0) + 1e-300)) ** 2).sum(axis=1)
    furthest = interpolated[np.argsort(distances)[-most // 2 :]]
    parts = np.union1d(furthest, np.random.default_rng(0).choice(interpolated, most // 2))
    worst = 0.0
    for part in parts:
        try:
            exact = own_analysis(family, request, table, part)
        except SolverError:
            return Accuracy(len(parts), np.inf)
        worst = max(worst, *(abs(table[name][part] / value - 1) for name, value in exact.items()))
    return Accuracy(len(parts), worst)


def time_lot(family: str, parts: int, fields: int) -> float:
    request = generated_lot(family, parts, fields)
    result = SOLVERS[family].predict(request)
    table = result.tables["parts"]
    sample, ours = best_seconds(
        lambda: [own_analysis(family, request, table, part) for part in range(_PARTS_TIMED)],
        lambda: SOLVERS[family].predict(request),
        rounds=3,
    )
    report(f"{family}, {parts:,} parts, {fields} dimensions", sample / _PARTS_TIMED * parts, ours, 1000)
    checked = accuracy(family, request, result, 100)
    print(
        f"  {result.analyzed_count} analyzed in full; {checked.parts} others are within {checked.worst:.3%}"
    )
    if checked.worst > PROMISED_ERROR:
        sys.exit("That is not accurate enough to compare.")
    return ours


def time_lots() -> None:
    for family in SOLVERS:
        seconds = time_lot(family, 100_000, 2)
        twice = generated_lot(family, 200_000)
        (longer,) = best_seconds(lambda family=family, twice=twice: SOLVERS[family].predict(twice), rounds=3)
        print(f"  twice the parts take {longer / seconds:.2f} times as long")
        time_lot(family, 100_000, len(SPREADS[family]))


def check_lots(count: int) -> None:
    """Lots of 2,000 parts with 20 outliers, 1 to 7 dimensions, and up to three times the usual scatter."""
    checks = []
    for seed in range(count):
        rng = np.random.default_rng([3, seed])
        family = [*SOLVERS][seed % 2]
        fields = int(rng.integers(1, len(SPREADS[family]) + 1))
        bearing = CATALOG[f"{family}/predict"].example()["bearing"]
        bearing["groove_count"] = int(rng.integers(5, 16))
        bearing["groove_depth_um"] *= rng.uniform(0.7, 1.4)
        bearing["spiral_angle_deg" if family == "thrust" else "groove_angle_deg"] = rng.uniform(12, 35)
        wider = rng.uniform(0.5, 3)
        request = generated_lot(family, 2000, fields, seed=seed, wider=wider, outliers=20, bearing=bearing)
        result = SOLVERS[family].predict(request)
        checks.append(accuracy(family, request, result, 160))
        print(
            f"{family}, {fields} dimensions, {wider:.1f} × the scatter: {result.analyzed_count} analyzed; "
            f"{checks[-1].parts} others within {checks[-1].worst:.3%}",
            flush=True,
        )
    print(f"{sum(one.parts for one in checks):,} parts are within {max(one.worst for one in checks):.3%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--accuracy", type=int, nargs="?", const=20, metavar="LOTS", help="check awkward lots"
    )
    options = parser.parse_args()
    threadpool_limits(1)
    for solver in SOLVERS.values():
        solver.warm_up()
    if options.accuracy:
        check_lots(options.accuracy)
    else:
        time_lots()


if __name__ == "__main__":
    main()
