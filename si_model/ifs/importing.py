"""The case that a listing or a namelist of IFS, ARPEGE, ALADIN or AROME describes."""

import math
from pathlib import Path
from typing import Any

from si_model.core.case import FILE_KEYS, Case
from si_model.core.column.levels import hybrid_levels
from si_model.files.casefile import commented
from si_model.files.preparing import prepare
from si_model.files.quantities.levels import read_levels
from si_model.files.resolving import Files
from si_model.files.tables.text import naming
from si_model.ifs import damping, dynamics, omissions
from si_model.ifs.dialect import ORIGINS, following_the_grid, listed
from si_model.ifs.settings import Settings, shown
from si_model.support.errors import InputError, warn

# What a namelist may not hold, and how to ask for it.
_NEEDED = {"grid.levels": "FILE", "grid.dx": "METRES (the grid length)"}
_CALM = 'The air is calm. For a wind, add [wind] with a sounding as its profile, or "jet" and a speed in m/s.'
_UNKNOWN = {"atmosphere.temperature": "choose your own", "run.forecast_length": "a usual length"}
_SIGNS = "LTWOTL LSLAG SITR TSTEP LELAM LECMWF LNHEE LNHDYN LSETTLS NSITER NSMAX XIDT VESL".split()


def import_ifs(path: Path, settings: Settings, given: dict[str, Any]) -> str:
    """The text of the case. `given` holds the user's values for dotted keys."""
    if settings.namelist and not any(name in settings.namelist for name in _SIGNS):
        raise InputError(
            f"{path}: this namelist has none of the settings of WRF, such as time_step in &domains, and none "
            "of IFS, ARPEGE, ALADIN or AROME, such as LTWOTL or SITR; start from `si-model init` instead"
        )
    levels = {}
    if settings.namelist is None or "DVALH" in settings.namelist:
        levels["grid.levels"] = read_levels(path)
    with naming(path):
        own, notes = _own_case(settings, levels, given)
        changed = list(omissions.of_the_scheme(settings, own))
        left_out = list(omissions.others(settings, own))
    if scaled := following_the_grid(own, given):
        notes.append(f"With the new grid.dx, these are scaled in proportion: {listed(scaled)}.")
        warn(notes[-1].removesuffix("."))
    case, _ = prepare(own.replace(scaled | given))
    if changed:
        warn(f"the run's scheme differs from this model's in: {'; '.join(changed)}")
    if settings.assumed and settings.namelist:
        assumed = ", ".join(
            shown(name, value).replace(" = ", "=") for name, value in settings.assumed.items()
        )
        notes.append(f"The namelist leaves these unset, so the model's defaults were assumed: {assumed}.")
        warn(notes[-1])
    kind = "namelist" if settings.namelist else "listing"
    paragraphs = [
        f"Imported from a model {kind}, which holds no sounding: atmosphere.temperature is yours to choose.",
        *([] if case.wind.blows else [_CALM]),
        *notes,
        "The run used these, which this model leaves out:",
        *(f"  - {item}" for item in changed + left_out),
    ]
    remarks = {key: remark for key, remark in _remarks(settings).items() if key not in given}
    return commented(case, paragraphs, remarks)


def _own_case(settings: Settings, levels: dict[str, Any], given: dict[str, Any]) -> tuple[Case, list[str]]:
    """The run's case, and any remarks. What the run does not tell is taken out of `given`."""
    keys = {"grid.coordinate": "eta", "atmosphere.temperature": "us1976", "origin.model": "ifs"} | levels
    keys |= dynamics.slice_keys(settings)
    lacking = [key for key in _NEEDED if key not in keys]
    if missing := [key for key in lacking if key not in given]:
        if settings.namelist is None:
            raise InputError("the listing does not print EDELX or NSMAX; give the whole NODE file")
        asked = " ".join(f"--set {key}={_NEEDED[key]}" for key in missing)
        raise InputError(f"the namelist does not hold {' or '.join(missing)}; add {asked}")
    if "grid.levels" in lacking:
        lacking += [key for key in FILE_KEYS["grid.levels"] if key in given]
    case = Files().read_into(Case().replace(keys | {key: given.pop(key) for key in lacking}))
    notes = []
    settings.top_depth = hybrid_levels(case.grid)[0][1]
    lengths = dynamics.grid_lengths(settings) or [case.grid.dx]
    if "grid.dx" in lacking and (factor := dynamics.coarsening(settings)) != 1:
        case = case.replace({"grid.dx": factor * case.grid.dx})
        notes.append(
            f"grid.dx is half the shortest wave, which on this grid (RNLGINC) is {factor:g} grid lengths."
        )
    case = case.replace(
        dynamics.equations(settings) | dynamics.scheme(settings) | dynamics.advection(settings, min(lengths))
    )
    mean = math.hypot(*lengths) / math.sqrt(len(lengths))
    return case.replace(damping.diffusion(settings, case, mean) | damping.sponge(settings, case)), notes


def _remarks(settings: Settings) -> dict[str, str]:
    """A remark for each key whose value is a default or is not known."""
    found = {key: f"not known: {what}" for key, what in _UNKNOWN.items()}
    for key, names in ORIGINS.items():
        unset = ", ".join(
            shown(name, settings.assumed[name]) for name in names.split() if name in settings.assumed
        )
        if unset:
            found[key] = f"default: {unset}" if settings.namelist else f"not known: {unset} is assumed"
    return found
