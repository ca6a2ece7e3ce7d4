"""A table as a CSV file that is safe to open in a spreadsheet."""

import csv
import io
import math
import re

from api.reports.job import FinishedJob

# Some spreadsheets split a line at semicolons or tabs, so a cell may also begin after one of those.
_FORMULA_START = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[\s\x00"]*[=+\-@＝＋－＠])')
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


def render_table(job: FinishedJob, name: str) -> bytes:
    """The table in UTF-8, with every digit that its numbers have."""
    table = job.tables[name]
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(map(_cell, table))
    writer.writerows(zip(*(map(_cell, column.tolist()) for column in table.values()), strict=True))
    text = file.getvalue()
    # Without a byte order mark, Excel reads the file in the machine's own code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _cell(value: str | float) -> str:
    if isinstance(value, str):
        return value if _NUMBER.fullmatch(value) else _FORMULA_START.sub("'", value)
    if isinstance(value, bool):
        return "true" if value else "false"
    return repr(value) if math.isfinite(value) else ""
