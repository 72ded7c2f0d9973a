"""Turning a model's listing or namelist into a case."""

import math
import os
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from si_model.case import FILE_KEYS, Case, known_key
from si_model.column.levels import hybrid_levels
from si_model.errors import InputError, warn
from si_model.inputs.casefile import to_toml
from si_model.inputs.ifs import damping, dynamics, omissions
from si_model.inputs.ifs.marks import marked
from si_model.inputs.ifs.settings import Settings, shown
from si_model.inputs.preparing import prepare
from si_model.inputs.resolving import Files
from si_model.readers.formats import listing, namelist
from si_model.readers.quantities.levels import read_levels
from si_model.readers.tables.text import naming, read_text

# What a namelist may not hold, and how to ask for it.
_NEEDED = {"grid.levels": "FILE", "grid.dx": "METRES (the grid length)"}
_CALM = 'The air is calm. For a wind, add [wind] with a sounding as its profile, or "jet" and a speed in m/s.'
_SIGNS = "LTWOTL LSLAG SITR TSTEP LELAM LECMWF LNHEE LNHDYN LSETTLS NSITER NSMAX XIDT VESL".split()


def import_listing(
    path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None, *, domain: int | None = None
) -> str:
    """The text of a self-contained case file from an IFS/ARPEGE/ALADIN/AROME listing or namelist.

    Its opening comment lists what was assumed, and what the run used that this model leaves out. `overrides`
    maps dotted keys to values, as in `load_case`. It has to give what a namelist lacks, such as `grid.levels`
    and `grid.dx`.
    """
    path, given = Path(path), {known_key(key): value for key, value in (overrides or {}).items()}
    with naming(path):
        text = read_text(path)
        if text is None or not (listing.is_listing(text) or namelist.GROUP.search(text)):
            raise InputError(
                "not an ARPEGE/ALADIN/AROME listing or namelist; give the run's NODE file or its fort.4"
            )
        settings = Settings(text)
        if settings.namelist and not any(name in settings.namelist for name in _SIGNS):
            raise InputError(
                "this namelist has none of the settings of IFS, ARPEGE, ALADIN or "
                "AROME, such as LTWOTL or SITR"
            )
    levels = (
        {"grid.levels": read_levels(path)}
        if settings.namelist is None or "DVALH" in settings.namelist
        else {}
    )
    with naming(path):
        own, notes = _own_case(settings, levels, given)
        changed, left_out = (
            list(omissions.of_the_scheme(settings, own)),
            list(omissions.others(settings, own)),
        )
    case = prepare(own.replace(given))[0]
    if changed:
        warn(f"the run's scheme differs from this model's in: {'; '.join(changed)}")
    if settings.assumed and settings.namelist:
        assumed = ", ".join(
            shown(name, value).replace(" = ", "=") for name, value in settings.assumed.items()
        )
        notes.append(f"The namelist leaves these unset, so the model's defaults were assumed: {assumed}.")
        warn(notes[-1])
    kind = "namelist" if settings.namelist else "listing"
    notes = [
        f"Imported from a model {kind}, which holds no sounding: atmosphere.temperature is yours to choose.",
        *[_CALM] * (not case.wind.blows),
        *notes,
    ]
    lines = [line for note in notes for line in textwrap.wrap(note, 108)]
    lines += [
        "The run used these, which this model leaves out:",
        *(f"  - {item}" for item in changed + left_out),
    ]
    return "".join(f"# {line}\n" for line in lines) + "\n" + marked(to_toml(case), settings, given)


def _own_case(settings: Settings, levels: dict[str, Any], given: dict[str, Any]) -> tuple[Case, list[str]]:
    """The run's case, and any remarks. What the run does not tell is taken out of `given`."""
    keys = {"grid.coordinate": "eta", "atmosphere.temperature": "us1976"} | levels
    keys |= dynamics.slice_keys(settings)
    lacking = [key for key in _NEEDED if key not in keys]
    if missing := [key for key in lacking if key not in given]:
        if settings.namelist is None:
            raise InputError("the listing does not print EDELX or NSMAX; give the whole NODE file")
        asked = " ".join(f"--set {key}={_NEEDED[key]}" for key in missing)
        raise InputError(f"the namelist does not hold {' or '.join(missing)}; add {asked}")
    if "grid.levels" in lacking:
        lacking += [key for key in FILE_KEYS["grid.levels"] if key in given]
    case, notes = Files().read_into(Case().replace(keys | {key: given.pop(key) for key in lacking})), []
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
