"""Diffusing the ground only where it is too steep, in all the domains together."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from si_model.files.formats.wrf_namelist import Domain
from si_model.support.arrays import Array
from si_model.support.errors import InputError
from si_model.wrf.run.effective_slope import (
    PASSES,
    REACH,
    SHARP_PASSES,
    effective_slopes,
    place_of_the_largest,
)
from si_model.wrf.run.ground import Ground, Grounds, rows_from_the_edge

MOST_PASSES = 1000
# Where a nest and its parent disagree about the height, the blend between them is a slope that neither file
# has. So after this many passes, steep ground is also drawn towards that which WRF uses.
PLAIN_PASSES = 100


class Aim(NamedTuple):
    slope: float  # the effective slope to reach
    order: int  # of horizontal advection


def smoothed(
    grounds: Grounds, aims: Mapping[Domain, Aim], sea: Mapping[int, Array], watch: Callable[[float], None]
) -> Grounds:
    """The grounds with new `heights` in their files, so that the ground which WRF uses meets the aims.

    `sea` has the points that keep their height, by domain. `watch` is given the largest slope over its aim.
    """
    heights = dict(grounds.heights)
    places: dict[Domain, tuple[int, int]] = {}
    for count in range(MOST_PASSES + 1):
        as_written = {number: height.astype(np.float32).astype(float) for number, height in heights.items()}
        grounds = replace(grounds, heights=as_written)
        used = {domain: ground for domain in grounds.run.domains if (ground := grounds.of(domain))}
        weights = {domain.number: np.zeros(ground.height.shape) for domain, ground in used.items()}
        excess = {}
        for domain, aim in aims.items():
            slope, places[domain] = _steep_point(used[domain], aim, places.get(domain))
            if slope > aim.slope:
                excess[domain] = slope / aim.slope
                sharp = used[domain].slopes(aim.order, SHARP_PASSES)
                weights[domain.number] = np.clip(10 * (sharp / aim.slope - 0.98), 0, 1)
        if not excess:
            return grounds
        watch(max(excess.values()))
        _share(weights, grounds)
        for domain, ground in used.items():
            if (number := domain.number) in heights and weights[number].any():
                change = _change(heights[number], weights[number], ground)
                if count >= PLAIN_PASSES:
                    change += weights[number] * (ground.height - heights[number]) / 4
                heights[number] = heights[number] + change * ~sea[number]
    worst = max(excess, key=excess.__getitem__)
    slope, (j, i) = _steep_point(used[worst], aims[worst], None)
    edge = used[worst].unknown_rows + 1
    raise InputError(
        f"domain {worst.number} is still too steep after {MOST_PASSES} passes: its slope is {slope:.3g} at "
        f"i = {i + edge}, j = {j + edge}, and the target is {aims[worst].slope:.3g}; raise its epssm or "
        "--slope, give the geo_em file of every domain, or use a coarser grid"
    )


def _steep_point(ground: Ground, aim: Aim, last: tuple[int, int] | None) -> tuple[float, tuple[int, int]]:
    """The largest slope and its place. The `last` such place costs far less, if it is still too steep."""
    height = ground.height[ground.known]
    grid = ground.grid(aim.order)
    if last:
        window = tuple(
            slice(0, None) if wraps else slice(max(at - PASSES - REACH, 0), at + PASSES + REACH + 1)
            for at, wraps in zip(last, grid.periodic, strict=True)
        )
        near = effective_slopes(height[window], grid._replace(dx=grid.dx[window], dy=grid.dy[window]))
        if (slope := near[last[0] - window[0].start, last[1] - window[1].start]) > aim.slope:
            return slope, last
    slopes = effective_slopes(height, grid)
    return slopes.max(), place_of_the_largest(slopes)


def _share(weights: dict[int, Array], grounds: Grounds) -> None:
    """Raise each domain's weights to another's, where that one's ground comes from it."""
    run = grounds.run
    own = {number: weight.copy() for number, weight in weights.items()}
    nests = [nest for nest in sorted(run.domains[1:], key=lambda nest: nest.grid_ratio) if nest.number in own]
    places = {nest: place for nest in nests if (place := grounds.place_of(nest))}
    edge = run.settings.optional("spec_bdy_width") + run.settings.optional("blend_width")
    for nest, place in reversed(places.items()):
        is_parents = rows_from_the_edge(place.shape) <= (edge if run.reads_its_file(nest) else np.inf)
        under = weights[nest.parent][place.cells]
        np.maximum(under, place.by_cell(weights[nest.number] * is_parents).max(axis=(1, 3)), out=under)
    for nest, place in places.items() if run.settings.optional("feedback") else ():
        inner = place.by_cell(own[nest.number])
        np.maximum(inner, own[nest.parent][place.cells][:, None, :, None], out=inner)
        np.maximum(weights[nest.number], own[nest.number], out=weights[nest.number])


def _change(height: Array, weight: Array, ground: Ground) -> Array:
    """One pass. What a point loses, its neighbour gains."""
    change = np.zeros(height.shape)
    for axis, wraps in enumerate(ground.periodic):
        gain = (weight + np.roll(weight, -1, axis)) * (np.roll(height, -1, axis) - height) / 16
        if not wraps:
            np.moveaxis(gain, axis, 0)[-1] = 0
        change += gain - np.roll(gain, 1, axis)
    return change
