"""Print the tables on 2<->3 collisions in docs/validation.md."""

import logging
from typing import Any

import numpy as np
from quarkamp.transport import load_config
from quarkamp.transport._study.verdicts import Measured

from benchmarks.exact import run_case
from benchmarks.tables import percent, print_convergence, print_table

#: The gluons at unit fugacity that have the energy of tests/cases/gluon_box.toml.
_GLUONS = 315.0
#: Fermi-Dirac at unit fugacity has these shares of Boltzmann's number and energy.
_FERMI = 0.9015, 0.9470


def _late(runs: int, kind: int, **change: Any) -> list[Measured]:
    """Return the partons of the first kinds, averaged over the second half of the time."""
    results = [run_case("gluon_box", run__runs=2, run__seed=n, **change) for n in range(runs // 2)]
    late = np.array([r.whole["composition"][len(r.times) // 2 :].mean(axis=0) for r in results])
    errors = late.std(axis=0) / np.sqrt(len(late) - 1)
    return [Measured(*pair) for pair in zip(late.mean(axis=0)[:kind], errors, strict=False)]


def equilibrium() -> None:
    alone = {"physics__two_body": "off", "numerics__subdivision": 30, "run__end": 3.0}
    starts: dict[str, dict[str, Any]] = {
        "200 gluons": {},
        "600 gluons": {"initial__gluons": 600, "initial__temperature": 0.2},
        "200 gluons, dynamic screening": {"physics__screening_mass": "dynamic", "run__end": 10.0},
    }
    rows = [
        [label, percent(_late(8, 1, **alone | change)[0], Measured(_GLUONS, 0)), ""]
        for label, change in starts.items()
    ]
    making = {
        "physics__flavours": 1,
        "physics__screening_mass": 1.2,
        "physics__alpha_s": 1.0,
        "numerics__subdivision": 5,
        "run__end": 160.0,
        "run__output_every": 2.0,
    }
    for label, blocking in (("with u and ū", False), ("the same, blocked: Fermi-Dirac", True)):
        number, energy = _FERMI if blocking else (1, 1)
        per_state = _GLUONS / 16 * (16 / (16 + 12 * energy)) ** 0.75
        expected = Measured(16 * per_state, 0), Measured(6 * number * per_state, 0)
        found = _late(8, 2, physics__pauli_blocking=blocking, **making)
        rows.append([label, *map(percent, found, expected)])
    print_table(("start", "gluons", "quarks"), rows)


def convergence() -> None:
    """The paper's quarks have gluons beside them."""
    mixture = {"initial.gluons": 1000, "physics.inelastic": True, "physics.three_body": False}
    mixture |= {"numerics.subdivision": 20, "run.runs": 8}
    for geometry, end in (("box", 0.6), ("cylinder", 1.0)):
        config = load_config(None, mixture | {"system.geometry": geometry, "run.end": end})
        print_convergence(config, ["collisions_2to3", "collisions_3to2", "anisotropy"])


if __name__ == "__main__":
    logging.getLogger("quarkamp").setLevel(logging.ERROR)
    convergence()
    equilibrium()
