"""The paper's nine invariants, and scalar products of the six momenta in terms of them."""

from functools import cache

import sympy as sp
from sympy.polys.rings import PolyElement

from codegen.paper.diagrams import INCOMING, OUTGOING, components

#: The two legs of each invariant: s12 = (p1 + p2)^2, u12 = (p1 - p5)^2 and so on.
LEGS = {
    "s12": (1, 2), "s23": (2, 3), "s31": (1, 3),
    "u12": (1, 5), "u13": (1, 6), "u21": (2, 4), "u23": (2, 6), "u31": (3, 4), "u32": (3, 5),
}  # fmt: skip
RING, *GENERATORS = sp.ring(list(LEGS), sp.QQ)


def sign(a: int, b: int) -> int:
    """Return s such that the invariant of two legs is (p_a + s p_b)^2."""
    return 1 if (a in INCOMING) == (b in INCOMING) else -1


@cache
def pair_invariant(a: int, b: int) -> PolyElement:
    """Return (p_a + sign(a, b) p_b)^2 for massless, conserved momenta."""
    a, b = sorted((a, b))
    if a == b:
        return RING.zero
    for generator, legs in zip(GENERATORS, LEGS.values(), strict=True):
        if legs == (a, b):
            return generator
    if a in INCOMING:
        # The five invariants of one leg sum to zero.
        return -sum(pair_invariant(a, c) for c in INCOMING + OUTGOING if c != b)
    # p_a + p_b = p1 + p2 + p3 - p_c.
    (c,) = set(OUTGOING) - {a, b}
    return sum(GENERATORS[:3]) + sum(pair_invariant(i, c) for i in INCOMING)


@cache
def dot(left: sp.Expr, right: sp.Expr) -> PolyElement:
    """Return the Minkowski product of two linear combinations of p1 to p6."""
    total = RING.zero
    for a, x in components(left).items():
        for b, y in components(right).items():
            total += pair_invariant(a, b) * sp.QQ(x * y * sign(a, b), 2)
    return total
