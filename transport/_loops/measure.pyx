"""Sums over the partons, from which all observables follow."""

from libc.math cimport cos, exp, fabs, sqrt
from libc.string cimport memset

from quarkamp._envelopes cimport product
from quarkamp._simd.lanes cimport if_negative, lanes, reciprocal, splat, sum_of
from quarkamp._trials cimport Bath

from .flight cimport Starts, fly, starts_of
from .vectors cimport PartonVector, vectors_in, gather, split_by_kind
from .medium cimport Medium, region_of
from .partons cimport (
    AHEAD, KIND_COUNT, Parton, Partons, Phase, Span, Traits, chunk_count, chunk_of, clamped,
    prefetch,
)
from .space cimport (
    CENTRAL, SCOPES, WHOLE, Space, central_lanes, is_central, near_axis, near_middle,
)

import numpy as np

from .._quarkamp import KINDS

# What is summed over the partons. Each sum is stored under the name of its field.
cdef struct Terms:
    double count
    double E
    double E2
    double E3
    double E4
    double longitudinal  # p_z^2 / E
    double transverse  # p_T^2 / E
    double screening  # m_D
    double pT
    double cos_2phi
    double E_conserved  # the energy in the laboratory, where that is not the parton's own frame
    # p_T times the cosine and the sine of 2 phi and of 3 phi.
    double flow_2_cos
    double flow_2_sin
    double flow_3_cos
    double flow_3_sin
    double density  # of the test partons around it, in leaves
    double pT_beyond_radius  # where only the radius keeps it out of the central region
    double temperature  # T*
    double pT2
    # p_T^2 / E times the cosine and the sine of 2 phi.
    double stress_2_cos
    double stress_2_sin
    # The parton's part of e and of P_L in the Landau frame of its region, times the volume.
    double rest_energy
    double rest_longitudinal

cdef struct Pressures:
    double longitudinal
    double transverse

# Cython turns a struct into a dictionary, which gives the names of its fields in their order.
cdef Terms _terms
cdef Pressures _pressures
_TERMS = tuple(<dict>_terms)
_PRESSURES = tuple(<dict>_pressures)
#: These are also kept for each kind of parton, as in "count_gluons".
_BY_KIND = ("count", "longitudinal", "transverse", "pT", "cos_2phi", "E")
SUMS = (*_TERMS, *[f"{name}_{kind}" for name in _BY_KIND for kind in KINDS])
FREE_SUMS = (*_PRESSURES, *[f"{name}_{kind}" for kind in KINDS for name in _PRESSURES])

#: Bands of the angle to the z axis, in degrees. The first, third and fifth are 0, 45 and 90.
BAND_EDGES = (0.0, 15.0, 37.5, 52.5, 82.5, 90.0)

cdef enum:
    INNER_EDGES = 4

cdef double INNER_COSINES[INNER_EDGES]
INNER_COSINES[:] = [cos(np.radians(angle)) for angle in BAND_EDGES[1:INNER_EDGES + 1]]


cdef inline int _band(double cosine) noexcept nogil:
    """The band is random, so a branch would often be mispredicted. Comparisons are counted."""
    cdef int edge, band = 0
    for edge in range(INNER_EDGES):
        band += cosine < INNER_COSINES[edge]
    return band


cdef inline void _set_terms(Terms* terms, const Parton* parton, const Space* space) noexcept nogil:
    cdef const double* p = &parton.p[0]
    cdef double per_energy = 1 / p[0], pT2 = p[1] * p[1] + p[2] * p[2], boost
    terms.count = 1
    terms.E = p[0]
    terms.E2 = terms.E * p[0]
    terms.E3 = terms.E2 * p[0]
    terms.E4 = terms.E3 * p[0]
    terms.longitudinal = p[3] * p[3] * per_energy
    terms.transverse = pT2 * per_energy
    terms.pT = sqrt(pT2)
    # A parton along the beam has no azimuth, and counts as 0.
    cdef double per_pT = 1 / terms.pT if pT2 > 0 else 0
    cdef double cosine = p[1] * per_pT, sine = p[2] * per_pT
    terms.cos_2phi = cosine * cosine - sine * sine
    terms.flow_2_cos = terms.pT * terms.cos_2phi
    terms.flow_2_sin = terms.pT * 2 * cosine * sine
    terms.flow_3_cos = terms.flow_2_cos * cosine - terms.flow_2_sin * sine
    terms.flow_3_sin = terms.flow_2_cos * sine + terms.flow_2_sin * cosine
    terms.pT2 = pT2
    terms.stress_2_cos = terms.transverse * terms.cos_2phi
    terms.stress_2_sin = terms.transverse * 2 * cosine * sine
    terms.E_conserved = p[0]
    if space.collide_in_cell_frame:
        boost = exp(parton.x[2])
        terms.E_conserved = ((p[0] + p[3]) * boost + (p[0] - p[3]) / boost) / 2


