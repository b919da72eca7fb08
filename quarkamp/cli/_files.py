"""The commands that only write a file."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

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
from quarkamp.transport._results.music import music_parameters, write_music
from quarkamp.transport._wording import percent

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


class Hydro(NamedTuple):
    """The arguments of Result.stress_tensor."""

    event: int | None
    step: float | None
    smoothing: float | None


def _export_music(folder: Path, out: Path, hydro: Hydro) -> None:
    stress = load_result(folder).stress_tensor(*hydro)
    write_music(stress, out)
    cells = " x ".join(map(str, stress.energy_density.shape))
    say(f"Wrote {out}: {cells} cells in eta, x and y, at tau = {stress.tau:g} fm/c.")
    say(f"Cells without a rest frame hold {percent(stress.frameless_share)} of the energy.")
    say("MUSIC ignores the file's tau. Give it these parameters:\n")
    print("\n".join(music_parameters(stress, out)))
    if stress.eta_step:
        say(
            "\nProfile 95 is in MUSIC's branch chun_dev, which deletes *.dat in its working folder."
        )


def export(folder: Path, out: Path, options: Sequence[str], hydro: Hydro, overwrite: bool) -> None:
    """`options` names the tables that were asked for."""
    writers = {".csv": export_observables, ".oscar": export_particles}
    with reporting():
        if len(options) > 1:
            raise InputError(f"{' and '.join(options)} are different tables. Give one of them.")
        if options == ["--music"]:
            refuse_existing(out, overwrite)
            _export_music(folder, out, hydro)
            return
        if hydro != Hydro(None, None, None):
            raise InputError(
                "--event, --step and --smoothing are for --music. Add it, or drop them."
            )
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
