"""Name the formats that users may take for particle lists, and say why they do not serve."""

import re
from pathlib import Path

from .._errors import InputError
from .rows import REQUIRED

_CONVERT = f"Give the partons positions in fm, and write CSV with {', '.join(REQUIRED)} and t."
_FORMATS = {
    r"HepMC::": "a HepMC event record, which has vertices in mm or cm and no positions of partons "
    f"within the collision. {_CONVERT}",
    r"<LesHouchesEvents": f"a Les Houches event file, which has no positions. {_CONVERT}",
    r"JETSCAPE_FINAL_STATE": f"JETSCAPE output, which has no positions. {_CONVERT}",
    r"0\s+Event\s*$": "JETSCAPE output, which holds the history of showers and not the partons at "
    f"one stage. {_CONVERT}",
    r"OSC(AR)?1999A": "OSC1999A, whose blocks record interactions and are not read. Have its "
    "program write OSCAR2013 particle_lists or OSC1997A.",
}
_OPENINGS = {re.compile(rf"[#\s]*{mark}", re.IGNORECASE): kind for mark, kind in _FORMATS.items()}


def refuse_foreign(path: Path, line: str) -> None:
    for opening, kind in _OPENINGS.items():
        if opening.match(line):
            raise InputError(f"{path} is {kind}")


def unknown_format(path: Path) -> InputError:
    return InputError(
        f"{path} is not a particle list that can be read. Give OSCAR2013, OSC1997A, AMPT's "
        "parton-initial-afterPropagation.dat or zpc.dat, or CSV with a header that names "
        f"{', '.join(REQUIRED)}."
    )
