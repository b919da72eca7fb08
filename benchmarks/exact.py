"""Exact and independently computed results, against which the cascade is tested and validated."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
from quarkamp.transport import Result, load_config, simulate, thermal_rates
from scipy.integrate import quad
from scipy.optimize import brentq

from quarkamp._inputs import Floats
from quarkamp._processes import PROCESSES, instances, parse
from quarkamp._species import KINDS

CASES = Path(__file__).parent.parent / "tests" / "cases"
#: From the headers of the cases: collisions per quark and fm/c, and P_L/P_T with its errors.
THERMAL_RATES = {2: 1.2327, 3: 0.5251}
RELAXATION = {
    True: ([3.208, 2.619, 2.241, 1.986, 1.797, 1.652, 1.536], np.linspace(0.015, 0.005, 7)),
    False: ([3.202, 2.951, 2.746, 2.577, 2.430, 2.306, 2.192], np.full(7, 0.008)),
}
#: By tau: P_L/P_T, and the mean energy over 3 T at the start, with errors of 0.0007.
BJORKEN = {2: (0.6561, 0.8276), 4: (0.6345, 0.6994), 8: (0.6329, 0.5920)}
_POWERS = np.arange(1, 5)


def run_case(case: str | None, **settings: Any) -> Result:
    """Run one of tests/cases, or the paper's scenario. Keys are written section__key."""
    changes = {key.replace("__", "."): value for key, value in settings.items()}
    return simulate(load_config(case and CASES / f"{case}.toml", changes))


def shape_of(result: Result) -> Floats:
    """Return <E^k> for k = 2 to 4 over Boltzmann's values at the same mean energy, by time."""
    moments = result.whole["energy_moments"]
    boltzmann = np.array([3, 12, 60, 360]) * (moments[:, :1] / 3) ** _POWERS
    return (moments / boltzmann)[:, 1:]


def bkw_shape(collision_times: Floats) -> Floats:
    """The solution of Bazow, Denicol, Heinz, Martinez and Noronha, at n sigma t."""
    k, decay = _POWERS[1:], 1 - np.exp(-collision_times[:, None] / 6) / 4
    return decay ** (k - 1) * (k - (k - 1) * decay)


def fermi_dirac(density: float, mean_energy: float) -> tuple[float, float, Floats]:
    """Return T, lambda and the shape of 12 states with this density (fm^-3) and energy (GeV)."""

    def moment(k: int, fugacity: float) -> float:
        return quad(lambda x: x ** (2 + k) / (math.exp(x) / fugacity + 1), 0, 80)[0]

    def temperature(fugacity: float) -> float:
        return mean_energy * moment(0, fugacity) / moment(1, fugacity)

    def excess(fugacity: float) -> float:
        return (
            6 / math.pi**2 * (temperature(fugacity) / 0.1973269804) ** 3 * moment(0, fugacity)
            - density
        )

    fugacity = brentq(excess, 1e-3, 1e3)
    moments = np.array([moment(k, fugacity) for k in range(5)])
    scaled = moments[2:] / moments[0] * (3 * moments[0] / moments[1]) ** _POWERS[1:]
    return temperature(fugacity), fugacity, scaled / [12, 60, 360]


def free_central_anisotropy(elapsed: float, radius: float = 6.4, half: float = 0.2) -> float:
    """Integrate Eq. (5) with the chance that a quark is still within the initial cylinder."""
    nodes, weights = np.polynomial.legendre.leggauss(600)
    p, rapidity = 12.5 * (nodes[:, None] + 1), 2.5 * (nodes + 1)
    across, along, speed = p / np.cosh(rapidity), p * np.tanh(rapidity), np.tanh(rapidity)
    f = np.exp(-across / 0.9 - along**2 / 8) / (across + 0.3)
    shift = np.minimum(elapsed / np.cosh(rapidity) / (2 * radius), 1)
    inside = np.maximum(1 - speed * elapsed / (2 * half), 0)
    inside *= np.arccos(shift) - shift * np.sqrt(1 - shift**2)
    density = np.outer(weights, weights) * f * inside * p / np.cosh(rapidity) ** 2
    return float(2 * np.sum(density * along**2) / np.sum(density * across**2))


def thermal_plasma(order: str, runs: int, end: float) -> Result:
    """Run all species at unit fugacity, with the physics of tests/reference/parton_rates.json."""
    return run_case(
        "thermal_rates",
        **{f"initial__{kind}": "equilibrium" for kind in KINDS},
        physics__two_body="pqcd" if order == "2to2" else "off",
        physics__three_body=order == "3to3",
        physics__inelastic=order == "2to3",
        numerics__subdivision=8,
        run__end=end,
        run__runs=runs,
    )


def shear_over_navier_stokes(alpha_s: float, runs: int) -> tuple[float, float]:
    """Return P_T - P_L late in `bjorken` over 2 eta / tau from `thermal_rates`, and its error."""
    physics = {
        "physics.two_body": "pqcd",
        "physics.alpha_s": alpha_s,
        "physics.screening_mass": 0.7,
    }
    timing = {"run.start": 2.0, "run.end": 6.0, "run.output_every": 0.05, "run.runs": 1}
    config = load_config(CASES / "bjorken.toml", physics | timing)
    results = [simulate(load_config(config, {"run.seed": seed})) for seed in range(runs)]
    tau, energy = results[0].times[20:], results[0].whole["energy_moments"][20:, 0]
    ratios = np.array([result.whole["anisotropy"][20:] for result in results])
    # The box holds 640 quarks in 32 tau fm^3.
    found = 20 / tau * energy * (1 - ratios) / (2 + ratios)
    viscosities = []
    for n in (0, len(tau) // 2, -1):
        then = {"initial.temperature": energy[n] / 3, "system.box_length": (32 * tau[n]) ** (1 / 3)}
        viscosities.append(thermal_rates(load_config(config, then), trials=300_000).eta)
    eta = np.polyval(np.polyfit(tau[[0, len(tau) // 2, -1]], viscosities, 2), tau)
    by_run = (found / (2 * eta / tau)).mean(axis=1)
    return float(by_run.mean()), float(by_run.std() / math.sqrt(runs - 1))


def rates_over_references(result: Result) -> dict[str, tuple[float, float]]:
    """Return, for each process of `thermal_plasma`, the ratio of the counts and its error."""
    config, found = result.config, {}
    stored = json.loads((CASES.parent / "reference/parton_rates.json").read_text(encoding="utf-8"))
    references = {parse(entry["process"]): entry for entry in stored["rates"]}
    per_state = (config.initial.temperature / 0.1973269804) ** 3 / math.pi**2
    exposure = config.system.box_length**3 * config.run.end * result.summary["subdivision"]
    for process in PROCESSES:
        if count := result.summary["collisions_by_process"][process.name]:
            # At unit fugacity, absorption is as frequent as radiation.
            listed = process.reversed() if process.order == "3to2" else process
            entry = references[listed]
            densities = math.prod(per_state * species.states for species in listed.incoming)
            expected = entry["K"] * densities * len(instances(process)) * exposure
            noise = 1 / math.sqrt(expected * config.run.runs)
            found[process.name] = count / expected, math.hypot(noise, entry["error"] / entry["K"])
    return found
