"""The generated files of the paper's route: which routines they hold, under which names."""

from collections.abc import Sequence
from itertools import product

import sympy as sp
from sympy.polys.rings import PolyElement

from codegen.emit import printer
from codegen.emit.printer import Routine
from codegen.emit.program import Program, element
from codegen.paper.diagrams import components, three_quark_diagrams, two_quark_diagrams
from codegen.paper.helicity import kernels
from codegen.paper.invariants import LEGS, dot
from codegen.paper.tables import Term
from codegen.paper.traces import interference
from codegen.rules import MOST_LEGS, regulated, shift_of

#: Flavour patterns, in the order of the enum Pattern in quarkamp/kernels.pxd.
PATTERNS = ("aa", "ab", "aaa", "aab", "aba", "abb", "abc")
#: Patterns that are "aab" with the quarks in another order.
_REORDERED = {"aba": (0, 2, 1), "abb": (1, 2, 0)}

_KERNEL = "const lanes* p, const lanes* shifts, lanes cutoff_fourth, lanes* out"
_REGULATORS = "shifts, cutoff_fourth"
_POLYNOMIAL = "const wide* v, wide* out"
_INVARIANTS = [element("v", n) for n in range(len(LEGS))]


def _reordered(name: str, target: str, order: Sequence[int]) -> str:
    legs = [*order, *(3 + leg for leg in order)]
    copies = [f"q[{4 * n + c}] = p[{4 * leg + c}]" for n, leg in enumerate(legs) for c in range(4)]
    copies += [
        f"moved_{shift_of(a, b)} = {shift_of(legs[a], legs[b])}"
        for a, b in product(range(3), range(3, 6))
    ]
    body = [
        "cdef lanes q[24]",
        f"cdef lanes moved_shifts[{MOST_LEGS**2}]",
        *copies,
        f"{target}(q, moved_{_REGULATORS}, out)",
    ]
    return printer.function(name, _KERNEL, body)


def helicity_source(table: Sequence[Term]) -> str:
    """Return the vector kernels: QCD and PAPER by pattern, and the Ward terms."""
    routines, wrappers = [kernels.ward_terms("ward_terms")], []
    for pattern in PATTERNS:
        every = two_quark_diagrams() if len(pattern) == 2 else three_quark_diagrams()
        diagrams = [diagram for diagram in every if diagram.allowed(pattern)]
        parts = {"qcd": diagrams}
        if len(pattern) == 3:
            parts["ladders"] = [diagram for diagram in diagrams if not diagram.is_star]
            terms = [term for term in table if term.left in diagrams and term.right in diagrams]
            routines.append(kernels.printed_stars(f"stars_{pattern}", terms))
            body = [
                "cdef lanes ladders, stars",
                f"ladders_{pattern}(p, {_REGULATORS}, &ladders)",
                f"stars_{pattern}(p, {_REGULATORS}, &stars)",
                "# Rounding in the table's polynomials must not make the sum negative.",
                "out[0] = greatest(splat(0), ladders + stars)",
            ]
            wrappers.append(printer.function(f"paper_{pattern}", _KERNEL, body))
        for part, chosen in parts.items():
            name = f"{part}_{pattern}"
            if pattern in _REORDERED:
                wrappers.append(_reordered(name, f"{part}_aab", _REORDERED[pattern]))
            else:
                routines.append(kernels.squared_amplitude(name, chosen))
    paper = [f"paper_{p}" if len(p) == 3 else f"qcd_{p}" for p in PATTERNS]
    return "".join(
        [
            printer.VECTOR_IMPORTS,
            *(printer.routine(routine, "lanes", _KERNEL) for routine in routines),
            *wrappers,
            printer.array("VectorKernel", "KERNELS", [f"qcd_{p}" for p in PATTERNS] + paper),
            printer.enum("WARD_TERMS", len(routines[0].results)),
            printer.constant("OPERATIONS", {r.name: r.operations() for r in routines}),
        ]
    )


def _linear(polynomial: PolyElement) -> sp.Expr:
    return polynomial.as_expr(*_INVARIANTS)


def _polynomials(name: str, polynomials: Sequence[PolyElement]) -> str:
    program = Program()
    results = []
    for polynomial in polynomials:
        # Integer coefficients are exact in floating point, so that terms cancel as they should.
        denominator, whole = polynomial.clear_denoms()
        results.append(program.polynomial(whole, _INVARIANTS) / denominator)
    return printer.routine(Routine(name, program, results), "wide", _POLYNOMIAL)


def _propagators() -> str:
    program = Program()

    def scalar(propagator: sp.Expr) -> sp.Expr:
        (momentum,) = propagator.args
        square = program.let(_linear(dot(momentum, momentum)))
        return program.let(regulated(square, [leg - 1 for leg in components(momentum)]))

    results = [sp.prod(map(scalar, d.propagators.args)) for d in three_quark_diagrams()]
    parameters = "const wide* v, const wide* shifts, wide cutoff_fourth, wide* out"
    return printer.routine(Routine("propagators", program, results), "wide", parameters)


def interference_source(table: Sequence[Term]) -> str:
    """Return the polynomial form: one function per class, and the tables that relabel them."""
    diagrams = three_quark_diagrams()
    classes = interference.classes()
    names = [f"class_{n}" for n in range(len(classes.representatives))]
    relabelled = [
        _linear(invariant)
        for relabelling in interference.RELABELLINGS
        for invariant in interference.relabelled_invariants(relabelling)
    ]
    members = [classes.members[pair] for pair in sorted(classes.members)]
    return "".join(
        [
            *(_polynomials(name, [classes.polynomial(n)]) for n, name in enumerate(names)),
            _polynomials("printed_table", [term.polynomial for term in table]),
            _polynomials("corrected_table", interference.corrected_columns(table)),
            _propagators(),
            printer.routine(Routine("relabel", Program(), relabelled), "wide", _POLYNOMIAL),
            printer.array("Polynomials", "CLASSES", names),
            printer.array("int", "PAIR_CLASS", [number for number, _ in members]),
            printer.array("int", "PAIR_RELABELLING", [number for _, number in members]),
            printer.array("int", "INVARIANT_LEGS", [n - 1 for legs in LEGS.values() for n in legs]),
            printer.array("int", "TERM_LEFT", [diagrams.index(term.left) for term in table]),
            printer.array("int", "TERM_RIGHT", [diagrams.index(term.right) for term in table]),
            printer.array("double", "TERM_FACTOR", [float(term.factor) for term in table]),
            printer.enum("LADDERS", sum(not diagram.is_star for diagram in diagrams)),
            printer.constant("DIAGRAMS", tuple((d.name, d.outgoing, d.ordering) for d in diagrams)),
        ]
    )
