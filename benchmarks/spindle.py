"""What a sweep costs beside one analysis of the same spindle: `python -m benchmarks.spindle`."""

import json
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_seconds
from schemas.spindle import SpindleAnalyzeRequest, SpindleSweepRequest
from solvers import spindle

EXAMPLES = Path(__file__).parents[1] / "examples"
SPINDLES = {"Fluid spindle": "spindle-analyze.json", "Ball-bearing spindle": "spindle-analyze-balls.json"}
GRID = {"speed_rpm": np.linspace(3600, 15_000, 50).tolist(), "temperature_c": np.linspace(0, 72, 10).tolist()}


def main() -> None:
    threadpool_limits(1)
    for name, file in SPINDLES.items():
        example = json.loads((EXAMPLES / file).read_text(encoding="utf-8"))
        one, many = best_seconds(
            partial(spindle.analyze, SpindleAnalyzeRequest(**example)),
            partial(spindle.sweep, SpindleSweepRequest(**example, sweep=GRID)),
            rounds=7,
        )
        print(
            f"{name}: 50 speeds by 10 temperatures take {many * 1e3:.0f} ms, "
            f"which is {many / one:.1f} times one analysis ({one * 1e3:.1f} ms)",
            flush=True,
        )


if __name__ == "__main__":
    main()
