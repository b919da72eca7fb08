"""Vector code, and the choice between its builds.

Each module here is compiled once for each instruction set, into the package of that name.
"""

import os
from importlib import import_module
from types import ModuleType


def load(part: str, instructions: str) -> ModuleType:
    return import_module(f"{__name__}.{instructions}.{part}")


def beside(module: str, part: str) -> ModuleType:
    """Return another part of the build to which a compiled module belongs."""
    return load(part, module.split(".")[-2])


#: The builds that this processor can run, slowest first.
AVAILABLE = ("portable", "avx2") if load("helicity", "portable").has_avx2() else ("portable",)
INSTRUCTIONS = os.environ.get("QUARKAMP_SIMD", "").lower() or AVAILABLE[-1]
if INSTRUCTIONS not in AVAILABLE:
    raise ImportError(
        f"QUARKAMP_SIMD={INSTRUCTIONS} cannot run on this processor. "
        f"Unset it, or choose from: {', '.join(AVAILABLE)}."
    )
