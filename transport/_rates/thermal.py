"""The public way to the rates of a thermal gas."""

import logging

from .._config.schema import Config
from .._errors import InputError
from .coupling import with_coupling
from .gas import Gas
from .rates import Rates, rates_of


def thermal_rates(config: Config, *, trials: int = 3_000_000) -> Rates:
    """Return the collision rates and the shear viscosity of a thermal gas. No cascade is run.

    The gas has the configuration's composition, initial density, `initial.temperature` and physics.
    `trials` are shared among the processes, and `run.seed` fixes them.
    """
    if not isinstance(config, Config) or not isinstance(trials, int) or trials < 1:
        raise InputError("give a configuration from load_config, and a positive number of trials.")
    gas = Gas.of(with_coupling(config))
    for warning in gas.unused_keys(config):
        logging.getLogger("quarkamp").warning(warning)
    return rates_of(gas, trials)
