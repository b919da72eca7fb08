"""The paper's conjecture: do quarks among gluons thermalize fast, and only with 3->3 collisions?"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from .._config.schema import Config
from .._quarkamp import KINDS
from .._results.result import Result
from .verdicts import AGREES, BY_CUTOFF, DISAGREES, UNDECIDED, Measured, thermalizes

GLUONS, PLACES = (1000, 2000), ("box", "bjorken")
#: What counts as rapid, in fm/c.
RAPID = 1.0
YES, NO = "yes", "no"
NOT_EVEN_WITH = "no, and 3→3 is not enough either"


@dataclass(frozen=True)
class Mix:
    """The collisions beside 2->2."""

    inelastic: bool
    #: The factor on Lambda; zero without 3->3.
    cutoff: float

    @property
    def name(self) -> str:
        factor = f"x{self.cutoff:g}" if self.cutoff not in (0, 1) else ""
        return "22" + "-23" * self.inelastic + f"-33{factor}" * bool(self.cutoff)

    def label(self, cutoff: float) -> str:
        triples = f", 3→3 at Λ = {self.cutoff * cutoff:g} GeV" * bool(self.cutoff)
        return f"2→2{', 2↔3' * self.inelastic}{triples}"


WITHOUT, WITH = Mix(True, 0), Mix(True, 1)
WITH_OTHER_CUTOFFS = (Mix(True, 0.5), Mix(True, 2))
MIXES = (Mix(False, 0), WITHOUT, Mix(False, 1), WITH, *WITH_OTHER_CUTOFFS)


def case_name(gluons: int, place: str, mix: Mix) -> str:
    return f"gluons{gluons}-{place}-{mix.name}"


def conjecture_cases(base: Config, box_length: float) -> Iterator[tuple[str, dict[str, Any]]]:
    # A proper time cannot start at zero.
    start = max(base.run.start, box_length / 100)
    for gluons, place, mix in product(GLUONS, PLACES, MIXES):
        yield (
            case_name(gluons, place, mix),
            {
                "system.geometry": place,
                "system.box_length": box_length,
                "initial.gluons": gluons,
                "physics.inelastic": mix.inelastic,
                "physics.three_body": bool(mix.cutoff),
                "physics.quark_cutoff": (mix.cutoff or 1) * base.physics.quark_cutoff,
                "run.start": start,
                "run.end": start + RAPID + base.observables.isotropy_duration,
                "run.output_every": base.run.output_every / 2,
            },
        )


@dataclass(frozen=True)
class Row:
    """What the quarks do under one choice of collisions."""

    collisions: str
    #: Their P_L/P_T at RAPID after the start.
    anisotropy: Measured
    relaxation_time: Measured
    thermalization_time: Measured
    rapid: str


@dataclass(frozen=True)
class Test:
    gluons: int
    geometry: str
    rows: list[Row]
    #: With all collisions, do the quarks thermalize within RAPID?
    rapid: str
    #: Does that take 3->3?
    needs_triples: str


def _row(mix: Mix, result: Result, cutoff: float) -> Row:
    curve, errors = (
        result.whole[f"anisotropy_by_species{suffix}"][:, KINDS.index("quarks")]
        for suffix in ("", "_error")
    )
    moment = int(abs(result.times - result.times[0] - RAPID).argmin())
    return Row(
        mix.label(cutoff),
        Measured.of_quarks(result, "anisotropy", moment),
        Measured.of_quarks(result, "relaxation_time"),
        Measured.of_quarks(result, "thermalization_time"),
        {AGREES: YES, DISAGREES: NO}.get(thermalizes(result, curve, errors, 0, RAPID), UNDECIDED),
    )


def _test(gluons: int, place: str, results: Mapping[str, Result]) -> Test:
    cutoff = results[case_name(gluons, place, WITH)].config.physics.quark_cutoff
    rows = {mix: _row(mix, results[case_name(gluons, place, mix)], cutoff) for mix in MIXES}
    answers = {rows[mix].rapid for mix in (WITH, *WITH_OTHER_CUTOFFS)}
    rapid = BY_CUTOFF if {YES, NO} <= answers else rows[WITH].rapid
    needed = {YES: YES, NO: NOT_EVEN_WITH}.get(rapid, rapid)
    needed = {YES: NO, NO: needed}.get(rows[WITHOUT].rapid, UNDECIDED)
    return Test(gluons, place, list(rows.values()), rapid, needed)


def judge_conjecture(results: Mapping[str, Result]) -> list[Test]:
    return [_test(gluons, place, results) for place, gluons in product(PLACES, GLUONS)]
