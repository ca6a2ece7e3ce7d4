"""A stack's expression, parsed into a list of arithmetic steps. Nothing in it is ever run as code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("**" | "^") signed]
atom    = number | name | `any name` | function "(" sum {"," sum} ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, NoReturn, Self

import numpy as np

from schemas.base import nearest_name
from schemas.wording import counted

MAX_LENGTH = 4000
MAX_STEPS = 500
MAX_DEPTH = 40
MAX_EXPONENT = 100

FUNCTIONS: dict[str, np.ufunc] = {
    "abs": np.absolute,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "ln": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "radians": np.radians,
    "degrees": np.degrees,
    "pow": np.power,
    "hypot": np.hypot,
    "min": np.minimum,
    "max": np.maximum,
}
_OF_ANY_NUMBER = (np.hypot, np.minimum, np.maximum)
_OPERATORS: dict[str, np.ufunc] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_CONSTANTS = {"pi": math.pi, "e": math.e}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<quoted>`(?:[^`]|``)+`)"
    r"|(?P<word>[^\s`()*+,/^-]+)"
    r"|(?P<symbol>\*\*|\S)"
)


class ExpressionError(ValueError):
    """The text is not an expression over the stack's dimensions."""

    @classmethod
    def at(cls, position: int, why: str) -> Self:
        return cls(f"At character {position} of the expression: {why}")


@dataclass(frozen=True)
class Slot:
    """A value that depends on the dimensions. Slots number the dimensions first, then the steps."""

    index: int


Operand = Slot | float


class Step(NamedTuple):
    function: np.ufunc
    operands: tuple[Operand, ...]
    position: int
    """Where it stands in the text, from 1."""


class Place(NamedTuple):
    """Where an operand is used. The program's result counts as the operand of a step after the last."""

    step: int
    operand: int


@dataclass(frozen=True)
class Program:
    """Steps in the order of evaluation, with constants already worked out.

    The steps form a tree: the value of each is used at most once.
    """

    inputs: int
    steps: tuple[Step, ...]
    result: Operand

    @property
    def result_place(self) -> Place:
        return Place(len(self.steps), 0)

    def operand_at(self, place: Place) -> Operand:
        return self.result if place == self.result_place else self.steps[place.step].operands[place.operand]

    def step_of(self, operand: Operand) -> int | None:
        """The index of the step that gives this operand, or None for a dimension or a number."""
        if isinstance(operand, Slot) and operand.index >= self.inputs:
            return operand.index - self.inputs
        return None

    def inputs_used(self, operand: Operand | None = None) -> set[int]:
        """The dimensions on which an operand depends. The default is the result."""
        used = set()
        pending = [self.result if operand is None else operand]
        while pending:
            current = pending.pop()
            if (step := self.step_of(current)) is not None:
                pending += self.steps[step].operands
            elif isinstance(current, Slot):
                used.add(current.index)
        return used

    def is_linear(self, varies: Sequence[bool]) -> bool:
        """Whether it is written as a weighted sum of the dimensions that vary."""
        moving = list(varies)
        for function, operands, _ in self.steps:
            moves = [isinstance(operand, Slot) and moving[operand.index] for operand in operands]
            additive = function in (np.add, np.subtract, np.negative, np.radians, np.degrees)
            scaling = (function is np.multiply and not all(moves)) or (function is np.divide and not moves[1])
            if any(moves) and not additive and not scaling:
                return False
            moving.append(any(moves))
        return True


def parse(text: str, names: Sequence[str]) -> Program:
    """The program that computes `text` from dimensions of these names, or an `ExpressionError`."""
    if len(text) > MAX_LENGTH:
        raise ExpressionError(f"An expression can have at most {MAX_LENGTH} characters.")
    return _Parser(text, names).program()


class _Token(NamedTuple):
    kind: str | None
    text: str
    position: int


