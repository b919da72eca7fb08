"""The currents of a process's branches, and its amplitude as terms of colour times a number."""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product

import sympy as sp

from codegen import rules
from codegen.colour import expand
from codegen.emit.linear import Form
from codegen.emit.program import Complex, Program, combine, times
from codegen.general import legs as external
from codegen.general import waves
from codegen.general.basis import like_terms, reduce
from codegen.general.trees import Join, Legs, Routing
from codegen.general.vertices import opened, simplified
from codegen.general.waves import Wave
from codegen.rules import COLOUR_INDICES, FLOWING_IN, WAVES, Chain, Field, StructureConstant

#: Each independent colour structure, with its factors of i, and the wave that multiplies it.
Current = list[tuple[sp.Expr, Wave]]


def colour_index(legs: Legs, size: int) -> sp.Symbol:
    """A line has one name from either side."""
    others = tuple(leg for leg in range(size) if leg not in legs)
    _, side = min((len(legs), legs), (len(others), others))
    return sp.Symbol("i" + "".join(map(str, side)))


class Currents:
    """For one routing, the helicity of each quark leg, and a symbol for each gluon's state."""

    def __init__(
        self,
        program: Program,
        routing: Routing,
        helicities: Mapping[int, int],
        states: Mapping[int, sp.Symbol],
    ) -> None:
        self._program, self._routing = program, routing
        self._helicities, self._states = helicities, states
        self._amputated, self._propagated = cache(self._sum_joins), cache(self._propagate)

    def _helicity(self, legs: Legs) -> int:
        return self._helicities[self._routing.open_ends(legs)[0]]

    def _gluons(self, legs: Legs) -> int:
        return sum(leg in self._states for leg in legs)

    def _propagate(self, legs: Legs) -> Current:
        program, field = self._program, self._routing.field(legs)
        assert field is not None
        if len(legs) == 1:
            if field == Field.GLUON:
                return [(sp.S.One, external.polarisation(legs[0], self._states[legs[0]]))]
            return [(sp.S.One, external.spinor(legs[0], field, self._helicity(legs)))]
        scalar = external.propagator(program, legs), sp.S.Zero
        if field == Field.GLUON:
            return [
                (rules.GLUON_PROPAGATOR * colour, waves.named(program, waves.scaled(scalar, wave)))
                for colour, wave in self._amputated(legs)
            ]
        momentum = waves.named(program, waves.scaled(scalar, external.momentum(program, legs)))
        found = []
        for colour, wave in self._amputated(legs):
            wave = waves.slashed(
                program,
                momentum,
                wave,
                self._helicity(legs),
                bra=field == Field.BRA,
                propagator=True,
            )
            # A bra's momentum flows against the arrow.
            factor = field.value * rules.QUARK_PROPAGATOR
            found.append((factor * colour, waves.named(program, wave)))
        return found

    def _attachments(
        self, join: Join, legs: Legs
    ) -> Iterator[tuple[sp.Expr, sp.Expr, dict[sp.Symbol, Wave]]]:
        """Yield the colour, a Lorentz structure, and what its symbols stand for."""
        size = self._routing.size
        names = {
            index: colour_index(part or legs, size)
            for index, part in zip(COLOUR_INDICES, join.slots, strict=False)
        }
        names[rules.SUMMED] = sp.Symbol("e" + "".join(map(str, legs)))
        slots = [n for n, part in enumerate(join.slots) if part]
        momenta = {FLOWING_IN[n]: external.momentum(self._program, join.slots[n]) for n in slots}
        for attached in product(*(self._propagated(join.slots[n]) for n in slots)):
            values = {WAVES[n]: wave for n, (_, wave) in zip(slots, attached, strict=True)}
            for colour, lorentz in join.vertex.structures:
                colour = colour.xreplace(names) * sp.prod(c for c, _ in attached)
                yield colour, lorentz, momenta | values

    def _vector(self, expression: sp.Expr, values: Mapping[sp.Symbol, Wave]) -> Wave:
        terms = sorted(expression.as_coefficients_dict().items(), key=str)
        return waves.named(self._program, waves.summed((x, values[name]) for name, x in terms))

    def _scalar(self, expression: sp.Expr, values: Mapping[sp.Symbol, Wave]) -> Complex:
        """Evaluate a sum of products of Dot. Only the Dot are named, so that the rest can fuse."""
        terms = []
        for term in sp.Add.make_args(expression):
            number, factors = term.as_coeff_mul()
            value = sp.S.One, sp.S.Zero
            for factor in factors:
                dot = waves.contract(*(self._vector(x, values) for x in factor.args))
                value = times(value, self._program.let_complex(dot))
            terms.append((number, value))
        return combine(terms)

    def _open_chain(self, join: Join, slot: int, values: Mapping[sp.Symbol, Wave]) -> Wave:
        """Return a quark-gluon vertex with all but one of its bra, ket and gluon attached."""
        helicity = self._helicity(join.slots[1] or join.slots[0])
        if slot == 2:
            return waves.current(self._program, values[WAVES[0]], values[WAVES[1]], helicity)
        gluon, spinor = values[WAVES[2]], values[WAVES[1 - slot]]
        return waves.slashed(
            self._program, gluon, spinor, helicity, bra=slot == 1, propagator=False
        )

    def _sum_joins(self, legs: Legs) -> Current:
        terms: Current = []
        for join in self._routing.joins(legs):
            slot = join.slots.index(())
            for colour, lorentz, values in self._attachments(join, legs):
                parts = [
                    waves.scaled(
                        self._program.let_complex(self._scalar(coefficient, values)),
                        self._open_chain(join, slot, values)
                        if holder.func == Chain
                        else self._vector(holder, values),
                    )
                    for holder, coefficient in opened(lorentz, len(join.slots), slot).items()
                ]
                terms.append((colour, waves.summed((1, part) for part in parts)))
        terms.sort(key=lambda term: len(term[0].atoms(StructureConstant)))

        def total(form: Form, parts: list[Wave]) -> Wave:
            pairs = ((sp.Rational(x), parts[n]) for n, x in form.items())
            return waves.named(self._program, waves.summed(pairs))

        tensors = [expand(colour / sp.I) for colour, _ in terms]
        alike = like_terms(tensors)
        sums = [total(form, [wave for _, wave in terms]) for form in alike.values()]
        basis, forms = reduce([tensors[n] for n in alike])
        colours = [terms[n][0] for n in alike]
        return [(colours[n], total(form, sums)) for n, form in zip(basis, forms, strict=True)]

    def _closed_chain(self, join: Join, values: Mapping[sp.Symbol, Wave]) -> Complex:
        """Leave for last what has the most gluons, since the rest is shared by their states."""

        def cost(slot: int) -> float:
            last = 16 if slot == 2 and any(x[1] for x in values[WAVES[2]]) else 8
            return last + 24 / 2 ** self._gluons(join.slots[slot])

        slot = min(range(3), key=cost)
        rest = waves.named(self._program, self._open_chain(join, slot, values))
        return waves.contract(rest, values[WAVES[slot]])

    def _across_cut(self, near: Wave, far: Wave) -> Complex:
        """A complex gluon current has a quark line, whose other helicity gives its conjugate."""
        if len(near) == 4 and all(any(x[1] for x in wave) for wave in (near, far)):
            return waves.contract_by_parts(self._program, near, far)
        return waves.contract(near, far)

    def terms(self) -> Iterator[tuple[sp.Expr, Complex]]:
        """Yield the amplitude M as colour factors and their coefficients."""
        routing = self._routing
        factor = routing.sign / sp.I
        for sides in routing.cuts():
            near, far = sorted(sides, key=self._gluons)
            for (a, x), (b, y) in product(self._propagated(near), self._amputated(far)):
                yield factor * a * b, self._across_cut(x, y)
        for join in routing.joins(routing.legs):
            for colour, lorentz, values in self._attachments(join, routing.legs):
                if lorentz.func == Chain:
                    yield factor * colour, self._closed_chain(join, values)
                else:
                    structure = simplified(lorentz, len(join.slots), None)
                    yield factor * colour, self._scalar(structure, values)
