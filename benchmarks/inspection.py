"""One inspection of a whole lot beside single capability jobs, and how its time grows.

python -m benchmarks.inspection

Jobs go through a real API and worker, from the submit to the result, on a dataset that is already uploaded.
"""

import tempfile
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.harness import Site
from benchmarks.timing import best_seconds, report
from schemas.datasets.column import Column
from schemas.tolerance import ToleranceInspectRequest
from solvers.tolerance import inspect, warm_up

CHARACTERISTICS = 200
PARTS = 5000
SINGLE_JOBS = 10
LOWER_LIMIT = 6.342
UPPER_LIMIT = 6.358


def generated_lot(characteristics, parts):
    """Readings in steps of 0.1 µm, with a Cpk near 1.8."""
    return np.random.default_rng(0).normal(6.35, 0.0015, (characteristics, parts)).round(4)


def as_csv(lot):
    names = [f"bore {number}" for number in range(len(lot))]
    rows = [
        ["part", *names],
        ["LSL", *[str(LOWER_LIMIT)] * len(lot)],
        ["USL", *[str(UPPER_LIMIT)] * len(lot)],
    ]
    rows += [[f"P{part}", *map(str, values)] for part, values in enumerate(lot.T.tolist())]
    return "\n".join(",".join(row) for row in rows).encode()


def solve(api, analysis, request):
    """With one HTTP request, as a client that wants the answer at once does it."""
    job = api.post(f"/v1/{analysis}", json=request, headers={"Prefer": "wait=60"}).json()
    assert job["status"] == "succeeded", job
    return job["result"]


def through_the_service(api):
    uploaded = api.post("/v1/datasets", content=as_csv(generated_lot(CHARACTERISTICS, PARTS)))
    data = {"dataset": uploaded.json()["id"]}

    def whole_lot():
        return solve(api, "tolerance/inspect", {"data": data, "min_cpk": 1.33})["characteristics"]

    def one_by_one():
        requests = ({"data": data, "column": f"bore {number}"} for number in range(SINGLE_JOBS))
        return [solve(api, "tolerance/capability", request) for request in requests]

    judged = whole_lot()
    assert len(judged) == CHARACTERISTICS
    assert [one["cpk"] for one in judged[:SINGLE_JOBS]] == [one["cpk"] for one in one_by_one()]
    work = f"{SINGLE_JOBS} capability jobs against one inspection of {CHARACTERISTICS} × {PARTS:,}"
    report(work, *best_seconds(one_by_one, whole_lot, rounds=7), target=1)


def attached_request(characteristics, parts):
    request = ToleranceInspectRequest(data={"dataset": "generated"})
    request.attach(
        [
            Column(f"bore {number}", values, lower_limit=LOWER_LIMIT, upper_limit=UPPER_LIMIT)
            for number, values in enumerate(generated_lot(characteristics, parts))
        ]
    )
    return request


def growth():
    """The solver alone, with four times the characteristics and with four times the parts."""
    sizes = [(CHARACTERISTICS, PARTS), (4 * CHARACTERISTICS, PARTS), (CHARACTERISTICS, 4 * PARTS)]
    requests = [attached_request(*size) for size in sizes]
    times = best_seconds(*(lambda request=request: inspect(request) for request in requests), rounds=3)
    for (characteristics, parts), seconds in zip(sizes, times, strict=True):
        print(f"Solver, {characteristics} × {parts:,}: {seconds * 1e3:.0f} ms = {seconds / times[0]:.2f}x")


def main():
    warm_up()
    with threadpool_limits(1):
        growth()
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder)) as site:
        site.store()
        _, api = site.api()
        site.worker("quick")
        through_the_service(api)


if __name__ == "__main__":
    main()
