import numpy as np
import pytest

from schemas import Result


def result(**columns):
    return Result().with_tables(table=columns)


def test_results_with_the_same_tables_are_equal():
    assert result(x=np.array([1.0, np.nan]), name=["a", "b"]) == result(x=[1.0, np.nan], name=["a", "b"])


@pytest.mark.parametrize(
    "other", [result(x=[1.0, 2.5]), result(x=[1.0]), result(y=[1.0, 2.0]), result(x=[1.0, np.nan]), Result()]
)
def test_results_differ_when_their_tables_do(other):
    assert result(x=[1.0, 2.0]) != other
