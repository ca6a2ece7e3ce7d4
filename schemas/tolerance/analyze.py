"""tolerance/analyze: a stack-up by every usual method."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.base import Output, Result, SeededRequest, about, refuse
from schemas.tolerance.dimension import Distribution
from schemas.tolerance.figures import GapRange, GapRegression, Interval, RejectRate
from schemas.tolerance.limits import LARGEST, SMALLEST, ToleranceLimits
from schemas.tolerance.stack import MeasuredStack

MAX_SAMPLES = 10**9

StackMethod = Literal["linear", "first_order", "monte_carlo"]


class ToleranceAnalyzeRequest(MeasuredStack, SeededRequest):
    """A stack, and how to sample it."""

    limits: Annotated[
        ToleranceLimits | None, about("The gap's limits, for a reject rate.", {"lower": 0.1, "upper": 0.129})
    ] = None
    samples: Annotated[int, about("How many assemblies to draw.", 100_000, ge=100, le=MAX_SAMPLES)] = 100_000
    quantile_percents: Annotated[
        list[Annotated[float, Field(gt=0, lt=100)]],
        about(
            "Where to take the quantiles of the samples.", [0.135, 50, 99.865], min_length=1, max_length=25
        ),
    ] = [0.135, 2.5, 50.0, 97.5, 99.865]
    gauge_resolution: Annotated[
        float | None,
        about("Round the gap to this step, in the regression only.", 0.001, ge=SMALLEST, le=LARGEST),
    ] = None

    work_field = ("samples",)

    @model_validator(mode="after")
    def _enough_samples_to_fit(self) -> Self:
        if self.samples < 2 * len(self.dimensions):
            refuse("samples", f"The regression needs at least {2 * len(self.dimensions)} samples.")
        return self

    def estimated_seconds(self) -> float:
        varying = sum(dimension.varies() for dimension in self.dimensions)
        program = self.program()
        steps = len(program.steps) if program else 0
        sample_ns = 5 + len(self.quantile_percents) + 6 * varying + 0.04 * varying**2 + 4 * steps
        sample_ns += 25 * len({name for pair in self.correlations for name in pair.dimensions})
        convolution = self.convolution_seconds() if self.limits else 0
        return 0.01 + 1e-9 * sample_ns * self.samples + self.search_seconds() + convolution


class StackChartRow(Output):
    """A line of the min/max chart: a dimension, centred in its band."""

    name: Annotated[str, about("The dimension.", "B")]
    nominal: Annotated[float, about("The size on the drawing.", 4.7625)]
    centre: Annotated[float, about("The middle of the band.", 4.765)]
    tolerance: Annotated[float, about("Half the band: the ± value about the centre.", 0.0075)]
    min: Annotated[float, about("The start of the band.", 4.7575)]
    max: Annotated[float, about("The end of the band.", 4.7725)]
    sensitivity: Annotated[
        float | None, about("As given, or an expression's slope at the centres; null if undefined.", 1)
    ]
    effect: Annotated[float | None, about("|sensitivity| × tolerance: its ± share of the gap.", 0.0075)]
    distribution: Annotated[Distribution, about("As in the request.", "normal")]
    mean: Annotated[float, about("The mean of its distribution.", 4.765)]
    sigma: Annotated[float, about("The standard deviation of its distribution.", 0.0025)]


class StackWorstCase(GapRange):
    """The extremes of the gap, and the dimensions that give them."""

    min_at: Annotated[dict[str, float], about("The dimensions at the least gap.", {"B": 4.7575})]
    max_at: Annotated[dict[str, float], about("The dimensions at the greatest gap.", {"B": 4.7725})]
    within_limits: Annotated[bool | None, about("Whether both are accepted; null with no limits.", False)]


class StackRss(Output):
    """The root sum of squares: the mean ± 3σ."""

    min: Annotated[float, about("The mean − 3σ.", 0.09618)]
    max: Annotated[float, about("The mean + 3σ.", 0.13282)]
    sigma: Annotated[float, about("The gap's σ, from each dimension's own distribution.", 0.0061066)]
    method: Annotated[StackMethod, about("How this and the contributions were found.", "linear")]


class StackQuantile(Output):
    """A quantile of the sampled gaps."""

    percent: Annotated[float, about("The share of samples below it.", 99.865)]
    value: Annotated[float, about("The gap.", 0.1328)]
    interval: Annotated[Interval, about("Its 95% confidence interval.", [0.1325, 0.1331])]


class StackMonteCarlo(Output):
    """The sampled gaps."""

    samples: Annotated[int, about("How many were drawn.", 100_000)]
    mean: Annotated[float, about("Their mean.", 0.1145)]
    mean_interval: Annotated[Interval, about("Its 95% confidence interval.", [0.11446, 0.11454])]
    sigma: Annotated[float, about("Their standard deviation.", 0.00611)]
    sigma_interval: Annotated[Interval, about("Its 95% confidence interval.", [0.00608, 0.00613])]
    min: Annotated[float, about("The least one. It is not a limit: it falls with more samples.", 0.0881)]
    max: Annotated[float, about("The greatest one.", 0.1409)]
    quantiles: Annotated[
        list[StackQuantile],
        about("In request order.", [{"percent": 50, "value": 0.1145, "interval": [0.11445, 0.11455]}]),
    ]


class StackContribution(Output):
    """A dimension's share of the gap's variance."""

    name: Annotated[str, about("The dimension.", "E")]
    percent: Annotated[
        float,
        about(
            "The shares add up to 100, unless the gap does not vary. "
            "A share is negative if a correlation makes the dimension cancel others.",
            72.5,
        ),
    ]
    interval_percent: Annotated[
        Interval | None, about("Its 95% confidence interval, if it comes from samples.", [71.9, 73.1])
    ]


class ToleranceAnalyzeResult(Result):
    """The gap by each method, in the stack's unit."""

    unit: Annotated[str, about("The stack's unit.", "mm")]
    nominal: Annotated[float | None, about("The gap at the nominals; null if undefined there.", 0.116)]
    mean: Annotated[float, about("The mean gap.", 0.1145)]
    mean_method: Annotated[
        StackMethod | None,
        about("How it was found. The samples give it wherever first order disagrees with them.", "linear"),
    ] = None
    worst_case: Annotated[StackWorstCase, Field(description="The extremes within the bands.")]
    rss: Annotated[StackRss, Field(description="The statistical stack-up.")]
    monte_carlo: Annotated[StackMonteCarlo, Field(description="The sampled gaps.")]
    reject: Annotated[RejectRate | None, Field(description="Null with no limits.")]
    regression: Annotated[GapRegression, Field(description="The equation fitted to the samples.")]
    contributions: Annotated[list[StackContribution], Field(description="In request order.")]
    chart: Annotated[list[StackChartRow], Field(description="The min/max chart, in request order.")]
