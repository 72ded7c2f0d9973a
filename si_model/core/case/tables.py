"""The tables of a case, each checked on its own. SI units throughout; docs/case.md describes every key."""

import math
from functools import partial
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictFloat, Tag, create_model, model_validator

from si_model.core.case import limits
from si_model.core.case.inline_data import Butcher, Heights, Levels, Sounding, Winds
from si_model.core.case.values import (
    ByLevel,
    Columns,
    Factors,
    Frozen,
    Kelvin,
    Name,
    Object,
    Pascal,
    Pick,
    Place,
    Seconds,
    Speed,
    Table,
    choose,
    either,
    naming_columns,
    one_of,
    spelling,
)
from si_model.core.case.variables import name_or_formula, usual_name
from si_model.core.schemes.formula import FORMULAS, Parameters
from si_model.core.schemes.interpolation import POINTS
from si_model.core.schemes.order import order_of
from si_model.core.schemes.semi_implicit import SCHEMES
from si_model.core.schemes.tableaux import EXPLICIT_TABLEAUX, TABLEAUX

PROFILES = ("benard2004", "us1976")
WINDS = ("uniform", "jet")
SHAPES = ("ridge", "agnesi", "schaer")
SPLIT_EXPLICIT = "split_explicit"
FIXED_IMPLICIT = dict.fromkeys(EXPLICIT_TABLEAUX, "none") | {SPLIT_EXPLICIT: "vertical"}
DEFAULT_TOP = 30000.0  # m
EARTH_RADIUS = 6_371_229.0  # m

Order = Annotated[int, Field(ge=1, le=6)]
PressureUnits = Annotated[str, one_of("Pa", "hPa", "kPa")] | None
HeightUnits = Annotated[str, one_of("m", "km", "ft")] | None


