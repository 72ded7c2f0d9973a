"""Finding the files of a WRF run: by WRF's own names in a folder, and by their content if they are named."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from si_model.core.case import limits
from si_model.files.formats.namelist import GROUP, Namelist
from si_model.files.formats.wrf_namelist import Domain, WrfSettings, is_wrf, refuse_related_models
from si_model.files.tables.text import is_netcdf, naming, read_text
from si_model.support.errors import InputError
from si_model.wrf.run import rsl_log
from si_model.wrf.run.state_files import KINDS, WrfFile, open_state

NAMELISTS = ("namelist.input", "namelist.output")
SAME_SPACING = 1e-3  # the fraction by which a file's DX may differ from its domain's
_HEAD = 2**16  # the bytes by which a file is known
# A colon in a date is often saved as another character.
_STATE_NAME = re.compile(rf"({'|'.join(KINDS)})(?:[_.]d(\d\d))?(?:[_.]\d{{4}}(?:\D\d\d){{0,5}})?(?:\.nc4?)?")
_LOG_NAME = re.compile(r"rsl\.(?:error|out)\.\d+")


@dataclass(frozen=True)
class Run:
    namelist: Path
    settings: WrfSettings
    named: Sequence[Path] = ()  # the netCDF files that the user names
    found: Sequence[Path] = ()  # those in the folders
    logs: Sequence[Path] = ()

    def files_of(self, domain: Domain) -> list[WrfFile]:
        """The domain's files that the user names, or else the folder's one best file. The best is first."""
        files = [file for file in map(self._placed, self.named) if file.domain == domain.number]
        files.sort(key=lambda file: (KINDS.index(file.kind), file.start))
        files = files or self._best_in_the_folder(domain.number)
        dx = self._dx(domain)
        for file in files:
            if file.dx and abs(file.dx / dx - 1) > SAME_SPACING:
                raise InputError(
                    f"{file.path}: its DX is {file.dx:g} m, but domain {domain.number} has dx = {dx:g} m in "
                    f"{self.namelist.name}; give the namelist and the files of one run"
                )
        return files

    def _dx(self, domain: Domain) -> float:
        with naming(self.namelist):
            return self.settings.positive("dx") / domain.grid_ratio

    def _placed(self, path: Path) -> WrfFile:
        """A named file with its domain: the one that it says, or else the one that has its DX."""
        file = _described(path)
        domains = self.settings.domains()
        if file.domain is None:
            alike = [one for one in domains if not file.dx or abs(file.dx / self._dx(one) - 1) < SAME_SPACING]
            if len(alike) != 1 and len(domains) > 1:
                raise InputError(
                    f"{path}: it has no GRID_ID, and its DX does not tell its domain; add GRID_ID"
                )
            return file._replace(domain=(alike or domains)[0].number)
        if file.domain > len(domains):
            raise InputError(
                f"{path}: it is for domain {file.domain}, but {self.namelist.name} has max_dom = "
                f"{len(domains)}; give the namelist and the files of one run"
            )
        return file

    def _best_in_the_folder(self, number: int) -> list[WrfFile]:
        for kind in KINDS:
            for path in self.found:
                name = _STATE_NAME.fullmatch(path.name)
                assert name
                if name[1] == kind and int(name[2] or _described(path).domain or 1) == number:
                    return [_described(path)._replace(kind=kind, domain=number)]
        return []


def _described(path: Path) -> WrfFile:
    with naming(path):
        start = _start_of(path)
        if not is_netcdf(start):
            raise InputError("this is not a netCDF file, or it is cut short; copy it again")
    with open_state(path) as state:
        return state.describe(path)


def find_run(paths: Sequence[Path]) -> Run:
    """The run in these folders and files. With no folder and no namelist, it is the current folder's."""
    folders = [path for path in paths if os.path.isdir(path)]
    named: dict[str, list[Path]] = {"namelist": [], "state": [], "log": []}
    for path in dict.fromkeys(paths):
        if path not in folders:
            with naming(path):
                named[_content_of(path)].append(path)
    if not folders and not named["namelist"]:
        folders = [Path()]

    inside = [path for folder in dict.fromkeys(folders) for path in _files_in(folder)]
    namelists = named["namelist"] or next(
        filter(None, ([path for path in inside if path.name == name] for name in NAMELISTS)), []
    )
    if not namelists:
        where = " or ".join(map(str, folders)) if folders != [Path()] else "the current folder"
        raise InputError(
            f"there is no namelist.input in {where}; give the run's folder, or name its namelist"
        )
    if len(namelists) > 1:
        raise InputError(f"{namelists[0]} and {namelists[1]} are both namelists; give one run at a time")
    return Run(
        namelists[0],
        _settings_in(namelists[0]),
        named["state"],
        [path for path in inside if _STATE_NAME.fullmatch(path.name)],
        named["log"] or [path for path in inside if _LOG_NAME.fullmatch(path.name)],
    )


def _files_in(folder: Path) -> list[Path]:
    """In the order of their names, which is that of their dates."""
    try:
        return sorted(path for path in folder.iterdir() if not os.path.isdir(path))
    except OSError as error:
        raise InputError(f"{folder}: cannot read it ({error.strerror}); check the path") from None


def _start_of(path: Path) -> bytes:
    try:
        with open(path, "rb") as file:
            start = file.read(_HEAD)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it ({getattr(error, 'strerror', error)}); check the path") from None
    if not start:
        raise InputError("the file is empty; copy it again")
    return start


def _content_of(path: Path) -> str:
    """What a named file holds: a namelist, a state or a log."""
    start = _start_of(path)
    if is_netcdf(start):
        return "state"
    if rsl_log.is_log(start) and not re.search(rb"^\s*&domains", start, re.I | re.M):
        return "log"
    if _LOG_NAME.fullmatch(path.name) and not GROUP.search(start.decode("latin-1")):
        return "log"
    if os.path.getsize(path) <= limits.TABLE_BYTES and GROUP.search(read_text(path) or ""):
        return "namelist"
    if rsl_log.first_message(path):
        return "log"
    raise InputError("this is not a namelist, a netCDF file or a log of WRF; leave it out")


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
