"""Parts that several tolerance results share."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.base import Output, about

Interval = Annotated[list[float], Field(min_length=2, max_length=2)]
"""The lower end, then the upper."""
RejectMethod = Literal["convolution", "monte_carlo", "normal", "observed", "fitted"]


class GapRange(Output):
    """The least and the greatest gap with every dimension inside its band."""

    min: Annotated[float, about("The least gap.", 0.0854)]
    max: Annotated[float, about("The greatest gap.", 0.1436)]


class RejectRate(Output):
    """The share outside the limits, in parts per million."""

    ppm: Annotated[float, about("Outside either limit.", 17573.0)]
    below_ppm: Annotated[float, about("Under the lower limit.", 8786.5)]
    above_ppm: Annotated[float, about("Over the upper limit.", 8786.5)]
    interval_ppm: Annotated[
        Interval,
        about("A confidence interval or, for a convolution, its numerical error.", [17573.0, 17573.0]),
    ]
    method: Annotated[
        RejectMethod,
        about(
            "Computed from the distributions, counted in samples, read from a fitted normal curve, "
            "counted in the measurements, or read from another fitted distribution.",
            "convolution",
        ),
    ]


class GapEquation(Output):
    """gap = intercept + the sum of coefficient × dimension."""

    equation: Annotated[str, about("The equation, rounded for reading.", "gap = -0.5876 + 1 B - 1 C - 1 E")]
    intercept: Annotated[float, about("The constant term. It includes whatever does not vary.", -0.5876)]
    coefficients: Annotated[dict[str, float], about("The multiplier of each predictor.", {"B": 1.0})]


class VarianceSource(Output):
    """A row of the analysis of variance."""

    degrees_of_freedom: Annotated[int, about("Its degrees of freedom.", 3)]
    sum_of_squares: Annotated[float, about("Its sum of squares.", 3.6413)]
    mean_square: Annotated[float | None, about("Their ratio; null with no degree of freedom.", 1.2138)]


class AnalysisOfVariance(Output):
    """How much of the response's variation the equation explains."""

    regression: Annotated[
        VarianceSource,
        about(
            "What it explains.", {"degrees_of_freedom": 3, "sum_of_squares": 3.6413, "mean_square": 1.2138}
        ),
    ]
    residual: Annotated[
        VarianceSource,
        about(
            "What is left.", {"degrees_of_freedom": 99996, "sum_of_squares": 0.0086, "mean_square": 8.6e-8}
        ),
    ]
    total: Annotated[
        VarianceSource,
        about("Their sum.", {"degrees_of_freedom": 99999, "sum_of_squares": 3.6499, "mean_square": 3.65e-5}),
    ]
    f_value: Annotated[float | None, about("The ratio of the mean squares; null for an exact fit.", 1.4e7)]
    p_value: Annotated[float | None, about("The chance of so large an F if no predictor mattered.", 0.0)]
    sequential_sums_of_squares: Annotated[
        dict[str, float], about("What each predictor explains beyond those before it.", {"B": 0.6213})
    ]


class GapRegression(GapEquation):
    """A least-squares fit. An exact fit has no residual, and so no t, p or F."""

    standard_errors: Annotated[
        dict[str, float], about("The standard error of each coefficient.", {"B": 0.00037})
    ]
    t_values: Annotated[dict[str, float | None], about("Coefficient over standard error.", {"B": 2673.4})]
    p_values: Annotated[dict[str, float | None], about("Two-sided, against a coefficient of 0.", {"B": 0.0})]
    intercept_standard_error: Annotated[float, about("The standard error of the intercept.", 0.0023)]
    intercept_t_value: Annotated[float | None, about("Intercept over standard error.", -252.8)]
    intercept_p_value: Annotated[float | None, about("Two-sided, against an intercept of 0.", 0.0)]
    variance_inflation: Annotated[
        dict[str, float], about("1 for a predictor that is independent of the others.", {"B": 1.0})
    ]
    residual_sd: Annotated[float, about("The standard deviation about the equation.", 0.00029)]
    r_squared: Annotated[float, about("The share of variance explained; 1 if there is none.", 0.9978)]
    adjusted_r_squared: Annotated[float, about("The same, allowing for the number of predictors.", 0.9978)]
    count: Annotated[int, about("The rows or samples fitted.", 100000)]
    anova: Annotated[AnalysisOfVariance, Field(description="The analysis of variance.")]
