"""The choices that min() and max() open up to an allocation.

For `h - max(a, b)` to stay over a lower limit, both `h - a` and `h - b` must. For it to stay under an upper
limit, either one is enough. Each such choice is a branch with an optimum of its own: hold a tightly and
let b go, or the reverse. A local search stays in the branch where it starts, so they are tried one by one.
"""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from schemas.tolerance.allocate import MAX_BRANCHES
from schemas.tolerance.expression import Program, Slot, Step
from solvers.tolerance.stack.formula import PARTIALS, Sizes, read, run

Choice = Mapping[int, int]
"""For some steps that are a min or a max, which of the two operands takes their place."""

_DIRECTIONS = {np.maximum: 1, np.minimum: -1}


@dataclass(frozen=True)
class Kinks:
    """The steps that are a min or a max, sorted by what they mean for one limit."""

    both_needed: frozenset[int] = frozenset()
    either_enough: frozenset[int] = frozenset()
    unclear: frozenset[int] = frozenset()
    """Those that push the gap toward the limit in some assemblies, and away from it in others."""


def find_kinks(program: Program, side: int, sizes: Sizes) -> Kinks:
    """Sort the kinks by the sign of the gap's slope by each, in these assemblies. `side` is ±1."""
    slots = run(program, sizes)
    signs: dict[int, Any] = {program.result.index: side} if isinstance(program.result, Slot) else {}
    toward = set()
    away = set()
    for index, step in reversed(list(enumerate(program.steps))):
        sign = signs.get(program.inputs + index, 0)
        if step.function in _DIRECTIONS:
            partials: tuple[Any, ...] = (1, 1)  # as if each operand were the one that counts
            if np.any(sign * _DIRECTIONS[step.function] > 0):
                toward.add(index)
            if np.any(sign * _DIRECTIONS[step.function] < 0):
                away.add(index)
        else:
            with np.errstate(all="ignore"):
                partials = PARTIALS[step.function](*(read(operand, slots) for operand in step.operands))
        for operand, partial in zip(step.operands, partials, strict=True):
            if isinstance(operand, Slot):
                signs[operand.index] = sign * np.sign(partial)
    return Kinks(frozenset(toward - away), frozenset(away - toward), frozenset(toward & away))


def list_choices(program: Program, kinks: Kinks) -> list[Choice]:
    """The ways to choose at the kinks where either operand is enough: at most `MAX_BRANCHES` + 1."""
    under: list[list[dict[int, int]]] = [[{}] for _ in range(program.inputs)]
    for index, step in enumerate(program.steps):
        each: list[list[dict[int, int]]] = [
            under[operand.index] if isinstance(operand, Slot) else [{}] for operand in step.operands
        ]
        if index in kinks.either_enough:
            ways = ({index: operand} | choice for operand, choices in enumerate(each) for choice in choices)
        else:
            ways = (_merged(combination) for combination in itertools.product(*each))
        under.append([*itertools.islice(ways, MAX_BRANCHES + 1)])
    return [*under[program.result.index]] if isinstance(program.result, Slot) else [{}]


def active_choice(program: Program, steps: frozenset[int], sizes: Sizes) -> Choice:
    """Which operand counts in one assembly, at each of these steps that is still a min or a max."""
    slots = run(program, sizes)
    return {
        index: int(read(program.steps[index].operands[0], slots) != slots[program.inputs + index])
        for index in steps
        if program.steps[index].function in _DIRECTIONS
    }


def with_choice(program: Program, choice: Choice) -> Program:
    """The program in which each chosen operand stands for its min or max."""
    steps = list(program.steps)
    for index, operand in choice.items():
        steps[index] = Step(np.multiply, (steps[index].operands[operand], 1.0), steps[index].position)
    return replace(program, steps=tuple(steps))


def is_piecewise_linear(program: Program) -> bool:
    """Whether only min and max keep it from being a weighted sum."""
    as_sums = (
        step._replace(function=np.add) if step.function in _DIRECTIONS else step for step in program.steps
    )
    return replace(program, steps=tuple(as_sums)).is_linear([True] * program.inputs)


def _merged(choices: tuple[dict[int, int], ...]) -> dict[int, int]:
    return {step: operand for choice in choices for step, operand in choice.items()}
