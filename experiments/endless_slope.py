"""Burgot, Auger and Bénard: the steepest endless slope that each scheme bears, with d4."""

import itertools

import numpy as np
import xarray as xr
from common import as_sweep, main

import si_model

CASE = si_model.Case(
    grid={"levels": 2, "nx": 2},
    reference={"temperature": 350},
    equations={"vertical": "d4"},
    scheme={"dt": 3},
)
K, NUS, LIMIT = 0.031023, 2 * np.pi * np.exp(0.2 * np.arange(40)), 1.005
TEMPERATURES = [179.3, 206.2, 242.2, 278.1]
# The scheme, its solves and Ta*, with what the authors' program gives at those temperatures.
PUBLISHED = {
    ("two_level", 2, 350): [0.1, 0.3, 0.5, 0.6],
    ("two_level", 2, 100): [1.4, 1.5, 1.6, 1.6],
    ("two_level", 4, 100): [1.3, 1.4, 1.5, 1.6],
    ("two_level_extrapolating", 1, 100): [0.6, 0.6, 0.6, 0.6],
}


def growth(case: si_model.Case, k: float = K, nus: np.ndarray = NUS) -> float:
    """The largest Γ, each mode's divided by the growth that it has as it climbs into thinner air."""
    modes = si_model.mode(case, k=k, nu=nus)
    return float((modes.gamma / modes.gamma_physical).max())


def experiment(small: bool) -> xr.Dataset:
    slopes = np.arange(1, 9 if small else 19) / 10
    schemes, temperatures = list(PUBLISHED)[: 1 if small else None], TEMPERATURES[:: 3 if small else 1]
    keys = (
        "terrain.slope",
        "atmosphere.temperature",
        "scheme.name",
        "scheme.iterations",
        "reference.acoustic_temperature",
    )
    gammas = np.array(
        [
            growth(CASE.replace(dict(zip(keys, (slope, kelvin, *scheme), strict=True))))
            for slope, kelvin, scheme in itertools.product(slopes, temperatures, schemes)
        ]
    )
    names = [f"{name}, iterations = {solves}, Ta* = {acoustic} K" for name, solves, acoustic in schemes]
    result = as_sweep(
        si_model.mode(CASE.replace({"atmosphere.temperature": 250}), k=K, nu=1),
        {
            "slope": (slopes, "slope"),
            "air": ([f"{t} K" for t in temperatures], "T̄"),
            "scheme": (names, "scheme"),
        },
        {"gamma_analytic": gammas, "stable": gammas <= LIMIT},
    )
    result["steepest"] = result.stable.cumprod("slope").sum("slope") / 10
    result["published"] = (
        ("air", "scheme"),
        [[PUBLISHED[scheme][TEMPERATURES.index(t)] for scheme in schemes] for t in temperatures],
    )
    return result


if __name__ == "__main__":
    table = main(experiment, __file__, "One mode on an endless slope: d4, T* = 350 K, Δt = 3 s")
    for scheme in table.scheme.values:
        row = table.sel(scheme=scheme)
        print(f"{scheme:<50} steepest {row.steepest.values}  published {row.published.values}")
