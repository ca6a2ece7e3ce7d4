"""The draws, the streamed statistics and their intervals."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

from schemas.tolerance import StackDimension, ToleranceAnalyzeRequest
from solvers.tolerance import analyze, warm_up
from solvers.tolerance.stack.dimension import drawn_dimension
from solvers.tolerance.stack.draws import draw_normal
from solvers.tolerance.stack.reading import read_stack
from solvers.tolerance.statistics.quantiles import StreamedQuantile
from solvers.tolerance.statistics.sampling import Sampler
from solvers.tolerance.statistics.sums import bin_counts
from tests.solvers.tolerance.stacks import analyzed, codes, dimension, example


@pytest.mark.parametrize(
    ("given", "reference"),
    [
        ({"sigma_level": 4, "mean_shift": 0.2}, stats.norm(0.2, 0.25)),
        ({"distribution": "uniform", "mean_shift": -0.5}, stats.uniform(-1.5, 2)),
        ({"distribution": "triangular"}, stats.triang(0.5, -1, 2)),
        (
            {"distribution": "screened_normal", "sigma_level": 2, "mean_shift": 0.5},
            stats.truncnorm(-3, 1, 0.5, 0.5),
        ),
        (
            {"distribution": "screened_normal", "sigma_level": 1, "mean_shift": -1},
            stats.truncnorm(0, 2, -1, 1),
        ),
    ],
)
def test_each_distribution_matches_scipys(given, reference):
    drawn, values = drawn_dimension(StackDimension(**dimension("x", **given))), np.empty(200_000)
    drawn.spread.draw(np.uint64(7), values)
    assert (float(drawn.mean), drawn.spread.sigma) == pytest.approx((reference.mean(), reference.std()))
    assert stats.kstest(float(drawn.mean) + values, reference.cdf).pvalue > 0.001


def test_normal_draws_are_right_in_every_layer_and_far_into_the_tails():
    edges, counts, values = np.linspace(-4.8, 4.8, 193), 0, np.empty(10**6)
    for key in np.random.SeedSequence(0).generate_state(30, np.uint64):
        draw_normal(key, 1.0, values)
        counts += bin_counts(values, -4.8, 0.05, 192)
    shares = np.diff(stats.norm.cdf(edges))
    expected = counts.sum() * shares / shares.sum()
    assert stats.chisquare(counts, expected).pvalue > 0.001
    tails = np.abs(edges[:-1] + 0.025) > 3.7
    assert abs(counts[tails].sum() - expected[tails].sum()) < 3.5 * expected[tails].sum() ** 0.5


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, size: rng.standard_cauchy(size),
        lambda rng, size: np.maximum(rng.normal(size=size), 0) ** 2,
        lambda rng, size: rng.integers(4, size=size).astype(float),
    ],
)
@pytest.mark.parametrize("share", [1e-7, 0.00135, 0.5, 0.975, 0.99999])
def test_streamed_quantiles_are_exact(draw, share):
    values, quantile = draw(np.random.default_rng(1), 400_001), StreamedQuantile(share)
    for block in np.array_split(values, 97):
        quantile.add(block)
    assert quantile.estimate()[0] == pytest.approx(np.quantile(values, share), rel=1e-9, abs=0)


def test_the_statistics_are_those_of_the_whole_sample():
    stack = [dimension("a", 3, 0.9), dimension("b", 5, 1, distribution="uniform")]
    request = ToleranceAnalyzeRequest(
        dimensions=stack,
        expression="a * b",
        samples=2 * 2**16,
        seed=3,
        limits={"upper": 19},
        gauge_resolution=0.5,
    )
    sampler = Sampler(read_stack(request, []), request.seed)
    a, b = np.hstack([sampler.draw(block, 2**16)[:2] for block in range(2)]) + np.array([[3], [5]])
    gap, result = a * b, analyze(request)
    run, fit = result.monte_carlo, result.regression
    assert (run.mean, run.sigma, run.min, run.max) == pytest.approx(
        (gap.mean(), gap.std(ddof=1), gap.min(), gap.max()), rel=1e-12
    )
    assert [q.value for q in run.quantiles] == pytest.approx(
        np.percentile(gap, request.quantile_percents), rel=1e-12
    )
    assert result.reject.ppm == pytest.approx(1e6 * np.mean(gap > 19))
    solution, squares, *_ = np.linalg.lstsq(np.column_stack([a**0, a, b]), np.rint(2 * gap) / 2)
    assert [fit.intercept, *fit.coefficients.values()] == pytest.approx(solution, rel=1e-10)
    assert fit.anova.residual.sum_of_squares == pytest.approx(squares[0], rel=1e-10)
    histogram = result.tables["histogram"]
    assert list(histogram["count"]) == list(
        np.histogram(gap, [*histogram["bin_start"], histogram["bin_end"][-1]])[0]
    )


def test_intervals_hold_the_truth_95_times_in_100():
    held = []
    for seed in range(300):
        run = analyzed(
            dimension("x", 0, 3, distribution="uniform"), samples=2000, seed=seed, quantile_percents=[90]
        ).monte_carlo
        pairs = (run.mean_interval, 0), (run.sigma_interval, 3**0.5), (run.quantiles[0].interval, 2.4)
        held.append([low <= value <= high for (low, high), value in pairs])
    assert np.mean(held, axis=0) == pytest.approx(0.95, abs=0.04)  # three standard errors


def test_the_seed_alone_decides_the_result():
    warm_up()
    request = ToleranceAnalyzeRequest(**{**example("analyze"), "samples": 300_000})
    threaded = analyze(request, threads=3)
    alone = analyze(request)
    assert threaded == alone
    np.testing.assert_equal(threaded.tables, alone.tables)
    assert analyze(request.model_copy(update={"seed": 2})).monte_carlo != analyze(request).monte_carlo


def test_memory_does_not_grow_with_the_samples():
    def peak(samples):
        tracemalloc.start()
        analyzed(dimension("x"), samples=samples)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    analyzed(dimension("x"))
    assert peak(10**7) < 1.5 * peak(10**6)


def test_too_few_samples_are_pointed_out():
    result = analyzed(dimension("x", 5), expression="x**2", samples=200, limits={"upper": 100})
    assert {"few_samples", "few_rejects"} <= set(codes(result))
    assert result.reject.interval_ppm == pytest.approx([0, 1e6 * (1 - 0.025 ** (1 / 200))])
