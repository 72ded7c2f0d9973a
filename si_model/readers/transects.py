"""Files of distance and height along a line of real ground."""

from typing import NamedTuple

from si_model.arrays import Array


class Transect(NamedTuple):
    distance: Array  # m, ascending
    height: Array  # m
    source: str
