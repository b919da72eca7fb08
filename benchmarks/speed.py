"""Print every speed figure, as a ratio to a yardstick that is timed next to it.

python -m benchmarks.speed [AMPT_FILE [TRENTO_FILE [IPGLASMA_FILE]]] [PART ...]
"""

import logging
import os
import shutil
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from quarkamp.transport import Config, Result, load_config, load_result, simulate
from quarkamp.transport._config.loading import parse_setting

import quarkamp
from benchmarks.exact import CASES
from benchmarks.real_event import EVENT, LIKE_ZPC, event_config
from benchmarks.slices import TRENTO
from benchmarks.tables import print_table
from quarkamp import _simd
from quarkamp._kinematics import flat_points
from quarkamp._processes import parse

COMMAND = (sys.executable, "-m", "quarkamp")
#: A process inherits the peak memory of its parent, so a small one starts each command.
_PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], capture_output=True, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
_NUMBERS = np.random.default_rng(0).random(10**6)
_ONE_RUN = {"run.runs": 1, "run.workers": 1}

#: Each process has the build and the kernel that do it, and the size of its batch.
_KERNELS = {
    "u u u": ("helicity", "qcd_aaa", 100_000),
    "u u d": ("helicity", "qcd_aab", 100_000),
    "u d g": ("trees", "abgg", 20_000),
    "u g g": ("trees", "agggg", 5000),
    "g g g": ("trees", "gggggg", 2000),
    "g g > g g g": ("trees", "ggggg", 20_000),
}
_AMY = ("physics.regulators=amy", "physics.inelastic=collinear", "physics.flavours=3")
_CHAIN = (*_AMY, "physics.alpha_s=auto", "run.end=0.8")
_EXPORTED = 20
_GLUON_GAS = {
    "initial.quarks": 0,
    "initial.gluons": "equilibrium",
    "initial.temperature": 0.4,
    "physics.alpha_s": 0.4,
    "physics.screening_mass": 0.7,
    "physics.flavours": 0,
    "physics.two_body": "off",
}
_RADIATION_ALONE = {"physics.three_body": False, "physics.inelastic": True}

#: What was measured, and the figure.
Row = tuple[str, str]


class Cost(NamedTuple):
    """Of a whole command."""

    cpu: float  # s
    seconds: float
    peak: float  # bytes


def best(work: Callable[[], object], repeats: int = 7) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def yardstick() -> float:
    return best(lambda: np.sort(_NUMBERS))


def timed(config: Config, repeats: int) -> tuple[float, Result]:
    """Time `simulate` in yardsticks, with its input, initial state, measurements and fits."""
    results: list[Result] = []
    return best(lambda: results.append(simulate(config)), repeats) / yardstick(), results[0]


def case(name: str, settings: dict[str, Any]) -> Config:
    return load_config(CASES / f"{name}.toml", _ONE_RUN | settings)


def command(*arguments: str) -> tuple[float, float]:
    """Return the seconds and the peak memory in bytes of a whole command."""
    started = time.perf_counter()
    peak = subprocess.check_output([sys.executable, "-S", "-c", _PEAK, *COMMAND, *arguments])
    return time.perf_counter() - started, int(peak) * (1 if sys.platform == "darwin" else 1024)


def amplitudes() -> Iterator[Row]:
    for process, (module, kernel, count) in _KERNELS.items():
        legs = parse(process)
        points = flat_points(
            np.random.default_rng(0), count, len(legs.incoming), len(legs.outgoing)
        )
        evaluate = partial(quarkamp.squared_amplitude, process, screening_mass=0.5, quark_cutoff=1)
        seconds = best(partial(evaluate, points), 15)
        operations = _simd.load(module, _simd.INSTRUCTIONS).OPERATIONS[kernel]
        yield (
            f"{process}: ns per point",
            f"{1e9 * seconds / count:,.0f}; {operations:,} operations each, "
            f"at {operations * count / seconds / 1e9:.1f} per ns",
        )
    single = partial(
        quarkamp.squared_amplitude, "uuu", flat_points(np.random.default_rng(0), 1, 3)[0]
    )
    seconds = min(timeit.repeat(single, number=2000, repeat=7)) / 2000
    yield "one point from Python", f"{1e6 * seconds:.1f} µs"


