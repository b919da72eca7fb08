"""Tree-level QCD amplitudes of gluons, quarks and antiquarks, with two or three on each side.

Momenta are arrays of shape (..., legs, 4), as (E, px, py, pz) in GeV, incoming first.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.4.0"
__all__ = [
    "DIAGRAMS",
    "collision_integral",
    "interference_matrix",
    "splitting_rate",
    "squared_amplitude",
    "table1",
]

if TYPE_CHECKING:
    from quarkamp._amplitudes import DIAGRAMS, interference_matrix, squared_amplitude, table1
    from quarkamp._integral import collision_integral
    from quarkamp._splitting import splitting_rate
else:
    # Names load on first use, so that `quarkamp --help` does not wait for numpy.
    def __getattr__(name: str) -> object:
        if name == "transport":
            return import_module("quarkamp.transport")
        if name not in __all__:
            raise AttributeError(f"module 'quarkamp' has no attribute {name!r}")
        modules = {"collision_integral": "_integral", "splitting_rate": "_splitting"}
        module = modules.get(name, "_amplitudes")
        globals()[name] = getattr(import_module(f"quarkamp.{module}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
