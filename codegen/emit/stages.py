"""Sum a program over switches of two states, computing each statement as rarely as possible.

The statements that depend on the same switches form a stage. It is printed once, and runs for each
state of those switches. What later stages need of it goes through one array.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from codegen.emit import printer
from codegen.emit.program import Program
from codegen.emit.schedule import Statement, scheduled

#: A longer stage gains nothing by being inlined, and the C compiler's time grows faster than the
#: length of a function.
_MOST_INLINED = 40
#: For the same reason, a stage of over this many statements is cut into functions of half as many.
#: One that runs for several states stays whole, since the cuts slowed six gluons by a fifth.
_LONGEST = 700


@dataclass(frozen=True)
class Staged:
    name: str
    program: Program
    result: sp.Expr
    #: The bit of each switch in the number of a state.
    switches: Mapping[sp.Symbol, int]

    @cached_property
    def stages(self) -> dict[int, list[Statement]]:
        """The statements by the bits on which they depend, in an order in which they can run."""
        masks = {switch: 1 << bit for switch, bit in self.switches.items()}
        stages: dict[int, list[Statement]] = {}
        for name, value in self.program.statements([self.result]):
            masks[name] = 0
            for symbol in value.free_symbols:
                masks[name] |= masks.get(symbol, 0)
            stages.setdefault(masks[name], []).append((name, value))
        return dict(sorted(stages.items()))

    def operations(self) -> int:
        """Count the arithmetic of the sum over all states."""
        return sum(
            2 ** mask.bit_count() * sum(printer.operations(value) for _, value in statements)
            for mask, statements in self.stages.items()
        )


def _place(mask: int) -> str:
    """Return the number of the state `s` among the states of the bits in `mask`."""
    bits = [bit for bit in range(mask.bit_length()) if mask >> bit & 1]
    return " + ".join(f"{1 << n} * s{bit}" for n, bit in enumerate(bits)) or "0"


class _Part(NamedTuple):
    """What one function computes of the stage with this mask."""

    mask: int
    statements: list[Statement]


def _parts(staged: Staged) -> Iterator[_Part]:
    for mask, statements in staged.stages.items():
        ordered, count = scheduled(statements), 1
        if mask == 0 and len(ordered) > _LONGEST:
            count = math.ceil(2 * len(ordered) / _LONGEST)
        for n in range(count):
            yield _Part(mask, ordered[len(ordered) * n // count : len(ordered) * (n + 1) // count])


def _functions(
    staged: Staged, parts: list[_Part], number: str, parameters: str
) -> Iterator[tuple[str, int]]:
    """Yield each part's text, and the length of the array so far."""
    part_of = {name: n for n, part in enumerate(parts) for name, _ in part.statements}
    needs = [
        {x for _, value in part.statements for x in value.free_symbols if part_of.get(x, n) != n}
        for n, part in enumerate(parts)
    ]
    shared = set().union(*needs)
    stored: dict[sp.Symbol, sp.Expr] = {}
    starts: list[str] = []
    size = 0
    for part, (mask, statements) in enumerate(parts):
        kept = [name for name, _ in statements if name in shared]
        starts.append(f"work + {size} + {len(kept)} * ({_place(mask)})")
        size += len(kept) << mask.bit_count()
        sources = sorted({part_of[x] for x in needs[part]} | ({part} if kept else set()))
        body = [f"cdef int {s} = s >> {n} & 1" for s, n in staged.switches.items() if mask >> n & 1]
        body += [f"cdef {number}* w{source} = {starts[source]}" for source in sources]
        own = {name: sp.Symbol(f"w{part}[{n}]") for n, name in enumerate(kept)}
        for name, value in statements:
            body.append(f"cdef {number} {name} = {printer.text(value, stored)}")
            body += [f"{own[name]} = {name}"] if name in own else []
        if staged.result in dict(statements):
            body.append(f"out[0] += {staged.result}")
        stored |= own
        arguments = f"{parameters}, {number}* work, int s, {number}* out"
        inline = len(statements) <= _MOST_INLINED
        yield printer.function(f"{staged.name}_{part}", arguments, body, inline=inline), size


def text(staged: Staged, number: str, arguments: Mapping[str, str]) -> str:
    """Print a function that sums over the switches whose bits are in `summed`; the rest are 0."""
    parameters = ", ".join(f"{kind} {name}" for name, kind in arguments.items())
    parts = list(_parts(staged))
    functions, sizes = zip(*_functions(staged, parts, number, parameters), strict=True)
    body = [
        f"cdef {number} space[{sizes[-1] + 1}]",
        f"cdef {number}* work = aligned(space)",
        "cdef int s = 0",
        "out[0] = splat(0)",
    ]
    for mask in staged.stages:
        body += [
            "while True:",
            *(
                f"    {staged.name}_{n}({', '.join(arguments)}, work, s, out)"
                for n, part in enumerate(parts)
                if part.mask == mask
            ),
            f"    s = (s - (summed & {mask})) & summed & {mask}",
            "    if s == 0:",
            "        break",
        ]
    signature = f"{parameters}, int summed, {number}* out"
    return "".join(functions) + printer.function(staged.name, signature, body)
