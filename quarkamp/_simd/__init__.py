"""Vector code, and the choice between its builds.

Each module here is compiled once for each instruction set, into the package of that name. A
checkout's own build has only the best one of its machine.
"""

import os
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from quarkamp._processor import SUPPORTED


def load(part: str, instructions: str) -> ModuleType:
    return import_module(f"{__name__}.{instructions}.{part}")


def beside(module: str, part: str) -> ModuleType:
    """Return another part of the build to which a compiled module belongs."""
    return load(part, module.split(".")[-2])


_REBUILD = "Run `make build INSTRUCTIONS=all` in the checkout, or install with pip"

#: The builds that are there and that this processor can run, slowest first.
AVAILABLE = tuple(name for name in SUPPORTED if find_spec(f"{__name__}.{name}.amplitudes"))
if not AVAILABLE:
    raise ImportError(
        f"quarkamp was built for a newer processor than this one, which has only the instruction "
        f"sets {', '.join(SUPPORTED)}. {_REBUILD}: that builds it for every processor."
    )
INSTRUCTIONS = os.environ.get("QUARKAMP_SIMD", "").lower() or AVAILABLE[-1]
if INSTRUCTIONS not in AVAILABLE:
    cause = f"was not built. {_REBUILD}" if INSTRUCTIONS in SUPPORTED else "cannot run here"
    raise ImportError(
        f"QUARKAMP_SIMD={INSTRUCTIONS} {cause}. Otherwise unset it, or choose from: "
        f"{', '.join(AVAILABLE)}."
    )
