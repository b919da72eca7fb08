"""Print the figures of docs/quantum.md: python -m benchmarks.quantum [PART ...]"""

import json
import logging
import math
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from quarkamp.transport import Config, Result, load_config, simulate, thermal_rates
from quarkamp.transport._initial.distributions import BOSE, Thermal
from quarkamp.transport._study.glasma import PUBLISHED, PUBLISHED_W, scaled_time
from quarkamp.transport._study.verdicts import Measured
from quarkamp.transport._units import HBARC

from benchmarks.exact import CASES, run_case
from benchmarks.tables import print_convergence, print_table
from quarkamp._inputs import Floats
from quarkamp._kinematics import massless
from quarkamp._processes import parse
from quarkamp._reactions import sampled
from quarkamp._species import GLUON
from quarkamp._trials import sample_points

REFERENCE = json.loads((CASES.parent / "reference/quantum_plasma.json").read_text("utf-8"))
#: That of tests/cases/quantum_box.toml in GeV, and its gluons at zero chemical potential.
TEMPERATURE, BOSE_GLUONS = 0.4, 438.3
#: The reference's 2->3 collisions there, per fm^4.
EMISSIONS = 0.231 * TEMPERATURE / HBARC / 2 * BOSE_GLUONS / 27
_SHARE_EDGES = (0.03, 0.1, 0.25, 0.5)


def plasma_config(row: dict[str, Any], **settings: Any) -> Config:
    quarks = "equilibrium" if row["flavours"] else 0
    changes = {"physics.alpha_s": row["alpha_s"], "physics.flavours": row["flavours"]}
    changes |= {"initial.quarks": quarks, "initial.antiquarks": quarks}
    return load_config(CASES / "quantum_box.toml", changes | settings)


def plasma() -> None:
    def line(row: dict[str, Any]) -> list[str]:
        found, expected = thermal_rates(plasma_config(row)), row["eta_over_s"]["2->2 and 2<->3"]
        emissions = found.per_parton["2to3"] * HBARC / TEMPERATURE
        return [
            f"{row['flavours']}, {12 * math.pi * row['alpha_s']:.3g}",
            Measured(found.eta_over_s, found.eta_over_s_error).text(),
            f"{found.eta_over_s / expected:.3f}",
            f"{emissions / row['per_parton_over_T']['2to3']:.3f}",
        ]

    header = "flavours, λ", "η/s", "over the reference", "2→3 over the reference"
    print_table(header, map(line, REFERENCE["plasma"]))


def splittings(row: dict[str, Any], trials: int) -> Floats:
    """Return a fast parton's collinear splittings per time, over T, by bin of the soft share."""
    generator, gas = np.random.default_rng(0), Thermal(1.0, BOSE)
    process = parse(f"{row['parton']}g>{row['parton']}gg")
    incoming = np.empty((trials, 2, 4))
    incoming[:, 0], incoming[:, 1] = (
        [row["E/T"], 0, 0, row["E/T"]],
        massless(gas.draw(generator, trials)),
    )
    g2, outgoing = 4 * math.pi * row["alpha_s"], np.empty((trials, 3, 4))
    bath = row["alpha_s"], 1.0
    weights = np.prod(
        sample_points(
            sampled(process, "thermal"),
            incoming,
            g2**0.5,
            1,
            0,
            generator.bit_generator,
            outgoing,
            bath,
        ),
        axis=0,
    )
    weights *= g2**3 * GLUON.states * gas.density * HBARC**3 / (4 * incoming[..., 0].prod(axis=1))
    near = outgoing[..., 3] > 0.9 * outgoing[..., 0]
    # Where all three are near, the softest is the one that recoiled.
    near[near.all(axis=1), outgoing[near.all(axis=1), :, 0].argmin(axis=1)] = False
    gluons = np.array([leg == GLUON for leg in process.outgoing])
    kept = (weights > 0) & (near.sum(axis=1) == 2) & near[:, ~gluons].all(axis=1)
    energies, near = outgoing[kept, :, 0], near[kept]
    share = np.where(near & gluons, energies, np.inf).min(axis=1) / (energies * near).sum(axis=1)
    weights = weights[kept] * gas.factor(energies[~near])
    return np.histogram(share, _SHARE_EDGES, weights=weights)[0] / trials


