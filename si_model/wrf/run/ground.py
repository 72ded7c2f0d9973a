"""The ground that WRF uses in each domain.

A nest takes its edge, or all its ground, from its parent. With feedback it then replaces the parent's ground.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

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

_SMOOTHERS = {1: [0.5], 2: [0.5, -0.52]}  # the weight of each pass, by smooth_option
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


class Place(NamedTuple):
    """Where a nest lies in its parent, along y and along x."""

    first: tuple[int, ...]  # the parent's cell at the nest's corner, from 0
    shape: tuple[int, ...]  # the nest's points
    ratio: int

    @property
    def cells(self) -> tuple[slice, ...]:
        """The parent's, under the nest."""
        return tuple(
            slice(at, at + size // self.ratio) for at, size in zip(self.first, self.shape, strict=True)
        )

    def by_cell(self, values: Array) -> Array:
        """A view of the nest's values, on (cells along y, ratio, cells along x, ratio)."""
        rows, width = (size // self.ratio for size in self.shape)
        return values[: rows * self.ratio, : width * self.ratio].reshape(rows, self.ratio, width, self.ratio)


def rows_from_the_edge(shape: tuple[int, ...]) -> Array:
    """Of each point, counted from 1 at the nearest edge."""
    return np.minimum.outer(*(np.minimum(np.arange(size), np.arange(size)[::-1]) + 1 for size in shape))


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
        """Once the run has started. None if the files do not tell."""
        own = self._at_its_start(domain)
        settings = self.run.settings
        if not own or (own.file and own.file.is_output) or not settings.optional("feedback"):
            return own
        for nest in settings.domains(domain.number):
            if nest.parent == domain.number and (place := self.place_of(nest)) and (inner := self.of(nest)):
                height = own.height.copy()
                under = height[place.cells]
                under[1:-1, 1:-1] = place.by_cell(inner.height).mean(axis=(1, 3))[1:-1, 1:-1]
                for weight in _SMOOTHERS.get(int(settings.optional("smooth_option")), []):
                    inside = under[2:-3, 2:-3]
                    inside += weight * ((under[1:-4, 2:-3] + under[3:-2, 2:-3]) / 2 - inside)
                    inside += weight * ((under[2:-3, 1:-4] + under[2:-3, 3:-2]) / 2 - inside)
                own = replace(own, height=height)
        return own

    def _at_its_start(self, domain: Domain) -> Ground | None:
        """Before any nest has fed back."""
        own = self.in_its_file(domain)
        if own and domain.number in self.heights:
            own = replace(own, height=self.heights[domain.number])
        if domain.number == 1 or (own and own.file and own.file.is_output):
            return own
        if not self.run.reads_its_file(domain):
            return self._from_the_parent(domain)
        if not own or own.is_cropped:
            return own
        settings = self.run.settings
        edge = int(max(settings.optional("spec_bdy_width"), 0))
        parents = self._from_the_parent(domain)
        if not parents:
            return replace(own, unknown_rows=edge) if 2 * edge < min(own.height.shape) else None
        blended = max(settings.optional("blend_width"), 0) + 1
        weight = np.clip((rows_from_the_edge(own.height.shape) - edge) / blended, 0, 1)
        return replace(own, height=weight * own.height + (1 - weight) * parents.height)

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
        along = [settings.is_periodic(name, domain.number) for name in ("periodic_y", "periodic_x")]
        return Ground(
            file,
            height,
            (_spread(along_x, height), _spread(along_y, height)),
            spacings_of(file, self.run, domain),
            places,
            is_cropped,
            (along[0] and not is_cropped, along[1] and not is_cropped),
        )

    def _parent_of(self, nest: Domain) -> Ground | None:
        return self._at_its_start(self.run.settings.domains(max(nest.parent, nest.number))[nest.parent - 1])

    def place_of(self, nest: Domain) -> Place | None:
        """None unless the parent's ground is whole, and the nest is known to lie within it."""
        settings = self.run.settings
        parent = self._parent_of(nest)
        own = self.in_its_file(nest)
        is_read = self.run.reads_its_file(nest) or (own and own.file and own.file.is_output)
        if not parent or parent.is_cropped or (own and own.is_cropped and is_read):
            return None
        ratio = int(settings.number("parent_grid_ratio", nest.number))
        first = []
        shape = []
        for axis, (size_name, start_name) in enumerate(_AXES.items()):
            start = settings.optional(start_name, nest.number)
            size = (
                settings.optional(size_name, nest.number) - 1
                if settings.written(size_name, nest.number)
                else 0
            )
            if own and own.file:
                start = start or own.file.numbers.get(start_name.upper(), 0)
            if own and (is_read or not size):
                size = own.height.shape[axis]
            if size < 1 or start < 1 or start - 1 + size / ratio > parent.height.shape[axis]:
                return None
            first.append(int(start) - 1)
            shape.append(int(size))
        refuse_large_ground(shape[0] * shape[1])
        return Place(tuple(first), tuple(shape), ratio)

    def _from_the_parent(self, nest: Domain) -> Ground | None:
        """The parent's ground at the nest's points; None without that ground, or the nest's place in it."""
        from scipy.ndimage import map_coordinates

        parent = self._parent_of(nest)
        place = self.place_of(nest)
        if not (parent and place):
            return None
        first, shape, ratio = place
        axes = [at - 0.5 + (np.arange(size) + 0.5) / ratio for at, size in zip(first, shape, strict=True)]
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
