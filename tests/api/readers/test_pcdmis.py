import pytest

from tests.api.readers.files import codes, column, labels, limits, numbers, read, side_by_side

HEADER = "AX    NOMINAL       +TOL       -TOL       MEAS        DEV     OUTTOL"


def row(axis, *cells):
    return f"{axis:<2}" + "".join(f"{cell:>11}" for cell in cells)


def bore(value, title="DIM LOC1= LOCATION OF CIRCLE BORE  UNITS=MM"):
    return [
        title,
        HEADER,
        row("D", "6.3500", "0.0080", "0.0040", value, "0.0010", "0.0000") + " ----#----",
        "",
    ]


def report(*lines):
    return "\r\n".join(lines)


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("title", ["DIM LOC1= LOCATION OF CIRCLE BORE  UNITS=MM", "MM   LOC1 - BORE"])
def test_each_axis_of_a_dimension_is_a_characteristic(title, mark):
    file = read(report(*bore("6.3510", title), *bore("6.3490", title)).replace(".", mark))
    assert (numbers(file), limits(file, "LOC1.D")) == ({"LOC1.D": [6.351, 6.349]}, (6.35, 6.346, 6.358))
    assert (column(file, "LOC1.D").unit, file.content.read_as.format, codes(file)) == ("mm", "pcdmis", [])


def test_cells_are_found_by_their_place_under_the_header():
    file = read(
        report(
            "DIM POS1= POSITION OF CIRCLE C1  UNITS=IN",
            row("AX", "MEAS", "NOMINAL", "+TOL", "-TOL", "BONUS", "DEV"),
            row("X", "-1.023", "-1.000", "", "", "", "0.023"),
            row("DF", "4.254", "4.200", "0.200", "-0.010", "0.054", "0.054"),
            row("TP", "0.068", "MMC", "0.200", "", "0.054", "0.068"),
            row("PA", "30.100", "30.000", "0.500", "0.500", "", "0.100"),
            "DIM RND1= ROUNDNESS OF CIRCLE C1  UNITS=IN",
            HEADER,
            row("M", "0.000", "0.006", "0.000", "0.002", "0.002", "0.000"),
        )
    )
    assert {
        found.name: (*found.values, found.unit, found.lower_limit, found.upper_limit)
        for found in file.columns
    } == {
        "POS1.X": (-1.023, "in", None, None),
        "POS1.DF": (4.254, "in", 4.21, 4.4),
        "POS1.TP": (0.068, "in", None, 0.2),
        "POS1.PA": (30.1, "deg", 29.5, 30.5),
        "RND1.M": (0.002, "in", None, 0.006),
    }


def test_parts_stay_paired_when_a_dimension_is_missing():
    other = "DIM LOC2= LOCATION OF CIRCLE SEAT  UNITS=MM"
    first = ["PART NAME  : HUB", "SER NUMBER : U1", *bore("6.351")]
    second = ["PART NAME  : HUB", "SER NUMBER : U2", *bore("6.352"), *bore("6.353", other)]
    for file in (read(report(*first, *second)), read([report(*first), report(*second)])):
        assert side_by_side(file, "LOC1.D", "LOC2.D") == [[6.351, None], [6.352, 6.353]]
        assert labels(file, "serial", "LOC2.D") == ["U2"]


def test_rows_under_an_unknown_title_do_not_join_the_dimension_before():
    file = read(report(*bore("6.351"), *bore("9.999", "Something else")))
    assert (numbers(file), [*column(file, "LOC1.D").doubts]) == ({"LOC1.D": [6.351]}, ["rows_left_out"])


@pytest.mark.parametrize(
    "line", ["D 6.35 6.351", row("D", "6.3500", "0.0080", "0.0040", "6.35S0", "0.0", "0.0")]
)
def test_a_damaged_row_is_unreadable(line):
    file = read(report(*bore("6.351"), *bore("6.352")[:2], line))
    assert column(file, "LOC1.D").first_unreadable.startswith("row 7,")


def test_a_negative_minus_tolerance_that_could_mean_either_side_is_doubted():
    file = read(report(*bore("6.351")).replace(" 0.0040", "-0.0040"))
    assert (limits(file, "LOC1.D"), codes(file)) == ((6.35, 6.346, 6.358), ["limit_doubtful"])
