"""Proves that a score never falls as a cost rises, and finds out whether it is convex.

Each part of the expression gets a trend, a range over all costs from zero up, and a curvature.
Every part must rise, fall or be constant; that is also what keeps overflow from misleading the
search.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from byway_solvers.score.parser import Step, error_at


class _UnprovenError(Exception):
    pass


@dataclass(frozen=True)
class _Shape:
    trend: int
    """1 if it never falls, -1 if it never rises, 0 if it is constant."""
    at_zero: float
    at_infinity: float
    is_convex: bool = False
    is_concave: bool = False

    @property
    def low(self) -> float:
        return min(self.at_zero, self.at_infinity)

    @property
    def high(self) -> float:
        return max(self.at_zero, self.at_infinity)


def _constant(value: float) -> _Shape:
    return _Shape(0, value, value, True, True)


def _common_trend(a: _Shape, b: _Shape) -> int:
    if a.trend * b.trend < 0:
        raise _UnprovenError("one part rises with a cost while the other falls")
    return a.trend or b.trend


def _combine(
    a: _Shape, b: _Shape, apply: Callable[[float, float], float], convex: bool, concave: bool
) -> _Shape:
    return _Shape(
        _common_trend(a, b),
        apply(a.at_zero, b.at_zero),
        apply(a.at_infinity, b.at_infinity),
        convex and a.is_convex and b.is_convex,
        concave and a.is_concave and b.is_concave,
    )


def _add(a: _Shape, b: _Shape) -> _Shape:
    return _combine(a, b, float.__add__, True, True)


def _scale(a: _Shape, factor: float) -> _Shape:
    if factor == 0:
        return _constant(0.0)
    curvature = (a.is_convex, a.is_concave)[:: 1 if factor > 0 else -1]
    trend = a.trend if factor > 0 else -a.trend
    return _Shape(trend, a.at_zero * factor, a.at_infinity * factor, *curvature)


def _multiply(a: _Shape, b: _Shape) -> _Shape:
    if not a.trend or not b.trend:
        return _scale(a, b.at_zero) if a.trend else _scale(b, a.at_zero)
    if a.low < 0 < a.high or b.low < 0 < b.high:
        raise _UnprovenError("a factor can change its sign")
    sign_a, sign_b = (1 if shape.low >= 0 else -1 for shape in (a, b))
    product = _combine(
        _scale(a, sign_a), _scale(b, sign_b), lambda x, y: x * y if x and y else 0.0, False, False
    )
    return _scale(product, sign_a * sign_b)


def _raised(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except OverflowError:
        return math.inf if base > 0 else -math.inf
    except ValueError:
        raise _UnprovenError(
            "it divides by zero" if base == 0 else "it has no real value"
        ) from None


def _power(a: _Shape, b: _Shape) -> _Shape:
    if b.trend:
        if a.low <= 0:
            raise _UnprovenError("the base of a varying exponent must stay above zero")
        ends = math.log(a.at_zero), math.log(a.at_infinity)
        return _exp(_multiply(b, _Shape(a.trend, *ends, not a.trend, a.is_concave)))
    exponent = b.at_zero
    if not a.trend or not exponent:
        return _constant(_raised(a.at_zero, exponent))
    if exponent == 1:
        return a
    if a.high <= 0 and exponent.is_integer() and a.low < 0:
        return _scale(_power(_scale(a, -1), b), -1 if exponent % 2 else 1)
    if a.low < 0 and not (exponent > 0 and exponent % 2 == 1):
        raise _UnprovenError("the base can be negative")
    is_convex = a.low >= 0 and (a.is_convex if exponent > 1 else exponent < 0 and a.is_concave)
    at_infinity = (
        math.inf if exponent < 0 and not a.at_infinity else _raised(a.at_infinity, exponent)
    )
    trend = a.trend if exponent > 0 else -a.trend
    return _Shape(
        trend,
        _raised(a.at_zero, exponent),
        at_infinity,
        is_convex,
        0 < exponent < 1 and a.is_concave,
    )


def _divide(a: _Shape, b: _Shape) -> _Shape:
    if b.trend and b.low <= 0 <= b.high:
        raise _UnprovenError("the divisor can come to zero")
    return _multiply(a, _power(b, _constant(-1.0)))


def _exp(a: _Shape) -> _Shape:
    return _Shape(
        a.trend,
        _raised(math.e, a.at_zero),
        _raised(math.e, a.at_infinity),
        a.is_convex,
        not a.trend,
    )


_UNARY: dict[str, Callable[[_Shape], _Shape]] = {
    "sqrt": lambda a: _power(a, _constant(0.5)),
    "exp": _exp,
}
_BINARY: dict[str, Callable[[_Shape, _Shape], _Shape]] = {
    "+": _add,
    "-": lambda a, b: _add(a, _scale(b, -1)),
    "*": _multiply,
    "/": _divide,
    "^": _power,
    "max": lambda a, b: _combine(a, b, max, True, not (a.trend or b.trend)),
    "min": lambda a, b: _combine(a, b, min, not (a.trend or b.trend), True),
}


def check_monotone(program: Sequence[Step]) -> Literal["any", "convex", "linear"]:
    """Raise unless the score is monotone. Return what is shown of its curvature."""
    stack: list[_Shape] = []
    for operation, position, operand in program:
        try:
            if operation in _BINARY:
                right = stack.pop()
                shape = _BINARY[operation](stack.pop(), right)
            elif operation in _UNARY:
                shape = _UNARY[operation](stack.pop())
            else:
                shape = (
                    _Shape(1, 0.0, math.inf, True, True)
                    if operation == "cost"
                    else _constant(float(operand))
                )
        except _UnprovenError as cause:
            raise error_at(position, f"it cannot be shown to be monotone: {cause}") from None
        if not math.isfinite(shape.at_zero) or math.isnan(shape.at_infinity):
            raise error_at(position, "it overflows even where every cost is zero")
        stack.append(shape)
    if stack[0].trend < 0:
        raise error_at(program[-1].position, "it is not monotone: it falls as a cost rises")
    return ("linear" if stack[0].is_concave else "convex") if stack[0].is_convex else "any"
