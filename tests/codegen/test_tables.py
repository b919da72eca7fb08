import shutil

import pytest

from codegen.paper.latex_import import import_paper
from codegen.paper.tables import TableError, read_table
from codegen.pipeline import TABLES


@pytest.fixture
def tables(tmp_path):
    return shutil.copytree(TABLES, tmp_path / "tables")


def test_table_has_the_printed_size():
    terms = read_table(TABLES)
    assert [term.column for term in terms] == list("ABCDEFGHIJKL")
    assert len({monomial for term in terms for monomial in term.polynomial}) == 300
    assert sum(len(term.polynomial) for term in terms) == 2136


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("table1.csv", "u32^2,0,0,0,-a2", "u32^2,0,0,0,-a99", r"row 2 .*column D: .*'-a99'"),
        ("table1.csv", "u32^2,0,0,0,-a2", "u32^2,0,,0,-a2", r"row 2 .*column B"),
        ("table1.csv", "-a10,0,0\n", "-a10,0\n", r"row 2 .*column L"),
        ("table1.csv", "u13*u23*u32^2,", "u13*u23*u32,", r"row 2 .*column monomial.*degree 4"),
        ("table1.csv", "u13*u23*u32^2,", "u14*u23*u32^2,", r"row 2 .*column monomial.*u14"),
        ("table1.csv", "u13*u23*u31^2,", "u13*u23*u32^2,", r"row 4 .*once"),
        ("table1.csv", "monomial,A,B", "monomial,B,A", "header"),
        ("symbols.csv", "1024/3456", "1024/0", r"row 2 .*column value"),
        ("terms.csv", "w1^2*w2^2*w3^2", "w1^2*w2^2*u12^2", r"row 2 .*column denominator"),
        ("terms.csv", "A,A*,A*", "A,A*,B*", r"row 2 .*column right"),
    ],
)
def test_malformed_table_names_row_and_column(tables, name, old, new, message):
    path = tables / name
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(TableError, match=message):
        read_table(tables)


def test_lost_row_is_noticed(tables):
    path = tables / "table1.csv"
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
    with pytest.raises(TableError, match="299 rows"):
        read_table(tables)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_table_saved_by_a_spreadsheet_reads_the_same(tables, encoding):
    for path in tables.glob("*.csv"):
        path.write_text(path.read_text().replace(",", ";"), encoding=encoding, newline="\r\n")
    assert read_table(tables) == read_table(TABLES)


def test_import_converts_latex(tmp_path):
    paper = tmp_path / "paper.tex"
    paper.write_text(
        r"\begin{displaymath} {\cal M}_{{\rm A}_*} {\cal M}^+_{{\rm A}_{*4(56)}} = - \frac {3}{2}"
        r" \bar {B} /(u_{13}^2w_1), \end{displaymath} =(7, 9)/12."
        "\n\\hline\n$s_{12}^3u_{32}$ & -$a_{2}$\n & 0 \\\\\n\\hline"
    )
    import_paper(paper, tmp_path)
    rows = {path.stem: path.read_text().splitlines()[1:] for path in tmp_path.glob("*.csv")}
    assert rows == {
        "table1": ["s12^3*u32,-a2,0"],
        "symbols": ["a1,7/12", "a2,9/12"],
        "terms": ["B,A*,A*4(56),-3/2,u13^2*w1"],
    }
