"""Vector code, built once per instruction set, and the choice between the builds."""

import os
from importlib import import_module
from types import ModuleType


def load(part: str, instructions: str) -> ModuleType:
    return import_module(f"{__name__}.{part}_{instructions}")


#: The builds that this processor can run, slowest first.
AVAILABLE = ("portable", "avx2") if load("helicity", "portable").has_avx2() else ("portable",)
INSTRUCTIONS = os.environ.get("QUARKAMP_SIMD", "").lower() or AVAILABLE[-1]
if INSTRUCTIONS not in AVAILABLE:
    raise ImportError(
        f"QUARKAMP_SIMD={INSTRUCTIONS} cannot run on this processor. "
        f"Unset it, or choose from: {', '.join(AVAILABLE)}."
    )
