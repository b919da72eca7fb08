"""What both criteria do with a trial: weigh it, accept it, block it, and keep count."""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.math cimport INFINITY
from libc.string cimport memcpy

from quarkamp._random cimport uniform
from quarkamp._trials cimport CHANNELS, LADDERS, PAIR, sample
from quarkamp.kernels cimport Model

from .medium cimport region_at
from .occupation cimport occupation_at
from .space cimport is_central
from .weights cimport WEIGHT_BINS, WeightBin, weight_bin

import itertools

import numpy as np

from .._quarkamp import PROCESSES
from .partons import HBARC

if len(PROCESSES) > MOST_PROCESSES:
    raise ImportError("PROCESSES has outgrown the tally. Raise MOST_PROCESSES in collisions.pxd.")

cdef Tally _tally
TALLY = np.asarray(<Tally[:1]>&_tally).dtype

# The permutations of three. The first changes nothing.
cdef int ORDERS[6][3]
ORDERS[:] = list(itertools.permutations(range(3)))


cdef class Rules:
    """The physics of a run, and one random generator for each task."""

    def __init__(
        self, *, Routes routes, double alpha_s, double quark_cutoff, Model model, bint pairs,
        bint triples, bint inelastic, bint thermal, bint bose, bint pauli, cross_section,
        double angular_width, bint copies_stay_apart, bint gluons_leave_at_once, double subdivision,
        bit_generators,
    ):
        self.routes = routes
        self.physics = Physics(alpha_s, 0, quark_cutoff, model)
        self.hbarc = HBARC
        self.pairs, self.triples, self.inelastic = pairs, triples, inelastic
        self.thermal, self.bose, self.pauli = thermal, bose, pauli
        self.constant = cross_section is not None
        self.cross_section, self.angular_width = cross_section or 0, angular_width
        self.copies_stay_apart, self.gluons_leave_at_once = copies_stay_apart, gluons_leave_at_once
        self.subdivision = subdivision
        self.bit_generators = tuple(bit_generators)
        self.generators = np.array(
            [<size_t>PyCapsule_GetPointer(g.capsule, "BitGenerator") for g in bit_generators],
            np.uintp,
        )


cdef bint _keeps_species(const Route* route, const int* order) noexcept nogil:
    cdef int leg
    for leg in range(3):
        if route.outgoing[order[leg]] != route.outgoing[leg]:
            return False
    return True


cdef const int* _nearest_order(
    const Trial* trial, const Route* route, Parton** chosen
) noexcept nogil:
    """Give each place the momentum most like its old one, so that none jumps across its cell.

    In 2->3 the third place is new, and in 3->2 the third momentum is none. Either is a gluon's.
    """
    cdef int n, leg, axis, incoming = trial.reaction.crossing.incoming
    cdef int outgoing = trial.reaction.crossing.size - incoming
    cdef const int* best = ORDERS[0]
    cdef const int* order
    cdef double overlap, greatest = -INFINITY
    for n in range(6):
        order = ORDERS[n]
        if not _keeps_species(route, order):
            continue
        overlap = 0
        for leg in range(3):
            if order[leg] < outgoing:
                for axis in range(1, 4):
                    overlap += chosen[leg].p[axis] * trial.p[incoming + order[leg]][axis]
        if overlap > greatest:
            best, greatest = order, overlap
    return best


cdef inline void _count(
    Tally* tally, Partons partons, const Route* route, Parton** chosen, int incoming
) noexcept nogil:
    """A collision is central by the share of its partons that are."""
    cdef int leg, kind
    tally.whole.collisions[route.process] += 1
    for leg in range(incoming):
        kind = partons.traits[chosen[leg].species].kind
        tally.whole.entered[kind] += 1
        if is_central(&partons.space, chosen[leg].x):
            tally.central.entered[kind] += 1
            tally.central.collisions[route.process] += 1 / <double>incoming


cdef double _vacancy(
    Collisions phase, const Trial* trial, const Route* route, Parton** chosen
) noexcept nogil:
    """Return the product of 1 - f over the outgoing fermions, or zero where an f exceeds 1."""
    cdef int leg, incoming = trial.reaction.crossing.incoming
    cdef int region = region_at(phase.medium, chosen[0].x)
    cdef double vacancy = 1
    for leg in range(trial.reaction.crossing.size - incoming):
        if phase.partons.traits[route.outgoing[leg]].fermion:
            vacancy *= max(0.0, 1 - occupation_at(
                phase.occupation, region, route.outgoing[leg], trial.p[incoming + leg]
            ))
    return vacancy


