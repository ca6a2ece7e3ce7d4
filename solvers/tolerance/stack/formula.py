"""Values and slopes of a parsed expression."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from schemas.arrays import Floats
from schemas.tolerance.angles import Conversion
from schemas.tolerance.expression import Operand, Place, Program, Slot, Step
from solvers.tolerance.arithmetic import EPSILON

LARGEST_GAP = 1e60
"""A larger value counts as an overflow: its fourth power is needed."""

Sizes = Sequence[Any] | Floats
"""For each dimension, a NumPy number, or an array with its size in each of many assemblies."""

_ROUNDING = 16 * EPSILON


def _slopes_of_choice(a: float, b: float, a_wins: bool) -> tuple[float, float]:
    return (math.nan, math.nan) if a == b else (float(a_wins), float(not a_wins))


# The derivative by each operand; NaN at a kink.
PARTIALS: dict[np.ufunc, Callable[..., tuple[Any, ...]]] = {
    np.add: lambda a, b: (1, 1),
    np.subtract: lambda a, b: (1, -1),
    np.multiply: lambda a, b: (b, a),
    np.divide: lambda a, b: (1 / b, -a / b / b),
    np.power: lambda a, b: (b * a ** (b - 1), a**b * np.log(a)),
    np.negative: lambda a: (-1,),
    np.absolute: lambda a: (a / abs(a),),
    np.sqrt: lambda a: (0.5 / np.sqrt(a),),
    np.exp: lambda a: (np.exp(a),),
    np.log: lambda a: (1 / a,),
    np.log10: lambda a: (1 / (a * math.log(10)),),
    np.sin: lambda a: (np.cos(a),),
    np.cos: lambda a: (-np.sin(a),),
    np.tan: lambda a: (np.cos(a) ** -2,),
    np.arcsin: lambda a: (1 / np.sqrt(1 - a * a),),
    np.arccos: lambda a: (-1 / np.sqrt(1 - a * a),),
    np.arctan: lambda a: (1 / (1 + a * a),),
    np.arctan2: lambda a, b: (b / (a * a + b * b), -a / (a * a + b * b)),
    np.sinh: lambda a: (np.cosh(a),),
    np.cosh: lambda a: (np.sinh(a),),
    np.tanh: lambda a: (np.cosh(a) ** -2,),
    np.radians: lambda a: (math.pi / 180,),
    np.degrees: lambda a: (180 / math.pi,),
    np.hypot: lambda a, b: (a / np.hypot(a, b), b / np.hypot(a, b)),
    np.minimum: lambda a, b: _slopes_of_choice(a, b, a < b),
    np.maximum: lambda a, b: _slopes_of_choice(a, b, a > b),
}


def read(operand: Operand, slots: Sequence[Any]) -> Any:
    """The value of an operand, from the slots that `run` gave."""
    return slots[operand.index] if isinstance(operand, Slot) else np.float64(operand)


def run(program: Program, sizes: Sizes, steps: int | None = None) -> list[Any]:
    """The sizes, followed by the value of each of the first `steps` steps."""
    slots = list(sizes)
    with np.errstate(all="ignore"):
        for step in program.steps[:steps]:
            slots.append(step.function(*_arguments(program, step, slots)))
    return slots


def evaluate(program: Program, sizes: Sizes) -> Floats:
    """The expression's value: NaN where it is undefined or overflows."""
    value = read(program.result, run(program, sizes))
    return np.where(np.abs(value) <= LARGEST_GAP, value, np.nan)


def slopes_at(program: Program, sizes: Floats) -> Floats:
    """The exact derivative by each dimension in one assembly, by reverse accumulation; NaN at a kink."""
    slots = run(program, sizes)
    adjoints = np.zeros(len(slots))
    if isinstance(program.result, Slot):
        adjoints[program.result.index] = 1
    with np.errstate(all="ignore"):
        for index, step in reversed(list(enumerate(program.steps, program.inputs))):
            partials = PARTIALS[step.function](*_arguments(program, step, slots))
            for operand, partial in zip(step.operands, partials, strict=True):
                if isinstance(operand, Slot):
                    adjoints[operand.index] += adjoints[index] * partial
    slopes = adjoints[: program.inputs]
    slopes[np.abs(slopes) < 1 / LARGEST_GAP] = 0  # their squares would underflow
    return np.where(np.abs(slopes) <= LARGEST_GAP, slopes, np.nan)


def with_conversions(program: Program, conversions: Sequence[Conversion]) -> Program:
    """The program with a multiplication put in at each place where an angle must be converted."""
    if not conversions:
        return program
    factors = {conversion.place: conversion.factor for conversion in conversions}
    steps: list[Step] = []
    new_slots = [Slot(index) for index in range(program.inputs)]

    def append(step: Step) -> Slot:
        steps.append(step)
        return Slot(program.inputs + len(steps) - 1)

    def converted(place: Place) -> Operand:
        operand = program.operand_at(place)
        if not isinstance(operand, Slot):
            return operand * factors.get(place, 1.0)
        slot = new_slots[operand.index]
        return append(Step(np.multiply, (slot, factors[place]), 0)) if place in factors else slot

    for index, step in enumerate(program.steps):
        operands = tuple(converted(Place(index, at)) for at in range(len(step.operands)))
        new_slots.append(append(step._replace(operands=operands)))
    result = converted(program.result_place)
    return Program(program.inputs, tuple(steps), result)


def _arguments(program: Program, step: Step, slots: Sequence[Any]) -> list[Any]:
    """The operands' values. One that only rounding took out of the function's domain is put back."""
    first, *others = (read(operand, slots) for operand in step.operands)
    if step.function in (np.arcsin, np.arccos):
        first = np.where(np.abs(first) <= 1 + _ROUNDING, np.clip(first, -1, 1), first)
    elif step.function is np.sqrt and np.min(first) < 0:
        source = program.step_of(step.operands[0])
        if source is not None and program.steps[source].function in (np.add, np.subtract):
            noise = _ROUNDING * np.abs(read(program.steps[source].operands[0], slots))
            first = np.where(first >= -noise, np.maximum(first, 0), first)
    return [first, *others]