cdef inline void _set_rest_frame(Terms* terms, const double* p, const double* u) noexcept nogil:
    cdef double energy = product(u, p), along = p[3] - u[3] * (p[0] + energy) / (1 + u[0])
    terms.rest_energy, terms.rest_longitudinal = energy * energy / p[0], along * along / p[0]


cdef class Measurement(Phase):
    """Measure the whole system and the central region.

    Only partons that have formed can be central or screened.
    """

    cdef Partons partons
    cdef Medium medium
    cdef const Bath[::1] baths  # by region
    cdef Py_ssize_t total
    cdef double bins_per_energy
    cdef double[:, :, :, ::1] sum_parts  # by task, kind, scope and term
    cdef double[:, :, :, ::1] spectrum_parts  # by task, scope, band and bin

    def __init__(self, Partons partons, Medium medium, baths, double bin_width, int bins):
        self.partons, self.medium, self.baths = partons, medium, baths
        self.total, self.bins_per_energy = len(partons.array), 1 / bin_width
        self.tasks = chunk_count(self.total)
        self.sum_parts = np.zeros((self.tasks, KIND_COUNT, SCOPES, len(_TERMS)))
        self.spectrum_parts = np.zeros((self.tasks, SCOPES, len(BAND_EDGES) - 1, bins))

    cdef void task(self, int number) noexcept nogil:
        cdef Span chunk = chunk_of(self.total, number, self.tasks)
        cdef Space space = self.partons.space
        cdef const Parton* parton
        cdef Terms terms
        cdef bint formed
        cdef int region = 0
        cdef Py_ssize_t n
        for n in range(chunk.start, chunk.end):
            parton = self.partons.items + n
            prefetch(parton + <int>AHEAD)
            formed = n < self.partons.formed
            _set_terms(&terms, parton, &space)
            terms.screening = terms.temperature = terms.density = terms.pT_beyond_radius = 0
            terms.rest_energy = terms.rest_longitudinal = 0
            if formed:
                region = region_of(self.medium, self.partons.items, n, region)
                terms.screening = self.medium.screening_masses[region]
                terms.temperature = self.baths[region].temperature
                _set_rest_frame(&terms, parton.p, self.baths[region].velocity)
                terms.density = self.medium.densities[region]
                if near_middle(&space, parton.x) and not near_axis(&space, parton.x):
                    terms.pT_beyond_radius = terms.pT
            _add(self, number, formed and is_central(&space, parton.x), parton, &terms)

    def sums(self):
        """Return the sums by scope, in the order of SUMS."""
        by_kind = np.add.reduce(self.sum_parts)
        by_kind[:, <int>WHOLE] += by_kind[:, <int>CENTRAL]
        split = [by_kind[..., _TERMS.index(name)].T for name in _BY_KIND]
        return np.hstack([by_kind.sum(axis=0), *split])

    def spectrum(self):
        spectrum = np.add.reduce(self.spectrum_parts)
        spectrum[<int>WHOLE] += spectrum[<int>CENTRAL]
        return spectrum


