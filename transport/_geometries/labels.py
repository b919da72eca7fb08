"""The labels of partons: their species, and the listed parton of which they are copies."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._files.event import Event, Stage
from .._loops.partons import LABELS
from .._quarkamp import SPECIES

_CODES = np.array([species.pdg for species in SPECIES], np.int64)


def species_places(pdg: NDArray[np.integer]) -> NDArray[np.intp]:
    """Turn the PDG codes of transported partons into places in SPECIES."""
    order = np.argsort(_CODES)
    return order[np.searchsorted(_CODES, pdg, sorter=order)]


def pdg_codes(partons: NDArray[Any]) -> NDArray[np.int64]:
    return _CODES[partons["species"]]


def copy_labels(event: Event) -> NDArray[np.uint16]:
    """Return a label for each listed parton, so that its copies do not collide with each other.

    An export has copies already. Those that have not scattered still share their p_x and p_y.
    """
    originals = np.arange(len(event))
    if event._stage is Stage.EXPORTED:
        transverse = event.momenta[:, 1] + 1j * event.momenta[:, 2]
        originals = np.unique(transverse, return_inverse=True)[1]
    return (1 + originals % LABELS).astype(np.uint16)
