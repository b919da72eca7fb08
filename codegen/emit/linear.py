"""Find the partial sums that several linear forms share."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, product

import sympy as sp

from codegen.emit.program import Complex, Program, combine

#: The coefficient of each variable, by the variable's number.
Form = dict[int, Fraction]
#: (a, b, r) defines the next variable as x_a + r x_b: one fused multiply-add.
Step = tuple[int, int, Fraction]


def _share_sums(forms: Sequence[Form], variables: int) -> tuple[list[Step], list[Form]]:
    """Reduce every form to one variable at most, always taking the most widely shared step."""
    forms = [dict(form) for form in forms]
    steps: list[Step] = []
    while True:
        uses = Counter(
            (a, b, form[b] / form[a]) for form in forms for a, b in combinations(sorted(form), 2)
        )
        if not uses:
            return steps, forms
        a, b, ratio = max(uses, key=lambda step: (uses[step], abs(step[2]) == 1))
        for form in forms:
            if a in form and form.get(b) == ratio * form[a]:
                form[variables + len(steps)] = form.pop(a)
                del form[b]
        steps.append((a, b, ratio))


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
