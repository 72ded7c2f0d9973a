"""From a transect of real ground to the heights of a periodic slice."""

import numpy as np

from si_model.core.case import Case, Heights
from si_model.files.quantities.transects import Transect
from si_model.support.arrays import Array
from si_model.support.errors import InputError, warn

SHORTEST_LENGTHS = 4  # the default shortest wave, in grid lengths


def on_slice(transect: Transect, case: Case) -> Heights:
    """Averaged over each grid length, tilted so that its ends meet, and cut back to the longer waves."""
    distance, height, source = transect
    dx, nx = case.grid.dx, case.grid.nx
    terrain = case.terrain
    first, last = distance[[0, -1]]
    length = nx * dx
    if last - first < length * (1 - 1e-9):
        raise InputError(
            f"{source}: the transect is {(last - first) / 1000:g} km long, shorter than the slice's "
            f"{length / 1000:g} km; lower grid.nx or grid.dx"
        )
    start = _around_steepest(transect, dx, length) if terrain.start is None else terrain.start
    if not first - 1e-6 <= start <= last - length + 1e-6:
        raise InputError(
            f"{source}: from terrain.start = {start:g} m the slice of {length / 1000:g} km leaves the "
            f"transect; choose from {np.ceil(first):.0f} to {np.floor(last - length):.0f} m"
        )
    shortest = terrain.shortest or SHORTEST_LENGTHS * dx
    if shortest > length:
        raise InputError(
            f"terrain.shortest = {shortest:g} m leaves no wave in the slice; lower it, or raise grid.nx"
        )
    means = _means(transect, start + dx * np.arange(nx + 1))
    rise = np.diff(np.interp([start, start + length], distance, height))[0]
    waves = np.fft.rfft(means - rise * ((np.arange(nx) + 0.5) / nx - 0.5))
    waves[int(length / shortest * (1 + 1e-9)) + 1 :] = 0
    smooth = np.fft.irfft(waves)
    relief = np.ptp(
        np.interp(np.r_[start, start + length, distance.clip(start, start + length)], distance, height)
    )
    if np.ptp(smooth) < 0.9 * relief:
        warn(
            f"{source}: the slice keeps {np.ptp(smooth):.0f} m of this stretch's {relief:.0f} m of relief. "
            f"The ground is averaged over each grid length, tilted by {-rise:+.0f} m so that its ends meet, "
            f"and cut back to waves of {shortest:g} m and longer; a lower grid.dx or terrain.shortest "
            "keeps more"
        )
    stretch = f"{start / 1000:.5g} to {(start + length) / 1000:.5g} km"
    return Heights(
        height=smooth.tolist(),
        source=f"{source}, {stretch}, tilted by {-rise:+.0f} m to be periodic",
    )


def _means(transect: Transect, edges: Array) -> Array:
    """The mean height between neighbouring edges, with straight lines between the transect's points."""
    points = np.union1d(transect.distance, edges)
    heights = np.interp(points, transect.distance, transect.height)
    area = np.r_[0, np.cumsum(np.diff(points) * (heights[1:] + heights[:-1]) / 2)]
    return np.diff(np.interp(edges, points, area)) / np.diff(edges)


def _around_steepest(transect: Transect, dx: float, length: float) -> float:
    first, last = transect.distance[[0, -1]]
    edges = np.linspace(first, last, min(round((last - first) / dx), 1_000_000) + 1)
    steepest = edges[1 + np.abs(np.diff(_means(transect, edges))).argmax()]
    return float(np.clip(round(steepest - length / 2), first, max(last - length, first)))
