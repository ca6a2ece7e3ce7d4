"""Warnings that several families give."""

from schemas import Notice


def incomplete_rows(count: int, source: str) -> list[Notice]:
    """The warning that `count` rows were left out, or nothing if there were none.

    Args:
        count: Rows that have an empty cell.
        source: What they are rows of, as it follows "rows of": "'Bore'", or "the trace".
    """
    if count == 0:
        return []
    if count == 1:
        detail = f"1 row of {source} has an empty cell, and was left out."
    else:
        detail = f"{count:,} rows of {source} have an empty cell, and were left out."
    return [Notice(code="incomplete_rows", detail=detail)]
