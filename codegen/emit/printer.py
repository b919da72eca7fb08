"""Print programs and constant tables as Cython."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import sympy as sp

from codegen.emit.program import Program, is_negative
from codegen.emit.schedule import scheduled

#: What a file of vector routines begins with.
VECTOR_IMPORTS = (
    "from quarkamp._simd.lanes cimport (\n"
    "    TreeKernel, VectorKernel, aligned, greatest, if_negative, lanes, magnitude, reciprocal,\n"
    "    root, splat,\n"
    ")\n\n\n"
)


@dataclass(frozen=True)
class Routine:
    """A function that stores its results in out[0], out[1], ..."""

    name: str
    program: Program
    results: Sequence[sp.Expr]

    def operations(self) -> int:
        """Count the arithmetic instructions, with a multiply-add as one."""
        expressions = [value for _, value in self.program.statements(self.results)]
        return sum(map(operations, [*expressions, *self.results]))


def _is_plain(expression: sp.Expr) -> bool:
    return expression.is_Atom or isinstance(expression, sp.Indexed)


def _is_negated(expression: sp.Expr) -> bool:
    """Say whether it is a plain value with a minus sign."""
    number, rest = expression.as_coeff_Mul()
    return number == -1 and _is_plain(rest)


def operations(expression: sp.Expr) -> int:
    if _is_plain(expression):
        return 0
    inner = sum(map(operations, expression.args))
    if expression.is_Add:
        products = sum((t.is_Mul or t.is_Pow) and not _is_negated(t) for t in expression.args)
        return inner + len(expression.args) - 1 - min(products, len(expression.args) - 1)
    if expression.is_Mul:
        return inner + sum(factor != -1 for factor in expression.args) - 1
    return inner + 1


def text(expression: sp.Expr, renamed: Mapping[sp.Symbol, sp.Expr] = {}) -> str:
    def factor(part: sp.Expr) -> str:
        return f"({text(part, renamed)})" if part.is_Add else text(part, renamed)

    if expression.is_Rational:
        return repr(float(expression))
    if expression.is_Symbol:
        return renamed.get(expression, expression).name
    if isinstance(expression, sp.Indexed):
        return _element(expression)
    if expression.is_Add:
        # A positive term without a product goes first, so that the rest fuse into multiply-adds.
        terms = sorted(expression.args, key=lambda t: (not t.is_Atom, is_negative(t)))
        return " + ".join(text(term, renamed) for term in terms).replace("+ -", "- ")
    if expression.is_Mul:
        if expression.args[0] == -1:
            return "-" + factor(-expression)
        return " * ".join(map(factor, expression.args))
    if expression.is_Pow and expression.exp.is_Integer:
        product = " * ".join([factor(expression.base)] * abs(expression.exp))
        return product if expression.exp > 0 else f"reciprocal({product})"
    if expression.is_Function:
        return f"{expression.func}({', '.join(text(x, renamed) for x in expression.args)})"
    raise TypeError(f"cannot print {expression!r}")


_element = cache(str)


def function(name: str, parameters: str, body: Iterable[str], *, inline: bool = False) -> str:
    head = f"cdef {'inline ' if inline else ''}void {name}({parameters}) noexcept nogil:"
    return "\n".join([head, *(f"    {line}" for line in body)]) + "\n\n\n"


def routine(source: Routine, number: str, parameters: str, *, inline: bool = False) -> str:
    """Print a routine whose variables have the Cython type `number`."""
    body = [
        f"cdef {number} {name} = {text(value)}"
        for name, value in scheduled(source.program.statements(source.results))
    ]
    body += [f"out[{i}] = {text(value)}" for i, value in enumerate(source.results)]
    return function(source.name, parameters, body, inline=inline)


def array(kind: str, name: str, values: Sequence[object]) -> str:
    return f"cdef {kind} {name}[{len(values)}]\n{name}[:] = [{', '.join(map(str, values))}]\n\n"


def constant(name: str, value: object) -> str:
    return f"{name} = {value!r}\n\n"


def enum(name: str, value: int) -> str:
    return f"cdef enum:\n    {name} = {value}\n\n"
