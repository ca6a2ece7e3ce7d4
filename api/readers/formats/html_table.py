"""Tables in a web page. Many systems save one with the ending xls, since Excel opens it."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from api.readers.cells.cell import Cell, Row, is_number, parse_number
from api.readers.errors import UnreadableFile, damaged, unsupported
from api.readers.formats.encoding import Text, decode
from api.readers.formats.source import TABLE, Format, Source
from api.readers.formats.workbooks.workbook import read_workbook
from api.readers.limits import MAX_CELLS, MAX_COLUMNS, MAX_HTML_DEPTH, MAX_TEXT_LENGTH, check_size, too_large
from api.readers.result import ReadFile

_PAGE = re.compile(r"<(!doctype html|html|head|body|meta|table|style|div|h[1-6]|p|title)[\s>]", re.IGNORECASE)
_CHARSET = re.compile(r"""<meta[^<>]*charset=["']?([\w-]+)""", re.IGNORECASE)
# No match runs past the next "<". The standard parser takes quadratic time on tags that are never closed.
_TAG = re.compile(r"<(?:(!--)|(/?)([A-Za-z!?][^\s<>/]*+)([^<>]*+)>)")
_ATTRIBUTE = re.compile(r"""\s(colspan|rowspan|x:num|sdval)\s*=\s*["']?([^\s"']{1,40})""", re.IGNORECASE)
_ENDS = {name: re.compile(f"</{name}", re.IGNORECASE) for name in ("script", "style")} | {
    "!--": re.compile("-->")
}
_BREAKS = {"br", "p", "div"}
_MOST_TABLES = 1000


def is_html(source: Source) -> bool:
    return (
        source.start.startswith("<")
        and _PAGE.search(source.start) is not None
        and (not source.start.startswith("<?xml") or "<html" in source.start.lower())
    )


def read_html(source: Source) -> ReadFile:
    """Each table is a sheet. One with the first row of an earlier table is the next page of that table."""
    text = _declared_text(source) or source.text
    sheets: dict[tuple[Cell, ...], list[Row]] = {}
    for rows in _tables(text.utf8.decode()):
        if any(map(any, rows)):
            sheets.setdefault(tuple(rows[0]), []).extend(rows)
    if not sheets:
        raise unsupported(
            "This is a web page with no table. If Excel saved it, save the workbook as xlsx instead."
        )
    if len(sheets) > _MOST_TABLES:
        raise too_large(f"The page has more than {_MOST_TABLES:,} different tables.")
    named = {f"table {number}": rows for number, rows in enumerate(sheets.values(), 1)}
    read = read_workbook("html", dict.fromkeys(named, True), lambda name: _padded(named[name]), source)
    return replace(read, read_as=read.read_as.model_copy(update={"encoding": text.encoding}))


def _declared_text(source: Source) -> Text | None:
    """The page in the encoding that it declares, if it would otherwise be guessed."""
    declared = _CHARSET.search(source.start)
    if declared is None or not source.text.warnings:
        return None
    name = declared[1].lower()
    try:
        return decode(
            source.content, {"iso-8859-1": "cp1252", "shift_jis": "cp932", "tis-620": "cp874"}.get(name, name)
        )
    except UnreadableFile:
        return None


def _padded(rows: list[Row]) -> Iterator[Row]:
    width = max(map(len, rows))
    check_size(len(rows), width)
    return (row + [""] * (width - len(row)) for row in rows)


@dataclass
class _OpenTable:
    rows: list[Row] = field(default_factory=list)
    spans: dict[int, tuple[Cell, int]] = field(default_factory=dict)
    """By column, a cell that reaches down from an earlier row, and the last row that it fills."""
    attributes: dict[str, str] | None = None
    """Of the cell that is open."""
    text: str = ""

    def open_cell(self, attributes: str) -> None:
        self.close_cell()
        if not self.rows:
            self.rows.append([])
        self.attributes = {name.lower(): value for name, value in _ATTRIBUTE.findall(attributes)}
        self.text = ""

    def close_cell(self) -> None:
        if self.attributes is None:
            return
        row = self.rows[-1]
        while len(row) in self.spans and self.spans[len(row)][1] >= len(self.rows):
            row.append(self.spans[len(row)][0])
        cell = _cell(self.text, self.attributes)
        cells = [cell, *[""] * (_span(self.attributes, "colspan") - 1)]
        if (down := _span(self.attributes, "rowspan")) > 1:
            last_row = len(self.rows) + down - 1
            for column, own in enumerate(cells, len(row)):  # a label holds for each row, a measurement once
                self.spans[column] = ("" if is_number(own) else own, last_row)
        row += cells
        check_size(len(self.rows), len(row))
        self.attributes = None


def _tables(page: str) -> Iterator[list[Row]]:
    """The rows of each table, in the order in which the tables end. Rows and cells need no end tags."""
    open_tables: list[_OpenTable] = []
    cell_count = 0
    for text, tag, attributes in _tags(page):
        table = open_tables[-1] if open_tables else _OpenTable()
        if table.attributes is not None and len(table.text) < MAX_TEXT_LENGTH:
            table.text += text[:MAX_TEXT_LENGTH] + " " * (tag in _BREAKS)
        width = len(table.rows[-1]) if table.rows else 0
        if tag in ("td", "th"):
            table.open_cell(attributes)
        elif tag in ("/td", "/th", "tr", "/tr", "/table"):
            table.close_cell()
        cell_count += (len(table.rows[-1]) if table.rows else 0) - width + (tag == "tr")
        if tag == "tr":
            table.rows.append([])
        elif tag == "table":
            open_tables.append(_OpenTable())
        elif tag == "/table" and open_tables:
            yield open_tables.pop().rows
        if len(open_tables) > MAX_HTML_DEPTH or cell_count > MAX_CELLS:
            raise too_large(
                f"The page has over {MAX_CELLS:,} cells, or tables nested over {MAX_HTML_DEPTH} deep."
            )
    if open_tables:
        raise damaged("The web page is cut off: its last table does not end. Save or copy it again.")


def _tags(page: str) -> Iterator[tuple[str, str, str]]:
    """For each tag: the text before it, its name in lower case (as "td" or "/td"), and its attributes."""
    position = 0
    while match := _TAG.search(page, position):
        name = match[1] or match[2] + match[3].lower()
        yield page[position : match.start()], name, match[4] or ""
        position = match.end()
        if name in _ENDS:
            end = _ENDS[name].search(page, position)
            position = len(page) if end is None else end.end() if name == "!--" else end.start()


def _span(attributes: dict[str, str], name: str) -> int:
    text = attributes.get(name, "")
    return min(max(int(text), 1), MAX_COLUMNS) if text.isascii() and text.isdigit() else 1


def _cell(text: str, attributes: dict[str, str]) -> Cell:
    """Excel and LibreOffice keep the whole number in an attribute, where the text shows it rounded."""
    shown = " ".join(html.unescape(text).split())
    stored = attributes.get("x:num") or attributes.get("sdval")
    if stored and (is_number(shown) or shown.startswith("##")) and (number := parse_number(stored, ".")):
        return shown if number.grouped else number.value
    return shown


HTML = Format(TABLE, is_html, read_html)
