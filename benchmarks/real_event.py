"""Print the tables of docs/heavy-ions.md: python -m benchmarks.real_event AMPT_FILE [PART ...]"""

import logging
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from quarkamp.transport import Config, load_config, simulate

from benchmarks.tables import HALF_CELLS, print_convergence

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


def convergence(path: str) -> None:
    widths = {"initial.smearing": (0.25, 1.0), "initial.smearing_eta": (0.15, 0.6)}
    more = {f"`{key}` = {x:g}": {key: x} for key, values in widths.items() for x in values}
    more["half the region"] = {"numerics.region_partons": 25, "numerics.subdivision": 40}
    whole = "collisions_2to2", "collisions_3to3", "transverse_energy"
    print_convergence(event_config(path, {}), whole, ["anisotropy"], HALF_CELLS | more)


def radiation(path: str) -> None:
    settings = {"physics.inelastic": True, "physics.three_body": False, "run.end": 2}
    print_convergence(event_config(path, settings), ["collisions_2to3", "collisions_3to2"])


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
