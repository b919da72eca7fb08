"""Print the figures of docs/grids.md: python -m benchmarks.slices TRENTO_FILE [PART ...]"""

import logging
import sys
import tempfile
from pathlib import Path

import numpy as np
from quarkamp.transport import Result, StressTensor, load_config, simulate
from quarkamp.transport._study.verdicts import Measured

from benchmarks.tables import print_convergence

TRENTO = Path(__file__).parent.parent / "tests/cases/trento_event.toml"


def radial_velocity(stress: StressTensor) -> float:
    """Return the flux of energy away from the centre of mass, over the energy."""
    tensor = stress.tensor[0]
    places = np.stack(np.meshgrid(stress.x, stress.y, indexing="ij"), axis=-1)
    places -= np.average(places.reshape(-1, 2), axis=0, weights=tensor[..., 0, 0].ravel())
    outward = places / np.linalg.norm(places, axis=-1, keepdims=True)
    return float((tensor[..., 0, 1:3] * outward).sum() / tensor[..., 0, 0].sum())


def pressure_share(result: Result) -> Measured:
    """Return the final P_L/e."""
    ratio = Measured.final(result.whole, "anisotropy")
    return Measured(ratio.value / (2 + ratio.value), 2 * ratio.error / (2 + ratio.value) ** 2)


def event(path: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        result = simulate(load_config(TRENTO, {"initial.path": path}), folder)
        velocity = radial_velocity(result.stress_tensor(0, smoothing=0))
    energy = Measured.final(result.whole, "energy")
    print(f"Energy {energy.text()} GeV, P_L/e {pressure_share(result).text()}, v_r {velocity:.4f}")


def convergence(path: str) -> None:
    config = load_config(TRENTO, {"initial.path": path})
    print_convergence(config, ["energy_lost", "anisotropy", "flow_2", "quark_share"])


def main(path: str, *names: str) -> None:
    logging.getLogger("quarkamp").setLevel(logging.ERROR)
    parts = {part.__name__: part for part in (event, convergence)}
    for name in names or parts:
        parts[name](path)


if __name__ == "__main__":
    main(*sys.argv[1:])
