"""The half levels that WRF would compute from a namelist."""

from typing import NamedTuple

import numpy as np

from si_model.core.case import limits
from si_model.core.column.constants import P00
from si_model.core.column.hydrostatic import standard_pressure
from si_model.files.formats.wrf_namelist import Placeholder, WrfSettings
from si_model.support.arrays import Array
from si_model.support.errors import InputError

BASE_PRESSURE = 1e5  # Pa
SCALE_HEIGHT = 287 * 290 / 9.81  # m, with WRF's own constants
OLDER_ETA = (1.0, 0.993, 0.983, 0.970, 0.954, 0.934, 0.909, 0.880)  # the lowest half levels before WRF 4


class WrfLevels(NamedTuple):
    """From the top down."""

    a: Array  # Pa
    b: Array
    doubt: str = ""  # why these may not be the run's own levels


def wrf_levels(settings: WrfSettings, domain: int) -> WrfLevels:
    eta = listed_eta(settings, domain)
    if settings.is_idealised:
        return _idealised(settings, domain, eta)
    top = _top(settings, eta is not None)
    doubt = ""
    if eta is None:
        eta, doubt = _automatic_eta(settings, _count(settings, domain) - 1, top)
    b = _hybrid_b(settings, eta)
    return WrfLevels(top * (1 - b) + (eta - b) * (BASE_PRESSURE - top), b, doubt)


def has_too_few_levels(settings: WrfSettings, domain: int) -> bool:
    """Whether WRF 4 would stop, because its rule cannot fill the column with so few layers."""
    if settings.is_idealised or settings.written("auto_levels_opt") == 1:
        return False
    if listed_eta(settings, domain) is not None:
        return False
    return _stretched_eta(settings, _count(settings, domain) - 1, _top(settings, False)) is None


def _top(settings: WrfSettings, may_be_zero: bool) -> float:
    top = settings.number("p_top_requested")
    if not 0 <= top < 0.9 * BASE_PRESSURE or (top == 0 and not may_be_zero):
        raise InputError(f"p_top_requested = {top:g} should be above 0 and below 90000 Pa; correct it")
    return top


def _count(settings: WrfSettings, domain: int) -> int:
    """The number of half levels. A nest that gives none has the first domain's."""
    own = domain if settings.written("e_vert", domain) is not None else 1
    return settings.whole("e_vert", own, 3, limits.LEVELS + 1)


def listed_eta(settings: WrfSettings, domain: int) -> Array | None:
    """η from `eta_levels`, ascending; None if it is unset."""
    entries = settings.namelist.entries("eta_levels")
    if not entries or entries[0] == -1:
        return None
    count = len(entries) if settings.written("e_vert") is None else _count(settings, domain)
    first = 0
    if settings.written("vert_refine_method", domain) == 2:  # the domains' lists follow one another
        first = sum(_count(settings, earlier) for earlier in range(1, domain))
    own = [value for value in entries[first : first + count] if value not in (None, -1)]
    if texts := [value for value in own if isinstance(value, str)]:
        raise Placeholder(f"eta_levels holds {texts[0][:40] or 'text in quotes'}, which is not a number")
    if len(own) < count:
        raise InputError(
            f"e_vert = {count}, but eta_levels has {len(own)} values for domain {domain}; correct one"
        )
    eta = np.array(own)
    if eta[0] > eta[-1]:
        eta = eta[::-1]
    if (crossed := np.flatnonzero(np.diff(eta) <= 0)).size:
        raise InputError(
            f"the levels in eta_levels cross or repeat at {eta[crossed[0]]:g}; put them in order"
        )
    if abs(eta[0]) > 1e-6 or abs(eta[-1] - 1) > 1e-6:
        raise InputError(
            f"the first e_vert = {count} values of eta_levels should run from 1 to 0, "
            f"not from {eta[-1]:g} to {eta[0]:g}; correct one"
        )
    return np.r_[0, eta[1:-1], 1]


