"""Export the ladder and ladder-star polynomials, which the paper did not print."""

import re
from pathlib import Path

import sympy as sp

from codegen.paper.diagrams import Diagram, three_quark_diagrams
from codegen.paper.tabulate import table_rows, write_csv, write_latex
from codegen.paper.traces.interference import RELABELLINGS, classes

_EXPLANATION = (
    r"Each column is a polynomial $P$ in the nine invariants. At $g_s = 1$, averaged over initial "
    r"and summed over final spins and colours, $M_a M_b^* = P / D$:"
)


def _denominator(left: Diagram, right: Diagram) -> str:
    squares = [p.args[0] for d in (left, right) for p in sp.Mul.make_args(d.propagators)]
    return "*".join(f"({momentum})^2".replace(" ", "") for momentum in squares)


def export_ladders(folder: Path) -> list[Path]:
    """Write one polynomial of each class, and how every pair of diagrams follows from them."""
    diagrams, found = three_quark_diagrams(), classes()
    pairs = [(diagrams[a], diagrams[b]) for a, b in found.representatives]
    names = {n: f"P{n + 1}" for n, (left, _) in enumerate(pairs) if not left.is_star}
    columns = {name: found.polynomial(n) for n, name in names.items()}
    paths = [folder / name for name in ("ladders.csv", "ladder_terms.csv", "ladders.tex")]

    write_csv(paths[0], table_rows(columns))
    terms = [
        (
            diagrams[a].name, diagrams[b].name, names[number],
            " ".join(f"p{leg}" for leg in RELABELLINGS[relabelling].values()),
            _denominator(diagrams[a], diagrams[b]),
        )
        for (a, b), (number, relabelling) in sorted(found.members.items())
        if number in names
    ]  # fmt: skip
    write_csv(paths[1], [("left", "right", "column", "evaluated_at", "denominator"), *terms])
    legend = [
        rf"{name}: \texttt{{{pairs[n][0].name}}} with \texttt{{{pairs[n][1].name}}}, $D = "
        + re.sub(r"p(\d)", r"p_\1", _denominator(*pairs[n])).replace("*", "")
        + "$."
        for n, name in names.items()
    ]
    write_latex(paths[2], columns, [_EXPLANATION, *legend])
    return paths
