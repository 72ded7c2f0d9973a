"""The equations, the scheme and the shortest wave of a run."""

import math
from typing import Any

from si_model.core.case.tables import EARTH_RADIUS
from si_model.ifs.settings import Settings
from si_model.support.errors import InputError

MOST_COLUMNS = 256  # a wider slice adds only longer waves
DAY = 86_400.0

Keys = dict[str, Any]


def equations(settings: Settings) -> Keys:
    get = settings.get
    for name, what in (
        ("LNHQE", "the quasi-elastic equations"),
        ("LNHHY", "equations blended with the hydrostatic"),
    ):
        if settings.find(name):
            raise InputError(f"{name} = T: {what} are not in this model")
    keys: Keys = {"reference.temperature": get("SITR"), "reference.surface_pressure": get("SIPR")}
    if not settings.is_elastic:
        layers = "simmons_burridge" if get("NDLNPR", 1) == 0 else "bhbg95"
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
    """XIDT acts in two-level semi-Lagrangian runs alone, where it replaces VESL and multiplies BETADT."""
    get, two_level = settings.get, settings.is_two_level
    second_order = get("XIDT", 0) if two_level else 0
    keys: Keys = {
        "scheme.name": "leapfrog",
        "scheme.dt": get("TSTEP"),
        "scheme.iterations": 1 + (get("NSITER") if get("LPC_FULL", 0) else 0),
        "scheme.off_centring": get("VESL", 0) if settings.is_lagrangian and not second_order else 0.0,
        "run.forecast_length": (2 if settings.is_limited_area else 10) * DAY,
    }
    if not two_level:
        keys["scheme.asselin"] = get("REPS1", 0)
    elif get("LNESC|LPC_NESC", 0):
        keys["scheme.name"] = "two_level"
    else:
        keys["scheme.name"] = "settls" if get("LSETTLS", 0) else "two_level_extrapolating"
    if (weight := get("BETADT", 1) * (1 + second_order)) != 1:
        keys["scheme.implicit_weight"] = weight
    return keys


def advection(settings: Settings, length: float) -> Keys:
    """`length` is the grid's own, in m."""
    if not settings.is_lagrangian:
        return {"advection.method": "eulerian"}
    keys: Keys = {
        "advection.method": "semi_lagrangian",
        "advection.interpolation": "cubic",
        "advection.tendency_interpolation": "cubic" if settings.get("NWLAG", 3) == 2 else "linear",
        "advection.spacing": float(f"{length:.9g}"),
        "advection.orography": "eulerian" if settings.get("RCMSLP0", 1) else "lagrangian",
    }
    if settings.is_two_level:
        is_plain = settings.find("LNESCV") and settings.find("LNESC|LPC_NESC")
        keys["advection.trajectory"] = "settls" if not is_plain and settings.get("LSETTLSV", 0) else "scheme"
    keys["advection.iterate_trajectory"] = not settings.get("LPC_CHEAP", 0)
    if settings.is_elastic:
        keys["advection.vertical"] = "w" if settings.get("LGWADV", 1) else "d"
    return keys


def grid_lengths(settings: Settings) -> list[float]:
    """In m: a limited area's two spacings, or the sphere's at its pole of interest. Empty if not told."""
    if settings.is_limited_area:
        return list(filter(None, _spacings(settings)))
    truncation = settings.find("NSMAX")
    points = (
        settings.get("NDLON", 2 * coarsening(settings) * truncation) if truncation else settings.find("NDLON")
    )
    return [2 * math.pi * EARTH_RADIUS / points / settings.stretching] if points else []


def _spacings(settings: Settings) -> list[float | None]:
    dx, dy = (settings.find(f"EDEL{axis} in metres|EDEL{axis}|ZDEL{axis}") for axis in "XY")
    return [dx, dy or dx]


def coarsening(settings: Settings) -> float:
    """The shortest wave over two grid lengths: 1 on a linear grid, 1.5 on a quadratic, 2 on a cubic."""
    return 1 + max(settings.get("RNLGINC", 0), 0) / 2


def slice_keys(settings: Settings) -> Keys:
    """`grid.dx` is half the shortest wave that the truncation keeps. Nothing, if the settings do not tell.

    In a limited area k = 2π max(NMSMAX/(NDLON EDELX), NSMAX/(NDGLG EDELY)). On a sphere of radius a,
    k = RSTRET √(N (N + 1))/a, with N = NSMAX.
    """
    find, truncation = settings.find, settings.find("NSMAX")
    if settings.is_limited_area:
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
            dx = min(grid_lengths(settings)) * coarsening(settings)
        columns = math.ceil(max(sides) / dx - 1e-6) if sides and dx > 0 else 64
        columns += columns % 2
    elif truncation and truncation > 0:
        waves_round = settings.stretching * math.sqrt(truncation * (truncation + 1))
        dx, columns = math.pi * EARTH_RADIUS / waves_round, 2 * int(waves_round)  # up to the equator's length
    else:
        return {}
    return {"grid.dx": float(f"{dx:.9g}"), "grid.nx": min(max(columns, 2), MOST_COLUMNS)}
