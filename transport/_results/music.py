"""The initial state of MUSIC's hydrodynamics. It checks nothing, so the layout must be exact."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._errors import InputError
from .._files.writing import writing_text
from .lattice import lattice_pressure
from .music_input import music_input

if TYPE_CHECKING:
    from .stress import StressTensor

_VACUUM = "0 1" + " 0" * 13


def _rows(stress: "StressTensor", layer: int) -> Iterator[str]:
    """Yield the text of each x. Most cells are vacuum, whose text is made once."""
    upper, bulk = np.triu_indices(4), bool(stress.eta_step)
    places = [f"{y:.10g} " for y in stress.y]
    vacuum, form = _VACUUM + " 0" * bulk, " ".join(["%.10g"] * (15 + bulk))
    for n, x in enumerate(stress.x):
        filled, texts = np.flatnonzero(stress.energy_density[layer, n]), [vacuum] * len(places)
        e = stress.energy_density[layer, n, filled]
        columns = [e, stress.velocity[layer, n, filled], stress.shear[layer, n, filled][:, *upper]]
        if bulk and len(e):
            columns.append(e / 3 - lattice_pressure(e))
        # Adding zero turns -0 into 0.
        for place, row in zip(filled, (np.column_stack(columns) + 0.0).tolist(), strict=True):
            texts[place] = form % tuple(row)
        start = f"{stress.eta[layer] + 0.0:.10g} {x:.10g} "
        yield start + f"\n{start}".join(map(str.__add__, places, texts)) + "\n"


def write_cells(stress: "StressTensor", path: Path) -> None:
    """Eta is outermost and y fastest. Three dimensions have a last column, the bulk pressure."""
    with writing_text(path) as stream:
        stream.write(
            f"# tau_in_fm {stress.tau:.10g} etamax= {len(stress.eta)} xmax= {len(stress.x)} "
            f"ymax= {len(stress.y)} deta= {stress.eta_step:.10g} dx= {stress.step:.10g} "
            f"dy= {stress.step:.10g}\n"
        )
        for layer in range(len(stress.eta)):
            stream.writelines(_rows(stress, layer))


def write_for_music(stress: "StressTensor", path: Path, parameters: Path | None) -> None:
    if parameters and parameters.resolve() == path.resolve():
        raise InputError(f"{path} is named for the cells and for the parameters. Give two names.")
    for file in filter(None, (path, parameters)):
        if file.suffix == ".dat":
            logging.getLogger("quarkamp").warning(
                f"{file.name} ends in .dat. This affects your files: MUSIC's branches main and "
                "chun_dev delete every *.dat in their working folder, before they read anything. "
                "End the name with .txt, and run MUSIC away from TRENTo's files."
            )
        if file.suffix == ".gz":
            logging.getLogger("quarkamp").warning(
                f"{file.name} is packed. This affects MUSIC, which reads plain text. Unpack it."
            )
    write_cells(stress, path)
    if parameters:
        with writing_text(parameters) as stream:
            stream.write(music_input(stress, path))
