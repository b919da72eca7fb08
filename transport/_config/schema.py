"""Every key, declared once. Messages, `quarkamp init` and the docs are made from this."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field
from pydantic.fields import FieldInfo

from .._errors import InputError
from . import conditions as when
from .conditions import ALWAYS, Condition, setting

#: The greatest length, in fm. As the radius of a central region it means no cut.
UNBOUNDED = 1e4
_QUANTUM_FLOOR = 0.005  # GeV

Auto = Literal["auto"]
Length = Annotated[float, Field(ge=1e-3, le=UNBOUNDED)]
Mass = Annotated[float, Field(ge=1e-3, le=100)]
Time = Annotated[float, Field(ge=0, le=1e5)]
Duration = Annotated[float, Field(ge=1e-6, le=1e5)]
Amount = Literal["equilibrium"] | Annotated[int, Field(ge=0, le=10**9)]
Factor = Annotated[float, Field(ge=0.01, le=10)]


def _key(default: object, unit: str, applies: Condition, description: str) -> Any:
    """A key that is changed where it does not apply gets a warning."""
    field: Any = Field(default, description=description, json_schema_extra={"unit": unit})
    field.metadata.append(applies)
    return field


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class System(_Section):
    geometry: Literal["cylinder", "box", "bjorken", "collision", "slice"] = _key(
        "cylinder",
        "",
        ALWAYS,
        "Free expansion from a cylinder, a periodic cube, and in proper time a boost-invariant "
        "cube, a listed heavy-ion event, or a boost-invariant event that is open in x and y.",
    )
    radius: Length = _key(
        6.4,
        "fm",
        setting("system.geometry", "cylinder", "collision"),
        "The cylinder's initial radius, and that of the central region. In a collision the "
        "default is 10000, which is no cut.",
    )
    half_length: Length = _key(
        0.2,
        "fm",
        setting("system.geometry", "cylinder"),
        "The cylinder starts within |z| < half_length.",
    )
    box_length: Length = _key(
        3.72,
        "fm",
        setting("system.geometry", "box", "bjorken"),
        "The box's edge. The default has the cylinder's density.",
    )

    def model_post_init(self, _context: Any) -> None:
        # A heavy-ion event has no wall, and would lose its partons as they fly out.
        if self.geometry == "collision" and "radius" not in self.model_fields_set:
            self.__dict__["radius"] = UNBOUNDED


class Initial(_Section):
    distribution: Literal["hijing", "thermal", "bkw", "glasma", "file", "grid"] = _key(
        "hijing",
        "",
        ALWAYS,
        "Eq. (5) of the paper, a thermal gas, the exact solution's start, the glasma, a particle "
        "list, or an energy grid.",
    )
    quarks: Amount = _key(
        666, "", when.DRAWN, "Physical quarks, half up and half down. A file has its own."
    )
    antiquarks: Amount = _key(
        0, "", when.DRAWN, "Physical antiquarks, half anti-up and half anti-down."
    )
    gluons: Amount = _key(
        0,
        "",
        when.DRAWN,
        'Physical gluons. For all three, "equilibrium" is unit fugacity over the flavours.',
    )
    temperature: Mass = _key(
        0.5,
        "GeV",
        setting("initial.distribution", "thermal", "bkw") | when.EQUILIBRIUM,
        'For the thermal and bkw distributions, and "equilibrium".',
    )
    saturation_scale: Mass = _key(
        1.0, "GeV", setting("initial.distribution", "glasma"), "The glasma's Q_s."
    )
    squeeze: Annotated[float, Field(ge=1, le=1000)] = _key(
        10.0,
        "",
        when.GLUONS_AT_QS,
        "How many times narrower the glasma is in p_z than in p_T.",
    )
    path: str = _key(
        "",
        "",
        setting("initial.distribution", "file", "grid"),
        "The particle list, or the grid's file or folder, relative to the configuration file.",
    )
    grid_step: Auto | Length = _key(
        "auto", "fm", when.GRID, "The width of a grid's cells; automatically from its header."
    )
    grid_scale: Annotated[float, Field(ge=1e-12, le=1e12)] = _key(
        1.0,
        "GeV/fm^2",
        when.GRID,
        "The dE/(d^2x deta) of one unit in a table. It multiplies a T^mu nu too.",
    )
    drop_other_species: bool = _key(
        False,
        "",
        setting("initial.distribution", "file"),
        "Leave out a file's particles that are not u, d or s quarks.",
    )
    smearing: Annotated[float, Field(ge=0, le=100)] = _key(
        0.5,
        "fm",
        setting("system.geometry", "collision") & when.NOT_EXPORTED,
        "The Gaussian width by which each parton is moved in x and y.",
    )
    smearing_eta: Annotated[float, Field(ge=0, le=10)] = _key(
        0.3, "", setting("system.geometry", "collision") & when.NOT_EXPORTED, "The same in eta."
    )


class Physics(_Section):
    alpha_s: Auto | Annotated[float, Field(ge=1e-6, le=10)] = _key(
        0.6,
        "",
        when.AMPLITUDES | when.DYNAMIC | when.GLUONS_AT_QS,
        'The strong coupling; "auto" takes the one that gives eta_over_s.',
    )
    eta_over_s: Annotated[float, Field(ge=0.02, le=1e6)] = _key(
        0.16,
        "",
        setting("physics.alpha_s", "auto"),
        "The shear viscosity over the entropy density of the quantum plasma in equilibrium.",
    )
    screening_mass: Literal["dynamic"] | Mass = _key(
        "dynamic", "GeV", ALWAYS, "m_D in the gluon propagators: from the partons nearby, or fixed."
    )
    screening_shift: Annotated[float, Field(ge=-100, le=100)] = _key(
        0.0, "GeV", ALWAYS, "Added to the screening mass."
    )
    screening_floor: Mass = _key(
        0.05,
        "GeV",
        when.DYNAMIC,
        "The least dynamic screening mass, after the shift. With quantum statistics the default "
        "is 0.005, since they serve weak couplings too.",
    )
    quark_cutoff: Mass = _key(
        1.0, "GeV", when.THREE_BODY, "Lambda, which keeps a ladder's inner quark off shell."
    )
    amplitudes: Literal["qcd", "paper"] = _key(
        "qcd", "", when.THREE_BODY, "All diagrams, or the ladders plus Table 1 as printed."
    )
    two_body: Literal["pqcd", "isotropic", "screened", "off"] = _key(
        "pqcd",
        "",
        ALWAYS,
        "The 2->2 collisions: from the amplitudes, or with a constant cross section.",
    )
    cross_section: Annotated[float, Field(ge=0, le=1e4)] = _key(
        0.3,
        "fm^2",
        setting("physics.two_body", "isotropic", "screened"),
        "For isotropic and screened collisions; 1 fm^2 is 10 mb.",
    )
    screened_mass: Mass = _key(
        0.447,
        "GeV",
        setting("physics.two_body", "screened"),
        "mu of screened collisions, whose angles follow 1/(t - mu^2)^2.",
    )
    three_body: bool = _key(True, "", ALWAYS, "Whether 3->3 collisions happen.")
    inelastic: bool | Literal["collinear"] = _key(
        False,
        "",
        ALWAYS,
        'true radiates and absorbs gluons as ab <-> abg, and "collinear" is AMY\'s 1<->2.',
    )
    flavours: Annotated[int, Field(ge=0, le=3)] = _key(
        3,
        "",
        (when.PQCD & when.NOT_ONLY_QUARKS) | when.COLLINEAR | when.EQUILIBRIUM,
        "How many of u, d and s collisions can create or annihilate.",
    )
    pauli_blocking: bool = _key(
        False,
        "",
        when.COLLISIONS & when.FERMIONS & when.CLASSICAL,
        "Whether the (1 - f) factors of Eq. (4) apply to quarks and antiquarks.",
    )
    statistics: Literal["classical", "quantum"] = _key(
        "classical",
        "",
        ALWAYS,
        "Quantum means Bose enhancement and Pauli blocking, and their thermal gases.",
    )
    regulators: Literal["auto", "debye", "thermal", "amy"] = _key(
        "auto",
        "",
        when.AMPLITUDES,
        "m_D in every line; thermal masses and the LPM effect; or those with AMY's isotropic "
        'screening in 2->2. "auto" takes the first or, with quantum statistics, the second.',
    )

    def model_post_init(self, _context: Any) -> None:
        if self.statistics == "quantum" and "screening_floor" not in self.model_fields_set:
            self.__dict__["screening_floor"] = _QUANTUM_FLOOR

    @property
    def coupling(self) -> float:
        """alpha_s, where that is a number."""
        if self.alpha_s == "auto":
            raise InputError('physics.alpha_s cannot be "auto" here. Give a number.')
        return self.alpha_s

    @property
    def collinear(self) -> bool:
        return self.inelastic == "collinear"

    @property
    def two_to_three(self) -> bool:
        return self.inelastic is True


class Numerics(_Section):
    criterion: Literal["stochastic", "geometric"] = _key(
        "stochastic", "", when.COLLISIONS, "The one that solves Eq. (4), or the paper's recipe."
    )
    subdivision: Auto | Annotated[int, Field(ge=1, le=10**9)] = _key(
        40,
        "",
        ALWAYS,
        'Test partons for each physical parton. For grids, "auto" takes what resolves the events.',
    )
    time_step: Auto | Duration = _key("auto", "fm/c", when.COLLISIONS, "The longest step.")
    time_step_factor: Factor = _key(
        1.0, "", when.COLLISIONS, "Multiplies the time step, automatic or not."
    )
    cell_size: Auto | Length = _key(
        "auto",
        "fm",
        when.CELLS,
        "The cells' edge, for the stochastic criterion; in the cylinder, across z.",
    )
    cell_size_factor: Factor = _key(
        1.0, "", when.CELLS, "Multiplies every edge of a cell, automatic or not."
    )
    region_partons: Auto | Annotated[float, Field(ge=0, le=1e9)] = _key(
        "auto",
        "",
        when.UNEVEN,
        "The physical partons in a region, which has one m_D and one f. It never has fewer than "
        "about 500 test partons.",
    )
    direction_cell_factor: Factor = _key(
        1.0, "", when.COLLINEAR, "Multiplies both angles of a cell of directions."
    )
    gluon_floor: Annotated[float, Field(ge=0.01, le=0.5)] = _key(
        0.25, "", when.COLLINEAR, "1<->2 leaves out gluons that are softer than this times T*."
    )


class Observables(_Section):
    central_half_length: Length = _key(
        0.2,
        "fm",
        setting("system.geometry", "cylinder", "box"),
        "The central region: this far from the middle in z, and within system.radius.",
    )
    central_eta: Annotated[float, Field(ge=1e-3, le=20)] = _key(
        0.5,
        "",
        setting("system.geometry", "collision"),
        "The central region: this far from 0 in the space-time rapidity eta.",
    )
    momentum_max: Auto | Annotated[float, Field(ge=1e-3, le=1e4)] = _key(
        "auto", "GeV", ALWAYS, "Where the spectra end; automatically at four times the mean energy."
    )
    fit: Literal["bose", "boltzmann", "fermi"] = _key(
        "bose",
        "",
        when.CLASSICAL,
        "The form fitted to the spectra. Eq. (7) is printed with the Bose sign.",
    )
    isotropy_tolerance: Annotated[float, Field(ge=1e-4, le=1)] = _key(
        0.1, "", ALWAYS, "Isotropic means that P_L/P_T is within this of 1."
    )
    isotropy_duration: Duration = _key(
        0.5, "fm/c", ALWAYS, "Thermalized means isotropic until the end, for at least this long."
    )


class Run(_Section):
    title: str = _key("", "", ALWAYS, "A name for figures and tables.")
    start: Time = _key(
        0.2, "fm/c", ALWAYS, "The time of the initial state. In proper time, all times are tau."
    )
    end: Time = _key(2.0, "fm/c", ALWAYS, "The last time.")
    output_every: Duration = _key(0.1, "fm/c", ALWAYS, "The time between measurements.")
    runs: Annotated[int, Field(ge=1, le=10**6)] = _key(
        20, "", ALWAYS, "Independent runs to average."
    )
    seed: Annotated[int, Field(ge=0, le=9 * 10**18)] = _key(
        1, "", ALWAYS, "Fixes every random number."
    )
    workers: Auto | Annotated[int, Field(ge=1, le=4096)] = _key(
        "auto",
        "",
        ALWAYS,
        "Cores to use, or runs in flight on a cluster. It never changes a result.",
    )
    checkpoint_every: Duration = _key(
        30.0, "s", ALWAYS, "The wall time between checkpoints of a run."
    )


class Config(_Section):
    """A complete, immutable configuration. The defaults are the paper's scenario."""

    system: System = System()
    initial: Initial = Initial()
    physics: Physics = Physics()
    numerics: Numerics = Numerics()
    observables: Observables = Observables()
    run: Run = Run()


def _keys() -> Iterator[tuple[str, FieldInfo]]:
    for section, outer in Config.model_fields.items():
        for name, field in type(outer.default).model_fields.items():
            yield f"{section}.{name}", field


#: Each key by its full name, "section.key".
KEYS = dict(_keys())


def condition(key: str) -> Condition:
    return next(item for item in KEYS[key].metadata if isinstance(item, Condition))


def flatten(config: Config, *, given_only: bool = False) -> dict[str, Any]:
    sections = config.model_dump(exclude_unset=given_only)
    return {f"{s}.{name}": value for s, keys in sections.items() for name, value in keys.items()}


def changed_keys(config: Config) -> list[str]:
    """Return those that differ from their defaults for the same geometry and statistics."""
    system, physics = System(geometry=config.system.geometry), config.physics
    defaults = flatten(Config(system=system, physics=Physics(statistics=physics.statistics)))
    return [key for key, value in flatten(config).items() if value != defaults[key]]
