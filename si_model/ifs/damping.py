"""A run's horizontal diffusion and its sponge."""

import numpy as np

from si_model.core.case import Case, step_of
from si_model.core.column.constants import P00
from si_model.core.column.damping import aladin_profile
from si_model.core.column.layers import Layers
from si_model.core.column.levels import hybrid_levels, refuse_crossing
from si_model.files.formats import listing
from si_model.ifs.dynamics import Keys, coarsening
from si_model.ifs.settings import Settings
from si_model.support.arrays import Array
from si_model.support.errors import InputError

# Each field's key, its name in the settings, in its switch for SLHD, and in ECMWF's print.
FIELDS = [
    ("divergence", "DIV", "W", "DIVERGENCE"),
    ("temperature", "T", "T", "T"),
    ("vertical", "VD", "SVD", "DIVERGENCE"),  # ECMWF diffuses d as D
    ("pressure", "PD", "SPD", ""),  # and spares P
]
LEAST_KEPT = 1e-7  # stands for an RSPONGF that is printed as zero


def diffusion(settings: Settings, case: Case, length: float) -> Keys:
    """The keys of [diffusion]. `case` has the run's levels and equations, and `length` is Δ in m."""
    fields = FIELDS[: 4 if case.equations.system == "euler" else 2]
    a, b = hybrid_levels(case.grid)
    refuse_crossing(case.grid, a + b * P00, "the standard surface pressure")
    pressure = Layers.at(a, b, P00, case.grid.layers).sampled
    if settings.is_ecmwf:
        hours = listing.e_folding_hours(settings.text)
        rates = {key: _ecmwf_rates(hours.get(printed, {}), pressure.size) for key, _, _, printed in fields}
    else:
        rates = {key: _rates(settings, name, switch, pressure, length) for key, name, switch, _ in fields}
    acting = [rate for rate in rates.values() if rate.any()]
    if not acting:
        return {}

    # As one profile and a factor for each field, where that is what they are.
    usual = aladin_profile(pressure)
    time = usual[-1] / acting[0][-1] if _is_multiple(acting[0], usual) else 1 / acting[0][acting[0] > 0].min()
    keys: Keys = {"diffusion.time": _short(time), "diffusion.order": settings.get("REXPDH", 4)}
    profile = acting[0] * time
    if all(_is_multiple(rate, profile) for rate in acting):
        keys["diffusion.profile"] = "aladin" if _is_multiple(profile, usual) else _short(profile)
        return keys | {
            f"diffusion.{key}": _short(rate.max() * time / profile.max()) for key, rate in rates.items()
        }
    return keys | {
        f"diffusion.{key}": _short(rate * time) if rate.any() else 0.0 for key, rate in rates.items()
    }


def _is_multiple(values: Array, of: Array) -> bool:
    return bool(np.allclose(values * of.max(), of * values.max(), rtol=1e-6, atol=0))


def _short(values: Array | float) -> float | list[float]:
    shortened = [float(f"{value:.9g}") for value in np.ravel(values)]
    return shortened if np.ndim(values) else shortened[0]


def _by_level(name: str, values: list[float], size: int) -> Array:
    if len(values) != size:
        raise InputError(f"{name} is printed for {len(values)} of {size} levels; give the whole NODE file")
    return np.array(values)


def _ecmwf_rates(hours: dict[int, float], size: int) -> Array:
    """In 1/s, from ECMWF's printed e-folding times, which include its spectral viscosity."""
    times = (
        3600 * _by_level("E-FOLDING TIME", [hours[level] for level in sorted(hours)], size)
        if hours
        else np.zeros(size)
    )
    return np.divide(1, times, out=np.zeros(size), where=times > 0)


def _rates(settings: Settings, name: str, switch: str, pressure: Array, length: float) -> Array:
    """The shortest wave's rates in 1/s, at the pole of interest.

    A listing prints what the model made of a namelist's settings. On a stretched sphere the rate is RSTRET
    times the printed one. SLHD takes its part out of the profile, unless it is static.
    """
    get, size = settings.get, pressure.size
    strength, by_slhd = (
        get(f"RDAMP{name}", 0),
        settings.find(f"LSLHD_{switch}") and not settings.find("LSLHD_STATIC"),
    )
    if strength <= 0:
        return np.zeros(size)
    if settings.namelist:
        time = strength * length * coarsening(settings) ** 2.5 / max(get("RRDXTAU", 123), 1e-6)
        profile = aladin_profile(pressure, get("SLEVDH", 1)) - (get("SDRED", 1) if by_slhd else 0)
        return np.maximum(profile, 0) / time
    title, time = "PDILEV_SLD" if by_slhd else "PDILEV", get(f"HDIR{name}") / settings.stretching
    profile = _by_level(title, listing.numbers_under(settings.text, title), size)
    if reach := listing.numbers_under(settings.text, "KNSHD"):
        n, own = get("NSMAX"), np.maximum(_by_level("KNSHD", reach, size), 1)
        ratio = n / own if settings.is_limited_area else np.sqrt(abs(n * (n + 1)) / (own * (own + 1)))
        profile = profile * np.abs(ratio) ** min(get("REXPDH", 4), 64)
    return profile / time if time > 0 else np.zeros(size)


def sponge(settings: Settings, case: Case) -> Keys:
    if settings.namelist or not settings.find("LNSPONGE"):
        return {}
    kept = _by_level("RSPONGF", listing.sponge_factors(settings.text), hybrid_levels(case.grid)[0].size - 1)
    return {"sponge.rates": _short((1 / np.clip(kept, LEAST_KEPT, 1) - 1) / step_of(case).span)}
