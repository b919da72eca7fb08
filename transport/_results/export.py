"""Take a result to other tools: particles as OSCAR2013, observables and spectra as CSV."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

from .._errors import InputError
from .._files import oscar2013
from .._files.event import Event
from .._files.spreadsheet import write_csv
from .._files.writing import writing_text
from .._quarkamp import KINDS, Floats
from .observables import ANGLES, BY_KIND, FINAL, OBSERVABLES, REGIONS
from .result import NO_EVENTS, Result, in_proper_time


def export_particles(result: Result, path: Path) -> None:
    runs, events = result.config.run.runs, result.summary.get("events") or [{}]
    if 1 < len(events) < runs:
        logging.getLogger("quarkamp").warning(
            f"The {runs} runs of {len(events)} events are written as {runs} events. This affects a "
            "job that starts from the file, which takes them for independent: its errors will be "
            "too small. Export from a job with one run for each event."
        )

    def particles(run: int) -> Event:
        impact = events[run % len(events)].get("impact_parameter")
        return replace(result.particles(run), impact_parameter=impact)

    with writing_text(path) as stream:
        oscar2013.write(stream, map(particles, range(runs)), result.summary["subdivision"])


def event_rows(result: Result) -> list[dict[str, object]]:
    if "events" not in result.summary:
        raise InputError(NO_EVENTS)
    if not result.summary["events"]:
        raise InputError("this result has no events, since it did not start from a file.")
    return [
        {key: value for key, value in event.items() if key != "central"}
        | {f"central_{key}": value for key, value in event["central"].items()}
        for event in result.summary["events"]
    ]


def export_events(result: Result, path: Path) -> None:
    rows = event_rows(result)
    write_csv(path, [list(rows[0]), *(list(row.values()) for row in rows)])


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
        if values is None or name in FINAL or name.endswith("_time_by_species"):
            continue
        if values.ndim == 1:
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


def _final_rows(result: Result) -> Iterator[Sequence[object]]:
    yield "observable", "region", "species", "low", "high", "value", "error"
    for name, region in product(FINAL, REGIONS):
        edges = result.summary["eta_edges" if name.endswith("eta") else "momentum_edges"]
        values, errors = (
            getattr(result, region)[name + suffix].reshape(len(edges) - 1, -1).T.tolist()
            for suffix in ("", "_error")
        )
        kinds = KINDS if name in BY_KIND else ["all"]
        for kind, *columns in zip(kinds, values, errors, strict=True):
            for row in zip(edges, edges[1:], *columns, strict=False):
                yield name.removesuffix("_by_species"), region, kind, *row


def export_final(result: Result, path: Path) -> None:
    if not in_proper_time(result):
        raise InputError('--final needs the geometry "bjorken" or "collision". Use --spectra.')
    write_csv(path, _final_rows(result))
