"""Timing and reporting shared by the benchmarks."""

import math
import time
from collections.abc import Callable


def best_seconds(*contenders: Callable[[], object], rounds: int = 5) -> list[float]:
    """The least time of each contender. They take turns, so a busy moment hurts all alike."""
    best = [math.inf] * len(contenders)
    for _ in range(rounds):
        for index, contender in enumerate(contenders):
            start = time.perf_counter()
            contender()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def report(work: str, baseline_s: float, ours_s: float, target: float) -> None:
    """Print how many times faster than its baseline the work is, beside the target."""
    ratio = baseline_s / ours_s
    verdict = "met" if ratio >= target else "MISSED"
    times = f"{baseline_s * 1e3:.4g} ms against {ours_s * 1e3:.4g} ms"
    print(f"{work}: {times} = {ratio:.3g}x (target {target:g}x, {verdict})", flush=True)
