"""The build-time generator: tables and Feynman rules to Cython. Start at pipeline.py."""

import os

# sympy reads this when it is imported. Its default cache is far smaller than one kernel.
os.environ.setdefault("SYMPY_CACHE_SIZE", "None")
