"""A Boltzmann gas with a configuration's composition, density and physics."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from .._cascade.composition import equilibrium_density
from .._cascade.plan import Plan, make_plan
from .._config.conditions import Situation
from .._config.describe import unused_keys
from .._config.schema import Config
from .._errors import InputError
from .._quarkamp import BY_NAME, GLUON, Species, colour_ratio

_NEARLY = 0.02
#: The classical entropy of a state is f (1 - ln f), which is negative beyond this.
_MOST_FUGACITY = math.e


@dataclass(frozen=True)
class Gas:
    plan: Plan
    temperature: float  # GeV
    #: Per fm^3, of the species that are there.
    densities: Mapping[Species, float]

    @staticmethod
    def of(config: Config) -> "Gas":
        if config.initial.distribution == "file":
            raise InputError(
                "rates are those of a uniform thermal gas, and a list is none. Set "
                'initial.distribution = "thermal", and give the numbers of partons.'
            )
        plan = make_plan(config, None)
        densities = {species: plan.share(species) * plan.density for species in plan.counts}
        return Gas(plan, config.initial.temperature, densities)

    @property
    def screening_mass(self) -> float:
        """The thermal mean of 1/E is 1/2T."""
        colours = sum(n * colour_ratio(s) for s, n in self.densities.items())
        return float(self.plan.screening_masses(np.array([colours / (2 * self.temperature)]))[0])

    def fugacity(self, species: Species) -> float:
        return self.densities.get(species, 0.0) / equilibrium_density(species, self.temperature)

    @property
    def _greatest_fugacity(self) -> float:
        return max(map(self.fugacity, self.densities))

    @property
    def entropy(self) -> float:
        """Per fm^3. NaN: it has no meaning."""
        if self._greatest_fugacity > _MOST_FUGACITY:
            return math.nan
        return sum(n * (4 - math.log(self.fugacity(s))) for s, n in self.densities.items())

    def _in_chemical_equilibrium(self) -> bool:
        physics = self.plan.config.physics
        gluons = self.fugacity(GLUON)
        balances = [(gluons, 1.0)] if physics.inelastic else []
        if physics.two_body == "pqcd":
            balances += [
                (self.fugacity(BY_NAME[name]) * self.fugacity(BY_NAME[f"{name}~"]), gluons**2)
                for name in "uds"[: physics.flavours]
            ]
        return all(math.isclose(a, b, rel_tol=_NEARLY) for a, b in balances)

    def unused_keys(self) -> list[str]:
        """Warn of the physics alone. The rest may be there for a run, and the cutoff is used."""
        unused = unused_keys(Situation(self.plan.config, self.plan.kinds))
        unused.pop("physics.quark_cutoff", None)
        return [warning for key, warning in unused.items() if key.startswith("physics.")]

    def remarks(self) -> Iterator[str]:
        config = self.plan.config
        if config.initial.distribution != "thermal":
            yield (
                f"The momenta are thermal at initial.temperature, not those of "
                f'"{config.initial.distribution}".'
            )
        if not self._in_chemical_equilibrium():
            yield (
                "The gas is out of chemical equilibrium, so its composition will change. The "
                "viscosity is then that of this composition held fixed, with each direction of a "
                "process at its present rate, and holds only for shorter times than that change."
            )
        if config.physics.pauli_blocking:
            yield "Pauli blocking is left out here, so the quarks' rates are too high."
        if math.isnan(self.entropy):
            yield (
                f"A fugacity is {self._greatest_fugacity:.3g}. Above e the softest states have a "
                "negative classical entropy, so eta/s is not defined. Raise initial.temperature, "
                "or lower the number of partons."
            )
        elif self._greatest_fugacity > 1 + _NEARLY:
            yield "A fugacity exceeds 1, so classical statistics do not hold at low momenta."
