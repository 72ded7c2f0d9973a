"""The rates of diffusion and of the sponge, for each unknown of a column."""

from typing import NamedTuple

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import P00
from si_model.core.column.layout import FIELDS, TEMPERATURE, VERTICAL
from si_model.support.arrays import Array
from si_model.support.errors import InputError

_FIELD_KEYS = ("divergence", "vertical", "temperature", "pressure")  # in the order of `layout`


class Damping(NamedTuple):
    """Rates in 1/s. A step of span s divides X⁺ by (1 + s K)(1 + s r)."""

    diffusion: Array  # K of the shortest wave, (L + 1, FIELDS)
    sponge: Array  # r, (L + 1, FIELDS)
    w_sponge: Array  # r of a sponge that acts on w in each sound step instead, (L,)


def aladin_profile(pressure: Array, start: float = 1.0) -> Array:
    """Stronger aloft, from the level `start` · p00. `pressure` is the levels' over a surface at p00."""
    return np.maximum(1, start * P00 / np.maximum(pressure, 100))


def damping_rates(case: Case, height: Array, standard_pressure: Array) -> Damping | None:
    """None if nothing damps. The arrays hold the full levels, the second over a surface at p00."""
    diffusion, sponge, size = case.diffusion, case.sponge, height.size
    rates = np.zeros((2, size + 1, FIELDS))
    if time := diffusion.seconds(case.scheme.dt):
        if isinstance(diffusion.profile, str):
            profile = aladin_profile(standard_pressure)
        else:
            profile = _by_level(
                "diffusion.profile", 1 if diffusion.profile is None else diffusion.profile, size
            )
        for field, key in enumerate(_FIELD_KEYS):
            factor = _by_level(f"diffusion.{key}", getattr(diffusion, key), size)
            rates[0, :-1, field] = factor * profile / time
    if sponge.rates is not None:
        rates[1, :-1] = _by_level("sponge.rates", sponge.rates, size)[:, None]
    elif sponge.bottom is not None and sponge.time:
        if sponge.bottom >= height[0]:
            raise InputError(
                f"sponge.bottom = {sponge.bottom:g} is not below the highest level, at "
                f"{height[0]:.0f} m; lower it"
            )
        depth = np.maximum(height - sponge.bottom, 0) / (height[0] - sponge.bottom)
        rates[1, :-1] = np.sin(np.pi / 2 * depth)[:, None] ** 2 / sponge.time
    if case.grid.coordinate == "gal_chen":  # w and T lie between two levels
        for field in (VERTICAL, TEMPERATURE):
            rates[:, 1:-1, field] = (rates[:, 1:-1, field] + rates[:, :-2, field]) / 2
    if not rates.any():
        return None
    if sponge.acts_on == "w":
        return Damping(rates[0], np.zeros_like(rates[1]), rates[1, :-1, VERTICAL])
    return Damping(rates[0], rates[1], np.zeros(size))


def _by_level(key: str, given: float | tuple[float, ...], size: int) -> Array:
    if isinstance(given, tuple) and len(given) != size:
        raise InputError(f"{key} has {len(given)} values for {size} levels; give one for each, from the top")
    return np.broadcast_to(np.asarray(given, float), size)
