"""Which netCDF files of a run belong to each domain, and in which order they are used."""

import re
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from si_model.files.formats.netcdf_file import Unreadable
from si_model.files.formats.wrf_namelist import Domain, WrfSettings
from si_model.files.tables.text import is_netcdf, naming
from si_model.support.errors import InputError, warn
from si_model.wrf.run.registry import as_text
from si_model.wrf.run.state_files import KINDS, OF_WPS, RESTART, WrfFile, open_state

SAME_SPACING = 1e-3  # the fraction by which a file's DX may differ from its domain's
# A colon in a date is often saved as another character. A tile ends in the number of its process.
STATE_NAME = re.compile(
    rf"({'|'.join(KINDS)})(?:[_.]d(\d\d))?(?:[_.]\d{{4}}(?:\D\d\d){{0,5}})?(?:\.nc4?)?(?:_\d{{4,8}})?"
)
_HEAD = 2**16  # the bytes by which a file is known


@contextmanager
def passing_over(may: bool = True) -> Iterator[None]:
    """Go on without a file that cannot be read, with a warning, if that `may` be done."""
    try:
        yield
    except Unreadable as error:
        if not may:
            raise
        _pass_over(error)


def _pass_over(error: InputError) -> None:
    warn(f"a file was passed over: {error}")


def start_of(path: Path) -> bytes:
    try:
        with open(path, "rb") as file:
            start = file.read(_HEAD)
    except (OSError, ValueError) as error:
        raise Unreadable(f"cannot read it ({getattr(error, 'strerror', error)}); check the path") from None
    if not start:
        raise Unreadable("the file is empty; copy it again")
    return start


def described(path: Path) -> WrfFile:
    with naming(path):
        if not is_netcdf(start_of(path)):
            raise Unreadable("this is not a netCDF file, or it is cut short; copy it again")
    with open_state(path) as state:
        return state.describe(path)


def numbers_of(file: WrfFile) -> list[int]:
    """The domain in the file's name, and then that in its GRID_ID. They differ in a file from ndown."""
    name = STATE_NAME.fullmatch(file.path.name)
    numbers = [int(name[2] or 0) if name else 0, int(file.numbers.get("GRID_ID", 0))]
    return [number for number in numbers if number > 0]


