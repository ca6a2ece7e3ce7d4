"""What the tolerance requests refuse, and the expression parser."""

import contextlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from schemas.base import pointer
from schemas.catalog import CATALOG
from schemas.tolerance.expression import ExpressionError, parse
from solvers.tolerance.stack.formula import evaluate
from tests.solvers.tolerance.stacks import dimension, example, inline

MEASURED = [dimension("x", distribution="measured")]
PROCESS = {"dimension": "B", "min_tolerance": 0.001, "max_tolerance": 0.01}


def refusal(verb, **changes):
    with pytest.raises(ValidationError) as caught:
        CATALOG[f"tolerance/{verb}"].request.model_validate({**example(verb), **changes})
    return pointer(caught.value.errors()[0]["loc"])


def value(text, **sizes):
    return float(evaluate(parse(text, [*sizes]), np.array([*sizes.values()], dtype=float)))


@pytest.mark.parametrize("verb", ["analyze", "regress", "capability", "allocate"])
def test_a_stored_request_validates_again(verb):
    model = CATALOG[f"tolerance/{verb}"].request
    stored = model.model_validate(example(verb), strict=True).model_dump(mode="json")
    assert model.model_validate(stored, strict=True).model_dump(mode="json") == stored


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"upper_deviation": -2}, "upper_deviation"),
        ({"nominal": None}, "nominal"),
        ({"nominal": 1e-300}, "nominal"),
        ({"zone": 1}, "zone"),
        ({"zone": -1, "upper_deviation": None, "lower_deviation": None}, "zone"),
        ({"distribution": "uniform", "sigma_level": 6}, "sigma_level"),
        ({"distribution": "screened_normal", "mean_shift": 1.5}, "mean_shift"),
        ({"column": "x"}, "distribution"),
        ({"unit": "µm"}, "unit"),
        ({"name": "first"}, "name"),
    ],
)
def test_a_faulty_dimension_is_named(changes, field):
    stack = [dimension("first"), {**dimension("x"), **changes}]
    assert refusal("analyze", dimensions=stack) == f"/dimensions/1/{field}"


@pytest.mark.parametrize(
    ("verb", "changes", "at"),
    [
        ("analyze", {"expression": "B.__class__"}, "/expression"),
        ("analyze", {"limits": {}}, "/limits"),
        ("analyze", {"limits": {"lower": 2, "upper": 1}}, "/limits/upper"),
        ("analyze", {"dimensions": [dimension(str(i)) for i in range(60)], "samples": 100}, "/samples"),
        ("analyze", {"dimensions": MEASURED}, "/data"),
        ("analyze", {"data": inline(B=[1, 2])}, "/data"),
        ("analyze", {"dimensions": MEASURED, "data": inline(x=[1, np.nan])}, "/dimensions/0/column"),
        ("analyze", {"dimensions": MEASURED, "data": inline(x=[1, 1e200])}, "/dimensions/0/column"),
        (
            "analyze",
            {"dimensions": MEASURED, "data": {**inline(x=[1, 2]), "units": {"x": "deg"}}},
            "/dimensions/0/column",
        ),
        ("regress", {"predictors": ["B", "b"]}, "/predictors/1"),
        ("regress", {"predictors": ["B", "gap"]}, "/predictors/1"),
        ("regress", {"predictors": ["B"], "data": inline(gap=[1, 2, 3], B=[1, 2, 3, 4])}, "/data"),
        ("regress", {"predictors": ["B"], "data": inline(gap=[1, 2, 3], B=[1, 2, np.nan])}, "/data"),
        ("regress", {"stack": {"dimensions": [dimension("x")]}}, "/stack/dimensions"),
        ("regress", {"stack": {"dimensions": [dimension("B", column="F")]}}, "/stack/dimensions/0/column"),
        ("regress", {"stack": {"dimensions": [dimension("B")], "expression": "B +"}}, "/stack/expression"),
        ("capability", {"limits": None}, "/limits"),
        ("capability", {"subgroup_size": 101}, "/subgroup_size"),
        ("allocate", {"target": {"reject_ppm": 5}}, "/target/reject_ppm"),
        ("allocate", {"processes": [{**PROCESS, "min_tolerance": 1e-12}]}, "/processes/0/min_tolerance"),
        ("allocate", {"processes": [{**PROCESS, "max_tolerance": 1e12}]}, "/processes/0/max_tolerance"),
        ("allocate", {"expression": "B * C"}, "/expression"),
        ("allocate", {"processes": [PROCESS, PROCESS]}, "/processes/1/dimension"),
        ("allocate", {"processes": [{**PROCESS, "dimension": "F"}]}, "/processes/0/dimension"),
        ("allocate", {"processes": [{**PROCESS, "min_tolerance": 1}]}, "/processes/0/max_tolerance"),
    ],
)
def test_a_faulty_request_is_refused_at_its_field(verb, changes, at):
    assert refusal(verb, **changes) == at


