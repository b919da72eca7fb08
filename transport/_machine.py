"""What this process may use of the machine."""

import math
import os
import resource
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path

_MEMBERSHIP, _HIERARCHY = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def _words(path: Path) -> list[str]:
    try:
        return path.read_text(encoding="utf-8").split()
    except OSError:
        return []


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield this process's groups and all above them, since Slurm and containers nest them."""
    yield from (_HIERARCHY, _HIERARCHY / controller)
    for line in _words(_MEMBERSHIP):
        controllers, _, place = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            group = Path(place.lstrip("/"))
            for part in (group, *group.parents):
                yield _HIERARCHY / controllers / part


def cores() -> int:
    """Count the cores that this process may use, by its affinity and by any quota of time."""
    limits = [
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    ]
    for group in _control_groups("cpu"):
        names = "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"
        quota = [word for name in names for word in _words(group / name)]
        if len(quota) == 2 and all(map(str.isdigit, quota)):
            limits.append(max(1, math.ceil(int(quota[0]) / int(quota[1]))))
    return min(limits)


def machine_memory() -> float:
    """Return the bytes that this process may use: by the machine, its groups and any ulimit."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
        limits.append(address_space)
    return min(*limits, _group_memory())


@cache
def _group_memory() -> float:
    files = product(_control_groups("memory"), ("memory.max", "memory.limit_in_bytes"))
    words = (word for group, name in files for word in _words(group / name))
    return min(map(int, filter(str.isdigit, words)), default=math.inf)
