"""The reproduction as one HTML page that needs no other file."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files

from .._quarkamp import __version__
from .._results.result import Result
from .cases import RECIPES
from .claims import Claim, Finding, Measured

_TITLE = "Triple-quark scattering and thermalization, reproduced"
_INTRODUCTION = """<p>This repeats the study of X.-M. Xu, P. Ru and H. J. Weber, <i>Triple-Quark
Elastic Scatterings and Thermalization</i>, in two ways. <b>The paper's recipe</b> takes its
amplitudes as printed and its geometric collision criterion. <b>Our recipe</b> takes the full
tree-level amplitudes and the stochastic criterion, which solves the paper's Eq. (4). Nothing is
tuned.</p>
<p>The paper gives no volume. Here {quarks} quarks, each subdivided {subdivision} times, start in a
cylinder with r &lt; {radius:g} fm and |z| &lt; {half_length:g} fm, and expand freely. Matter counts
as thermalized from the time when P_L/P_T stays within {tolerance:g} of 1 until the end, for at
least {duration:g} fm/c. Claims on how that time changes are tested with the relaxation time τ in a
periodic box of the same initial density, where it is always defined. A verdict needs the value,
give or take two standard errors, to lie wholly inside or wholly outside the stated range.</p>"""
_QUICK_NOTE = """<p><b>This is the quick form.</b> Its errors are large and rough, and the geometric
criterion depends on the subdivision, so quote the full form.</p>"""


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are HTML already."""
    lines = ["".join(f"<th>{escape(name)}</th>" for name in header)]
    lines += ["".join(f"<td>{cell}</td>" for cell in row) for row in rows]
    return "<table>\n" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>"


def _finding(finding: Finding) -> str:
    verdict = f'<b class="{finding.verdict.split()[0]}">{finding.verdict}</b>'
    return "<br>".join([verdict, *map(escape, finding.numbers)])


def _case(name: str, result: Result) -> list[str]:
    names = ("anisotropy", "relaxation_time", "collisions_2to2", "collisions_3to3")
    geometric = result.config.numerics.criterion == "geometric"
    return [
        escape(name),
        str(result.config.run.runs),
        *(Measured.final(result.whole, name).text() for name in names),
        f"{result.summary['saturation']:.0%}" if geometric else "",
    ]


def report_html(
    claims: Sequence[Claim],
    figures: Sequence[tuple[str, bytes]],
    results: Mapping[str, Result],
    *,
    quick: bool,
) -> str:
    """`figures` holds captions and PNG data."""
    config = next(iter(results.values())).config
    title = escape(config.run.title or _TITLE)
    warnings: dict[str, str] = {}
    for name, result in results.items():
        for warning in result.summary["warnings"]:
            warnings.setdefault(warning[:30], f"{warning} (First in {name}.)")
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>",
        f"<style>\n{files(__package__).joinpath('report.css').read_text(encoding='utf-8')}</style>",
        f"</head>\n<body>\n<h1>{title}</h1>",
        _QUICK_NOTE if quick else "",
        _INTRODUCTION.format(
            quarks=config.initial.quarks,
            subdivision=config.numerics.subdivision,
            radius=config.system.radius,
            half_length=config.system.half_length,
            tolerance=config.observables.isotropy_tolerance,
            duration=config.observables.isotropy_duration,
        ),
        "<h2>The claims</h2>",
        _table(
            ["claim, and the rule for agreement", *(recipe.title for recipe in RECIPES)],
            (
                [
                    f"<b>{escape(c.statement)}</b><br><small>{escape(c.rule)}</small>",
                    *map(_finding, c.findings),
                ]
                for c in claims
            ),
        ),
        "<h2>Figures</h2>",
        *(
            f'<figure><img alt="{escape(caption.split(".")[0])}" '
            f'src="data:image/png;base64,{base64.b64encode(data).decode()}">'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
            for caption, data in figures
        ),
        "<h2>All cases</h2>\n<p>Each is in points/. Test collisions are for "
        "one run. Saturation is the share of the quarks that collide in each step.</p>",
        _table(
            ["case", "runs", "final P_L/P_T", "τ (fm/c)", "2→2", "3→3", "saturation"],
            (_case(name, result) for name, result in results.items()),
        ),
        "<h2>Warnings</h2>" if warnings else "",
        *(f"<p>{escape(warning)}</p>" for warning in warnings.values()),
        f"<p><small>quarkamp {__version__}, seed {config.run.seed}.</small></p>",
        "</body>\n</html>\n",
    ]
    return "\n".join(filter(None, parts))
