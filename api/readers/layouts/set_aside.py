"""The rows under a header that are not parts: limits, statistics, notes, and rows with an unknown label."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from api.readers.cells.cell import Row, is_empty, is_number, rough_value, stands_for_number, text_of
from api.readers.cells.labels import AS_LIMIT, LIMIT_ROLES, Role, limit_roles, role_of_label
from api.readers.layouts.part_rows import Evidence, PartRows
from api.readers.wording import first_few, quoted
from schemas import Notice

_NEVER_A_NAME = LIMIT_ROLES - {Role.NOMINAL, Role.TOLERANCE}
_OFTEN_A_NAME = {*AS_LIMIT, Role.MAYBE_SUMMARY, Role.DETAIL}
_MOST_ODD_ROWS = 10
"""More rows with new labels at an end of the table are a new series of parts."""
_MOST_KEPT = 5000
"""Of the rows that are left out, so many are checked against the measurements."""


class Position(Enum):
    TOP = auto()
    INSIDE = auto()
    BOTTOM = auto()


class Held(NamedTuple):
    """A row that may not be a part."""

    number: int
    row: Row
    label: str
    role: Role | None
    evidence: Evidence = Evidence.NONE
    is_note: bool = False
    is_rule: bool = False
    """Dashes that underline the header, or that stand for no units."""

    def __str__(self) -> str:
        return f"{self.number} ({quoted(self.label)})" if self.label else str(self.number)


class SetAside:
    """Judges runs of rows that may not be parts, and remembers those that are not."""

    def __init__(self, part_rows: PartRows, width: int) -> None:
        self._part_rows = part_rows
        self._width = width
        self._ordinary_labels: set[str] = set()
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self.limit_runs: list[list[Held]] = []
        """The rows of each run that give limits, each with its role as a limit."""
        self.other_rows: list[Held] = []
        """Left out, though they may be measurements."""
        self.odd_rows: list[Held] = []
        """Kept, though they may not be measurements."""

    def suspect(
        self, number: int, row: Row, role: Role | None, stands_apart: bool, count: int
    ) -> Held | None:
        """The row, if it may not be a part. `count` parts came before it."""
        if not count and all(isinstance(cell, str) and not cell.strip("-= ") for cell in row):
            return Held(number, row, "", None, is_rule=True)
        if role is not None and self._part_rows.columns.is_beside_box(row, role):
            return None
        if role is None or role == Role.DETAIL:
            is_lone = self._width > 1 and (len(row) == 1 or row[1] == "") and all(map(is_empty, row[1:]))
            if (stands_apart or is_lone) and not any(is_number(c) or stands_for_number(c) for c in row):
                return Held(number, row, _label(row), None, is_note=True)
        evidence = self._part_rows.evidence(row)
        place = self._part_rows.label_place(row)
        # A label with numbers on both sides belongs to a box beside the table, and not to its row.
        is_beside = any(map(is_number, row[:place])) and any(map(is_number, row[place:]))
        if later := _later_label(row, role):
            return Held(
                number, row, later, role_of_label(later), max(evidence, Evidence.WEAK if role else evidence)
            )
        if role is None and is_beside and evidence < Evidence.STRONG:
            return None
        own_label = text_of(row[place])
        own_role = role_of_label(own_label) if role is None and evidence != Evidence.AGAINST else None
        if own_role == Role.SUMMARY or (not count and own_role in _NEVER_A_NAME | {Role.NOMINAL}):
            return Held(number, row, own_label, own_role, evidence)
        if role is None and not count and text_of(row[0]) in ("+", "-"):
            return Held(number, row, text_of(row[0]), None, max(evidence, Evidence.WEAK))
        if role is None and evidence <= Evidence.NONE:
            return None
        label = _label(row if role else row[place:])
        role = role or role_of_label(label)
        is_ordinary = label in self._ordinary_labels and evidence < Evidence.STRONG
        return None if is_ordinary else Held(number, row, label, role, evidence)

    def repeated_header(self, number: int) -> None:
        self._left_out["they repeat the header"].append(str(number))

    def judge(self, run: Sequence[Held], position: Position, last_part: Row) -> list[Held]:
        """The rows of the run that are parts after all. `last_part` is the row before the run."""
        if position == Position.INSIDE and len(run) == 1 and _is_no_sum(run[0], last_part):
            return [*run]
        kept = []
        others = []
        for held in run:
            if held.role == Role.COMMENT:
                self._left_out["they are comments"].append(str(held.number))
                self._remember(held)
            elif held.is_note and position == Position.BOTTOM:
                self._left_out["they are notes under the table"].append(str(held))
            elif not held.is_note and _is_no_part(held, run, position):
                others.append(held)
            else:
                kept.append(held)
                self._keep(held, position if len(run) <= _MOST_ODD_ROWS else Position.INSIDE)
        limits = limit_rows(others, position)
        if limits and len(self.limit_runs) < _MOST_KEPT:
            self.limit_runs.append(limits)
        numbers = {held.number for held in limits if held.role}
        for held in others:
            if held.number in numbers:
                self._left_out["they give a limit or the nominal"].append(str(held))
            else:
                self._left_out["they are not measurements of a part"].append(str(held))
                self._remember(held)
        return kept

    def _keep(self, held: Held, position: Position) -> None:
        if held.role is not None:
            self._ordinary_labels.add(held.label)
        is_odd = position != Position.INSIDE and held.evidence > Evidence.NONE
        if is_odd and len(self.odd_rows) < _MOST_KEPT:
            self.odd_rows.append(held)

    def _remember(self, held: Held) -> None:
        if len(self.other_rows) < _MOST_KEPT:
            self.other_rows.append(held)

    def warnings(self) -> Iterator[Notice]:
        for why, rows in self._left_out.items():
            yield Notice(
                code="rows_left_out", detail=f"These rows were left out because {why}: {first_few(rows)}."
            )


def limit_rows(run: Sequence[Held], position: Position) -> list[Held]:
    """The rows that give limits, each with its role. One with an unknown label among them has none."""
    roles = limit_roles([held.label for held in run])
    has_statistics = any(held.role in (Role.SUMMARY, Role.MAYBE_SUMMARY) for held in run)
    has_limits = not _NEVER_A_NAME.isdisjoint(roles)
    extremes_are_limits = position == Position.TOP and not (has_statistics or has_limits)
    limits: list[Held] = []
    for held, role in zip(run, roles, strict=True):
        if role in AS_LIMIT:
            role = AS_LIMIT[role] if extremes_are_limits else None
        elif not held.label and limits and limits[-1].role == Role.TOLERANCE:  # under a merged cell
            role = Role.TOLERANCE
        if role or (held.role is None and not held.is_rule):
            limits.append(held._replace(role=role))
    return limits if any(held.role for held in limits) else []


def _is_no_part(held: Held, run: Sequence[Held], position: Position) -> bool:
    labels = [other.label for other in run]
    is_at_edge = position != Position.INSIDE
    beside_summary = any(other.role == Role.SUMMARY and any(map(is_number, other.row)) for other in run)
    beside_limit = any(other.role in _NEVER_A_NAME for other in run)
    if held.is_rule or held.evidence == Evidence.STRONG:
        return True
    if held.evidence == Evidence.FAINT and held.role is None:
        return False
    if held.role is None:
        beside_known = beside_summary or beside_limit or (is_at_edge and any(other.role for other in run))
        stands_with_others = position == Position.TOP and bool(held.label) and sum(map(bool, labels)) > 1
        return beside_known or stands_with_others or (is_at_edge and held.evidence == Evidence.AT_EDGE)
    if held.evidence > Evidence.FAINT:
        return True
    beside_others = beside_summary or any(other.role and other.evidence != Evidence.AGAINST for other in run)
    if held.evidence == Evidence.AGAINST and held.role in _OFTEN_A_NAME and not beside_others:
        return False
    # A label that repeats is a name, though a total may follow a total. So is a lone N.
    is_name = labels.count(held.label) > (2 if held.role == Role.SUMMARY else 1) or labels == ["N"]
    return (is_at_edge or beside_summary or beside_limit) and not is_name


def _is_no_sum(held: Held, last_part: Row) -> bool:
    """A row called Total is a part if its numbers are like those of the part before it."""
    if held.label.casefold() != "total" or held.evidence > Evidence.FAINT:
        return False
    pairs = [
        (rough_value(a), rough_value(b)) for a, b in zip(held.row, last_part, strict=False) if is_number(a)
    ]
    return all(abs(own - last) < abs(last) / 4 for own, last in pairs) and any(a != b for a, b in pairs)


def _later_label(row: Row, role: Role | None) -> str | None:
    """The label of a limit after other words, as in "JIG-A, USL, 6.358" and "Tolerance, Upper, 0.008"."""
    if role not in (None, Role.TOLERANCE):
        return None
    for cell in row:
        if not isinstance(cell, str) or is_number(cell):
            return None
        own_role = limit_roles([cell])[0] if role else role_of_label(cell.strip())
        if own_role in _NEVER_A_NAME | {Role.NOMINAL}:
            return text_of(cell)
    return None


def _label(row: Row) -> str:
    first = next(cell for cell in row if not is_empty(cell))
    return "" if is_number(first) else text_of(first)
