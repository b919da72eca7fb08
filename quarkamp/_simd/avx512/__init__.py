"""The vector code, compiled for AVX-512."""
