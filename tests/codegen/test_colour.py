from fractions import Fraction
from itertools import product

import sympy as sp

from codegen.colour import add, expand, inner
from codegen.paper.diagrams import three_quark_diagrams
from codegen.paper.traces.colour import colour_sum
from codegen.rules import Colour, StructureConstant

a, b, c, d, e, i, j, k = sp.symbols("a b c d e i j k")
f = StructureConstant


def test_sums_of_the_textbooks():
    ordered, reverse = (expand(Colour(i, k, x) * Colour(k, j, y)) for x, y in ((a, b), (b, a)))
    assert inner(ordered, ordered, 2) == Fraction(16, 3)
    assert inner(ordered, reverse, 2) == Fraction(-2, 3)
    vertex = expand(sp.I * f(a, b, c))
    assert inner(vertex, vertex, 3) == 24


def test_jacobi_identity():
    terms = [expand(f(a, x, e) * f(y, z, e)) for x, y, z in ((b, c, d), (c, d, b), (d, b, c))]
    assert all(terms)
    assert not add((1, term) for term in terms)


def test_flows_agree_with_explicit_gell_mann_matrices():
    colours = [diagram.colour for diagram in three_quark_diagrams()[::8]]
    for left, right in product(colours, repeat=2):
        assert inner(expand(left), expand(right), 0) == colour_sum(left, right)
