"""The paper's diagrams of two and three quarks, as sympy expressions of the Feynman rules.

Legs count from 1, incoming first.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import permutations

import sympy as sp
from sympy.combinatorics import Permutation

from codegen import rules
from codegen.rules import GLUON_PROPAGATOR, QUARK_PROPAGATOR, Colour, Dot, StructureConstant

INCOMING = (1, 2, 3)
OUTGOING = (4, 5, 6)
MOMENTA = dict(enumerate(sp.symbols("p1:7"), start=1))
MU, NU, RHO = LORENTZ_INDICES = sp.symbols("mu nu rho")
A, B, C = sp.symbols("a b c")

#: The paper's suffix for each way of joining p1, p2 and p3 to the outgoing quarks.
JOININGS = {
    "": (4, 5, 6), "45": (5, 4, 6), "56": (4, 6, 5), "64": (6, 5, 4),
    "4(56)": (6, 4, 5), "(45)6": (5, 6, 4),
}  # fmt: skip

#: Line(o, i, x, y, ...) is ubar(p_o) x y ... u(p_i). A Lorentz index stands for its gamma matrix
#: and a momentum for its slash.
Line = sp.Function("Line")
#: The scalar part of a propagator with the given momentum: 1/q^2 before it is regulated.
Gluon = sp.Function("Gluon")
Quark = sp.Function("Quark")

((_QUARK_COLOUR, _),) = rules.QUARK_GLUON.structures
((_STAR_COLOUR, _STAR_LORENTZ),) = rules.THREE_GLUONS.structures
QUARK_GLUON_VERTEX = _QUARK_COLOUR.as_independent(Colour)[0]

#: The momenta that multiply g^{mu nu}, g^{nu rho} and g^{rho mu}, from the three that flow in.
Vertex = Callable[[sp.Expr, sp.Expr, sp.Expr], tuple[sp.Expr, sp.Expr, sp.Expr]]


def three_gluon_vertex(q1: sp.Expr, q2: sp.Expr, q3: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    vertex = _STAR_LORENTZ.subs(zip(rules.FLOWING_IN, (q1, q2, q3), strict=False))
    momenta = {d.args[0]: d.args[1] for d in vertex.atoms(Dot) if d.args[1] not in rules.WAVES}
    return momenta[rules.W3], momenta[rules.W1], momenta[rules.W2]


@dataclass(frozen=True)
class Diagram:
    """One diagram. Its amplitude M is colour * numerator * propagators."""

    name: str
    #: The outgoing leg of each incoming quark.
    outgoing: tuple[int, ...]
    #: For a ladder (i, j, k): line j absorbs a gluon from line i, then one from line k.
    ordering: tuple[int, ...]
    #: Holds the factors of i and the sign for exchanged fermions too.
    colour: sp.Expr
    numerator: sp.Expr
    propagators: sp.Expr

    @property
    def is_star(self) -> bool:
        return self.colour.has(StructureConstant)

    def allowed(self, flavours: str) -> bool:
        """Say whether each line keeps its flavour, with one letter per incoming quark."""
        count = len(flavours)
        return all(flavours[i] == flavours[o - count - 1] for i, o in enumerate(self.outgoing))


def components(momentum: sp.Expr) -> dict[int, int]:
    """Return the non-zero coefficient of each leg in a sum of momenta."""
    terms = momentum.as_coefficients_dict()
    return {leg: int(terms[p]) for leg, p in MOMENTA.items() if p in terms}


def _factor(outgoing: tuple[int, ...], vertices: int, gluons: int) -> sp.Expr:
    fermion_sign = Permutation([o - min(outgoing) for o in outgoing]).signature()
    return fermion_sign * QUARK_GLUON_VERTEX**vertices * GLUON_PROPAGATOR**gluons / sp.I


def _exchange(outgoing: tuple[int, ...]) -> Diagram:
    first, second = outgoing
    return Diagram(
        "t" if first < second else "u",
        outgoing,
        (),
        _factor(outgoing, 2, 1) * Colour(first, 1, A) * Colour(second, 2, A),
        Line(first, 1, MU) * Line(second, 2, MU),
        Gluon(MOMENTA[1] - MOMENTA[first]),
    )


def _ladder(suffix: str, ordering: tuple[int, ...]) -> Diagram:
    outgoing = JOININGS[suffix]
    i, j, k = ordering
    oi, oj, ok = (outgoing[leg - 1] for leg in ordering)
    first, second = MOMENTA[i] - MOMENTA[oi], MOMENTA[k] - MOMENTA[ok]
    inner = MOMENTA[j] + first
    colour = Colour(oi, i, A) * Colour(oj, j, B, A) * Colour(ok, k, B)
    return Diagram(
        f"A-{suffix}[{i}{j}{k}]",
        outgoing,
        ordering,
        _factor(outgoing, 4, 2) * QUARK_PROPAGATOR * colour,
        Line(oi, i, MU) * Line(oj, j, NU, inner, MU) * Line(ok, k, NU),
        Gluon(first) * Quark(inner) * Gluon(second),
    )


def star(suffix: str, vertex: Vertex = three_gluon_vertex) -> Diagram:
    """Return the three-gluon diagram of one joining, with the vertex contracted into the lines."""
    outgoing = JOININGS[suffix]
    lines = list(zip(outgoing, INCOMING, strict=True))
    lost = [MOMENTA[i] - MOMENTA[o] for o, i in lines]
    with_third, with_first, with_second = vertex(*lost)
    colour = _STAR_COLOUR.subs(zip(rules.COLOUR_INDICES, (A, B, C), strict=False))

    def product(head: sp.Function, *slots: sp.Expr) -> sp.Expr:
        return sp.prod(head(*line, slot) for line, slot in zip(lines, slots, strict=True))

    return Diagram(
        f"A*{suffix}",
        outgoing,
        (),
        _factor(outgoing, 3, 3) * colour * product(Colour, A, B, C),
        product(Line, MU, MU, with_third)
        + product(Line, with_first, NU, NU)
        + product(Line, RHO, with_second, RHO),
        sp.prod(Gluon(q) for q in lost),
    )


@cache
def two_quark_diagrams() -> tuple[Diagram, ...]:
    return _exchange((3, 4)), _exchange((4, 3))


@cache
def three_quark_diagrams() -> tuple[Diagram, ...]:
    """Return the 36 ladders and then the 6 stars."""
    ladders = [_ladder(suffix, order) for suffix in JOININGS for order in permutations(INCOMING)]
    return (*ladders, *map(star, JOININGS))


def by_name(name: str) -> Diagram:
    return next(diagram for diagram in three_quark_diagrams() if diagram.name == name)
