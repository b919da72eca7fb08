"""Four-vectors and Weyl spinors in real arithmetic.

A quark line of positive helicity has sigma.v = v0 - v.sigma at its vertices, and v0 + v.sigma in
its propagators. One of negative helicity has their complex conjugates, and conjugate spinors.
"""

from collections.abc import Iterable

import sympy as sp

from codegen.emit.program import Complex, Program, combine, times

#: Four components for a vector and two for a spinor.
Wave = tuple[Complex, ...]

_METRIC = (1, -1, -1, -1)


def real(components: Iterable[sp.Expr]) -> Wave:
    return tuple((sp.sympify(x), sp.S.Zero) for x in components)


def named(program: Program, wave: Wave) -> Wave:
    return tuple(map(program.let_complex, wave))


def scaled(factor: Complex, wave: Wave) -> Wave:
    return tuple(times(factor, x) for x in wave)


def summed(terms: Iterable[tuple[sp.Expr, Wave]]) -> Wave:
    factors, waves = zip(*terms, strict=True)
    return tuple(combine(zip(factors, parts, strict=True)) for parts in zip(*waves, strict=True))


def contract(a: Wave, b: Wave) -> Complex:
    """Return the Minkowski product of two vectors, or a bra times a ket."""
    signs = _METRIC if len(a) == 4 else (1, 1)
    return combine(zip(signs, map(times, a, b), strict=True))


def contract_by_parts(program: Program, a: Wave, b: Wave) -> Complex:
    """Contract through four real products, which the complex conjugate of either side shares."""
    parts = [[real(x[part] for x in wave) for part in range(2)] for wave in (a, b)]
    rr, ri, ir, ii = (program.let(contract(x, y)[0]) for x in parts[0] for y in parts[1])
    return rr - ii, ri + ir


def slashed(
    program: Program, vector: Wave, spinor: Wave, helicity: int, *, bra: bool, propagator: bool
) -> Wave:
    """Multiply a ket from the left, or a bra from the right, by the matrix of a vector."""
    t, x, y, z = vector
    sign = 1 if propagator else -1
    turned = times((sp.S.Zero, sp.Integer(-helicity if bra else helicity)), y)
    upper, right, left, lower = named(
        program,
        (
            combine([(1, t), (sign, z)]),
            combine([(sign, x), (-sign, turned)]),
            combine([(sign, x), (sign, turned)]),
            combine([(1, t), (-sign, z)]),
        ),
    )
    return contract((upper, right), spinor), contract((left, lower), spinor)


def current(program: Program, bra: Wave, ket: Wave, helicity: int) -> Wave:
    """Return the vector J with J.v = bra sigma.v ket."""
    a, b, c, d = (program.let_complex(times(x, y)) for x in bra for y in ket)
    turned = times((sp.S.Zero, sp.Integer(helicity)), combine([(1, c), (-1, b)]))
    return combine([(1, a), (1, d)]), combine([(1, b), (1, c)]), turned, combine([(1, a), (-1, d)])