def _automatic_eta(settings: WrfSettings, layers: int, top: float) -> tuple[Array, str]:
    """η, ascending, where the namelist lists none; and any doubt about it."""
    older = "the levels follow the rule of older releases, which is only approximated here"
    if settings.written("auto_levels_opt") == 1:
        return _older_eta(layers, top), f"with auto_levels_opt = 1, {older}"
    eta = _stretched_eta(settings, layers, top)
    if eta is None:
        return _older_eta(layers, top), f"WRF 4 would stop with only {layers} layers, so {older}"
    return eta, ""


def _older_eta(layers: int, top: float) -> Array:
    """Seven fixed layers, and above them layers of even depth in the standard atmosphere."""
    fixed = np.array(OLDER_ETA if layers > len(OLDER_ETA) else OLDER_ETA[:1])
    heights = np.linspace(0, 100_000, 2001)
    log_pressures = np.log(standard_pressure(heights))
    ends = np.log([top + fixed[-1] * (BASE_PRESSURE - top), top])
    low, high = np.interp(-ends, -log_pressures, heights)
    even = np.linspace(low, high, layers + 2 - fixed.size)[1:-1]
    pressures = np.exp(np.interp(even, heights, log_pressures))
    return np.r_[fixed, (pressures - top) / (BASE_PRESSURE - top), 0][::-1]


def _stretched_eta(settings: WrfSettings, layers: int, top: float) -> Array | None:
    """The rule of WRF 4, or None where WRF would stop.

    Layers deepen upward until they would pass an even part of what is left, and the rest are even.
    """
    lid = SCALE_HEIGHT * np.log(BASE_PRESSURE / top)
    depth, low, high, deepest = map(settings.positive, ("dzbot", "dzstretch_s", "dzstretch_u", "max_dz"))
    if depth >= lid:
        raise InputError(f"dzbot = {depth:g} m reaches past the top of the model; correct it")
    heights = [0.0, depth]
    while True:
        depth *= high + (low - high) * max(1 - 2 * depth / deepest, 0)
        left = layers + 1 - len(heights)
        even = (lid - heights[-1]) / left
        if depth > even or left == 1:
            break
        heights.append(heights[-1] + depth)
    if depth <= even or even > 1.5 * deepest:
        return None
    z = np.r_[heights, heights[-1] + even * np.arange(1, left + 1)]
    eta = (BASE_PRESSURE * np.exp(-z / SCALE_HEIGHT) - top) / (BASE_PRESSURE - top)
    return np.r_[0, eta[-2::-1]]


def _hybrid_b(settings: WrfSettings, eta: Array) -> Array:
    option = settings.whole("hybrid_opt", 1, 0, 3)
    if option < 2:
        return eta
    if option == 3:
        return eta * np.sin(np.pi / 2 * eta) ** 2
    c = settings.number("etac")
    if not 0 <= c < 1:
        raise InputError(f"etac = {c:g} should be from 0 to below 1; correct it")
    cubic = 2 * c**2 * (1 - c) - c * (4 - 3 * c - c**3) * eta + 2 * (1 - c**3) * eta**2 - (1 - c**2) * eta**3
    b = np.where(eta < c, 0, cubic / (1 - c) ** 4)
    return np.r_[0, b[1:-1], 1]


def _idealised(settings: WrfSettings, domain: int, eta: Array | None) -> WrfLevels:
    lid = settings.positive("ztop", domain if settings.written("ztop", domain) is not None else 1)
    pressure = standard_pressure(np.linspace(lid, 0, _count(settings, domain)))
    spacing = "eta_levels"
    if eta is None:
        eta = (pressure - pressure[0]) / (P00 - pressure[0])
        spacing = "layers of even depth"
    doubt = (
        "this is an idealised case, whose levels depend on a program that the namelist does not hold. "
        f"It is given {spacing} up to ztop = {lid:g} m in us1976, with B = η"
    )
    return WrfLevels(pressure[0] * (1 - eta), eta, doubt)
