"""What happens to a candidate under either criterion: it is weighed, accepted and carried out."""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.math cimport INFINITY
from libc.string cimport memcpy

from quarkamp._envelopes cimport invariant, thermal_width
from quarkamp._random cimport uniform
from quarkamp._trials cimport BATCH, CHANNELS, DRAW, LADDERS, PAIR, SCREENED, WEIGH, WHOLE, sample

from .medium cimport region_at
from .occupation cimport occupation_at
from .routes cimport enter
from .space cimport is_central
from .weights cimport WEIGHT_BINS, weight_bin

import itertools

import numpy as np

from .._quarkamp import PROCESSES

if len(PROCESSES) > MOST_PROCESSES:
    raise ImportError("PROCESSES has outgrown the tally. Raise MOST_PROCESSES in collisions.pxd.")

cdef Tally _tally
TALLY = np.asarray(<Tally[:1]>&_tally).dtype

# The permutations of three. The first changes nothing.
cdef int ORDERS[6][3]
ORDERS[:] = list(itertools.permutations(range(3)))
cdef int[3] SWAPPED = [1, 0, 2]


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


cdef inline bint _crossed(const Trial* trial) noexcept nogil:
    """Say whether each outgoing parton of 2->2 is more like the other incoming one: |u| < |t|."""
    return invariant(trial.p[0], trial.p[3]) < invariant(trial.p[0], trial.p[2])


