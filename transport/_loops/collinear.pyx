"""The collision term of AMY's 1<->2, among the partons of one cell of directions.

In the Landau frame, a parton a splits into b and c at the rate dGamma/dx (1 +- f_b)(1 +- f_c). By
detailed balance, each pair b, c of a cell with the solid angle dOmega merges at the rate

    dGamma/dx (2 pi)^3 nu_a E_a (1 +- f_a) / (nu_b nu_c E_b^2 E_c^2 lV dOmega)

Both directions run as one sequence. Their bounds, in collinear_bounds.pxd, are strict.
"""

from libc.math cimport M_PI
from libc.stdint cimport UINT16_MAX

from quarkamp._collinear cimport (
    GLUON_TO_GLUONS, GLUON_TO_QUARKS, QUARK_TO_GLUON, SPLITTINGS, LpmTables, Splitting, lpm_factor,
    lpm_tables, splitting_function,
)
from quarkamp._envelopes cimport product
from quarkamp._random cimport bitgen_t, uniform
from quarkamp._simd.lanes cimport WIDTH

from .bins cimport SHELLS
from .collinear_bounds cimport (
    Bounds, Spectrum, clear_bounds, copy_bounds, draw_partner, draw_soft_gluon, pair_bound,
    prepare_spectrum, set_bounds, sum_of_bounds,
)
from .collisions cimport Candidate, Step, SubCell, Task, Term
from .columns cimport COLUMN_SIZE, entry, parton_at
from .directions cimport Direction, DirectionCells, direction_of
from .occupation cimport Region, shell_at
from .partons cimport MOST_SPECIES, Parton, clamped
from .routes cimport Route

import numpy as np

from .._quarkamp import GLUON as _GLUON
from .._quarkamp import LPM_FACTORS, SPECIES, conjugate
from .._units import HBARC

cdef enum:
    # A cell of directions seldom has more. One that has is partitioned.
    LARGEST_SUBCELL = 40

cdef int GLUON = SPECIES.index(_GLUON)
cdef int ANTIPARTICLES[MOST_SPECIES]
for place, species in enumerate(SPECIES):
    ANTIPARTICLES[place] = SPECIES.index(conjugate(species))
cdef double GREATEST_J = LPM_FACTORS.max()
# The mean energy of a Bose gas, over T.
cdef double BOSE_ENERGY = 2.701

# The parton a and its products b and c, of which b is the gluon if only one is.
cdef struct Vertex:
    Splitting splitting
    int species[3]
    double energies[3]

cdef struct Tables:
    const Region* region
    int band
    # Turns P J into a rate per fm/c, and x (1 - x) E into eta.
    double rate_unit, eta_unit
    # The present candidate, and the bound that it was drawn from, in units of `rate_unit`.
    Vertex vertex
    bint merging
    double bound
    Bounds bounds