@dataclass(frozen=True)
class Run:
    namelist: Path
    settings: WrfSettings
    named: Sequence[WrfFile] = ()  # the netCDF files that the user names
    found: Sequence[Path] = ()  # those in the folders
    logs: Sequence[Path] = ()
    given: Sequence[Path] = ()  # the paths, as the user gave them
    folders: Sequence[Path] = ()  # those that were searched
    overrides: Mapping[str, Any] = field(default_factory=dict)  # the user's own, which `settings` holds
    is_planned: bool = False  # whether there is no namelist, so that the settings are assumed
    objections: dict[int, InputError] = field(default_factory=dict)  # by domain, unless other ground is found
    _seen: dict[Path, WrfFile | None] = field(default_factory=dict)

    @property
    def paths(self) -> list[Path]:
        return [self.namelist, *(file.path for file in self.named), *self.found, *self.logs]

    @cached_property
    def domains(self) -> list[Domain]:
        with naming(self.namelist):
            return self.settings.domains()

    def command(self, name: str, paths: Sequence[Path], more: Mapping[str, Any]) -> str:
        """A command on these paths, with the user's own --set and these `more` values."""
        words = [
            "si-model",
            name,
            *(f"./{path}" if str(path).startswith("-") else str(path) for path in paths),
        ]
        for setting, values in {**self.overrides, **more}.items():
            words += ["--set", f"{setting}={as_text(values).replace(', ', ',')}"]
        return shlex.join(words)

    @contextmanager
    def blaming_overrides(self) -> Iterator[None]:
        """An error that names one of the user's own values is not the namelist's."""
        try:
            yield
        except InputError as error:
            complaint = str(error).removeprefix(f"{self.namelist}: ")
            if complaint != str(error) and self.overrides.keys() & set(re.findall(r"\w+", complaint)):
                raise InputError(f"--set: {complaint}") from None
            raise

    def ground_paths(self, domain: Domain) -> list[Path]:
        """The files in which the domain's ground can be changed: its geo_em, or else all its met_em."""
        named = [(file.kind, file.path) for file in self.placed if file.domain == domain.number]
        found = list(self.found_of(domain, OF_WPS))
        kind = next((kind for files in (named, found) for kind in OF_WPS if kind in dict(files)), None)
        by_name: dict[str, Path] = {}
        for own, path in [*named, *found]:
            if own == kind:
                by_name.setdefault(path.name, path)
        return list(by_name.values())[: 1 if kind == "geo_em" else None]

    def reads_its_file(self, domain: Domain) -> bool:
        return domain.number == 1 or self.settings.written("input_from_file", domain.number) not in (None, 0)

    def files_of(
        self, domain: Domain, kinds: Sequence[str] = KINDS, enough: Callable[[], bool] = lambda: False
    ) -> Iterator[WrfFile]:
        """The files that the user names, and then the folder's until those so far are `enough`."""
        named = [file for file in self.placed if file.domain == domain.number]
        is_first = True
        for kind in kinds:
            for file in named:
                if file.kind == kind and self._is_whole(file):
                    is_first = False
                    yield file
        for kind, path in self.found_of(domain, kinds):
            if enough():
                return
            one = self._described(path)
            if not one or any(path.resolve() == file.path.resolve() for file in named):
                continue
            file = replace(one, kind=kind, domain=domain.number)
            if self._is_whole(file) and self._fits(file, domain, is_first and not file.is_output):
                is_first = False
                yield file
        yield from (file for file in named if file.kind == RESTART and not enough())

    def found_of(self, domain: Domain, kinds: Sequence[str]) -> Iterator[tuple[str, Path]]:
        """The domain's files of these kinds in the folders, by their names."""
        for kind in kinds:
            for path in self.found:
                name = STATE_NAME.fullmatch(path.name)
                if not name or name[1] != kind:
                    continue
                file = None if name[2] else self._described(path)
                if int(name[2] or (file and file.numbers.get("GRID_ID")) or 1) == domain.number:
                    yield kind, path

    def require(self, file: WrfFile, domain: Domain) -> None:
        """Refuse a file that is only a tile, or that has another domain's spacing."""
        if not self._is_whole(file):
            raise self.objections[domain.number]
        self._fits(file, domain, must=True)

    def object_to(self, file: WrfFile, error: InputError) -> None:
        """Pass over a file, and refuse the run if no other file gives that domain's ground."""
        self.objections.setdefault(file.domain, error)

    def settle_objections(self, domain: Domain, has_ground: bool) -> None:
        if error := self.objections.get(domain.number):
            if not has_ground:
                raise error
            _pass_over(error)

    def _described(self, path: Path) -> WrfFile | None:
        if path not in self._seen:
            self._seen[path] = None
            with passing_over():
                self._seen[path] = described(path)
        return self._seen[path]

    def _is_whole(self, file: WrfFile) -> bool:
        if file.is_tile:
            complaint = (
                f"{file.path}: it is one tile of a split file; join the tiles with WRF's joiner program, or "
                "write whole files with an io_form of 2"
            )
            self.object_to(file, InputError(complaint))
        return not file.is_tile

    def _fits(self, file: WrfFile, domain: Domain, must: bool) -> bool:
        """Whether the file has the domain's spacing."""
        if self._has_the_dx(file, domain):
            return True
        error = InputError(
            f"{file.path}: its DX is {file.dx:g} m, but domain {domain.number} has dx = "
            f"{self._dx(domain):g} m in {self.namelist.name}; give the namelist and the files of one run"
        )
        if must:
            raise error
        self.object_to(file, error)
        return False

    def _has_the_dx(self, file: WrfFile, domain: Domain) -> bool:
        return not file.dx or abs(file.dx / self._dx(domain) - 1) <= SAME_SPACING

    def _dx(self, domain: Domain) -> float:
        with naming(self.namelist):
            return self.settings.positive("dx") / domain.grid_ratio

    @cached_property
    def placed(self) -> list[WrfFile]:
        """The named files with their domains, the earliest first."""
        placed = [replace(file, domain=self._domain_of(file).number) for file in self.named]
        return sorted(placed, key=lambda file: file.start)

    def _domain_of(self, file: WrfFile) -> Domain:
        """The one in the file's name, or in its GRID_ID."""
        numbers = numbers_of(file)
        if not numbers and len(self.domains) > 1:
            raise InputError(f"{file.path}: it has no GRID_ID; give it WRF's own name, such as geo_em.d02.nc")
        said = [self.domains[number - 1] for number in numbers or [1] if number <= len(self.domains)]
        if not said:
            raise InputError(
                f"{file.path}: it is for domain {numbers[-1]}, but {self.namelist.name} has max_dom = "
                f"{len(self.domains)}; give the namelist and the files of one run"
            )
        domain = next((one for one in said if self._has_the_dx(file, one)), said[0])
        self._fits(file, domain, must=True)
        return domain
