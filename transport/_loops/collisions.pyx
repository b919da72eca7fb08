"""What both criteria do with a trial: weigh it, accept it, block it, and keep count."""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from quarkamp._trials cimport CHANNELS, PAIR, sample, uniform
from quarkamp.kernels cimport Model

from .partons cimport RADIATED, clamped, is_central

import numpy as np

from .._quarkamp import PROCESSES
from .partons import HBARC

# A weight's bin is the leading bits of its double: four bins to an octave, from 2^-14.
cdef int64_t FIRST_BIN = (1023 - 14) * 4
WEIGHT_EDGES = ((FIRST_BIN + np.arange(WEIGHT_BINS, dtype=np.int64)) << 50).view(np.float64)

if len(PROCESSES) > MOST_PROCESSES:
    raise ImportError("PROCESSES has outgrown the tally. Raise MOST_PROCESSES in collisions.pxd.")

TALLY = np.dtype(
    [
        ("collisions", "f8", (2, MOST_PROCESSES)),
        ("blocked", "f8"),
        ("entered", "f8", (2, 4)),
        *[(name, "f8", MOST_FAMILIES) for name in ("trials", "expected", "lost")],
    ]
)

cdef int ORDERS[6][3]
ORDERS[:] = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 1, 0], [1, 2, 0], [2, 0, 1]]


cdef class Rules:
    """The physics of a run, and one random generator for each task."""

    def __init__(
        self, *, Routes routes, double alpha_s, double quark_cutoff, Model model, bint pairs,
        bint triples, bint inelastic, cross_section, double angular_width, double subdivision,
        bit_generators,
    ):
        self.routes, self.physics = routes, Physics(alpha_s, 0, quark_cutoff, model)
        self.hbarc, self.pairs, self.triples, self.subdivision = HBARC, pairs, triples, subdivision
        self.cross_section = -1 if cross_section is None else cross_section
        self.inelastic, self.angular_width = inelastic, angular_width
        self.bit_generators = tuple(bit_generators)
        self.generators = np.array(
            [<size_t>PyCapsule_GetPointer(g.capsule, "BitGenerator") for g in bit_generators],
            np.uintp,
        )


cdef const int* _nearest_order(
    const Trial* trial, const Route* route, Parton** chosen
) noexcept nogil:
    """Give each place the momentum most like its old one, so that none jumps across its cell.

    In 2->3 the third place is new, and in 3->2 the third momentum is none. Either is a gluon's.
    """
    cdef int n, leg, axis, incoming = trial.reaction.crossing.incoming
    cdef int outgoing = trial.reaction.crossing.size - incoming
    cdef const int* best = ORDERS[0]
    cdef double overlap, greatest = -1e300
    for n in range(6):
        overlap = 0
        for leg in range(3):
            if route.outgoing[ORDERS[n][leg]] != route.outgoing[leg]:
                break
            for axis in range(1, 4 if ORDERS[n][leg] < outgoing else 1):
                overlap += chosen[leg].p[axis] * trial.p[incoming + ORDERS[n][leg]][axis]
        else:
            if overlap > greatest:
                best, greatest = ORDERS[n], overlap
    return best


cdef class Collisions(Phase):
    def __init__(
        self, Partons partons, Rules rules, Medium medium, Occupation occupation, caps, int tasks
    ):
        if tasks > rules.generators.shape[0] or len(caps) > MOST_FAMILIES:
            raise ValueError("each task needs its own generator, and each family its own tally")
        self.partons, self.rules, self.medium, self.caps = partons, rules, medium, np.array(caps)
        self.occupation, self.pauli, self.tasks = occupation, occupation is not None, tasks
        self.tallies = np.zeros((tasks, sizeof(Tally) // sizeof(double)))
        families = max(rules.routes.families, default=-1) + 1
        self.histograms = np.zeros((tasks, families, WEIGHT_BINS, 2))

    def tally(self):
        return np.add.reduce(self.tallies).view(TALLY)[0]

    def weights(self):
        return np.add.reduce(self.histograms)

    cdef void weigh(self, int task, Trial* trials, int count) noexcept nogil:
        cdef const Physics* physics = &self.rules.physics
        cdef int n
        if count and trials.reaction.method == PAIR and self.rules.cross_section >= 0:
            physics = NULL
            for n in range(count):
                trials[n].screening_squared = self.rules.angular_width
        sample(trials, count, physics, generator_of(self, task))

    cdef bint accept(self, int task, const Route* route, double weight) noexcept nogil:
        cdef Tally* tally = <Tally*>&self.tallies[task, 0]
        cdef double* entry
        cdef int64_t bits
        tally.trials[route.family] += 1
        if route.reaction.method != PAIR:
            memcpy(&bits, &weight, sizeof(bits))
            bits = clamped((bits >> 50) - FIRST_BIN, WEIGHT_BINS)
            entry = &self.histograms[task, route.family, bits, 0]
            entry[0] += 1
            entry[1] += weight
            weight /= self.caps[route.family]
        tally.expected[route.family] += weight
        if weight >= 1:
            tally.lost[route.family] += weight - 1
            return True
        return uniform(generator_of(self, task)) < weight

    cdef bint scatter(
        self, int task, const Trial* trial, const Route* route, Parton** chosen
    ) noexcept nogil:
        """Give the partons their new momenta and species, unless Pauli blocking forbids it."""
        cdef Tally* tally = <Tally*>&self.tallies[task, 0]
        cdef int leg, kind, legs = trial.reaction.crossing.incoming
        cdef int outgoing = trial.reaction.crossing.size - legs
        cdef const int* order = ORDERS[0]
        cdef double vacancy = 1
        if self.pauli:
            for leg in range(outgoing):
                vacancy *= self.occupation.vacancy(
                    chosen[leg].x, route.outgoing[leg], trial.p[legs + leg]
                )
            if uniform(generator_of(self, task)) >= vacancy:
                tally.blocked += 1
                return False
        if trial.reaction.method == CHANNELS:
            order = _nearest_order(trial, route, chosen)
        tally.collisions[0][route.process] += 1
        for leg in range(legs):
            kind = self.partons.traits[chosen[leg].species].kind
            tally.entered[0][kind] += 1
            if is_central(&self.partons.space, chosen[leg].x):
                tally.entered[1][kind] += 1
                tally.collisions[1][route.process] += 1 / <double>legs
        for leg in range(max(legs, outgoing)):
            chosen[leg].species = <int>route.outgoing[leg] if order[leg] < outgoing else ABSORBED
            # In a collision the copies of a parton gather at one eta, and would feed on each other.
            chosen[leg].mark *= self.partons.space.comoving or chosen[leg].mark >= RADIATED
            memcpy(chosen[leg].p, trial.p[legs + order[leg]], 4 * sizeof(double))
        return True
