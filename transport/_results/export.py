"""Take a result to other tools: particles as OSCAR2013, observables and spectra as CSV."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

from .._files import oscar2013
from .._files.spreadsheet import write_csv
from .._files.text import writing_text
from .._quarkamp import KINDS, Floats
from .observables import ANGLES, BY_KIND, OBSERVABLES, REGIONS
from .result import Result


def export_particles(result: Result, path: Path) -> None:
    with writing_text(path) as stream:
        events = map(result.particles, range(result.config.run.runs))
        oscar2013.write(stream, events, result.summary["subdivision"])


def _columns(result: Result) -> Iterator[tuple[str, Floats]]:
    parts = {
        "energy_moments": ("1", "2", "3", "4"),
        **dict.fromkeys(("collisions", "rates"), result.processes),
        **dict.fromkeys(BY_KIND, KINDS),
    }
    yield "time", result.times
    for region, name, suffix in product(REGIONS, OBSERVABLES, ("", "_error")):
        values = getattr(result, region).get(name + suffix)
        prefix = "" if region == "whole" else f"{region}_"
        if values is not None and values.ndim == 1:
            yield prefix + name + suffix, values
        elif name in parts:
            for part, column in zip(parts[name], values.T, strict=True):
                yield f"{prefix}{name}_{part}{suffix}", column


def export_observables(result: Result, path: Path) -> None:
    columns = dict(_columns(result))
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    write_csv(path, [[*columns, "title"], *([*row, result.config.run.title] for row in rows)])


def _spectrum_rows(result: Result) -> Iterator[Sequence[object]]:
    yield "time", "region", "angle", "p_low", "p_high", "occupation", "occupation_error"
    edges = result.momentum_edges.tolist()
    for (n, time), region, (band, angle) in product(
        enumerate(result.times.tolist()), REGIONS, enumerate(ANGLES)
    ):
        f, error = (getattr(result, region)[f"occupation{s}"][n, band] for s in ("", "_error"))
        for row in zip(edges, edges[1:], f.tolist(), error.tolist(), strict=False):
            yield time, region, angle, *row


def export_spectra(result: Result, path: Path) -> None:
    write_csv(path, _spectrum_rows(result))
