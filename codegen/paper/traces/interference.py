"""The 903 squares and interference terms: one of each class derived, the rest relabelled."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement, permutations

import sympy as sp
from sympy.polys.rings import PolyElement

from codegen.paper.diagrams import INCOMING, OUTGOING, Diagram, three_quark_diagrams
from codegen.paper.invariants import GENERATORS, LEGS, pair_invariant
from codegen.paper.tables import Term
from codegen.paper.traces.colour import colour_sum
from codegen.paper.traces.dirac import spin_sum

#: Each way to rename the incoming legs among themselves, and the outgoing ones likewise.
RELABELLINGS = tuple(
    dict(enumerate(incoming + outgoing, start=1))
    for incoming in permutations(INCOMING)
    for outgoing in permutations(OUTGOING)
)
_INCOMING_STATES = 6**3


@cache
def derive(left: Diagram, right: Diagram) -> PolyElement:
    """Return the averaged M_left conj(M_right), without the propagators of the two diagrams."""
    # The conversion fails for a colour sum that is not real.
    colour = sp.QQ.convert(colour_sum(left.colour, right.colour) / _INCOMING_STATES)
    return spin_sum(left.numerator, right.numerator) * colour


def relabelled_invariants(relabelling: dict[int, int]) -> list[PolyElement]:
    return [pair_invariant(relabelling[a], relabelling[b]) for a, b in LEGS.values()]


@dataclass(frozen=True)
class Classes:
    #: The pair of diagrams, by number, that stands for each class.
    representatives: list[tuple[int, int]]
    #: For each pair with first <= second: its class, and the relabelling that leads to it.
    members: dict[tuple[int, int], tuple[int, int]]

    def polynomial(self, number: int) -> PolyElement:
        return derive(*(three_quark_diagrams()[n] for n in self.representatives[number]))


@cache
def classes() -> Classes:
    diagrams = three_quark_diagrams()
    numbers = {(d.outgoing, d.ordering): n for n, d in enumerate(diagrams)}

    def image(diagram: Diagram, new: dict[int, int]) -> int:
        lines = sorted((new[i], new[o]) for i, o in enumerate(diagram.outgoing, start=1))
        return numbers[tuple(o for _, o in lines), tuple(new[i] for i in diagram.ordering)]

    found = Classes([], {})
    for pair in combinations_with_replacement(range(len(diagrams)), 2):
        if pair not in found.members:
            for number, relabelling in enumerate(RELABELLINGS):
                a, b = sorted(image(diagrams[n], relabelling) for n in pair)
                found.members.setdefault((a, b), (len(found.representatives), number))
            found.representatives.append(pair)
    return found


def interference(left: Diagram, right: Diagram) -> PolyElement:
    """Return what `derive` would, from the representative of the pair's class."""
    a, b = sorted(map(three_quark_diagrams().index, (left, right)))
    number, relabelling = classes().members[a, b]
    images = relabelled_invariants(RELABELLINGS[relabelling])
    return classes().polynomial(number).compose(list(zip(GENERATORS, images, strict=True)))


def corrected_columns(terms: Sequence[Term]) -> list[PolyElement]:
    """Return the polynomials that Table 1 should hold, given its prefactors."""
    return [interference(term.left, term.right) / sp.QQ.convert(term.factor) for term in terms]
