"""Operations on whole slabs that do not depend on the equations."""

from typing import NamedTuple

from si_model.arrays import Array
from si_model.column.layout import DIVERGENCE, FIELDS, PRESSURE, TEMPERATURE, VERTICAL
from si_model.model.kernels.lanes import Lanes, Slab, piece, spread


class Target(NamedTuple):
    """What becomes of a solve's Y. Doing this value by value spares another pass through the cache."""

    result: Slab  # gets Xs + gain · (Y − Xs), and may be the slab of Xs or of Xm
    gain: float
    filtered: Slab  # X⁰, to be filtered with that result as X⁺ and with Xs as X⁻
    asselin: float


@piece
def unfiltered(target: Target) -> Target:
    return Target(target.result, target.gain, target.filtered, 0.0)


@piece
def finish(target: Target, start: Slab, l: int, field: int, y: Lanes) -> None:
    old, a = start[l, field], target.asselin
    new = old + target.gain * (y - old)
    target.result[l, field] = new
    if a:
        target.filtered[l, field] = (1 - 2 * a) * target.filtered[l, field] + a * (new + old)


@piece
def scale(rows: int, result: Slab, factor: Lanes, x: Slab) -> None:
    for field in range(FIELDS):
        for l in range(rows):
            result[l, field] = factor * x[l, field]


@piece
def combine(rows: int, weights: tuple[float, float], now: Slab, previous: Slab, spare: Slab) -> Slab:
    """A weighted sum of the two time levels: one of them as it stands if that will do, else `spare`."""
    a, b = weights
    if a == 1 and b == 0:
        return now
    if a == 0 and b == 1:
        return previous
    for field in range(FIELDS):
        for l in range(rows):
            spare[l, field] = a * now[l, field] + b * previous[l, field]
    return spare


@piece
def energy(weights: Array, k2: Lanes, x: Slab) -> Lanes:
    """The square of the norm; see `tables.norm_weights`."""
    w = horizontal = vertical = thermal = elastic = spread(0.0)
    for l in range(len(weights) - 1, -1, -1):
        c = weights[l]
        w = c.w_from_below * w + c.w_from_own * x[l, VERTICAL]
        horizontal += c.mass * x[l, DIVERGENCE] * x[l, DIVERGENCE]
        vertical += c.mass * w * w
        thermal += c.thermal * x[l, TEMPERATURE] * x[l, TEMPERATURE]
        elastic += c.elastic * x[l, PRESSURE] * x[l, PRESSURE]
    return horizontal / k2 + vertical + thermal + elastic
