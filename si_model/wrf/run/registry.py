"""WRF's settings as its Registry declares them, and changing them without editing the file."""

import difflib
import json
from collections.abc import Iterable, Mapping
from importlib import resources
from typing import Any, NamedTuple

from si_model.files.formats.namelist import Line
from si_model.files.formats.wrf_namelist import WrfSettings
from si_model.support.errors import InputError


class Setting(NamedTuple):
    group: str
    type: str
    is_list: bool


# Those that we read, and those of WRF 3.6.1 to 4.7.1 whose names could pass for a misspelling of one.
_DECLARED = json.loads(resources.files(__package__).joinpath("registry.json").read_text())
SETTINGS = {name: Setting(**declared) for name, declared in _DECLARED.items()}
# WRF reads these groups, and skips any other, such as those of WPS.
GROUPS = (
    "time_control domains physics dynamics bdy_control fdda dfi_control grib2 namelist_quilt fire diags afwa "
    "stoch chem noah_mp scm tc logging"
).split()


def as_text(values: Any) -> str:
    """A value or a list of them, as a namelist takes it. None is no value."""
    if values is None or isinstance(values, str):
        return (values or "").strip()
    if isinstance(values, Iterable):
        return ", ".join(map(as_text, values))
    if str(values) in ("True", "False"):
        return f".{str(values).lower()}."
    return f"{values:.7g}" if isinstance(values, float) else str(values)


def with_values(settings: WrfSettings, values: Mapping[str, Any]) -> WrfSettings:
    """The settings, with each value in the place of its name's whole line. Names are in lower case."""
    for name in values:
        if name not in SETTINGS:
            near = difflib.get_close_matches(name, SETTINGS, 1)
            hint = f"did you mean {near[0]}?" if near else "leave it out"
            raise InputError(f"{name} is not among the settings of WRF that are read here; {hint}")
    texts = {name: as_text(value) for name, value in values.items()}
    namelist = settings.namelist.replacing(
        {name: [Line(SETTINGS[name].group, f"{name}=", text)] for name, text in texts.items()}
    )
    for name, text in texts.items():
        if any(isinstance(entry, str) for entry in namelist.entries(name)):
            raise InputError(f"{name} = {text:.60} should be numbers or logicals, with commas between them")
    return WrfSettings(namelist)
