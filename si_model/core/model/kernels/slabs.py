"""Operations on whole slabs that do not depend on the equations."""

from typing import NamedTuple

from si_model.core.column.layout import DIVERGENCE, FIELDS, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.model.kernels.lanes import Lanes, Slab, broadcast, inlined, slab
from si_model.support.arrays import Array


class Target(NamedTuple):
    """What becomes of a solve's Y. Doing this value by value spares another pass through the cache."""

    start: Slab
    result: Slab  # gets keep · start + gain · Y, and may be any slab that the solve reads
    keep: float
    gain: float
    damped: bool  # whether `kept` and `williams` act
    kept: Slab  # the fraction of that result that the damping leaves
    filtered: Slab  # X⁰, to be filtered with that result as X⁺, and with what it replaces as X⁻
    asselin: float
    williams: float


@inlined
def finish(target: Target, l: int, field: int, y: Lanes) -> None:
    a = target.asselin
    new = target.keep * target.start[l, field] + target.gain * y
    if target.damped:
        new *= target.kept[l, field]
    if a:
        now, old = target.filtered[l, field], target.result[l, field]
        if target.damped:
            change = a * (new + old - 2.0 * now)
            target.filtered[l, field] = now + target.williams * change
            new -= (1 - target.williams) * change
        else:
            target.filtered[l, field] = (1 - 2 * a) * now + a * (new + old)
    target.result[l, field] = new


@inlined
def damping_factors(rates: Array, fraction: Lanes, kept: Slab) -> None:
    """`rates` (2, L + 1, FIELDS) holds s K of the shortest wave and s r.

    `fraction` is each lane's part of that K.
    """
    for field in range(FIELDS):
        for l in range(rates.shape[1]):
            kept[l, field] = 1.0 / ((1.0 + rates[0, l, field] * fraction) * (1.0 + rates[1, l, field]))


@inlined
def scale(rows: int, result: Slab, factor: Lanes, x: Slab) -> None:
    for field in range(FIELDS):
        for l in range(rows):
            result[l, field] = factor * x[l, field]


@inlined
def multiply(rows: int, result: Slab, factors: Slab, x: Slab) -> None:
    for n in range(FIELDS * rows):
        result[n, 0] = factors[n, 0] * x[n, 0]


@inlined
def add_up(rows: int, result: Slab, slabs: Array, terms: Array, first: int, last: int) -> None:
    """A weighted sum of slabs, in one pass."""
    for n in range(0, FIELDS * rows, 4):
        a = b = c = d = broadcast(0.0)
        for term in range(first, last):
            x, weight = slab(slabs, terms[term].slab), terms[term].weight
            a, b, c, d = (
                a + weight * x[n, 0],
                b + weight * x[n + 1, 0],
                c + weight * x[n + 2, 0],
                d + weight * x[n + 3, 0],
            )
        result[n, 0], result[n + 1, 0], result[n + 2, 0], result[n + 3, 0] = a, b, c, d


@inlined
def change_variables(levels: Array, x: Slab, result: Slab) -> None:
    """Apply K or K⁻¹, whose records are a `Change`. `result` may be the slab of x."""
    ground = len(levels)
    q = x[ground, PRESSURE]
    p_above = broadcast(0.0)
    for l in range(ground):
        c = levels[l]
        t = x[l, TEMPERATURE]
        p = x[l, PRESSURE]
        result[l, DIVERGENCE] = x[l, DIVERGENCE]
        result[l, VERTICAL] = c.vertical * x[l, VERTICAL]
        result[l, TEMPERATURE] = c.t_from_t * t + c.t_from_p * p + c.t_from_p_above * p_above + c.t_from_q * q
        result[l, PRESSURE] = c.p_from_t * t + c.p_from_p * p + c.p_from_q * q
        p_above = p
    result[ground, PRESSURE] = levels[0].surface * q


@inlined
def energy(weights: Array, k2: Lanes, x: Slab) -> Lanes:
    """The square of the norm; see `tables.norm_weights`."""
    w = horizontal = vertical = thermal = elastic = broadcast(0.0)
    for l in range(len(weights) - 1, -1, -1):
        c = weights[l]
        w = c.w_from_below * w + c.w_from_own * x[l, VERTICAL]
        horizontal += c.mass * x[l, DIVERGENCE] * x[l, DIVERGENCE]
        vertical += c.mass * w * w
        thermal += c.thermal * x[l, TEMPERATURE] * x[l, TEMPERATURE]
        elastic += c.elastic * x[l, PRESSURE] * x[l, PRESSURE]
    return horizontal / k2 + vertical + thermal + elastic
