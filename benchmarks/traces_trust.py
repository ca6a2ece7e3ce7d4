"""How often a diagnosis is right, on generated traces: `python -m benchmarks.traces_trust`."""

from collections import Counter

import numpy as np
from threadpoolctl import threadpool_limits

from tests.solvers.nrro.bearings import wave
from tests.solvers.nrro.traces import RATE_HZ, diagnose, disturbance, noise_alone, run_out

NOISE_TRACES, WAVY_TRACES = 2000, 300


def false_lines(seed: int) -> int:
    """The non-repeatable lines found in noise."""
    times = np.arange((700, 2048, 8192)[seed % 3]) / RATE_HZ
    result = diagnose(times, noise_alone(times, seed), direction=("radial", "axial")[seed // 4 % 2])
    return sum(not line.repeatable for line in result.lines)


def verdicts(seed: int) -> list[str]:
    """For each of three faults in a random bearing, what its diagnosis came to."""
    random, times = np.random.default_rng(seed), np.arange(8192) / RATE_HZ
    count, direction = int(random.integers(3, 14)), str(random.choice(["radial", "axial"]))
    diameter = min(12.5 * np.sin(np.pi / count) * random.uniform(0.5, 0.9), 4.5)
    fields = {
        "bearing": {"ball_count": count, "ball_diameter_mm": diameter},
        "operation": {"rotating_ring": str(random.choice(["inner", "outer"]))},
        "direction": direction,
    }
    orders = count * random.integers(1, 3, 2) + (direction == "radial") * random.choice([-1, 1], 2)
    faults = [
        wave(surface, int(order), random.uniform(0.03, 0.06), random.uniform(0, 360))
        for surface, order in zip(
            ("inner", "outer", "ball"), [*orders, random.choice([2, 4, 6])], strict=True
        )
    ]
    result = diagnose(times, run_out(times, *faults, **fields) + disturbance(times, seed), **fields)
    doubted = any(not line.resolved or len(line.causes) > 1 for line in result.lines)
    likeliest = [line.causes[0] for line in result.lines if line.causes]
    recovered = [
        any(
            cause.surface == fault["surface"]
            and fault["order"] in cause.orders
            and abs(cause.waviness_um / fault["amplitude_um"] - 1) < 0.1
            for cause in likeliest
        )
        for fault in faults
    ]
    missed = "missed, with a line flagged" if doubted else "missed"
    return ["named, and within 10%" if right else missed for right in recovered]


def main() -> None:
    threadpool_limits(1)
    print(
        f"Lines in {NOISE_TRACES} traces of noise: {sum(map(false_lines, range(NOISE_TRACES)))}", flush=True
    )
    for verdict, count in Counter(
        each for seed in range(WAVY_TRACES) for each in verdicts(seed)
    ).most_common():
        print(f"Faults {verdict}: {count} of {3 * WAVY_TRACES}")


if __name__ == "__main__":
    main()
