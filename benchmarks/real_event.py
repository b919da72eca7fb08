"""Print the tables of docs/heavy-ions.md: python -m benchmarks.real_event AMPT_FILE [PART ...]"""

import logging
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from quarkamp.transport import Config, load_config, simulate
from quarkamp.transport._study.verdicts import Measured

from benchmarks.tables import percent, print_table

EVENT = Path(__file__).parent.parent / "examples" / "event.toml"
#: What ZPC does by default: 3 mb with screened angles, until the matter has flown apart.
LIKE_ZPC = {
    "physics.two_body": "screened",
    "physics.three_body": False,
    "numerics.subdivision": 1,
    "run.end": 10,
    "run.output_every": 9.8,
}


def event_config(path: str, settings: dict[str, Any]) -> Config:
    return load_config(EVENT, {"initial.path": path} | settings)


def _totals(path: str, runs: int, change: dict[str, Any]) -> list[Measured]:
    result = simulate(event_config(path, {"run.runs": runs} | change))
    unit = Measured(result.summary["subdivision"], 0)
    counts = (Measured.final(result.whole, f"collisions_{n}to{n}").over(unit) for n in (2, 3))
    central = Measured.final(result.central, "anisotropy")
    return [*counts, Measured.final(result.whole, "transverse_energy"), central]


def convergence(path: str) -> None:
    base = _totals(path, 6, {})
    changes: dict[str, tuple[int, dict[str, Any]]] = {
        "ℓ = 40": (2, {"numerics.subdivision": 40}),
        "half the cells": (4, {"numerics.cell_size_factor": 0.5}),
        "half the step": (4, {"numerics.time_step_factor": 0.5}),
        "`smearing` = 0.25 fm": (2, {"initial.smearing": 0.25}),
        "`smearing` = 1 fm": (2, {"initial.smearing": 1.0}),
        "`smearing_eta` = 0.15": (2, {"initial.smearing_eta": 0.15}),
        "`smearing_eta` = 0.6": (2, {"initial.smearing_eta": 0.6}),
    }
    print("\nUnchanged:", ", ".join(value.text() for value in base))
    print_table(
        ("change", "2→2", "3→3", "final Σp_T", "central P_L/P_T"),
        ([label, *map(percent, _totals(path, *how), base)] for label, how in changes.items()),
    )


def _radiated(path: str, runs: int, change: dict[str, Any]) -> list[Measured]:
    settings = {"physics.inelastic": True, "physics.three_body": False, "run.end": 2}
    result = simulate(event_config(path, settings | {"run.runs": runs} | change))
    unit = Measured(result.summary["subdivision"], 0)
    return [Measured.final(result.whole, f"collisions_{n}").over(unit) for n in ("2to3", "3to2")]


def radiation(path: str) -> None:
    base = _radiated(path, 10, {})
    changes: dict[str, tuple[int, dict[str, Any]]] = {
        "ℓ = 40": (4, {"numerics.subdivision": 40}),
        "half the cells": (10, {"numerics.cell_size_factor": 0.5}),
        "half the step": (6, {"numerics.time_step_factor": 0.5}),
    }
    print("\nUnchanged:", ", ".join(value.text() for value in base))
    print_table(
        ("change", "2→3", "3→2"),
        ([label, *map(percent, _radiated(path, *how), base)] for label, how in changes.items()),
    )


def zpc(path: str) -> None:
    config = event_config(path, LIKE_ZPC | {"numerics.subdivision": 16})
    with tempfile.TemporaryDirectory() as folder:
        result = simulate(config, folder)
        momenta = np.vstack([result.particles(run).momenta for run in range(config.run.runs)])
    subdivision, transverse = result.summary["subdivision"], np.hypot(*momenta[:, 1:3].T)
    total = transverse[np.abs(momenta[:, 3]) < np.sinh(1) * transverse].sum()
    print(f"Collisions per unit of ℓ: {result.summary['collisions_2to2'] / subdivision:,.0f}")
    print(f"Final Σp_T at |y| < 1: {total / subdivision / config.run.runs:,.0f} GeV")


def main(path: str, *names: str) -> None:
    logging.getLogger("quarkamp").setLevel(logging.ERROR)
    parts = {part.__name__: part for part in (convergence, radiation, zpc)}
    for name in names or parts:
        parts[name](path)


if __name__ == "__main__":
    main(*sys.argv[1:])