cdef class Collisions(Phase):
    """`occupation` may be None if the rules are neither thermal nor have any factor of f."""

    def __init__(
        self, Partons partons, Rules rules, Medium medium, Occupation occupation, caps, int tasks
    ):
        if tasks > rules.generators.shape[0] or len(caps) > MOST_FAMILIES:
            raise ValueError("each task needs its own generator, and each family its own tally")
        self.partons, self.rules, self.medium = partons, rules, medium
        self.occupation = occupation
        self.caps = np.array(caps)
        self.tasks = tasks
        self.tallies = np.zeros((tasks, sizeof(Tally) // sizeof(double)))
        families = max(rules.routes.families, default=-1) + 1
        self.histograms = np.zeros(
            (tasks, families, WEIGHT_BINS, sizeof(WeightBin) // sizeof(double))
        )

    def tally(self):
        """Return the sum over the tasks, as doubles that can be viewed as a TALLY."""
        return np.add.reduce(self.tallies)

    def weights(self):
        """Return the count and the sum of the weights, by family and bin."""
        return np.add.reduce(self.histograms)

    cdef void try_out(self, int task, Trial* trials, int count, Stage stage) noexcept nogil:
        cdef const Physics* physics = &self.rules.physics
        cdef int n
        if count and trials.reaction.method == PAIR and self.rules.constant:
            physics = NULL
            for n in range(count):
                trials[n].screening_squared = self.rules.angular_width
        sample(trials, count, stage, physics, generator_of(self, task))

    cdef void enhance(self, int task, int region, const Route* route, Trial* trial) noexcept nogil:
        """Give a drawn trial the product of 1 + f over its outgoing gluons.

        In crowded matter most have far less than the cap allows. Only a share of those is weighed,
        and they count as much more.
        """
        cdef int leg, incoming = trial.reaction.crossing.incoming
        cdef double factor = 1, least = 0.5 * self.occupation.regions[region].crowding
        if trial.weight == 0 or trial.reaction.method == LADDERS:
            return
        for leg in range(trial.reaction.crossing.size - incoming):
            if not self.partons.traits[route.outgoing[leg]].fermion:
                factor *= 1 + occupation_at(
                    self.occupation, region, route.outgoing[leg], trial.p[incoming + leg]
                )
        if factor < least:
            factor = least if uniform(generator_of(self, task)) * least < factor else 0
        trial.weight = factor

    cdef bint accept(self, int task, const Route* route, double weight) noexcept nogil:
        cdef Tally* tally = tally_of(self, task)
        cdef WeightBin* entry
        cdef double chance = weight
        tally.trials[route.family] += 1
        if route.reaction.method != PAIR or self.rules.bose:
            entry = <WeightBin*>&self.histograms[task, route.family, weight_bin(weight), 0]
            entry.count += 1
            entry.total += weight
            chance /= self.caps[route.family]
        tally.expected[route.family] += chance
        if chance >= 1:
            tally.lost[route.family] += chance - 1
            return True
        return uniform(generator_of(self, task)) < chance

    cdef bint scatter(
        self, int task, const Trial* trial, const Route* route, Parton** chosen
    ) noexcept nogil:
        """Give the partons their new momenta and species, unless Pauli blocking forbids it."""
        cdef int leg, incoming = trial.reaction.crossing.incoming
        cdef int outgoing = trial.reaction.crossing.size - incoming
        cdef const int* order = ORDERS[0]
        if self.rules.pauli:
            if uniform(generator_of(self, task)) >= _vacancy(self, trial, route, chosen):
                tally_of(self, task).blocked += 1
                return False
        if trial.reaction.method == CHANNELS:
            order = _nearest_order(trial, route, chosen)
        _count(tally_of(self, task), self.partons, route, chosen, incoming)
        for leg in range(max(incoming, outgoing)):
            if order[leg] < outgoing:
                chosen[leg].species = route.outgoing[leg]
                memcpy(chosen[leg].p, trial.p[incoming + order[leg]], sizeof(chosen[leg].p))
            else:
                chosen[leg].species = ABSORBED
            if not self.rules.copies_stay_apart:
                chosen[leg].original = 0
        return True
