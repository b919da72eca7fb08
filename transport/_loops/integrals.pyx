"""Interpolate the mean trial weight, which is a collision integral over its envelope."""

from libc.math cimport exp, log

from quarkamp._envelopes cimport invariant

from .partons cimport clamped

# The patterns of flavours, in the order of the tables.
cdef enum:
    UUU
    UUD
    UDS


cdef inline int _node(double index, int size, double* share) noexcept nogil:
    """Return the node below `index`, and the share of the one above. The ends are held."""
    cdef int node = clamped(index, max(size - 1, 1))
    share[0] = min(max(index - node, 0.0), 1.0) if size > 1 else 0
    return node


cdef class Integrals:
    """The tables are described where they are made, in _cascade/integral_tables.py."""

    def __init__(self, pair_means, triple_logs, s_nodes, double first_mass, double mass_ratio):
        self.pair_means, self.triple_logs = pair_means, triple_logs
        self.first_s, self.s_step = log(s_nodes[0]), log(s_nodes[1] / s_nodes[0])
        self.first_mass, self.mass_step = log(first_mass), log(mass_ratio)

    cdef double pair_mean(self, double s, double m2, bint identical) noexcept nogil:
        cdef int size = self.pair_means.shape[1]
        cdef double share
        cdef int node = _node(size * s / (s + m2) - 0.5, size, &share)
        cdef const double* row = &self.pair_means[0 if identical else 1, 0]
        return (1 - share) * row[node] + share * row[node + 1]

    cdef double triple_mean(self, Parton** chosen, double mass, int* exchanges) noexcept nogil:
        """Also give the number of exchanges of identical partons: 6, 2 or 1."""
        # The tables have the equal flavours first.
        cdef int n, equal_pairs = 0, first = 0, pattern
        for n in range(3):
            if chosen[n].species == chosen[(n + 1) % 3].species:
                equal_pairs += 1
                first = n
        if equal_pairs == 3:
            pattern, exchanges[0] = UUU, 6
        elif equal_pairs == 1:
            pattern, exchanges[0] = UUD, 2
        else:
            pattern, exchanges[0] = UDS, 1

        # The four axes are m_D and the three invariants.
        cdef int below[4]
        cdef double shares[4]
        cdef double s
        below[0] = _node(
            (log(mass) - self.first_mass) / self.mass_step, self.triple_logs.shape[0], shares
        )
        for n in range(3):
            s = invariant(chosen[(first + n) % 3].p, chosen[(first + n + 1) % 3].p)
            below[n + 1] = _node(
                (log(s) - self.first_s) / self.s_step, self.triple_logs.shape[2], shares + n + 1
            )

        # Bit n of a corner says whether it has the upper node of axis n.
        cdef int node[4]
        cdef int corner
        cdef double weight, total = 0
        for corner in range(16):
            weight = 1
            for n in range(4):
                if corner & (1 << n):
                    node[n] = below[n] + 1
                    weight *= shares[n]
                else:
                    node[n] = below[n]
                    weight *= 1 - shares[n]
            if weight > 0:
                total += weight * self.triple_logs[node[0], pattern, node[1], node[2], node[3]]
        return exp(total)