class Grid(Table):
    file_key = "levels"
    alternatives = ("dx", "truncation")

    coordinate: Annotated[str, one_of("sigma", "eta", "gal_chen")] = "sigma"
    levels: Annotated[
        Annotated[int, Field(ge=2, le=limits.LEVELS), Tag("number")]
        | Name
        | Object
        | Annotated[Levels, Tag("inline")],
        either("a count, a file, or a table of levels"),
    ] = 30
    layers: Annotated[str, one_of("bhbg95", "simmons_burridge")] = "bhbg95"
    levels_units: Annotated[str, one_of("Pa", "hPa", "p0", "m", "km")] | None = None
    level_set: Pick = None
    columns: Annotated[Columns, naming_columns("a", "b", "sigma", "height")] | None = None
    dx: float = Field(default=2000.0, ge=1e-3, le=1e8)
    nx: int = Field(default=64, ge=2, le=limits.COLUMNS, multiple_of=2)
    top: float = Field(default=DEFAULT_TOP, ge=1, le=1e6)
    truncation: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    horizontal: Annotated[str, one_of("spectral", "staggered")] = "spectral"
    diagonal: bool = False
    map_factor: float = Field(default=1.0, ge=1e-3, le=1e3)
    top_boundary: Annotated[str, one_of("zero_pressure", "constant_pressure")] = "zero_pressure"

    @model_validator(mode="after")
    def _dx_of_the_truncation(self) -> Self:
        if self.truncation is None:
            return self
        n = self.truncation
        return self.with_default("dx", math.pi * EARTH_RADIUS / math.sqrt(n * (n + 1)))

    @property
    def wavenumbers(self) -> list[float]:
        """k in rad/m, ascending."""
        return [2 * math.pi * m / (self.nx * self.dx) for m in range(1, self.nx // 2 + 1)]


Temperature = Annotated[
    Annotated[Kelvin, Tag("number")]
    | Annotated[Name, BeforeValidator(lambda name: spelling(name, PROFILES)), Tag("name")]
    | Object
    | Annotated[Sounding, Tag("inline")],
    either("kelvin, a profile's name, a file, or a table of pressure and temperature"),
]


class State(Table):
    file_key = "temperature"

    temperature: Temperature
    surface_pressure: Pascal | None = None
    pressure_units: PressureUnits = None
    temperature_units: Annotated[str, one_of("K", "C", "F")] | None = None
    height_units: HeightUnits = None
    sounding: Pick = None
    columns: Annotated[Columns, naming_columns("pressure", "height", "temperature", "theta")] | None = None


class Atmosphere(State):
    temperature: Temperature = "benard2004"


class Reference(State):
    temperature: Temperature = 300.0
    acoustic_temperature: Kelvin | None = None

    @property
    def is_profile(self) -> bool:
        return not isinstance(self.temperature, float)

    @property
    def acoustic(self) -> float:
        """Ta*, which follows T* unless it is set. A profile has none."""
        return self.acoustic_temperature or (self.temperature if isinstance(self.temperature, float) else 0.0)

    @property
    def has_own_acoustic(self) -> bool:
        return self.acoustic_temperature not in (None, self.temperature)


class Equations(Table):
    system: Annotated[str, one_of("euler", "hydrostatic")] = "euler"
    vertical: Annotated[str, BeforeValidator(partial(name_or_formula, "vertical"))] = "d"
    temperature: Annotated[str, BeforeValidator(partial(name_or_formula, "temperature"))] = "T"
    pressure: Annotated[str, BeforeValidator(partial(name_or_formula, "pressure"))] = "P"
    surface: Annotated[str, BeforeValidator(partial(name_or_formula, "surface"))] = "log_ps"

    def usual(self, key: str) -> str:
        """The usual name of a variable: d for d4, dw for d_hat and w, and a formula's name if it has one."""
        return usual_name(key, getattr(self, key))


class Scheme(Table):
    alternatives = ("name", "formula", "tableau")

    name: Annotated[
        str, BeforeValidator(lambda name: choose(name, [*SCHEMES, *FORMULAS, *TABLEAUX, SPLIT_EXPLICIT]))
    ] = "leapfrog"
    formula: str | None = None
    parameters: Annotated[dict[str, StrictFloat], AfterValidator(Frozen)] | None = None
    tableau: Butcher | None = None
    implicit: Annotated[str, one_of("all", "vertical", "none")] = "all"
    dt: float = Field(default=20.0, ge=1e-6, le=1e7)
    iterations: int = Field(default=1, ge=1, le=20)
    off_centring: float = Field(default=0.0, ge=0, le=1)
    asselin: float = Field(default=0.0, ge=0, le=0.5)
    williams: float = Field(default=1.0, ge=0, le=1)
    implicit_weight: float = Field(default=1.0, ge=1e-3, le=10)
    stages: int = Field(default=3, ge=2, le=3)
    sound_steps: Annotated[int, Field(ge=2, le=limits.SOUND_STEPS, multiple_of=2)] | None = None
    divergence_damping: float = Field(default=0.0, ge=0, le=10)
    external_damping: float = Field(default=0.0, ge=0, le=10)

    @model_validator(mode="after")
    def _implicit_of_the_scheme(self) -> Self:
        return self.with_default("implicit", self.fixed_implicit or "all")

    @property
    def label(self) -> str:
        """The scheme's name, as a message gives it."""
        if self.formula is not None:
            return "a formula"
        return "a tableau" if self.tableau else self.name

    @property
    def text(self) -> str | None:
        """The formula, whether it is written out or named."""
        return FORMULAS.get(self.name) if self.formula is None else self.formula

    @property
    def numbers(self) -> Parameters:
        return tuple((self.parameters or {}).items())

    @property
    def order(self) -> int | None:
        """A formula's order of accuracy."""
        return None if self.text is None else order_of(self.text, self.numbers)

    @property
    def family(self) -> str:
        """semi_implicit, formula, runge_kutta or split_explicit."""
        if self.text is not None:
            return "formula"
        if self.tableau or self.name in TABLEAUX:
            return "runge_kutta"
        return SPLIT_EXPLICIT if self.name == SPLIT_EXPLICIT else "semi_implicit"

    @property
    def fixed_implicit(self) -> str | None:
        """The value of `implicit`, if the scheme leaves no choice."""
        if self.tableau:
            return None if self.tableau.implicit else "none"
        return FIXED_IMPLICIT.get(self.name)

    @property
    def has_reference(self) -> bool:
        """Whether any term is taken about a reference state."""
        return self.implicit != "none" and self.family != SPLIT_EXPLICIT


class Wind(Table):
    file_key = "profile"

    speed: Speed | None = None
    profile: Annotated[
        Annotated[Name, BeforeValidator(lambda name: spelling(name, WINDS)), Tag("name")]
        | Object
        | Annotated[Winds, Tag("inline")],
        either("uniform, jet, a sounding file, or a table of pressure and wind"),
    ] = "uniform"
    direction: Annotated[float, Field(ge=-360, le=360)] | None = None
    speed_units: Annotated[str, one_of("m/s", "kt", "km/h", "mph")] | None = None
    pressure_units: PressureUnits = None
    height_units: HeightUnits = None
    sounding: Pick = None
    columns: (
        Annotated[Columns, naming_columns("pressure", "height", "u", "v", "speed", "direction")] | None
    ) = None

    @property
    def blows(self) -> bool:
        return self.speed != 0 and (self.speed is not None or self.profile != "uniform")


class Advection(Table):
    method: Annotated[str, one_of("semi_lagrangian", "eulerian")] | None = None
    interpolation: Annotated[str, one_of(*POINTS)] = "cubic"
    tendency_interpolation: Annotated[str, one_of(*POINTS)] | None = None
    spacing: Annotated[float, Field(ge=1e-3, le=1e8)] | None = None
    vertical: Annotated[str, one_of("w", "d")] = "w"
    orography: Annotated[str, one_of("eulerian", "lagrangian")] = "eulerian"
    trajectory: Annotated[str, one_of("scheme", "settls")] = "scheme"
    iterate_trajectory: bool = True
    order: Order = 2
    vertical_order: Order = 2


class Diffusion(Table):
    alternatives = ("time", "steps")

    time: Seconds | None = None
    steps: Annotated[float, Field(ge=1e-6, le=1e15)] | None = None
    order: float = Field(default=4.0, ge=0, le=64)
    profile: (
        Annotated[
            Annotated[str, one_of("aladin"), Tag("name")] | Annotated[ByLevel, Tag("list")],
            either("aladin, or one factor for each level"),
        ]
        | None
    ) = None
    divergence: Factors = 1.0
    vertical: Factors = 1.0
    temperature: Factors = 1.0
    pressure: Factors = 1.0

    @property
    def is_on(self) -> bool:
        return bool(self.time or self.steps)

    def seconds(self, dt: float) -> float | None:
        """The e-folding time in s, at a step of `dt` seconds."""
        return self.steps * dt if self.steps else self.time


class Sponge(Table):
    rates: ByLevel | None = None
    bottom: Annotated[float, Field(ge=0, le=1e6)] | None = None
    time: Seconds | None = None
    acts_on: Annotated[str, one_of("all", "w")] = "all"

    @property
    def is_on(self) -> bool:
        return self.time is not None or any(self.rates or ())


_OF_THE_GROUND = ("height", "distance", "latitude", "longitude", "x", "y")
# `from` is a word of Python's, so a class cannot declare it.
_ENDS: dict[str, Any] = dict.fromkeys(("from", "to"), (Place | None, None))
_Line = create_model("_Line", __base__=Table, **_ENDS)


class Terrain(_Line):  # type: ignore[misc, valid-type]
    file_key = "shape"
    alternatives = ("slope", "height")

    shape: (
        Annotated[
            Annotated[Name, BeforeValidator(lambda name: spelling(name, SHAPES)), Tag("name")]
            | Object
            | Annotated[Heights, Tag("inline")],
            either("ridge, agnesi, schaer, a file, or { height = [...] }"),
        ]
        | None
    ) = None
    slope: Annotated[float, Field(ge=0, le=100)] | None = None
    width: Annotated[float, Field(gt=0, le=1e13)] | None = None
    height: Annotated[float, Field(ge=-1e5, le=1e5)] | None = None
    wavelength: Annotated[float, Field(gt=0, le=1e13)] | None = None
    start: Annotated[float, Field(ge=-1e9, le=1e9)] | None = None
    shortest: Annotated[float, Field(gt=0, le=1e13)] | None = None
    distance_units: Annotated[str, one_of("m", "km", "ft", "degrees")] | None = None
    height_units: HeightUnits = None
    columns: Annotated[Columns, naming_columns(*_OF_THE_GROUND)] | None = None

    @property
    def is_on(self) -> bool:
        return any(value is not None for _, value in self)

    @property
    def formula(self) -> str | None:
        """The shape's name, if it is neither a file nor written out."""
        return next((name for name in SHAPES if self.is_on and name == (self.shape or "ridge")), None)


class Run(Table):
    steps: int = Field(default=2000, ge=1, le=limits.STEPS)
    seed: int = Field(default=0, ge=0, lt=2**63)
    snapshots: int = Field(default=11, ge=0, le=limits.SNAPSHOTS)
    initial: Annotated[str, one_of("noise", "bubble", "mode", "packet")] = "noise"
    packet_nu: float = Field(default=4.0, gt=0, le=1e5)
    forecast_length: Seconds | None = None


class Origin(Table):
    """The model that a case was imported from. It gives the answers that model's own names."""

    model: Annotated[str, one_of("wrf", "ifs")] | None = None
    domain: int = Field(default=1, ge=1, le=1000)
    step_ratio: float = Field(default=1.0, gt=0, le=1e9)  # the first domain's step over this domain's
    grid_ratio: Annotated[float, Field(gt=0, le=1e9)] | None = None  # the same for Δx
    adaptive_step: bool = False
    effective_slope: Annotated[float, Field(ge=0, le=1e9)] | None = None  # of the run's own ground
    assumed_wind: bool = False  # whether the jet is ours, and not the user's


class Tables(Table):
    grid: Grid = Grid()
    atmosphere: Atmosphere = Atmosphere()
    reference: Reference = Reference()
    equations: Equations = Equations()
    scheme: Scheme = Scheme()
    wind: Wind = Wind()
    advection: Advection = Advection()
    diffusion: Diffusion = Diffusion()
    sponge: Sponge = Sponge()
    terrain: Terrain = Terrain()
    run: Run = Run()
    origin: Origin = Origin()
