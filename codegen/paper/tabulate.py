"""Write polynomials in the form of Table 1: a row for each monomial, a column for each of them."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import sympy as sp
from sympy.polys.rings import PolyElement

from codegen.paper.invariants import LEGS

_LATEX_COLUMNS = 11


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream, lineterminator="\n").writerows(rows)


def table_rows(columns: Mapping[str, PolyElement]) -> list[list[str]]:
    """Return the header and the rows, with monomials in the order of the paper."""
    rows = [["monomial", *columns]]
    for powers in sorted({powers for column in columns.values() for powers in column}):
        factors = [f"{x}^{n}" if n > 1 else x for x, n in zip(LEGS, powers, strict=True) if n]
        rows.append(["*".join(factors), *(str(c.get(powers, 0)) for c in columns.values())])
    return rows


def _latex_cell(cell: str) -> str:
    if re.match(r"[su]\d\d", cell):
        return "$" + re.sub(r"([su])(\d\d)", r"\1_{\2}", cell).replace("*", "") + "$"
    return f"${sp.latex(sp.Rational(cell), fold_short_frac=True)}$"


def write_latex(path: Path, columns: Mapping[str, PolyElement], preamble: Sequence[str]) -> None:
    """Write a complete document. `preamble` holds paragraphs of LaTeX that explain the columns."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage[landscape,margin=15mm]{geometry}",
        r"\usepackage{longtable}",
        r"\begin{document}\small",
        *(f"{paragraph}\n" for paragraph in preamble),
    ]
    names = list(columns)
    for first in range(0, len(names), _LATEX_COLUMNS):
        header, *rows = table_rows({n: columns[n] for n in names[first : first + _LATEX_COLUMNS]})
        lines += [
            rf"\begin{{longtable}}{{l{'r' * (len(header) - 1)}}}",
            r"\hline\hline " + " & ".join(header) + r" \\ \hline\endhead",
            *(" & ".join(map(_latex_cell, row)) + r" \\" for row in rows),
            r"\hline\hline\end{longtable}",
        ]
    path.write_text("\n".join([*lines, r"\end{document}", ""]), encoding="utf-8")
