"""The paper's question in quantum kinetic theory: how fast does the glasma thermalize?"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._config.schema import Config
from .._figures.canvas import colour, draw_band, panels
from .._initial.composition import plasma_states
from .._planning.plan import make_plan
from .._quarkamp import Floats
from .._results.result import Result
from .._units import HBARC
from .verdicts import Measured

COUPLING = 10.0  # lambda
#: The factors on Lambda; zero is without 3->3.
CUTOFFS = (0.0, 0.5, 1.0, 2.0)
#: P_L/P_T, and the quarks' share of the energy over that in equilibrium, whose times are asked for.
ISOTROPY, CHEMISTRY = 0.5, 0.9
#: Published solutions of the equations of Arnold, Moore and Yaffe at this coupling, by w. P_L/P_T
#: is by flavours, and the quarks' share of the energy is for three. docs/references.md names them.
PUBLISHED_W = (0.5, 1.0, 2.0)
PUBLISHED = {0: (0.243, 0.475, 0.707), 3: (0.350, 0.529, 0.718)}
PUBLISHED_SHARE = (0.414, 0.594, 0.651)
#: The case with exact 2<->3 amplitudes in place of AMY's 1<->2.
EXACT_CASE = "glasma-exact-23"
#: The glasma is followed this many times as long as the paper's scenario, and measured this
#: many times as seldom.
_LONGER, _RARER = 80, 7.2


def case_name(cutoff: float) -> str:
    return f"glasma-33x{cutoff:g}" if cutoff else "glasma-without-33"


def glasma_cases(base: Config) -> Iterator[tuple[str, dict[str, Any]]]:
    start, duration = 0.2, _LONGER * (base.run.end - base.run.start)
    common = {
        "system.geometry": "bjorken",
        "system.box_length": 2.0,
        "initial.distribution": "glasma",
        "physics.alpha_s": COUPLING / (12 * math.pi),
        "physics.statistics": "quantum",
        "run.start": start,
        "run.end": start + duration,
        "run.output_every": _RARER * base.run.output_every,
    }
    for cutoff in CUTOFFS:
        theory = {
            "physics.regulators": "amy",
            "physics.inelastic": "collinear",
            "physics.three_body": bool(cutoff),
            "physics.quark_cutoff": (cutoff or 1) * base.physics.quark_cutoff,
        }
        yield case_name(cutoff), common | theory
    yield EXACT_CASE, common | {"physics.inelastic": True, "physics.three_body": False}


def scaled_time(result: Result, eta_over_s: float) -> Floats:
    """Return w = tau T / (4 pi eta / s) in `bjorken`, with T from the energy density."""
    plan = make_plan(result.config, None)
    density = result.whole["energy"] / plan.geometry.volumes(result.times)[:, 0]
    states = plasma_states(result.config.physics.flavours)
    temperature = (30 * density * HBARC**3 / (math.pi**2 * states)) ** 0.25
    return result.times * temperature / (4 * math.pi * eta_over_s * HBARC)


def _settled_share(result: Result) -> float:
    """Return the quarks' share of the energy in equilibrium, or NaN without flavours."""
    return 1 - plasma_states(0) / plasma_states(result.config.physics.flavours) or math.nan


