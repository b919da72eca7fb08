"""The commands that run the cascade."""

import shlex
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from quarkamp._species import KINDS
from quarkamp.cli._cluster import executor_at
from quarkamp.cli._terminal import fail, progress_bar, reporting, say, show_table, unused_path
from quarkamp.transport import Config, Result, load_config, simulate
from quarkamp.transport._config.describe import toml
from quarkamp.transport._config.loading import parse_setting
from quarkamp.transport._results.averages import with_error
from quarkamp.transport._results.folder import stored_config
from quarkamp.transport._results.ownership import FIGURE_NAME, RESULT_NAME, SUMMARY_NAME
from quarkamp.transport._results.result import in_proper_time, is_mixture
from quarkamp.transport._study.batch import Batch


@dataclass(frozen=True)
class Options:
    out: Path | None
    resume: bool
    overwrite: bool
    scheduler: str | None

    @contextmanager
    def folder(self, command: str) -> Iterator[Path]:
        if self.resume and self.out is None:
            fail("--resume needs the job's folder. Name it with --out.", 2)
        out = self.out or unused_path(f"results/{command}-{{}}")
        hint = f"To finish, repeat the command with: --out {shlex.quote(str(out))} --resume"
        with reporting(hint):
            yield out

    @contextmanager
    def batch(self, out: Path, label: str) -> Iterator[Batch]:
        with executor_at(self.scheduler) as executor, progress_bar(label) as progress:
            yield Batch(out, self.resume, self.overwrite, executor, progress)


def _config(source: Path | Config | None, settings: Sequence[str]) -> Config:
    return load_config(source, dict(map(parse_setting, settings)))


#: A row's label, its observable, and the index of its number.
_Row = tuple[str, str, int | tuple[int, ...]]


def _mixture_rows(end: str) -> Iterator[_Row]:
    for place, kind in enumerate(KINDS):
        yield f"{kind} at the start", "composition", (0, place)
        yield f"  at {end}", "composition", (-1, place)
        yield f"  their P_L/P_T at {end}", "anisotropy_by_species", (-1, place)
    yield "transverse energy at the start (GeV)", "transverse_energy", 0
    yield f"  at {end}", "transverse_energy", -1
    yield f"v2 at {end}", "v2", -1


def _summary_rows(result: Result) -> Iterator[list[str]]:
    start, end = f"{result.times[0]:g} fm/c", f"{result.times[-1]:g} fm/c"
    rows: list[_Row] = [
        (f"P_L/P_T at {start}", "anisotropy", 0),
        (f"P_L/P_T at {end}", "anisotropy", -1),
        ("  with free streaming", "free_anisotropy", -1),
        ("thermalization time (fm/c)", "thermalization_time", ()),
        ("relaxation time (fm/c)", "relaxation_time", ()),
        ("  with free streaming", "free_relaxation_time", ()),
        ("2->2 collisions per run", "collisions_2to2", -1),
        ("3->3 collisions per run", "collisions_3to3", -1),
        *[
            (f"{a}->{b} collisions per run", f"collisions_{a}to{b}", -1)
            for a, b in ("23", "32")
            if result.config.physics.inelastic
        ],
        ("final screening mass (GeV)", "screening_mass", -1),
        ("fitted T (GeV)", "temperature", -1),
        ("fitted fugacity", "fugacity", -1),
        ("  chi2/dof of the fit", "chi2_per_dof", -1),
    ]
    if is_mixture(result) or in_proper_time(result):
        rows += _mixture_rows(end)
    for label, name, moment in rows:
        missing = "not reached" if name == "thermalization_time" else "not defined"
        cells = []
        for region in (result.whole, result.central):
            error = region[f"{name}_error"][moment] if f"{name}_error" in region else float("nan")
            cells.append(with_error(float(region[name][moment]), float(error), missing))
        yield [label, *cells]


def run(file: Path | None, settings: Sequence[str], options: Options) -> None:
    started = time.monotonic()
    with options.folder("run") as out:
        config = _config(stored_config(out) if options.resume and not file else file, settings)
        with options.batch(out, "running") as batch:
            result = simulate(
                config,
                out,
                resume=batch.resume,
                overwrite=batch.overwrite,
                executor=batch.executor,
                progress=batch.progress,
            )
        from quarkamp.transport._figures.canvas import save
        from quarkamp.transport._figures.results import overview

        save(overview([(config.run.title, result)]), out / FIGURE_NAME)
    summary, noun = result.summary, "partons" if is_mixture(result) else "quarks"
    if config.run.title:
        say(config.run.title)
    say(
        f"{config.run.runs} run{'s' * (config.run.runs > 1)} of {summary['test_quarks'][0]:,.0f} "
        f"test {noun} ({config.system.geometry}), in {time.monotonic() - started:.1f} s\n"
    )
    show_table(("", "whole system", "central region"), _summary_rows(result))
    say(
        f"\nEnergy drift {summary['energy_drift']:.0e}; "
        f"lost rate {summary['lost_rate_fraction']:.2%}."
    )
    say(f"Wrote {SUMMARY_NAME}, {RESULT_NAME} and {FIGURE_NAME} to {out}")


def scan(file: Path | None, vary: Sequence[str], settings: Sequence[str], options: Options) -> None:
    from quarkamp.transport._study import scan as grid
    from quarkamp.transport._study.grid import parse_axis

    with options.folder("scan") as out:
        base, axes = _config(file, settings), [parse_axis(text) for text in vary]
        with options.batch(out, "scanning") as batch:
            rows = grid.scan(base, axes, batch)
    names = ("anisotropy", "relaxation_time")
    show_table(
        [*(key for key, _ in axes), "final P_L/P_T", "relaxation time (fm/c)"],
        (
            [
                *(toml(row[key]) for key, _ in axes),
                *(with_error(row[n], row[f"{n}_error"]) for n in names),
            ]
            for row in rows
        ),
    )
    say(f"\nWrote {grid.TABLE_NAME} and {grid.FIGURE_NAME} to {out}")


def reproduce(quick: bool, settings: Sequence[str], options: Options) -> None:
    from quarkamp.transport._study import reproduce as study

    with options.folder("reproduce") as out:
        changes = dict(map(parse_setting, settings))
        with options.batch(out, "reproducing") as batch:
            findings = study.reproduce(batch, quick=quick, settings=changes)
    show_table(
        ("the paper's claim", *(recipe.title for recipe in study.RECIPES)),
        ([claim.statement, *(f.verdict for f in claim.findings)] for claim in findings.claims),
    )
    for sentence in findings.conclusions:
        say(f"\n{sentence}")
    say(f"\nWrote {out / study.REPORT_NAME}, with its figures beside it")
