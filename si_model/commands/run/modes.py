"""The dataset of `mode`: the analytic roots at one k and ν, or at arrays of them."""

from typing import Any

import numpy as np
import xarray as xr

from si_model.analysis import analytic
from si_model.analysis.root_names import named_roots
from si_model.analysis.verdict.wording import what_was_tested
from si_model.commands.dataset import ROUTES, described, in_parts, stamp
from si_model.core.case import Case, limits
from si_model.core.column.states import Column
from si_model.support.arrays import Array
from si_model.support.errors import InputError


def modes_dataset(case: Case, column: Column, k: Array, nu: Array | None) -> xr.Dataset:
    """`k` and `nu` are checked arrays of any shape. If `nu` is None, each k gets its fastest mode."""
    ks = _labelled(k, "k")
    if nu is None:
        nus = ks.copy(data=analytic.fastest_modes(case, column, k.ravel())[1].reshape(k.shape))
    elif k.ndim > 1 or nu.ndim > 1:  # which are broadcast as NumPy does it
        try:
            ks, nus = map(xr.DataArray, np.broadcast_arrays(k, nu))
        except ValueError:
            raise InputError(f"k and nu have the shapes {k.shape} and {nu.shape}; make them match") from None
    elif k.size * nu.size > limits.SWEEP_POINTS:
        raise InputError(f"{k.size * nu.size} modes are past the limit of {limits.SWEEP_POINTS}; give fewer")
    else:
        nus = _labelled(nu, "nu")
    coordinates = {
        "k": described(ks.dims, ks.values, "rad m-1", "horizontal wavenumber"),
        "nu": described(nus.dims, nus.values, "1", "vertical wavenumber, in radians per scale height"),
    }
    ks, nus = xr.broadcast(ks, nus)
    modes = case, column, ks.values.ravel(), nus.values.ravel()

    def mapped(values: Array, long_name: str) -> xr.Variable:
        return described(ks.dims, values.reshape(ks.shape), "1", long_name)

    roots = analytic.roots(*modes)
    variables = {
        "gamma": mapped(np.abs(roots[:, 0]), "growth per step of the mode"),
        "gamma_physical": mapped(analytic.own_growth(*modes), ROUTES["physical"]),
        "gamma_long_step": mapped(analytic.long_step_growth(*modes), "growth per step at very long steps"),
        "roots": in_parts((*ks.dims, "root"), roots.reshape(*ks.shape, -1), "1", "each root"),
    }
    if not ks.ndim and not case.wind.blows and not case.terrain.slope:
        variables |= _waves(*named_roots(*modes, roots[0]))
    alone = {} if ks.ndim else {"k": ks.item(), "nu": nus.item()}
    return xr.Dataset(variables, coordinates, stamp("mode", case, tested=what_was_tested(case), **alone))


def _labelled(values: Array, name: str) -> xr.DataArray:
    return xr.DataArray(values, dims=[name] if values.ndim == 1 else None)


def _waves(waves: dict[str, Any], names: list[str]) -> dict[str, xr.Variable]:
    frequencies, gammas, ratios = np.transpose(list(waves.values()))
    return {
        "root_name": described("root", names, "", "gravity, sound or computational"),
        "wave": described("wave", list(waves), "", "physical wave"),
        "exact_frequency": described("wave", frequencies, "rad s-1", "frequency with no time scheme"),
        "wave_gamma": described("wave", gammas, "1", "growth per step of the wave"),
        "frequency_ratio": described("wave", ratios, "1", "the scheme's frequency over the exact one"),
    }
