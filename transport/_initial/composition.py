"""Which species a run starts with, and which its collisions can make."""

from collections.abc import Iterable, Mapping

from .._config.schema import Config, Physics
from .._errors import InputError
from .._quarkamp import GLUON, PROCESSES, SPECIES, Species, conjugate, instances, light_flavours
from .distributions import BOLTZMANN, BOSE, FERMI, Bkw, Distribution, Glasma, Hijing, Thermal
from .source import given_subdivision

#: Rounding to whole partons may overfill a Bose gas by one.
_MOST_ROUNDING = 1.0


def _of_kind(kind: str, flavours: int) -> tuple[Species, ...]:
    quarks = light_flavours(flavours)
    return {"quarks": quarks, "antiquarks": tuple(map(conjugate, quarks)), "gluons": (GLUON,)}[kind]


def sign_of(species: Species, physics: Physics) -> int:
    if physics.statistics == "classical":
        return BOLTZMANN
    return FERMI if species.fermion else BOSE


def equilibrium_density(species: Species, temperature: float, physics: Physics) -> float:
    """Return it per fm^3, at zero chemical potential."""
    return species.states * Thermal(temperature, sign_of(species, physics)).density


def thermal_gas(config: Config, species: Species, density: float) -> Thermal:
    """Return the gas of one species at `initial.temperature`, with `density` per fm^3."""
    initial, sign = config.initial, sign_of(species, config.physics)
    if sign != BOLTZMANN and density and getattr(initial, species.kind) == "equilibrium":
        return Thermal(initial.temperature, sign)
    return Thermal.with_density(initial.temperature, sign, density / species.states)


def check_bose_gas(config: Config, volume: float) -> None:
    initial = config.initial
    if config.physics.statistics == "classical" or initial.gluons == "equilibrium":
        return
    most = volume * equilibrium_density(GLUON, initial.temperature, config.physics)
    if initial.gluons > most + _MOST_ROUNDING:
        raise InputError(
            f"a Bose gas at {initial.temperature:g} GeV holds {most:,.1f} gluons in this volume, "
            f'and initial.gluons is {initial.gluons:,}. Lower it, set it to "equilibrium", or '
            'raise initial.temperature. For an overfull start, use the "glasma" distribution.'
        )


def drawn_distributions(
    config: Config, counts: Mapping[Species, int], volume: float
) -> dict[Species, Distribution]:
    initial = config.initial
    if initial.distribution == "thermal" and config.physics.statistics == "quantum":
        check_bose_gas(config, volume)
        test_volume = volume * given_subdivision(config)
        return {s: thermal_gas(config, s, count / test_volume) for s, count in counts.items()}
    shared: dict[str, Distribution] = {
        "hijing": Hijing(),
        "thermal": Thermal(initial.temperature),
        "bkw": Bkw(initial.temperature),
        "glasma": Glasma(initial.saturation_scale, initial.squeeze),
    }
    return dict.fromkeys(counts, shared[initial.distribution])


def _glasma_counts(config: Config, volume: float) -> dict[Species, int]:
    glasma = Glasma(config.initial.saturation_scale, config.initial.squeeze)
    count = round(glasma.density(config.physics.coupling) * volume * given_subdivision(config))
    if not count:
        raise InputError(
            "the glasma would have no gluons. Raise initial.saturation_scale, system.box_length or "
            "numerics.subdivision."
        )
    return {GLUON: count}


