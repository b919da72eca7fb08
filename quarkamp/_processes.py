"""Processes as lists of species, and the one table of those that the cascade counts."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations, product

from quarkamp._species import BY_NAME, SPECIES, Species, conjugate, light_flavours

_SIDE = re.compile(r"([a-z]~?){1,3}")


def exchanges(partons: tuple[Species, ...]) -> int:
    """Count the permutations among identical partons."""
    return math.prod(map(math.factorial, Counter(partons).values()))


@dataclass(frozen=True)
class Process:
    incoming: tuple[Species, ...]
    outgoing: tuple[Species, ...]

    @property
    def legs(self) -> tuple[Species, ...]:
        return self.incoming + self.outgoing

    @property
    def name(self) -> str:
        """The shortest text that `parse` takes for it, as "uu~g" or "gg>uu~"."""
        sides = (
            (self.incoming,) if self.incoming == self.outgoing else (self.incoming, self.outgoing)
        )
        return ">".join("".join(species.name for species in side) for side in sides)

    @property
    def order(self) -> str:
        """The numbers of legs, as "2to3"."""
        return f"{len(self.incoming)}to{len(self.outgoing)}"

    @property
    def collinear(self) -> bool:
        """Whether it is a splitting of one parton, or a merging into one."""
        return len(self.legs) == 3

    @property
    def symmetry(self) -> int:
        """S, which counts the exchanges of identical outgoing partons."""
        return exchanges(self.outgoing)

    @property
    def quarks_alone(self) -> bool:
        return all(species.kind == "quarks" for species in self.legs)

    def reversed(self) -> "Process":
        return Process(self.outgoing, self.incoming)


def _net_flavours(partons: tuple[Species, ...]) -> Counter[str]:
    net: Counter[str] = Counter()
    for species in partons:
        if species.fermion:
            net[species.name[0]] += 1 if species.kind == "quarks" else -1
    return net


@cache
def parse(text: str) -> Process:
    """Read "u g > u g g", or "uu~g" for an elastic process. Spaces and case do not matter."""
    sides = "".join(text.lower().split()).replace("->", ">").replace("→", ">").split(">")
    names = [re.findall("[a-z]~?", side) for side in sides]
    if (
        len(sides) > 2
        or not all(map(_SIDE.fullmatch, sides))
        or (min(map(len, names)) == 1 and sum(map(len, names)) != 3)
        or not set(names[0] + names[-1]) <= set(BY_NAME)
    ):
        raise ValueError(
            f"unknown process {text!r}. Name two or three partons on each side, as in "
            "'u g > u g g', or the incoming ones of an elastic process, as in 'uu~g'. The partons "
            "are g, and u, d, s, c, b and t with ~ for an antiquark."
        )
    process = Process(*(tuple(BY_NAME[name] for name in side) for side in (names[0], names[-1])))
    before, after = _net_flavours(process.incoming), _net_flavours(process.outgoing)
    for flavour in (*before, *after):
        if before[flavour] != after[flavour]:
            raise ValueError(
                f"QCD forbids {text!r}: it conserves each flavour, and the number of {flavour} "
                f"minus {flavour}~ would go from {before[flavour]} to {after[flavour]}. Balance "
                "the two sides."
            )
    return process


#: What the cascade does and counts. Each stands for every choice of flavours that keeps equal ones
#: equal and different ones different, and for the charge conjugates. Results list them in this
#: order, so new ones go at the end.
PROCESSES = tuple(
    parse(name)
    for names in (
        "uu ud uuu uud uds",
        "uu~ ud~ ug gg uu~>dd~ uu~>gg gg>uu~",
        "uuu~ udd~ uud~ uds~ uug udg uu~g ud~g ugg ggg",
        "uu>uug ud>udg uu~>uu~g ud~>ud~g ug>ugg gg>ggg",
        "uug>uu udg>ud uu~g>uu~ ud~g>ud~ ugg>ug ggg>gg",
        "g>gg u>gu g>uu~ gg>g gu>u uu~>g",
    )
    for name in names.split()
)


@cache
def instances(process: Process) -> tuple[Process, ...]:
    """Return each process of light partons that one of PROCESSES stands for, once."""
    light = light_flavours(3)
    found: dict[tuple, Process] = {}
    for flavours, conjugated in product(permutations(light), (False, True)):
        images = dict(zip(light, flavours, strict=True))
        images |= {conjugate(old): conjugate(new) for old, new in images.items()}
        sides = [
            tuple(images.get(conjugate(s) if conjugated else s, s) for s in side)
            for side in (process.incoming, process.outgoing)
        ]
        key = tuple(tuple(sorted(map(SPECIES.index, side))) for side in sides)
        found.setdefault(key, Process(*sides))
    return tuple(found.values())


def _pattern(legs: Sequence[Species]) -> list[tuple[int, bool]]:
    """Number the flavours as they come, and say which quarks go the way of the first."""
    flavours = list(dict.fromkeys([0, *(leg.flavour for leg in legs)]))
    first = next((leg.kind for leg in legs if leg.fermion), "")
    return [(flavours.index(leg.flavour), leg.kind == first) for leg in legs]


def find_among(names: Sequence[str], process: Process) -> tuple[int, tuple[int, ...]]:
    """Return which of some processes stands for this one, and for each of its legs one of this."""
    count, size = len(process.incoming), len(process.legs)
    for before, after in product(permutations(range(count)), permutations(range(count, size))):
        legs = [process.legs[n] for n in before + after]
        for number, other in enumerate(map(parse, names)):
            if other.order == process.order and _pattern(other.legs) == _pattern(legs):
                return number, before + after
    raise ValueError(f"{process.name} is none of {', '.join(names)}.")
