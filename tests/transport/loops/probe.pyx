"""Hold the loops' own bounds against the sampler's envelopes, for every candidate of a sub-cell."""

from quarkamp._envelopes cimport RECOIL, shape_of, without_absorption
from quarkamp._simd.lanes cimport greatest_of, splat
from quarkamp._trials cimport LADDERS, allowed_envelope, envelope
from quarkamp.transport._loops.absorption cimport (
    Absorption, absorption_over_bound, set_partners, sum_over_absorptions,
)
from quarkamp.transport._loops.bounds cimport (
    emitting_partner, greatest_strength, scattering_partner, scattering_quark, strength_up_to,
)
from quarkamp.transport._loops.collisions cimport Candidate, SubCell
from quarkamp.transport._loops.columns cimport (
    PartonColumns, choose_three, count_gluons, entry, read_with_rest_frame,
)
from quarkamp.transport._loops.ladders cimport GluonLine, Ladders, ladder_bound, sum_over_ladders
from quarkamp.transport._loops.partons cimport Partons
from quarkamp.transport._loops.routes cimport Routes, enter, route_of

from itertools import combinations, permutations
from math import prod

from quarkamp._reactions import GLUON_OFFSET

# Those of the latest probe.
cdef PartonColumns own
cdef Absorption absorption
cdef Ladders ladders
cdef GluonLine LINE = GluonLine(1, GLUON_OFFSET)


cdef class Probe:
    cdef Partons partons
    cdef Routes routes
    cdef object network
    cdef SubCell cell
    cdef double cutoff_squared, strength

    def __init__(self, Partons partons, network, double m2, double cutoff_squared):
        self.partons, self.network, self.routes = partons, network, network.routes
        self.cell.partons, self.cell.size = partons.items, partons.formed
        self.cell.screening_squared = self.cell.candidate.trial.screening_squared = m2
        self.cutoff_squared = cutoff_squared
        self.strength = strength_up_to(
            read_with_rest_frame(&own, &self.cell, partons.traits),
            greatest_strength(m2, cutoff_squared), m2, cutoff_squared,
        )

    cdef double _envelope(self, int incoming, int outgoing, int way):
        cdef Candidate* candidate = &self.cell.candidate
        candidate.route = route_of(self.routes, candidate.chosen, incoming, outgoing) + way
        if candidate.route.reaction == NULL:
            return 0
        enter(&candidate.trial, candidate.route, candidate.chosen)
        return envelope(&candidate.trial, self.cutoff_squared)

    cdef double _w(self, int n, int outgoing):
        cdef double m2 = self.cell.screening_squared
        peaks = self.network.peaks["2to2"]
        if outgoing == 3:
            greatest_e = max([entry(own.e, k) for k in range(self.cell.size)])
            return greatest_of(emitting_partner(splat(entry(own.e, n)), greatest_e))
        if not count_gluons(&self.cell, self.partons.traits):
            return 1
        if not entry(own.gluon, n):
            return scattering_quark(peaks[0], peaks[1], peaks[2])
        return greatest_of(
            scattering_partner(peaks[2], self.network.flat, splat(entry(own.per_energy, n)), m2)
        )

    def pairs(self, int outgoing):
        """Return each pair's envelope over its bound. Soft energies are held, as documented."""
        gluons = min(count_gluons(&self.cell, self.partons.traits), 2)
        peak = self.network.peaks[f"2to{outgoing}"][2 if gluons and outgoing == 2 else gluons]
        found = []
        for a, b in combinations(range(self.cell.size), 2):
            total = 0
            for way in range(7 if outgoing == 2 else 1):
                choose_three(&self.cell, a, b, b)
                total += self._envelope(2, outgoing, way)
            flux = 4 * entry(own.p[0], a) * entry(own.p[0], b)
            if outgoing == 2:
                flux = 4 / entry(own.per_energy, a) / entry(own.per_energy, b)
            bound = peak / self.cell.screening_squared * self._w(a, outgoing) * self._w(b, outgoing)
            found.append(total / flux / bound)
        return found

    def absorptions(self, bint merging):
        """Return the shape over its bound, for each gluon and pair of partners."""
        found = []
        sum_over_absorptions(&absorption, &own, &self.cell, 1, merging)
        for gluon, first, second in permutations(range(self.cell.size), 3):
            if entry(own.gluon, gluon):
                set_partners(&absorption, &self.cell, gluon, merging)
                found.append(
                    absorption_over_bound(&absorption, &self.cell, gluon, first, second, merging)
                )
        return found

    def ladders(self):
        """Return the envelope of each triple's ladders and stars, over its bound."""
        cdef Candidate* candidate = &self.cell.candidate
        found = []
        for a, b, c in combinations(range(self.cell.size), 3):
            choose_three(&self.cell, a, b, c)
            total = self._envelope(3, 3, 0)
            if candidate.route.reaction.method != LADDERS:
                candidate.trial.allowed = without_absorption() & ~(1 << shape_of(RECOIL, 0))
                total = allowed_envelope(&candidate.trial)
            if total:
                bound = self.strength * ladder_bound(&self.cell, self.partons.traits, LINE)
                found.append(total / bound)
        return found

    def ladder_sums(self):
        """Return the sum of the bounds of all triples, over the sum that sets the majorant.

        A triple is left out if one of its partons is so soft that its rate is held.
        """
        direct = 0
        for a, b, c in combinations(range(self.cell.size), 3):
            choose_three(&self.cell, a, b, c)
            energies = [entry(own.p[0], n) for n in (a, b, c)]
            if [entry(own.per_energy, n) for n in (a, b, c)] == [1 / e for e in energies]:
                direct += ladder_bound(&self.cell, self.partons.traits, LINE) / (4 * prod(energies))
        return direct / sum_over_ladders(&ladders, &own, &self.cell, LINE, True)
