"""One random lot, written in every layout and every format, gives the same characteristics."""

import gzip
import json
from typing import NamedTuple

import numpy as np
import pytest

from tests.api.readers.files import (
    column,
    dfq,
    html_table,
    limits,
    measured,
    ods,
    read,
    side_by_side,
    xls,
    xlsb,
    xlsx,
    zipped,
)

NAMES = ["Hub bore", "Speed", "Total", "Höhe", "外径", "ความสูง", "Gap 2", "Max", "Seat width"]


class Characteristic(NamedTuple):
    name: str
    unit: str
    nominal: float
    plus: float
    minus: float
    values: list

    @property
    def lower(self):
        return round(self.nominal - self.minus, 4)

    @property
    def upper(self):
        return round(self.nominal + self.plus, 4)


def random_lot(seed):
    """The first characteristic is measured on every part, and the others on most."""
    random = np.random.default_rng(seed)
    count = random.integers(3, 9)
    lot = []
    for index, name in enumerate(random.permutation(NAMES)[: random.integers(2, 6)].tolist()):
        nominal = round(random.uniform(0.5, 90), 2)
        values = random.normal(nominal, 0.002, count).round(4).tolist()
        values = [None if index and part and random.random() < 0.2 else x for part, x in enumerate(values)]
        plus, minus = (random.integers(1, 200, 2) / 10_000 + 0.005).round(4).tolist()
        lot.append(Characteristic(name, str(random.choice(["mm", "µm"])), nominal, plus, minus, values))
    return lot


def parts(lot):
    return list(enumerate(zip(*(found.values for found in lot), strict=True), 1))


def wide(lot, rows):
    limit_rows = [[label, None, *map(size, lot)] for label, size in rows.items()]
    header = ["Serial", "Time", *(f"{found.name} ({found.unit})" for found in lot)]
    return [[header, *limit_rows, *([f"S{n}", f"08:0{n}", *values] for n, values in parts(lot))]]


def limit_rows(lot):
    return wide(lot, {"Nominal": lambda c: c.nominal, "USL": lambda c: c.upper, "LSL": lambda c: c.lower})


def deviation_rows(lot):
    return wide(
        lot, {"設計値": lambda c: c.nominal, "Obergrenze": lambda c: c.plus, "-Tol": lambda c: c.minus}
    )


def long(lot):
    rows = [
        [f"S{n}", c.name, x, c.unit, c.nominal, c.lower, c.upper]
        for c in lot
        for n, x in enumerate(c.values, 1)
        if x is not None
    ]
    return [[["Serial", "Characteristic", "Value", "Unit", "Nominal", "LSL", "USL"], *rows]]


def one_file_a_part(lot):
    header = ["partnb", "id", "actual", "unit", "nominal", "uppertol", "lowertol"]
    return [
        [
            header,
            *(
                [n, c.name, x, c.unit, c.nominal, c.plus, -c.minus]
                for c, x in zip(lot, values, strict=True)
                if x
            ),
        ]
        for n, values in parts(lot)
    ]


def transposed(lot):
    header = ["Feature", "Unit", "Nominal", "+Tol", "-Tol", *(f"Part {n}" for n, _ in parts(lot)), "Status"]
    return [[header, *([c.name, c.unit, c.nominal, c.plus, c.minus, *c.values, "OK"] for c in lot)]]


def delimited(separator, mark):
    def spelled(cell):
        return f"{cell:.4f}".replace(".", mark) if isinstance(cell, float) else str(cell or "")

    return lambda rows: "".join(separator.join(map(spelled, row)) + "\r\n" for row in rows)


TABLE_FORMATS = {
    "csv": delimited(",", "."),
    "German csv": delimited(";", ","),
    "tsv in UTF-16": lambda rows: delimited("\t", ".")(rows).encode("utf-16"),
    "gzip": lambda rows: gzip.compress(delimited(",", ".")(rows).encode()),
    "json": lambda rows: json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]),
    "html": html_table,
    **{book.__name__: lambda rows, book=book: book(Lot=rows) for book in (xlsx, xls, xlsb, ods)},
}


def description(lot):
    fields = {2002: "name", 2142: "unit", 2101: "nominal", 2110: "lower", 2111: "upper"}
    lines = [f"K{key}/{n} {getattr(c, name)}" for n, c in enumerate(lot, 1) for key, name in fields.items()]
    return dfq(f"K0100 {len(lot)}", *lines)


def value_lines(rows):
    return dfq(*("|".join(f"{x}~0" if x else "0~255" for x in values) for values in rows))


def dfd_and_dfx(lot):
    return [value_lines(values for _, values in parts(lot)), description(lot)]


def dfq_in_fields(lot):
    lines = [f"K0001/{n}/{part} {x}" for n, c in enumerate(lot, 1) for part, x in enumerate(c.values, 1) if x]
    return description(lot) + dfq(*lines)


def joined_dfq(lot):
    """Every other file numbers the characteristics backwards."""
    return "".join(
        description(lot[:: (-1) ** n]) + value_lines([values[:: (-1) ** n]]) for n, values in parts(lot)
    )


def pcdmis(lot):
    lines = []
    for n, values in parts(lot):
        lines += ["PART NAME  : HUB", f"SER NUMBER : S{n}"]
        for c, x in zip(lot, values, strict=True):
            if x:
                lines += [f"DIM {c.name}= LOCATION OF CIRCLE C  UNITS={c.unit}", "AX NOMINAL +TOL -TOL MEAS"]
                lines += [f"D {c.nominal} {c.plus} {c.minus} {x}", ""]
    return "\n".join(lines)


def check(file, lot, suffix=""):
    names = [c.name + suffix for c in lot]
    assert {found.name for found in measured(file)} - {"partnb"} == set(names)
    assert side_by_side(file, *names) == [list(values) for _, values in parts(lot)]
    for name, c in zip(names, lot, strict=True):
        assert (column(file, name).unit, limits(file, name)) == (c.unit, (c.nominal, c.lower, c.upper))
        assert set(column(file, name).doubts) <= {"columns_differ"}


@pytest.mark.parametrize("file_format", TABLE_FORMATS)
@pytest.mark.parametrize("layout", [limit_rows, deviation_rows, long, one_file_a_part, transposed])
def test_a_lot_survives_every_layout_in_every_format(layout, file_format):
    for seed in range(3 if file_format in ("xlsx", "xls") else 8):
        lot = random_lot(seed)
        files = [TABLE_FORMATS[file_format](rows) for rows in layout(lot)]
        check(read(zipped({f"p{n}": file for n, file in enumerate(files)}) if seed % 2 else files), lot)


@pytest.mark.parametrize("write", [dfd_and_dfx, dfq_in_fields, joined_dfq, pcdmis])
def test_a_lot_survives_the_formats_of_measuring_machines(write):
    for seed in range(20):
        lot = random_lot(seed)
        check(read(write(lot)), lot, suffix=".D" if write is pcdmis else "")
