"""With quarkamp, Cython and setuptools installed: python setup.py build_ext --inplace"""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import setup

import quarkamp

setup(ext_modules=cythonize("client.pyx", include_path=[str(Path(quarkamp.__file__).parents[1])]))
