"""Places and distances on a spherical Earth. Latitudes and longitudes are in degrees."""

import numpy as np

from si_model.support.arrays import Array

RADIUS = 6_371_000.0  # m, the mean


def vectors(latitude: Array, longitude: Array) -> Array:
    """Unit vectors, on a last axis of three."""
    north, east = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


def steps(latitude: Array, longitude: Array) -> Array:
    """The distance in m from each place to the next."""
    chords = np.linalg.norm(np.diff(vectors(latitude, longitude), axis=0), axis=-1)
    return 2 * RADIUS * np.arcsin(np.minimum(chords / 2, 1))


def great_circle(start: tuple[float, float], end: tuple[float, float], count: int) -> tuple[Array, Array]:
    """The latitudes and longitudes of `count` evenly spaced places, the two ends included."""
    ends = np.array([start, end]).T
    angle = steps(*ends)[0] / RADIUS
    fraction = np.linspace(0, 1, count)
    x, y, z = (np.sin(np.c_[1 - fraction, fraction] * angle) @ vectors(*ends)).T
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
