"""The opening of the report: sentences that follow from the verdicts and the numbers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from .._rates.rates import Rates
from .cases import Outcomes
from .claims import Claim, screening_trend, triple_effects
from .conjecture import NO, NOT_EVEN_WITH, RAPID, YES, Test
from .verdicts import AGREES, BY_CUTOFF, DISAGREES, UNDECIDED, Measured

_PAPER_TIME = {
    AGREES: "is confirmed",
    DISAGREES: "is not found",
    UNDECIDED: "is neither confirmed nor ruled out",
}
_PLACES = {"box": "in a box", "bjorken": "under boost-invariant expansion"}
_RAPID = {
    YES: f"thermalize within {RAPID:g} fm/c",
    NO: f"do not thermalize within {RAPID:g} fm/c",
    BY_CUTOFF: f"thermalize within {RAPID:g} fm/c or not, as Λ decides",
    UNDECIDED: f"may or may not thermalize within {RAPID:g} fm/c, for all that these runs show",
}
_NEED = {
    YES: ", and need 3→3 for it",
    NO: ", and need no 3→3 for it",
    NOT_EVEN_WITH: ", even with 3→3",
    BY_CUTOFF: ", and never without 3→3",
    UNDECIDED: "; whether 3→3 makes the difference is undecided",
}


def _thermalization(claim: Claim, ours: Outcomes) -> str:
    cylinder, box = ours.get("cylinder"), ours.longest("box")
    boxed = Measured.final(box.whole, "thermalization_time")
    paper, own = (_PAPER_TIME[finding.verdict] for finding in claim.findings)
    how = "with either recipe" if paper == own else f"with our recipe, and {paper} with its own"
    return (
        f"The paper's thermalization of quarks in 1.8 fm/c {own} {how}. "
        f"With ours, P_L/P_T in the centre is "
        f"{Measured.final(cylinder.central, 'anisotropy').text()} at {cylinder.times[-1]:g} fm/c, "
        "where thermal matter has 1. In a box of the same initial density the thermalization time "
        f"is {boxed.text(f'over {box.times[-1] - box.times[0]:.2g} fm/c', 'fm/c')}."
    )


def _triples(ours: Outcomes, gas: Rates) -> str:
    (low, most), *_, (high, least) = triple_effects(ours).items()
    full = Measured(gas.per_parton["3to3"], gas.per_parton_error["3to3"])
    return (
        f"The size of 3→3 rests on the cutoff Λ, which the paper lacks. 3→3 collisions relax the "
        f"box {most.text()} times as fast as 2→2 at Λ = {low:g} GeV, and {least.text()} times at "
        f"{high:g} GeV. At Λ = {ours.get('box').config.physics.quark_cutoff:g} GeV their thermal "
        f"rate is {full.text()} per quark and fm/c, while successive 2→2 collisions, which the "
        f"cascade counts already, alone predict {gas.successive_3to3:.3g}."
    )


def _conjecture(tests: Sequence[Test]) -> Iterator[str]:
    alike = defaultdict(list)
    for test in tests:
        alike[test.geometry, test.rapid, test.needs_triples].append(f"{test.gluons:,}")
    for (place, rapid, need), gluons in alike.items():
        yield (
            f"Among {' or '.join(gluons)} gluons {_PLACES[place]}, the quarks "
            f"{_RAPID[rapid]}{_NEED[need]}."
        )


def conclusions(
    claims: Sequence[Claim], recipes: Sequence[Outcomes], tests: Sequence[Test], gas: Rates
) -> Iterator[str]:
    """`gas` is the thermal one at the study's own cutoff."""
    yield _thermalization(claims[0], recipes[-1])
    yield _triples(recipes[-1], gas)
    yield " ".join(_conjecture(tests))
    paper, ours = map(screening_trend, recipes)
    if paper and ours and paper != ours:
        yield (
            f"The two recipes respond to screening with opposite signs: a larger m_D {paper} the "
            f"relaxation with the paper's, and {ours} it with ours."
        )
