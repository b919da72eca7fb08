"""Enumerate the trees of a process: the ways to split its legs, then the vertices that fit.

A tree is seen from its centre, which is a vertex whose branches each hold under half of the legs,
or a line with half of them on each side. Branches with the same legs are shared between trees.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, permutations

from sympy.combinatorics import Permutation
from sympy.utilities.iterables import multiset_partitions

from codegen.rules import VERTICES, Field, Vertex

#: The numbers of some legs, in rising order.
Legs = tuple[int, ...]


@dataclass(frozen=True)
class Join:
    """A vertex, and the legs behind each of its slots. No legs: the slot towards the centre."""

    vertex: Vertex
    slots: tuple[Legs, ...]


@dataclass(frozen=True)
class Routing:
    """A process, with one way to join its kets and bras by quark lines.

    Ket n is leg 2n, bra n is leg 2n + 1, and the gluons follow.
    """

    size: int
    #: The bra of each ket.
    bras: tuple[int, ...]

    @property
    def legs(self) -> Legs:
        return tuple(range(self.size))

    @property
    def sign(self) -> int:
        return Permutation(self.bras).signature()

    @property
    def lines(self) -> list[tuple[int, int]]:
        return [(2 * ket, 2 * bra + 1) for ket, bra in enumerate(self.bras)]

    def open_ends(self, legs: Legs) -> list[int]:
        """Return the quark legs whose line ends outside `legs`."""
        return [
            leg
            for line in self.lines
            for leg, other in (line, line[::-1])
            if leg in legs and other not in legs
        ]

    def field(self, legs: Legs) -> Field | None:
        """Return what a branch with these legs carries, or None if one line cannot."""
        ends = self.open_ends(legs)
        if len(ends) > 1:
            return None
        return (Field.KET, Field.BRA)[ends[0] % 2] if ends else Field.GLUON

    def joins(self, legs: Legs) -> Iterator[Join]:
        """Yield the last vertices of a branch or, given all legs, the central vertices."""
        own = self.field(legs)
        assert own is not None
        towards = [] if legs == self.legs else [((), Field(-own.value))]
        for vertex in VERTICES:
            for parts in multiset_partitions(list(legs), len(vertex.fields) - len(towards)):
                ends = [(tuple(part), self.field(tuple(part))) for part in parts] + towards
                if all(2 * len(part) < self.size for part in parts):
                    for order in permutations(ends):
                        if tuple(field for _, field in order) == vertex.fields:
                            yield Join(vertex, tuple(part for part, _ in order))
                            break

    def cuts(self) -> Iterator[tuple[Legs, Legs]]:
        """Yield the two sides of each central line."""
        for left in combinations(self.legs, self.size // 2):
            if self.size % 2 == 0 and 0 in left and self.field(left):
                yield left, tuple(leg for leg in self.legs if leg not in left)

    def count(self, legs: Legs) -> int:
        """Count the Feynman diagrams of a branch, or of the whole process."""
        if len(legs) < 2:
            return 1
        shapes = [join.slots for join in self.joins(legs)]
        if legs == self.legs:
            shapes += self.cuts()
        return sum(math.prod(map(self.count, parts)) for parts in shapes)


def routings(kernel: str) -> list[Routing]:
    """Return those that keep the flavours. "aabg" has two like quark lines, another, a gluon."""
    flavours = kernel.rstrip("g")
    return [
        Routing(len(flavours) + len(kernel), bras)
        for bras in permutations(range(len(flavours)))
        if "".join(flavours[bra] for bra in bras) == flavours
    ]


def kernel_names() -> list[str]:
    """Return the kernels that crossing leaves for four, five and six legs."""
    return [
        flavours + "g" * (size - 2 * len(flavours))
        for size in (4, 5, 6)
        for flavours in ("", "a", "aa", "ab", "aaa", "aab", "abc")
        if 2 * len(flavours) <= size
    ]