def boxes() -> Iterator[Row]:
    for quarks in (4000, 32_000, 320_000):
        size = {"initial.quarks": quarks, "system.box_length": (quarks / 4) ** (1 / 3)}
        cost, result = timed(case("elastic_box", size), 7)
        rate = result.summary["collisions_2to2"] / cost
        yield f"elastic box, {quarks:,} quarks: collisions per yardstick", f"{rate:,.0f}"
    for label, settings, orders in (
        ("thermal quarks, 3→3 beside 2→2", {}, ["3to3"]),
        ("thermal quarks, 3→3 alone", {"physics.two_body": "off"}, ["3to3"]),
        ("gluon gas, 3→3 alone", _GLUON_GAS | {"run.end": 1}, ["3to3"]),
        ("gluon gas, 2↔3 alone", _GLUON_GAS | _RADIATION_ALONE | {"run.end": 1}, ["2to3", "3to2"]),
    ):
        cost, result = timed(case("thermal_rates", settings), 5)
        summary = result.summary
        rate = sum(summary[f"collisions_{order}"] for order in orders) / cost
        lost = max(summary["lost_by_family"].values())
        yield f"{label}: collisions per yardstick", f"{rate:,.0f}, with {lost:.2%} of the rate lost"
    cost, result = timed(case("quantum_box", {"run.end": 1.5}), 1)
    rate = (result.summary["collisions_2to3"] + result.summary["collisions_3to2"]) / cost
    yield "Bose gas, 2↔3 beside 2→2: collisions per yardstick", f"{rate:,.0f}"


def _growth(label: str, config: Config, factor: int) -> Iterator[Row]:
    config = load_config(config, _ONE_RUN)
    larger = load_config(config, {"numerics.subdivision": factor * config.numerics.subdivision})
    small, large = timed(config, 2)[0], timed(larger, 1)[0]
    yield (
        f"{label}: cost per test parton with {factor} times as many",
        f"{large / small / factor:.2f} times",
    )
    shared = timed(load_config(larger, {"run.workers": 2}), 1)[0]
    yield "that large run on 2 cores", f"{large / shared:.2f} times faster"


def _whole(label: str, *arguments: str) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        seconds, peak = command("run", *arguments, "--out", folder, "--set=run.workers=2")
    figure = f"{seconds / yardstick():,.0f} yardsticks ({seconds:.1f} s), in {peak / 1e6:.0f} MB"
    return f"{label}, the whole command on 2 cores", figure


def _memory(label: str, subdivisions: tuple[int, int], *arguments: str) -> Row:
    peaks, counts = [], []
    for subdivision in subdivisions:
        with tempfile.TemporaryDirectory() as folder:
            size = f"--set=numerics.subdivision={subdivision}"
            peaks.append(command("run", *arguments, size, "--set=run.runs=1", "--out", folder)[1])
            counts.append(load_result(folder).whole["test_quarks"].max())
    return f"{label}: memory per test parton", f"{np.diff(peaks)[0] / np.diff(counts)[0]:.0f} bytes"


def commands() -> Iterator[Row]:
    yield "quarkamp --help", f"{min(command('--help')[0] for _ in range(5)):.2f} s"
    yield _whole("the paper's scenario")
    with tempfile.TemporaryDirectory() as folder:
        arguments = str(CASES / "elastic_box.toml"), "--set=run.runs=100", "--out", folder
        cost = command("run", *arguments)[0] / yardstick()
        rate = 100 * load_result(folder).summary["collisions_2to2"] / cost
    yield "100 runs of the elastic box, the whole command", f"{rate:,.0f} per yardstick"
    yield _memory("the paper's scenario", (2000, 6000), "--set=run.end=0.3")
    yield _memory("2↔3", (4000, 12_000), str(CASES / "gluon_box.toml"), "--set=run.end=0.02")


def scaling() -> Iterator[Row]:
    yield from _growth("the paper's scenario", load_config(), 100)
    yield from _growth("the Bose gas", case("quantum_box", {"run.end": 0.2}), 10)


def event(path: str) -> Iterator[Row]:
    arguments = str(EVENT), f"--set=initial.path={path}"
    yield _whole("the AMPT event", *arguments)
    cost = timed(event_config(path, LIKE_ZPC | _ONE_RUN | {"run.output_every": 0.2}), 5)[0]
    figure = f"{cost:.0f} yardsticks"
    yield "that event at ℓ = 1 with ZPC's 3 mb, to τ = 10 fm/c", figure
    yield _memory("that event", (100, 300), *arguments, "--set=run.end=0.4")
    yield from _growth("that event", event_config(path, {}), 10)


def grid(path: str) -> Iterator[Row]:
    arguments = str(TRENTO), f"--set=initial.path={path}"
    yield _whole("the TRENTo event", *arguments)
    yield _memory("that event", (200, 600), *arguments, "--set=run.end=0.101")
    early = load_config(TRENTO, {"initial.path": path, "run.end": 0.12})
    yield from _growth("that event", early, 10)


