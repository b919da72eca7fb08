"""The commands that only write a file."""

from collections.abc import Sequence
from pathlib import Path

from quarkamp.cli._terminal import reporting, say, unused_path
from quarkamp.transport import InputError, load_result
from quarkamp.transport._config.describe import commented_file
from quarkamp.transport._files.writing import refuse_existing, writing_text
from quarkamp.transport._results.export import (
    export_events,
    export_final,
    export_observables,
    export_particles,
    export_spectra,
)

_TABLES = {"--spectra": export_spectra, "--final": export_final, "--events": export_events}


def plot(folders: Sequence[Path], out: Path | None, overwrite: bool) -> None:
    from quarkamp.transport._figures.canvas import check_figure_name, save
    from quarkamp.transport._figures.results import overview

    out = out or unused_path("plot-{}.png")
    with reporting():
        check_figure_name(out)
        refuse_existing(out, overwrite)
        results = [load_result(folder) for folder in folders]
        titles = [result.config.run.title for result in results]
        labels = [
            title if title and titles.count(title) == 1 else f"{title} {folder}".strip()
            for title, folder in zip(titles, folders, strict=True)
        ]
        save(overview(list(zip(labels, results, strict=True))), out)
    say(f"Wrote {out}")


def export(folder: Path, out: Path, options: Sequence[str], overwrite: bool) -> None:
    """`options` names the tables that were asked for."""
    writers = {".csv": export_observables, ".oscar": export_particles}
    with reporting():
        if len(options) > 1:
            raise InputError(f"{' and '.join(options)} are different tables. Give one of them.")
        if options:
            writers = {".csv": _TABLES[options[0]]}
        suffix = Path(out.name.removesuffix(".gz")).suffix.lower()
        if suffix not in writers:
            raise InputError(f"{out} has no ending that fits. Use {' or '.join(writers)}.")
        refuse_existing(out, overwrite)
        writers[suffix](load_result(folder), out)
    say(f"Wrote {out}")


def init(path: Path, overwrite: bool) -> None:
    with reporting():
        refuse_existing(path, overwrite)
        with writing_text(path) as stream:
            stream.write(commented_file())
    say(f"Wrote {path}. Edit it, then: quarkamp run {path}")
