"""Lower spinor products and regulated propagators to real arithmetic on the momenta."""

from functools import reduce
from itertools import combinations

import sympy as sp

from codegen.emit.program import Complex, Program, combine, element, times
from codegen.paper.diagrams import Quark, components
from codegen.paper.helicity.spinors import Angle, Square
from codegen.rules import regulated

ZERO = sp.Function("splat")(0)

_root = sp.Function("root")
_magnitude = sp.Function("magnitude")
_if_negative = sp.Function("if_negative")


class Kinematics:
    """Adds to `program` whatever a requested quantity needs, once."""

    def __init__(self) -> None:
        self.program = Program()
        self._values: dict[sp.Expr, Complex] = {}

    def _spinor(self, leg: int) -> tuple[Complex, Complex]:
        """Return |p>, up to a phase chosen so that nothing cancels along +z or -z."""
        let = self.program.let
        energy, x, y, z = (element("p", 4 * (leg - 1) + n) for n in range(4))
        large = let(_root(energy + _magnitude(z)))
        inverse = let(1 / large)
        real, imaginary = let(x * inverse), let(y * inverse)
        upper = let(_if_negative(z, real, large))
        lower = let(_if_negative(z, large, real))
        backward = let(_if_negative(z, imaginary, ZERO))
        return (upper, -backward), (lower, let(imaginary - backward))

    def value(self, expression: sp.Expr) -> Complex:
        """Return a polynomial in spinor products, keeping its factored shape."""
        if expression not in self._values:
            self._values[expression] = self.program.let_complex(self._unnamed(expression))
        return self._values[expression]

    def _unnamed(self, expression: sp.Expr) -> Complex:
        if expression.func == Angle:
            a, b = (self._spinor(int(leg)) for leg in expression.args)
            return combine([(1, times(a[0], b[1])), (-1, times(a[1], b[0]))])
        if expression.func == Square:
            real, imaginary = self.value(Angle(*expression.args))
            return -real, imaginary
        if expression.is_Add:
            return combine((1, self._unnamed(term)) for term in expression.args)
        coefficient, factors = expression.as_coeff_mul()
        *first, last = (
            self.value(base)
            for base, power in map(sp.Expr.as_base_exp, sorted(factors, key=lambda f: f.is_Add))
            for _ in range(power)
        )
        if first:
            last = times(reduce(lambda a, b: self.program.let_complex(times(a, b)), first), last)
        return combine([(coefficient, last)])

    def pair(self, a: int, b: int) -> sp.Expr:
        """Return 2 p_a.p_b as |<ab>|^2, which stays accurate for collinear momenta."""
        real, imaginary = self.value(Angle(*sorted((a, b))))
        return self.program.let(real**2 + imaginary**2)

    def propagators(self, product: sp.Expr) -> sp.Expr:
        """Return a product of regulated propagators."""
        let = self.program.let
        factors = []
        for propagator in sorted(sp.Mul.make_args(product), key=lambda f: f.func == Quark):
            signs = components(propagator.args[0])
            pairs = combinations(signs.items(), 2)
            virtuality = sp.Add(*(x * y * self.pair(a, b) for (a, x), (b, y) in pairs))
            factors.append(let(regulated(let(virtuality), [leg - 1 for leg in signs])))
        return self.program.multiply(factors)
