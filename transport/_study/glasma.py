"""The paper's question in quantum kinetic theory: how fast does the glasma thermalize?"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._config.schema import Config
from .._figures.canvas import colour, draw_band, panels
from .._initial.composition import equilibrium_density
from .._loops.partons import HBARC
from .._planning.plan import make_plan
from .._quarkamp import KINDS, Floats
from .._results.result import Result
from .verdicts import Measured

COUPLING = 10.0  # lambda
#: The factors on Lambda; zero is without 3->3.
CUTOFFS = (0.0, 0.5, 1.0, 2.0)
#: P_L/P_T, and the quarks' share over that in equilibrium, whose times are asked for.
ISOTROPY, CHEMISTRY = 0.5, 0.9
#: Published solutions of the equations of Arnold, Moore and Yaffe: w, and P_L/P_T by flavours.
PUBLISHED_W = (0.5, 1.0, 2.0, 3.0)
PUBLISHED = {0: (0.243, 0.475, 0.707, 0.798), 3: (0.358, 0.539, 0.718, 0.803)}
#: The glasma is followed this many times as long as the paper's scenario, and measured this
#: many times as seldom.
_LONGER, _RARER = 80, 7.2


def case_name(cutoff: float) -> str:
    return f"glasma-33x{cutoff:g}" if cutoff else "glasma-without-33"


def glasma_cases(base: Config) -> Iterator[tuple[str, dict[str, Any]]]:
    start, duration = 0.2, _LONGER * (base.run.end - base.run.start)
    for cutoff in CUTOFFS:
        yield (
            case_name(cutoff),
            {
                "system.geometry": "bjorken",
                "system.box_length": 2.0,
                "initial.distribution": "glasma",
                "physics.alpha_s": COUPLING / (12 * math.pi),
                "physics.statistics": "quantum",
                "physics.inelastic": True,
                "physics.three_body": bool(cutoff),
                "physics.quark_cutoff": (cutoff or 1) * base.physics.quark_cutoff,
                "run.start": start,
                "run.end": start + duration,
                "run.output_every": _RARER * base.run.output_every,
            },
        )


def scaled_time(result: Result, eta_over_s: float) -> Floats:
    """Return w = tau T / (4 pi eta / s) in `bjorken`, with T from the energy density."""
    plan = make_plan(result.config, None)
    density = result.whole["energy"] / plan.geometry.volumes(result.times)[:, 0]
    states = sum(s.states * (7 / 8 if s.fermion else 1) for s in plan.species)
    temperature = (30 * density * HBARC**3 / (math.pi**2 * states)) ** 0.25
    return result.times * temperature / (4 * math.pi * eta_over_s * HBARC)


def _chemistry(result: Result) -> dict[str, Floats]:
    """Return the share of the partons that are quarks or antiquarks, over that in equilibrium."""
    plan = make_plan(result.config, None)
    densities = {s: equilibrium_density(s, 1.0, result.config.physics) for s in plan.species}
    settled = sum(n for s, n in densities.items() if s.fermion) / sum(densities.values())
    counts, errors = result.whole["composition"], result.whole["composition_error"]
    gluons, total = KINDS.index("gluons"), counts.sum(axis=1) * (settled or math.nan)
    others = np.delete(counts, gluons, axis=1).sum(axis=1)
    return {"share": others / total, "share_error": errors[:, gluons] / total}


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
    return f"with 3→3, Λ = {physics.quark_cutoff:g} GeV" if physics.three_body else "without 3→3"


def judge_glasma(results: Mapping[str, Result]) -> list[GlasmaRow]:
    rows = []
    for result in (results[case_name(cutoff)] for cutoff in CUTOFFS):
        pressures = result.whole["anisotropy"], result.whole["anisotropy_error"]
        isotropy = _time_to_reach(result.times, *pressures, ISOTROPY)
        share, error = _chemistry(result).values()
        chemistry = _time_to_reach(result.times, share, error, CHEMISTRY)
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

    return (
        f"In quantum kinetic theory, from the glasma at λ = {COUPLING:g}, P_L/P_T reaches "
        f"{ISOTROPY:g} {both(*(row.isotropy_time for row in rows))}. The quarks reach "
        f"{CHEMISTRY:.0%} of their equilibrium share {both(*(row.chemistry_time for row in rows))}."
    )


def glasma_figure(results: Mapping[str, Result], eta_over_s: float) -> Figure:
    figure, axes = panels(1, 3, 4.3)
    pressures, scaled, quarks = axes[0]
    without, *others = (results[case_name(cutoff)] for cutoff in CUTOFFS)
    for panel, name, level, observables in (
        (pressures, "anisotropy", ISOTROPY, lambda result: result.whole),
        (quarks, "share", CHEMISTRY, _chemistry),
    ):
        band = np.array([observables(result)[name] for result in others])
        cutoffs = [result.config.physics.quark_cutoff for result in others]
        label = f"with 3→3, Λ = {cutoffs[0]:g} to {cutoffs[-1]:g} GeV"
        panel.fill_between(
            without.times,
            band.min(axis=0),
            band.max(axis=0),
            color=colour(1),
            alpha=0.5,
            label=label,
        )
        alone = observables(without)
        draw_band(panel, without.times, alone, name, color=colour(0), label=_label(without))
        panel.axhline(level, color="0.5", ls=":")
        panel.set(xlabel="τ (fm/c)", xscale="log", ylim=(0, None))
    pressures.set_ylabel("$P_L / P_T$")
    pressures.legend(fontsize="small")
    quarks.set_ylabel("quarks' share over equilibrium's")
    w = scaled_time(without, eta_over_s)
    draw_band(scaled, w, without.whole, "anisotropy", color=colour(0), label=_label(without))
    physics = without.config.physics
    # With a fixed m_D, eta/s changes as the matter cools, and no one curve holds.
    if physics.screening_mass == "dynamic" and (published := PUBLISHED.get(physics.flavours)):
        scaled.plot(PUBLISHED_W, published, "ko", label="AMY's equations, as published")
    scaled.set(xlabel=f"w = τT / (4π η/s), with η/s = {eta_over_s:.2f}", ylabel="$P_L / P_T$")
    scaled.set(xlim=(0, None), ylim=(0, None))
    scaled.legend(fontsize="small")
    return figure
