"""The collision term of 3->3. A triple collides at the rate I33 / (8 E1 E2 E3 (lV)^2).

Its envelope has two parts, each with its own bound. Ladders and stars go as H(s) s_ij s_jk. The
other part is that in which a gluon is absorbed and another one emitted.
"""

from libc.math cimport M_PI

from quarkamp._envelopes cimport absorption_of, invariant, triple_strength, without_absorption
from quarkamp._random cimport bitgen_t, two_uniforms, uniform
from quarkamp._trials cimport LADDERS, allowed_envelope

from .absorption cimport Absorption, draw_absorption, sum_over_absorptions
from .bounds cimport greatest_strength, strength_up_to
from .collisions cimport Candidate, Step, SubCell, Term
from .columns cimport (
    SMALL_SUBCELL, PartonColumns, count_gluons, of_chosen, read_momenta, read_with_rest_frame,
)
from .ladders cimport GluonLine, Ladders, draw_ladder, ladder_bound, sum_over_ladders
from .routes cimport enter_with_shapes, route_of

import numpy as np

from .._quarkamp import GLUON_OFFSET
from .._units import HBARC

cdef struct Tables:
    bint has_gluons
    # The bound on H(s) of any triple, times the base of the ladders' maximum weights.
    double strength
    # The share of the candidates in which a gluon is absorbed.
    double absorbing
    PartonColumns own
    Ladders ladders
    Absorption absorption


cdef class Triples(Term):
    """Each family's maximum weight is below a base times a factor for each gluon.

    `ladders` holds these two, and `absorption` the same for all but the absorbed gluon. Without
    gluons the factors are 0. `absorption_by_family` is as in _cascade/routes.py.
    """

    cdef double scale, cutoff_squared, ladder_base, absorption_base, absorption_factor
    cdef GluonLine gluon_line
    cdef const double[::1] absorption_by_family
    cdef double[::1] greatest_strengths  # by region

    def __init__(self, Step step, ladders, absorption, absorption_by_family):
        self.step, self.table_bytes = step, sizeof(Tables)
        self.least_partons, self.most_partons = 3, SMALL_SUBCELL
        # The sums of the bounds have the other 4 E1 E2 E3.
        self.scale = (4 * M_PI * step.rules.physics.alpha_s) ** 4 * HBARC ** 5 / 2
        self.cutoff_squared = step.rules.physics.quark_cutoff ** 2
        self.ladder_base, self.gluon_line = ladders[0], GluonLine(ladders[1], GLUON_OFFSET)
        self.absorption_base, self.absorption_factor = absorption
        self.absorption_by_family = absorption_by_family
        self.greatest_strengths = np.empty(step.medium.screening_masses.shape[0])
        cdef int n
        for n in range(self.greatest_strengths.shape[0]):
            self.greatest_strengths[n] = greatest_strength(step.peak_width(n), self.cutoff_squared)

    cdef double majorant(self, SubCell* cell) noexcept nogil:
        cdef Tables* tables = <Tables*>cell.tables
        cdef PartonColumns* own = &tables.own
        cdef double strength = self.greatest_strengths[cell.candidate.region]
        cdef double ladders, mass2, absorbing = 0, m2 = cell.screening_squared
        tables.has_gluons = self.gluon_line.factor > 0
        if tables.has_gluons:
            tables.has_gluons = count_gluons(cell, self.step.partons.traits) > 0
        if tables.has_gluons:
            # Parallel gluons keep their offsets, and would stall the run with the greatest H(s).
            mass2 = read_with_rest_frame(own, cell, self.step.partons.traits)
            strength = strength_up_to(mass2, strength, m2, self.cutoff_squared)
            ladders = sum_over_ladders(&tables.ladders, own, cell, self.gluon_line, True)
            absorbing = self.absorption_base / (4 * m2) * sum_over_absorptions(
                &tables.absorption, own, cell, self.absorption_factor, False
            )
        else:
            read_momenta(own, cell)
            ladders = sum_over_ladders(&tables.ladders, own, cell, self.gluon_line, False)
        tables.strength = self.ladder_base * strength
        cdef double total = tables.strength * ladders + absorbing
        tables.absorbing = absorbing / total
        return self.scale * cell.per_triple * total

    cdef bint draw(self, SubCell* cell, bitgen_t* generator) noexcept nogil:
        cdef Tables* tables = <Tables*>cell.tables
        cdef Candidate* candidate = &cell.candidate
        # Three uniforms choose the partons, and the last decides whether they are kept.
        cdef double u[4]
        two_uniforms(generator, u)
        two_uniforms(generator, u + 2)
        cdef bint absorbs = tables.has_gluons and uniform(generator) < tables.absorbing
        cdef double share = _absorption(self, cell, u) if absorbs else _ladder(self, cell, u)
        share *= self.step.maximum_weights[candidate.route.family]
        # The envelope's small recoil term has no bound. Where it shows, the weight takes the rest.
        if share > 1:
            candidate.importance /= share
        cdef int leg
        if tables.has_gluons and u[3] < share:
            if absorbs:
                enter_with_shapes(&candidate.trial, candidate.route, candidate.chosen,
                                  self.cutoff_squared)
                candidate.trial.allowed = absorption_of(candidate.route.slots[0])
            for leg in range(3):
                candidate.importance *= of_chosen(tables.ladders.importance, cell, leg)
        return u[3] < share


cdef inline double _absorption(Triples term, SubCell* cell, const double* u) noexcept nogil:
    """Draw a candidate, and return its envelope over its bound."""
    cdef Candidate* candidate = &cell.candidate
    cdef double share = draw_absorption(&(<Tables*>cell.tables).absorption, cell, u, False)
    cdef int partner
    candidate.route = route_of(term.step.routes, candidate.chosen, 3, 3)
    for partner in range(1, 3):
        if not term.step.partons.traits[candidate.chosen[partner].species].fermion:
            share /= term.absorption_factor
    return share * term.absorption_by_family[candidate.route.family] / term.absorption_base


cdef inline double _ladder(Triples term, SubCell* cell, const double* u) noexcept nogil:
    """Draw a candidate, and return its envelope over its bound."""
    cdef Tables* tables = <Tables*>cell.tables
    cdef Candidate* candidate = &cell.candidate
    cdef double s = 0, strength
    cdef bint may_meet
    cdef int n
    if tables.has_gluons:
        may_meet = draw_ladder(&tables.ladders, &tables.own, cell, u, True)
    else:
        may_meet = draw_ladder(&tables.ladders, &tables.own, cell, u, False)
    candidate.route = route_of(term.step.routes, candidate.chosen, 3, 3)
    if not tables.has_gluons or candidate.route.reaction.method == LADDERS:
        for n in range(3):
            s += invariant(candidate.chosen[n].p, candidate.chosen[(n + 1) % 3].p)
        strength = triple_strength(s, cell.screening_squared, term.cutoff_squared)
        return strength / tables.strength if may_meet else 0
    if not may_meet:
        return 0
    enter_with_shapes(&candidate.trial, candidate.route, candidate.chosen, term.cutoff_squared)
    candidate.trial.allowed = without_absorption()
    cdef double bound = ladder_bound(cell, term.step.partons.traits, term.gluon_line)
    return allowed_envelope(&candidate.trial) / (tables.strength * bound)
