"""JSON: a list of records, one record a line, or an object of columns."""

import json
import math
import re
from collections.abc import Iterator
from itertools import chain, zip_longest
from typing import Any

from api.readers.cells.cell import Cell, Fault, Row
from api.readers.errors import UnreadableFile, damaged, unsupported
from api.readers.formats.source import TABLE, Format, Source
from api.readers.layouts.choose import read_table
from api.readers.layouts.table import Table
from api.readers.limits import MAX_CELLS, MAX_JSON_DEPTH, MAX_ROWS, check_size, too_large
from api.readers.result import ReadFile
from api.readers.wording import first_few, quoted
from schemas.datasets import ReadAs

_START = re.compile(r'\{\s*["}]|\[\s*([\[{\]]|("[^"]*"|-?\d[\d.eE+-]*|null)\s*(,|\]\s*$))')
_NOT_SPACE = re.compile(r"\S")
_EXACT_DIGITS = 15

Record = dict[str, Any]


def read_json(source: Source) -> ReadFile:
    documents = _parsed(source.text.utf8)
    rows = _rows(documents[0] if len(documents) == 1 else documents)
    has_names = rows[0] is not None
    table = [row for row in rows if row is not None]
    if not table:
        raise UnreadableFile(code="no_numbers", detail="The JSON has no values.")
    options = source.options.model_copy(update={"header_row": 1 if has_names else source.options.header_row})
    read_as = ReadAs(format="json", encoding=source.text.encoding, rows=0)
    return read_table(Table(table.__iter__, read_as, options, source.is_alone))


def _parsed(utf8: bytes) -> list[Any]:
    """Every document in the text. JSON Lines has one on each line."""
    if utf8.count(b"{") + utf8.count(b"[") > 2 * MAX_ROWS or utf8.count(b",") > MAX_CELLS:
        raise too_large(
            f"The JSON has more than {2 * MAX_ROWS:,} objects and lists, or {MAX_CELLS:,} values."
        )
    text = utf8.decode().strip()
    decoder = json.JSONDecoder(object_pairs_hook=_object, parse_int=_integer)
    documents = []
    position = 0
    try:
        while position < len(text):
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
            following = _NOT_SPACE.search(text, position)
            position = following.start() if following else len(text)
    except json.JSONDecodeError as error:
        raise damaged(
            f"The JSON is damaged or cut off at line {error.lineno}, column {error.colno}."
        ) from None
    except RecursionError:
        raise _too_deep() from None
    return documents


def _object(pairs: list[tuple[str, Any]]) -> Record:
    record = dict(pairs)
    if len(record) < len(pairs):
        keys = [key for key, _ in pairs]
        repeated = next(key for key, own in zip(keys, chain(record, [None]), strict=False) if key != own)
        raise damaged(f"An object in the JSON has the key {quoted(_text(repeated))} twice.")
    return record


def _integer(digits: str) -> float | str:
    """A long serial number stays text, since a float would lose its last digits."""
    return digits if len(digits) > _EXACT_DIGITS else float(digits)


def _too_deep() -> UnreadableFile:
    return too_large(f"The JSON is nested more than {MAX_JSON_DEPTH} levels deep.")


def _rows(document: Any) -> list[Row | None]:
    """The row of names, or None if the data has none, and then the other rows."""
    if isinstance(document, dict):
        return _rows_of_object(document)
    if document and all(isinstance(item, dict) for item in document):
        return _rows_of_records(document)
    items = [item if isinstance(item, list) else [item] for item in document]
    check_size(len(items), max(map(len, items), default=0))
    return [None, *([*map(_cell, item)] for item in items)]


