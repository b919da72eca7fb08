"""Read tables/ into exact polynomials. Anything malformed is a TableError that says where."""

import codecs
import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import sympy as sp
from sympy.polys.rings import PolyElement

from codegen.paper.diagrams import JOININGS, Diagram, by_name
from codegen.paper.invariants import GENERATORS, LEGS, RING, dot, pair_invariant

COLUMNS = tuple("ABCDEFGHIJKL")
ROWS = 300
DEGREE = 4

_INVARIANTS = dict(zip(LEGS, GENERATORS, strict=True))
_DENOMINATORS = _INVARIANTS | {f"w{i}": -pair_invariant(i, i + 3) for i in (1, 2, 3)}


class TableError(ValueError):
    """A file of tables/ cannot be used."""


@dataclass(frozen=True)
class Term:
    """One column: M_left M_right^* = factor * polynomial * (the six gluon propagators)."""

    column: str
    left: Diagram
    right: Diagram
    #: The paper's prefactor, times -1 for each w_i = -t_i in its denominator.
    factor: sp.Rational
    polynomial: PolyElement


def _rows(path: Path, header: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
    """Yield the place and the cells of each row below the header."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise TableError(f"{path}: {error.strerror}. Restore it from the repository.") from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    lines = data.decode("utf-16" if wide else "utf-8-sig", errors="replace").splitlines()
    delimiter = max(",;\t", key="".join(lines).count)
    rows = [
        (number, [cell.strip() for cell in cells])
        for number, cells in enumerate(csv.reader(lines, delimiter=delimiter), start=1)
        if "".join(cells).strip()
    ]
    if not rows or [cell.lower() for cell in rows[0][1]] != [name.lower() for name in header]:
        raise TableError(f"{path}: the first row must be the header {','.join(header)}.")
    for number, cells in rows[1:]:
        place = f"{path}, row {number} ({cells[0]})"
        if len(cells) != len(header):
            column = header[min(len(cells), len(header) - 1)]
            raise TableError(
                f"{place}, column {column}: the row has {len(cells)} cells. Give {len(header)}."
            )
        yield place, cells


def _number(text: str, place: str, symbols: dict[str, sp.Rational]) -> sp.Rational:
    if text.removeprefix("-") in symbols:
        return -symbols[text[1:]] if text.startswith("-") else symbols[text]
    try:
        return sp.Rational(Fraction(text))
    except (ValueError, ZeroDivisionError):
        allowed = "a fraction such as -3/2" + (", or a symbol of symbols.csv" if symbols else "")
        raise TableError(f"{place}: cannot read {text!r}. Write {allowed}.") from None


def _product(text: str, place: str, names: dict[str, PolyElement]) -> PolyElement:
    product = RING.one
    for factor in text.split("*"):
        match = re.fullmatch(r"(\w+)(?:\^([1-9]))?", factor.strip())
        if not match or match[1] not in names:
            raise TableError(
                f"{place}: cannot read {factor!r}. Write a product such as s12^2*u13*u21, "
                f"of {', '.join(names)}."
            )
        product *= names[match[1]] ** int(match[2] or 1)
    return product


def _polynomials(folder: Path) -> dict[str, PolyElement]:
    symbols: dict[str, sp.Rational] = {}
    for place, (name, value) in _rows(folder / "symbols.csv", ("symbol", "value")):
        if name in symbols:
            raise TableError(f"{place}, column symbol: {name} is defined twice. Remove one row.")
        symbols[name] = _number(value, f"{place}, column value", {})

    path = folder / "table1.csv"
    polynomials = dict.fromkeys(COLUMNS, RING.zero)
    seen = set()
    for place, (text, *cells) in _rows(path, ("monomial", *COLUMNS)):
        monomial = _product(text, f"{place}, column monomial", _INVARIANTS)
        if sum(monomial.LM) != DEGREE or monomial in seen:
            raise TableError(
                f"{place}, column monomial: each monomial must have degree {DEGREE} and stand "
                "once. Correct the row."
            )
        seen.add(monomial)
        for column, cell in zip(COLUMNS, cells, strict=True):
            coefficient = _number(cell, f"{place}, column {column}", symbols)
            polynomials[column] = polynomials[column] + monomial * sp.QQ.convert(coefficient)
    if len(seen) != ROWS:
        raise TableError(f"{path} has {len(seen)} rows and Table 1 has {ROWS}. Restore the file.")
    return polynomials


def read_table(folder: Path) -> tuple[Term, ...]:
    """Return the twelve terms of Table 1, A to L."""
    polynomials = _polynomials(folder)
    stars = [f"A*{suffix}" for suffix in JOININGS]
    path = folder / "terms.csv"
    rows = list(_rows(path, ("column", "left", "right", "prefactor", "denominator")))
    if tuple(cells[0] for _, cells in rows) != COLUMNS:
        raise TableError(f"{path}: give one row for each of the columns A to L, in that order.")
    terms = []
    for place, (column, left, right, prefactor, denominator) in rows:
        for side, name in (("left", left), ("right", right)):
            if name not in stars:
                raise TableError(f"{place}, column {side}: write one of {', '.join(stars)}.")
        pair = by_name(left), by_name(right)
        expected = RING.one
        for gluon in pair[0].propagators.args + pair[1].propagators.args:
            expected *= dot(gluon.args[0], gluon.args[0])
        printed = _product(denominator, f"{place}, column denominator", _DENOMINATORS)
        if printed not in (expected, -expected):
            raise TableError(
                f"{place}, column denominator: write the gluon propagators of {left} and {right}."
            )
        factor = _number(prefactor, f"{place}, column prefactor", {})
        if factor == 0:
            raise TableError(f"{place}, column prefactor: write a non-zero fraction.")
        sign = 1 if printed == expected else -1
        terms.append(Term(column, *pair, sign * factor, polynomials[column]))
    return tuple(terms)