def _cost(*arguments: str) -> Cost:
    before = os.times()
    seconds, peak = command(*arguments)
    return Cost(sum(os.times()[2:4]) - sum(before[2:4]), seconds, peak)


def _run_events(path: str, folder: str, runs: int, *settings: str) -> Cost:
    changes = f"initial.path={path}", f"run.runs={runs}", f"run.workers={min(runs, 2)}", *settings
    options = (f"--set={change}" for change in changes)
    return _cost("run", str(TRENTO), *options, "--out", folder, "--overwrite")


def _kinetic_event(label: str, path: str, folder: str, *settings: str) -> Row:
    seconds = _run_events(path, folder, 1, *settings).cpu
    summary = load_result(folder).summary
    collisions = sum(summary[f"collisions_{order}"] for order in ("2to2", "1to2", "2to1"))
    return label, f"{seconds:.1f} s of CPU, or {1e6 * seconds / collisions:.1f} µs for a collision"


def kinetic(path: str) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield _kinetic_event("AMY at λ = 10, to 1.2 fm/c", path, folder, *_AMY)
        yield _kinetic_event("AMY at η/s = 0.16, to 0.8 fm/c", path, folder, *_CHAIN)
        seconds = _cost("export", folder, "--music", "--out", f"{folder}/initial.txt").cpu
        yield "writing it for MUSIC", f"{seconds:.1f} s of CPU"
    settings = {"initial.path": path, "run.end": 0.2} | dict(map(parse_setting, _AMY))
    yield from _growth("AMY at λ = 10", load_config(TRENTO, settings), 10)


def exporting(path: str) -> Iterator[Row]:
    """The events are copies of one. They stream freely, since only their size matters here."""
    free = "physics.two_body=off", "physics.inelastic=false", "run.end=0.8"
    with tempfile.TemporaryDirectory() as folder:
        for number in range(_EXPORTED):
            shutil.copy(path, f"{folder}/{number}.dat")
        _run_events(folder, f"{folder}/job", _EXPORTED, *free, "numerics.subdivision=130")
        cost = _cost("export", f"{folder}/job", "--music", "--event=all", "--out", f"{folder}/all")
    yield (
        f"writing {_EXPORTED} events for MUSIC, for each",
        f"{cost.seconds / _EXPORTED:.2f} s on 2 cores, and {cost.cpu / _EXPORTED:.2f} s of CPU",
    )


def light_ion(path: str) -> Iterator[Row]:
    settings = *_CHAIN, "run.start=0.2", "numerics.subdivision=auto"
    with tempfile.TemporaryDirectory() as folder:
        yield _kinetic_event("the IP-Glasma event at η/s = 0.16", path, folder, *settings)


def small_events() -> Iterator[Row]:
    """Each is a hot spot of the size and the energy of a p+Pb event."""
    x, y = np.meshgrid(*2 * [0.1 * (np.arange(60) - 29.5)])
    generator = np.random.default_rng(0)
    for count in (25, 100):
        with tempfile.TemporaryDirectory() as folder:
            for number, (wide, high) in enumerate(generator.uniform(0.3, 0.5, (count, 2))):
                cells = 50 * np.exp(-((x / wide) ** 2 + (y / high) ** 2) / 2)
                np.savetxt(f"{folder}/{number}.dat", cells, header=f"mult = {cells.sum() / 100}")
            cost = _run_events(folder, f"{folder}/job", count, *_AMY, "numerics.subdivision=auto")
        yield (
            f"{count} small events on 2 cores",
            f"{cost.seconds:.0f} s, {cost.cpu / cost.seconds / 2:.0%} busy, "
            f"in {cost.peak / 1e6:.0f} MB",
        )


def main(*arguments: str) -> None:
    logging.getLogger("quarkamp").setLevel(logging.ERROR)
    parts: dict[str, Callable[[], Iterator[Row]]] = {
        part.__name__: part for part in (amplitudes, boxes, commands, scaling, small_events)
    }
    names = list(arguments)
    for of_one_file in ([event], [grid, kinetic, exporting], [light_ion]):
        if names and Path(names[0]).is_file():
            path = str(Path(names.pop(0)).absolute())
            parts |= {part.__name__: partial(part, path) for part in of_one_file}
    if unknown := set(names) - set(parts):
        sys.exit(f"{unknown.pop()} is no file, and none of the parts {', '.join(parts)}.")
    print(f"Yardstick {1e3 * yardstick():.1f} ms, {_simd.INSTRUCTIONS} build.")
    print_table(("measure", "figure"), (row for name in names or parts for row in parts[name]()))


if __name__ == "__main__":
    main(*sys.argv[1:])
