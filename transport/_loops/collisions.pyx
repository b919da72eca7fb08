"""What both criteria do with a trial: weigh it, accept it, block it, and keep count."""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from quarkamp._trials cimport sample, uniform
from quarkamp.kernels cimport Model
from .partons cimport clamped, is_central

import numpy as np

from .._quarkamp import PATTERNS, PROCESSES
from .partons import HBARC

# A weight's bin is the leading bits of its double: four bins to an octave, from 2^-40.
cdef int64_t FIRST_BIN = (1023 - 40) * 4
WEIGHT_EDGES = ((FIRST_BIN + np.arange(WEIGHT_BINS, dtype=np.int64)) << 50).view(np.float64)

if len(PROCESSES) > MOST_PROCESSES:
    raise ImportError("PROCESSES has outgrown the tally. Raise MOST_PROCESSES in collisions.pxd.")

TALLY = np.dtype(
    [
        ("collisions", "f8", (2, MOST_PROCESSES)), ("trials", "f8", 2), ("expected", "f8", 2),
        ("lost", "f8"), ("blocked", "f8"), ("weights", "f8", (WEIGHT_BINS, 2)),
    ]
)


def _process_of(pattern):
    """Return the place of the process of quarks with as many legs and flavours as a pattern."""
    shapes = [p.quarks_alone and (len(p.incoming), len(set(p.incoming))) for p in PROCESSES]
    return shapes.index((len(pattern), len(set(pattern))))


cdef class Rules:
    """The physics of a run, and one random generator for each task."""

    def __init__(
        self, *, double alpha_s, double quark_cutoff, Model model, bint pairs, bint triples,
        cross_section, double subdivision, bit_generators,
    ):
        self.physics = Physics(alpha_s, 0, quark_cutoff, model)
        self.hbarc, self.pairs, self.triples, self.subdivision = HBARC, pairs, triples, subdivision
        self.cross_section = -1 if cross_section is None else cross_section
        self.process_of_pattern = np.array([_process_of(p) for p in PATTERNS], np.intc)
        self.bit_generators = tuple(bit_generators)
        self.generators = np.array(
            [<size_t>PyCapsule_GetPointer(g.capsule, "BitGenerator") for g in bit_generators],
            np.uintp,
        )


cdef class Collisions(Phase):
    def __init__(
        self, Partons partons, Rules rules, Medium medium, Occupation occupation, double cap,
        int tasks,
    ):
        if tasks > rules.generators.shape[0]:
            raise ValueError("each task needs its own generator")
        self.partons, self.rules, self.medium, self.cap = partons, rules, medium, cap
        self.occupation, self.pauli, self.tasks = occupation, occupation is not None, tasks
        self.tallies = np.zeros((tasks, sizeof(Tally) // sizeof(double)))

    def tally(self):
        return np.sum(self.tallies, axis=0).view(TALLY)[0]

    cdef void weigh(self, int task, Trial* trials, int count, int legs) noexcept nogil:
        cdef const Physics* physics = &self.rules.physics
        if legs == 2 and self.rules.cross_section >= 0:
            physics = NULL
        sample(trials, count, legs, physics, generator_of(self, task))

    cdef bint accept(self, int task, double weight, int legs) noexcept nogil:
        cdef Tally* tally = <Tally*>&self.tallies[task, 0]
        cdef double* entry
        cdef int64_t bits
        tally.trials[legs - 2] += 1
        if legs == 3:
            memcpy(&bits, &weight, sizeof(bits))
            entry = tally.weights[clamped((bits >> 50) - FIRST_BIN, WEIGHT_BINS)]
            entry[0] += 1
            entry[1] += weight
            weight /= self.cap
        tally.expected[legs - 2] += weight
        if weight >= 1:
            tally.lost += weight - 1
            return True
        return uniform(generator_of(self, task)) < weight

    cdef bint scatter(
        self, int task, const Trial* trial, Parton** chosen, int legs
    ) noexcept nogil:
        """Give the partons their new momenta, unless Pauli blocking forbids it."""
        cdef Tally* tally = <Tally*>&self.tallies[task, 0]
        cdef double vacancy = 1
        cdef int leg, process = self.rules.process_of_pattern[<int>trial.pattern]
        if self.pauli:
            for leg in range(legs):
                vacancy *= self.occupation.vacancy(
                    chosen[leg].x, chosen[leg].species, trial.p[legs + leg]
                )
            if uniform(generator_of(self, task)) >= vacancy:
                tally.blocked += 1
                return False
        tally.collisions[0][process] += 1
        for leg in range(legs):
            memcpy(chosen[leg].p, trial.p[legs + leg], 4 * sizeof(double))
            if is_central(&self.partons.space, chosen[leg].x):
                tally.collisions[1][process] += 1.0 / legs
        return True
