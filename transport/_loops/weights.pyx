"""Histograms of the trials' weights, from which _cascade/maximum_weights.py chooses w_max."""

import numpy as np

WEIGHT_EDGES = (
    (<int64_t>FIRST_BIN + np.arange(WEIGHT_BINS, dtype=np.int64)) << DROPPED_BITS
).view(float)
cdef const double[::1] EDGES = WEIGHT_EDGES


def remember(double[:, ::1] history, const double[:, ::1] new, double memory, double greatest):
    """Add a histogram to one that fades after `memory` trials. Return the trials that it holds.

    No weight counts as above `greatest`. Zero says that there is nothing new to learn from.
    """
    cdef WeightBin* old = <WeightBin*>&history[0, 0]
    cdef const WeightBin* added = <const WeightBin*>&new[0, 0]
    cdef double new_trials = 0, trials = 0, total = 0
    cdef int n
    for n in range(WEIGHT_BINS):
        new_trials += added[n].count
    cdef double fading = memory / (memory + new_trials)
    for n in range(WEIGHT_BINS):
        old[n].count = fading * old[n].count + added[n].count
        old[n].total = fading * old[n].total + min(added[n].total, added[n].count * greatest)
        trials += old[n].count
        total += old[n].total
    return trials if new_trials and total else 0


def least_maximum(const double[:, ::1] history, double loss):
    """Return the weight above which the share `loss` of the rate lies."""
    cdef const WeightBin* bins = <const WeightBin*>&history[0, 0]
    # The sum of what the weights have above each edge.
    cdef double excess[WEIGHT_BINS]
    cdef double count = 0, total = 0
    cdef int n
    for n in range(WEIGHT_BINS - 1, -1, -1):
        count += bins[n].count
        total += bins[n].total
        excess[n] = max(total - count * EDGES[n], 0.0)
    cdef double allowed = loss * total
    if excess[0] <= allowed:
        return EDGES[0]
    for n in range(1, WEIGHT_BINS):
        if excess[n] <= allowed:
            return EDGES[n] - (
                (EDGES[n] - EDGES[n - 1]) * (allowed - excess[n]) / (excess[n - 1] - excess[n])
            )
    return EDGES[<int>WEIGHT_BINS - 1]
