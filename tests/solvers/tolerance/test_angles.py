"""Angles that are declared in another unit than radians."""

import math

import pytest
from pydantic import ValidationError

from schemas.tolerance import ToleranceStack
from solvers.tolerance.stack.reading import read_stack
from tests.solvers.tolerance.stacks import allocated, analyzed, codes, dimension, process, tolerances

A = math.radians(20)
DIMENSIONS = [
    dimension("a", 20, 0.1, unit="deg"),
    dimension("b", 5, 0.1, unit="°"),
    dimension("m", 30, 1, unit="mrad"),
    dimension("r", 0.2, 0.01, unit="rad"),
    dimension("s", 90, 1, unit="arcmin"),
    dimension("t", 0.1, 0.01, unit="rev"),
    dimension("h", 3, 0.1, unit="mm"),
    dimension("L", 50, 0.1, unit="mm"),
]


def nominal(expression, unit="mm", dimensions=DIMENSIONS):
    stack = read_stack(ToleranceStack(dimensions=dimensions, expression=expression, unit=unit), [])
    return float(stack.gap(stack.nominals))


def test_a_tilt_in_degrees():
    stack = dimension("L", 50, 0.05), dimension("a", 0, 0.05, unit="deg")
    result = analyzed(*stack, expression="L * tan(a)")
    assert result.worst_case.max == pytest.approx(50.05 * math.tan(math.radians(0.05)))
    assert result.chart[1].sensitivity == pytest.approx(50 * math.pi / 180)
    assert result.monte_carlo.sigma == pytest.approx(50 * math.radians(0.05 / 3), rel=0.02)
    assert codes(result) == ["unit_converted"]


def test_an_allocation_converts_too():
    stack = [dimension("a", 0, 0.05, unit="deg")]
    result = allocated(stack, [process("a", max_tolerance=45)], expression="50 * tan(a)")
    assert tolerances(result) == pytest.approx([math.degrees(math.atan(1 / 50))])


@pytest.mark.parametrize(
    ("angle", "radians"),
    [
        ("a", A),
        ("-a / 2", -A / 2),
        ("3 * a - b", math.radians(55)),
        ("90 - a", math.radians(70)),
        ("a + 22.5", math.radians(42.5)),
        ("pi / 2 - a", math.radians(70)),
        ("a + radians(12.5)", math.radians(32.5)),
        ("a + m + r", A + 0.23),
        ("radians(a) + b", math.radians(25)),
        ("a + atan(h / L)", A + math.atan(0.06)),
        ("max(a, b, 30)", math.radians(30)),
        ("sqrt(a^2 + b^2)", math.radians(math.hypot(20, 5))),
        ("abs(m)", 0.03),
        ("s", math.radians(1.5)),
        ("t", 0.2 * math.pi),
    ],
)
def test_what_reaches_a_trigonometric_function_is_converted(angle, radians):
    assert nominal(f"a + sin({angle})") == pytest.approx(20 + math.sin(radians), rel=1e-14)


@pytest.mark.parametrize(
    ("angle", "radians"),
    [
        ("radians(a)", A),
        ("a * pi / 180", A),
        ("pi * (90 - a) / 360", math.radians(35)),
        ("a * 0.01745", 0.349),
        ("a * 3.14 / 180", 3.14 / 9),
        ("a / 57.3", 20 / 57.3),
        ("radians(1.37 * a)", 1.37 * A),
        ("radians(a) * h", 3 * A),
        ("radians(a * h / L)", 0.06 * A),
        ("radians(sqrt(a * a + b * b))", math.radians(math.hypot(20, 5))),
        ("radians(a) + 0.5 + h / L", A + 0.56),
        ("radians(a + s / 60)", math.radians(21.5)),
        ("m / 1000", 0.03),
        ("2 * pi * t", 0.2 * math.pi),
        ("pi * b / a", math.pi / 4),
        ("r * h", 0.6),
        ("h", 3),
    ],
)
def test_what_is_converted_by_hand_is_left_alone(angle, radians):
    assert nominal(f"cos({angle})") == pytest.approx(math.cos(radians), rel=1e-14)


@pytest.mark.parametrize(
    "angle",
    ["a * h", "a + h / L", "a + 0.5", "a + 1.5708", "a / 60", "a^2", "1 / a", "a + m + 10", "a + degrees(r)"],
)
def test_an_unclear_angle_is_refused_with_the_way_to_write_it(angle):
    with pytest.raises(ValidationError, match=r"At character 5 .*'a' is in deg.*radians\(a\)"):
        nominal(f"L * tan({angle})")


def test_the_wrong_conversion_is_refused():
    with pytest.raises(ValidationError, match=r"'m' is in mrad.*m \* 0.001"):
        nominal("sin(radians(m))")


@pytest.mark.parametrize(
    "expression", ["a + atan(h / L)", "a + degrees(atan(h / L))", "degrees(radians(a) + atan2(h, L))"]
)
def test_a_gap_in_degrees_gets_degrees(expression):
    dimensions = [dimension("a", 20, 0.1), *DIMENSIONS[-2:]]
    assert nominal(expression, "deg", dimensions) == pytest.approx(20 + math.degrees(math.atan(0.06)))
    assert nominal("asin(sin(a))", "deg", dimensions) == pytest.approx(20)


@pytest.mark.parametrize(("unit", "size"), [("Grad", 20), ("度", 20), ("องศา", 20), ("gon", 200 / 9)])
def test_angles_in_other_languages(unit, size):
    assert nominal("tan(a)", dimensions=[dimension("a", size, 0.1, unit=unit)]) == pytest.approx(math.tan(A))


@pytest.mark.parametrize(
    ("expression", "size", "unit", "is_doubted"),
    [
        ("sin(a)", 0.2, "grados", True),
        ("sin(a / 2)", 20, None, True),
        ("sin(a)", 0.2, None, False),
        ("sin(radians(a))", 20, "grados", False),
        ("sin(a * pi / 180)", 20, None, False),
        ("sin(a / L)", 20, None, False),
    ],
)
def test_an_angle_in_no_known_unit_is_doubted(expression, size, unit, is_doubted):
    result = analyzed(dimension("a", size, 0.01, unit=unit), dimension("L", 50, 0.1), expression=expression)
    assert ("unknown_angle_unit" in codes(result)) is is_doubted


def test_a_zone_has_no_nominal_to_doubt():
    assert codes(analyzed({"name": "tilt", "zone": 0.002}, expression="sin(tilt)")) == []