def _time_to_reach(times: Floats, curve: Floats, errors: Floats, level: float) -> Measured:
    """A rising curve reaches a level after the time that it spends below. Noise then cancels."""
    fine = np.linspace(times[0], times[-1], 20 * len(times))

    def reached(values: Floats) -> float:
        return float(times[0] + np.ptp(times) * np.mean(np.interp(fine, times, values) < level))

    if not np.mean(curve[-1 - len(curve) // 20 :]) > level:
        return Measured(math.nan, math.nan)
    return Measured(
        reached(curve), (reached(curve - errors) - reached(curve + errors)) / 2 or math.nan
    )


@dataclass(frozen=True)
class GlasmaRow:
    collisions: str
    #: The proper times in fm/c at which ISOTROPY and CHEMISTRY are reached.
    isotropy_time: Measured
    chemistry_time: Measured


def _label(result: Result) -> str:
    physics = result.config.physics
    if physics.two_to_three:
        return "exact 2↔3, without 3→3"
    return f"with 3→3, Λ = {physics.quark_cutoff:g} GeV" if physics.three_body else "without 3→3"


def judge_glasma(results: Mapping[str, Result]) -> list[GlasmaRow]:
    rows = []
    for result in (results[name] for name in (*map(case_name, CUTOFFS), EXACT_CASE)):
        pressures = result.whole["anisotropy"], result.whole["anisotropy_error"]
        isotropy = _time_to_reach(result.times, *pressures, ISOTROPY)
        shares = result.whole["quark_share"], result.whole["quark_share_error"]
        chemistry = _time_to_reach(result.times, *shares, CHEMISTRY * _settled_share(result))
        rows.append(GlasmaRow(_label(result), isotropy, chemistry))
    return rows


def glasma_conclusion(rows: list[GlasmaRow]) -> str:
    def both(without: Measured, *others: Measured) -> str:
        times = sorted(time.value for time in others if math.isfinite(time.value))
        band = "after the run's end"
        if times:
            last = f"{times[-1]:.3g} fm/c" if len(times) == len(others) else band
            band = f"from {times[0]:.3g} to {last}"
        alone = (
            f"at τ = {without.text(unit='fm/c')}" if without.value > 0 else "after the run's end"
        )
        return f"{alone} without 3→3, and {band} with it, as Λ decides"

    amy = rows[: len(CUTOFFS)]
    return (
        f"In leading-order kinetic theory, from the glasma at λ = {COUPLING:g}, P_L/P_T reaches "
        f"{ISOTROPY:g} {both(*(row.isotropy_time for row in amy))}. The quarks reach "
        f"{CHEMISTRY:.0%} of their equilibrium share of the energy "
        f"{both(*(row.chemistry_time for row in amy))}."
    )


def glasma_figure(results: Mapping[str, Result], viscosities: Mapping[str, float]) -> Figure:
    """`viscosities` has eta/s of the two cases without 3->3, by name."""
    figure, axes = panels(2, 2, 5.0, 3.7)
    without, *others = (results[case_name(cutoff)] for cutoff in CUTOFFS)
    cutoffs = [result.config.physics.quark_cutoff for result in others]
    physics = without.config.physics
    # With a fixed m_D, eta/s changes as the matter cools, and no one curve holds.
    comparable = physics.screening_mass == "dynamic" and physics.flavours in PUBLISHED
    for (by_time, by_w), name, title, level, published in (
        (axes[0], "anisotropy", "$P_L / P_T$", ISOTROPY, PUBLISHED.get(physics.flavours)),
        (
            axes[1],
            "quark_share",
            "quarks' share of the energy",
            CHEMISTRY * _settled_share(without),
            PUBLISHED_SHARE if physics.flavours == 3 else None,
        ),
    ):
        band = np.array([result.whole[name] for result in others])
        label = f"AMY with 3→3, Λ = {cutoffs[0]:g} to {cutoffs[-1]:g} GeV"
        by_time.fill_between(
            without.times, band.min(0), band.max(0), color=colour(1), alpha=0.5, label=label
        )
        for case, theory, shade in ((case_name(0), "AMY", 0), (EXACT_CASE, "exact 2↔3", 2)):
            result, eta_over_s = results[case], viscosities[case]
            for panel, times, label in (
                (by_time, result.times, theory),
                (by_w, scaled_time(result, eta_over_s), f"{theory}, η/s = {eta_over_s:.2f}"),
            ):
                draw_band(panel, times, result.whole, name, color=colour(shade), label=label)
        if comparable and published:
            by_w.plot(PUBLISHED_W, published, "ko", label="AMY, as published")
        by_time.axhline(level, color="0.5", ls=":")
        by_time.set(xlabel="τ (fm/c)", xscale="log")
        by_w.set(xlabel="w = τT / (4π η/s)", xlim=(0, None))
        for panel in (by_time, by_w):
            panel.set(ylabel=title, ylim=(0, None))
            panel.legend(fontsize="small")
    return figure
