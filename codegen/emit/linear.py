"""Find the partial sums that several linear forms share."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

#: The coefficient of each variable, by the variable's number.
Form = dict[int, Fraction]
#: (a, b, r) defines the next variable as x_a + r x_b: one fused multiply-add.
Step = tuple[int, int, Fraction]


def share_sums(forms: Sequence[Form], variables: int) -> tuple[list[Step], list[Form]]:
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
