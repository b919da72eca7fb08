"""A straight-line program over real numbers, in which equal subexpressions are computed once."""

from collections.abc import Iterable, Sequence
from functools import cmp_to_key, reduce

import sympy as sp
from sympy.polys.rings import PolyElement

#: The real and the imaginary part.
Complex = tuple[sp.Expr, sp.Expr]

# Longer sums are split, since Cython recurses once per term.
_TERMS_PER_STATEMENT = 12
_in_order = cmp_to_key(sp.Basic.compare)


def element(array: str, index: sp.Expr | int) -> sp.Expr:
    """One at a fixed place is a plain symbol, which sympy handles several times faster."""
    if isinstance(index, int | sp.Integer):
        return sp.Symbol(f"{array}[{index}]")
    return sp.IndexedBase(array)[index]


def is_negative(expression: sp.Expr) -> bool:
    """Hold for exactly one of x and -x: that with more minus signs, or else with the first."""
    terms = [term.as_coeff_Mul() for term in sp.Add.make_args(expression)]
    balance = sum(1 if number.p > 0 else -1 for number, _ in terms)
    if balance:
        return balance < 0
    first, _ = min(terms, key=lambda term: _in_order(term[1]))
    return first.p < 0


class Program:
    def __init__(self) -> None:
        self._names: dict[sp.Expr, sp.Symbol] = {}

    def let(self, expression: sp.Expr) -> sp.Expr:
        """Name an expression. One that differs from an earlier one by a sign is not redone."""
        expression = sp.sympify(expression)
        if expression.is_Atom or isinstance(expression, sp.Indexed):
            return expression
        if is_negative(expression):
            return -self.let(-expression)
        if expression not in self._names:
            self._names[expression] = sp.Symbol(f"x{len(self._names)}")
        return self._names[expression]

    def let_complex(self, value: Complex) -> Complex:
        return self.let(value[0]), self.let(value[1])

    def multiply(self, factors: Iterable[sp.Expr]) -> sp.Expr:
        """Multiply from the left, so that products with a common start share it."""
        return reduce(lambda a, b: self.let(a * b), factors)

    def add(self, terms: Iterable[sp.Expr]) -> sp.Expr:
        terms = list(terms)
        total = sp.S.Zero
        for start in range(0, len(terms), _TERMS_PER_STATEMENT):
            total = self.let(sp.Add(total, *terms[start : start + _TERMS_PER_STATEMENT]))
        return total

    def polynomial(self, polynomial: PolyElement, variables: Sequence[sp.Expr]) -> sp.Expr:
        """Evaluate a quartic form as a quadratic form in the products of two variables."""
        groups: dict[sp.Expr, list[sp.Expr]] = {}
        for powers, coefficient in polynomial.terms():
            a, b, c, d = (x for x, n in zip(variables, powers, strict=True) for _ in range(n))
            term = polynomial.ring.domain.to_sympy(coefficient) * self.let(c * d)
            groups.setdefault(self.let(a * b), []).append(term)
        return self.add(outer * self.add(inner) for outer, inner in groups.items())

    def statements(self, results: Iterable[sp.Expr]) -> list[tuple[sp.Symbol, sp.Expr]]:
        """Return, in order, the assignments that the results depend on."""
        needed = set().union(*(result.free_symbols for result in results))
        kept = []
        for expression, name in reversed(self._names.items()):
            if name in needed:
                needed |= expression.free_symbols
                kept.append((name, expression))
        return kept[::-1]


def _product(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Before it multiplies by zero, sympy would try at length to prove the other factor finite."""
    return sp.S.Zero if a == 0 or b == 0 else a * b


def times(a: Complex, b: Complex) -> Complex:
    (a_real, a_imaginary), (b_real, b_imaginary) = a, b
    real = _product(a_real, b_real) - _product(a_imaginary, b_imaginary)
    return real, _product(a_real, b_imaginary) + _product(a_imaginary, b_real)


def combine(terms: Iterable[tuple[sp.Expr, Complex]]) -> Complex:
    """Return the sum of complex values with real coefficients."""
    parts = [(_product(x, real), _product(x, imaginary)) for x, (real, imaginary) in terms]
    return sp.Add(*(real for real, _ in parts)), sp.Add(*(imaginary for _, imaginary in parts))