cdef class Collinear(Term):
    """`routes` holds the process and the family of each Splitting, and then of its reverse.

    `active` lists the quarks and antiquarks into which a gluon can split. A process with a gluon
    softer than `floor` times T* is left out.
    """

    cdef DirectionCells cells
    cdef LpmTables lpm
    cdef Route routes[2][SPLITTINGS]
    cdef int active[MOST_SPECIES]
    cdef bint is_active[MOST_SPECIES]
    cdef int active_count
    cdef double hbarc, state_volume
    cdef Spectrum[::1] spectra  # by band
    cdef double floor

    def __init__(self, Step step, DirectionCells cells, routes, active, double floor):
        self.step, self.cells, self.lpm, self.floor = step, cells, lpm_tables(), floor
        self.least_partons, self.most_partons, self.table_bytes = 1, LARGEST_SUBCELL, sizeof(Tables)
        self.changes_number = self.own_frames = True
        self.batch = 4
        self.active_count, self.hbarc = len(active), HBARC
        self.state_volume = (2 * M_PI * HBARC) ** 3
        for n, species in enumerate(active):
            self.active[n], self.is_active[species] = species, True
        cdef Route* route = self.routes[0]
        for n, (process, family) in enumerate(routes):
            route[n].process, route[n].family = process, family
        cdef Spectrum spectrum
        self.spectra = np.empty(len(cells.bands), np.asarray(<Spectrum[:1]>&spectrum).dtype)
        cdef int region
        with nogil:
            for region in range(cells.spheres.shape[0]):
                _prepare_region(self, region)

    cdef void open(self, SubCell* cell) noexcept nogil:
        cdef Tables* tables = <Tables*>cell.tables
        cdef int n, region = cell.candidate.region
        cdef Direction direction = direction_of(self.cells, region, cell.number)
        cdef double alpha_s = self.step.rules.physics.alpha_s
        tables.region, tables.band = self.step.occupation.regions + region, direction.band
        # The partons' time runs slow by the Doppler factor, and their volume is as much larger.
        tables.rate_unit = 4 * alpha_s ** 2 * cell.bath.temperature * GREATEST_J
        tables.rate_unit /= self.hbarc * direction.doppler
        tables.eta_unit = 4 * M_PI * alpha_s * cell.bath.temperature / cell.bath.screening_squared
        tables.bounds.state_volume = self.state_volume * cell.per_pair
        tables.bounds.state_volume /= direction.doppler * direction.solid_angle
        cell.candidate.stands_for = 1
        tables.bounds.spectrum = &self.spectra[direction.band]
        for n in range(cell.size):
            _read(self, cell, n, product(cell.bath.velocity, cell.partons[n].p))
        for n in range(cell.size, cell.size + WIDTH):
            clear_bounds(&tables.bounds, n)

    cdef double majorant(self, SubCell* cell) noexcept nogil:
        cdef Tables* tables = <Tables*>cell.tables
        return tables.rate_unit * sum_of_bounds(&tables.bounds, cell.size)

    cdef bint draw(self, SubCell* cell, bitgen_t* generator) noexcept nogil:
        """One number chooses a parton. What is left of it chooses the rest."""
        cdef Bounds* bounds = &(<Tables*>cell.tables).bounds
        cdef double pick = uniform(generator) * entry(bounds.as_first, cell.size - 1)
        cdef int n = parton_at(bounds.as_first, cell.size, pick)
        cdef double left = pick - (entry(bounds.as_first, n - 1) if n else 0)
        cell.candidate.chosen[0] = cell.partons + n
        if left < entry(bounds.splitting, n):
            return _draw_splitting(self, cell, n, left)
        return _draw_merging(self, cell, n, left - entry(bounds.splitting, n))

    cdef void weigh(self, Task* task, SubCell** cells, int count) noexcept nogil:
        cdef Tables* tables
        cdef Candidate* candidate
        cdef int n
        for n in range(count):
            tables, candidate = <Tables*>cells[n].tables, &cells[n].candidate
            candidate.route = self.routes[<int>tables.merging] + <int>tables.vertex.splitting
            candidate.trial.weight = _rate(self, tables) / tables.bound

    cdef bint collide(self, Task* task, SubCell* cell) noexcept nogil:
        cdef Tables* tables = <Tables*>cell.tables
        if not tables.merging and cell.size + WIDTH >= COLUMN_SIZE:
            task.tally.lost[cell.candidate.route.family] += 1
            return False
        self.step.count(task, &cell.candidate, 2 if tables.merging else 1)
        task.tally.kicks += min(tables.vertex.energies[1], tables.vertex.energies[2]) ** 2
        if tables.merging:
            _merge(self, cell, uniform(task.generator))
        else:
            _split(self, cell, task.generator)
        return True