@pytest.mark.parametrize(
    "text",
    [
        " ",
        "x.real",
        "x[0]",
        "__import__('os')",
        "lambda: x",
        "x if x else 1",
        "x < 1",
        "x // 2",
        "2x",
        "`x",
        "(x",
        "x)",
        "sqrt(x, x)",
        "max(x)",
        "x / (1 - 1)",
        "1e999 * x",
        "sqrt(-1) * x",
        "9**9**9**9",
        "x**101",
        "(" * 1000 + "x" + ")" * 1000,
        "-" * 3000 + "x",
        "x" + "**x" * 1000,
        "x" + "+x" * 501,
        "x" + " " * 4000,
    ],
    ids=lambda text: text[:20],
)
def test_what_is_not_arithmetic_or_is_too_large_is_refused(text):
    with pytest.raises(ExpressionError):
        parse(text, ["x"])


def test_precedence_and_names():
    assert value("-x^2 + 2**3**2 / 4 / 2 - x - 1", x=3) == 51
    assert (
        value("น้ำหนัก * `outer race` + $a<b + lambda", **{"น้ำหนัก": 2, "outer race": 3, "$a<b": 4, "lambda": 5})
        == 15
    )
    assert value("e + pi + MAX(1, 2, e)", e=7) == 14 + math.pi
    with pytest.raises(ExpressionError, match="Did you mean 'E'"):
        parse("B - e", ["B", "E"])


@pytest.mark.parametrize(
    ("text", "linear"),
    [("2 * (x - y) / 3 + sin(k) * radians(x)", True), ("x * y", False), ("k / x", False), ("abs(x)", False)],
)
def test_linearity_in_the_dimensions_that_vary(text, linear):
    assert parse(text, "xyk").is_linear([True, True, False]) == linear


def _combined(parts):
    """Text with no more brackets than it needs, its value, and how tightly it binds."""
    operators = {"+": (np.add, 1), "-": (np.subtract, 1), "*": (np.multiply, 2)}

    def join(left, symbol, right):
        function, binding = operators[symbol]
        first = left[0] if left[2] >= binding else f"({left[0]})"
        second = right[0] if right[2] > binding else f"({right[0]})"
        return f"{first}{symbol} {second}", function(left[1], right[1]), binding

    return (
        st.builds(join, parts, st.sampled_from([*operators]), parts)
        | parts.map(lambda part: (f"cos({part[0]})", np.cos(part[1]), 3))
        | parts.map(lambda part: (f"-({part[0]})**2", -np.power(part[1], 2.0), 3))
    )


@settings(max_examples=300)
@given(
    st.recursive(
        st.sampled_from([("x", 0.7, 3), ("`y z`", -1.3, 3), (".5e-1", 0.05, 3)]), _combined, max_leaves=12
    )
)
def test_any_formula_keeps_its_value(formula):
    assert value(formula[0], **{"x": 0.7, "y z": -1.3}) == pytest.approx(formula[1], rel=1e-12)


@settings(max_examples=300)
@given(st.text() | st.lists(st.sampled_from([*"x()+-*/^,`.e 019", "min(", "sqrt(", "**"])).map("".join))
def test_any_text_is_refused_or_can_be_evaluated(text):
    with contextlib.suppress(ExpressionError):
        assert not math.isinf(value(text, x=0.5))
