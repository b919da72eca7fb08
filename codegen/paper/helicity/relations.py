"""Find numerators that are sums of two others on shell, and so cost one complex addition.

The Schouten identity and momentum conservation leave four independent numerators for each set of
helicities. Relations are found by exact evaluation at random rational points. A false one would
have to hold by accident at every point, with coordinates drawn from 2^40 values.
"""

import random
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import prod

import sympy as sp

from codegen.paper.helicity.spinors import Angle, Square

#: The signs and numbers of earlier numerators that add up to this one. Empty: compute it directly.
Recipe = tuple[tuple[int, int], ...]

_POINTS = 3


@cache
def _point(legs: int, seed: int) -> dict[sp.Expr, Fraction]:
    """Return the spinor products of conserved momenta, with independent |p> and |p]."""
    generator = random.Random(seed)
    angle, square = (
        {leg: [Fraction(generator.getrandbits(40)) for _ in "01"] for leg in range(1, legs + 1)}
        for _ in range(2)
    )

    def cross(a: list[Fraction], b: list[Fraction]) -> Fraction:
        return a[0] * b[1] - a[1] * b[0]

    for solved, other in ((1, 2), (2, 1)):
        square[solved] = [
            sum(
                (1 if leg > legs // 2 else -1) * cross(angle[other], angle[leg]) * square[leg][n]
                for leg in range(3, legs + 1)
            )
            / cross(angle[other], angle[solved])
            for n in range(2)
        ]
    return {
        kind(a, b): cross(spinors[a], spinors[b])
        for kind, spinors in ((Angle, angle), (Square, square))
        for a, b in combinations(range(1, legs + 1), 2)
    }


def _value(expression: sp.Expr, point: dict[sp.Expr, Fraction]) -> Fraction:
    if expression.is_Integer:
        return Fraction(int(expression))
    if expression.is_Pow:
        return _value(expression.base, point) ** int(expression.exp)
    if expression.is_Add or expression.is_Mul:
        values = [_value(argument, point) for argument in expression.args]
        return Fraction(sum(values) if expression.is_Add else prod(values))
    return point[expression]


def recipes(numerators: Sequence[sp.Expr], legs: int) -> dict[int, Recipe]:
    """Return how to get each numerator, in an order in which that can be done."""
    values = [[_value(n, _point(legs, seed)) for seed in range(_POINTS)] for n in numerators]
    waiting = sorted(range(len(numerators)), key=lambda n: sp.count_ops(numerators[n]))
    reachable: dict[tuple[Fraction, ...], Recipe] = {}
    found: dict[int, Recipe] = {}
    distinct: list[int] = []
    while waiting:
        new = min(waiting, key=lambda n: len(reachable.get(tuple(values[n]), "far")))
        waiting.remove(new)
        found[new] = reachable.get(tuple(values[new]), ())
        if len(found[new]) == 1:
            continue
        for sign in (1, -1):
            reachable[tuple(sign * x for x in values[new])] = ((sign, new),)
            for old in distinct:
                for other in (1, -1):
                    pairs = zip(values[new], values[old], strict=True)
                    total = tuple(sign * x + other * y for x, y in pairs)
                    reachable.setdefault(total, ((sign, new), (other, old)))
        distinct.append(new)
    return found
