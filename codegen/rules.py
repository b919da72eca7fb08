"""The Feynman rules of massless QCD, from which every amplitude here follows.

Feynman gauge, g_s = 1, and the signs of Peskin and Schroeder. All momenta flow into a vertex.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import sympy as sp

COLOURS = 3

#: Chain(o, x, y, ..., i) is the bra o, then the gamma matrices of x, y, ..., then the ket i.
Chain = sp.Function("Chain")
#: The Minkowski product of two vectors.
Dot = sp.Function("Dot")
#: Colour(o, i, a, b, ...) is the element (o, i) of T^a T^b ...
Colour = sp.Function("Colour")
StructureConstant = sp.Function("f")

#: For each slot of a vertex: the spinor or vector that is attached, its momentum and its colour.
W1, W2, W3, W4 = WAVES = sp.symbols("w1:5")
K1, K2, K3, K4 = FLOWING_IN = sp.symbols("k1:5")
C1, C2, C3, C4 = COLOUR_INDICES = sp.symbols("c1:5")
SUMMED = sp.Symbol("e")


class Field(Enum):
    """A ket is an incoming quark or an outgoing antiquark, and a bra the reverse."""

    BRA = -1
    GLUON = 0
    KET = 1


@dataclass(frozen=True)
class Vertex:
    fields: tuple[Field, ...]
    #: The vertex is the sum over these of colour times Lorentz structure.
    structures: tuple[tuple[sp.Expr, sp.Expr], ...]


_f, _G = StructureConstant, Field.GLUON

QUARK_GLUON = Vertex((Field.BRA, Field.KET, _G), ((sp.I * Colour(C1, C2, C3), Chain(W1, W3, W2)),))
THREE_GLUONS = Vertex(
    (_G, _G, _G),
    (
        (
            _f(C1, C2, C3),
            Dot(W1, W2) * Dot(W3, K1 - K2)
            + Dot(W2, W3) * Dot(W1, K2 - K3)
            + Dot(W3, W1) * Dot(W2, K3 - K1),
        ),
    ),
)
FOUR_GLUONS = Vertex(
    (_G, _G, _G, _G),
    (
        (
            -sp.I * _f(C1, C2, SUMMED) * _f(C3, C4, SUMMED),
            Dot(W1, W3) * Dot(W2, W4) - Dot(W1, W4) * Dot(W2, W3),
        ),
        (
            -sp.I * _f(C1, C3, SUMMED) * _f(C2, C4, SUMMED),
            Dot(W1, W2) * Dot(W3, W4) - Dot(W1, W4) * Dot(W2, W3),
        ),
        (
            -sp.I * _f(C1, C4, SUMMED) * _f(C2, C3, SUMMED),
            Dot(W1, W2) * Dot(W3, W4) - Dot(W1, W3) * Dot(W2, W4),
        ),
    ),
)
VERTICES = (QUARK_GLUON, THREE_GLUONS, FOUR_GLUONS)

#: These multiply g^{mu nu} / q^2, and the slash of the momentum along the arrow over q^2.
GLUON_PROPAGATOR = -sp.I
QUARK_PROPAGATOR = sp.I

CUTOFF_FOURTH = sp.Symbol("cutoff_fourth")
#: The kernels' table of shifts has a row for each of this many legs.
MOST_LEGS = 6


def shift_of(first: int, second: int) -> sp.Expr:
    """Return what is added to q^2 of the line to two legs, which are counted from 0.

    It is mu^2 if both come in or both go out, and -mu^2 otherwise. The kernels are given it by
    quarkamp/_simd/regulators.pxd, so one kernel serves any regulators.
    """
    return sp.Symbol(f"shifts[{MOST_LEGS * min(first, second) + max(first, second)}]")


def regulated(square: sp.Expr, legs: Sequence[int]) -> sp.Expr:
    """Return what takes the place of 1/q^2, for a line with these legs on its smaller side."""
    if len(legs) == 2:
        return 1 / (square + shift_of(*legs))
    return square / (square**2 + CUTOFF_FOURTH)
