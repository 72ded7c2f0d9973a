"""Turning a model listing into a case.

The settings' meanings are those of the IFS source: YOMDYN, YOMDYNA and YOMVV1. docs/files.md has the table.
"""

import math
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from si_model.case import Case
from si_model.errors import InputError
from si_model.inputs.casefile import to_toml
from si_model.inputs.preparing import prepare
from si_model.readers import listing
from si_model.readers.levels import read_levels
from si_model.readers.text import naming, read_text

EARTH_RADIUS = 6_371_229.0  # m
MOST_COLUMNS = 256  # a wider slice adds only longer waves

# A setting, the value at which this model matches the run, and what is left out otherwise.
_LEFT_OUT = [
    ("LVERTFE", 0, "vertical finite elements; BHBG95 finite differences are used"),
    ("NDLNPR", 1, "another formula for layer depths; BHBG95's (NDLNPR = 1) is used"),
    ("LSLAG", 0, "semi-Lagrangian advection, with the damping of its interpolations"),
    ("LSLAG", 1, "Eulerian advection"),
    ("RDAMPDIV|HDIRDIV", 0, "horizontal spectral diffusion"),
    ("LSLHD", 0, "semi-Lagrangian horizontal diffusion"),
    ("LRFRIC", 0, "Rayleigh friction"),
    ("LNSPONGE", 0, "a sponge layer"),
    ("LRUBC", 0, "a radiative upper boundary"),
    ("LIMPF", 0, "implicit Coriolis terms"),
    ("XIDT", 0, "second-order off-centring"),
    ("BETADT", 1, "a weight on the semi-implicit terms"),
    ("NOPT_SITRA", 0, "another choice of SITRA; one constant is used"),
    ("LGWADV", 0, "w as the advected variable; d is used throughout, as in the run's implicit part"),
]


def import_listing(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> str:
    """The text of a self-contained case file for the run that an ARPEGE/ALADIN/AROME listing describes.

    Its opening comment lists what the run used that this model leaves out. `overrides` maps dotted keys to
    values, as in `load_case`.
    """
    case, left_out = read_listing(Path(path))
    case = prepare(case.replace(overrides or {}))[0]
    lines = [
        "Imported from a model listing, which holds no sounding: atmosphere.temperature is yours to choose.",
        "The run used these, which this model leaves out:",
        *(f"  - {item}" for item in left_out),
    ]
    return "".join(f"# {line}\n" for line in lines) + "\n" + to_toml(case)


def read_listing(path: Path) -> tuple[Case, list[str]]:
    with naming(path):
        text = read_text(path)
        if text is None or not listing.is_listing(text):
            raise InputError("not an ARPEGE/ALADIN/AROME listing (no UVALH table); give the run's NODE file")
    levels = read_levels(path)

    def get(names: str, default: float | None = None) -> float:
        values = (listing.setting(text, name) for name in names.split("|"))
        value = next((value for value in values if value is not None), default)
        if value is None or not math.isfinite(value):
            raise InputError(f"the listing does not print {names.split('|')[0]}; give the whole NODE file")
        return value

    with naming(path):
        left_out = [
            f"{what} ({names.split('|')[0]} = {_shown(names, get(names))})"
            for names, matched, what in _LEFT_OUT
            if get(names, matched) != matched
        ]
        reference = {"temperature": get("SITR"), "surface_pressure": get("SIPR")}
        if get("LNHDYN"):
            reference["acoustic_temperature"] = get("SITRA", get("SITR"))
        columns = min(int(get("NDLON", 64)), MOST_COLUMNS)
        case = Case(
            grid={"coordinate": "eta", "dx": _spacing(get), "nx": columns + columns % 2, "levels": levels},
            atmosphere={"temperature": "us1976"},
            reference=reference,
            equations=_equations(get),
            scheme=_scheme(get, left_out),
        )
    return case, [*left_out, "orography, rotation, moisture and physics"]


def _shown(name: str, value: float) -> str:
    return "FT"[bool(value)] if name.startswith("L") else f"{value:g}"


def _spacing(get: Callable[..., float]) -> float:
    """Δx of a limited area; on the sphere, half the shortest wave where the stretched grid is finest."""
    if get("LELAM", 1):
        return min(dx := get("EDELX in metres|EDELX|ZDELX"), get("EDELY in metres|EDELY|ZDELY", dx) or dx)
    return round(math.pi * EARTH_RADIUS / max(get("NSMAX") * get("RSTRET", 1), 1), 1)


def _equations(get: Callable[..., float]) -> dict[str, str]:
    if not get("LNHDYN"):
        return {"system": "hydrostatic"}
    if get("LNHQE", 0):
        raise InputError("LNHQE = T: the quasi-elastic equations are not in this model")
    # ln(p/π) is P to first order. d4 adds to d3 = d a term that vanishes at rest over flat ground.
    for name, known in (("NPDVAR", (2,)), ("NVDVAR", (3, 4))):
        if get(name) not in known:
            raise InputError(f"{name} = {get(name):g} has no sure counterpart here; write the case by hand")
    return {"system": "euler", "vertical": "d", "pressure": "P"}


def _scheme(get: Callable[..., float], left_out: list[str]) -> dict[str, Any]:
    scheme: dict[str, Any] = {"dt": get("TSTEP"), "off_centring": get("VESL", 0), "iterations": 1}
    if get("LTWOTL"):
        scheme["name"] = "two_level" if get("LNESC|LPC_NESC", 0) else "two_level_extrapolating"
    else:
        scheme |= {"name": "leapfrog", "asselin": get("REPS1", 0)}
        if get("REPS2", scheme["asselin"]) != scheme["asselin"]:
            left_out.append(f"an uneven time filter (REPS2 = {get('REPS2'):g}); REPS1 is used for both")
    if get("LPC_FULL", 0):
        scheme["iterations"] += get("NSITER")
    elif get("NSITER", 0):
        left_out.append(f"iterations without LPC_FULL (NSITER = {get('NSITER'):g})")
    return scheme
