"""The keys of a case from the settings of one WRF domain."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import numpy as np

from si_model.core.case import Case, limits
from si_model.core.column.states import build_column
from si_model.files.formats.wrf_namelist import Domain, WrfSettings
from si_model.support.errors import InputError

Finders = dict[str, Callable[[], Any]]  # how to find each key, so that one which the user gives is never read

# The keys that take a setting as it is. Each setting has one value for each domain.
PLAIN = {
    "scheme.off_centring": "epssm",
    "scheme.divergence_damping": "smdiv",
    "scheme.external_damping": "emdiv",
    "advection.order": "h_mom_adv_order",
    "advection.vertical_order": "v_mom_adv_order",
}
SLICE_POINTS = 5  # a domain that is narrower than this is a slice
_SECONDS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1}


def of_the_step(settings: WrfSettings, domain: Domain) -> Finders:
    return {
        "grid.dx": partial(settings.dx, domain),
        "grid.diagonal": partial(_is_square, settings, domain.number),
        "scheme.dt": partial(settings.dt, domain),
        "scheme.stages": partial(_stages, settings),
        "scheme.sound_steps": partial(_sound_steps, settings, domain.number),
        **{key: partial(settings.number, name, domain.number) for key, name in PLAIN.items()},
        "run.forecast_length": partial(forecast_length, settings),
    }


def of_the_damping(settings: WrfSettings, domain: int, case: Case) -> Finders:
    """`case` has the domain's step, levels and atmosphere."""
    return {
        "sponge.rates": partial(_sponge_rates, settings, domain, case),
        "diffusion.steps": partial(_diffusion_steps, settings, domain),
    }


def _is_square(settings: WrfSettings, domain: int) -> bool:
    widths = (settings.written(name, domain) for name in ("e_we", "e_sn"))
    return not any(isinstance(width, float) and width < SLICE_POINTS for width in widths)


def _stages(settings: WrfSettings) -> int:
    return settings.whole("rk_ord", 1, 2, 3)


def _sound_steps(settings: WrfSettings, domain: int) -> int | None:
    if settings.is_adaptive:  # WRF then ignores time_step_sound
        return None
    count = settings.number("time_step_sound", domain)
    if count % 2 or not 0 <= count <= limits.SOUND_STEPS:
        raise InputError(
            f"time_step_sound = {count:g} should be an even number up to {limits.SOUND_STEPS}, "
            "or 0 for WRF's own rule; correct it"
        )
    return int(count) or None


def _sponge_rates(settings: WrfSettings, domain: int, case: Case) -> list[float] | None:
    if settings.whole("damp_opt", 1, 0, 3) < 2:
        return None
    zdamp = settings.number("zdamp", domain)
    rate = settings.number("dampcoef", domain)
    if zdamp <= 0 or rate <= 0:
        return None
    under_the_top = np.r_[0, np.cumsum(build_column(case).depth)[:-1]]  # of the top of each layer
    rates = np.where(under_the_top < zdamp, rate * np.cos(np.pi / 2 * under_the_top / zdamp) ** 2, 0)
    return [float(f"{value:.7g}") for value in rates]


def _diffusion_steps(settings: WrfSettings, domain: int) -> float | None:
    if not settings.number("diff_6th_opt", domain):
        return None
    factor = settings.number("diff_6th_factor", domain)
    return 2 / factor if factor > 0 else None


def forecast_length(settings: WrfSettings) -> float | None:
    """In s, from `run_days` and the like, or else from the dates. None if the file does not tell."""
    parts = {size: settings.written(f"run_{unit}s") or 0.0 for unit, size in _SECONDS.items()}
    numbers = {size: value for size, value in parts.items() if isinstance(value, float)}
    if len(numbers) < len(parts):  # a placeholder
        return None
    seconds = sum(size * value for size, value in numbers.items())
    if not seconds:
        start, end = date_of(settings, "start"), date_of(settings, "end")
        seconds = (end - start).total_seconds() if start and end else 0
    return seconds if seconds > 0 else None


def date_of(settings: WrfSettings, which: str) -> datetime | None:
    """The first domain's start or end; None if the file does not tell."""
    year, month, day, *clock = (settings.written(f"{which}_{unit}") for unit in ("year", "month", *_SECONDS))
    try:
        hours, minutes, seconds = (float(part or 0) for part in clock)
        midnight = datetime(int(year or 0), int(month or 0), int(day or 0))
        return midnight + timedelta(hours=hours, minutes=minutes, seconds=seconds)
    except (ValueError, OverflowError):  # a part is missing, or is a placeholder
        return None
