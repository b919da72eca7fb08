"""The collision term of 2<->3, at the rates I23 / (4 E1 E2 lV) and I32 / (8 E1 E2 E3 (lV)^2).

Both directions run as one sequence, so that even the softest gluons keep detailed balance. From the
next step on, a gluon does not meet its parent, with which it would share cell after cell.
"""

from libc.math cimport M_PI
from libc.stdint cimport UINT16_MAX, uint16_t
from libc.string cimport memset

from quarkamp._envelopes cimport RADIATION, absorption_of, emission_shape, invariant, shape_of
from quarkamp._random cimport bitgen_t, two_uniforms, uniform

from .absorption cimport Absorption, draw_absorption, sum_over_absorptions
from .bounds cimport emitting_partner
from .collisions cimport ABSORBED, Candidate, Step, SubCell, Task, Term
from .columns cimport (
    COLUMN_SIZE, SMALL_SUBCELL, PartonColumns, count_gluons, entry, of_chosen, read_with_rest_frame,
)
from .importance cimport RADIATING, importance_of
from .pairs cimport BoundedPairs, draw_pair, sum_of_bounds
from .partons cimport Parton
from .routes cimport enter_with_shapes, route_of
from .vectors cimport vectors_for

from .._quarkamp import GLUON, colour_ratio
from .._units import HBARC

cdef struct Tables:
    # The share of the candidates that are 3->2, and what the bounds of all pairs share.
    double merging
    double bound
    # The label of radiation that each new gluon gets at the end of the step; 0 for other partons.
    uint16_t new_labels[COLUMN_SIZE]
    PartonColumns own
    BoundedPairs pairs
    Absorption absorption


cdef class Inelastic(Term):
    """`peaks` and `absorption` are as in _cascade/routes.py.

    With `leave_at_once`, a new gluon avoids its parent within the step of its birth too.
    """

    cdef double emission_scale, merging_scale, gluon_colour
    cdef double peaks[3]
    cdef bint leave_at_once

    def __init__(self, Step step, maximum_weights, peaks, double absorption, bint leave_at_once):
        self.step, self.table_bytes, self.changes_number = step, sizeof(Tables), True
        self.least_partons, self.most_partons = 2, SMALL_SUBCELL
        coupling = (4 * M_PI * step.rules.physics.alpha_s) ** 3
        self.emission_scale = coupling * HBARC ** 2 * maximum_weights[0]
        self.merging_scale = coupling * HBARC ** 5 * maximum_weights[1] / 8 * absorption
        self.peaks, self.leave_at_once = peaks, leave_at_once
        self.gluon_colour = colour_ratio(GLUON)

    cdef double majorant(self, SubCell* cell) noexcept nogil:
        cdef Tables* tables = <Tables*>cell.tables
        cdef PartonColumns* own = &tables.own
        cdef int n, gluons = count_gluons(cell, self.step.partons.traits)
        cdef double greatest_e = 0
        read_with_rest_frame(own, cell, self.step.partons.traits)
        for n in range(cell.size):
            greatest_e = max(greatest_e, entry(own.e, n))
        for n in range(vectors_for(cell.size)):
            tables.pairs.w[n] = emitting_partner(own.e[n], greatest_e)
            tables.pairs.importance[n] = importance_of(own, n, cell.bath, RADIATING)
        tables.bound = self.peaks[min(gluons, 2)] / cell.screening_squared
        cdef double emission = self.emission_scale * cell.per_pair * tables.bound
        emission *= sum_of_bounds(&tables.pairs, own.present, cell.size)
        cdef double merging = self.merging_scale * cell.per_triple / cell.screening_squared
        merging *= sum_over_absorptions(&tables.absorption, own, cell, self.gluon_colour, True)
        tables.merging = merging / (emission + merging)
        return emission + merging

    cdef bint draw(self, SubCell* cell, bitgen_t* generator) noexcept nogil:
        if uniform(generator) < (<Tables*>cell.tables).merging:
            return _draw_merging(self.step, cell, generator)
        return _draw_emission(self.step, cell, generator)

    cdef bint collide(self, Task* task, SubCell* cell) noexcept nogil:
        if cell.candidate.route.reaction.crossing.incoming == 2:
            return _emit(self, task, cell)
        return _merge(self.step, task, cell)

    cdef void open(self, SubCell* cell) noexcept nogil:
        memset((<Tables*>cell.tables).new_labels, 0, cell.size * sizeof(uint16_t))

    cdef void close(self, SubCell* cell) noexcept nogil:
        cdef int n
        for n in range(cell.size):
            if (<Tables*>cell.tables).new_labels[n]:
                cell.partons[n].radiation = (<Tables*>cell.tables).new_labels[n]


