"""What follows from a configuration, worked out and checked once, before any run."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from .._config.schema import Config
from .._errors import InputError
from .._geometries import geometry_of
from .._geometries.base import Geometry, Layout
from .._initial.composition import (
    check_recipe,
    check_statistics,
    drawn_counts,
    drawn_distributions,
    equilibrium_density,
    possible_species,
)
from .._initial.distributions import Distribution
from .._initial.source import Source, given_subdivision
from .._quarkamp import (
    GLUON,
    Floats,
    Species,
    colour_ratio,
    envelope_mass,
    envelopes,
    massless,
    parse,
    sampled,
)
from .._units import HBARC

MOMENTUM_BINS = 40
#: Collisions per parton and fm/c.
MOST_RATE = 3000
MOST_OUTPUT_TIMES = 10_000
#: Open matter radiates for about this long, in fm/c.
_SETTLING_TIME = 1.0
#: The phase-space volume of one state, in (GeV fm)^3.
STATE_VOLUME = (2 * math.pi * HBARC) ** 3
#: Roughly, a gluon in place of a quark multiplies the 2->2 rate and m_D^2 by the ratio of their
#: colour factors, and the 3->3 rate by 3.
_GLUON_IN_PAIR, _GLUON_IN_TRIPLE = colour_ratio(GLUON), 3.0
#: Roughly, what Bose enhancement multiplies the rates by.
_ENHANCEMENT = 3.0


@dataclass(frozen=True)
class Plan:
    #: With a number for alpha_s, and as the user gave it.
    config: Config
    given: Config
    times: Floats
    subdivision: int
    #: In the largest run.
    test_partons: int
    #: The test partons of each species at the start; for a file, those of all its events.
    counts: Mapping[Species, int]
    #: Their momenta, unless they come from a file.
    distributions: Mapping[Species, Distribution]
    #: Those of `counts`, and all that collisions can make.
    species: tuple[Species, ...]
    mean_energy: float  # GeV
    #: Initial physical partons per fm^3.
    density: float
    #: The volume in fm^3 in which radiation would reach equilibrium.
    settling_volume: float

    @cached_property
    def geometry(self) -> Geometry:
        return geometry_of(self.config)

    @cached_property
    def uniform(self) -> bool:
        """Whether the matter is known to be the same everywhere."""
        return self.geometry.layout is Layout.UNIFORM

    @property
    def region_partons(self) -> float:
        """The physical partons in a region, where the test partons allow so few."""
        chosen = self.config.numerics.region_partons
        physical = self.test_partons / self.subdivision
        return self.geometry.region_partons(physical) if chosen == "auto" else chosen

    @cached_property
    def collides(self) -> bool:
        physics = self.config.physics
        return physics.three_body or bool(physics.inelastic) or physics.two_body != "off"

    @property
    def screened(self) -> bool:
        """Whether any collision depends on m_D."""
        physics = self.config.physics
        return physics.three_body or bool(physics.inelastic) or physics.two_body == "pqcd"

    @property
    def quantum(self) -> bool:
        return self.config.physics.statistics == "quantum"

    @property
    def thermal(self) -> bool:
        """Whether the regulators need the medium's frame and T*."""
        return self.regulators != "debye"

    @property
    def regulators(self) -> str:
        chosen = self.config.physics.regulators
        # AMY's differ from the thermal ones only in the amplitudes of 2->2.
        if chosen == "amy" and self.config.physics.two_body != "pqcd":
            return "thermal"
        return chosen if chosen != "auto" else "thermal" if self.quantum else "debye"

    @property
    def follows_relaxation(self) -> bool:
        """Whether most collisions are so soft that their number says little of the step."""
        return self.config.physics.collinear or self.regulators == "amy"

    @property
    def bose(self) -> bool:
        return self.quantum and GLUON in self.species

    @property
    def pauli(self) -> bool:
        wanted = self.quantum or self.config.physics.pauli_blocking
        return wanted and self.kinds != {"gluons"}

    @property
    def noun(self) -> str:
        """What messages call one particle of this run."""
        return "quark" if self.kinds == {"quarks"} else "parton"

    @property
    def kinds(self) -> frozenset[str]:
        return frozenset(species.kind for species in self.species)

    def share(self, species: Species) -> float:
        """Return a species' share of the partons at the start."""
        return self.counts.get(species, 0) / sum(self.counts.values())

    @cached_property
    def momentum_edges(self) -> Floats:
        end = self.config.observables.momentum_max
        return np.linspace(0, 4 * self.mean_energy if end == "auto" else end, MOMENTUM_BINS + 1)

    def screening_masses(self, inverse_energy_density: Floats) -> Floats:
        """Return m_D in GeV, from the sum of colour/E over physical partons per fm^3.

        m_D^2 is pi alpha_s times the sum of C/E, and `colour` is C in units of a quark's 4/3.
        """
        physics = self.config.physics
        if physics.screening_mass != "dynamic":
            fixed = physics.screening_mass + physics.screening_shift
            return np.full(inverse_energy_density.shape, fixed)
        masses = np.sqrt(4 * math.pi * physics.coupling / 3 * HBARC**3 * inverse_energy_density)
        return np.maximum(masses + physics.screening_shift, physics.screening_floor)

    def estimated_rates(self, density: float) -> tuple[float, float]:
        """Return rough two- and three-body collisions per parton and fm/c; the unit is fm^-3."""
        physics, energy = self.config.physics, self.mean_energy
        colour = 1 + (_GLUON_IN_PAIR - 1) * self.share(GLUON)
        triple_colour = 1 + (_GLUON_IN_TRIPLE - 1) * self.share(GLUON)
        # A thermal gas has <1/E> = 1.5 / <E>.
        mass = self.screening_masses(np.array([1.5 * colour * density / energy]))[0]
        mass = envelope_mass(mass, self.thermal)
        typical = massless(energy * np.eye(3))[None]

        def envelope(name: str) -> float:
            process, incoming = sampled(parse(name)), typical[:, : len(name)].copy()
            return float(envelopes(process, incoming, mass, physics.quark_cutoff)[0])

        coupling = (4 * math.pi * physics.coupling) ** 2
        # Two gluons have a contact term, which no screening removes.
        pair = max(colour**2 * envelope("ud"), self.share(GLUON) ** 2 * envelope("gg"))
        pair *= coupling * (HBARC / (2 * energy)) ** 2
        # Radiation is about 3 alpha_s times as frequent as scattering, and absorption likewise.
        radiation = 6 * physics.coupling * pair if physics.two_to_three else 0.0
        pair = radiation + {"pqcd": pair, "off": 0.0}.get(physics.two_body, physics.cross_section)
        triple = coupling**2 * envelope("uds") if physics.three_body else 0.0
        triple *= triple_colour**3 * HBARC**5 / (2 * energy) ** 3
        enhancement = _ENHANCEMENT if self.bose else 1
        return enhancement * density * pair, enhancement * density**2 / 2 * triple

    @property
    def most_partons(self) -> float:
        """Estimate the test partons of a run once radiation has brought it to unit fugacity."""
        physics = self.config.physics
        if not physics.inelastic:
            return self.test_partons
        volume = self.subdivision * self.settling_volume
        # E = 3 T N and N = c T^3.
        capacity = volume * sum(equilibrium_density(s, 1.0, physics) for s in self.species)
        equilibrium = capacity**0.25 * (self.test_partons * self.mean_energy / 3) ** 0.75
        return max(equilibrium, self.test_partons)

    @cached_property
    def greatest_density(self) -> float:
        """Coincident partons would collide without end, so a list counts as no denser (fm^-3)."""
        for density in np.geomspace(1, 1e12, 25):
            if sum(self.estimated_rates(2 * density)) > MOST_RATE:
                break
        return density


