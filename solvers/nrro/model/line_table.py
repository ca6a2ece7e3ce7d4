"""Lines of run-out as the table that a result offers."""

from collections.abc import Sequence

from schemas import Table
from schemas.nrro import RunoutLine


def line_table(*groups: tuple[Sequence[RunoutLine], Sequence[RunoutLine]]) -> Table:
    """One row for each line. A group is some radial lines, and then some axial ones."""
    rows = [
        (direction, line)
        for group in groups
        for direction, lines in zip(("radial", "axial"), group, strict=True)
        for line in lines
    ]
    return {
        "direction": [direction for direction, _ in rows],
        "label": [line.label for _, line in rows],
        "frequency_hz": [line.frequency_hz for _, line in rows],
        "amplitude_nm": [line.amplitude_nm for _, line in rows],
        "repeatable": [int(line.repeatable) for _, line in rows],
    }
