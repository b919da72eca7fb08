"""Hold Table 1 and Eq. (3) against the Feynman rules, in exact arithmetic."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import sympy as sp
from sympy.polys.rings import PolyElement

from codegen.paper.diagrams import Diagram, Vertex, by_name, star, three_quark_diagrams
from codegen.paper.tables import Term
from codegen.paper.tabulate import table_rows, write_csv, write_latex
from codegen.paper.traces.colour import colour_sum
from codegen.paper.traces.interference import classes, corrected_columns, derive

#: The paper's slip: in two stars, the (q2 - q3) that multiplies g^{nu rho} has lost one term.
SLIPS: dict[str, Vertex] = {
    "A*4(56)": lambda q1, q2, q3: (q1 - q2, -q3, q3 - q1),
    "A*(45)6": lambda q1, q2, q3: (q1 - q2, q2, q3 - q1),
}


@dataclass(frozen=True)
class Column:
    term: Term
    corrected: PolyElement
    #: How many printed coefficients differ from the derivation, without and with the slip.
    wrong: int
    unexplained: int


def _as_printed(diagram: Diagram) -> Diagram:
    slip = SLIPS.get(diagram.name)
    return star(diagram.name.removeprefix("A*"), slip) if slip else diagram


def compare(table: Sequence[Term]) -> list[Column]:
    columns = []
    for term, corrected in zip(table, corrected_columns(table), strict=True):
        slipped = derive(_as_printed(term.left), _as_printed(term.right)) / sp.QQ.convert(
            term.factor
        )
        differences = len(term.polynomial - corrected), len(term.polynomial - slipped)
        columns.append(Column(term, corrected, *differences))
    return columns


def _equation_3() -> Iterator[str]:
    diagrams, found = three_quark_diagrams(), classes()
    mixed = [
        n for (a, b), (n, _) in found.members.items() if diagrams[b].is_star > diagrams[a].is_star
    ]
    nonzero = sum(bool(found.polynomial(number)) for number in mixed)
    yield "Eq. (3) says that ladder-star terms are imaginary, and cancel against their conjugates."
    right = by_name("A*4(56)")
    for left in (diagram for diagram in diagrams if diagram.name.startswith("A-45[")):
        total = derive(left, right) + derive(right, left)
        yield (
            f"  {left.name} with {right.name}: colour sum {colour_sum(left.colour, right.colour)}; "
            f"the left side of Eq. (3) has {len(total)} non-zero coefficients."
        )
    yield f"  {nonzero} of the {len(mixed)} ladder-star terms are real and not zero."
    yield f"  Eq. (3) {'is wrong' if nonzero else 'holds'}."


def _omitted_stars(table: Sequence[Term]) -> Iterator[str]:
    stars = [diagram for diagram in three_quark_diagrams() if diagram.is_star]
    listed = [{term.left, term.right} for term in table]
    omitted = [(a, b) for a, b in product(stars, stars) if a.name < b.name and {a, b} not in listed]
    zero = sum(not derive(a, b) for a, b in omitted)
    yield f"Of the {len(omitted)} star-star terms that the paper leaves out, {zero} are zero."


def audit(table: Sequence[Term], folder: Path) -> tuple[list[str], bool]:
    """Write the corrected table. Return the report, and whether the slip explains every error."""
    columns = compare(table)
    corrected = {column.term.column: column.corrected for column in columns}
    paths = folder / "table1_corrected.csv", folder / "table1_corrected.tex"
    write_csv(paths[0], table_rows(corrected))
    write_latex(
        paths[1], corrected, ["Table 1 from the Feynman rules, with the paper's prefactors."]
    )

    layout = "{:<8}{:<20}{:>9}{:>8}{:>16}  {}"
    lines = [layout.format("column", "term", "printed", "wrong", "with the slip", "verdict")]
    verdicts: dict[str, list[str]] = {}
    for column in columns:
        term, verdict = column.term, "agrees"
        if column.wrong:
            verdict = (
                "differs, unexplained" if column.unexplained else "differs, by the slip exactly"
            )
        verdicts.setdefault(verdict, []).append(term.column)
        counts = len(term.polynomial), column.wrong, column.unexplained
        lines.append(
            layout.format(term.column, f"{term.left.name} x {term.right.name}", *counts, verdict)
        )
    lines += [
        "",
        *(f"{verdict.capitalize()}: {', '.join(names)}." for verdict, names in verdicts.items()),
        "The slip: the vertex's (q2 - q3) is -q3 in A*4(56), and q2 in A*(45)6.",
        *_omitted_stars(table),
        "",
        *_equation_3(),
        "",
        f"Wrote {paths[0]} and {paths[1].name}.",
    ]
    return lines, not any(column.wrong and column.unexplained for column in columns)
