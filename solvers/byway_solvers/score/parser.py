"""Reads a score into a stack program, by recursive descent.

sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed)*
signed  = ("+" | "-") signed | atom ("^" signed | "²" | "³")?
atom    = number | cost | function "(" sum ("," sum)* ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from byway.errors import InvalidQueryError, quoted, unknown

MAX_NESTING = 32

_FUNCTIONS = ("max", "min", "sqrt", "exp")
_SPELLINGS = {"**": "^", "·": "*"}
_POWERS = {"²": 2, "³": 3}
_TOKEN = re.compile(
    r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d²³][^\W²³]*|`[^`]+`|\*\*|\S|$)"
)


class Step(NamedTuple):
    """One instruction of a stack program."""

    operation: str
    position: int
    operand: float = 0
    """The number, or the index of the cost."""


def error_at(position: int, cause: str) -> InvalidQueryError:
    message = f"multi_cost.score, character {position + 1}: {cause}"
    return InvalidQueryError(cause, field="multi_cost.score", index=position, message=message)


def parse(text: str, costs: Sequence[str]) -> list[Step]:
    return _Parser(text, costs).parse()


class _Parser:
    def __init__(self, text: str, costs: Sequence[str]) -> None:
        self._tokens = _TOKEN.finditer(text)
        self._costs = costs
        self._steps: list[Step] = []
        self._depth = 0
        self._token, self._position = "", 0
        self._advance()

    def parse(self) -> list[Step]:
        self._sum()
        self._expect("")
        return self._steps

    def _advance(self) -> tuple[str, int]:
        passed = self._token, self._position
        if match := next(self._tokens, None):
            self._token, self._position = _SPELLINGS.get(match[1], match[1]), match.start(1)
        return passed

    def _unexpected(self, wanted: str) -> InvalidQueryError:
        found = quoted(self._token) if self._token else "the end"
        return error_at(self._position, f"expected {wanted}, found {found}")

    def _expect(self, token: str) -> None:
        if self._token != token:
            raise self._unexpected(quoted(token) if token else "an operator")
        self._advance()

    def _apply(self, read_operand: Callable[[], None]) -> None:
        """The operator at hand, to what has been read and to its right operand."""
        operator = self._advance()
        read_operand()
        self._steps.append(Step(*operator))

    def _sum(self) -> None:
        self._product()
        while self._token in ("+", "-"):
            self._apply(self._product)

    def _product(self) -> None:
        self._signed()
        while self._token in ("*", "/"):
            self._apply(self._signed)

    def _signed(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise error_at(self._position, f"it is nested more than {MAX_NESTING} deep")
        if self._token in ("+", "-"):
            self._steps.append(Step("number", self._position))  # -x is 0 - x
            self._apply(self._signed)
        else:
            self._atom()
            if self._token == "^":
                self._apply(self._signed)
            elif self._token in _POWERS:
                power, position = self._advance()
                self._steps += [Step("number", position, _POWERS[power]), Step("^", position)]
        self._depth -= 1

    def _atom(self) -> None:
        if self._token == "(":
            self._advance()
            self._sum()
            self._expect(")")
        elif re.match(r"\.?[0-9]", self._token):
            text, position = self._advance()
            if math.isinf(float(text)):
                raise error_at(position, "the number is too large")
            self._steps.append(Step("number", position, float(text)))
        elif re.match(r"[^\W\d²³]|`.", self._token):
            name, position = self._advance()
            if self._token == "(":
                self._call(name, position)
            else:
                self._cost(name.strip("`"), position)
        else:
            raise self._unexpected("a number, a cost or a function")

    def _cost(self, name: str, position: int) -> None:
        if name not in self._costs:
            raise error_at(position, unknown("", "cost", name, self._costs).cause)
        self._steps.append(Step("cost", position, self._costs.index(name)))

    def _call(self, name: str, position: int) -> None:
        if name not in _FUNCTIONS:
            raise error_at(position, unknown("", "function", name, _FUNCTIONS).cause)
        self._advance()
        self._sum()
        if name in ("sqrt", "exp"):
            self._steps.append(Step(name, position))
        while name in ("max", "min") and self._token == ",":
            self._advance()
            self._sum()
            self._steps.append(Step(name, position))
        self._expect(")")
