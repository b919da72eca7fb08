"""The reproduction as one HTML page that needs no other file."""

import base64
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files

from .._quarkamp import __version__
from .._results.result import Result
from .cases import RECIPES, Outcomes, without_refused_advice
from .claims import Claim, Finding
from .conjecture import GLUONS, PLACES, RAPID, WITH, Test, case_name
from .glasma import CHEMISTRY, COUPLING, ISOTROPY, GlasmaRow
from .verdicts import LEAST_RUNS, Measured

_TITLE = "Triple-quark scattering and thermalization, reproduced"
_METHOD = """This repeats the study of X.-M. Xu, P. Ru and H. J. Weber, <i>Triple-Quark Elastic
Scatterings and Thermalization</i>, in two ways. <b>The paper's recipe</b> takes its amplitudes as
printed and its geometric collision criterion. <b>Our recipe</b> takes the full tree-level
amplitudes and the stochastic criterion, which solves the paper's Eq. (4). Nothing is tuned.

<b>The printed amplitudes have two errors.</b> Five of the twelve columns of Table 1 are wrong,
through a slip in the three-gluon vertex. Eq. (3) drops the interference between ladders and stars
as imaginary, but it is real. <code>quarkamp verify --model paper</code> shows what they break.

The paper gives no volume. Here {quarks} quarks, each subdivided {subdivision} times, start in a
cylinder with r &lt; {radius:g} fm and |z| &lt; {half_length:g} fm, and expand freely. P_L/P_T is
the pressure along the beam over that across it. Matter counts as thermalized from the time when
it stays within {tolerance:g} of 1 until the end, for at least {duration:g} fm/c. Claims on how that
time changes are tested with the relaxation time τ, the decay time of P_L - P_T, in a periodic box
of the same initial density.

Errors are standard errors over runs. A verdict needs {least_runs} runs or more, and the value's 95%
interval to lie wholly inside or wholly outside the stated range."""
_CONJECTURE = """The paper concludes that rapid thermalization of quarks "must depend on" three-body
collisions with gluons. To test that, we add gluons with the same shape of momenta, Eq. (5). Their
number and shape are our assumption. The matter is in the box, or in one that grows along the beam
as in boost-invariant (Bjorken) expansion. There the expansion itself carries P_L/P_T down through
1, so τ is no collision time. Quarks that gluons make count as quarks. The verdict is that with all
collisions, and "decided by Λ" if halving or doubling Λ reverses it."""
_GLASMA = f"""The cases above are classical. These solve the leading-order kinetic theory of Arnold,
Moore and Yaffe (AMY), with screened 2→2 collisions and collinear 1↔2 splittings. The last row has
exact 2↔3 amplitudes in place of 1↔2. All start from the glasma of A. Kurkela and Y. Zhu at
λ = {COUPLING:g}, which has gluons alone, and expand along the beam. The quarks' share is that of
the energy, with the antiquarks."""
_QUICK_NOTE = """<b>This is the quick form.</b> Its errors are large and rough, and the geometric
criterion depends on the subdivision, so quote the full form."""


@dataclass(frozen=True)
class Findings:
    conclusions: list[str]
    claims: list[Claim]
    conjecture: list[Test]
    glasma: list[GlasmaRow]


def _typeset(html: str) -> str:
    """Lower the subscripts, and keep a value on one line with its name, its error and its unit."""
    html = re.sub(r"\b([Pmα])_([LTDs])\b", r"\1<sub>\2</sub>", html)
    html = re.sub(r" ([±=]) ", "\u00a0\\1\u00a0", html)
    return re.sub(r"(?<=\d) (?=fm|GeV|MeV|%)", "\u00a0", html)


def _text(text: str) -> str:
    return _typeset(escape(text))


