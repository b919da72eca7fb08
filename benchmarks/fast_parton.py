"""Print what a quark of 100 GeV loses in a thermal gluon gas: python -m benchmarks.fast_parton"""

import logging
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from quarkamp.transport import load_config, simulate
from quarkamp.transport._study.verdicts import Measured
from quarkamp.transport._units import HBARC

from benchmarks.tables import print_table
from quarkamp._kinematics import directions

_ENERGY, _TEMPERATURE, _LENGTH, _STRANGE = 100.0, 0.35, 3.0, 3
_SETTINGS = {
    "system.geometry": "box",
    "system.box_length": _LENGTH,
    "initial.distribution": "file",
    "physics.alpha_s": 0.33,
    "physics.flavours": 0,
    "numerics.subdivision": 40,
    "run.start": 0,
    "run.end": 1,
    "run.output_every": 1,
    "run.runs": 4,
}


def _write_list(path: Path) -> None:
    generator = np.random.default_rng(0)
    count = round(16 * (_TEMPERATURE * _LENGTH / HBARC) ** 3 / np.pi**2)
    momenta = generator.gamma(3, _TEMPERATURE, (count, 1)) * directions(generator, count)
    gluons = np.column_stack(
        [np.full(count, 21), generator.uniform(0, _LENGTH, (count, 3)), momenta]
    )
    rows = np.vstack([gluons, [_STRANGE, 1, 1, 1, _ENERGY, 0, 0]])
    np.savetxt(path, rows, "%.9g", ",", header="pdg,x,y,z,px,py,pz", comments="")


def _loss(change: dict[str, Any]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "list.csv"
        _write_list(path)
        config = load_config(None, _SETTINGS | {"initial.path": path} | change)
        result = simulate(config, Path(folder) / "result")
        events = map(result.particles, range(config.run.runs))
        lost = _ENERGY - np.concatenate([e.momenta[e.pdg == _STRANGE, 0] for e in events])
    return Measured(lost.mean(), lost.std() / np.sqrt(len(lost))).text()


def main() -> None:
    logging.getLogger("quarkamp").setLevel(logging.ERROR)
    changes: dict[str, dict[str, Any]] = {"2→2 alone": {"physics.three_body": False}}
    changes |= {f"with 3→3, Λ = {x:g} GeV": {"physics.quark_cutoff": x} for x in (0.5, 1, 2)}
    print_table(("", "GeV lost in 1 fm"), ((name, _loss(how)) for name, how in changes.items()))


if __name__ == "__main__":
    main()
