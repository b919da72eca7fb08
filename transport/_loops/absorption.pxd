# Drawing a triple in which a gluon g is absorbed by the partners j and k.
#
# The envelope is large where g is soft or collinear. bounds.pxd puts it below u_j u_k, so g is
# drawn first, and then each partner by itself. `merging` is 3->2, and otherwise it is 3->3.

from quarkamp._envelopes cimport absorption_shape, invariant, merging_shape
from quarkamp._simd.lanes cimport greatest, lanes, splat, unless_equal

from .bounds cimport Partner, absorption_terms, balanced, best_balance, merging_terms
from .collisions cimport SubCell
from .columns cimport (
    Column, PartonColumns, accumulate, choose_three, draw_parton, entry, product_with,
)
from .importance cimport IN_TRIPLE, MERGING_GLUON, RADIATING, importance_of
from .vectors cimport vectors_for

cdef enum:
    NO_GLUON = -1

cdef struct Absorption:
    const PartonColumns* own
    int last_gluon
    Column gluon_importance
    Column partner_importance
    Column partner_weight  # how much it counts as a partner, over E
    Column balance  # the d of bounds.pxd, when this gluon merges
    Column as_gluon
    # Beside `last_gluon`.
    Column u
    Column as_partner


cdef inline Partner _terms(
    const PartonColumns* own, const SubCell* cell, int n, int parton, lanes e, lanes weight,
    bint merging,
) noexcept nogil:
    """Return those of u, for one parton and the nth vector of the others."""
    cdef lanes products = product_with(own, n, cell.partons[parton].p)
    cdef lanes a = greatest(products * (2 / cell.screening_squared), splat(0))
    return merging_terms(e, a, weight) if merging else absorption_terms(e, a, weight)


cdef inline lanes _unless_copies(
    const PartonColumns* own, int n, int parton, lanes weight
) noexcept nogil:
    """The copies of a soft gluon could never absorb it, yet would make nearly all candidates."""
    return unless_equal(own.original[n], splat(entry(own.original, parton)), weight)


cdef inline double sum_over_absorptions(
    Absorption* table, const PartonColumns* own, const SubCell* cell, double gluon_factor,
    bint merging,
) noexcept nogil:
    """Return the bound's sum over all g and all pairs j, k, over E_g E_j E_k.

    A partner that is a gluon counts `gluon_factor` times.
    """
    cdef Partner terms, sums
    cdef lanes weight
    cdef int n, partner
    table.own, table.last_gluon = own, NO_GLUON
    for n in range(vectors_for(cell.size)):
        if merging:
            table.gluon_importance[n] = importance_of(own, n, cell.bath, MERGING_GLUON)
            table.partner_importance[n] = importance_of(own, n, cell.bath, RADIATING)
        else:
            table.gluon_importance[n] = importance_of(own, n, cell.bath, IN_TRIPLE)
            table.partner_importance[n] = table.gluon_importance[n]
        weight = own.present[n] * (1 - own.gluon[n] + own.gluon[n] * gluon_factor)
        table.partner_weight[n] = weight * table.partner_importance[n] * own.per_energy[n]
    for n in range(vectors_for(cell.size)):
        sums = Partner(splat(0), splat(0), splat(0))
        for partner in range(cell.size):
            weight = _unless_copies(own, n, partner, splat(entry(table.partner_weight, partner)))
            terms = _terms(own, cell, n, partner, splat(entry(own.e, partner)), weight, merging)
            sums = Partner(sums.own + terms.own, sums.near + terms.near, sums.rest + terms.rest)
        table.balance[n] = best_balance(sums)
        weight = balanced(sums, table.balance[n])
        table.as_gluon[n] = own.present[n] * own.gluon[n] * table.gluon_importance[n]
        table.as_gluon[n] *= own.per_energy[n] * weight * weight
    # The square of the sum has each pair twice.
    return accumulate(table.as_gluon, cell.size) / 2


cdef inline double absorption_over_bound(
    Absorption* table, const SubCell* cell, int gluon, int first, int second, bint merging
) noexcept nogil:
    """The gluon's partners must be set."""
    cdef double per_m2 = 1 / cell.screening_squared
    cdef double a = per_m2 * invariant(cell.partons[gluon].p, cell.partons[first].p)
    cdef double b = per_m2 * invariant(cell.partons[gluon].p, cell.partons[second].p)
    cdef double h = per_m2 * invariant(cell.partons[first].p, cell.partons[second].p)
    cdef double shape = merging_shape(h, a, b) if merging else absorption_shape(h, a, b)
    return shape / (entry(table.u, first) * entry(table.u, second))


cdef inline void set_partners(
    Absorption* table, const SubCell* cell, int gluon, bint merging
) noexcept nogil:
    cdef const PartonColumns* own = table.own
    cdef lanes balance = splat(entry(table.balance, gluon))
    cdef int n
    for n in range(vectors_for(cell.size)):
        table.u[n] = balanced(_terms(own, cell, n, gluon, own.e[n], splat(1), merging), balance)
        table.as_partner[n] = _unless_copies(own, n, gluon, table.partner_weight[n] * table.u[n])
    accumulate(table.as_partner, cell.size)
    table.last_gluon = gluon


cdef inline double draw_absorption(
    Absorption* table, SubCell* cell, const double* u, bint merging
) noexcept nogil:
    """Choose a gluon and two partners from three uniforms. Return the shape over its bound."""
    cdef int gluon = draw_parton(table.as_gluon, cell.size, u[0])
    # One soft gluon often makes most of the candidates.
    if gluon != table.last_gluon:
        set_partners(table, cell, gluon, merging)
    cdef int first = draw_parton(table.as_partner, cell.size, u[1])
    cdef int second = draw_parton(table.as_partner, cell.size, u[2])
    if not choose_three(cell, gluon, first, second):
        return 0
    return absorption_over_bound(table, cell, gluon, first, second, merging)
