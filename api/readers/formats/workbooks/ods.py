"""OpenDocument spreadsheets.

They are read here and not by calamine. One attribute can repeat a cell a million times, and calamine gives
an error cell as empty or as 0, so a safe survey would have to parse the whole file anyway.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from api.readers.cells.cell import Cell, Fault, Row
from api.readers.errors import unsupported
from api.readers.formats.archives import entry_chunks
from api.readers.formats.source import Source
from api.readers.formats.workbooks.package import Package, local
from api.readers.formats.workbooks.workbook import read_workbook, refusing_damage
from api.readers.limits import MAX_CELLS, MAX_TEXT_LENGTH, check_size, too_large
from api.readers.result import ReadFile

_MEDIA_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
_CELLS = ("table-cell", "covered-table-cell")
_NUMBER_TYPES = ("float", "percentage", "currency")


def is_ods(source: Source) -> bool:
    if not {"mimetype", "content.xml"} <= source.archive_parts.keys() or source.archive is None:
        return False
    with refusing_damage("ods"):
        return next(entry_chunks(source.archive, source.archive_parts["mimetype"]), b"").startswith(
            _MEDIA_TYPE
        )


def read_ods(source: Source) -> ReadFile:
    content = _Content()
    with refusing_damage("ods"):
        package = Package(source)
        manifest = "meta-inf/manifest.xml"
        if manifest in package.parts and b"encryption-data" in next(package.chunks(manifest), b""):
            raise unsupported("The file is protected by a password. Save it without one.")
        package.parse("content.xml", content.start, content.end, content.text)
    visible = {name: sheet.style not in content.hidden_styles for name, sheet in content.sheets.items()}
    return read_workbook("ods", visible, lambda name: content.sheets[name].rows(), source)


@dataclass
class _Sheet:
    style: str
    runs: list[tuple[Row, int]] = field(default_factory=list)
    """Each row up to its last filled cell, and how often it is repeated."""
    row_count: int = 0
    last_filled_row: int = 0
    width: int = 0

    def rows(self) -> Iterator[Row]:
        check_size(self.last_filled_row, self.width)
        left = self.last_filled_row
        for row, repeats in self.runs:
            for _ in range(min(repeats, left)):
                yield row + [""] * (self.width - len(row))
            left -= min(repeats, left)


class _Content:
    """Follows content.xml cell by cell."""

    def __init__(self) -> None:
        self.sheets: dict[str, _Sheet] = {}
        self.hidden_styles: set[str] = set()
        self._sheet = _Sheet("")
        self._style = ""
        self._row: Row = []
        self._row_repeats = 1
        self._empty_cells = 0
        self._cell: dict[str, str] | None = None
        self._text = ""
        self._depth_in_cell = 0
        self._in_paragraph = False
        self._cell_count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = local(tag)
        if self._cell is not None:
            self._depth_in_cell += 1
            if self._depth_in_cell == 1:  # a comment or a drawing has paragraphs too, further down
                self._in_paragraph = tag == "p"
            if tag in ("p", "s", "tab", "line-break"):
                self.text(" ")
        elif tag in _CELLS:
            self._cell = attributes
            self._text = ""
        elif tag == "table-row":
            self._row = []
            self._row_repeats = max(int(attributes.get("table:number-rows-repeated", 1)), 1)
            self._empty_cells = 0
        elif tag == "table":
            self._sheet = _Sheet(attributes.get("table:style-name", ""))
            self.sheets.setdefault(attributes.get("table:name", ""), self._sheet)
        elif tag == "style":
            self._style = attributes.get("style:name", "")
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            self.hidden_styles.add(self._style)

    def text(self, characters: str) -> None:
        if self._depth_in_cell and self._in_paragraph and len(self._text) < MAX_TEXT_LENGTH:
            self._text += characters

    def end(self, tag: str) -> None:
        if self._depth_in_cell:
            self._depth_in_cell -= 1
        elif self._cell is not None:
            repeats = max(int(self._cell.get("table:number-columns-repeated", 1)), 1)
            self._add(_value(self._cell, self._text.strip()), repeats)
            self._cell = None
        elif local(tag) == "table-row":
            sheet = self._sheet
            sheet.row_count += self._row_repeats
            sheet.runs.append((self._row, self._row_repeats))
            if self._row:
                sheet.last_filled_row = sheet.row_count
                sheet.width = max(sheet.width, len(self._row))
            self._spend(1)

    def _add(self, cell: Cell, repeats: int) -> None:
        if cell == "":
            self._empty_cells += repeats
            return
        self._spend(self._empty_cells + repeats)
        self._row += [""] * self._empty_cells + [cell] * repeats
        self._empty_cells = 0

    def _spend(self, cells: int) -> None:
        self._cell_count += cells
        if self._cell_count > 2 * MAX_CELLS:
            raise too_large(f"The workbook's sheets together have more than {2 * MAX_CELLS:,} cells.")


def _value(attributes: dict[str, str], text: str) -> Cell:
    kind = attributes.get("office:value-type")
    has_formula = "table:formula" in attributes
    if attributes.get("calcext:value-type") == "error" or (has_formula and text.startswith(("#", "Err:"))):
        return Fault(text[:20] or "an error")
    if kind in _NUMBER_TYPES:
        return float(attributes["office:value"])
    if kind == "date":
        return attributes["office:date-value"].replace("T", " ")
    if kind is None and has_formula and not text and "office:string-value" not in attributes:
        return Fault("a formula with no saved result")
    return text or attributes.get("office:string-value") or attributes.get("office:boolean-value", "")