cdef inline bint _draw_emission(Step step, SubCell* cell, bitgen_t* generator) noexcept nogil:
    cdef Tables* tables = <Tables*>cell.tables
    cdef Candidate* candidate = &cell.candidate
    cdef double threshold = tables.bound * draw_pair(&tables.pairs, cell, generator)
    cdef double s = invariant(candidate.chosen[0].p, candidate.chosen[1].p)
    candidate.route = route_of(step.routes, candidate.chosen, 2, 3)
    if not threshold < candidate.route.peak * emission_shape(s / cell.screening_squared):
        return False
    enter_with_shapes(&candidate.trial, candidate.route, candidate.chosen, 0)
    return True


cdef inline bint _draw_merging(Step step, SubCell* cell, bitgen_t* generator) noexcept nogil:
    cdef Absorption* table = &(<Tables*>cell.tables).absorption
    cdef Candidate* candidate = &cell.candidate
    # Three uniforms choose the partons, and the last decides whether they are kept.
    cdef double u[4]
    cdef int leg
    two_uniforms(generator, u)
    two_uniforms(generator, u + 2)
    if not u[3] < draw_absorption(table, cell, u, True):
        return False
    candidate.route = route_of(step.routes, candidate.chosen, 3, 2)
    enter_with_shapes(&candidate.trial, candidate.route, candidate.chosen, 0)
    candidate.trial.allowed = absorption_of(candidate.route.slots[0])
    # The importance depends on which gluon merges, so it goes into the density of the trial.
    for leg in range(3):
        candidate.trial.shapes[shape_of(RADIATION, leg)] *= (
            of_chosen(table.gluon_importance, cell, leg)
            * of_chosen(table.partner_importance, cell, (leg + 1) % 3)
            * of_chosen(table.partner_importance, cell, (leg + 2) % 3)
        )
    return True


cdef inline Parton* _parent(Parton** chosen) noexcept nogil:
    """Return which of the first two is nearer in angle to the third: 1 - cos is s / 2 E E'."""
    cdef double from_first = invariant(chosen[0].p, chosen[2].p) / chosen[0].p[0]
    cdef double from_second = invariant(chosen[1].p, chosen[2].p) / chosen[1].p[0]
    return chosen[1] if from_second < from_first else chosen[0]


cdef inline bint _emit(Inelastic term, Task* task, SubCell* cell) noexcept nogil:
    cdef Parton** chosen = cell.candidate.chosen
    if cell.size == COLUMN_SIZE:
        task.tally.lost[cell.candidate.route.family] += 1
        return False
    # The gluon is born between its parents, and is no copy of either.
    cdef Parton* gluon = <Parton*>memset(cell.partons + cell.size, 0, sizeof(Parton))
    cdef double share = uniform(task.generator)
    cdef int axis
    for axis in range(3):
        gluon.x[axis] = chosen[0].x[axis] + share * (chosen[1].x[axis] - chosen[0].x[axis])
    if term.step.partons.space.even_in_eta:
        gluon.x[2] = chosen[0].x[2]
    chosen[2] = gluon
    if not term.step.scatter(task, &cell.candidate):
        return False
    cdef uint16_t label = 1 + <int>(UINT16_MAX * uniform(task.generator))
    _parent(chosen).radiation = label
    (<Tables*>cell.tables).new_labels[cell.size] = label
    if term.leave_at_once:
        gluon.radiation = label
    cell.size += 1
    return True


cdef inline bint _merge(Step step, Task* task, SubCell* cell) noexcept nogil:
    cdef uint16_t* new_labels = (<Tables*>cell.tables).new_labels
    cdef int leg, place
    if not step.scatter(task, &cell.candidate):
        return False
    # The last parton takes the place of the one that has gone.
    cell.size -= 1
    for leg in range(3):
        place = cell.candidate.chosen[leg] - cell.partons
        if cell.partons[place].species == ABSORBED:
            cell.partons[place], new_labels[place] = cell.partons[cell.size], new_labels[cell.size]
            break
    return True
