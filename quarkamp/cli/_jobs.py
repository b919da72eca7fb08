"""The commands that run the cascade."""

import shlex
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from threading import Thread
from typing import Any

from quarkamp.cli._cluster import executor_at
from quarkamp.cli._summary import relaxation_text, show_summary
from quarkamp.cli._terminal import fail, progress_bar, reporting, say, show_table, unused_path
from quarkamp.transport import Config, load_config, simulate
from quarkamp.transport._config.describe import toml
from quarkamp.transport._config.loading import parse_setting
from quarkamp.transport._jobs.folder import stored_config
from quarkamp.transport._jobs.scheduling import Progress
from quarkamp.transport._results.ownership import FIGURE_NAME, RESULT_NAME, SUMMARY_NAME
from quarkamp.transport._study.batch import Batch
from quarkamp.transport._wording import with_error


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


def _import_figures() -> None:
    """Any error comes again when they are needed."""
    with suppress(Exception):
        import_module("quarkamp.transport._figures.results")


@contextmanager
def _preparing_figures(progress: Progress | None) -> Iterator[Progress]:
    """Import matplotlib, which takes a second, once the runs are under way."""
    thread = Thread(target=_import_figures)

    def report(share: float) -> None:
        if share > 0 and thread.ident is None:
            with suppress(RuntimeError):  # the system has no thread to spare
                thread.start()
        if progress:
            progress(share)

    yield report
    if thread.is_alive():
        thread.join()


def run(file: Path | None, settings: Sequence[str], options: Options) -> None:
    started = time.monotonic()
    with options.folder("run") as out:
        config = _config(stored_config(out) if options.resume and not file else file, settings)
        with options.batch(out, "running") as batch, _preparing_figures(batch.progress) as progress:
            result = simulate(
                config,
                out,
                resume=batch.resume,
                overwrite=batch.overwrite,
                executor=batch.executor,
                progress=progress,
            )
        from quarkamp.transport._figures.canvas import save
        from quarkamp.transport._figures.results import overview

        save(overview([(config.run.title, result)]), out / FIGURE_NAME)
    show_summary(result, time.monotonic() - started)
    say(f"Wrote {SUMMARY_NAME}, {RESULT_NAME} and {FIGURE_NAME} to {out}")


def scan(file: Path | None, vary: Sequence[str], settings: Sequence[str], options: Options) -> None:
    from quarkamp.transport._study import scan as grid
    from quarkamp.transport._study.grid import parse_axis

    with options.folder("scan") as out:
        base, axes = _config(file, settings), [parse_axis(text) for text in vary]
        with options.batch(out, "scanning") as batch:
            rows = grid.scan(base, axes, batch)
    columns = {"anisotropy": "final P_L/P_T", "transverse_energy": "final sum of p_T (GeV)"}
    if grid.has_flow(rows):
        say("The central region at the end, and the initial eccentricities:\n")
        columns = {"central_anisotropy": "P_L/P_T", "central_energy": "energy (GeV)"}
        columns |= {"central_transverse_energy": "sum of p_T (GeV)"}
        columns |= {f"central_flow_{n}": f"v{n}" for n in (2, 3)}
        columns |= {f"eccentricity_{n}": f"epsilon_{n}" for n in (2, 3)}
    else:
        columns |= {"relaxation_time": "relaxation time (fm/c)"}

    def cell(row: dict[str, Any], name: str) -> str:
        if name != "relaxation_time":
            return with_error(row[name], row[f"{name}_error"], "no partons")
        end, start = row.get("run.end", base.run.end), row.get("run.start", base.run.start)
        return relaxation_text(row[name], row[f"{name}_error"], end - start)

    show_table(
        [*(key for key, _ in axes), *columns.values()],
        ([*(toml(row[key]) for key, _ in axes), *(cell(row, n) for n in columns)] for row in rows),
    )
    say(f"\nWrote {grid.TABLE_NAME} and {grid.FIGURE_NAME} to {out}")


def converge(
    file: Path | None, refine: Sequence[str], settings: Sequence[str], options: Options
) -> None:
    from quarkamp.transport._study import converge as study

    with options.folder("converge") as out:
        config = _config(file, settings)
        more = {text: dict([parse_setting(text)]) for text in refine}
        with options.batch(out, "converging") as batch:
            found = study.converge(config, batch, more)
    runs, subdivision = found.base.config.run.runs, found.base.summary["subdivision"]
    say(f"At the end of {runs} runs with a subdivision of {subdivision:,}, and the changes in %:")
    for region, changes in found.changes.items():
        rows: dict[str, list[str]] = {}
        for each in changes:
            value = study.final(found.base, region, each.observable)
            row = rows.setdefault(each.observable, [each.observable, value.text()])
            row.append(f"{100 * each.change:+.2f} ± {100 * each.change_error:.2f}")
        say("")
        title = "whole system" if region == "whole" else "central region"
        show_table((title, "as it is", *found.refinements), rows.values())
    say("")
    for sentence in study.verdict(found):
        say(sentence)
    say(f"Wrote {' and '.join(study.TABLE_NAMES[region] for region in found.changes)} to {out}")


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
