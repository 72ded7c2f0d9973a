"""Heights along a great circle across a gridded orography, of which only the tiles on the way are read."""

from collections.abc import Callable

import numpy as np

from si_model.core.case import limits
from si_model.files.formats import netcdf, netcdf_ground, sphere
from si_model.files.formats.variables import Variable, Variables, groups_of, warn_past_range
from si_model.files.tables.identifying import UnknownColumns
from si_model.files.tables.names import Named, Names
from si_model.files.tables.text import Source
from si_model.support.arrays import Array
from si_model.support.errors import InputError

TILE = 256  # cells a side
SLACK = 1e-5  # degrees; coordinates are often in single precision
GAP = 20  # times the usual spacing, from which neighbouring points have no grid between them
SAMPLES = 4  # for each cell that the line crosses

Place = tuple[float, float]
# From latitudes and longitudes to fractional indices, (2, n), which are NaN outside the grid.
Locator = Callable[[Array, Array], Array]


def read_line(source: Source, form: Names, start: Place, end: Place) -> Named:
    length = sphere.steps(*np.array([start, end]).T)[0]
    if not 1 <= length <= 0.999 * np.pi * sphere.RADIUS:
        raise InputError("terrain.from and terrain.to are the same place or opposite ones; move one")
    with groups_of(source, "height") as (groups, _):
        grid = next(filter(None, (_grid(variables, form) for _, variables in groups)), None)
        if grid is None:
            error = netcdf.nothing_in(groups)
            raise UnknownColumns(f"no height on a grid of latitude and longitude is recognised: {error}")
        height, latitude, longitude, dims = grid
        locate = (_rectilinear if len(latitude.spans) == 1 else _curvilinear)(latitude, longitude, dims)
        cells = (
            np.nansum(np.median(np.abs(np.diff(locate(*sphere.great_circle(start, end, 101)))), axis=1)) * 100
        )
        count = int(np.clip(SAMPLES * cells, 200, limits.FILE_ROWS))
        places = sphere.great_circle(start, end, count)
        at = locate(*places)
        _refuse(np.isnan(at.sum(axis=0)), places, "the line leaves the grid")
        values = _bilinear(_corners(height, dims, at), at)
        _refuse(np.isnan(values), places, f"{height.name} is missing")
        warn_past_range(height, values)
    is_geopotential = height.field.name in ("geopotential", "surfacegeopotential", "phis")
    unit = height.field.unit or ("m2/s2" if is_geopotential else None)
    return Named(
        {"distance": np.linspace(0, length, count), "height": values},
        {"distance": "m", "height": unit},
        label="{} from {:g}, {:g} to {:g}, {:g}".format(height.name, *start, *end),
    )


def _refuse(wrong: Array, places: tuple[Array, Array], fault: str) -> None:
    if wrong.any():
        north, east = (degrees[wrong.argmax()] for degrees in places)
        raise InputError(
            f"{fault} at latitude {north:.4f}, longitude {east:.4f}; move terrain.from or terrain.to, "
            "which are each [latitude, longitude]"
        )


def _grid(variables: Variables, form: Names) -> tuple[Variable, Variable, Variable, list[str]] | None:
    """The height, its two coordinates, and their two dimensions. Any other dimension has to be time."""

    def horizontal(variable: Variable) -> set[str]:
        return {dim for dim in variable.spans if "time" not in dim.lower()}

    for height in netcdf_ground.ground_heights(variables, form):
        dims = horizontal(height)
        latitudes, longitudes = (
            [one for one in netcdf.candidates(variables, name, form[name]) if set() < horizontal(one) <= dims]
            for name in ("latitude", "longitude")
        )
        if (
            len(dims) == 2
            and latitudes
            and longitudes
            and horizontal(latitudes[0]) | horizontal(longitudes[0]) == dims
        ):
            first = sorted(dims, key=lambda dim: (dim not in latitudes[0].spans, dim))
            return height, latitudes[0], longitudes[0], first
    return None


def _block(variable: Variable, dims: list[str], rows: slice, columns: slice) -> Array:
    own = {dims[0]: rows, dims[1]: columns}
    values = variable.read(tuple(own.get(dim, 0) for dim in variable.sizes))
    return values if [dim for dim in variable.sizes if dim in own] == dims else values.T


