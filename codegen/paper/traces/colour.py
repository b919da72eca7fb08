"""Sum a product of two colour factors with explicit, exact Gell-Mann matrices."""

from collections import Counter
from functools import cache
from itertools import combinations, product

import sympy as sp

from codegen.rules import Colour, StructureConstant


@cache
def _generators() -> tuple[sp.ImmutableMatrix, ...]:
    matrices = [sp.diag(1, -1, 0), sp.diag(1, 1, -2) / sp.sqrt(3)]
    for (row, column), entry in product(combinations(range(3), 2), (sp.S.One, -sp.I)):
        matrix = sp.zeros(3)
        matrix[row, column], matrix[column, row] = entry, sp.conjugate(entry)
        matrices.append(matrix)
    return tuple(sp.ImmutableMatrix(matrix / 2) for matrix in matrices)


@cache
def _matrix(indices: tuple[int, ...]) -> sp.ImmutableMatrix:
    last = _generators()[indices[-1]]
    return _matrix(indices[:-1]) * last if len(indices) > 1 else last


@cache
def _structure_constant(a: int, b: int, c: int) -> sp.Expr:
    """Return -2i Tr([T^a, T^b] T^c)."""
    last = dict(_entries((c,)))
    forward, backward = (
        sum(x * last[j, i] for (i, j), x in _entries(pair) if (j, i) in last)
        for pair in ((a, b), (b, a))
    )
    return sp.expand(-2 * sp.I * (forward - backward))


@cache
def _entries(indices: tuple[int, ...]) -> tuple[tuple[tuple[int, int], sp.Expr], ...]:
    return tuple(_matrix(indices).todok().items())


@cache
def _tensor(colour: sp.Expr) -> dict[tuple[int, ...], sp.Expr]:
    """Return the non-zero elements of a colour factor, by the colours of the legs."""
    factor, tensors = colour.as_independent(Colour, StructureConstant)
    lines = [tensor.args for tensor in tensors.args if tensor.func == Colour]
    adjoint = sorted(colour.free_symbols, key=str)
    constants = tensors.atoms(StructureConstant)
    elements: Counter[tuple[int, ...]] = Counter()
    for values in product(range(8), repeat=len(adjoint)):
        chosen = dict(zip(adjoint, values, strict=True))
        weight = factor
        for constant in constants:
            weight *= _structure_constant(*(chosen[index] for index in constant.args))
        if weight == 0:
            continue
        for entries in product(*(_entries(tuple(chosen[a] for a in line[2:])) for line in lines)):
            legs: dict[int, int] = {}
            for line, (place, _) in zip(lines, entries, strict=True):
                legs |= zip(line[:2], place, strict=True)
            key = tuple(legs[leg] for leg in sorted(legs))
            elements[key] += weight * sp.prod(entry for _, entry in entries)
    return dict(elements)


def colour_sum(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    """Return the sum over all colours of left * conj(right)."""
    other = _tensor(right)
    return sp.expand(
        sum(value * sp.conjugate(other.get(key, 0)) for key, value in _tensor(left).items())
    )
