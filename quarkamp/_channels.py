"""The channels in which a process's final states are drawn, and how much each one counts.

A channel draws one outgoing parton `first` near the incoming parton `axis`. The rest then splits in
two, with `last` near the incoming parton `partner`. The kinds are:

LADDER      `axis` scatters on `middle`, which goes on, nearly on shell, to scatter on `partner`
STAR        the same, with the wider range of virtualities that a three-gluon vertex gives
RADIATION   `first` is a soft or collinear gluon; of three incoming partons, one gluon is absorbed
RECOIL      `axis` hardly turns, and the rest does what it likes

The weights were fitted to need few trials. They change the speed and never the result.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import permutations, product
from typing import NamedTuple

from quarkamp._processes import Process
from quarkamp._species import GLUON, Species, colour_ratio

LADDER, STAR, RADIATION, RECOIL = range(4)

#: How much less a channel counts for each parton that does not keep its species.
_CHANGE = 0.1


class Channel(NamedTuple):
    kind: int
    #: The incoming parton that picks the shape: the middle line, or the absorbed gluon.
    middle: int
    axis: int
    first: int
    partner: int
    last: int
    weight: float


def _keeps_species(process: Process) -> bool:
    """Say whether the process is elastic, but for one gluon more or less."""
    before, after = Counter(process.incoming), Counter(process.outgoing)
    return list(((before - after) + (after - before)).elements()) in ([], [GLUON])


def _channels(process: Process) -> Iterator[Channel]:
    incoming, outgoing = process.incoming, process.outgoing
    change = 0.0 if _keeps_species(process) else _CHANGE
    gluons = incoming.count(GLUON)

    fewer = incoming if len(incoming) <= len(outgoing) else outgoing
    colour = math.prod([colour_ratio(leg) for leg in fewer])

    def like(a: Species, b: Species) -> float:
        return 1.0 if a == b else change

    if process.order == "3to2":
        for (absorbed, partner), last in product(permutations(range(3), 2), range(2)):
            weight = like(incoming[absorbed], GLUON) * like(incoming[partner], outgoing[last])
            yield Channel(RADIATION, absorbed, 0, 0, partner, last, colour * weight)
        return
    for order, (c, d, e) in product(permutations(range(len(incoming))), permutations(range(3))):
        i, j, k = order[0], order[1], order[-1]
        emitted = like(GLUON, outgoing[c]) * like(incoming[k], outgoing[e])
        if process.order == "2to3":
            for axis in order:
                yield Channel(RADIATION, 0, axis, c, k, e, colour * emitted)
            recoil = like(incoming[i], outgoing[c]) * like(GLUON, outgoing[e])
            yield Channel(RECOIL, 0, i, c, i, e, (0.3 + 0.55 * gluons) * colour * recoil)
            continue
        kept = like(incoming[i], outgoing[c]) * like(incoming[k], outgoing[e])
        ladder = kept * like(incoming[j], outgoing[d]) * colour_ratio(incoming[j])
        yield Channel(LADDER, j, i, c, k, e, ladder)
        yield Channel(STAR, j, i, c, k, e, 0.53 * ladder)
        yield Channel(RECOIL, 0, i, c, k, e, 0.008 * kept)
        for axis in (i, k):
            weight = 0.43 * max(gluons, 1) * emitted * like(incoming[j], GLUON)
            yield Channel(RADIATION, j, axis, c, k, e, weight)


def channels(process: Process) -> list[Channel]:
    """Return them in order, so that those with the same first parton stand together."""
    return sorted(channel for channel in _channels(process) if channel.weight)


def pair_shape(process: Process) -> tuple[float, float, float]:
    """Return the shares of s^2 / (t - m_D^2)^2, of the same in u, and of a constant, for 2->2."""
    first, outgoing = process.incoming[0], process.outgoing
    # A gluon and a quark can swap by exchanging a quark. Four gluons have a contact term.
    forward, backward = (
        1.0 if first == other else _CHANGE * (GLUON in (first, other)) for other in outgoing
    )
    if not forward:
        forward = backward = 1.0
    return forward, backward, 1.2 * (set(process.legs) == {GLUON})