def _rows_of_object(document: Record, depth: int = 0) -> list[Row | None]:
    if depth > MAX_JSON_DEPTH:
        raise _too_deep()
    names = document.get("columns")
    if (
        isinstance(names, list)
        and isinstance(document.get("data"), list)
        and not _are_records(document["data"])
    ):
        return [[*map(_cell, names)], *_rows(document["data"])[1:]]  # pandas' "split" form
    if _are_numbered_rows(document):  # pandas' "columns" form
        index = dict.fromkeys(chain.from_iterable(document.values()))
        check_size(len(index), len(document))
        document = {name: [column.get(key) for key in index] for name, column in document.items()}
    columns = {
        key: item for key, item in document.items() if isinstance(item, list) and not _are_records(item)
    }
    inner = [item for item in document.values() if isinstance(item, dict) and _has_lists(item)]
    if any(map(_are_records, document.values())) or not (columns or inner):
        return _rows_of_records([document])
    if not columns and len(inner) == 1:
        return _rows_of_object(inner[0], depth + 1)
    if not columns or inner:
        raise _not_a_table("It has several objects with lists of values.")
    check_size(max(map(len, columns.values())), len(columns))
    return [[*map(_text, columns)], *([*map(_cell, row)] for row in zip_longest(*columns.values()))]


def _are_numbered_rows(document: Record) -> bool:
    columns = document.values()
    return bool(document) and all(isinstance(c, dict) and c and all(map(str.isdigit, c)) for c in columns)


def _has_lists(record: Record, depth: int = 0) -> bool:
    """Whether this object, or one in it, holds a column of values."""
    if depth > MAX_JSON_DEPTH:
        raise _too_deep()
    return any(
        _has_lists(item, depth + 1)
        if isinstance(item, dict)
        else isinstance(item, list) and not _are_records(item)
        for item in record.values()
    )


def _are_records(item: Any) -> bool:
    return isinstance(item, list) and bool(item) and all(isinstance(record, dict) for record in item)


def _rows_of_records(records: list[Record]) -> list[Row | None]:
    flat: list[Record] = []
    names: dict[str, None] = {}
    for record in records:
        for row in _flattened(record, "", 0):
            flat.append(row)
            names.update(dict.fromkeys(row))
            check_size(len(flat), len(names))
    if not names:
        raise UnreadableFile(code="no_numbers", detail="The JSON has no values.")
    return [[*map(_text, names)], *([_cell(row.get(name)) for name in names] for row in flat)]


def _flattened(record: Record, prefix: str, depth: int) -> Iterator[Record]:
    """An inner object gives columns such as "bore.top". An inner list of records gives one row for each."""
    if not any(isinstance(item, dict | list) for item in record.values()):
        yield {prefix + key: item for key, item in record.items()} if prefix else record
        return
    own: Record = {}
    lists: dict[str, list[Record]] = {}
    _collect(record, prefix, depth, own, lists)
    if len(lists) > 1:
        raise _not_a_table(
            f"It has several lists of records: {first_few(quoted(_text(key)) for key in lists)}."
        )
    if not lists:
        yield own
    for key, items in lists.items():
        for row in chain.from_iterable(_flattened(item, "", depth + 1) for item in items):
            # A part and its measurements may both have a "name". The inner one keeps it.
            yield {
                (f"{name} (outside {key})" if name in row else name): item for name, item in own.items()
            } | row


def _collect(record: Record, prefix: str, depth: int, own: Record, lists: dict[str, list[Record]]) -> None:
    if depth > MAX_JSON_DEPTH:
        raise _too_deep()
    for key, item in record.items():
        if isinstance(item, dict):
            _collect(item, f"{prefix}{key}.", depth + 1, own, lists)
        elif _are_records(item):
            lists[prefix + key] = item
        elif isinstance(item, list):
            check_size(1, len(item))
            own.update((f"{prefix}{key} {number}", value) for number, value in enumerate(item, 1))
        else:
            own[prefix + key] = item


def _not_a_table(why: str) -> UnreadableFile:
    return unsupported(
        f"This JSON is not one table. {why} Upload one list of records, with one object for each row."
    )


def _cell(item: Any) -> Cell:
    if isinstance(item, float):
        return item if math.isfinite(item) else Fault(str(item))
    if isinstance(item, list | dict):
        return Fault("a list or an object")
    return "" if item is None else _text(str(item))


def _text(text: str) -> str:
    """JSON can spell half a character, which cannot be stored."""
    return text if text.isascii() else text.encode(errors="replace").decode()


JSON = Format(TABLE, lambda source: _START.match(source.start) is not None, read_json)
