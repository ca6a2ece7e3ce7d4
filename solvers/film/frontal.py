"""Irons' frontal method: Cholesky's factorization for elements that do not form a simple chain.

The nodes inside an element touch no other element, and are eliminated there. The element's edge nodes then
join a dense matrix, the front. A node leaves the front once its last element has been added, and its slot is
used again. The sources ride along as further columns.

Loops use unsigned indices where that matters: they need no check for negative values, so the loops vectorize.
"""

from typing import NamedTuple

import numpy as np

from schemas.arrays import Booleans, Floats, Integers
from solvers.common.compiled import kernel
from solvers.common.reporter import Tick, no_tick

FIXED = -1
"""In place of an unknown's number: the node is held at zero."""
_STEPS_BETWEEN_TICKS = 200


class Plan(NamedTuple):
    """When and where each edge node is in the front.

    Attributes:
        elements: [step] the order in which the elements are added.
        slots: [step, edge node] its place in the front, or `FIXED`.
        leaves: [step, edge node] whether this is its last element.
        width: The size of the front.
        unknowns: The number of edge nodes that are not fixed.
    """

    elements: Integers
    slots: Integers
    leaves: Booleans
    width: int
    unknowns: int


def plan_front(unknowns: Integers, elements: Integers) -> Plan:
    """Plan the elimination.

    Args:
        unknowns: [element, edge node] the number of each edge node, counted from 0, or `FIXED`.
        elements: [step] the order in which to add the elements. The work grows as the square of the front.
    """
    count = int(unknowns.max()) + 1
    return Plan(elements, *_assign_slots(unknowns[elements], count), count)


@kernel
def _assign_slots(unknowns: Integers, count: int) -> tuple[Integers, Booleans, int]:
    steps, nodes = unknowns.shape
    last_step = np.zeros(count, np.int64)
    for step, node in np.ndindex(steps, nodes):
        if unknowns[step, node] != FIXED:
            last_step[unknowns[step, node]] = step

    slots = np.full((steps, nodes), FIXED)
    leaves = np.zeros((steps, nodes), np.bool_)
    slot_of = np.full(count, FIXED)
    free_slots = np.empty(count, np.int64)
    free = width = 0
    for step in range(steps):
        for node, unknown in enumerate(unknowns[step]):
            if unknown == FIXED:
                continue
            if slot_of[unknown] == FIXED and free:
                free -= 1
                slot_of[unknown] = free_slots[free]
            elif slot_of[unknown] == FIXED:
                slot_of[unknown] = width
                width += 1
            slots[step, node] = slot_of[unknown]
            leaves[step, node] = last_step[unknown] == step
        for slot in slots[step][leaves[step]]:
            free_slots[free] = slot
            free += 1
    return slots, leaves, width


class _Factor(NamedTuple):
    """The rows [unknown, slot + case] of the edge nodes as they leave, and their inverted pivots."""

    rows: Floats
    inverse_pivots: Floats


def solve(plan: Plan, equations: Floats, tick: Tick = no_tick) -> Floats:
    """The solutions [case, element, node] of a symmetric, positive definite system.

    Args:
        plan: From `plan_front`.
        equations: [element, node, node + case] each element's matrix, followed by its share of each source.
            Inner nodes come before edge nodes. Only upper triangles are read, and the array is overwritten.
        tick: Called now and then.
    """
    count, nodes, columns = equations.shape
    front = np.zeros((plan.width, plan.width + columns - nodes))
    factor = _Factor(np.empty((plan.unknowns, front.shape[1])), np.empty(plan.unknowns))
    done = 0
    for first in range(0, count, _STEPS_BETWEEN_TICKS):
        tick()
        done = _eliminate(plan, equations, front, factor, first, done)
    return _substitute_back(plan, equations, *factor)


@kernel
def _eliminate(plan: Plan, equations: Floats, front: Floats, factor: _Factor, first: int, done: int) -> int:
    """Take some steps from `first` on. `done` counts the factor's rows, and its new value is returned."""
    inner = equations.shape[1] - plan.slots.shape[1]
    products = np.empty((front.shape[1], front.shape[1]))
    for step in range(first, min(first + _STEPS_BETWEEN_TICKS, len(equations))):
        element = equations[plan.elements[step]]
        _eliminate_inner_nodes(element, inner)
        _add_to_front(element, plan.slots[step], front)
        leaving = plan.slots[step][plan.leaves[step]]
        rows = factor.rows[done : done + len(leaving)]
        _take_from_front(front, leaving, rows, factor.inverse_pivots[done:])
        np.dot(rows.T, rows, products)
        _update_front(front, leaving, products)
        done += len(leaving)
    return done


