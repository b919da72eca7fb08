"""The Landau frame and T* of each region, and in that frame the occupation f of each species."""

from libc.math cimport M_PI, log, sqrt
from libc.stdlib cimport calloc, free

from .bins cimport Merging, settle
from .landau cimport add_parton, find_symmetry_axis, find_velocity, stress_along
from .medium cimport region_of
from .partons cimport AHEAD, Parton, prefetch

import numpy as np

from .._quarkamp import GLUON, SPECIES

cdef Bath _bath
BATH = np.asarray(<Bath[:1]>&_bath).dtype

# The mean energy of a Bose gas, over T.
cdef double BOSE_ENERGY = 2.701
# The shells end here, in units of the mean energy. Beyond, f counts as 0.
cdef double LAST_EDGE = 4.3
# A bin is worth at least this, or the root of its region's number, or this many times the copies.
cdef double LEAST_WORTH = 24, WORTH_PER_COPY = 4
# The shower of one test parton is nearly parallel, and fills next to no states. In a region of its
# own it would see a huge f and T*, and split ever faster. So a region counts as having at least
# this many states over its number of partons. That holds the mean f of 30 partons to about 1, and
# that of 1,000 to about 1,000.
cdef double LEAST_STATES = 200
# A band of shells has room for up to this many bins of angle, in the most squeezed matter.
cdef double MOST_ANGLES = 8


def _grid(first_edge, fermions):
    edges = np.append(0, np.geomspace(first_edge, LAST_EDGE, SHELLS))
    middles = np.sqrt(edges[1:] * edges[:SHELLS])
    cosines = np.append(0.5 ** (np.arange(SECTORS) / <int>SECTORS_PER_OCTAVE), 0)
    bose = 1 / np.expm1(np.maximum(BOSE_ENERGY * middles, 1.0 / <int>FLOOR))
    return {
        "log_first_edge": np.log(first_edge),
        "shells_per_log": 1 / np.log(edges[2] / edges[1]),
        "volumes": 4 * np.pi / 3 * np.diff(edges ** 3),
        "template": np.ones(SHELLS) if fermions else bose,
        "solid_angles": -np.diff(cosines),
        "worth_of_count": 0 if fermions else 1,
    }


# A fermion's f is flat at low energies, so its shells are spent on the Fermi surface.
cdef Grid BOSONS = _grid(1.1 / (<int>FLOOR * BOSE_ENERGY), False)
cdef Grid FERMIONS = _grid(1.0 / 6, True)


