"""The one table of species."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Species:
    #: As in MadGraph: "u", "u~" or "g".
    name: str
    pdg: int
    #: Spins times colours.
    states: int
    #: The colour factor C, with which it screens and scatters.
    casimir: float
    fermion: bool
    #: Three times the electric charge.
    charge: int
    #: One of KINDS.
    kind: str

    @property
    def flavour(self) -> int:
        """The PDG code of the quark, or 0 for the gluon."""
        return abs(self.pdg) if self.fermion else 0


KINDS = ("gluons", "quarks", "antiquarks")
GLUON = Species("g", 21, 16, 3.0, False, 0, "gluons")


def _quarks(names: str, first_code: int) -> list[Species]:
    return [
        Species(name + mark, sign * code, 6, 4 / 3, True, sign * (-1 if code % 2 else 2), kind)
        for sign, mark, kind in ((1, "", "quarks"), (-1, "~", "antiquarks"))
        for code, name in enumerate(names, start=first_code)
    ]


#: What the cascade transports. Its loops know a species by its place here.
SPECIES = (*_quarks("dus", 1), GLUON)
#: These have amplitudes, as massless quarks, and are not transported.
HEAVY = tuple(_quarks("cbt", 4))
BY_NAME = {species.name: species for species in (*SPECIES, *HEAVY)}
BY_PDG = {species.pdg: species for species in BY_NAME.values()}


def light_flavours(count: int) -> tuple[Species, ...]:
    """Return the first `count` of the quarks u, d and s."""
    return tuple(BY_NAME[name] for name in "uds"[:count])


def conjugate(species: Species) -> Species:
    return BY_PDG[-species.pdg] if species.fermion else species


def colour_ratio(species: Species) -> float:
    """Return the colour factor in units of a quark's."""
    return species.casimir / BY_NAME["u"].casimir
