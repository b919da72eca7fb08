"""Rewrite the Dirac structure of a diagram in spinor products, for given helicities.

Conventions: <ij>[ji] = 2 p_i.p_j, and [ij] = -conj(<ij>), since every energy is positive.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product

import sympy as sp

from codegen.paper.diagrams import LORENTZ_INDICES, Line, components

Angle = sp.Function("Angle")
Square = sp.Function("Square")

#: (index, a, b) is <a|gamma^index|b].
_Current = tuple[sp.Symbol, int, int]


def _bracket(kind: sp.Function, a: int, b: int) -> sp.Expr:
    if a == b:
        return sp.S.Zero
    return kind(a, b) if a < b else -kind(b, a)


def _currents(line: sp.Expr, positive: bool) -> Iterator[tuple[sp.Expr, list[_Current]]]:
    """Expand one fermion line into products of currents, with pslash = |p]<p| + |p>[p|."""
    left, right, *slots = line.args
    if not positive:
        left, right, slots = right, left, slots[::-1]
    if len(slots) == 3:
        for leg, weight in components(slots[1]).items():
            yield sp.Integer(weight), [(slots[0], left, leg), (slots[2], leg, right)]
    elif slots[0] in LORENTZ_INDICES:
        yield sp.S.One, [(slots[0], left, right)]
    else:
        for leg, weight in components(slots[0]).items():
            yield weight * _bracket(Angle, left, leg) * _bracket(Square, leg, right), []


@cache
def _term(lines: tuple[tuple[sp.Expr, bool], ...]) -> sp.Expr:
    total = sp.S.Zero
    for choice in product(*(_currents(line, positive) for line, positive in lines)):
        value = sp.prod(factor for factor, _ in choice)
        currents = sorted((c for _, found in choice for c in found), key=lambda c: c[0].name)
        for (_, a, b), (_, c, d) in zip(currents[::2], currents[1::2], strict=True):
            # Fierz: <a|gamma^mu|b] <c|gamma_mu|d] = 2 <ac> [db].
            value *= 2 * _bracket(Angle, a, c) * _bracket(Square, d, b)
        total += value
    return sp.factor_terms(total)


def spinor_form(numerator: sp.Expr, positive: Mapping[int, bool]) -> sp.Expr:
    """Return a factored numerator, given whether each leg has positive helicity."""
    total = sp.S.Zero
    for term in sp.Add.make_args(numerator):
        coefficient, rest = term.as_coeff_Mul()
        lines = [factor for factor in rest.args if factor.func == Line]
        total += coefficient * _term(tuple((line, positive[line.args[1]]) for line in lines))
    return total
