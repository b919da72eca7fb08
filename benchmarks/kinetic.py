"""Print the figures of docs/kinetic-theory.md: python -m benchmarks.kinetic [PART ...]"""

import json
import logging
import math
import sys
from typing import Any

import numpy as np
from quarkamp.transport import Result, load_config, thermal_rates
from quarkamp.transport._study.glasma import PUBLISHED, PUBLISHED_SHARE, PUBLISHED_W, scaled_time
from quarkamp.transport._study.verdicts import Measured
from quarkamp.transport._units import HBARC

from benchmarks import quantum
from benchmarks.exact import CASES, run_case
from benchmarks.tables import print_convergence, print_table
from quarkamp._inputs import Floats

REFERENCE = json.loads((CASES.parent / "reference/amy.json").read_text("utf-8"))
PAIR_PROCESSES = "gg>uu~", "g>uu~"


def theory(coupling: float, flavours: int) -> dict[str, Any]:
    """Return the settings of a plasma in equilibrium at the coupling lambda."""
    quarks = "equilibrium" if flavours else 0
    return {
        "physics.alpha_s": coupling / (12 * math.pi),
        "physics.regulators": "amy",
        "physics.inelastic": "collinear",
        "physics.flavours": flavours,
        "initial.quarks": quarks,
        "initial.antiquarks": quarks,
    }


def reference_row(coupling: float, flavours: int) -> dict[str, Any]:
    rows = [row for row in REFERENCE["plasma"] if row["flavours"] == flavours]
    return min(rows, key=lambda row: abs(12 * math.pi * row["alpha_s"] - coupling))


def plasma_box(coupling: float, end: float, subdivision: int, **settings: Any) -> Result:
    timing = {"run.end": end, "run.output_every": end / 6, "numerics.subdivision": subdivision}
    return run_case("quantum_box", **theory(coupling, 3) | timing | settings)


def drifts(result: Result) -> Floats:
    """Return the late gluons, quarks and <E^2>/<E>^2, each over its first value."""
    moments, numbers = result.whole["energy_moments"], result.whole["composition"]
    curves = np.column_stack([numbers[:, :2], moments[:, 1] / moments[:, 0] ** 2])
    return curves[len(curves) // 2 :].mean(axis=0) / np.where(curves[0], curves[0], np.nan)


def pairs_over_reference(result: Result, coupling: float) -> list[float]:
    summary, expected = result.summary, reference_row(coupling, 3)["pairs_made_over_T4"]
    extent = result.config.system.box_length**3 * result.config.run.end * summary["subdivision"]
    unit = extent * (quantum.TEMPERATURE / HBARC) ** 4
    return [summary["collisions_by_process"][p] / unit / expected[p] for p in PAIR_PROCESSES]


def box() -> None:
    def line(coupling: float, end: float) -> list[str]:
        result = plasma_box(coupling, end, 60)
        flowing = quantum.flowing_gas(0.5, 10, 1, **theory(coupling, 0), run__end=end / 2)
        found = *drifts(result), *pairs_over_reference(result, coupling), *drifts(flowing)[::2]
        return [f"{coupling:g}", *(f"{value:.3f}" for value in found)]

    header = "λ", "gluons", "quarks", "⟨E²⟩/⟨E⟩²", *PAIR_PROCESSES, "flowing: gluons", "⟨E²⟩/⟨E⟩²"
    print_table(header, (line(*case) for case in ((1, 60), (10, 3), (35, 0.6))))


def gluons_alone(subdivision: int) -> Floats:
    """Return the late gluons and quarks, over Bose's and Fermi's numbers."""
    start = {"initial.quarks": 0, "initial.antiquarks": 0, "run.output_every": 0.25}
    return quantum.over_equilibrium(plasma_box(10, 24, subdivision, **start))


def chemistry() -> None:
    print("gluons and quarks over their numbers in equilibrium:", gluons_alone(30).round(3))


def shear_over_navier_stokes(flavours: int, subdivision: int) -> Measured:
    # With flavours, the relaxation time is longer.
    timing = {"run.start": 12.0, "run.end": 28.0, "run.output_every": 0.2}
    return quantum.shear_over_navier_stokes(subdivision, theory(10, flavours) | timing)


def viscosity() -> None:
    for flavours, subdivision in ((0, 120), (3, 40)):
        print(f"{flavours} flavours:", shear_over_navier_stokes(flavours, subdivision).text())


def glasma_at_w(coupling: float, flavours: int, end: float, **settings: Any) -> Floats:
    """Return P_L/P_T and the quarks' share of the energy at PUBLISHED_W."""
    changes = {"physics.alpha_s": coupling / (12 * math.pi), "physics.flavours": flavours}
    changes |= {"run.end": end, "run.output_every": (end - 0.2) / 58}
    result = run_case("amy_glasma", **changes | settings)
    w = scaled_time(result, thermal_rates(result.config, trials=200_000).eta_over_s)
    curves = (result.whole[name] for name in ("anisotropy", "quark_share"))
    return np.array([np.interp(PUBLISHED_W, w, curve, np.nan, np.nan) for curve in curves])


def glasma() -> None:
    gluons, flavours = glasma_at_w(10, 0, 30, run__runs=4), glasma_at_w(10, 3, 62, run__runs=4)
    rows = {
        "gluons: P_L/P_T": gluons[0],
        "published": PUBLISHED[0],
        "three flavours: P_L/P_T": flavours[0],
        "published ": PUBLISHED[3],
        "the same at λ = 35": glasma_at_w(35, 3, 6.5, numerics__subdivision=150)[0],
        "quarks' share of the energy": flavours[1],
        "published  ": PUBLISHED_SHARE,
    }
    cells = ([label, *(f"{value:.3f}" for value in row)] for label, row in rows.items())
    print_table(("w", *map(str, PUBLISHED_W)), cells)


def convergence() -> None:
    config = load_config(CASES / "amy_glasma.toml", {"run.end": 10.2, "run.runs": 4})
    more = {
        "half the cells of directions": {"numerics.direction_cell_factor": 0.5},
        "half the floor": {"numerics.gluon_floor": config.numerics.gluon_floor / 2},
    }
    print_convergence(config, ["anisotropy", "quark_share", "energy_lost"], more=more)


def main(*names: str) -> None:
    logging.getLogger("quarkamp").setLevel(logging.ERROR)
    parts = {part.__name__: part for part in (box, chemistry, viscosity, glasma, convergence)}
    for name in names or parts:
        parts[name]()


if __name__ == "__main__":
    main(*sys.argv[1:])
