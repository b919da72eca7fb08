"""Exact colour algebra: Fierz to colour permutations, then a basis in which the sum is diagonal."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import permutations, product

import sympy as sp
from sympy.combinatorics import Permutation

from codegen.diagrams import Colour, StructureConstant

COLOURS = 3

#: For each incoming quark, counted from 0, the outgoing quark that takes its colour.
Flow = tuple[int, ...]


def _generators(start: object, end: object, indices: Sequence[sp.Symbol]) -> list[tuple]:
    """Return (adjoint index, row, column) for each matrix of a product from `start` to `end`."""
    joints = [start, *(object() for _ in indices[1:]), end]
    return list(zip(indices, joints[:-1], joints[1:], strict=True))


@cache
def flows(colour: sp.Expr) -> dict[Flow, sp.Rational]:
    """Expand a colour factor in products of Kronecker deltas."""
    factor, tensors = colour.as_independent(Colour, StructureConstant)
    lines = [tensor.args for tensor in tensors.args if tensor.func == Colour]
    count = len(lines)
    matrices = [g for o, i, *indices in lines for g in _generators(int(o), int(i), indices)]
    variants = [(factor, matrices)]
    for constant in tensors.atoms(StructureConstant):
        # f^abc = -2i (Tr abc - Tr cba).
        variants = [
            (
                -2 * sp.I * sign * factor,
                matrices + _generators("loop", "loop", constant.args[::sign]),
            )
            for sign in (1, -1)
        ]

    result: Counter[Flow] = Counter()
    for weight, generators in variants:
        generators = sorted(generators, key=lambda generator: generator[0].name)
        gluons = list(zip(generators[::2], generators[1::2], strict=True))
        # T^a_ij T^a_kl = (d_il d_kj - d_ij d_kl / N) / 2.
        for swaps in product((True, False), repeat=len(gluons)):
            links: dict[object, object] = {}
            value = weight
            for swap, ((_, i, j), (_, k, m)) in zip(swaps, gluons, strict=True):
                links |= {m: i, j: k} if swap else {j: i, m: k}
                value *= sp.Rational(1, 2) if swap else sp.Rational(-1, 2 * COLOURS)
            flow = tuple(_follow(links, leg) - count - 1 for leg in range(1, count + 1))
            while links:
                _follow(links, next(iter(links)))
                value *= COLOURS
            result[flow] += value
    return {flow: value for flow, value in result.items() if value}


def _follow(links: dict, index: object) -> int:
    """Remove the chain of deltas that starts at `index`, and return where it ends."""
    while index in links:
        index = links.pop(index)
    return index  # type: ignore[return-value]  # Open chains end on a leg.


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
