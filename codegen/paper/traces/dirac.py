"""Sum a product of two numerators over spins, by Dirac traces in four dimensions."""

from functools import cache

import sympy as sp
from sympy.polys.rings import PolyElement

from codegen.paper.diagrams import LORENTZ_INDICES, MOMENTA
from codegen.paper.invariants import RING, dot

#: A product of gamma matrices. A str is a Lorentz index, and a sympy expression a slashed momentum.
String = tuple[str | sp.Expr, ...]
#: Traces are taken with twice each scalar product, whose coefficients are whole and so quick.
_WHOLE = RING.clone(domain=sp.ZZ)


@cache
def _twice_dot(a: sp.Expr, b: sp.Expr) -> PolyElement:
    return (2 * dot(a, b)).set_ring(_WHOLE)


@cache
def _trace(momenta: String) -> PolyElement:
    if not momenta:
        return _WHOLE(4)
    first, *rest = momenta
    total = _WHOLE.zero
    for n, other in enumerate(rest):
        if product := _twice_dot(first, other):
            total += (-1) ** n * product * _trace((*rest[:n], *rest[n + 1 :]))
    return total


def _without(string: String, index: str) -> String:
    """Return what follows `index` around the trace."""
    place = string.index(index)
    return string[place + 1 :] + string[:place]


@cache
def _traces(strings: tuple[String, ...]) -> PolyElement:
    """Return a product of traces, removing one pair of indices at a time by Chisholm's rules."""
    index = next((slot for string in strings for slot in string if isinstance(slot, str)), None)
    if index is None:
        total = _WHOLE.one
        for string in strings:
            total *= _trace(string)
        return total
    holders = [_without(string, index) for string in strings if index in string]
    others = tuple(string for string in strings if index not in string)
    if len(holders) == 2:
        # Tr(g^mu S) Tr(g_mu T) = 2 Tr((S + reversed S) T).
        first, second = holders
        terms = [(2, first + second), (2, first[::-1] + second)]
    else:
        place = holders[0].index(index)
        inner, outer = holders[0][:place], holders[0][place + 1 :]
        if not inner:
            terms = [(4, outer)]
        elif len(inner) % 2:
            terms = [(-2, inner[::-1] + outer)]
        else:
            last, rest = inner[-1:], inner[:-1]
            terms = [(2, last + rest + outer), (2, rest[::-1] + last + outer)]
    return sum((weight * _traces((string, *others)) for weight, string in terms), _WHOLE.zero)


def _lines(term: sp.Expr, tag: str) -> list[tuple[int, int, String]]:
    return [
        (int(out), int(into), tuple(f"{s}{tag}" if s in LORENTZ_INDICES else s for s in slots))
        for out, into, *slots in (line.args for line in term.args)
    ]


def spin_sum(left: sp.Expr, right: sp.Expr) -> PolyElement:
    """Return the sum over all spins of left * conj(right)."""
    total = RING.zero
    for left_term in sp.Add.make_args(left):
        for right_term in sp.Add.make_args(right):
            forward = {out: (into, slots) for out, into, slots in _lines(left_term, "")}
            backward = {into: (out, slots[::-1]) for out, into, slots in _lines(right_term, "*")}
            strings = []
            while forward:
                out = next(iter(forward))
                string: String = ()
                while out in forward:
                    into, slots = forward.pop(out)
                    string += (MOMENTA[out], *slots, MOMENTA[into])
                    out, slots = backward[into]
                    string += slots
                strings.append(string)
            momenta = sum(not isinstance(slot, str) for string in strings for slot in string)
            total += _traces(tuple(strings)).set_ring(RING) / 2 ** (momenta // 2)
    return total
