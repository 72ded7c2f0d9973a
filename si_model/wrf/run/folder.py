"""Finding the files of a WRF run: by WRF's own names in a folder, and by their content if they are named."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from si_model.core.case import limits
from si_model.files.formats.namelist import GROUP, Namelist
from si_model.files.formats.netcdf_file import Unreadable
from si_model.files.formats.wrf_namelist import WrfSettings, is_wrf, refuse_related_models
from si_model.files.tables.text import is_netcdf, naming, read_text
from si_model.support.errors import InputError
from si_model.wrf.run import rsl_log
from si_model.wrf.run.files import STATE_NAME, Run, described, passing_over, start_of
from si_model.wrf.run.planned import planned_settings
from si_model.wrf.run.registry import with_values
from si_model.wrf.run.state_files import KINDS, OF_WPS, RESTART, WrfFile

NAMELISTS = ("namelist.input", "namelist.output")
_RSL_NAME = re.compile(r"rsl\.(?:error|out)\.\d+")
_LOG_ENDINGS = (".log", ".out")


def find_run(paths: Sequence[Path], overrides: Mapping[str, Any] | None = None) -> Run:
    """The run in these folders and files. With no folder, it is that of the first file, or the current one.

    Each of the `overrides` takes the place of that name's line in the namelist.
    """
    folders = [path for path in dict.fromkeys(paths) if os.path.isdir(path)]
    named: dict[str, list[Path]] = {"namelist": [], "state": [], "log": []}
    states = []
    for path in dict.fromkeys(paths):
        if path in folders:
            continue
        is_wrfs_own = path.name.startswith((*KINDS, RESTART, "rsl.")) and os.path.lexists(path)
        with passing_over(is_wrfs_own):
            with naming(path):
                content = _content_of(path)
            named[content].append(path)
            if content == "state":
                states.append(replace(described(path), is_named=True))
    folders = folders or [paths[0].parent if paths else Path()]

    inside = [path for folder in folders for path in _files_in(folder)]
    found = [path for path in inside if STATE_NAME.fullmatch(path.name)]
    namelist = _namelist_among(named["namelist"], inside)
    if namelist:
        settings = _settings_in(namelist)
    else:  # only the files of WPS fit the settings that are assumed
        states = [file for file in states if file.is_of_wps]
        found = [path for path in found if path.name.startswith(OF_WPS)]
        settings = planned_settings(_geo_em_files(states, found, folders))
    logs = list(dict.fromkeys([*named["log"], *_logs_among(inside)]))
    changed = {str(name).strip().lower(): value for name, value in (overrides or {}).items()}
    return Run(
        namelist=namelist or Path(NAMELISTS[0]),
        settings=with_values(settings, changed),
        named=states,
        found=found,
        logs=logs,
        given=paths,
        folders=folders,
        overrides=changed,
        is_planned=not namelist,
    )


def _namelist_among(named: list[Path], inside: list[Path]) -> Path | None:
    by_name = ([path for path in inside if path.name == name] for name in NAMELISTS)
    namelists = named or next(filter(None, by_name), [])
    if len(namelists) > 1:
        raise InputError(f"{namelists[0]} and {namelists[1]} are both namelists; give one run at a time")
    return namelists[0] if namelists else None


def _geo_em_files(named: list[WrfFile], found: list[Path], folders: list[Path]) -> list[WrfFile]:
    files = [file for file in named if file.kind == "geo_em"]
    for path in found:
        if path.name.startswith("geo_em"):
            with passing_over():
                files.append(described(path))
    if not files:
        where = " or ".join(map(str, folders)) if folders != [Path()] else "the current folder"
        raise InputError(
            f"there is no namelist.input in {where}; give the run's folder, or name its namelist or its "
            "geo_em files"
        )
    return files


def _logs_among(paths: list[Path]) -> list[Path]:
    """The rsl files, or else what a serial run has printed."""
    return [path for path in paths if _RSL_NAME.fullmatch(path.name)] or [
        path for path in paths if path.suffix in _LOG_ENDINGS and rsl_log.is_log(path)
    ]


def _files_in(folder: Path) -> list[Path]:
    """In the order of their names, which is that of their dates."""
    try:
        return sorted(path for path in folder.iterdir() if not os.path.isdir(path))
    except OSError as error:
        raise InputError(f"{folder}: cannot read it ({error.strerror}); check the path") from None


def _content_of(path: Path) -> str:
    """What a named file holds: a namelist, a state or a log."""
    start = start_of(path)
    if is_netcdf(start):
        return "state"
    is_log = rsl_log.is_log(path) or _RSL_NAME.fullmatch(path.name) or path.suffix in _LOG_ENDINGS
    if is_log and not re.search(rb"^\s*&domains", start, re.I | re.M):
        return "log"
    if STATE_NAME.fullmatch(path.name) and b"&" not in start:
        return "state"  # whose header has not been written
    if os.path.getsize(path) <= limits.TABLE_BYTES and GROUP.search(read_text(path) or ""):
        return "namelist"
    raise Unreadable("this is not a namelist, a netCDF file or a log of WRF; leave it out")


def _settings_in(path: Path) -> WrfSettings:
    with naming(path):
        namelist = Namelist(read_text(path) or "")
        refuse_related_models(namelist)
        namelist.refuse_if_cut()
        if not is_wrf(namelist):
            raise InputError(
                "this is not a namelist of WRF, since it has no &domains. For the IFS family, use "
                "`si-model import` and then `si-model advise`"
            )
    return WrfSettings(namelist)