def _corners(variable: Variable, dims: list[str], at: Array) -> Array:
    """The values (2, 2, n) at the corners of the cells that hold the fractional indices `at`."""
    sizes = [variable.sizes[dim] for dim in dims]
    first = np.floor(at).astype(int)
    rows, columns = np.broadcast_arrays(
        np.minimum(first[0] + np.arange(2)[:, None, None], sizes[0] - 1),
        (first[1] + np.arange(2)[:, None]) % sizes[1],  # round the globe
    )
    tiles, values = rows // TILE * sizes[1] + columns // TILE, np.empty(rows.shape)
    for tile in np.unique(tiles):
        inside = tiles == tile
        j, i = rows[inside], columns[inside]
        block = _block(variable, dims, slice(j.min(), j.max() + 1), slice(i.min(), i.max() + 1))
        values[inside] = block[j - j.min(), i - i.min()]
    return values


def _bilinear(corners: Array, at: Array) -> Array:
    up, right = (at % 1).reshape(*at.shape, *[1] * (corners.ndim - 3))
    rows = corners[0] + up * (corners[1] - corners[0])
    return rows[0] + right * (rows[1] - rows[0])


def _rectilinear(latitude: Variable, longitude: Variable, dims: list[str]) -> Locator:
    """The longitudes may be stored in any rotation, such as 0 to 10 and then 350 to 360."""
    north = latitude.values.ravel()
    stored = longitude.values.ravel()
    east = np.unwrap(stored, period=360)
    columns = np.lexsort((-np.arange(east.size), east))  # from west to east
    east = east[columns]
    if 0 < 360 - np.ptp(east) < 1.5 * max(np.diff(east)[[0, -1]]):  # the last cell closes the circle
        east = np.r_[east, east[0] + 360]
        columns = np.r_[columns, columns[0]]
    # Where the order passes from the last column to the first, the index goes on past the last.
    onward = np.unwrap(columns, period=stored.size) if stored.size > 2 else columns
    rows = np.argsort(north)

    def locate(lat: Array, lon: Array) -> Array:
        west = east[0] - SLACK
        across = _index((lon - west) % 360 + west, east, onward)
        return np.array([_index(lat, north[rows], rows), across % stored.size])

    return locate


def _index(values: Array, axis: Array, indices: Array) -> Array:
    """Fractional indices along an ascending axis. They are NaN past its ends, and in any gap within it."""
    widths = np.diff(axis)
    cell = np.clip(np.searchsorted(axis, values) - 1, 0, widths.size - 1)
    inside = (values >= axis[0] - SLACK) & (values <= axis[-1] + SLACK)
    return np.where(
        inside & (widths[cell] < GAP * np.median(widths)), np.interp(values, axis, indices), np.nan
    )


def _curvilinear(latitude: Variable, longitude: Variable, dims: list[str]) -> Locator:
    """By Newton's method on the cells' unit vectors, from the nearest point of a coarse sample."""
    from scipy.spatial import KDTree

    last = np.array([[latitude.sizes[dim] - 1] for dim in dims])
    strides = last // 100 + 1
    every = [slice(None, None, int(stride)) for stride in strides.flat]
    coarse = sphere.vectors(*(_block(one, dims, *every) for one in (latitude, longitude)))
    tree = KDTree(np.nan_to_num(coarse).reshape(-1, 3))

    def locate(lat: Array, lon: Array) -> Array:
        wanted = sphere.vectors(lat, lon)
        at = np.array(np.unravel_index(tree.query(wanted)[1], coarse.shape[:2])) * strides.astype(float)
        for _ in range(12):
            at = np.clip(np.nan_to_num(at), 0, last - 1e-9)
            corners = sphere.vectors(*(_corners(one, dims, at) for one in (latitude, longitude)))
            sides = np.stack([np.diff(corners, axis=axis).mean(axis=(0, 1)) for axis in (0, 1)], axis=-1)
            moves = (np.linalg.pinv(np.nan_to_num(sides)) @ (wanted - _bilinear(corners, at))[..., None])[
                ..., 0
            ].T
            if np.abs(moves).max() < 1e-3:
                break
            at = at + moves
        return np.where(np.abs(moves).max(axis=0) < 0.01, np.clip(at, 0, last), np.nan)

    return locate
