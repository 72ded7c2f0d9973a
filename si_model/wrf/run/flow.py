"""The flow in a WRF state: its strongest wind, and its largest vertical Courant number."""

from typing import NamedTuple

import numpy as np

from si_model.support.arrays import Array
from si_model.wrf.run.state_files import HalfLevels, State


class StrongestWind(NamedTuple):
    speed: float  # m/s
    j: int  # from 0
    i: int
    profile: Array  # m/s in that column, from the ground up, along the direction of the strongest wind


class Crossing(NamedTuple):
    """The fastest flow through a half level. Its place is WRF's own: each index counts from 1."""

    rate: float  # 1/s: the vertical Courant number of a step of one second
    i: int
    j: int
    k: int


def _faces(state: State, time: int, rows: slice) -> tuple[Array, Array]:
    """U and V around the points of these rows."""
    u = state.read("U", time, south_north=rows)
    v = state.read("V", time, south_north_stag=slice(rows.start, rows.stop + 1))
    return u, v


def has_wind(state: State) -> bool:
    """Whether U and V are there, on all the faces of the points."""
    if not (state.has("U", "V") and state.layers):
        return False
    rows, width = state.shape
    u = state.read("U", 0, bottom_top=0)
    v = state.read("V", 0, bottom_top=0)
    return u.shape == (rows, width + 1) and v.shape == (rows + 1, width)


def strongest_wind(state: State, time: int) -> StrongestWind:
    found = []
    for rows in state.strips():
        u, v = _faces(state, time, rows)
        u = (u[:, :, 1:] + u[:, :, :-1]) / 2
        v = (v[:, 1:] + v[:, :-1]) / 2
        k, j, i = np.unravel_index((u * u + v * v).argmax(), u.shape)
        column = u[:, j, i] + 1j * v[:, j, i].astype(float)
        along = (column * np.exp(-1j * np.angle(column[k]))).real
        found.append(StrongestWind(float(along[k]), rows.start + int(j), int(i), along))
    return max(found, key=lambda wind: wind.speed)


def fastest_crossing(
    state: State, time: int, levels: HalfLevels, surface: Array, dx: float, dy: float
) -> Crossing:
    """The number in WRF's CFL message, for each second of the step: the flow through the levels, not w.

    `surface` is the dry pressure at the ground in Pa, and `dx` and `dy` are the spacings on the map in m.
    """
    rows, width = state.shape
    at_u = _between(surface, axis=1)
    at_v = _between(surface, axis=0)
    factor = np.broadcast_to(state.map_factor("MAPFAC_MX MAPFAC_M", time), (rows, width))
    u_factor = np.broadcast_to(state.map_factor("MAPFAC_UY MAPFAC_U", time), at_u.shape)
    v_factor = np.broadcast_to(state.map_factor("MAPFAC_VX MAPFAC_V", time), at_v.shape)
    da = -np.diff(levels.a)
    db = -np.diff(levels.b)

    found = []
    for strip in state.strips():
        faces = slice(strip.start, strip.stop + 1)
        u, v = _faces(state, time, strip)
        outflow = np.empty((state.layers, *surface[strip].shape))
        for l in range(state.layers):
            eastward = (da[l] + db[l] * at_u[strip]) * u[l] / u_factor[strip]
            northward = (da[l] + db[l] * at_v[faces]) * v[l] / v_factor[faces]
            outflow[l] = factor[strip] * (np.diff(eastward, axis=1) / dx + np.diff(northward, axis=0) / dy)
        whole = outflow.sum(axis=0)
        through = np.zeros(whole.shape)
        for l in range(1, state.layers):  # the half level under layer l
            through += outflow[l - 1] - db[l - 1] * whole
            rate = np.abs(through) / (da[l] + db[l] * surface[strip])
            j, i = np.unravel_index(rate.argmax(), rate.shape)
            found.append(Crossing(float(rate[j, i]), int(i) + 1, strip.start + int(j) + 1, l + 1))
    return max(found, key=lambda crossing: crossing.rate)


def _between(values: Array, axis: int) -> Array:
    """The mean on the faces along an axis. An outer face takes the value of its one neighbour."""
    padded = np.concatenate([values.take([0], axis), values, values.take([-1], axis)], axis)
    return (np.delete(padded, 0, axis) + np.delete(padded, -1, axis)) / 2
