"""The ground that WRF uses in each domain. A nest takes its edge, or all its ground, from its parent."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from si_model.files.formats.netcdf_file import Unreadable
from si_model.files.formats.wrf_namelist import Domain
from si_model.files.tables.text import naming
from si_model.support.arrays import Array
from si_model.support.errors import InputError, warn
from si_model.wrf.run.effective_slope import (
    PASSES,
    Grid,
    checked_ground,
    effective_slopes,
    refuse_large_ground,
)
from si_model.wrf.run.files import Run, passing_over
from si_model.wrf.run.state_files import KINDS, SIZES, State, WrfFile, open_state

_AXES = {"e_sn": "j_parent_start", "e_we": "i_parent_start"}  # a nest's size and its place, along y and x


@dataclass(frozen=True)
class Ground:
    """Arrays are on (south_north, west_east)."""

    file: WrfFile | None  # None if all of it is the parent's
    height: Array  # m
    factors: tuple[Array, Array]  # the map factors along x and along y
    spacings: tuple[float, float]  # m on the map, along x and along y
    places: tuple[Array, Array] | None  # the latitudes and longitudes
    is_cropped: bool = False
    periodic: tuple[bool, bool] = (False, False)  # along y and along x
    own_weight: Array | float = 1.0  # of the file's ground, against the parent's
    unknown_rows: int = 0  # at each edge, where WRF puts ground of the parent that we do not have

    @property
    def known(self) -> tuple[slice, slice]:
        rows, width = self.height.shape
        edge = self.unknown_rows
        return slice(edge, rows - edge), slice(edge, width - edge)

    def grid(self, order: int) -> Grid:
        """Of the known part."""
        dx, dy = (size / factor[self.known] for size, factor in zip(self.spacings, self.factors, strict=True))
        return Grid(dx, dy, order, self.periodic)

    def slopes(self, order: int, passes: int = PASSES) -> Array:
        """The effective slope. It is zero where the ground is not known."""
        return np.pad(effective_slopes(self.height[self.known], self.grid(order), passes), self.unknown_rows)


def map_factors(state: State, run: Run) -> tuple[Array | float, Array | float]:
    """Along x and along y."""
    along_y = state.map_factor("MAPFAC_MY MAPFAC_M", 0)
    if run.settings.written("polar") == 1:  # the filter removes what the meridians squeeze together
        return along_y, along_y
    return state.map_factor("MAPFAC_MX MAPFAC_M", 0), along_y


def spacings_of(file: WrfFile, run: Run, domain: Domain) -> tuple[float, float]:
    """DX and DY in m."""
    dx = file.dx or run.settings.dx(domain)
    return dx, file.numbers["DY"] if file.numbers.get("DY", 0) > 0 else dx


@dataclass(frozen=True)
class Grounds:
    """Each domain's ground, which is read once."""

    run: Run
    heights: dict[int, Array] = field(default_factory=dict)  # by domain, in the place of its file's
    preferred: Mapping[int, WrfFile] = field(default_factory=dict)  # by domain, to come before all others
    _read: dict[int, Ground | None] = field(default_factory=dict)

    def of(self, domain: Domain) -> Ground | None:
        """None if the files do not tell."""
        own = self.in_its_file(domain)
        if own and domain.number in self.heights:
            own = replace(own, height=self.heights[domain.number])
        if domain.number == 1 or (own and own.file and own.file.is_output):
            return own
        if not self.run.reads_its_file(domain):
            return self._from_the_parent(domain, own)
        if not own or own.is_cropped:
            return own
        settings = self.run.settings
        edge = int(max(settings.optional("spec_bdy_width"), 0))
        parents = self._from_the_parent(domain, own)
        if not parents:
            return replace(own, unknown_rows=edge) if 2 * edge < min(own.height.shape) else None
        rows, columns = (np.minimum(np.arange(size), np.arange(size)[::-1]) + 1 for size in own.height.shape)
        blended = max(settings.optional("blend_width"), 0) + 1
        weight = np.clip((np.minimum.outer(rows, columns) - edge) / blended, 0, 1)
        return replace(own, height=weight * own.height + (1 - weight) * parents.height, own_weight=weight)

    def in_its_file(self, domain: Domain) -> Ground | None:
        """From the best file that has any."""
        if domain.number not in self._read:
            is_read = self.run.reads_its_file(domain)
            ground = None if is_read else self._first(domain, ["wrfout"])
            ground = ground or self._first(domain, KINDS)
            self.run.settle_objections(domain, bool(ground) or not is_read)
            if ground and ground.file and not ground.file.is_output and not is_read:
                warn(
                    f"domain {domain.number} takes all its ground from its parent, and none from "
                    f"{ground.file.path.name}, because its input_from_file is not true"
                )
            self._read[domain.number] = ground
        return self._read[domain.number]

    def _first(self, domain: Domain, kinds: Sequence[str]) -> Ground | None:
        if (file := self.preferred.get(domain.number)) and file.kind in kinds:
            self.run.require(file, domain)
            return self._in(file, domain)
        for file in self.run.files_of(domain, kinds):
            with passing_over():
                if ground := self._in(file, domain):
                    return ground
        return None

    def _in(self, file: WrfFile, domain: Domain) -> Ground | None:
        with open_state(file.path) as state:
            height = state.first("HGT HGT_M", 0)
            if height is None:
                return None
            along_x, along_y = map_factors(state, self.run)
            places = state.places(height.shape)
        try:
            with naming(file.path):
                height = checked_ground(height)
        except InputError as error:
            if file.is_output:  # as a crash leaves it
                raise Unreadable(str(error)) from None
            self.run.object_to(file, error)
            return None
        settings = self.run.settings
        sizes = (file.numbers.get(SIZES[name]) or settings.written(name, domain.number) for name in _AXES)
        is_cropped = any(size not in (None, own + 1) for size, own in zip(sizes, height.shape, strict=True))
        along = [settings.written(name, domain.number) == 1 for name in ("periodic_y", "periodic_x")]
        return Ground(
            file,
            height,
            (_spread(along_x, height), _spread(along_y, height)),
            spacings_of(file, self.run, domain),
            places,
            is_cropped,
            (along[0] and not is_cropped, along[1] and not is_cropped),
        )

    def _from_the_parent(self, domain: Domain, own: Ground | None) -> Ground | None:
        """The parent's ground at the nest's points; None without that ground, or the nest's place in it."""
        from scipy.ndimage import map_coordinates

        settings = self.run.settings
        number = int(settings.number("parent_id", domain.number))
        parent = self.of(settings.domains(max(number, domain.number))[number - 1])
        if not parent or parent.is_cropped:
            return None
        ratio = settings.number("parent_grid_ratio", domain.number)
        axes = []
        for axis, (size_name, start_name) in enumerate(_AXES.items()):
            start = settings.optional(start_name, domain.number)
            size = settings.written(size_name, domain.number)
            if own and own.file:
                start = start or own.file.numbers.get(start_name.upper(), 0)
            if own and (self.run.reads_its_file(domain) or size is None):
                size = own.height.shape[axis] + 1.0
            if not isinstance(size, float) or size < 2:
                return None
            if start < 1 or start - 1 + (size - 1) / ratio > parent.height.shape[axis]:
                return None
            axes.append(start - 1.5 + (np.arange(1, size) - 0.5) / ratio)  # counted from 0
        refuse_large_ground(axes[0].size * axes[1].size)
        points = np.meshgrid(*axes, indexing="ij")

        def at_the_points(values: Array, order: int = 1) -> Array:
            return map_coordinates(values, points, order=order, mode="nearest")

        along_x, along_y = map(at_the_points, parent.factors)
        dx, dy = parent.spacings
        return Ground(
            None, at_the_points(parent.height, 3), (along_x, along_y), (dx / ratio, dy / ratio), None
        )


def _spread(factor: Array | float, height: Array) -> Array:
    """A map factor at each point of the ground."""
    return np.broadcast_to(np.reshape(factor, height.shape) if np.ndim(factor) else factor, height.shape)