def radiation() -> None:
    def line(row: dict[str, Any]) -> list[str]:
        found = splittings(row, 2_000_000)
        ratios = (", ".join(f"{x:.2f}" for x in found / row[n]) for n in ("ours", "leading_order"))
        return [f"{row['parton']}, {row['E/T']}, {row['alpha_s']}", *ratios]

    header = "parton, E/T, α_s", "over the reference", "over AMY"
    print_table(header, map(line, REFERENCE["radiation"]))


def flowing_gas(velocity: float, length: float, subdivision: int, **settings: Any) -> Result:
    """Run the gas of quantum_box.toml as a list, in a box through which it flows along x."""
    generator, gamma = np.random.default_rng(0), 1 / math.sqrt(1 - velocity**2)
    count = round(gamma * BOSE_GLUONS * (length / 3) ** 3)
    p = massless(Thermal(TEMPERATURE, BOSE).draw(generator, 3 * count))
    # A box at rest holds more of the partons that move with the flow.
    p = p[generator.random(len(p)) * (1 + velocity) < 1 + velocity * p[:, 1] / p[:, 0]][:count]
    p[:, 1] = gamma * (p[:, 1] + velocity * p[:, 0])
    rows = np.column_stack([np.full(count, 21), generator.uniform(0, length, (count, 3)), p[:, 1:]])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "gas.csv"
        np.savetxt(path, rows, "%.9g", ",", header="pdg,x,y,z,px,py,pz", comments="")
        settings |= {"initial__distribution": "file", "initial__path": path}
        return run_case(
            "quantum_box", system__box_length=length, numerics__subdivision=subdivision, **settings
        )


def emissions_over_reference(result: Result) -> float:
    volume = result.config.system.box_length**3 * result.summary["subdivision"]
    return result.summary["collisions_2to3"] / (volume * result.config.run.end) / EMISSIONS


