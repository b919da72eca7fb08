"""Assemble |M|^2 of any process, one set of quark helicities after another."""

from collections.abc import Iterator, Sequence
from itertools import product

import sympy as sp

from codegen.colour import Tensor, add, expand
from codegen.emit.linear import Form, SumOfSquares, evaluate_forms
from codegen.emit.program import Complex, Program, combine
from codegen.emit.stages import Staged
from codegen.general.basis import even_and_odd, like_terms, reduce, squares, symmetries
from codegen.general.currents import Currents, colour_index
from codegen.general.trees import Routing, routings
from codegen.rules import Colour, StructureConstant

#: A smaller colour matrix costs less as it is than split by its symmetries.
_LEAST_TO_SPLIT = 5
#: The last gluons whose states are written out, where loops would cost more than their bodies. They
#: must be ones that are always summed, which all but the first three are.
_UNROLLED = {"ggggg": 2}


def _blocks(every: Sequence[Routing]) -> Iterator[tuple[dict[int, int], list[Routing]]]:
    """Yield helicities with the routings that conserve them: one of each pair of mirror images."""
    for choice in product((1, -1), repeat=2 * len(every[0].bras)):
        block = [r for r in every if all(choice[ket] == choice[bra] for ket, bra in r.lines)]
        if block and choice[:1] != (-1,):
            yield dict(enumerate(choice)), block


def _preference(colour: sp.Expr, start: sp.Symbol, end: sp.Symbol) -> tuple[int, int]:
    """Prefer quark lines to f, and long chains between two legs. Others are sums of few.."""
    vertices = colour.atoms(Colour, StructureConstant)
    reached, steps = {start}, 0
    while end not in reached:
        reached |= {index for v in vertices if reached & set(v.args) for index in v.args}
        steps += 1
    return len(colour.atoms(StructureConstant)), -steps


def _changed(
    program: Program, basis: Sequence[Tensor], forms: Sequence[Form], values: Sequence[Complex]
) -> tuple[list[Tensor], list[Complex]]:
    found = evaluate_forms(program, forms, values)
    scaled = [add([(x, tensor)]) for tensor, (x, _) in zip(basis, found, strict=True)]
    return scaled, [value for _, value in found]


def _colour_amplitudes(
    program: Program, terms: list[tuple[sp.Expr, Complex]], routing: Routing
) -> tuple[list[Tensor], list[Complex]]:
    """Return independent colour structures that hardly interfere, and their amplitudes."""
    indices = [colour_index((leg,), routing.size) for leg in routing.legs]
    tensors = [expand(colour) for colour, _ in terms]
    alike = like_terms(tensors)
    sums = {
        first: program.let_complex(combine((sp.Rational(x), terms[n][1]) for n, x in form.items()))
        for first, form in alike.items()
    }
    order = sorted(alike, key=lambda n: _preference(terms[n][0], *indices[:2]))
    chosen, forms = reduce([tensors[n] for n in order])
    basis = [tensors[order[n]] for n in chosen]
    basis, values = _changed(program, basis, forms, [sums[n] for n in order])
    for symmetry in symmetries(indices, len(routing.bras)) if len(basis) >= _LEAST_TO_SPLIT else ():
        if split := even_and_odd(basis, symmetry):
            basis, values = _changed(program, *split, values)
    return basis, values


def squared_amplitude(kernel: str) -> Staged:
    """Return |M|^2 summed over all colours and quark helicities, for given states of the gluons."""
    every, program = routings(kernel), Program()
    size, quarks = every[0].size, 2 * len(every[0].bras)
    switches = {leg: sp.Symbol(f"s{leg}") for leg in range(quarks, size - _UNROLLED.get(kernel, 0))}
    total = SumOfSquares(program)
    fixed = product(map(sp.Integer, range(2)), repeat=_UNROLLED.get(kernel, 0))
    for (helicities, block), last in product(_blocks(every), fixed):
        states = dict(enumerate([*switches.values(), *last], start=quarks))
        terms = [t for r in block for t in Currents(program, r, helicities, states).terms()]
        basis, values = _colour_amplitudes(program, terms, block[0])
        weights, forms = squares(basis, size - quarks)
        total.add(list(map(sp.Rational, weights)), forms, values)
    result = total.total(sp.Integer(2 if quarks else 1))
    return Staged(kernel, program, result, {state: leg for leg, state in switches.items()})