cdef void _prepare_region(Collinear term, int region) noexcept nogil:
    """Overfull gluons have a T* far above their energies, and must not all lie below the floor."""
    cdef const Region* own = term.step.occupation.regions + region
    cdef double temperature = min(own.bath.temperature, own.mean_energy / BOSE_ENERGY)
    cdef int band, first = term.cells.spheres[region].first_band
    for band in range(first, first + term.cells.spheres[region].bands):
        prepare_spectrum(
            &term.spectra[band], own, term.step.occupation.grids,
            &term.cells.occupations[band, term.step.occupation.table_of[GLUON], 0],
            term.floor * temperature, temperature, term.active_count,
        )


cdef inline void _read(Collinear term, SubCell* cell, int n, double energy) noexcept nogil:
    cdef int species = cell.partons[n].species
    set_bounds(&(<Tables*>cell.tables).bounds, n, energy, species == GLUON, term.is_active[species])


cdef inline void _set_vertex(
    Vertex* vertex, int first, double first_energy, int second, double second_energy
) noexcept nogil:
    """From the two products, in either order."""
    cdef int b = 1 if first == GLUON or second != GLUON else 2
    vertex.species[b], vertex.energies[b] = first, first_energy
    vertex.species[3 - b], vertex.energies[3 - b] = second, second_energy
    vertex.energies[0] = first_energy + second_energy
    if vertex.species[1] != GLUON:
        vertex.splitting, vertex.species[0] = GLUON_TO_QUARKS, GLUON
    else:
        vertex.species[0] = vertex.species[2]
        vertex.splitting = GLUON_TO_GLUONS if vertex.species[0] == GLUON else QUARK_TO_GLUON


cdef inline bint _draw_splitting(Collinear term, SubCell* cell, int n, double left) noexcept nogil:
    """Choose the softer product, which is a gluon for the first part of the parton's bound."""
    cdef Tables* tables = <Tables*>cell.tables
    cdef const Bounds* bounds = &tables.bounds
    cdef int way, softer = GLUON, harder = cell.partons[n].species
    cdef double soft, energy = entry(bounds.energy, n), of_gluons = entry(bounds.emission, n)
    if left < of_gluons:
        soft = draw_soft_gluon(bounds, n, left, &tables.bound)
        tables.bound *= energy / soft
    else:
        # The bound is even in x up to 1/2, and a gluon has one way for each softer species.
        tables.bound = 2 * (entry(bounds.splitting, n) - of_gluons)
        soft = 2 * (left - of_gluons) / tables.bound
        softer, harder = harder, GLUON
        if softer == GLUON:
            way = clamped(soft * term.active_count, term.active_count)
            soft, tables.bound = soft * term.active_count - way, tables.bound / term.active_count
            softer, harder = term.active[way], ANTIPARTICLES[term.active[way]]
        soft *= energy / 2
    tables.merging = False
    _set_vertex(&tables.vertex, softer, soft, harder, energy - soft)
    return soft > 0 and (harder != GLUON or energy - soft >= bounds.spectrum.floor)


cdef inline bint _are_copies(const Parton* a, const Parton* b) noexcept nogil:
    """Those of one listed parton are collinear by construction, and not by chance."""
    return a.original and a.original == b.original and not (
        a.encounter and a.encounter == b.encounter
    )


cdef inline bint _draw_merging(Collinear term, SubCell* cell, int n, double left) noexcept nogil:
    cdef Tables* tables = <Tables*>cell.tables
    cdef const Bounds* bounds = &tables.bounds
    cdef const Parton* first = cell.partons + n
    cdef int other = draw_partner(bounds, cell.size, n, first.species == GLUON, left)
    cdef Parton* second = cell.partons + other
    cell.candidate.chosen[1] = second
    if other == n or _are_copies(first, second):
        return False
    if first.species != GLUON and second.species != GLUON:
        if second.species != ANTIPARTICLES[first.species] or not term.is_active[first.species]:
            return False
    tables.merging, tables.bound = True, pair_bound(bounds, n, other)
    _set_vertex(
        &tables.vertex, first.species, entry(bounds.energy, n), second.species,
        entry(bounds.energy, other),
    )
    return tables.bound > 0


