"""Find the partial sums that several linear forms share."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain, combinations, product

import sympy as sp

from codegen.emit.program import Complex, Program, combine

#: The coefficient of each variable, by the variable's number.
Form = dict[int, Fraction]
#: (a, b, r) defines the next variable as x_a + r x_b: one fused multiply-add.
Step = tuple[int, int, Fraction]


def _possible_steps(form: Form) -> list[tuple[int, int, int, int]]:
    """Return a, b and the two whole numbers of r, which are much quicker to count than r."""
    pairs = combinations(sorted(form), 2)
    return [(a, b, *(form[b] / form[a]).as_integer_ratio()) for a, b in pairs]


def _share_sums(forms: Sequence[Form], variables: int) -> tuple[list[Step], list[Form]]:
    """Reduce every form to one variable at most, always taking the most widely shared step."""
    forms = [dict(form) for form in forms]
    possible = [_possible_steps(form) for form in forms]
    steps: list[Step] = []
    while uses := Counter(chain.from_iterable(possible)):
        most = max(uses.values())
        best = [step for step, count in uses.items() if count == most]
        # A plain sum or difference is preferred.
        a, b, above, below = next((s for s in best if abs(s[2]) == s[3] == 1), best[0])
        for n, form in enumerate(forms):
            if (a, b, above, below) in possible[n]:
                form[variables + len(steps)] = form.pop(a)
                del form[b]
                possible[n] = _possible_steps(form)
        steps.append((a, b, Fraction(above, below)))
    return steps, forms


def evaluate_forms(
    program: Program, forms: Sequence[Form], values: Sequence[Complex]
) -> list[tuple[Fraction, Complex]]:
    """Return each form of the values as a number times one value, with shared partial sums."""
    steps, forms = _share_sums(forms, len(values))
    values = list(values)
    for a, b, ratio in steps:
        terms = [(1, values[a]), (sp.Rational(ratio), values[b])]
        values.append(program.let_complex(combine(terms)))
    zero = Fraction(0), (sp.S.Zero, sp.S.Zero)
    return [next(((x, values[n]) for n, x in form.items()), zero) for form in forms]


class SumOfSquares:
    """Adds up weighted |values|^2, with one multiplication for each different weight."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._sums: dict[sp.Rational, sp.Expr] = {}

    def add(
        self, weights: Sequence[sp.Rational], forms: Sequence[Form], values: Sequence[Complex]
    ) -> None:
        merged: dict[Complex, sp.Rational] = {}
        found = evaluate_forms(self._program, forms, values)
        for weight, (x, value) in zip(weights, found, strict=True):
            if x:
                merged[value] = merged.get(value, 0) + weight * sp.Rational(x) ** 2
        # The real parts are finished first, which halves what is in the registers at once.
        for part, (value, weight) in product(range(2), merged.items()):
            self._sums[weight] = self._program.let(self._sums.get(weight, 0) + value[part] ** 2)

    def total(self, factor: sp.Rational) -> sp.Expr:
        return self._program.add(factor * weight * x for weight, x in self._sums.items())
