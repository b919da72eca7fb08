"""Print every speed figure, as a ratio to a yardstick that is timed next to it."""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from quarkamp.transport import Result, load_config, simulate

import quarkamp
from benchmarks.exact import CASES
from quarkamp import _simd
from quarkamp._kinematics import flat_points

COMMAND = (sys.executable, "-m", "quarkamp")
_NUMBERS = np.random.default_rng(0).random(10**6)
_ONE_RUN = {"run.runs": 1, "run.workers": 1}

#: What was measured, the figure, and the target.
Row = tuple[str, str, str]


def best(work: Callable[[], object], repeats: int = 7) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def yardstick() -> float:
    return best(lambda: np.sort(_NUMBERS))


def timed(case: str | None, settings: dict[str, Any], repeats: int) -> tuple[float, Result]:
    """Time `simulate`, with its initial state, measurements and fits."""
    config, results = load_config(case and CASES / f"{case}.toml", settings), []
    return best(lambda: results.append(simulate(config)), repeats), results[0]


def command(*arguments: str) -> tuple[float, float]:
    """Return the seconds and the peak memory in bytes of a whole command."""
    started = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([*COMMAND, *arguments], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"quarkamp {' '.join(arguments)} failed")
    return time.perf_counter() - started, usage.ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def amplitudes() -> Iterator[Row]:
    points = flat_points(np.random.default_rng(0), 100_000, 3)
    operations = _simd.load("helicity", _simd.INSTRUCTIONS).OPERATIONS
    for process, kernel, peer, target in (
        ("uuu", "aaa", 849, 34_000),
        ("uud", "aab", 2519, 100_000),
    ):
        evaluate = partial(quarkamp.squared_amplitude, process, points)
        pairs = [(best(partial(evaluate, check=False), 1), best(evaluate, 1)) for _ in range(15)]
        unchecked, checked = np.min(pairs, axis=0)
        rate = len(points) * yardstick() / unchecked
        figure = f"{rate:,.0f} ({rate / peer:.0f} times MadGraph)"
        yield f"{process} points per yardstick", figure, f"≥ {target:,}"
        count = operations[f"qcd_{kernel}"]
        speed = count * len(points) / unchecked / 1e9
        yield f"{process} operations per point", f"{count:,}, at {speed:.1f} per ns", ""
        yield f"{process} cost of check=True", f"{checked / unchecked - 1:+.0%}", "≤ 20%"
    single = partial(quarkamp.squared_amplitude, "uuu", points[0])
    seconds = min(timeit.repeat(single, number=2000, repeat=7)) / 2000
    yield "one point from Python", f"{1e6 * seconds:.1f} µs", "< 10 µs"


def boxes() -> Iterator[Row]:
    for quarks in (4000, 32_000, 320_000):
        size = {"initial.quarks": quarks, "system.box_length": (quarks / 4) ** (1 / 3)}
        seconds, result = timed("elastic_box", size, 5)
        rate = result.summary["collisions_2to2"] * yardstick() / seconds
        figure = f"{rate:,.0f} ({rate / 410:.0f} times ZPC)"
        yield f"elastic box, {quarks:,} quarks: collisions per yardstick", figure, "≥ 16,000"
    for label, two_body in (("with 2→2 too", "pqcd"), ("alone", "off")):
        seconds, result = timed("thermal_rates", _ONE_RUN | {"physics.two_body": two_body}, 7)
        collisions = result.summary["collisions_3to3"]
        rate = collisions * yardstick() / seconds
        yield f"thermal box, 3→3 {label}: collisions per yardstick", f"{rate:,.0f}", "≥ 1,300"
    trials, lost = result.summary["trials_3to3"] / collisions, result.summary["lost_3to3_fraction"]
    yield "thermal box, 3→3 trials per collision", f"{trials:.1f}", ""
    yield "thermal box, 3→3 rate lost", f"{lost:.2%}", "< 0.5%"


def scaling() -> Iterator[Row]:
    costs = {}
    for size, repeats in ((1, 5), (10, 2), (100, 1)):
        settings = _ONE_RUN | {"numerics.subdivision": 40 * size}
        seconds, result = timed(None, settings, repeats)
        costs[size] = seconds / result.summary["steps"] / size
        if size > 1:
            figure = f"{costs[size] / costs[1]:.2f}"
            yield f"cost per quark and step at {size} times the paper's size", figure, "≤ 1.5"
    shared, _ = timed(None, settings | {"run.workers": 2}, 1)
    yield "that largest run on 2 cores", f"{seconds / shared:.2f} times faster", "≥ 1.7"


def commands() -> Iterator[Row]:
    yield "quarkamp --help", f"{min(command('--help')[0] for _ in range(5)):.2f} s", "< 0.4 s"
    with tempfile.TemporaryDirectory() as folder:
        run = partial(command, "run", "--out", folder, "--overwrite", "--set=run.workers=2")
        seconds, peak = run()
        figure = f"{seconds / yardstick():,.0f} ({seconds:.1f} s)"
        yield "the paper's scenario, 2 cores: yardsticks", figure, "≤ 1,200"
        yield "the paper's scenario: peak memory", f"{peak / 1e6:.0f} MB", "< 500 MB"
        small, large = (
            run("--set=run.runs=1", "--set=run.end=0.3", f"--set=numerics.subdivision={n}")[1]
            for n in (2000, 6000)
        )
        yield "peak memory per test quark", f"{(large - small) / (666 * 4000):.0f} bytes", "< 200"


def main() -> None:
    parts = {part.__name__: part for part in (commands, amplitudes, boxes, scaling)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"unknown part {unknown.pop()}. Choose from: {', '.join(parts)}.")
    print(f"Yardstick {1e3 * yardstick():.1f} ms, {_simd.INSTRUCTIONS} build.\n")
    print("| measure | figure | target |\n| --- | --- | --- |")
    for name in sys.argv[1:] or parts:
        for row in parts[name]():
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