class _Parser:
    """Recursive descent, with one method for each rule of the grammar above."""

    def __init__(self, text: str, names: Sequence[str]) -> None:
        tokens = [_Token(match.lastgroup, match[0], match.start() + 1) for match in _TOKEN.finditer(text)]
        self.ahead = [_Token("end", "", len(text) + 1), *reversed(tokens)]
        self.slots = {name: Slot(index) for index, name in enumerate(names)}
        self.steps: list[Step] = []
        self.depth = 0

    def program(self) -> Program:
        result = self.sum()
        if self.ahead[-1].kind != "end":
            self.unexpected("an operator")
        return Program(len(self.slots), tuple(self.steps), result)

    def sum(self) -> Operand:
        value = self.product()
        while token := self.take("+", "-"):
            value = self.apply(_OPERATORS[token.text], token, value, self.product())
        return value

    def product(self) -> Operand:
        value = self.signed()
        while token := self.take("*", "/"):
            value = self.apply(_OPERATORS[token.text], token, value, self.signed())
        return value

    def signed(self) -> Operand:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            _fail(self.ahead[-1], f"It is nested more than {MAX_DEPTH} deep.")
        if token := self.take("-"):
            value = self.apply(np.negative, token, self.signed())
        elif self.take("+"):
            value = self.signed()
        else:
            value = self.atom()
            if token := self.take("**", "^"):
                value = self.apply(np.power, token, value, self.signed())
        self.depth -= 1
        return value

    def atom(self) -> Operand:
        if self.take("("):
            value = self.sum()
            self.close()
            return value
        if self.ahead[-1].kind in ("symbol", "end"):
            self.unexpected("a number or a name")
        token = self.ahead.pop()
        if token.kind == "number":
            return _finite(float(token.text), token)
        if token.kind == "word" and self.take("("):
            return self.call(token)
        return self.named(token)

    def named(self, token: _Token) -> Operand:
        name = token.text[1:-1].replace("``", "`") if token.kind == "quoted" else token.text
        if name in self.slots:
            return self.slots[name]
        if token.text not in _CONSTANTS or name.upper() in self.slots:  # beside E, e is a typing error
            _fail(
                token,
                f"'{name[:100]}' is not a dimension. Did you mean '{nearest_name(name, [*self.slots])}'? "
                "Put backticks around a name that has spaces or operators.",
            )
        return _CONSTANTS[name]

    def call(self, token: _Token) -> Operand:
        function = FUNCTIONS.get(token.text.lower())
        if function is None:
            _fail(token, f"'{token.text[:100]}' is not one of the functions {', '.join(FUNCTIONS)}.")
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close()
        if function in _OF_ANY_NUMBER and len(arguments) > 2:
            return reduce(lambda left, right: self.apply(function, token, left, right), arguments)
        if len(arguments) != function.nin:
            _fail(token, f"{token.text} takes {counted(function.nin, 'argument')}, not {len(arguments)}.")
        return self.apply(function, token, *arguments)

    def apply(self, function: np.ufunc, token: _Token, *operands: Operand) -> Operand:
        last = operands[-1]
        if function is np.power and isinstance(last, float) and abs(last) > MAX_EXPONENT:
            _fail(token, f"A power can be at most {MAX_EXPONENT}.")
        if function is np.divide and last == 0:
            _fail(token, "It divides by zero.")
        constants = [operand for operand in operands if isinstance(operand, float)]
        if len(constants) == len(operands):
            with np.errstate(all="ignore"):
                return _finite(float(function(*constants)), token)
        if len(self.steps) == MAX_STEPS:
            _fail(token, f"It has more than {MAX_STEPS} operations.")
        self.steps.append(Step(function, operands, token.position))
        return Slot(len(self.slots) + len(self.steps) - 1)

    def take(self, *symbols: str) -> _Token | None:
        return self.ahead.pop() if self.ahead[-1].text in symbols else None

    def close(self) -> None:
        if not self.take(")"):
            self.unexpected("')'")

    def unexpected(self, wanted: str) -> NoReturn:
        token = self.ahead[-1]
        found = "the end" if token.kind == "end" else f"'{token.text[:100]}'"
        _fail(token, f"Expected {wanted}, found {found}.")


def _finite(value: float, token: _Token) -> float:
    if not math.isfinite(value):
        _fail(token, "This does not give a finite number.")
    return value


def _fail(token: _Token, why: str) -> NoReturn:
    raise ExpressionError.at(token.position, why)
