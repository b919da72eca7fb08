"""The loops of the cascade. They hold no policy and run without the GIL."""

from pathlib import Path

from .._quarkamp import INSTRUCTIONS

# Those that use vectors are built for each instruction set, into the folder of its name.
__path__.insert(0, str(Path(__file__).with_name(INSTRUCTIONS)))
