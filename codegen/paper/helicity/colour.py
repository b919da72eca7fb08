"""The colour permutations of quarks, and a basis in which their sum is diagonal."""

from functools import cache
from itertools import permutations, product

import sympy as sp
from sympy.combinatorics import Permutation

from codegen.colour import expand
from codegen.rules import COLOURS

#: For each incoming quark, counted from 0, the outgoing quark that takes its colour.
Flow = tuple[int, ...]


@cache
def flows(colour: sp.Expr) -> dict[Flow, sp.Rational]:
    """Expand a diagram's colour factor in products of Kronecker deltas."""
    found = {}
    for links, value in expand(colour).items():
        outgoing = {sp.Integer(column): sp.Integer(row) for row, column in links}
        flow = tuple(int(outgoing[leg]) - len(links) - 1 for leg in sorted(outgoing))
        found[flow] = sp.Rational(value)
    return found


def _young_vectors(count: int, single: int) -> list[list[int]]:
    """Return an orthogonal basis of the vectors with zero sum, adapted to one odd quark out."""
    if count == 2:
        return []
    first, second = (i for i in range(3) if i != single)
    return [
        [(i == first) - (i == second) for i in range(3)],
        [1 - 3 * (i == single) for i in range(3)],
    ]


@cache
def diagonal_basis(
    count: int, single_in: int, single_out: int
) -> list[tuple[sp.Rational, dict[Flow, int]]]:
    """Return weights w and rows r such that the colour sum is sum w |sum_flow r[flow] A_flow|^2.

    The rows are the matrix elements of the irreducible representations of the permutations. They
    are even or odd under exchange of the quarks other than `single_in` and `single_out`, which
    keeps them sparse.
    """
    all_flows = list(permutations(range(count)))
    rows = [[1] * len(all_flows), [Permutation(flow).signature() for flow in all_flows]]
    for left, right in product(_young_vectors(count, single_in), _young_vectors(count, single_out)):
        rows.append([sum(left[i] * right[o] for i, o in enumerate(flow)) for flow in all_flows])
    gram = sp.Matrix(
        [
            [COLOURS ** (Permutation(a) * ~Permutation(b)).cycles for b in all_flows]
            for a in all_flows
        ]
    )
    inverse = sp.Matrix(rows).inv()
    weights = inverse.T * gram * inverse
    if not weights.is_diagonal():
        raise ArithmeticError("the colour basis does not diagonalise the colour sum")
    return [(weights[n, n], dict(zip(all_flows, row, strict=True))) for n, row in enumerate(rows)]
