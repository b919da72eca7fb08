"""The external legs and the propagators, from what quarkamp/_simd/legs.pxd prepares."""

from itertools import combinations

import sympy as sp

from codegen.emit.program import Program, element
from codegen.general.trees import Legs
from codegen.general.waves import Wave, real
from codegen.rules import Field, regulated

#: Where each part of a leg starts, in the collision's rest frame: the momentum flowing in, its
#: direction, and a spinor or two polarisations. The last is a leg's length.
LAYOUT = {"LEG_MOMENTUM": 0, "LEG_DIRECTION": 4, "LEG_WAVE": 7, "LEG_SIZE": 13}


def _part(leg: int, name: str, count: int, shift: sp.Expr = sp.S.Zero) -> list[sp.Expr]:
    start = LAYOUT["LEG_SIZE"] * leg + LAYOUT[f"LEG_{name}"] + shift
    return [element("legs", start + n) for n in range(count)]


def polarisation(leg: int, state: sp.Symbol) -> Wave:
    """Linear polarisations are real, and have no time component in this frame."""
    return real([0, *_part(leg, "WAVE", 3, 3 * state)])


def spinor(leg: int, field: Field, helicity: int) -> Wave:
    """Crossing changes only its phase, which all diagrams share."""
    a, b, c, d = _part(leg, "WAVE", 4)
    sign = field.value * helicity
    return (a, sign * b), (c, sign * d)


def momentum(program: Program, legs: Legs) -> Wave:
    parts = [_part(leg, "MOMENTUM", 4) for leg in legs]
    return real(program.let(sum(components)) for components in zip(*parts, strict=True))


def _pair(program: Program, a: int, b: int) -> sp.Expr:
    """Write 2 k_a.k_b as E_a E_b |n_a - n_b|^2, which survives small angles."""
    let = program.let
    directions = zip(_part(a, "DIRECTION", 3), _part(b, "DIRECTION", 3), strict=True)
    energies = let(_part(a, "MOMENTUM", 1)[0] * _part(b, "MOMENTUM", 1)[0])
    return let(energies * let(sum(let(x - y) ** 2 for x, y in directions)))


def propagator(program: Program, legs: Legs) -> sp.Expr:
    square = program.let(sum(_pair(program, a, b) for a, b in combinations(legs, 2)))
    return program.let(regulated(square, legs))
