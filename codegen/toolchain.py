"""What the build needs to know of the machine: its cores, and its instruction sets."""

import gc
import multiprocessing
import os
import platform
import re
import runpy
import sys
import sysconfig
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

_T = TypeVar("_T")
_AVX2 = ("-mavx2", "-mfma")
_X86 = {"avx2": _AVX2, "avx512": (*_AVX2, "-mavx512f", "-mavx512dq")}
#: The work of `in_parallel`, which its workers inherit.
_tasks: Sequence[Callable[[], Any]] = ()


def write_if_changed(path: Path, text: str) -> None:
    """Leave an equal file alone, so that nothing is recompiled for it."""
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")


def job_count() -> int:
    """Return the N of `make -jN`, or else the cores that affinity and quotas allow."""
    if asked := re.search(r"(?:^|\s)-j ?(\d+)", os.environ.get("MAKEFLAGS", "")):
        return int(asked[1])
    # The package cannot be imported before it is built.
    return runpy.run_path(str(Path(__file__).parents[1] / "transport/_machine.py"))["cores"]()


def _do_task(number: int) -> Any:
    # sympy and Cython build large trees that all stay alive. Searching them again and again for
    # garbage would take half of the time.
    gc.disable()
    try:
        return _tasks[number]()
    finally:
        gc.enable()


def in_parallel(tasks: Sequence[Callable[[], _T]], jobs: int | None = None) -> list[_T]:
    """Start the tasks in order, in forked processes. Any other kind would run setup.py again."""
    global _tasks
    _tasks, jobs = tasks, min(jobs or job_count(), len(tasks))
    if jobs < 2 or sys.platform != "linux":
        return [_do_task(number) for number in range(len(tasks))]
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("fork")) as pool:
        return list(pool.map(_do_task, range(len(tasks))))


def _architectures() -> list[str]:
    """On macOS one build may be for several, or for another than the machine's."""
    if sys.platform == "darwin":
        flags = os.environ.get("ARCHFLAGS") or sysconfig.get_config_var("CFLAGS") or ""
        if named := re.findall(r"-arch (\S+)", flags):
            return named
    return [platform.machine().lower()]


def instruction_sets() -> dict[str, list[str]]:
    """Return the compiler's flags for each build of the vector code."""
    architectures = _architectures()
    if not {"x86_64", "amd64"} & set(architectures):
        return {"portable": []}
    # Only the x86 half of a universal build gets the flags. The other half never loads that build.
    prefix = ("-Xarch_x86_64",) * (len(architectures) > 1)
    return {"portable": []} | {
        name: [*(word for flag in flags for word in (*prefix, flag)), "-ffp-contract=fast"]
        for name, flags in _X86.items()
    }


def _best_here(builds: dict[str, list[str]]) -> str | None:
    """Linux lists the processor's features by the names of the compiler's flags."""
    try:
        features = set(Path("/proc/cpuinfo").read_text(encoding="utf-8").split())
    except OSError:
        return None
    needs = {name: {f[2:] for f in flags if f.startswith("-m")} for name, flags in builds.items()}
    return [name for name in builds if needs[name] <= features][-1]


def chosen_instruction_sets() -> dict[str, list[str]]:
    """Return all of them, unless QUARKAMP_INSTRUCTIONS names one or asks for the best."""
    builds, wanted = instruction_sets(), os.environ.get("QUARKAMP_INSTRUCTIONS") or "all"
    if wanted not in ("all", "best", *builds):
        sys.exit(f"error: no instruction set {wanted!r}. Choose all, best or {', '.join(builds)}.")
    name = _best_here(builds) if wanted == "best" else wanted
    return {name: builds[name]} if name in builds else builds


def loop_instruction_sets() -> dict[str, list[str]]:
    """The cascade's loops work on a dozen partons at a time, so beside AVX-512 they keep AVX2."""
    names = ("avx2" if name == "avx512" else name for name in chosen_instruction_sets())
    return {name: instruction_sets()[name] for name in names}
