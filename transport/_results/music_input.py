"""A whole input file for MUSIC, which takes an exported event to freeze-out."""

import logging
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._config.schema import Config
from .._initial.composition import plasma_states
from .._rates.coupling import viscosity_of

if TYPE_CHECKING:
    from .stress import StressTensor

#: Those of MUSIC's ideal gas. The lattice has nearly as many at the temperatures of a switch.
_HYDRO_STATES = 42.25
#: For a job whose own eta/s is not defined.
_USUAL_VISCOSITY = 0.16
#: MUSIC ends a value at a space or a comment.
_UNREADABLE = re.compile(r"[\s#]")

_MATTER = """\
# The lattice equation of state. MUSIC looks for it in $HYDROPROGRAMPATH/EOS/hotQCD.
EOS_to_use 9
Include_Rhob_Yes_1_No_0 0
Viscosity_Flag_Yes_1_No_0 1
Include_second_order_terms 1
# The bulk pressure starts at e/3 - P(e), so that T^mu nu is continuous. Its zeta/s is that of
# Phys. Rev. C 105 (2022) 014909; partons have none.
Include_Bulk_Visc_Yes_1_No_0 1
T_dependent_Bulk_to_S_ratio 9
Include_Shear_Visc_Yes_1_No_0 1
T_dependent_Shear_to_S_ratio 0"""
_FREEZE_OUT = """\
# Freeze-out at 0.18 GeV/fm^3. What is colder from the start freezes out at once.
Do_FreezeOut_Yes_1_No_0 1
Do_FreezeOut_lowtemp 1
freeze_out_method 4
use_eps_for_freeze_out 1
N_freeze_out 1
epsilon_freeze 0.18
eps_freeze_max 0.18
eps_freeze_min 0.18
Total_evolution_time_tau 50
EndOfData"""


def _shear(config: Config | None) -> Iterator[str]:
    own = viscosity_of(config) if config else math.nan
    if config is None or not math.isfinite(own):
        logging.getLogger("quarkamp").warning(
            "The job has no constant eta/s. This affects MUSIC's input, which gets "
            f"Shear_to_S_ratio {_USUAL_VISCOSITY:g}. Change that line to the value that you want."
        )
        yield "# The partons have no constant eta/s, so choose one."
        yield f"Shear_to_S_ratio {_USUAL_VISCOSITY:g}"
        return
    states = plasma_states(config.physics.flavours)
    yield f"# The partons have eta/s = {own:.3g} with {states:g} states. This gives the same eta."
    yield f"Shear_to_S_ratio {own * (states / _HYDRO_STATES) ** 0.25:.3g}"


def _name_for_music(path: Path) -> str:
    if not _UNREADABLE.search(str(path.absolute())):
        return str(path.absolute())
    rename = " Rename the file too." if _UNREADABLE.search(path.name) else ""
    logging.getLogger("quarkamp").warning(
        f"MUSIC cannot read a path with a space or a #, as {str(path.absolute())!r} has. This "
        f"affects its input, which names the file alone. Run MUSIC in the file's folder.{rename}"
    )
    return _UNREADABLE.sub("_", path.name)


def _start(stress: "StressTensor", path: Path) -> Iterator[str]:
    is_slice = not stress.eta_step
    yield "mode 2"
    yield "echo_level 1"
    if not is_slice:
        yield "# Profile 95 is in MUSIC's branch chun_dev."
    yield f"Initial_profile {9 if is_slice else 95}"
    yield f"Initial_Distribution_input_filename {_name_for_music(path)}"
    yield f"Initial_time_tau_0 {stress.tau:.10g}"
    yield "s_factor 1"
    yield "initialize_with_entropy 0"
    yield f"boost_invariant {int(is_slice)}"
    for axis, places in (("x", stress.x), ("y", stress.y)):
        yield f"Grid_size_in_{axis} {len(places)}"
        yield f"{axis.upper()}_grid_size_in_fm {np.ptp(places):.10g}"
    if not is_slice:
        yield f"Grid_size_in_eta {len(stress.eta)}"
        yield f"Eta_grid_size {np.ptp(stress.eta):.10g}"
    shortest = min(stress.step, stress.tau * (stress.eta_step or 0.25), 0.2)
    yield f"Delta_Tau {shortest / 5:.10g}"


def music_input(stress: "StressTensor", path: Path) -> str:
    """`path` is the file of the cells."""
    return "\n".join([*_start(stress, path), _MATTER, *_shear(stress._config), _FREEZE_OUT, ""])
