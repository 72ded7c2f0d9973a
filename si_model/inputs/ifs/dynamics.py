"""The equations, the scheme and the shortest wave of a run."""

import math
from typing import Any

from si_model.errors import InputError
from si_model.inputs.ifs.settings import Settings

EARTH_RADIUS = 6_371_229.0  # m
MOST_COLUMNS = 256  # a wider slice adds only longer waves
DAY = 86_400.0

Keys = dict[str, Any]


def is_elastic(settings: Settings) -> bool:
    return bool(settings.find("LNHEE") or settings.get("LNHDYN|LNHEE"))


def equations(settings: Settings) -> Keys:
    get = settings.get
    for name, what in (
        ("LNHQE", "the quasi-elastic equations"),
        ("LNHHY", "equations blended with the hydrostatic"),
    ):
        if settings.find(name):
            raise InputError(f"{name} = T: {what} are not in this model")
    keys: Keys = {"reference.temperature": get("SITR"), "reference.surface_pressure": get("SIPR")}
    if not is_elastic(settings):
        layers = "simmons_burridge" if get("NDLNPR", 1 if settings.namelist is None else 0) == 0 else "bhbg95"
        return keys | {"equations.system": "hydrostatic", "grid.layers": layers}
    for name, known in (("NPDVAR", (2,)), ("NVDVAR", (3, 4, 5))):
        if get(name) not in known:
            raise InputError(f"{name} = {get(name):g} has no sure counterpart here; write the case by hand")
    return keys | {
        "reference.acoustic_temperature": get("SITRA", get("SITR")),
        "equations.system": "euler",
        "equations.vertical": "d" if get("NVDVAR") == 3 else "d4",
        "equations.pressure": "P",  # ln(p/π), to first order
    }


def scheme(settings: Settings) -> Keys:
    get = settings.get
    two_level = get("LTWOTL")
    lagrangian = get("LSLAG", two_level or 1) if settings.namelist is None else get("LSLAG", two_level)
    second_order = get("XIDT", 0) if two_level and lagrangian else 0
    keys: Keys = {
        "scheme.name": "leapfrog",
        "scheme.iterations": 1 + (get("NSITER") if get("LPC_FULL", 0) else 0),
        "scheme.off_centring": get("VESL", 0) if lagrangian and not second_order else 0.0,
        "run.forecast_length": (2 if get("LELAM", settings.namelist is None) else 10) * DAY,
    }
    if two_level:
        keys["scheme.name"] = "two_level" if get("LNESC|LPC_NESC", 0) else "two_level_extrapolating"
    else:
        keys["scheme.asselin"] = get("REPS1", 0)
    if (weight := get("BETADT", 1) * (1 + second_order)) != 1:
        keys["scheme.implicit_weight"] = weight
    if settings.namelist is None or settings.find("TSTEP"):
        keys["scheme.dt"] = get("TSTEP")
    return keys


def grid_length(settings: Settings) -> float | None:
    """Δ: the smaller spacing of a limited area, or the spacing along the equator before any stretching."""
    if settings.get("LELAM", settings.namelist is None):
        return min(filter(None, _spacings(settings)), default=None)
    points = settings.find("NDLON")
    return 2 * math.pi * EARTH_RADIUS / points if points else None


def _spacings(settings: Settings) -> list[float | None]:
    dx, dy = (settings.find(f"EDEL{axis} in metres|EDEL{axis}|ZDEL{axis}") for axis in "XY")
    return [dx, dy or dx]


def coarsening(settings: Settings) -> float:
    """The shortest wave over two grid lengths: 1 on a linear grid, 1.5 on a quadratic, 2 on a cubic."""
    return 1 + max(settings.get("RNLGINC", 0), 0) / 2


def slice_keys(settings: Settings) -> Keys:
    """`grid.dx` is half the shortest wave that the truncation keeps. Nothing, if the settings do not tell."""
    find, truncation = settings.find, settings.find("NSMAX")
    if settings.get("LELAM", settings.namelist is None):
        spacings, points = _spacings(settings), [find("NDLON"), find("NDGLG")]
        if not spacings[0]:
            return {}
        sides = [
            spacing * count for spacing, count in zip(spacings, points, strict=True) if spacing and count
        ]
        waves = [find("NMSMAX"), truncation]
        if len(sides) == 2 and all(waves):
            dx = min(side / (2 * count) for side, count in zip(sides, waves, strict=True) if count)
        else:
            dx = (grid_length(settings) or 0) * coarsening(settings)
        columns = math.ceil(max(sides) / dx - 1e-6) if sides and dx > 0 else 64
        columns += columns % 2
    elif truncation and truncation > 0:
        waves_round = max(settings.get("RSTRET", 1), 1) * math.sqrt(truncation * (truncation + 1))
        dx, columns = (
            math.pi * EARTH_RADIUS / waves_round,
            2 * int(waves_round),
        )  # none is longer than the equator
    else:
        return {}
    return {"grid.dx": float(f"{dx:.9g}"), "grid.nx": min(max(columns, 2), MOST_COLUMNS)}
