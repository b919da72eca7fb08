"""Which species a run starts with, and which its collisions can make."""

import math
from collections.abc import Iterable

from .._config.schema import Config, Physics
from .._errors import InputError
from .._loops.partons import HBARC
from .._quarkamp import GLUON, PROCESSES, SPECIES, Species, conjugate, instances, light_flavours


def _of_kind(kind: str, flavours: int) -> tuple[Species, ...]:
    quarks = light_flavours(flavours)
    return {"quarks": quarks, "antiquarks": tuple(map(conjugate, quarks)), "gluons": (GLUON,)}[kind]


def equilibrium_density(species: Species, temperature: float) -> float:
    """Return Boltzmann's g T^3 / pi^2, per fm^3."""
    return species.states * (temperature / HBARC) ** 3 / math.pi**2


def drawn_counts(config: Config, volume: float) -> dict[Species, int]:
    """Return the test partons of each species that a built-in distribution starts with."""
    initial, subdivision = config.initial, config.numerics.subdivision
    counts = {}
    # The partons are drawn in this order, so it is part of what a seed means.
    for kind in ("quarks", "antiquarks", "gluons"):
        amount = getattr(initial, kind)
        if amount == "equilibrium":
            for species in _of_kind(kind, config.physics.flavours):
                density = equilibrium_density(species, initial.temperature)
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


def possible_species(present: Iterable[Species], physics: Physics) -> tuple[Species, ...]:
    """Return these species and all that collisions can make of them, in the order of SPECIES."""
    found = {*present, GLUON} if physics.inelastic else set(present)
    if physics.two_body == "pqcd":
        active = {GLUON, *_of_kind("quarks", physics.flavours)}
        active |= set(map(conjugate, active))
        pairs = [each for p in PROCESSES if p.order == "2to2" for each in instances(p)]
        allowed = [p for p in pairs if active.issuperset(p.legs)]
        while new := {s for p in allowed if found >= set(p.incoming) for s in p.outgoing} - found:
            found |= new
    return tuple(species for species in SPECIES if species in found)


def check_recipe(config: Config, present: Iterable[Species]) -> None:
    """Refuse the paper's criterion and amplitudes for anything but quarks."""
    others = " and ".join(sorted({species.kind for species in present} - {"quarks"}))
    removal = (
        "initial.drop_other_species = true"
        if config.initial.distribution == "file"
        else "initial.gluons and initial.antiquarks to 0"
    )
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
