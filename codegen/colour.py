"""Exact colour algebra: any product of T and f as a sum of products of Kronecker deltas."""

from collections import Counter
from collections.abc import Hashable, Iterable
from fractions import Fraction
from functools import cache
from itertools import product, starmap

import sympy as sp

from codegen.rules import COLOURS, Colour, StructureConstant

#: A product of deltas, each from a row index to a column index. A free gluon a has the row
#: (a, "row") and the column (a, "column"), of the matrix T^a with which it has been contracted.
Flow = frozenset[tuple[Hashable, Hashable]]
Tensor = dict[Flow, Fraction]

_Links = list[tuple[Hashable, Hashable]]
_Sum = list[tuple[Fraction, _Links]]


def _times(tensor: Tensor, factor: _Sum) -> Tensor:
    """Multiply, and sum over every index that is then both a row and a column."""
    result: Tensor = {}
    for flow, old in tensor.items():
        for weight, new in factor:
            links, value = dict(flow), old * weight
            for row, column in new:
                column = links.pop(column, column)
                if column == row:
                    value *= COLOURS
                else:
                    links[next((r for r, c in links.items() if c == row), row)] = column
            key = frozenset(links.items())
            result[key] = result.get(key, 0) + value
    return {flow: value for flow, value in result.items() if value}


def _generator(row: Hashable, column: Hashable, index: sp.Symbol, met: bool) -> _Sum:
    """The second T^a completes T^a_ij T^a_kl = (d_il d_kj - d_ij d_kl / N) / 2."""
    first, second = (index, 0), (index, 1)
    if not met:
        return [(Fraction(1), [(row, first), (second, column)])]
    return [
        (Fraction(1, 2), [(first, column), (row, second)]),
        (Fraction(-1, 2 * COLOURS), [(first, second), (row, column)]),
    ]


def add(terms: Iterable[tuple[Fraction, Tensor]]) -> Tensor:
    total: Tensor = {}
    for weight, tensor in terms:
        for flow, value in tensor.items():
            total[flow] = total.get(flow, 0) + weight * value
    return {flow: value for flow, value in total.items() if value}


@cache
def expand(colour: sp.Expr) -> Tensor:
    """Expand a colour factor that is real with f = -2i (Tr abc - Tr cba)."""
    number, factors = colour.as_independent(Colour, StructureConstant, as_Add=False)
    uses: Counter[sp.Symbol] = Counter()

    def string(tensor: Tensor, start: Hashable, end: Hashable, indices: tuple) -> Tensor:
        joints = [start, *range(-1, -len(indices), -1), end]
        for index, row, column in zip(indices, joints, joints[1:], strict=False):
            tensor = _times(tensor, _generator(row, column, index, index in uses))
        return tensor

    tensor: Tensor = {frozenset(): Fraction(1)}
    for factor in sp.Mul.make_args(factors):
        if factor.func == Colour:
            indices = factor.args[2:]
            tensor = string(tensor, factor.args[0], factor.args[1], indices)
        else:
            indices, number = factor.args, -2 * sp.I * number
            tensor = add(
                (Fraction(sign), string(tensor, "loop", "loop", indices[::sign]))
                for sign in (1, -1)
            )
        uses.update(indices)
    for index in [index for index, count in uses.items() if count == 1]:
        tensor = string(tensor, (index, "row"), (index, "column"), (index,))
    return add([(Fraction(number.p, number.q), tensor)])


@cache
def _overlap(left: Flow, right: Flow) -> int:
    forward, backward, value = dict(left), {column: row for row, column in right}, 1
    while forward:
        row, value = next(iter(forward)), value * COLOURS
        while row in forward:
            row = backward[forward.pop(row)]
    return value


def _by_value(tensor: Tensor) -> dict[Fraction, list[Flow]]:
    flows: dict[Fraction, list[Flow]] = {}
    for flow, value in tensor.items():
        flows.setdefault(value, []).append(flow)
    return flows


def inner(left: Tensor, right: Tensor, gluons: int) -> Fraction:
    """Return the sum of the product over all colours. Tr T^a T^b gives a half for each gluon."""
    total = Fraction(0)
    # Few values differ, so nearly all the arithmetic is on whole numbers.
    for (x, flows), (y, others) in product(_by_value(left).items(), _by_value(right).items()):
        total += x * y * sum(starmap(_overlap, product(flows, others)))
    return 2**gluons * total
