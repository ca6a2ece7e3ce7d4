"""The warnings of a sweep's many points, as a few."""

from collections.abc import Callable, Hashable, Sequence
from operator import attrgetter

from schemas import Notice


def merge_over_points(
    warnings: Sequence[Sequence[Notice]],
    describe: Callable[[int], str],
    kind: Callable[[Notice], Hashable] = attrgetter("code"),
) -> list[Notice]:
    """One warning of each kind, in the words of the first point that has it.

    Args:
        warnings: Those of each point.
        describe: The point with this index in words, such as "10 N and 3600 rpm".
        kind: Warnings for which this is equal are merged.
    """
    by_kind: dict[Hashable, dict[int, Notice]] = {}
    for index, notices in enumerate(warnings):
        for notice in notices:
            by_kind.setdefault(kind(notice), {}).setdefault(index, notice)
    merged = []
    for by_point in by_kind.values():
        index, first = next(iter(by_point.items()))
        where = f"At {len(by_point)} of {len(warnings)} points, first at {describe(index)}"
        merged.append(first.model_copy(update={"detail": f"{where}: {first.detail}"}))
    return merged
