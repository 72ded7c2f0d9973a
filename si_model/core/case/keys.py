"""The dotted keys of a case: their units, their values, and which of them may name a file."""

import os
from typing import Any

from si_model.core.case.tables import PROFILES, SHAPES, WINDS, Tables
from si_model.core.case.values import Held
from si_model.core.schemes.formula import scheme_formula

KEYS = [
    f"{name}.{key}" for name, table in Tables.model_fields.items() for key in type(table.default).model_fields
]
UNITS = {
    **dict.fromkeys(
        [
            "grid.dx",
            "grid.top",
            "sponge.bottom",
            "terrain.width",
            "terrain.start",
            "terrain.shortest",
            "terrain.height",
            "terrain.wavelength",
            "advection.spacing",
        ],
        "m",
    ),
    **dict.fromkeys(
        ["atmosphere.temperature", "reference.temperature", "reference.acoustic_temperature"], "K"
    ),
    **dict.fromkeys(["atmosphere.surface_pressure", "reference.surface_pressure"], "Pa"),
    **dict.fromkeys(["scheme.dt", "diffusion.time", "sponge.time", "run.forecast_length"], "s"),
    "wind.speed": "m s-1",
    "wind.direction": "degree",
}
# The keys that may name a file, each with the keys that say how to read it.
_SOUNDING_OPTIONS = "pressure_units height_units sounding columns"
FILE_KEYS = {
    key: [f"{key.partition('.')[0]}.{option}" for option in options.split()]
    for key, options in {
        "grid.levels": "levels_units level_set columns",
        "terrain.shape": "start shortest distance_units height_units columns from to",
        "atmosphere.temperature": f"temperature_units {_SOUNDING_OPTIONS}",
        "reference.temperature": f"temperature_units {_SOUNDING_OPTIONS}",
        "wind.profile": f"direction speed_units {_SOUNDING_OPTIONS}",
    }.items()
}
# What these keys take besides a file.
NAMED_VALUES = {
    "grid.levels": (),
    "terrain.shape": SHAPES,
    "wind.profile": WINDS,
    "atmosphere.temperature": PROFILES,
    "reference.temperature": PROFILES,
}
EULERIAN_KEYS = ["advection.order", "advection.vertical_order"]
LAGRANGIAN_KEYS = [
    key for key in KEYS if key.startswith("advection.") and key not in ("advection.method", *EULERIAN_KEYS)
]
_DEFAULTS = Tables()


def is_semi_lagrangian(case: Tables) -> bool:
    """Whether advection is semi-Lagrangian, which is the default of the two-time-level schemes."""
    if case.advection.method:
        return case.advection.method == "semi_lagrangian"
    if case.scheme.text is not None:
        return "upstream" in scheme_formula(case.scheme.text).operators
    return case.scheme.family == "semi_implicit" and case.scheme.name != "leapfrog"


def has_assumed_wind(case: Tables) -> bool:
    """Whether the wind is the jet that `import` assumes for a file that holds no air."""
    return case.origin.assumed_wind and case.wind.profile == "jet" and case.wind.blows


def value_of(case: Tables, key: str) -> Any:
    name, field = key.split(".")
    return getattr(getattr(case, name), field)


def is_set(case: Tables, key: str) -> bool:
    """Whether this key differs from its default."""
    return value_of(case, key) != value_of(_DEFAULTS, key)


def keys_of(table: str) -> list[str]:
    return [key for key in KEYS if key.startswith(f"{table}.")]


def names_file(key: str, value: Any) -> bool:
    """Whether this value of this key is a file's name."""
    if not isinstance(value, str | os.PathLike) or key not in FILE_KEYS:
        return False
    return str(value).strip().lower() not in NAMED_VALUES[key]


def needs_reading(key: str, value: Any) -> bool:
    """Whether this value of this key is a file's name, or an object in the place of one."""
    return isinstance(value, Held) or names_file(key, value)
