"""Convert the LaTeX source of the paper into the CSV files of tables/."""

import re
from pathlib import Path

from codegen.paper.tables import COLUMNS, TableError
from codegen.paper.tabulate import write_csv


def _product(latex: str) -> str:
    factors = re.findall(r"([suw])_\{?(\d+)\}?(\^\d)?", latex)
    return "*".join("".join(factor) for factor in factors)


def _coefficients(source: str) -> list[list[str]]:
    rows = []
    for body in re.findall(r"\\hline\s*(\$[su]_.*?)\\hline", source, flags=re.S):
        for line in filter(str.strip, body.split("\\\\")):
            monomial, *cells = line.split("&")
            rows.append([_product(monomial), *(re.sub(r"[\s$_{}]", "", cell) for cell in cells)])
    return rows


def _terms(source: str) -> list[list[str]]:
    rows = []
    for display in re.findall(r"\\begin\{displaymath\}(.*?)\\end", source, flags=re.S):
        term = re.fullmatch(r"(.*)=(.*)\\bar\{([A-L])\}/\((.*)\),", re.sub(r"\s", "", display))
        if term:
            left, prefactor, column, denominator = term.groups()
            names = ["A" + name for name in re.findall(r"\*[\d()]*", left)]
            prefactor = re.sub(r"\\frac\{(\d)\}\{(\d)\}", r"\1/\2", prefactor)
            rows.append([column, names[0], names[-1], prefactor, _product(denominator)])
    return rows


def import_paper(paper: Path, folder: Path) -> None:
    """Write table1.csv, symbols.csv and terms.csv from the LaTeX file `paper`."""
    source = paper.read_text(encoding="latin-1")
    caption = re.search(r"=\(([\d,\s]+)\)/(\d+)\.", source)
    coefficients, terms = _coefficients(source), _terms(source)
    if not (caption and coefficients and terms):
        raise TableError(f"{paper} does not hold Table 1. Give the LaTeX source of the paper.")
    symbols = [
        [f"a{number}", f"{value.strip()}/{caption[2]}"]
        for number, value in enumerate(caption[1].split(","), start=1)
    ]
    write_csv(folder / "table1.csv", [["monomial", *COLUMNS], *coefficients])
    write_csv(folder / "symbols.csv", [["symbol", "value"], *symbols])
    write_csv(
        folder / "terms.csv", [["column", "left", "right", "prefactor", "denominator"], *terms]
    )
