"""The tables of a case, each checked on its own. SI units throughout; docs/case.md describes every key."""

import math
import os
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from si_model.case import limits
from si_model.schemes.coefficients import SCHEMES, Step, make_step

PROFILES = ("benard2004", "us1976")
SHAPES = ("ridge",)
DEFAULT_TOP = 30000.0


def spelling(value: Any, names: Iterable[str]) -> Any:
    """The one name that differs from `value` in letter case at most; else `value` itself."""
    matches = [name for name in names if name.lower() == str(value).strip().lower()]
    return matches[0] if len(matches) == 1 else value


def _choose(value: Any, names: Iterable[str]) -> Any:
    value = spelling(value, names)
    if value not in tuple(names):
        raise ValueError(f"should be one of {', '.join(names)}")
    return value


def _one_of(*names: str) -> BeforeValidator:
    return BeforeValidator(lambda value: _choose(value, names))


def _kind(value: Any) -> str:
    """Which form a key was given in: a number, a name, a list or inline data."""
    if isinstance(value, Mapping | BaseModel):
        return "inline"
    if isinstance(value, list | tuple):
        return "list"
    try:
        float(value)
    except (TypeError, ValueError, OverflowError):
        if isinstance(value, str):
            return "name"
    return "number"


def _either(forms: str) -> Discriminator:
    return Discriminator(_kind, custom_error_type="form", custom_error_message=f"should be {forms}")


def _in_pascals(value: Any) -> Any:
    if isinstance(value, int | float) and 0 < value < 5000:
        raise ValueError("should be in Pa, not hPa, and at least 5000")
    return value


Kelvin = Annotated[float, Field(ge=1, le=10_000)]
Pascal = Annotated[float, Field(ge=5000, le=1e7), BeforeValidator(_in_pascals)]
Values = Annotated[tuple[float, ...], Field(max_length=limits.TABLE_ROWS)]
Name = Annotated[str, Field(min_length=1), Tag("name")]
# One of the things in a file, by its name or its number.
Pick = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)] | None
Seconds = Annotated[float, Field(ge=1e-6)]
Factor = Annotated[float, Field(ge=0, le=1e12)]
ByLevel = Annotated[tuple[Factor, ...], Field(max_length=limits.LEVELS)]
Factors = Annotated[
    Annotated[Factor, Tag("number")] | Annotated[ByLevel, Tag("list")],
    _either("a number, or one for each level"),
]


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _plain_values(cls, data: Any) -> Any:
        """Take keys in any letter case, and paths and NumPy values as Python's own."""
        if not isinstance(data, Mapping):
            return data
        table = {}
        for written, value in data.items():
            key = str(written).strip().lower()
            if key in table:
                raise ValueError(f"gives {key} twice")
            if isinstance(value, os.PathLike):
                value = os.fspath(value)
            elif hasattr(value, "tolist"):
                value = value.tolist()
            # pydantic would read true as 1; this is refused by every key
            table[key] = [None] if isinstance(value, bool) else value
        return table


class Levels(Table):
    """Half levels written out: `a` (Pa) with `b`, or `sigma`, or `height` (m)."""

    a: Values | None = None
    b: Values | None = None
    sigma: Values | None = None
    height: Values | None = None
    source: str = "grid.levels"

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = [name for name in ("a", "b", "sigma", "height") if getattr(self, name) is not None]
        if given not in (["a", "b"], ["sigma"], ["height"]):
            raise ValueError("should hold a and b, or sigma, or height")
        if len(self.a or ()) != len(self.b or ()):
            raise ValueError("should hold as many values of a as of b")
        return self


class Sounding(Table):
    """A temperature profile written out: `pressure` (Pa) and `temperature` (K)."""

    pressure: Values
    temperature: Values
    source: str = "atmosphere.temperature"

    @model_validator(mode="after")
    def _physical(self) -> Self:
        if len(self.pressure) != len(self.temperature) or len(self.pressure) < 2:
            raise ValueError("should hold two or more pressures and as many temperatures")
        if min(self.pressure) <= 0 or min(self.temperature) < 1 or max(self.temperature) > 10_000:
            raise ValueError("should hold pressures above 0 Pa and temperatures from 1 to 10000 K")
        return self


