"""The loops of the cascade. They hold no policy and run without the GIL."""

from pathlib import Path

from .._quarkamp import INSTRUCTIONS

# Those that use vectors are built for each instruction set, into the folder of its name.
# Beside the amplitudes in AVX-512 they keep AVX2.
__path__.insert(
    0, str(Path(__file__).with_name("avx2" if INSTRUCTIONS == "avx512" else INSTRUCTIONS))
)
