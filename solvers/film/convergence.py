"""The series of meshes on which a film is solved, and the estimate of the error that is left.

The pressure is singular at the corners of the grooves. On meshes graded toward them, errors fall at about
the degree to the power −2.7.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from solvers.film.mesh import PitchMesh

DEGREES = (5, 8, 12, 18, 27, 40)
"""Each has about a third of the error of the one before. The change between two bounds the finer one's."""
PRESSURE_SLACK = 6
"""Peaks of pressure converge more slowly than its integrals. They are allowed this many times the error."""
MOST_BYTES = 130e6
"""For one real factorization. A job that runs two at once then stays below 500 MB."""


class Change(NamedTuple):
    """One figure on two meshes. A figure that is nearly zero is judged against its `floor` instead."""

    fine: float
    coarse: float
    floor: float = 0.0


def largest_change(changes: Iterable[Change]) -> float:
    """The largest relative change, which is the estimate of the finer mesh's error."""
    return float(max(abs(one.fine - one.coarse) / max(abs(one.fine), one.floor, 1e-300) for one in changes))


def finer_meshes(build: Callable[[int], PitchMesh], most_bytes: float = MOST_BYTES) -> Iterator[PitchMesh]:
    """The mesh that `build` makes for each of `DEGREES`, as long as its factorization fits in memory."""
    for degree in DEGREES:
        mesh = build(degree)
        if mesh.working_bytes > most_bytes:
            return
        yield mesh
