"""Assemble |M|^2 from helicity amplitudes, one block of helicities after another."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

import sympy as sp

from codegen.emit.linear import Form, SumOfSquares
from codegen.emit.printer import Routine
from codegen.emit.program import Complex, combine
from codegen.paper.diagrams import JOININGS, MOMENTA, Diagram, Gluon, Line, three_quark_diagrams
from codegen.paper.helicity.colour import diagonal_basis, flows
from codegen.paper.helicity.kinematics import ZERO, Kinematics
from codegen.paper.helicity.relations import recipes
from codegen.paper.helicity.spinors import spinor_form
from codegen.paper.invariants import LEGS, sign
from codegen.paper.tables import Term
from codegen.rules import COLOURS


def _blocks(diagrams: Sequence[Diagram]) -> Iterator[tuple[dict[int, bool], list[Diagram]]]:
    """Yield helicities with the diagrams that conserve them: one of each pair of mirror images."""
    count = len(diagrams[0].outgoing)
    for rest in product((True, False), repeat=2 * count - 1):
        positive = dict(enumerate((True, *rest), start=1))
        block = [
            diagram
            for diagram in diagrams
            if all(positive[i] == positive[o] for i, o in enumerate(diagram.outgoing, start=1))
        ]
        if block:
            yield positive, block


def _odd_one_out(helicities: list[bool]) -> int:
    return next((n for n, h in enumerate(helicities) if helicities.count(h) == 1), 2)


def _colour_forms(
    block: Sequence[Diagram], positive: dict[int, bool]
) -> tuple[list[sp.Rational], list[Form]]:
    """Return the weights of the diagonal colour sum, and its amplitudes as sums of diagrams."""
    count = len(positive) // 2
    helicities = list(positive.values())
    basis = diagonal_basis(
        count, _odd_one_out(helicities[:count]), _odd_one_out(helicities[count:])
    )
    forms = []
    for _, row in basis:
        sums = [sum(row[f] * x for f, x in flows(diagram.colour).items()) for diagram in block]
        forms.append({n: Fraction(x.p, x.q) for n, x in enumerate(sums) if x})
    return [weight for weight, _ in basis], forms


def _diagram_values(
    kinematics: Kinematics, block: Sequence[Diagram], positive: dict[int, bool]
) -> tuple[sp.Integer, list[Complex]]:
    """Return a common factor, and each diagram without it and without colour."""
    program = kinematics.program
    numerators = [spinor_form(diagram.numerator, positive) for diagram in block]
    common = abs(numerators[0].as_coeff_Mul()[0])
    values: dict[int, Complex] = {}
    for n, recipe in recipes(numerators, len(positive)).items():
        if recipe:
            values[n] = program.let_complex(combine((x, values[m]) for x, m in recipe))
        else:
            values[n] = kinematics.value(numerators[n] / common)
    return common, [
        program.let_complex(combine([(kinematics.propagators(diagram.propagators), values[n])]))
        for n, diagram in enumerate(block)
    ]


def squared_amplitude(name: str, diagrams: Sequence[Diagram]) -> Routine:
    """Return the squared sum of the diagrams, averaged over incoming spins and colours."""
    kinematics = Kinematics()
    program = kinematics.program
    for diagram in diagrams:
        # The divisions are slow and independent, so they start first.
        kinematics.propagators(diagram.propagators)
    parity_and_average = sp.Rational(2, (2 * COLOURS) ** len(diagrams[0].outgoing))
    squares = SumOfSquares(program)
    for positive, block in _blocks(diagrams):
        common, values = _diagram_values(kinematics, block, positive)
        weights, forms = _colour_forms(block, positive)
        squares.add([weight * common**2 for weight in weights], forms, values)
    return Routine(name, program, [squares.total(parity_and_average)])


def printed_stars(name: str, terms: Sequence[Term]) -> Routine:
    """Return the sum of some terms of Table 1, with screened gluon propagators."""
    kinematics = Kinematics()
    program = kinematics.program
    invariants = [sign(*legs) * kinematics.pair(*legs) for legs in LEGS.values()]
    total = program.add(
        (1 if term.left == term.right else 2)
        * term.factor
        * program.polynomial(term.polynomial, invariants)
        * kinematics.propagators(term.left.propagators)
        * kinematics.propagators(term.right.propagators)
        for term in terms
    )
    return Routine(name, program, [total])


def ward_terms(name: str) -> Routine:
    """Return the ladder and the star part of q_mu J^mu, which must cancel.

    J is the current of lines 1 and 2 to which line 3 couples by one gluon, of momentum q. The
    results are pairs (ladders, star) of real or imaginary parts, by helicity and colour.
    """
    kinematics = Kinematics()
    program = kinematics.program
    diagrams = [
        diagram
        for diagram in three_quark_diagrams()
        if diagram.outgoing == JOININGS[""] and diagram.ordering[1:2] != (3,)
    ]
    results = []
    for positive, block in _blocks(diagrams):
        if not positive[3]:
            continue
        values = []
        for diagram in block:
            # 2 q^mu = <3|gamma^mu|3] - <6|gamma^mu|6] takes the place of the current of line 3.
            contracted = diagram.numerator.replace(
                lambda x: x.func == Line and x.args[1] == 3,
                lambda x: Line(3, 3, x.args[2]) - Line(6, 6, x.args[2]),
            )
            numerator = kinematics.value(sp.expand(spinor_form(sp.expand(contracted), positive)))
            weight = kinematics.propagators(diagram.propagators / Gluon(MOMENTA[3] - MOMENTA[6]))
            values.append(program.let_complex(combine([(weight, numerator)])))
        for form in _colour_forms(block, positive)[1]:
            ladders, star = (
                combine(
                    (sp.Rational(x), values[n]) for n, x in form.items() if block[n].is_star == part
                )
                for part in (False, True)
            )
            for pair in zip(ladders, star, strict=True):
                results += [x if x != 0 else ZERO for x in pair]
    return Routine(name, program, results)
