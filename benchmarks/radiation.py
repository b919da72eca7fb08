"""Print the tables on 2<->3 collisions in docs/validation.md."""

import logging
from typing import Any

import numpy as np
from quarkamp.transport import Result
from quarkamp.transport._study.verdicts import Measured

from benchmarks.exact import run_case
from benchmarks.tables import percent, print_table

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


def _values(result: Result) -> list[Measured]:
    names = ("test_quarks", "collisions_2to3", "collisions_3to2", "anisotropy")
    return [Measured.final(result.whole, name) for name in names]


def convergence() -> None:
    mixture = {"initial__gluons": 1000, "physics__inelastic": True, "physics__three_body": False}
    cases: dict[str, dict[str, Any]] = {
        "box": {"system__geometry": "box", "run__end": 0.6, "numerics__subdivision": 20},
        "cylinder": {"run__end": 1.0, "numerics__subdivision": 20},
    }
    rows = []
    for place, settings in cases.items():
        base = _values(run_case(None, run__runs=16, **mixture, **settings))
        for label, key in (("step", "time_step"), ("cells", "cell_size")):
            finer = {f"numerics__{key}_factor": 0.5}
            found = _values(run_case(None, run__runs=16, **mixture, **settings, **finer))
            rows.append([f"{place}, half the {label}", *map(percent, found, base)])
    print_table(("change", "final partons", "2→3", "3→2", "final P_L/P_T"), rows)


if __name__ == "__main__":
    logging.getLogger("quarkamp").setLevel(logging.ERROR)
    convergence()
    equilibrium()
