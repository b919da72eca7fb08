"""2->2 with the isotropic screening of Abraao York, Kurkela, Lu and Moore.

It changes the squared amplitude and not a propagator, so it is stated here and not derived from the
Feynman rules. `quarkamp verify` checks that without screening it is the sum of the diagrams.
"""

import sympy as sp

from codegen.emit import printer
from codegen.emit.program import Program

s, t, u, screening_squared = sp.symbols("s t u screening_squared")
#: The squared three-momenta of p1 - p3 and of p1 - p4, in the medium's frame.
q_t, q_u = sp.symbols("q_t q_u")

#: The screening of an exchanged gluon and of an exchanged quark, in units of m_D^2.
_GLUON, _QUARK = sp.exp(sp.Rational(5, 3)) / 8, sp.exp(2) / 18
G_t, G_u, F_t, F_u = (
    q / (q + mass * screening_squared) for mass in (_GLUON, _QUARK) for q in (q_t, q_u)
)
T = (1 + (G_t * (s - u) / t) ** 2) / 2
U = (1 + (G_u * (s - t) / u) ** 2) / 2
A = (t**2 + u**2) / s**2
_ANNIHILATION = 128 * (F_t * u / t + F_u * t / u) / 3 - 96 * A

#: |M|^2 / g^4, summed over all incoming and outgoing states. Each stands for its charge conjugate,
#: for other flavours and for other orders of its legs.
SQUARED = {
    "gg": 1152 * (2 - t * u / s**2 + (T + U) / 2),
    "ug": 96 * T - 128 * (F_u * s / u + u / s) / 3,
    "ud": 16 * T,
    "ud~": 16 * T,
    "uu": 16 * (T + U) - 32 * G_t * G_u * s**2 / (3 * t * u),
    "uu~": 16 * (T + A) - 32 * G_t * u**2 / (3 * s * t),
    "uu~>dd~": 16 * A,
    "uu~>gg": _ANNIHILATION,
    "gg>uu~": _ANNIHILATION,
}


def screened_source() -> str:
    """One routine gives all processes, so that the lanes of a vector may hold different ones."""
    program = Program()
    # The printer knows fractions alone.
    exact = sp.Tuple(*SQUARED.values()).replace(sp.exp, lambda x: sp.Rational(float(sp.exp(x))))
    # Divisions are slow, so each is done once.
    powers = sorted((x for x in exact.atoms(sp.Pow) if x.exp < 0), key=str)
    exact = exact.xreplace({x: program.let(1 / x.base) ** -x.exp for x in powers})
    shared, results = sp.cse(list(exact), sp.numbered_symbols("shared"))
    names = dict[sp.Symbol, sp.Expr]()
    for symbol, value in shared:
        names[symbol] = program.let(value.xreplace(names))
    routine = printer.Routine("screened_kernel", program, [x.xreplace(names) for x in results])
    arguments = ", ".join(f"lanes {x}" for x in (s, t, u, q_t, q_u, screening_squared))
    return printer.enum("SCREENED_PROCESSES", len(SQUARED)) + printer.routine(
        routine, "lanes", f"{arguments}, lanes* out", inline=True
    )


def screened_names_source() -> str:
    return printer.constant("SCREENED_NAMES", tuple(SQUARED))
