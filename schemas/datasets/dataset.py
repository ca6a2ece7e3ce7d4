"""An uploaded measurement file: how to read it, and how it was read."""

from typing import Annotated, Literal

from pydantic import AwareDatetime

from schemas.base import Input, Notice, Output, about

FileFormat = Literal[
    "csv",
    "tsv",
    "xlsx",
    "xls",
    "dfq",
    "ods",
    "xlsb",
    "json",
    "html",
    "pcdmis",
    "scope",
    "lvm",
    "uff",
    "wav",
    "pltx",
]
Layout = Literal["columns", "long", "transposed"]
DecimalMark = Literal[".", ","]
ColumnKind = Literal["number", "text", "date", "attribute", "empty"]

MAX_HEADER_ROW = 10_000


class ReadOptions(Input):
    """Overrides for what is otherwise found from the file's content."""

    sheet: Annotated[
        str | None,
        about("A workbook's sheet, by name or by number from 1.", "Lot 42", min_length=1, max_length=100),
    ] = None
    encoding: Annotated[
        str | None,
        about(
            "A text file's encoding: utf-8, utf-16, cp1252, cp874...", "cp874", min_length=1, max_length=40
        ),
    ] = None
    separator: Annotated[
        str | None,
        about(
            "The separator of cells: one character, or comma, semicolon, tab, space, pipe or none.",
            "semicolon",
            pattern=r'^(comma|semicolon|tab|space|pipe|none|[^0-9A-Za-z"\r\n\x00])$',
        ),
    ] = None
    decimal_mark: Annotated[
        DecimalMark | None,
        about("The mark in numbers written as text. The other mark groups thousands.", ","),
    ] = None
    header_row: Annotated[
        int | None,
        about("The row of column names, from 1; 0 if there is none.", 3, ge=0, le=MAX_HEADER_ROW),
    ] = None
    layout: Annotated[
        Layout | None,
        about(
            "`columns` reads the table as it stands. In a `long` table each row is one measurement. "
            "In a `transposed` table each row is a characteristic and each column is a part.",
            "long",
        ),
    ] = None
    name_column: Annotated[
        str | None,
        about("The column that names the characteristics.", "Feature", min_length=1, max_length=200),
    ] = None
    value_column: Annotated[
        str | None,
        about("The column of a long table that holds the values.", "Actual", min_length=1, max_length=200),
    ] = None
    part_column: Annotated[
        str | None,
        about("The column of a long table that names the parts.", "Serial", min_length=1, max_length=200),
    ] = None


class ReadAs(Output):
    """How a file was read. What does not apply to its format is null."""

    format: Annotated[FileFormat, about("Recognized from the content. csv is any delimited text.", "csv")]
    encoding: Annotated[str | None, about("The encoding of a text file.", "utf-8")] = None
    separator: Annotated[str | None, about("The separator of cells; `none` for a single column.", ";")] = None
    decimal_mark: Annotated[DecimalMark | None, about("The mark in numbers written as text.", ",")] = None
    sheet: Annotated[str | None, about("The sheet that was read.", "Lot 42")] = None
    sheets: Annotated[list[str] | None, about("All the workbook's sheets.", ["Lot 42", "Notes"])] = None
    header_row: Annotated[int | None, about("The row of column names, from 1; 0 if none.", 3)] = None
    layout: Annotated[Layout | None, about("How the table is arranged.", "long")] = None
    name_column: Annotated[str | None, about("The column that names the characteristics.", "Feature")] = None
    value_column: Annotated[str | None, about("The column that holds a long table's values.", "Actual")] = (
        None
    )
    part_column: Annotated[str | None, about("The column that names a long table's parts.", "Serial")] = None
    rows: Annotated[int, about("Rows of data, in all the files.", 125)]
    files: Annotated[int, about("How many files were read. The other fields describe the first.", 1)] = 1


class DatasetColumn(Output):
    """One characteristic, or a column that says which part, batch or machine a value is from."""

    name: Annotated[str, about("Unique in the dataset, and without the unit.", "Bore")]
    kind: Annotated[ColumnKind, about("Only a `number` column can be analysed.", "number")]
    unit: Annotated[str | None, about("As the file spells it.", "mm")] = None
    count: Annotated[int, about("The numbers in a number column, or the filled cells in another.", 125)]
    mean: Annotated[float | None, about("The mean of the numbers.", 4.765)] = None
    min: Annotated[float | None, about("The smallest number.", 4.7612)] = None
    max: Annotated[float | None, about("The largest number.", 4.7691)] = None
    nominal: Annotated[float | None, about("The nominal size, if the file gives it.", 4.765)] = None
    lower_limit: Annotated[float | None, about("The lower limit, if the file gives it.", 4.7575)] = None
    upper_limit: Annotated[float | None, about("The upper limit, if the file gives it.", 4.7725)] = None
    subgroup_size: Annotated[int | None, about("Values in a subgroup, if the file gives it.", 5)] = None
    sample_rate_hz: Annotated[float | None, about("Of a trace, if the file gives it.", 51200)] = None
    time_column: Annotated[str | None, about("The column that holds this trace's times.", "Time")] = None
    unreadable_count: Annotated[int, about("Cells of a number column that hold no number.", 0)] = 0
    first_unreadable: Annotated[
        str | None, about("The first of those cells.", "row 7, column 2 ('Bore'): '4.76S1'")
    ] = None


class DatasetContent(Output):
    """What a file holds."""

    read_as: Annotated[ReadAs, about("How the file was read.", {"format": "dfq", "rows": 125})]
    warnings: Annotated[list[Notice], about("What was guessed, left out or unreadable.", [])] = []
    columns: Annotated[
        list[DatasetColumn],
        about("In the file's order.", [{"name": "Bore", "kind": "number", "unit": "mm", "count": 125}]),
    ]


class Dataset(DatasetContent):
    """A stored measurement file. A request refers to it as `{"data": {"dataset": id}}`."""

    id: Annotated[
        str, about("For requests, and for fetching or deleting it.", "5f0c2b7e9a414d0c8e3b6a1d2c4f7e90")
    ]
    created_at: Annotated[AwareDatetime, about("When it was uploaded.", "2026-01-15T08:30:00Z")]
    expires_at: Annotated[AwareDatetime, about("When it will be deleted.", "2026-02-14T08:30:00Z")]
