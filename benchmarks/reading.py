"""Print the CPU time and the peak memory of reading a million rows in each format."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

_ROWS = 10**6
#: A process of its own shows the peak. VmHWM, unlike ru_maxrss, is not inherited from this one.
_READER = """
import re, sys, time
from quarkamp.transport import read_particles
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
before, start = peak(), time.process_time()
rows = sum(map(len, read_particles(sys.argv[1])))
print(rows, time.process_time() - start, before, peak())
"""


class Layout(NamedTuple):
    header: str
    #: Each v stands for a random number.
    row: str
    opening: str = ""
    closing: str = ""


_CSV = Layout("event,pdg,t,x,y,z,E,px,py,pz\n", "{event},2,v,v,v,v,v,v,v,v\n")
_OSCAR = Layout(
    "#!OSCAR2013 particle_lists t x y z mass p0 px py pz pdg ID charge\n",
    "v v v v 0 v v v v 2 0 2\n",
    "# event {event} out {size}\n",
    "# event {event} end 0\n",
)
_OSC1997 = Layout(
    "OSC1997A\nfinal_id_p_x\nmodel\n", "1 2 v v v v 0 v v v v\n", "{event} {size} 0 0\n"
)
_AMPT = Layout("", "2 v v v 0.006 v v v v\n", "{event} 0 {size}\n")
_SEMICOLONS = Layout(*(part.replace(",", ";") for part in _CSV))
#: The name, the layout, the significant digits, and the rows of an event.
_CASES = (
    ("CSV", _CSV, 7, _ROWS),
    ("CSV, all digits", _CSV, 17, _ROWS),
    ("CSV, decimal commas", _SEMICOLONS, 7, _ROWS),
    ("CSV, events of 10", _CSV, 7, 10),
    ("OSCAR2013", _OSCAR, 9, _ROWS),
    ("OSCAR2013, all digits", _OSCAR, 17, _ROWS),
    ("OSCAR2013, events of 10", _OSCAR, 9, 10),
    ("OSC1997A", _OSC1997, 6, 1000),
    ("AMPT", _AMPT, 4, 10_000),
)


def _text(layout: Layout, digits: int, size: int) -> Iterator[str]:
    template = layout.row.replace("{event}", "#").replace("v", f"%.{digits}g")
    values = np.random.default_rng(0).normal(size=(min(size, 1000), template.count("%")))
    rows = "".join(template % tuple(row) for row in values)
    if layout is _SEMICOLONS:
        rows = rows.replace(".", ",")
    yield layout.header
    for event in range(_ROWS // size):
        yield layout.opening.format(event=event, size=size)
        yield from [rows.replace("#", str(event))] * (size // len(values))
        yield layout.closing.format(event=event)


def main() -> None:
    print("| a million rows | file, MB | CPU time, s | peak, MB | of it for reading, MB |")
    print("| --- " * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "particles")
        for name, layout, digits, size in _CASES:
            with path.open("w", encoding="utf-8") as stream:
                stream.writelines(_text(layout, digits, size))
            output = subprocess.check_output([sys.executable, "-c", _READER, path])
            rows, seconds, before, peak = map(float, output.split())
            assert rows == _ROWS
            print(
                f"| {name} | {path.stat().st_size / 1e6:.0f} | {seconds:.1f} | {peak / 1e6:.0f} "
                f"| {(peak - before) / 1e6:.0f} |"
            )


if __name__ == "__main__":
    main()