cdef inline void _add(
    Measurement measurement, int task, bint central, const Parton* parton, const Terms* terms
) noexcept nogil:
    """Each parton is added once. The central ones join the whole when the sums are read."""
    cdef int scope = CENTRAL if central else WHOLE
    cdef int kind = measurement.partons.traits[parton.species].kind
    cdef double* sums = &measurement.sum_parts[task, kind, scope, 0]
    cdef size_t field
    for field in range(sizeof(Terms) // sizeof(double)):
        sums[field] += (<const double*>terms)[field]
    cdef double place = parton.p[0] * measurement.bins_per_energy
    cdef int band = _band(fabs(parton.p[3]) * (1 / parton.p[0]))
    if place < measurement.spectrum_parts.shape[3]:
        measurement.spectrum_parts[task, scope, band, <int>place] += 1


cdef class FreeFlight(Phase):
    """Take FREE_SUMS as they would be after a flight from `start` to `end`.

    The last partons form at `formation_times`. In proper time they wait where they form, and
    otherwise they are where their paths would be at `start`.
    """

    cdef Partons partons
    cdef const double[::1] formation_times
    cdef Py_ssize_t total
    cdef double start, end
    cdef double[:, :, :, ::1] parts  # by task, scope, kind and pressure

    def __init__(self, Partons partons, formation_times, double start, double end):
        self.partons, self.formation_times = partons, formation_times
        self.start, self.end, self.total = start, end, len(partons.array)
        self.tasks = chunk_count(self.total)
        self.parts = np.zeros((self.tasks, SCOPES, KIND_COUNT, len(_PRESSURES)))

    cdef void task(self, int number) noexcept nogil:
        cdef Span chunk = chunk_of(self.total, number, self.tasks)
        cdef Space space = self.partons.space
        cdef const Traits* traits = self.partons.traits
        cdef const Parton* items = self.partons.items
        cdef Py_ssize_t first_late = self.total - self.formation_times.shape[0]
        cdef Starts births = Starts(self.start, &self.formation_times[0], items + first_late)
        cdef PartonVector vector
        cdef lanes longitudinal[SCOPES][KIND_COUNT]
        cdef lanes transverse[SCOPES][KIND_COUNT]
        cdef lanes of_kind[KIND_COUNT]
        # For each scope, 1 / E of the partons that are in it.
        cdef lanes weights[SCOPES]
        cdef const lanes* p = vector.p
        cdef lanes born, weight
        cdef int n, scope, kind
        memset(longitudinal, 0, sizeof(longitudinal))
        memset(transverse, 0, sizeof(transverse))
        for n in range(vectors_in(chunk)):
            gather(&vector, items, chunk, n)
            split_by_kind(&vector, traits, of_kind)
            born = starts_of(&vector, &births)
            fly(&vector, &space, born if space.proper_time else splat(self.start), self.end)
            weights[<int>WHOLE] = weight = reciprocal(p[0])
            weight *= central_lanes(&space, vector.x)
            weights[<int>CENTRAL] = if_negative(self.end - born, splat(0), weight)
            for scope in range(SCOPES):
                for kind in range(KIND_COUNT):
                    weight = weights[scope] * of_kind[kind]
                    longitudinal[scope][kind] += weight * (p[3] * p[3])
                    transverse[scope][kind] += weight * (p[1] * p[1] + p[2] * p[2])
        for scope in range(SCOPES):
            for kind in range(KIND_COUNT):
                (<Pressures*>&self.parts[number, scope, kind, 0])[0] = Pressures(
                    sum_of(longitudinal[scope][kind]), sum_of(transverse[scope][kind])
                )

    def sums(self):
        by_kind = np.add.reduce(self.parts)
        return np.hstack([by_kind.sum(axis=1), by_kind.reshape(SCOPES, -1)])


def transverse_spectra(Partons partons, double bin_width, int bins, eta_edges):
    """Return counts and sums of cos 2 phi by scope, bin of p_T and kind, and p_T by bin of eta."""
    cdef double[:, :, ::1] counts = np.zeros((SCOPES, bins, KIND_COUNT))
    cdef double[:, :, ::1] cosines = np.zeros((SCOPES, bins, KIND_COUNT))
    cdef double[:, ::1] by_eta = np.zeros((SCOPES, len(eta_edges) - 1))
    cdef double first_eta = eta_edges[0], bins_per_eta = 1 / (eta_edges[1] - eta_edges[0])
    cdef double pT, eta_place
    cdef const Parton* parton
    cdef Py_ssize_t n, total = len(partons.array)
    cdef int scope, kind, place
    cdef bint central
    with nogil:
        for n in range(total):
            parton = partons.items + n
            kind = partons.traits[parton.species].kind
            pT = sqrt(parton.p[1] ** 2 + parton.p[2] ** 2)
            place = clamped(pT / bin_width, bins)
            eta_place = (parton.x[2] - first_eta) * bins_per_eta
            central = n < partons.formed and is_central(&partons.space, parton.x)
            for scope in range(SCOPES):
                if scope == CENTRAL and not central:
                    continue
                if 0 < pT < bins * bin_width:
                    counts[scope, place, kind] += 1
                    cosines[scope, place, kind] += 2 * (parton.p[1] / pT) ** 2 - 1
                if 0 <= eta_place < by_eta.shape[1]:
                    by_eta[scope, <int>eta_place] += pT
    return np.array([counts, cosines]), np.asarray(by_eta)
