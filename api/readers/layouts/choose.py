"""The table of layouts."""

from collections.abc import Callable

from api.readers.layouts.columns import read_columns
from api.readers.layouts.fields import NamedTable
from api.readers.layouts.gather import gather
from api.readers.layouts.long import read_long
from api.readers.layouts.table import Table
from api.readers.layouts.transposed import read_transposed
from api.readers.result import ReadFile
from schemas.datasets.dataset import Layout

LAYOUTS: dict[Layout, Callable[[NamedTable, bool], ReadFile | None]] = {
    "long": read_long,
    "transposed": read_transposed,
}
"""The layouts whose rows name the characteristics. Each is told whether the options ask for it.

If not, it answers None for a table that is not its own. What none of them reads has the `columns` layout.
"""


def read_table(table: Table) -> ReadFile:
    options = table.options
    asked = options.layout or ("long" if options.value_column else None)
    named = None if asked == "columns" else gather(table, is_asked=bool(asked or options.name_column))
    if named is not None:
        for layout, read in LAYOUTS.items():
            if asked in (None, layout) and (found := read(named, asked == layout)):
                return found
        if options.name_column and (found := read_long(named, True)):
            return found
    return read_columns(table)