def _output_times(config: Config) -> Floats:
    run = config.run
    if run.end <= run.start:
        raise InputError(f"run.end ({run.end:g}) must be later than run.start ({run.start:g}).")
    intervals = max(1, math.ceil((run.end - run.start) / run.output_every - 1e-6))
    if intervals + 1 > MOST_OUTPUT_TIMES:
        raise InputError(
            f"run.output_every = {run.output_every:g} gives {intervals + 1:,} output times, and "
            f"the limit is {MOST_OUTPUT_TIMES:,}. Raise it, or lower run.end."
        )
    inner = np.round(run.start + run.output_every * np.arange(1, intervals), 12)
    return np.concatenate([[run.start], inner, [run.end]])


def _built_in_volume(geometry: Geometry, time: float) -> float:
    return float(geometry.volumes(np.array([time]))[0, 0])


def make_plan(config: Config, source: Source | None, given: Config | None = None) -> Plan:
    physics, run = config.physics, config.run
    fixed = physics.screening_mass
    if fixed != "dynamic" and fixed + physics.screening_shift < 1e-3:
        raise InputError(
            f"physics.screening_mass plus physics.screening_shift is "
            f"{fixed + physics.screening_shift:g} GeV. Raise either, to 0.001 GeV or more."
        )
    geometry = geometry_of(config)
    geometry.check()
    check_statistics(config)
    times = _output_times(config)
    volume = source.volume if source else partial(_built_in_volume, geometry)
    counts: Mapping[Species, int]
    distributions: Mapping[Species, Distribution] = {}
    if source is None:
        subdivision, counts = given_subdivision(config), drawn_counts(config, volume(run.start))
        test_partons = sum(counts.values())
        distributions = drawn_distributions(config, counts, volume(run.start))
        energies = [distributions[species].mean_energy for species in counts]
        mean_energy = energies[0]
        if len(set(energies)) > 1:
            mean_energy = float(np.average(energies, weights=list(counts.values())))
    else:
        subdivision, counts = source.subdivision, source.counts
        test_partons, mean_energy = source.test_partons, source.mean_energy
    check_recipe(config, counts)
    settled = run.end if geometry.closed else min(run.end, run.start + _SETTLING_TIME)
    return Plan(
        config,
        given or config,
        times,
        subdivision,
        test_partons,
        counts,
        distributions,
        possible_species(counts, physics),
        mean_energy,
        density=test_partons / subdivision / volume(run.start),
        settling_volume=volume(settled),
    )