cdef class Occupation(Phase):
    """Each of `species` lists the places in SPECIES that share one table of f.

    With `quantum`, T* counts them. `copies` is how many test partons may share one momentum.
    `softest` is as in the screening.
    """

    def __init__(
        self, Partons partons, Medium medium, states, species, *, bint quantum, double copies,
        double softest,
    ):
        self.partons, self.medium, self.states, self.tasks = partons, medium, states, 1
        self.quantum, self.copies, self.softest = quantum, copies, softest
        self.grids[0], self.grids[1] = BOSONS, FERMIONS
        for place in range(MOST_SPECIES):
            self.table_of[place] = NONE
        for table, places in enumerate(species):
            for place in places:
                self.table_of[place], self.species_of[table] = table, place
                self.degeneracies[table] += SPECIES[place].states
        self.tables = np.zeros((len(states), len(species), SHELLS * SECTORS), np.float32)
        self.regions = <Region*>calloc(len(states), sizeof(Region))
        if self.regions == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.regions)

    cdef void task(self, int number) noexcept nogil:
        cdef int region
        self._find_frames()
        if self.tables.shape[1] == 0:
            return
        self._count()
        for region in range(self.states.shape[0]):
            if self.regions[region].moments.current[0] > 0:
                self._settle(region)

    cdef void _find_frames(self) noexcept nogil:
        """This notes each parton's region in `spare_cells`, and sets T* of Boltzmann statistics."""
        cdef const Parton* parton
        cdef Region* region
        cdef Py_ssize_t n
        cdef int number = 0
        for n in range(self.partons.formed):
            number = region_of(self.medium, self.partons.items, n, number)
            self.partons.spare_cells[n] = number
            parton, region = self.partons.items + n, self.regions + number
            prefetch(parton + <int>AHEAD)
            add_parton(
                &region.moments, parton.p, self.partons.traits[parton.species].colour, self.softest
            )
        cdef const Moments* moments
        cdef double* u
        for n in range(self.states.shape[0]):
            region = self.regions + n
            moments, u = &region.moments, region.bath.velocity
            region.bath.screening_squared = self.medium.screening_masses[n] ** 2
            region.bath.enhanced = self.quantum
            u[0] = region.mean_energy = 1
            if moments.current[0] > 0:
                find_velocity(moments, u)
                find_symmetry_axis(moments, u, region.axis)
                region.mean_energy = stress_along(moments, u) / product(moments.current, u)
                region.log_mean_energy = log(region.mean_energy)
                region.bath.temperature = product(moments.colour_current, u)
                region.bath.temperature /= 2 * moments.colour_per_energy

    cdef void _count(self) noexcept nogil:
        """A parton counts by its energy in the region's frame over its own, as d^3p does."""
        cdef const Parton* parton
        cdef Region* region
        cdef double energy
        cdef bint fermion
        cdef Py_ssize_t n
        cdef int table, cell
        for n in range(self.partons.formed):
            parton, region = self.partons.items + n, self.regions + self.partons.spare_cells[n]
            prefetch(parton + <int>AHEAD)
            table = self.table_of[parton.species]
            if table == NONE:
                continue
            region.present |= 1 << table
            fermion = self.partons.traits[parton.species].fermion
            energy = product(region.bath.velocity, parton.p)
            cell = cell_of(region, self.grids + <int>fermion, parton.p, 0)
            if cell != NONE:
                self.tables[self.partons.spare_cells[n], table, cell] += energy / parton.p[0]

    cdef void _settle(self, int number) noexcept nogil:
        cdef Region* region = self.regions + number
        cdef const Moments* moments = &region.moments
        cdef double count = moments.current[0], energy = stress_along(moments, region.bath.velocity)
        cdef double along = max(stress_along(moments, region.axis), 1e-9 * energy)
        region.squeeze = sqrt(max(energy - along, 0.0) / (2 * along))
        cdef double sign, colour
        cdef bint fermion
        cdef Merging merging
        cdef int table, species
        merging.least = max(LEAST_WORTH, sqrt(count), WORTH_PER_COPY * self.copies)
        merging.least_in_band = merging.least * min(max(region.squeeze, 1.0), MOST_ANGLES)
        merging.own_count = self.copies * product(moments.current, region.bath.velocity) / count
        for table in range(self.tables.shape[1]):
            if not region.present >> table & 1:
                continue
            species = self.species_of[table]
            fermion = self.partons.traits[species].fermion
            merging.grid = self.grids + <int>fermion
            merging.table = &self.tables[number, table, 0]
            merging.states = self.degeneracies[table] * self.states[number]
            merging.states = max(merging.states * region.mean_energy ** 3, LEAST_STATES / count)
            merging.total = merging.peak = 0
            settle(&merging)
            self.peaks[<int>fermion] = max(self.peaks[<int>fermion], merging.peak)
            if not fermion:
                region.gluon_occupation = merging.total
            self.occupied += merging.total
            self.occupied_log_count += merging.total * log(count)
            if self.quantum:
                sign, colour = -1 if fermion else 1, self.partons.traits[species].colour
                region.bath.temperature += (
                    sign * colour * merging.total / (2 * moments.colour_per_energy)
                )
        # Overfull quarks would make it negative.
        region.bath.temperature = max(region.bath.temperature, 1e-3 * region.mean_energy)

    def baths(self):
        """Return the Bath of each region."""
        cdef Bath[::1] baths = np.empty(self.states.shape[0], BATH)
        cdef Py_ssize_t n
        for n in range(self.states.shape[0]):
            baths[n] = self.regions[n].bath
        return np.asarray(baths)

    def gluon_occupations(self):
        """Return the partons of each region, and the sum of f over its gluons."""
        return np.array([
            (self.regions[n].moments.current[0], self.regions[n].gluon_occupation)
            for n in range(self.states.shape[0])
        ]).T

    def pile(self):
        """Count the gluons below the floor, less those that f = T* / E would put there."""
        cdef const Parton* parton
        cdef const Bath* bath
        cdef double count = 0, floor
        cdef Py_ssize_t n
        for n in range(self.partons.formed):
            parton, bath = self.partons.items + n, &self.regions[self.partons.spare_cells[n]].bath
            if not self.partons.traits[parton.species].fermion:
                if product(bath.velocity, parton.p) * <int>FLOOR < bath.temperature:
                    count += 1
        for n in range(self.states.shape[0]):
            bath = &self.regions[n].bath
            floor = bath.temperature / <int>FLOOR
            count -= GLUON.states * self.states[n] * 2 * M_PI * bath.temperature * floor ** 2
        return count

    def at(self, int region, int species, const double[:, ::1] momenta):
        """Return f at each of some four-momenta."""
        return np.array([
            occupation_at(self, region, species, &momenta[n, 0]) for n in range(momenta.shape[0])
        ])