cdef inline double _factor(Collinear term, const Tables* tables, int leg) noexcept nogil:
    """Return 1 + f or 1 - f of one leg of the candidate."""
    cdef int species = tables.vertex.species[leg], table = term.step.occupation.table_of[species]
    cdef int fermion = species != GLUON
    cdef double shell = shell_at(
        tables.region, term.step.occupation.grids + fermion, tables.vertex.energies[leg]
    )
    cdef double f = term.cells.occupations[tables.band, table, clamped(shell, SHELLS + 1)]
    return max(1 - f, 0.0) if fermion else 1 + f


cdef inline double _rate(Collinear term, const Tables* tables) noexcept nogil:
    """Return the candidate's, in units of `rate_unit`. For a splitting it is per unit of x."""
    cdef const Vertex* vertex = &tables.vertex
    cdef double a = vertex.energies[0], b = vertex.energies[1], c = vertex.energies[2], x = b / a
    cdef double rate = splitting_function(vertex.splitting, x) * (1 / GREATEST_J)
    rate *= lpm_factor(&term.lpm, vertex.splitting, x * c * tables.eta_unit, x)
    if not tables.merging:
        return rate * _factor(term, tables, 1) * _factor(term, tables, 2)
    cdef double states = 16.0 / (6 * 6) if vertex.splitting == GLUON_TO_QUARKS else 1.0 / 16
    b, c = max(b, tables.bounds.spectrum.softest), max(c, tables.bounds.spectrum.softest)
    return rate * states * tables.bounds.state_volume * a / (b * c) ** 2 * _factor(term, tables, 0)


cdef inline void _become(
    Collinear term, SubCell* cell, int n, const Vertex* vertex, int leg, double old_energy
) noexcept nogil:
    """Make a parton one leg of the vertex. It keeps its place and its direction."""
    cdef double factor = vertex.energies[leg] / old_energy
    cdef int axis
    for axis in range(4):
        cell.partons[n].p[axis] *= factor
    cell.partons[n].species = vertex.species[leg]
    _read(term, cell, n, vertex.energies[leg])


cdef inline void _split(Collinear term, SubCell* cell, bitgen_t* generator) noexcept nogil:
    """The products may merge again. But as long as they fly together they share every cell, and so
    must not scatter on each other. Both still fly with the other copies of a listed parton.
    """
    cdef Tables* tables = <Tables*>cell.tables
    cdef const Vertex* vertex = &tables.vertex
    cdef int parent = cell.candidate.chosen[0] - cell.partons, new = cell.size
    cdef int softer = 1 if vertex.energies[1] < vertex.energies[2] else 2
    if not cell.partons[parent].encounter:
        cell.partons[parent].encounter = 1 + <int>(UINT16_MAX * uniform(generator))
    cell.partons[new] = cell.partons[parent]
    _become(term, cell, parent, vertex, 3 - softer, vertex.energies[0])
    _become(term, cell, new, vertex, softer, vertex.energies[0])
    cell.size += 1
    clear_bounds(&tables.bounds, new + WIDTH)


cdef inline void _merge(Collinear term, SubCell* cell, double u) noexcept nogil:
    """Either gives its place and direction, by its share of the energy. That keeps T^mu nu."""
    cdef Tables* tables = <Tables*>cell.tables
    cdef int kept = cell.candidate.chosen[0] - cell.partons
    cdef int gone = cell.candidate.chosen[1] - cell.partons
    if u * tables.vertex.energies[0] >= entry(tables.bounds.energy, kept):
        kept, gone = gone, kept
    _become(term, cell, kept, &tables.vertex, 0, entry(tables.bounds.energy, kept))
    cell.size -= 1
    cell.partons[gone] = cell.partons[cell.size]
    copy_bounds(&tables.bounds, cell.size, gone)
    clear_bounds(&tables.bounds, cell.size)
