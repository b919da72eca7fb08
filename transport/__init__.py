"""A cascade of massless quarks with elastic 2->2 and 3->3 collisions. Units: GeV, fm and fm/c."""

from quarkamp.transport._config.loading import load_config
from quarkamp.transport._config.schema import Config
from quarkamp.transport._errors import InputError, RunError
from quarkamp.transport._files.event import Event
from quarkamp.transport._files.particles import read_particles
from quarkamp.transport._results.hdf5 import load_result
from quarkamp.transport._results.result import Result
from quarkamp.transport._simulate import simulate

__all__ = [
    "Config",
    "Event",
    "InputError",
    "Result",
    "RunError",
    "load_config",
    "load_result",
    "read_particles",
    "simulate",
]
