"""Order statements so that few values are alive at once, since the C compiler keeps their order."""

from collections import deque
from collections.abc import Sequence

import sympy as sp

Statement = tuple[sp.Symbol, sp.Expr]

_REGISTERS = 14


def _depth_first(statements: Sequence[Statement], operands: Sequence[list[int]]) -> list[int]:
    """Compute each value just before it is needed. Divisions, roots and squares keep their turn."""
    used = {operand for needed in operands for operand in needed}
    order: dict[int, None] = {}
    for number, (_, value) in enumerate(statements):
        stack = [number] if number not in used or value.has(sp.Pow, sp.Function) else []
        while stack:
            missing = [operand for operand in operands[stack[-1]] if operand not in order]
            if missing:
                stack.append(missing[0])
            else:
                order[stack.pop()] = None
    return list(order)


def _freeing_registers(order: list[int], operands: Sequence[list[int]]) -> list[int]:
    """Bring forward any statement that is the last to need a value in a register."""
    turn = {number: place for place, number in enumerate(order)}
    users: list[set[int]] = [set() for _ in order]
    for number, needed in enumerate(operands):
        for operand in needed:
            users[operand].add(number)
    done: dict[int, None] = {}
    held: deque[int] = deque(maxlen=_REGISTERS)

    def gain(number: int) -> float:
        return sum(len(users[x]) == 1 if x in held else -0.5 for x in operands[number])

    for planned in order:
        while planned not in done:
            ready = {n for x in held for n in users[x] if done.keys() >= set(operands[n])}
            best = max(
                (n for n in ready if gain(n) > 0),
                key=lambda n: (gain(n), -turn[n]),
                default=planned,
            )
            done[best] = None
            for operand in operands[best]:
                users[operand].remove(best)
                if operand in held:
                    held.remove(operand)
                if users[operand]:
                    held.append(operand)
            held.append(best)
    return list(done)


def scheduled(statements: Sequence[Statement]) -> list[Statement]:
    numbers = {name: number for number, (name, _) in enumerate(statements)}
    operands = [
        sorted(numbers[x] for x in value.free_symbols if x in numbers) for _, value in statements
    ]
    return [statements[n] for n in _freeing_registers(_depth_first(statements, operands), operands)]