def _paragraphs(html: str) -> str:
    return "\n".join(f"<p>{_typeset(paragraph)}</p>" for paragraph in html.split("\n\n"))


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are HTML already."""
    lines = ["".join(f"<th>{_text(name)}</th>" for name in header)]
    lines += ["".join(f"<td>{cell}</td>" for cell in row) for row in rows]
    return "<div><table>\n" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table></div>"


def _finding(finding: Finding) -> str:
    verdict = f'<b class="{finding.verdict.split()[0]}">{finding.verdict}</b>'
    return "<br>".join([verdict, *map(_text, finding.numbers)])


def _parameters(ours: Outcomes) -> str:
    cylinder = ours.get("cylinder")
    physics, masses = cylinder.config.physics, cylinder.whole["screening_mass"]
    screening = f"m_D = {masses[0]:.3g} GeV"
    if physics.screening_mass == "dynamic":
        among = ours.results[case_name(GLUONS[-1], PLACES[0], WITH)].whole["screening_mass"][0]
        screening = (
            f"m_D follows the density: in the cylinder it falls from {masses[0]:.2f} to "
            f"{masses[-1]:.2f} GeV, and among {GLUONS[-1]:,} gluons it starts at {among:.2f} GeV"
        )
    return (
        f"The coupling is α_s = {physics.alpha_s:g}, and the cutoff Λ = {physics.quark_cutoff:g} "
        f"GeV unless stated. The screening mass {screening}."
    )


def _test(test: Test) -> Iterator[str]:
    yield f"<h3>{test.gluons:,} gluons, {test.geometry}</h3>"
    yield _paragraphs(
        f"Do the quarks thermalize within {RAPID:g} fm/c? <b>{test.rapid}</b>. "
        f"Do they need 3→3 for it? <b>{test.needs_triples}</b>."
    )
    yield _table(
        [
            "collisions",
            f"quarks' P_L/P_T after {RAPID:g} fm/c",
            "their τ (fm/c)",
            "their thermalization time (fm/c)",
            f"within {RAPID:g} fm/c",
        ],
        (
            [
                _text(row.collisions),
                _text(row.anisotropy.text()),
                _text(row.relaxation_time.text()),
                _text(row.thermalization_time.text("not reached")),
                row.rapid,
            ]
            for row in test.rows
        ),
    )


def _glasma_table(rows: Sequence[GlasmaRow]) -> str:
    header = (
        "collisions",
        f"τ of P_L/P_T = {ISOTROPY:g} (fm/c)",
        f"τ of {CHEMISTRY:.0%} of the quarks' share (fm/c)",
    )
    cells = (
        (row.collisions, *(t.text("not reached") for t in (row.isotropy_time, row.chemistry_time)))
        for row in rows
    )
    return _table(header, (list(map(_text, row)) for row in cells))


def _case(name: str, result: Result) -> list[str]:
    names = ("anisotropy", "relaxation_time", "collisions_2to2", "collisions_3to3")
    geometric = result.config.numerics.criterion == "geometric"
    return [
        escape(name),
        f"{result.config.run.runs}, {result.summary['subdivision']}",
        *(_text(Measured.final(result.whole, name).text()) for name in names),
        f"{result.summary['saturation']:.0%}" if geometric else "",
    ]


def _warnings(results: Mapping[str, Result]) -> Iterable[str]:
    kinds: dict[str, str] = {}
    for name, result in results.items():
        for warning in filter(None, map(without_refused_advice, result.summary["warnings"])):
            kinds.setdefault(re.sub(r"[\d.]", "", warning), f"{warning} (First in {name}.)")
    return kinds.values()


def report_html(
    findings: Findings, figures: Sequence[tuple[str, bytes]], ours: Outcomes, *, quick: bool
) -> str:
    """`figures` holds captions and PNG data."""
    config, warnings = ours.get("cylinder").config, _warnings(ours.results)
    title = escape(config.run.title or _TITLE)
    method = _METHOD.format(
        quarks=config.initial.quarks,
        subdivision=config.numerics.subdivision,
        radius=config.system.radius,
        half_length=config.system.half_length,
        tolerance=config.observables.isotropy_tolerance,
        duration=config.observables.isotropy_duration,
        least_runs=LEAST_RUNS,
    )
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>",
        f"<style>\n{files(__package__).joinpath('report.css').read_text(encoding='utf-8')}</style>",
        f"</head>\n<body>\n<h1>{title}</h1>\n<h2>Conclusions</h2>\n<ul>",
        *(f"<li>{_text(sentence)}</li>" for sentence in findings.conclusions),
        "</ul>",
        _paragraphs(_parameters(ours)),
        _paragraphs(_QUICK_NOTE) if quick else "",
        "<h2>Method</h2>",
        _paragraphs(method),
        "<h2>The claims</h2>",
        _table(
            ["claim, and the rule for agreement", *(recipe.title for recipe in RECIPES)],
            (
                [
                    f"<b>{_text(c.statement)}</b><br><small>{_text(c.rule)}</small>",
                    *map(_finding, c.findings),
                ]
                for c in findings.claims
            ),
        ),
        "<h2>The conjecture</h2>",
        _paragraphs(_CONJECTURE),
        *(part for test in findings.conjecture for part in _test(test)),
        "<h2>The glasma</h2>",
        _paragraphs(_GLASMA),
        _glasma_table(findings.glasma),
        "<h2>Figures</h2>",
        *(
            f'<figure><img alt="{escape(caption.split(". ")[0])}" '
            f'src="data:image/png;base64,{base64.b64encode(data).decode()}">'
            f"<figcaption>{_text(caption)}</figcaption></figure>"
            for caption, data in figures
        ),
        "<h2>All cases</h2>\n<p>Each is in points/. Collisions are those of test partons in "
        "one run. Saturation is the share of the quarks that collide in each step.</p>",
        _table(
            [
                "case",
                "runs, subdivision",
                "final P_L/P_T",
                "τ (fm/c)",
                "2→2 collisions",
                "3→3 collisions",
                "saturation",
            ],
            (_case(name, result) for name, result in ours.results.items()),
        ),
        "<h2>Warnings</h2>" if warnings else "",
        *(f"<p>{escape(warning)}</p>" for warning in warnings),
        f"<p><small>quarkamp {__version__}, seed {config.run.seed}.</small></p>",
        "</body>\n</html>\n",
    ]
    return "\n".join(filter(None, parts))
