"""The collision terms of 2->2. A pair collides at the rate I22 / (4 E1 E2 lV)."""

from libc.math cimport M_PI, sqrt

from quarkamp._envelopes cimport invariant, peak_shape, product, screened_reach
from quarkamp._random cimport bitgen_t, uniform
from quarkamp._simd.lanes cimport lanes, splat

from .bounds cimport scattering_partner, scattering_quark
from .collisions cimport Candidate, Step, SubCell, Task, Term
from .columns cimport SMALL_SUBCELL, PartonColumns, count_gluons, put, read_partons
from .importance cimport SCATTERING, importance_of, screened_strength
from .pairs cimport (
    BoundedPairs, Pair, Pairs, choose_pair, choose_two, draw_any_pair, draw_pair, sum_of_bounds,
    sum_over_pairs,
)
from .partons cimport MOST_SPECIES, Parton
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
    BoundedPairs pairs

cdef struct ScreenedTables:
    double mass  # of the envelopes
    double per_width  # turns E1 E2 into the reach, over the square of that mass
    double bound  # what all pairs share
    double energies[SMALL_SUBCELL]  # in the medium's frame
    double strengths[SMALL_SUBCELL]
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
            pairs = sum_of_bounds(&tables.pairs, own.present, cell.size)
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
        cdef double shape = peak_shape(s, cell.screening_squared)
        return _choose_way(self.step.routes, candidate, shape, threshold)


cdef class ScreenedScattering(Term):
    """AMY's 2->2 with isotropic screening. It has no strict bound, and needs none.

    Pairs are drawn in proportion to a product of two strengths, which follows their mean weight
    with Bose's factors. Each becomes a trial. The envelopes only share them among the ways out.
    """

    cdef double scale, peak, quark_strength
    # By the two species, the sums over the ways out.
    cdef double peaks[MOST_SPECIES][MOST_SPECIES]
    cdef double flats[MOST_SPECIES][MOST_SPECIES]

    def __init__(self, Step step, double maximum_weight, peaks):
        self.step, self.table_bytes, self.batch = step, sizeof(ScreenedTables), 16
        self.least_partons, self.most_partons = 2, SMALL_SUBCELL
        self.scale = (4 * M_PI * step.rules.physics.alpha_s * HBARC) ** 2 * maximum_weight / 4
        self.peak = screened_reach() * peaks[2]
        self.quark_strength = scattering_quark(peaks[0], peaks[1], peaks[2])
        cdef int a, b, way
        for a in range(MOST_SPECIES):
            for b in range(MOST_SPECIES):
                for way in range(MOST_SPECIES):
                    self.peaks[a][b] += step.routes.table[0][0][a][b][way].peak
                    self.flats[a][b] += step.routes.table[0][0][a][b][way].flat

    cdef void open(self, SubCell* cell) noexcept nogil:
        cdef ScreenedTables* tables = <ScreenedTables*>cell.tables
        cdef int n
        tables.mass = sqrt(cell.screening_squared)
        tables.per_width = screened_reach() / cell.screening_squared
        tables.bound = self.peak / cell.screening_squared
        for n in range(vectors_for(SMALL_SUBCELL)):
            tables.pairs.weight[n] = splat(0)
        for n in range(cell.size):
            _read(self, cell, n)

    cdef double majorant(self, SubCell* cell) noexcept nogil:
        """A fixed length lets the compiler unroll the sums, and the search in `draw`."""
        cdef ScreenedTables* tables = <ScreenedTables*>cell.tables
        cdef double pairs = sum_over_pairs(&tables.pairs, SMALL_SUBCELL)
        return self.scale * cell.per_pair * tables.bound * pairs

    cdef bint draw(self, SubCell* cell, bitgen_t* generator) noexcept nogil:
        cdef const ScreenedTables* tables = <ScreenedTables*>cell.tables
        cdef Candidate* candidate = &cell.candidate
        cdef Pair pair = choose_pair(&tables.pairs, SMALL_SUBCELL, generator)
        if max(pair.first, pair.second) >= cell.size or not choose_two(cell, pair):
            return False
        cdef double energies = tables.energies[pair.first] * tables.energies[pair.second]
        if invariant(candidate.chosen[0].p, candidate.chosen[1].p) < PARALLEL * energies:
            return False
        cdef int a = candidate.chosen[0].species, b = candidate.chosen[1].species
        cdef double shape = peak_shape(energies * tables.per_width, 1)
        cdef double envelope = self.peaks[a][b] * shape + self.flats[a][b]
        candidate.importance *= tables.strengths[pair.first] * tables.strengths[pair.second]
        candidate.importance *= tables.bound / envelope
        return _choose_way(self.step.routes, candidate, shape, uniform(generator) * envelope)

    cdef bint collide(self, Task* task, SubCell* cell) noexcept nogil:
        if not self.step.scatter(task, &cell.candidate):
            return False
        _read(self, cell, cell.candidate.chosen[0] - cell.partons)
        _read(self, cell, cell.candidate.chosen[1] - cell.partons)
        return True


cdef inline void _read(ScreenedScattering term, SubCell* cell, int n) noexcept nogil:
    cdef ScreenedTables* tables = <ScreenedTables*>cell.tables
    cdef const Parton* parton = cell.partons + n
    cdef double energy = product(cell.bath.velocity, parton.p)
    cdef double strength = screened_strength(
        energy, tables.mass, cell.bath.temperature if cell.bath.enhanced else 0,
        term.step.partons.traits[parton.species].fermion, term.quark_strength,
    )
    tables.energies[n], tables.strengths[n] = energy, strength
    # The rate of a softer parton is held, as in `floored`.
    put(tables.pairs.weight, n, strength / max(parton.p[0], 1e-3 * tables.mass))


cdef inline bint _choose_way(
    Routes routes, Candidate* candidate, double shape, double pick
) noexcept nogil:
    """One number decides whether the pair is kept, and which of its ways out it takes."""
    candidate.route = route_of(routes, candidate.chosen, 2, 2)
    while candidate.route.reaction != NULL:
        pick -= candidate.route.peak * shape + candidate.route.flat
        if pick < 0:
            return True
        candidate.route += 1
    return False
