"""A thermal gas with a configuration's composition, density and physics."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from .._config.describe import unused_keys
from .._config.loading import load_config
from .._config.schema import Config
from .._errors import InputError
from .._initial.composition import check_bose_gas, thermal_gas
from .._initial.distributions import Thermal
from .._planning.plan import Plan, make_plan
from .._quarkamp import BY_NAME, GLUON, KINDS, Species, colour_ratio
from .._units import HBARC

_NEARLY = 0.02
#: The classical entropy of a state is f (1 - ln f), which is negative beyond this.
_MOST_FUGACITY = math.e
#: These starts have no temperature, so the gas is the plasma that they become.
_STARTS = ("glasma", "grid")
#: By the number of flavours, eta_1 and mu*/T of P. Arnold, G. D. Moore and L. G. Yaffe,
#: JHEP 05 (2003) 051.
_AMY = {0: (27.126, 2.765), 2: (86.47, 2.954), 3: (106.66, 2.957)}


def _plasma(config: Config) -> Config:
    kinds = KINDS if config.physics.flavours else ("gluons",)
    amounts = {f"initial.{kind}": "equilibrium" if kind in kinds else 0 for kind in KINDS}
    # The box is so large that whole partons do not move a density.
    box = {"system.geometry": "box", "system.box_length": min(10 / config.initial.temperature, 1e4)}
    return load_config(
        config, amounts | box | {"initial.distribution": "thermal", "numerics.subdivision": 40}
    )


@dataclass(frozen=True)
class Gas:
    plan: Plan
    temperature: float  # GeV
    #: Per fm^3, of the species that are there.
    densities: Mapping[Species, float]
    #: Of all species that collisions can make.
    parts: Mapping[Species, Thermal]
    #: The distribution that the configuration names.
    start: str

    @staticmethod
    def of(config: Config) -> "Gas":
        if config.initial.distribution == "file":
            raise InputError(
                "rates are those of a uniform thermal gas, and a list is none. Set "
                'initial.distribution = "thermal", and give the numbers of partons.'
            )
        start = config.initial.distribution
        config = _plasma(config) if start in _STARTS else config
        plan = make_plan(config, None)
        check_bose_gas(config, plan.test_partons / plan.subdivision / plan.density)
        densities = {species: plan.share(species) * plan.density for species in plan.counts}
        parts = {s: thermal_gas(config, s, densities.get(s, 0.0)) for s in plan.species}
        return Gas(plan, config.initial.temperature, densities, parts, start)

    @property
    def screening_mass(self) -> float:
        colours = sum(
            n * colour_ratio(s) * self.parts[s].mean(-1) for s, n in self.densities.items()
        )
        return float(self.plan.screening_masses(np.array([colours / self.temperature]))[0])

    def fugacity(self, species: Species) -> float:
        return math.exp(min(self.parts[species].potential, 700)) if species in self.parts else 0.0

    @property
    def _greatest_fugacity(self) -> float:
        """Of a classical gas."""
        return 0.0 if self.plan.quantum else max(map(self.fugacity, self.densities))

    @property
    def entropy(self) -> float:
        """Per fm^3. NaN: it has no meaning."""
        if self._greatest_fugacity > _MOST_FUGACITY:
            return math.nan
        # T s = e + P - mu n, with P = e / 3.
        parts = ((self.parts[species], n) for species, n in self.densities.items())
        return sum(n * (4 / 3 * part.mean(1) - part.potential) for part, n in parts)

    @property
    def amy_viscosity(self) -> float:
        """Return AMY's next-to-leading-log eta in GeV/fm^2, or NaN where it does not apply."""
        physics, mass = self.plan.config.physics, self.screening_mass / self.temperature
        flavours = (len(self.densities) - 1) // 2
        dynamic = physics.screening_mass == "dynamic" and not physics.screening_shift
        leading_order = self.plan.quantum and physics.two_body == "pqcd" and physics.inelastic
        neutral = all(abs(self.parts[species].potential) < _NEARLY for species in self.plan.species)
        if not (dynamic and leading_order and neutral and flavours in _AMY and mass <= 1):
            return math.nan
        factor, scale = _AMY[flavours]
        g4 = (4 * math.pi * physics.coupling) ** 2
        return factor * self.temperature**3 / (g4 * math.log(scale / mass) * HBARC**2)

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

    def unused_keys(self, given: Config) -> list[str]:
        """Warn of the physics alone. The rest may be there for a run, and the cutoff is used."""
        unused = unused_keys(self.plan.config, self.plan.kinds)
        unused.pop("physics.quark_cutoff", None)
        if given.physics.alpha_s == "auto":
            unused.pop("physics.eta_over_s", None)
        return [warning for key, warning in unused.items() if key.startswith("physics.")]

    def remarks(self) -> Iterator[str]:
        config = self.plan.config
        if self.start in _STARTS:
            yield f'This is the plasma that a "{self.start}" becomes, at initial.temperature.'
        elif self.start != "thermal":
            yield (
                f"The momenta are thermal at initial.temperature, not those of "
                f'"{config.initial.distribution}".'
            )
        physics = config.physics
        if physics.screening_mass == "dynamic" and self.screening_mass == physics.screening_floor:
            yield "m_D is held at physics.screening_floor, above the gas's own. Lower that key."
        if not self._in_chemical_equilibrium():
            yield (
                "The gas is out of chemical equilibrium, so its composition will change. The "
                "viscosity is then that of this composition held fixed, with each direction of a "
                "process at its present rate, and holds only for shorter times than that change."
            )
        if self.plan.pauli and not self.plan.quantum:
            yield "Pauli blocking is left out here, so the quarks' rates are too high."
        if math.isnan(self.entropy):
            yield (
                f"A fugacity is {self._greatest_fugacity:.3g}. Above e the softest states have a "
                "negative classical entropy, so eta/s is not defined. Raise initial.temperature, "
                "or lower the number of partons."
            )
        elif self._greatest_fugacity > 1 + _NEARLY:
            yield "A fugacity exceeds 1, so classical statistics do not hold at low momenta."
