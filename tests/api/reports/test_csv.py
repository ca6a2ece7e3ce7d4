import csv
import io
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from api.reports import FinishedJob, render_table
from tests.api.reports.cases.tolerance import THAI


def file_of(table):
    columns = {name: np.array(values) for name, values in table.items()}
    return render_table(FinishedJob({}, {"table": columns}), "table")


def rows_of(table, **dialect):
    return [*csv.reader(io.StringIO(file_of(table).decode("utf-8-sig"), newline=""), **dialect)]


def test_a_plain_table_is_plain_ascii():
    table = {"x_mm": [-1.5, np.nan], "groove": [1, 2], "label": ["4fb-fc", "a,b"], "best": [True, False]}
    assert file_of(table) == b'x_mm,groove,label,best\r\n-1.5,1,4fb-fc,true\r\n,2,"a,b",false\r\n'


def test_a_table_with_no_rows_has_its_header():
    assert file_of({"label": [], "amplitude_nm": []}) == b"label,amplitude_nm\r\n"


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_numbers_keep_every_digit(numbers):
    assert [float(cell) for (cell,) in rows_of({"x": numbers})[1:]] == numbers


def test_thai_comes_with_the_mark_that_excel_needs():
    assert file_of({"name": [THAI]}) == b"\xef\xbb\xbfname\r\n" + THAI.encode() + b"\r\n"


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "＝1", "-1+1", "-inf"])
def test_neither_a_cell_nor_a_header_is_a_formula(text):
    assert rows_of({text: [text]}) == [[f"'{text}"], [f"'{text}"]]


def test_a_number_written_as_text_stays_a_number():
    assert rows_of({"name": ["-0.5", "+2e-3"]})[1:] == [["-0.5"], ["+2e-3"]]


@given(st.text('=+-@;,"\t\r\n a', max_size=8), st.sampled_from(",;\t"))
def test_no_separator_uncovers_a_formula(text, separator):
    rows = rows_of({"first": ["a"], "name": [text], "x": [1]}, delimiter=separator)
    assert not [cell for row in rows for cell in row if re.match(r"\s*[=+\-@]", cell)]
