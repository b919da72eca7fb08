"""Make the figures of docs/hydrodynamics.md with MUSIC itself.

python -m benchmarks.handover MUSIC_PROGRAM switching GRID_FILE
python -m benchmarks.handover MUSIC_PROGRAM freeze-out RESULT_FOLDER STEP

HYDROPROGRAMPATH must name MUSIC's folder. MUSIC writes its total energy only in three dimensions,
so build it with the call of check_conservation_law, in evolve.cpp, taken out of its condition.
"""

import logging
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from quarkamp.transport import StressTensor, load_config, load_result, simulate
from quarkamp.transport._figures.canvas import colour, panels, save

from benchmarks.manual import DOCS
from benchmarks.tables import print_table
from quarkamp._inputs import Floats

SWITCHES, END = (0.8, 1.2, 2.0), 2.5
#: MUSIC gives a boost-invariant event this width in eta.
_ITS_ETA = 0.1
_IDEAL_GAS = {"EOS_to_use": 0, "Include_Bulk_Visc_Yes_1_No_0": 0, "Do_FreezeOut_Yes_1_No_0": 0}
_FIRST_STEPS = (
    {"Delta_Tau": 0.001},
    {"Delta_Tau": 0.02},
    {"Delta_Tau": 0.02, "bulk_relax_time_factor": 1},
)


def run_music(
    program: str, stress: StressTensor, changes: Mapping[str, float]
) -> tuple[Floats, Floats, str]:
    """Return its times, its dE/deta at each, and what it printed."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        stress.write_music(folder / "initial.txt", folder / "music_input")
        text = (folder / "music_input").read_text(encoding="utf-8")
        for key, value in changes.items():
            # The first line with a key holds.
            text = f"{key} {value}\n{text}"
        (folder / "music_input").write_text(text, encoding="utf-8")
        command = [str(Path(program).absolute()), "music_input"]
        printed = subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout
        times, energies = np.loadtxt(folder / "global_conservation_laws.dat")[:, :2].T
    # With one layer in eta, MUSIC takes every cell for an edge, and adds each change again.
    return times, (energies + energies[0]) / 2 / _ITS_ETA, printed.decode(errors="replace")


def freeze_out(program: str, folder: str, step: str) -> None:
    """The input file is run unchanged to its end, and then for a few steps to compare dE/dtau."""
    result = load_result(folder)
    stress = result.stress_tensor(0, float(step))
    times, energies, printed = run_music(program, stress, {})
    area, tau = stress.step**2, stress.tau
    energy = tau * area * stress.tensor[..., 0, 0].sum()
    slope = -(tau**2) * area * stress.tensor[..., 3, 3].sum()
    print(
        f"{2 * stress.x[-1]:.1f} fm wide. Frozen out: {'All cells frozen out' in printed}, at "
        f"{times[-1]:.1f} fm/c. MUSIC's energy over ours is {energies[0] / energy:.5f}."
    )
    for changes in _FIRST_STEPS:
        duration = {"Total_evolution_time_tau": 4 * changes["Delta_Tau"]}
        times, energies, _ = run_music(program, stress, changes | duration)
        # The viscous part of its sum lags by a step, which would spoil the first difference.
        its_slope = (energies[2] - energies[1]) / (times[2] - times[1])
        print(f"With {changes}, its dE/dtau over ours is {its_slope / slope:.3f}.")


def switching(program: str, path: str) -> None:
    figure, axes = panels(1, 1, 6.0, 4.0)
    rows = []
    for number, switch in enumerate(SWITCHES):
        settings = {"initial.path": path, "numerics.subdivision": 50, "run.runs": 1}
        config = load_config(DOCS.parent / "examples/trento.toml", settings | {"run.end": switch})
        with tempfile.TemporaryDirectory() as folder:
            result = simulate(config, folder)
            stress = result.stress_tensor(step=0.2, size=26)
        duration = {"Total_evolution_time_tau": END - switch + 0.1}
        times, energies, _ = run_music(program, stress, _IDEAL_GAS | duration)
        label = f"MUSIC from {switch:g} fm/c"
        axes[0, 0].plot(times, energies, "--", color=colour(number), label=label)
        axes[0, 0].plot(times[0], energies[0], "o", color=colour(number))
        rows.append([f"{switch:g}", f"{np.interp(END, times, energies):,.0f}"])
    axes[0, 0].plot(result.times, result.whole["energy"], "k", lw=1, label="quarkamp")
    axes[0, 0].set(xlabel="τ (fm/c)", ylabel="dE/dη (GeV)", xlim=(0, END))
    axes[0, 0].legend()
    save(figure, DOCS / "figures/switching.png")
    print_table(("switch, fm/c", f"dE/dη at {END} fm/c, GeV"), rows)


def main(program: str, part: str, *arguments: str) -> None:
    logging.getLogger("quarkamp").setLevel(logging.ERROR)
    if part == "switching":
        switching(program, *arguments)
    else:
        freeze_out(program, *arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
