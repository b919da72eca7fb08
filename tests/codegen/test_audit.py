import csv
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from codegen.paper.audit import audit, compare
from codegen.paper.diagrams import by_name
from codegen.paper.export import export_ladders
from codegen.paper.invariants import GENERATORS, LEGS
from codegen.paper.tables import read_table
from codegen.paper.traces.interference import derive, interference
from codegen.pipeline import TABLES
from quarkamp import DIAGRAMS, interference_matrix, table1
from quarkamp._kinematics import dot


def read(path):
    with path.open() as stream:
        return list(csv.DictReader(stream))


def evaluate(rows, column, p):
    v = {k: (2 if b < 4 else -2) * dot(p[a - 1], p[b - 1]) for k, (a, b) in LEGS.items()}
    return sum(Fraction(row[column]) * eval(row["monomial"].replace("^", "**"), v) for row in rows)


def test_slip_explains_the_five_wrong_columns():
    columns = {column.term.column: column for column in compare(read_table(TABLES))}
    assert [name for name, column in columns.items() if column.wrong] == list("BCJKL")
    assert columns["J"].wrong == columns["L"].wrong == 207
    assert not any(column.unexplained for column in columns.values())


@pytest.mark.long
def test_audit_writes_the_corrected_table_and_refutes_equation_3(tmp_path, points):
    lines, explained = audit(read_table(TABLES), tmp_path)
    assert explained
    assert "  Eq. (3) is wrong." in lines
    rows = read(tmp_path / "table1_corrected.csv")
    written = [evaluate(rows, column, points[0]) for column in "ABCDEFGHIJKL"]
    assert written == pytest.approx(table1(points[0], corrected=True))


def test_audit_notices_another_error(tmp_path):
    first, *rest = read_table(TABLES)
    edited = replace(first, polynomial=first.polynomial + GENERATORS[0] ** 4)
    lines, explained = audit([edited, *rest], tmp_path)
    assert not explained
    assert "Differs, unexplained: A." in lines


@pytest.mark.parametrize("pair", [(7, 30), (20, 23), (17, 40), (35, 35), (38, 39)])
def test_relabelling_gives_what_direct_derivation_does(pair):
    left, right = (by_name(DIAGRAMS[n]) for n in pair)
    assert interference(left, right) == derive(left, right)


@pytest.mark.long
def test_exported_ladders_rebuild_the_matrix(tmp_path, points):
    polynomials, terms, latex = export_ladders(tmp_path)
    p, rows, terms = points[1], read(polynomials), read(terms)
    assert len(terms) == 903 - 21
    matrix = interference_matrix(p, alpha_s=1 / (4 * np.pi))
    legs = {f"p{n + 1}": p[n] for n in range(6)}
    for term in terms[::29]:
        value = evaluate(
            rows, term["column"], [legs[name] for name in term["evaluated_at"].split()]
        )
        for factor in term["denominator"].split("*"):
            momentum = eval(factor.removesuffix("^2"), dict(legs))
            value /= dot(momentum, momentum)
        element = matrix[DIAGRAMS.index(term["left"]), DIAGRAMS.index(term["right"])]
        assert value == pytest.approx(element, rel=1e-7)
    assert "$u_{13}u_{23}u_{32}^2$ & $0$" in latex.read_text()
