"""The initial state of MUSIC's hydrodynamics. It checks nothing, so the layout must be exact."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._files.writing import writing_text
from .stress import StressTensor


def _is_slice(stress: StressTensor) -> bool:
    return not stress.eta_step


def write_music(stress: StressTensor, path: Path) -> None:
    """Eta is outermost and y fastest. Three dimensions have a last column, the bulk pressure."""
    upper = np.triu_indices(4)
    x, y = (each.ravel() for each in np.meshgrid(stress.x, stress.y, indexing="ij"))
    with writing_text(path) as stream:
        stream.write(
            f"# tau_in_fm {stress.tau:.10g} etamax= {len(stress.eta)} xmax= {len(stress.x)} "
            f"ymax= {len(stress.y)} deta= {stress.eta_step:.10g} dx= {stress.step:.10g} "
            f"dy= {stress.step:.10g}\n"
        )
        for n, eta in enumerate(stress.eta):
            columns = [
                np.full_like(x, eta),
                x,
                y,
                stress.energy_density[n].ravel(),
                stress.velocity[n].reshape(-1, 4),
                stress.shear[n][..., *upper].reshape(-1, 10),
                np.zeros((len(x), 0 if _is_slice(stress) else 1)),
            ]
            # Adding zero turns -0 into 0.
            np.savetxt(stream, np.column_stack(columns) + 0.0, "%.10g")


def music_parameters(stress: StressTensor, path: Path) -> Iterator[str]:
    """Yield the lines of MUSIC's input that go with the file."""
    yield "mode 2"
    yield f"Initial_profile {9 if _is_slice(stress) else 95}"
    yield f"Initial_Distribution_input_filename {path.absolute()}"
    yield f"Initial_time_tau_0 {stress.tau:.10g}"
    yield "s_factor 1"
    yield "initialize_with_entropy 0"
    yield "Include_Shear_Visc_Yes_1_No_0 1"
    yield f"boost_invariant {int(_is_slice(stress))}"
    if not _is_slice(stress):
        for axis, places in (("x", stress.x), ("y", stress.y)):
            yield f"Grid_size_in_{axis} {len(places)}"
            yield f"{axis.upper()}_grid_size_in_fm {np.ptp(places):.10g}"
        yield f"Grid_size_in_eta {len(stress.eta)}"
        yield f"Eta_grid_size {np.ptp(stress.eta):.10g}"