def over_equilibrium(result: Result) -> Floats:
    """Return the late gluons and quarks of a box, over Bose's and Fermi's at its energy."""
    config, quark_states = result.config, 6 * result.config.physics.flavours
    volume = config.system.box_length**3 / HBARC**3
    states = 16 + 2 * quark_states * 7 / 8
    temperature = (30 * result.whole["energy"][0] / (volume * math.pi**2 * states)) ** 0.25
    per_state = volume * 1.20206 * temperature**3 / math.pi**2
    late = result.whole["composition"][-len(result.times) // 4 :].mean(axis=0)
    return late[:2] / (per_state * np.array([16, 0.75 * quark_states or math.nan]))


def box() -> None:
    for label, result in (
        ("at rest", run_case("quantum_box")),
        ("flowing", flowing_gas(0.5, 10, 1, run__end=2.0)),
        ("flowing, with copies", flowing_gas(0.5, 4.5, 20, run__end=2.0)),
    ):
        whole, moments = result.whole, result.whole["energy_moments"]
        shape = moments[:, 1] / moments[:, 0] ** 2
        print(
            f"{label}: gluons {whole['test_quarks'][-1] / whole['test_quarks'][0]:.4f}, "
            f"<E^2>/<E>^2 {shape[-1] / shape[0]:.4f}, 2->3 {emissions_over_reference(result):.3f}, "
            f"T* {whole['effective_temperature'][-1] / TEMPERATURE:.3f}"
        )


#: Boxes that have to reach the numbers of Bose and Fermi.
STARTS: dict[str, dict[str, Any]] = {
    "too few gluons": {"initial__gluons": 100, "initial__temperature": 0.6, "run__end": 20.0},
    "too many": {
        "initial__distribution": "glasma",
        "initial__squeeze": 1,
        "initial__saturation_scale": 0.45,
        "physics__alpha_s": 0.05,
        "run__end": 80.0,
    },
    "three flavours": {"physics__flavours": 3, "run__end": 80.0},
}


def settled(start: str) -> Result:
    common = {"numerics__subdivision": 10, "run__output_every": 0.25}
    return run_case("quantum_box", **common | STARTS[start])


def chemistry() -> None:
    for start in STARTS:
        result = settled(start)
        first, last = result.whole["test_quarks"][[0, -1]]
        print(f"{start}: grown {last / first:.2f} times, to {over_equilibrium(result).round(4)}")


def shear_over_navier_stokes(subdivision: int, changes: Mapping[str, Any] = {}) -> Measured:
    """Return P_T - P_L of an expanding Bose gas over 2 eta / tau, with eta from `rates`."""
    settings = {"system.geometry": "bjorken", "numerics.subdivision": subdivision}
    settings |= {"run.start": 6.0, "run.end": 14.0, "run.output_every": 0.1}
    config = load_config(CASES / "quantum_box.toml", {**settings, **changes})
    eta_over_s, result = thermal_rates(config, trials=300_000).eta_over_s, simulate(config)
    late = result.times > 1.5 * config.run.start
    ratio, w = result.whole["anisotropy"][late], scaled_time(result, eta_over_s)[late]
    # With s = 4e / 3T, 2 eta / (tau e) is 2 / (3 pi w).
    found = (1 - ratio) / (2 + ratio) * (3 * math.pi * w / 2)
    errors = result.whole["anisotropy_error"][late] * 3 / (2 + ratio) ** 2 * (3 * math.pi * w / 2)
    # About two of the late times are independent.
    return Measured(float(found.mean()), float(np.sqrt(np.mean(errors**2) / 2)))


def viscosity() -> None:
    print("P_T - P_L over 2 eta / tau:", shear_over_navier_stokes(100).text())


def first_instant(runs: int) -> Floats:
    """Return the glasma's m_D, T* and d(P_L/e)/dt in a box, over those of the reference."""
    timing = {"run__start": 0, "run__end": 0.02, "run__output_every": 0.02, "run__runs": runs}
    whole, expected = (
        run_case("glasma", system__geometry="box", **timing).whole,
        REFERENCE["glasma"],
    )
    slope = np.diff(whole["anisotropy"] / (2 + whole["anisotropy"]))[0] / 0.02
    found = whole["screening_mass"][0], whole["effective_temperature"][0], slope
    slopes = sum(expected[order]["d(P_L/e)/dt"] for order in ("2to2", "2to3", "3to2"))
    return np.divide(found, (expected["screening_mass"], expected["T*"], slopes))


def pressures_at_w(**settings: Any) -> Floats:
    """Return the expanding glasma's P_L/P_T at PUBLISHED_W, or NaN beyond the run."""
    result = run_case("glasma", **settings)
    w = scaled_time(result, thermal_rates(result.config, trials=300_000).eta_over_s)
    return np.interp(PUBLISHED_W, w, result.whole["anisotropy"], np.nan, np.nan)


def glasma() -> None:
    print("m_D, T* and the first d(P_L/e)/dt over the reference:", first_instant(16).round(3))
    curves: dict[str, dict[str, Any]] = {
        "gluons, λ = 10": {},
        "gluons, λ = 20": {"physics__alpha_s": 0.53052, "run__end": 6.2, "run__output_every": 0.1},
        "three flavours, λ = 10": {
            "physics__flavours": 3,
            "run__end": 48.2,
            "numerics__subdivision": 30,
        },
    }
    rows = [[label, *pressures_at_w(**change).round(3)] for label, change in curves.items()]
    rows += [[f"published, {flavours} flavours", *curve] for flavours, curve in PUBLISHED.items()]
    print_table(("w", *map(str, PUBLISHED_W)), ([str(cell) for cell in row] for row in rows))


def convergence() -> None:
    """At 2.2 fm/c, P_L/P_T changes fastest."""
    config = load_config(CASES / "glasma.toml", {"run.end": 2.2})
    print_convergence(config, ["anisotropy", "energy_lost"])


def main(*names: str) -> None:
    logging.getLogger("quarkamp").setLevel(logging.ERROR)
    every = plasma, radiation, box, chemistry, viscosity, glasma, convergence
    parts = {part.__name__: part for part in every}
    for name in names or parts:
        parts[name]()


if __name__ == "__main__":
    main(*sys.argv[1:])
