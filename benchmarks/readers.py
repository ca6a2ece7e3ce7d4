"""Reading time and memory at 100,000 and at a million rows: `python -m benchmarks.readers`.

Each read runs in a fresh process, whose growth in peak resident memory is what is reported. A long table
is also compared with the same values, serials and times in columns. Name writers to run only those.
"""

import io
import resource
import sys
import time
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import numpy as np
import openpyxl

from api.readers import UploadedFile, read_files
from schemas.datasets import ReadOptions

SIZES = (100_000, 1_000_000)
NAMES = "ABC"
MOST_GROWTH = 13
"""Ten times the rows may cost this much more and still count as linear."""
MOST_LONG_RATIO = 2


def values(rows: int) -> np.ndarray:
    return np.random.default_rng(1).normal(4.765, 0.002, (rows, len(NAMES))).round(4)


def lines(rows: int) -> Iterator[list[str]]:
    return ([f"{value:.4f}" for value in row] for row in values(rows))


def plain_csv(rows: int) -> bytes:
    return "\n".join([",".join(NAMES), *map(",".join, lines(rows)), ""]).encode()


def factory_csv(rows: int) -> bytes:
    """UTF-16, a title, semicolons, decimal commas, a time and a name."""
    body = (";".join(["05.01.2024 10:00", "สมชาย", *row]).replace("4.", "4,") for row in lines(rows))
    return "\r\n".join(["Pivot lot 42", ";".join(["When", "Who", *NAMES]), *body, ""]).encode("utf-16")


def dfq(rows: int) -> bytes:
    head = [f"K0100 {len(NAMES)}", *(f"K2002/{index} {name}" for index, name in enumerate(NAMES, 1))]
    body = ("\x0f".join(f"{value}\x140\x1405.01.2024/10:00" for value in row) for row in lines(rows))
    return "\r\n".join([*head, *body, ""]).encode()


def xlsx(rows: int) -> bytes:
    """openpyxl writes the workbook and its header; it would take minutes over the rows."""
    book, empty, full = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(list(NAMES))
    book.save(empty)
    cells = '<row r="{0}">' + "".join(f'<c r="{x}{{0}}"><v>{{{n}}}</v></c>' for n, x in enumerate(NAMES, 1))
    body = "".join(
        cells.format(number, *row) + "</row>" for number, row in enumerate(lines(rows), 2)
    ).encode()
    with (
        zipfile.ZipFile(empty) as source,
        zipfile.ZipFile(full, "w", zipfile.ZIP_DEFLATED, True, 1) as archive,
    ):
        for part in source.namelist():
            archive.writestr(part, source.read(part).replace(b"</sheetData>", body + b"</sheetData>"))
    return full.getvalue()


def lot(rows: int) -> Iterator[tuple[str, list[str]]]:
    """The parts that have `rows` values in all: each one's serial and time, and its values."""
    for part, row in enumerate(lines(rows // len(NAMES))):
        yield f"H{part:07},2026-05-04 {part // 3600 % 24:02}:{part // 60 % 60:02}:{part % 60:02}", row


def lot_in_columns(rows: int) -> bytes:
    header = ",".join(["Serial", "Time", *NAMES])
    return "\n".join([header, *(",".join([part, *row]) for part, row in lot(rows)), ""]).encode()


def long_table(rows: int, heading: str = "", cells: str = "") -> bytes:
    body = (
        f"{part},{name},{x}{cells}" for part, row in lot(rows) for name, x in zip(NAMES, row, strict=True)
    )
    return "\n".join([f"Serial,Time,Characteristic,Value{heading}", *body, ""]).encode()


def long_table_with_limits(rows: int) -> bytes:
    return long_table(rows, ",Unit,Nominal,LSL,USL", ",mm,4.7650,4.7550,4.7750")


ROW_WRITERS = (plain_csv, factory_csv, dfq, xlsx)
LOT_WRITERS = (lot_in_columns, long_table, long_table_with_limits)
"""Their size is the number of values, which is the number of rows of the long table."""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(content: bytes, parts: int) -> Cost:
    """Processor seconds and megabytes of one read, whose every value is checked."""
    read_files([UploadedFile("", plain_csv(1))], ReadOptions())  # load the readers
    megabytes = peak_megabytes()
    start = time.process_time()
    file = read_files([UploadedFile("", content)], ReadOptions())
    columns = {column.name: column for column in file.columns}
    assert file.content.columns
    cost = Cost(time.process_time() - start, peak_megabytes() - megabytes)
    np.testing.assert_array_equal(np.column_stack([columns[name].values for name in NAMES]), values(parts))
    return cost


def run(write: Callable[[int], bytes], pool: ProcessPoolExecutor) -> tuple[Cost, bool]:
    """The cost of the larger file, and whether it grew linearly."""
    rows_a_part = len(NAMES) if write in LOT_WRITERS else 1
    small, large = (pool.submit(measure, write(rows), rows // rows_a_part).result() for rows in SIZES)
    growth = large.seconds / small.seconds
    linear = growth <= MOST_GROWTH and large.megabytes <= MOST_GROWTH * max(small.megabytes, 10)
    print(
        f"{write.__name__}: {small.seconds:.2f} s to {large.seconds:.2f} s ({growth:.1f}x), "
        f"{small.megabytes:.0f} MB to {large.megabytes:.0f} MB: {'linear' if linear else 'NOT LINEAR'}",
        flush=True,
    )
    return large, linear


def main(names: list[str]) -> bool:
    writers = [write for write in (*ROW_WRITERS, *LOT_WRITERS) if write.__name__ in names or not names]
    with ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as fresh_processes:
        fresh_processes.submit(peak_megabytes).result()  # start the server while this process is small
        found = {write: run(write, fresh_processes) for write in writers}
    verdicts = [linear for _, linear in found.values()]
    for write in (long_table, long_table_with_limits):
        if write in found and lot_in_columns in found:
            ratio = found[write][0].seconds / found[lot_in_columns][0].seconds
            print(f"{write.__name__} takes {ratio:.2f} times the time of lot_in_columns")
            verdicts.append(ratio <= MOST_LONG_RATIO)
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:]))