def drawn_counts(config: Config, volume: float) -> dict[Species, int]:
    """Return the test partons of each species that a built-in distribution starts with."""
    initial, subdivision = config.initial, given_subdivision(config)
    if initial.distribution == "glasma":
        return _glasma_counts(config, volume)
    counts = {}
    # The partons are drawn in this order, so it is part of what a seed means.
    for kind in ("quarks", "antiquarks", "gluons"):
        amount = getattr(initial, kind)
        if amount == "equilibrium":
            for species in _of_kind(kind, config.physics.flavours):
                density = equilibrium_density(species, initial.temperature, config.physics)
                counts[species] = round(density * volume * subdivision)
        else:
            sharing = _of_kind(kind, 2)
            for place, species in enumerate(sharing):
                counts[species] = len(range(place, amount, len(sharing))) * subdivision
    if not any(counts.values()):
        raise InputError(
            "the run would start with no partons. Raise initial.quarks, initial.antiquarks or "
            'initial.gluons; for "equilibrium", raise initial.temperature, the volume, '
            "numerics.subdivision or physics.flavours."
        )
    return {species: count for species, count in counts.items() if count}


def plasma_states(flavours: int) -> float:
    """Return the plasma's degrees of freedom, as they count in its energy density."""
    return 16 + 10.5 * flavours


def is_active(species: Species, physics: Physics) -> bool:
    """Say whether collisions can create and annihilate it."""
    return not species.fermion or species.flavour in {
        q.flavour for q in light_flavours(physics.flavours)
    }


def possible_species(present: Iterable[Species], physics: Physics) -> tuple[Species, ...]:
    """Return these species and all that collisions can make of them, in the order of SPECIES."""
    found = {*present, GLUON} if physics.inelastic else set(present)
    active = {species for species in SPECIES if is_active(species, physics)}
    if physics.collinear:
        found |= active
    if physics.two_body == "pqcd":
        pairs = [each for p in PROCESSES if p.order == "2to2" for each in instances(p)]
        allowed = [p for p in pairs if active.issuperset(p.legs)]
        while new := {s for p in allowed if found >= set(p.incoming) for s in p.outgoing} - found:
            found |= new
    return tuple(species for species in SPECIES if species in found)


def check_recipe(config: Config, present: Iterable[Species]) -> None:
    """Refuse the paper's criterion and amplitudes for anything but quarks."""
    others = " and ".join(sorted({species.kind for species in present} - {"quarks"}))
    removal = {
        "file": "initial.drop_other_species = true",
        "glasma": "another initial.distribution",
        "grid": "another initial.distribution",
    }.get(config.initial.distribution, "initial.gluons and initial.antiquarks to 0")
    for key, chosen, papers, general in (
        ("numerics.criterion", config.numerics.criterion, "geometric", "stochastic"),
        ("physics.amplitudes", config.physics.amplitudes, "paper", "qcd"),
    ):
        if chosen == papers and config.physics.inelastic:
            raise InputError(
                f'{key} = "{papers}" is the paper\'s recipe, which is for quarks alone, and '
                f'physics.inelastic makes gluons. Set {key} = "{general}".'
            )
        if others and chosen == papers:
            raise InputError(
                f'{key} = "{papers}" is the paper\'s recipe, which is for quarks alone, and this '
                f'run has {others}. Set {key} = "{general}", or set {removal}.'
            )


def check_statistics(config: Config) -> None:
    physics = config.physics
    if physics.statistics == "quantum" and physics.regulators == "debye":
        raise InputError(
            'physics.statistics = "quantum" needs the thermal regulators: with "debye", Bose '
            'enhancement makes the viscosity ten times too low. Set physics.regulators = "auto".'
        )
    if physics.collinear and physics.statistics != "quantum":
        raise InputError(
            'physics.inelastic = "collinear" rests on the factors 1 + f and 1 - f. Set '
            'physics.statistics = "quantum", or physics.inelastic = true for 2<->3.'
        )
    for key, chosen, refused in (
        ("physics.statistics", physics.statistics, "quantum"),
        ("physics.regulators", physics.regulators, "thermal"),
        ("physics.regulators", physics.regulators, "amy"),
    ):
        if chosen == refused and config.numerics.criterion == "geometric":
            raise InputError(
                f'{key} = "{chosen}" is no part of the paper\'s geometric recipe. Set '
                'numerics.criterion = "stochastic".'
            )
