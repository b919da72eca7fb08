"""The commands that only write a file."""

from collections.abc import Sequence
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from quarkamp.cli._music import Hydro, export_music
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


def export(folder: Path, out: Path, options: Sequence[str], hydro: Hydro, overwrite: bool) -> None:
    """`options` names the tables that were asked for."""
    if options == ["--music"]:
        export_music(folder, out, hydro, overwrite)
        return
    writers = {".csv": export_observables, ".oscar": export_particles}
    with reporting():
        if len(options) > 1:
            raise InputError(f"{' and '.join(options)} are different tables. Give one of them.")
        for name, value in hydro._asdict().items():
            if value is not None:
                raise InputError(f"--{name} is for --music. Add that, or drop it.")
        if options:
            writers = {".csv": _TABLES[options[0]]}
        suffix = Path(out.name.removesuffix(".gz")).suffix.lower()
        if suffix not in writers:
            raise InputError(f"{out} has no ending that fits. Use {' or '.join(writers)}.")
        refuse_existing(out, overwrite)
        writers[suffix](load_result(folder), out)
    say(f"Wrote {out}")


def _example(name: str) -> Traversable:
    examples = {
        Path(file.name).stem: file
        for file in files("quarkamp._examples").iterdir()
        if file.name.endswith((".toml", ".py")) and not file.name.startswith("_")
    }
    if Path(name).stem not in examples:
        raise InputError(
            f"there is no example {name!r}. Choose from {', '.join(sorted(examples))}."
        )
    return examples[Path(name).stem]


def init(path: Path | None, name: str | None, overwrite: bool) -> None:
    with reporting():
        example = None if name is None else _example(name)
        script = example.name if example and example.name.endswith(".py") else None
        path = path or Path(script or "quarkamp.toml")
        refuse_existing(path, overwrite)
        with writing_text(path) as stream:
            stream.write(example.read_text("utf-8") if example else commented_file())
    say(f"Wrote {path}." + ("" if script else f" Edit it, then: quarkamp run {path}"))
