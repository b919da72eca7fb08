"""The collision terms of 2->2. A pair collides at the rate I22 / (4 E1 E2 lV)."""

from libc.math cimport M_PI

from quarkamp._envelopes cimport invariant, peak_shape, product, screened_reach
from quarkamp._random cimport bitgen_t
from quarkamp._simd.lanes cimport lanes

from .bounds cimport scattering_partner, scattering_quark, screened_partner
from .collisions cimport Candidate, Step, SubCell, Term
from .columns cimport SMALL_SUBCELL, PartonColumns, count_gluons, product_with, read_partons
from .importance cimport SCATTERING, importance_of
from .pairs cimport Pairs, draw_any_pair, draw_pair, sum_over_pairs
from .partons cimport Parton
from .routes cimport Routes, route_of
from .subcells cimport MOST_PARTONS
from .vectors cimport vectors_for

from .._units import HBARC

# The screened amplitude of partons with a smaller s / E1 E2 would be nothing but rounding.
cdef double PARALLEL = 1e-8

cdef struct Tables:
    bint has_gluons
    # What the bounds of all pairs share.
    double bound
    PartonColumns own
    Pairs pairs


cdef class ConstantScattering(Term):
    """With a constant cross section, I22 = 2 s sigma, and s <= 4 E1 E2."""

    cdef double scale

    def __init__(self, Step step, double maximum_weight):
        self.step, self.least_partons, self.most_partons = step, 2, MOST_PARTONS
        self.scale = 2 * step.rules.cross_section * maximum_weight

    cdef double majorant(self, SubCell* cell) noexcept nogil:
        return self.scale * cell.per_pair * (cell.size * (cell.size - 1) // 2)

    cdef bint draw(self, SubCell* cell, bitgen_t* generator) noexcept nogil:
        cdef Candidate* candidate = &cell.candidate
        cdef double threshold = draw_any_pair(cell, generator)
        candidate.route = route_of(self.step.routes, candidate.chosen, 2, 2)
        return threshold < invariant(candidate.chosen[0].p, candidate.chosen[1].p)


cdef class Scattering(Term):
    """2->2 by its amplitudes. `peaks` and `flat` are as in _cascade/routes.py."""

    cdef double scale, quark_peak, quark_w, peak, flat

    def __init__(self, Step step, double maximum_weight, peaks, double flat):
        self.step, self.least_partons, self.table_bytes = step, 2, sizeof(Tables)
        # Only gluons have a flat term. Without them all pairs share one bound.
        self.most_partons = SMALL_SUBCELL if flat else MOST_PARTONS
        self.scale = (4 * M_PI * step.rules.physics.alpha_s * HBARC) ** 2 * maximum_weight
        self.quark_peak, self.peak, self.flat = peaks[0], peaks[2], flat
        self.quark_w = scattering_quark(peaks[0], peaks[1], peaks[2])

    cdef double majorant(self, SubCell* cell) noexcept nogil:
        cdef Tables* tables = <Tables*>cell.tables
        cdef PartonColumns* own = &tables.own
        cdef double pairs = cell.size * (cell.size - 1) // 2, m2 = cell.screening_squared
        cdef lanes gluon_w
        cdef int n
        tables.has_gluons = self.flat > 0 and count_gluons(cell, self.step.partons.traits) > 0
        tables.bound = (self.peak if tables.has_gluons else self.quark_peak) / m2
        if tables.has_gluons:
            read_partons(own, cell, self.step.partons.traits)
            for n in range(vectors_for(cell.size)):
                gluon_w = scattering_partner(self.peak, self.flat, own.per_energy[n], m2)
                tables.pairs.w[n] = own.gluon[n] * gluon_w + (1 - own.gluon[n]) * self.quark_w
                tables.pairs.importance[n] = importance_of(own, n, cell.bath, SCATTERING)
            pairs = sum_over_pairs(&tables.pairs, own.present, cell.size)
        return self.scale * cell.per_pair * tables.bound * pairs

    cdef bint draw(self, SubCell* cell, bitgen_t* generator) noexcept nogil:
        cdef const Tables* tables = <Tables*>cell.tables
        cdef Candidate* candidate = &cell.candidate
        cdef double threshold = tables.bound
        if tables.has_gluons:
            threshold *= draw_pair(&tables.pairs, cell, generator)
        else:
            threshold *= draw_any_pair(cell, generator)
        cdef double s = invariant(candidate.chosen[0].p, candidate.chosen[1].p)
        return _choose_way(self.step.routes, cell, s, threshold)


cdef class ScreenedScattering(Term):
    """AMY's 2->2 with isotropic screening. `flat` is the greatest ratio of flat to peak."""

    cdef double scale, peak, quark_w, flat

    def __init__(self, Step step, double maximum_weight, peaks, double flat):
        self.step, self.table_bytes = step, sizeof(Tables)
        self.least_partons, self.most_partons = 2, SMALL_SUBCELL
        self.scale = (4 * M_PI * step.rules.physics.alpha_s * HBARC) ** 2 * maximum_weight
        self.peak, self.flat = peaks[2], flat
        self.quark_w = scattering_quark(peaks[0], peaks[1], peaks[2])

    cdef double majorant(self, SubCell* cell) noexcept nogil:
        cdef Tables* tables = <Tables*>cell.tables
        cdef PartonColumns* own = &tables.own
        cdef lanes energy
        cdef int n
        read_partons(own, cell, self.step.partons.traits)
        for n in range(vectors_for(cell.size)):
            energy = product_with(own, n, cell.bath.velocity)
            tables.pairs.w[n] = screened_partner(energy, self.flat, cell.screening_squared)
            tables.pairs.w[n] *= own.per_energy[n]
            tables.pairs.w[n] *= own.gluon[n] + (1 - own.gluon[n]) * self.quark_w
            tables.pairs.importance[n] = importance_of(own, n, cell.bath, SCATTERING)
        tables.bound = self.peak / cell.screening_squared
        cdef double pairs = sum_over_pairs(&tables.pairs, own.present, cell.size)
        return self.scale * cell.per_pair * tables.bound * pairs

    cdef bint draw(self, SubCell* cell, bitgen_t* generator) noexcept nogil:
        cdef const Tables* tables = <Tables*>cell.tables
        cdef double threshold = tables.bound * draw_pair(&tables.pairs, cell, generator)
        cdef Parton** chosen = cell.candidate.chosen
        cdef double first = product(cell.bath.velocity, chosen[0].p)
        cdef double second = product(cell.bath.velocity, chosen[1].p)
        if invariant(chosen[0].p, chosen[1].p) < PARALLEL * first * second:
            return False
        cdef double reach = screened_reach(first, second, cell.screening_squared)
        return _choose_way(self.step.routes, cell, reach, threshold)


cdef inline bint _choose_way(Routes routes, SubCell* cell, double s, double pick) noexcept nogil:
    """One number decides whether the pair is kept, and which of its ways out it takes."""
    cdef Candidate* candidate = &cell.candidate
    cdef double shape = peak_shape(s, cell.screening_squared)
    candidate.route = route_of(routes, candidate.chosen, 2, 2)
    while candidate.route.reaction != NULL:
        pick -= candidate.route.peak * shape + candidate.route.flat
        if pick < 0:
            return True
        candidate.route += 1
    return False
