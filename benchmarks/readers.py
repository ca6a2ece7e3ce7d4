"""Reading time and memory at 100,000 and at a million rows: `python -m benchmarks.readers`.

Each read runs in a fresh process, whose growth in peak resident memory is what is reported.
"""

import io
import resource
import sys
import time
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import openpyxl

from api.readers import UploadedFile, read_files
from schemas.datasets import ReadOptions

SIZES = (100_000, 1_000_000)
NAMES = "ABC"
MOST_GROWTH = 13
"""Ten times the rows may cost this much more and still count as linear."""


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


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(content: bytes, rows: int) -> tuple[float, float]:
    """Processor seconds and megabytes of one read, whose every value is checked."""
    megabytes, start = peak_megabytes(), time.process_time()
    file = read_files([UploadedFile("", content)], ReadOptions())
    cost = time.process_time() - start, peak_megabytes() - megabytes
    np.testing.assert_array_equal(np.column_stack([column.values for column in file.columns]), values(rows))
    return cost


def run(write: Callable[[int], bytes], pool: ProcessPoolExecutor) -> bool:
    small, large = (pool.submit(measure, write(rows), rows).result() for rows in SIZES)
    linear = large[0] <= MOST_GROWTH * small[0] and large[1] <= MOST_GROWTH * max(small[1], 10)
    print(
        f"{write.__name__}: {small[0]:.2f} s to {large[0]:.2f} s ({large[0] / small[0]:.1f}x), "
        f"{small[1]:.0f} MB to {large[1]:.0f} MB: {'linear' if linear else 'NOT LINEAR'}",
        flush=True,
    )
    return linear


if __name__ == "__main__":
    with ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as fresh_processes:
        fresh_processes.submit(peak_megabytes).result()  # start the server while this process is small
        verdicts = [run(write, fresh_processes) for write in (plain_csv, factory_csv, dfq, xlsx)]
    sys.exit(not all(verdicts))