cdef inline double _squared_distance(const double* a, const double* b) noexcept nogil:
    return (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2 + (a[3] - b[3]) ** 2


cdef double _pauli_factor(Step step, const Candidate* candidate) noexcept nogil:
    """Return the product of 1 - f over the outgoing fermions, or zero where an f exceeds 1."""
    cdef const Trial* trial = &candidate.trial
    cdef int leg, species, incoming = trial.reaction.crossing.incoming
    cdef int region = region_at(step.medium, candidate.chosen[0].x)
    cdef double f, factor = 1
    for leg in range(trial.reaction.crossing.size - incoming):
        species = candidate.route.outgoing[leg]
        if step.partons.traits[species].fermion:
            f = occupation_at(step.occupation, region, species, trial.p[incoming + leg])
            factor *= max(0.0, 1 - f)
    return factor


cdef double _bose_factor(Step step, Task* task, Candidate* candidate) noexcept nogil:
    """Return the product of 1 + f over the outgoing gluons.

    In gg -> gg, the term with all four f is the same in the gain and in the loss, and changes
    nothing. AMY's 2->2 counts those collisions without carrying them out, since in a glasma they
    would take most of the trials.

    In crowded matter most factors are far below the greatest. Russian roulette drops most of those
    before their amplitudes are evaluated, and the survivors count as much more.
    """
    cdef const Trial* trial = &candidate.trial
    cdef int leg, species, incoming = trial.reaction.crossing.incoming, region = candidate.region
    cdef double f, factor = 1, linear = 1, least = step.least_bose_factors[region]
    for leg in range(trial.reaction.crossing.size - incoming):
        species = candidate.route.outgoing[leg]
        if not step.partons.traits[species].fermion:
            f = occupation_at(step.occupation, region, species, trial.p[incoming + leg])
            factor, linear = factor * (1 + f), linear + f
    if trial.reaction.method == SCREENED and trial.reaction.crossing.incoming_gluons == 2:
        candidate.stands_for, factor = factor / linear, linear
    if factor >= least or trial.reaction.method == SCREENED:
        return factor
    return least if uniform(task.generator) * least < factor else 0


cdef class Step:
    """What all collisions of one time step share. Each task has one of the `generators`.

    `occupation` may be None if the rules are neither thermal nor have any factor of f.
    """

    def __init__(
        self, Partons partons, Rules rules, Routes routes, Medium medium, Occupation occupation,
        maximum_weights, importance, generators, double duration,
    ):
        if len(maximum_weights) > MOST_FAMILIES:
            raise ValueError("FAMILIES has outgrown the tally. Raise MOST_FAMILIES.")
        self.partons, self.rules, self.routes, self.medium = partons, rules, routes, medium
        self.occupation, self.duration, self.generators = occupation, duration, tuple(generators)
        self.maximum_weights = np.array(maximum_weights)
        self.region_importance, self.least_bose_factors = importance or (None, None)
        self.tallies = np.zeros((len(generators), sizeof(Tally) // sizeof(double)))
        self.histograms = np.zeros((len(generators), len(maximum_weights), WEIGHT_BINS, 2))
        self.tasks = <Task*>PyMem_Malloc(len(generators) * sizeof(Task))
        if self.tasks == NULL:
            raise MemoryError
        cdef int n
        for n, generator in enumerate(generators):
            self.tasks[n] = Task(
                <bitgen_t*>PyCapsule_GetPointer(generator.capsule, "BitGenerator"),
                <Tally*>&self.tallies[n, 0], <WeightBin*>&self.histograms[n, 0, 0, 0],
            )

    def __dealloc__(self):
        PyMem_Free(self.tasks)

    def tally(self):
        """Return the sum over the tasks, as doubles that can be viewed as a TALLY."""
        return np.add.reduce(self.tallies)

    def weights(self):
        """Return the count and the sum of the weights, by family and bin."""
        return np.add.reduce(self.histograms)

    cdef double peak_width(self, int region) noexcept nogil:
        """Return what the envelopes take for m_D^2."""
        cdef double screening_squared = self.medium.screening_masses[region] ** 2
        return thermal_width(screening_squared) if self.rules.thermal else screening_squared

    cdef void weigh(self, Task* task, Candidate** candidates, int count) noexcept nogil:
        """Draw final states, and weigh each by |M|^2 and Bose's factors, over its density."""
        cdef const Physics* physics = &self.rules.physics
        cdef Trial* trials[BATCH]
        cdef int n
        for n in range(count):
            trials[n], candidates[n].stands_for = &candidates[n].trial, 1
            if self.rules.constant and trials[n].reaction.method == PAIR:
                physics, trials[n].screening_squared = NULL, self.rules.angular_width
        if not self.rules.bose:
            sample(trials, count, WHOLE, physics, task.generator)
            return
        sample(trials, count, DRAW, physics, task.generator)
        for n in range(count):
            if trials[n].weight != 0 and trials[n].reaction.method != LADDERS:
                trials[n].weight *= _bose_factor(self, task, candidates[n])
        sample(trials, count, WEIGH, physics, task.generator)

    cdef bint accept(self, Task* task, const Candidate* candidate) noexcept nogil:
        """Accept with the probability w / w_max. Where that exceeds 1, the rest is lost."""
        cdef int family = candidate.route.family
        cdef double weight = candidate.trial.weight / candidate.importance
        cdef double chance = weight / self.maximum_weights[family]
        cdef WeightBin* entry = task.histograms + family * WEIGHT_BINS + weight_bin(weight)
        entry.count += 1
        entry.total += weight
        task.tally.trials[family] += 1
        task.tally.expected[family] += chance
        if chance >= 1:
            task.tally.lost[family] += chance - 1
            return True
        return uniform(task.generator) < chance

    cdef bint scatter(self, Task* task, Candidate* candidate) noexcept nogil:
        """Give the partons their new momenta and species, unless Pauli blocking forbids it."""
        cdef const Trial* trial = &candidate.trial
        cdef Parton** chosen = candidate.chosen
        cdef int leg, incoming = trial.reaction.crossing.incoming
        cdef int outgoing = trial.reaction.crossing.size - incoming
        cdef const int* order = ORDERS[0]
        if self.rules.pauli and uniform(task.generator) >= _pauli_factor(self, candidate):
            task.tally.blocked += 1
            return False
        if trial.reaction.method == CHANNELS:
            order = _nearest_order(trial, candidate.route, chosen)
        elif trial.reaction.method == SCREENED or (
            trial.reaction.method == PAIR and trial.reaction.crossing.incoming_gluons
        ):
            # Gluons go backwards as often as forwards, and would trade places across their cell.
            if _crossed(trial):
                order = SWAPPED
        self.count(task, candidate, incoming)
        for leg in range(max(incoming, outgoing)):
            if order[leg] < outgoing:
                chosen[leg].species = candidate.route.outgoing[order[leg]]
                task.tally.kicks += _squared_distance(chosen[leg].p, trial.p[incoming + order[leg]])
                memcpy(chosen[leg].p, trial.p[incoming + order[leg]], sizeof(chosen[leg].p))
            else:
                chosen[leg].species = ABSORBED
            chosen[leg].encounter = 0
            if not self.rules.copies_stay_apart:
                chosen[leg].original = 0
        return True

    cdef void count(self, Task* task, const Candidate* candidate, int incoming) noexcept nogil:
        """A collision is central by the share of its partons that are."""
        cdef Tally* tally = task.tally
        cdef double number = candidate.stands_for
        cdef int leg, kind, process = candidate.route.process
        tally.whole.collisions[process] += number
        for leg in range(incoming):
            kind = self.partons.traits[candidate.chosen[leg].species].kind
            tally.whole.entered[kind] += number
            if is_central(&self.partons.space, candidate.chosen[leg].x):
                tally.central.entered[kind] += number
                tally.central.collisions[process] += number / incoming


cdef class Term:
    """By default a term is weighed by its amplitude, and keeps the number of partons."""

    def __cinit__(self):
        self.batch = BATCH

    cdef double majorant(self, SubCell* cell) noexcept nogil:
        return 0

    cdef bint draw(self, SubCell* cell, bitgen_t* generator) noexcept nogil:
        return False

    cdef void weigh(self, Task* task, SubCell** cells, int count) noexcept nogil:
        cdef Candidate* candidates[BATCH]
        cdef int n
        for n in range(count):
            candidates[n] = &cells[n].candidate
            # Those that are sampled by channels were entered when their envelope was needed.
            if candidates[n].route.reaction.method != CHANNELS:
                enter(&candidates[n].trial, candidates[n].route, candidates[n].chosen)
        self.step.weigh(task, candidates, count)

    cdef bint collide(self, Task* task, SubCell* cell) noexcept nogil:
        return self.step.scatter(task, &cell.candidate)

    cdef void open(self, SubCell* cell) noexcept nogil:
        pass

    cdef void close(self, SubCell* cell) noexcept nogil:
        pass