@kernel
def _subtract_products(target: Floats, rows: Floats, column: int, start: int) -> None:
    """target[start:] −= Σ row[column] · row[start:], four rows at a time so that `target` moves less."""
    first = np.uint64(start - start % 4)  # aligned, at the price of a few entries that nothing reads
    end = np.uint64(len(target))
    k = 0
    while k + 4 <= len(rows):
        f0, f1, f2, f3 = rows[k, column], rows[k + 1, column], rows[k + 2, column], rows[k + 3, column]
        for j in range(first, end):
            target[j] -= f0 * rows[k, j] + f1 * rows[k + 1, j] + f2 * rows[k + 2, j] + f3 * rows[k + 3, j]
        k += 4
    for rest in range(k, len(rows)):
        factor = rows[rest, column]
        for j in range(first, end):
            target[j] -= factor * rows[rest, j]


@kernel
def _eliminate_inner_nodes(equations: Floats, inner: int) -> None:
    """The first `inner` rows become rows of the factor, with their pivots inverted."""
    for i in range(len(equations)):
        _subtract_products(equations[i], equations[: min(i, inner)], i, i)
        if i < inner:
            inverse = 1 / np.sqrt(equations[i, i])
            for j in range(np.uint64(i), np.uint64(equations.shape[1])):
                equations[i, j] *= inverse
            equations[i, i] = inverse


@kernel
def _add_to_front(equations: Floats, slots: Integers, front: Floats) -> None:
    nodes, columns = equations.shape
    inner = nodes - len(slots)
    for i, slot in enumerate(slots):
        if slot == FIXED:
            continue
        for j in range(i, len(slots)):
            if slots[j] != FIXED:
                front[min(slot, slots[j]), max(slot, slots[j])] += equations[inner + i, inner + j]
        for case in range(columns - nodes):
            front[slot, len(front) + case] += equations[inner + i, nodes + case]


@kernel
def _take_from_front(front: Floats, slots: Integers, rows: Floats, inverse_pivots: Floats) -> None:
    """Turn the equations in `slots` into `rows` of the factor. Their pivots are kept apart."""
    for k, slot in enumerate(slots):
        row = rows[k]
        for j in range(slot):
            row[j] = front[j, slot]
        for j in range(slot, len(row)):
            row[j] = front[slot, j]
        _subtract_products(row, rows[:k], slot, 0)
        inverse_pivots[k] = inverse = 1 / np.sqrt(row[slot])
        for j in range(len(row)):
            row[j] *= inverse
        for gone in slots[: k + 1]:
            row[gone] = 0.0


@kernel
def _update_front(front: Floats, slots: Integers, products: Floats) -> None:
    """Subtract the products of the factor's new rows, and empty the slots that they came from."""
    for i in range(len(front)):
        for j in range(np.uint64(i - i % 4), np.uint64(front.shape[1])):
            front[i, j] -= products[i, j]
    for slot in slots:
        for j in range(slot):
            front[j, slot] = 0.0
        for j in range(slot, front.shape[1]):
            front[slot, j] = 0.0


@kernel
def _back_step(row: Floats, known: Floats, start: int, inverse_pivot: float, case: int) -> float:
    """One unknown, from its row of the factor and the values `known` from `start` on."""
    value = row[len(known) + case]
    for j in range(np.uint64(start), np.uint64(len(known))):
        value -= row[j] * known[j]
    return value * inverse_pivot


@kernel
def _substitute_back(plan: Plan, equations: Floats, factor: Floats, inverse_pivots: Floats) -> Floats:
    count, nodes, columns = equations.shape
    inner = nodes - plan.slots.shape[1]
    solutions = np.zeros((columns - nodes, count, nodes))
    in_front = np.zeros((columns - nodes, plan.width))
    done = plan.unknowns
    for step in range(count - 1, -1, -1):
        element = plan.elements[step]
        for slot in plan.slots[step][plan.leaves[step]][::-1]:
            done -= 1
            for case, known in enumerate(in_front):
                known[slot] = _back_step(factor[done], known, 0, inverse_pivots[done], case)
        for case in range(columns - nodes):
            values = solutions[case, element]
            for node, slot in enumerate(plan.slots[step]):
                if slot != FIXED:
                    values[inner + node] = in_front[case, slot]
            for i in range(inner - 1, -1, -1):
                values[i] = _back_step(equations[element, i], values, i + 1, equations[element, i, i], case)
    return solutions
