"""`quarkamp export --music`."""

import re
from pathlib import Path
from typing import NamedTuple

from quarkamp.cli._terminal import progress_bar, reporting, say
from quarkamp.transport import InputError, load_result
from quarkamp.transport._files.writing import refuse_existing
from quarkamp.transport._jobs.music_folders import (
    CELLS,
    PARAMETERS,
    TABLE,
    MusicExport,
    export_music_folders,
)
from quarkamp.transport._results.music_input import music_input
from quarkamp.transport._results.result import event_name
from quarkamp.transport._wording import percent


class Hydro(NamedTuple):
    """The options that go with --music, by their names."""

    event: str | None
    step: float | None
    smoothing: float | None
    size: float | None
    parameters: Path | None
    resume: bool | None


def _megabytes(*paths: Path) -> str:
    return f"{sum(path.stat().st_size for path in paths) / 1e6:,.1f} MB"


def _one_event(folder: Path, out: Path, hydro: Hydro, overwrite: bool) -> None:
    if hydro.resume:
        raise InputError("--resume is for many events, as with --event all. Drop it.")
    for path in filter(None, (out, hydro.parameters)):
        refuse_existing(path, overwrite)
    result, number = load_result(folder), None if hydro.event is None else int(hydro.event)
    stress = result.stress_tensor(number, hydro.step, hydro.smoothing, hydro.size)
    stress.write_music(out, hydro.parameters)
    cells = " x ".join(map(str, stress.energy_density.shape))
    say(f"Wrote {out}, {_megabytes(out)}: {event_name(result, number or 0)}.")
    say(
        f"It has {cells} cells in eta, x and y, is {2 * stress.x[-1]:g} fm wide, and is at "
        f"tau = {stress.tau:g} fm/c."
    )
    say(f"Cells without a rest frame hold {percent(stress.frameless_share)} of the energy.")
    if hydro.parameters:
        say(f"Wrote {hydro.parameters}. Give it to MUSIC: MUSIChydro {hydro.parameters}")
    else:
        say("This is MUSIC's input for it, which --parameters FILE writes:\n")
        print(music_input(stress, out), end="")


def _many_events(folder: Path, out: Path, hydro: Hydro, overwrite: bool) -> None:
    if hydro.parameters:
        raise InputError(f"each of many events gets its own {PARAMETERS}. Drop --parameters.")
    if hydro.resume and overwrite:
        raise InputError("--resume keeps what is there, and --overwrite does not. Give one.")
    wanted = None
    if hydro.event != "all":
        found = re.fullmatch(r"(\d{1,9})-(\d{1,9})", hydro.event or "")
        if not found or int(found[1]) > int(found[2]):
            raise InputError(
                f"--event is {hydro.event!r}. Give a number from 0, a range such as 0-199, or all."
            )
        wanted = range(int(found[1]), int(found[2]) + 1)
    export = MusicExport(folder, out, hydro.step, hydro.smoothing, hydro.size)
    with progress_bar("exporting") as progress:
        count = export_music_folders(
            export, wanted, progress, resume=bool(hydro.resume), overwrite=overwrite
        )
    say(
        f"Wrote {count} event{'s' * (count != 1)} as {out / 'N' / CELLS}, each with its "
        f"{PARAMETERS}. The folder has {_megabytes(*out.glob(f'*/{CELLS}'))}."
    )
    say(f"{out / TABLE} gives the file, the label and the warnings of each N.")


def export_music(folder: Path, out: Path, hydro: Hydro, overwrite: bool) -> None:
    one = hydro.event is None or re.fullmatch(r"\s*[-+]?\d{1,18}\s*", hydro.event)
    with reporting("" if one else "Whole events are kept: go on with --resume."):
        (_one_event if one else _many_events)(folder, out, hydro, overwrite)
