"""Simplify a vertex for given slots, by momentum conservation and transversality.

Whatever enters a vertex here has one or two legs, and such a current is transverse to its own
momentum, regulated or not.
"""

from functools import cache

import sympy as sp

from codegen.rules import FLOWING_IN, WAVES, Chain, Dot


def _transverse(product: sp.Expr, slots: int, open_slot: int | None) -> sp.Expr:
    wave, other = product.args
    if other in WAVES:
        return Dot(*sorted(product.args, key=WAVES.index))
    slot = WAVES.index(wave)
    momenta = FLOWING_IN[:slots]
    # The momentum towards the centre is never formed. At the centre, one of the others goes.
    removed = (slot + 1) % slots if open_slot is None else open_slot
    other = sp.expand(other.subs(momenta[removed], momenta[removed] - sum(momenta)))
    return Dot(wave, other if slot == open_slot else other.subs(momenta[slot], 0))


@cache
def simplified(lorentz: sp.Expr, slots: int, open_slot: int | None) -> sp.Expr:
    return lorentz.replace(lambda x: x.func == Dot, lambda x: _transverse(x, slots, open_slot))


@cache
def opened(lorentz: sp.Expr, slots: int, open_slot: int) -> dict[sp.Expr, sp.Expr]:
    """Return the current of one slot, as the scalar coefficient of each vector or open chain."""
    wave = WAVES[open_slot]
    expression = simplified(lorentz, slots, open_slot)
    holders = sorted((x for x in expression.atoms(Dot, Chain) if x.has(wave)), key=str)
    return {
        holder if holder.func == Chain else sum(holder.args) - wave: expression.coeff(holder)
        for holder in holders
    }
