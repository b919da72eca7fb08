"""The loops that use vectors, built for AVX2. They are imported as if one folder up."""
