"""Print programs and constant tables as Cython."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from codegen.emit.program import Program

OUT = sp.IndexedBase("out")


@dataclass(frozen=True)
class Routine:
    """A function that stores its results in out[0], out[1], ..."""

    name: str
    program: Program
    results: Sequence[sp.Expr]

    def operations(self) -> int:
        """Count the arithmetic instructions, with a multiply-add as one."""
        expressions = [value for _, value in self.program.statements(self.results)]
        return sum(map(_operations, [*expressions, *self.results]))


def _operations(expression: sp.Expr) -> int:
    if expression.is_Atom or isinstance(expression, sp.Indexed):
        return 0
    inner = sum(map(_operations, expression.args))
    if expression.is_Add:
        products = sum(
            (t.is_Mul or t.is_Pow) and not (-t).is_Symbol for t in expression.args
        )  # fmt: skip
        return inner + len(expression.args) - 1 - min(products, len(expression.args) - 1)
    if expression.is_Mul:
        return inner + sum(factor != -1 for factor in expression.args) - 1
    return inner + 1


def _text(expression: sp.Expr) -> str:
    if expression.is_Rational:
        return repr(float(expression))
    if expression.is_Symbol or isinstance(expression, sp.Indexed):
        return str(expression)
    if expression.is_Add:
        # A positive term without a product goes first, so that the rest fuse into multiply-adds.
        terms = sorted(expression.args, key=lambda t: (not t.is_Atom, t.could_extract_minus_sign()))
        return " + ".join(map(_text, terms)).replace("+ -", "- ")
    if expression.is_Mul:
        if expression.args[0] == -1:
            return "-" + _factor(-expression)
        return " * ".join(map(_factor, expression.args))
    if expression.is_Pow and expression.exp.is_Integer:
        product = " * ".join([_factor(expression.base)] * abs(expression.exp))
        return product if expression.exp > 0 else f"reciprocal({product})"
    if expression.is_Function:
        return f"{expression.func}({', '.join(map(_text, expression.args))})"
    raise TypeError(f"cannot print {expression!r}")


def _factor(expression: sp.Expr) -> str:
    return f"({_text(expression)})" if expression.is_Add else _text(expression)


def function(name: str, parameters: str, body: Iterable[str]) -> str:
    lines = [f"cdef void {name}({parameters}) noexcept nogil:", *(f"    {line}" for line in body)]
    return "\n".join(lines) + "\n\n\n"


def routine(source: Routine, number: str, parameters: str) -> str:
    """Print a routine whose variables have the Cython type `number`."""
    body = [
        f"cdef {number} {name} = {_text(value)}"
        for name, value in source.program.statements(source.results)
    ]
    body += [f"{OUT[i]} = {_text(value)}" for i, value in enumerate(source.results)]
    return function(source.name, parameters, body)


def array(kind: str, name: str, values: Sequence[object]) -> str:
    return f"cdef {kind} {name}[{len(values)}]\n{name}[:] = [{', '.join(map(str, values))}]\n\n"


def constant(name: str, value: object) -> str:
    return f"{name} = {value!r}\n\n"


def enum(name: str, value: int) -> str:
    return f"cdef enum:\n    {name} = {value}\n\n"
