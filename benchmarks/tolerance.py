"""A Monte Carlo stack-up against plain NumPy, and its memory as the samples grow.

python -m benchmarks.tolerance
"""

import time
import tracemalloc

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_seconds, report
from schemas.catalog import CATALOG
from schemas.tolerance import ToleranceAnalyzeRequest
from solvers.tolerance import analyze, warm_up

SAMPLES = 10**7


def pivot(samples: int, **changes: object) -> ToleranceAnalyzeRequest:
    return ToleranceAnalyzeRequest(
        **{**CATALOG["tolerance/analyze"].example(), "samples": samples, **changes}
    )


def plain_numpy(request: ToleranceAnalyzeRequest) -> tuple[np.ndarray, np.ndarray]:
    """Sample, sum, quantiles and `lstsq`. Only the dimensions that vary are drawn."""
    bands = np.array([np.add(d.nominal, [d.lower_deviation, d.upper_deviation]) for d in request.dimensions])
    signs = np.array([dimension.sensitivity for dimension in request.dimensions])
    centres, sigmas = bands.mean(axis=1), np.ptp(bands, axis=1) / 6
    varies = sigmas > 0
    design = np.ones((1 + varies.sum(), request.samples))
    np.random.default_rng(request.seed).standard_normal(out=design[1:])
    design[1:] *= sigmas[varies, None]
    design[1:] += centres[varies, None]
    gap = np.append(signs[~varies] @ centres[~varies], signs[varies]) @ design
    quantiles = np.percentile(gap, request.quantile_percents)
    if request.gauge_resolution:
        gap = np.rint(gap / request.gauge_resolution) * request.gauge_resolution
    return quantiles, np.linalg.lstsq(design.T, gap)[0]


def check_agreement(request: ToleranceAnalyzeRequest) -> None:
    """The two draw different samples, so they agree to within the sampling error."""
    result, (quantiles, solution) = analyze(request), plain_numpy(request)
    for ours, theirs in zip(result.monte_carlo.quantiles, quantiles, strict=True):
        assert abs(ours.value - theirs) < 1.5 * np.ptp(ours.interval), (ours, theirs)
    fit = result.regression
    errors = np.array([fit.intercept_standard_error, *fit.standard_errors.values()])
    assert (abs([fit.intercept, *fit.coefficients.values()] - solution) < 6 * errors + 1e-8).all(), solution


def compare(work: str, request: ToleranceAnalyzeRequest) -> None:
    check_agreement(request)
    report(work, *best_seconds(lambda: plain_numpy(request), lambda: analyze(request), rounds=3), target=3)


def show_memory(samples: int) -> None:
    tracemalloc.start()
    start = time.perf_counter()
    analyze(pivot(samples))
    seconds, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"{samples:.0e} samples: {peak / 1e6:.1f} MB allocated at the peak, {seconds:.2f} s")


def main() -> None:
    warm_up()
    with threadpool_limits(1):
        compare("Pivot stack, 1e7 samples", pivot(SAMPLES))
        compare("The same, with the gap rounded by a gauge", pivot(SAMPLES, gauge_resolution=0.001))
        for samples in (10**6, 10**7, 10**8):
            show_memory(samples)


if __name__ == "__main__":
    main()
