"""Hold the loops' own bounds against the sampler's envelopes, for every candidate of a group."""

from quarkamp._envelopes cimport RECOIL, shape_of, without_absorption
from quarkamp._trials cimport LADDERS, Trial, allowed_envelope, envelope
from quarkamp.transport._loops.absorption cimport (
    absorption_over_bound, set_partners, weigh_absorption,
)
from quarkamp.transport._loops.bounds cimport greatest_strength, strength_up_to
from quarkamp.transport._loops.groups cimport (
    Group, choose_three, count_gluons, read_momenta, read_species, set_frame,
)
from quarkamp.transport._loops.pairs cimport weigh_emission, weigh_scattering
from quarkamp.transport._loops.partons cimport Partons
from quarkamp.transport._loops.routes cimport Routes, enter, pair_route, triple_route
from quarkamp.transport._loops.strips cimport Strip, entry
from quarkamp.transport._loops.triples cimport Pace, TripleRules, ladder_bound, weigh_triples

from itertools import combinations, permutations
from math import prod

from quarkamp._reactions import GLUON_OFFSET


cdef class Probe:
    cdef Partons partons
    cdef Routes routes
    cdef Group group
    cdef Strip strips[8]
    cdef TripleRules rules
    cdef Trial trial

    def __init__(self, Partons partons, Routes routes, double m2, double cutoff_squared):
        self.partons, self.routes = partons, routes
        self.group.partons, self.group.size = partons.items, partons.formed
        self.group.strips = self.strips
        self.group.screening_squared = self.trial.screening_squared = m2
        self.group.strength_bound = strength_up_to(
            set_frame(&self.group), greatest_strength(m2, cutoff_squared), m2, cutoff_squared
        )
        self.rules = TripleRules(
            partons.traits, NULL, Pace(1, 1, 0, 1), True, cutoff_squared, GLUON_OFFSET
        )
        self.group.gluons = count_gluons(&self.group, partons.traits)
        read_momenta(&self.group)
        read_species(&self.group, partons.traits)
        weigh_absorption(&self.group, 1, True)

    cdef double _envelope(self, int legs):
        enter(&self.trial, self.group.route, self.group.chosen, legs)
        return envelope(&self.trial, self.rules.cutoff_squared)

    def pairs(self, int outgoing):
        """Return each pair's envelope over its bound. Soft energies are held, as documented."""
        cdef double total, flux
        if outgoing == 2:
            weigh_scattering(&self.group, self.routes)
        else:
            weigh_emission(&self.group, self.routes)
        found = []
        for a, b in combinations(range(self.group.size), 2):
            choose_three(&self.group, a, b, b)
            self.group.route = pair_route(self.routes, self.group.chosen, outgoing)
            total = self._envelope(2)
            while outgoing == 2 and self.group.route[1].reaction != NULL:
                choose_three(&self.group, a, b, b)
                self.group.route += 1
                total += self._envelope(2)
            flux = 4 * self.group.chosen[0].p[0] * self.group.chosen[1].p[0]
            if outgoing == 2:
                flux = 4 / entry(&self.strips[0].per_energy, a)
                flux /= entry(&self.strips[0].per_energy, b)
            bound = self.group.pair_bound
            if self.group.gluons or outgoing == 3:
                bound *= entry(&self.strips[0].pair_bound, a) * entry(&self.strips[0].pair_bound, b)
            found.append(total / flux / bound)
        return found

    def absorptions(self, int outgoing):
        """Return the shape over its bound, for each gluon and pair of partners."""
        found = []
        weigh_absorption(&self.group, 1, outgoing == 2)
        for gluon, first, second in permutations(range(self.group.size), 3):
            if not self.partons.traits[self.partons.items[gluon].species].fermion:
                set_partners(&self.group, gluon, outgoing == 2)
                found.append(
                    absorption_over_bound(&self.group, gluon, first, second, outgoing == 2)
                )
        return found

    def ladders(self):
        """Return the envelope of each triple's ladders and stars, over its bound."""
        found = []
        for a, b, c in combinations(range(self.group.size), 3):
            choose_three(&self.group, a, b, c)
            self.group.route = triple_route(self.routes, self.group.chosen, 3)
            total = self._envelope(3)
            if self.group.route.reaction.method != LADDERS:
                self.trial.allowed = without_absorption() & ~(1 << shape_of(RECOIL, 0))
                total = allowed_envelope(&self.trial)
            found.append((total, ladder_bound(&self.group, &self.rules)))
        return found

    def ladder_sums(self):
        """Return the sum of the bounds of all triples, over the sum that sets the pace.

        A triple is left out if one of its partons is so soft that its rate is held.
        """
        cdef int n
        paced, direct = weigh_triples(&self.group, &self.rules), 0
        for a, b, c in combinations(range(self.group.size), 3):
            choose_three(&self.group, a, b, c)
            energies = [self.group.chosen[n].p[0] for n in range(3)]
            held = [entry(&self.strips[0].per_energy, n) for n in (a, b, c)]
            if held == [1 / energy for energy in energies]:
                direct += ladder_bound(&self.group, &self.rules) / (4 * prod(energies))
        return direct / paced