class Grid(Table):
    coordinate: Annotated[str, _one_of("sigma", "eta", "gal_chen")] = "sigma"
    levels: Annotated[
        Annotated[int, Field(ge=2, le=limits.LEVELS), Tag("number")]
        | Name
        | Annotated[Levels, Tag("inline")],
        _either("a count, a file, or a table of levels"),
    ] = 30
    layers: Annotated[str, _one_of("bhbg95", "simmons_burridge")] = "bhbg95"
    levels_units: Annotated[str, _one_of("Pa", "hPa", "p0", "m", "km")] | None = None
    level_set: Pick = None
    dx: float = Field(default=2000.0, ge=1e-3, le=1e8)
    nx: int = Field(default=64, ge=2, le=limits.COLUMNS, multiple_of=2)
    top: float = Field(default=DEFAULT_TOP, ge=1, le=1e6)

    @property
    def wavenumbers(self) -> list[float]:
        """k in rad/m, ascending."""
        return [2 * math.pi * m / (self.nx * self.dx) for m in range(1, self.nx // 2 + 1)]


Temperature = Annotated[
    Annotated[Kelvin, Tag("number")]
    | Annotated[Name, BeforeValidator(lambda name: spelling(name, PROFILES)), Tag("name")]
    | Annotated[Sounding, Tag("inline")],
    _either("kelvin, a profile's name, a file, or a table of pressure and temperature"),
]


class State(Table):
    temperature: Temperature
    surface_pressure: Pascal | None = None
    pressure_units: Annotated[str, _one_of("Pa", "hPa", "kPa")] | None = None
    temperature_units: Annotated[str, _one_of("K", "C", "F")] | None = None
    height_units: Annotated[str, _one_of("m", "km", "ft")] | None = None
    sounding: Pick = None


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
    system: Annotated[str, _one_of("euler", "hydrostatic")] = "euler"
    vertical: Annotated[str, _one_of("d", "d4", "d_hat", "dw", "w")] | None = None
    pressure: Annotated[str, _one_of("P", "P_hat", "log_p", "p")] | None = None
    surface: Annotated[str, _one_of("log_ps", "ps")] = "log_ps"


class Scheme(Table):
    name: Annotated[str, BeforeValidator(lambda name: _choose(name, SCHEMES))] = "leapfrog"
    dt: float = Field(default=20.0, ge=1e-6, le=1e7)
    iterations: int = Field(default=1, ge=1, le=20)
    off_centring: float = Field(default=0.0, ge=0, le=1)
    asselin: float = Field(default=0.0, ge=0, le=0.5)
    williams: float = Field(default=1.0, ge=0, le=1)
    implicit_weight: float = Field(default=1.0, ge=1e-3, le=10)

    @property
    def step(self) -> Step:
        return make_step(self.name, self.dt, self.iterations, self.off_centring, self.asselin, self.williams)


class Diffusion(Table):
    time: Seconds | None = None
    order: float = Field(default=4.0, ge=0, le=64)
    profile: (
        Annotated[
            Annotated[str, _one_of("aladin"), Tag("name")] | Annotated[ByLevel, Tag("list")],
            _either("aladin, or one factor for each level"),
        ]
        | None
    ) = None
    divergence: Factors = 1.0
    vertical: Factors = 1.0
    temperature: Factors = 1.0
    pressure: Factors = 1.0


class Sponge(Table):
    rates: ByLevel | None = None
    bottom: Annotated[float, Field(ge=0, le=1e6)] | None = None
    time: Seconds | None = None


class Heights(Table):
    """The ground written out: `height` (m) at each of the slice's points."""

    height: Annotated[tuple[Annotated[float, Field(ge=-1e5, le=1e5)], ...], Field(max_length=limits.COLUMNS)]
    source: str = "terrain.shape"


class Terrain(Table):
    shape: (
        Annotated[
            Annotated[Name, BeforeValidator(lambda name: spelling(name, SHAPES)), Tag("name")]
            | Annotated[Heights, Tag("inline")],
            _either("ridge, a file, or { height = [...] }"),
        ]
        | None
    ) = None
    slope: Annotated[float, Field(ge=0, le=100)] | None = None
    width: Annotated[float, Field(gt=0, le=1e13)] | None = None
    start: Annotated[float, Field(ge=-1e9, le=1e9)] | None = None
    shortest: Annotated[float, Field(gt=0, le=1e13)] | None = None
    distance_units: Annotated[str, _one_of("m", "km")] | None = None
    height_units: Annotated[str, _one_of("m", "km")] | None = None

    @property
    def is_on(self) -> bool:
        return any(value is not None for _, value in self)

    @property
    def is_ridge(self) -> bool:
        return self.is_on and self.shape in (None, *SHAPES)


class Run(Table):
    steps: int = Field(default=2000, ge=1, le=limits.STEPS)
    seed: int = Field(default=0, ge=0, lt=2**63)
    snapshots: int = Field(default=11, ge=0, le=limits.SNAPSHOTS)
    initial: Annotated[str, _one_of("noise", "bubble", "mode", "packet")] = "noise"
    packet_nu: float = Field(default=4.0, gt=0, le=1e5)
    forecast_length: Seconds | None = None


class Tables(Table):
    grid: Grid = Grid()
    atmosphere: Atmosphere = Atmosphere()
    reference: Reference = Reference()
    equations: Equations = Equations()
    scheme: Scheme = Scheme()
    diffusion: Diffusion = Diffusion()
    sponge: Sponge = Sponge()
    terrain: Terrain = Terrain()
    run: Run = Run()


KEYS = [
    f"{name}.{key}" for name, table in Tables.model_fields.items() for key in type(table.default).model_fields
]
UNITS = {
    **dict.fromkeys(
        ["grid.dx", "grid.top", "sponge.bottom", "terrain.width", "terrain.start", "terrain.shortest"], "m"
    ),
    **dict.fromkeys(
        ["atmosphere.temperature", "reference.temperature", "reference.acoustic_temperature"], "K"
    ),
    **dict.fromkeys(["atmosphere.surface_pressure", "reference.surface_pressure"], "Pa"),
    **dict.fromkeys(["scheme.dt", "diffusion.time", "sponge.time", "run.forecast_length"], "s"),
}
# The keys that may name a file, each with the keys that say how to read it.
FILE_KEYS = {
    "grid.levels": ["grid.levels_units", "grid.level_set"],
    "terrain.shape": ["terrain.start", "terrain.shortest", "terrain.distance_units", "terrain.height_units"],
    **{
        f"{state}.temperature": [
            f"{state}.{key}" for key in ("pressure_units", "temperature_units", "height_units", "sounding")
        ]
        for state in ("atmosphere", "reference")
    },
}


def variables(case: Tables) -> tuple[str, str]:
    """The vertical and pressure variables, with the coordinate's defaults filled in. d4 counts as d."""
    vertical, pressure = ("w", "log_p") if case.grid.coordinate == "gal_chen" else ("d", "P")
    return (case.equations.vertical or vertical).removesuffix("4"), case.equations.pressure or pressure


def value_of(case: Tables, key: str) -> Any:
    name, field = key.split(".")
    return getattr(getattr(case, name), field)


def names_file(key: str, value: Any) -> bool:
    """Whether this value of this key is a file's name."""
    if not isinstance(value, str | os.PathLike) or key not in FILE_KEYS:
        return False
    return str(value).strip().lower() not in {"grid.levels": (), "terrain.shape": SHAPES}.get(key, PROFILES)
