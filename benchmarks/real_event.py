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
    base = _totals(path, 20, {})
    changes: dict[str, tuple[int, dict[str, Any]]] = {
        "ℓ = 40": (10, {"numerics.subdivision": 40}),
        "half the cells": (20, {"numerics.cell_size_factor": 0.5}),
        "half the step": (14, {"numerics.time_step_factor": 0.5}),
        "`smearing` = 0.25 fm": (4, {"initial.smearing": 0.25}),
        "`smearing` = 1 fm": (4, {"initial.smearing": 1.0}),
        "`smearing_eta` = 0.15": (4, {"initial.smearing_eta": 0.15}),
        "`smearing_eta` = 0.6": (4, {"initial.smearing_eta": 0.6}),
    }
    print("\nUnchanged:", ", ".join(value.text() for value in base))
    print_table(
        ("change", "2→2", "3→3", "final Σp_T", "central P_L/P_T"),
        ([label, *map(percent, _totals(path, *how), base)] for label, how in changes.items()),
    )


def _like_zpc(path: str, change: dict[str, Any]) -> str:
    """Return the collisions, and the final sum of p_T at |y| < 1."""
    config = event_config(path, LIKE_ZPC | change)
    with tempfile.TemporaryDirectory() as folder:
        result = simulate(config, folder)
        momenta = np.vstack([result.particles(run).momenta for run in range(config.run.runs)])
    subdivision, transverse = result.summary["subdivision"], np.hypot(*momenta[:, 1:3].T)
    total = transverse[np.abs(momenta[:, 3]) < np.sinh(1) * transverse].sum()
    collisions = result.summary["collisions_2to2"] / subdivision
    return f"{collisions:,.0f}; {total / subdivision / config.run.runs:,.0f} GeV"


def zpc(path: str) -> None:
    bare = {"initial.smearing": 0, "initial.smearing_eta": 0}
    models: tuple[dict[str, Any], ...] = (
        {},
        {"physics.two_body": "isotropic"},
        {"physics.two_body": "isotropic", "physics.cross_section": 0.03},
    )
    variants: dict[str, dict[str, Any]] = {
        "ℓ = 1, no smearing": bare | {"run.runs": 4},
        "the same, from τ = 0.02 to 30": bare
        | {"run.start": 0.02, "run.end": 30, "run.output_every": 30},
        "ℓ = 1, smeared": {"run.runs": 4},
        "ℓ = 10, no smearing": bare | {"numerics.subdivision": 10},
        "ℓ = 10, smeared": {"numerics.subdivision": 10},
    }
    print_table(
        ("", "3 mb, screened", "3 mb, isotropic", "0.3 mb, isotropic"),
        (
            [label, *(_like_zpc(path, model | change) for model in models)]
            for label, change in variants.items()
        ),
    )


def main(path: str, *names: str) -> None:
    logging.getLogger("quarkamp").setLevel(logging.ERROR)
    parts = {part.__name__: part for part in (convergence, zpc)}
    for name in names or parts:
        parts[name](path)


if __name__ == "__main__":
    main(*sys.argv[1:])
