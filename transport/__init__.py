"""A cascade of massless partons with 2->2, 2<->3 and 3->3 collisions. Units: GeV, fm and fm/c."""

from ._config.loading import load_config
from ._config.schema import Config
from ._errors import InputError, RunError
from ._files.event import Event
from ._files.particles import read_particles
from ._jobs.simulate import simulate
from ._rates.rates import Rates
from ._rates.thermal import thermal_rates
from ._results.hdf5 import load_result
from ._results.result import Result
from ._results.stress import StressTensor

__all__ = [
    "Config",
    "Event",
    "InputError",
    "Rates",
    "Result",
    "RunError",
    "StressTensor",
    "load_config",
    "load_result",
    "read_particles",
    "simulate",
    "thermal_rates",
]
