"""The dataset of `mode`: the analytic roots at one k and ν, or at arrays of them."""

from typing import Any

import numpy as np
import xarray as xr

from si_model.analysis import analytic
from si_model.commands.dataset import ROUTES, described, stamp
from si_model.core.case import Case
from si_model.core.column.states import Column
from si_model.support.errors import InputError


def modes_dataset(case: Case, column: Column, k: Any, nu: Any) -> xr.Dataset:
    """`k` and `nu` are checked numbers or arrays. If `nu` is None, each k gets its fastest mode."""
    ks = _labelled(k, "k")
    if nu is None:
        held = analytic.vertical_wavenumbers(column)
        fastest = [analytic.fastest_mode(case, column, one, held)[1] for one in ks.values.flat]
        nus = ks.copy(data=np.reshape(fastest, ks.shape))
    elif ks.ndim > 1 or np.ndim(nu) > 1:
        ks, nus = _paired(k, nu)
    else:
        nus = _labelled(nu, "nu")
    coordinates = {
        "k": described(ks.dims, ks.values, "rad m-1", "horizontal wavenumber"),
        "nu": described(nus.dims, nus.values, "1", "vertical wavenumber, in radians per scale height"),
    }

    ks, nus = xr.broadcast(ks, nus)
    pairs = list(zip(ks.values.ravel().tolist(), nus.values.ravel().tolist(), strict=True))

    def at_each(function: Any) -> Any:
        values = np.array([function(case, column, *pair) for pair in pairs])
        return values.reshape(ks.shape + values.shape[1:])

    roots = at_each(analytic.roots)
    stable = analytic.stable_range(case, column) or (np.nan, np.nan)
    variables = {
        "gamma": described(ks.dims, np.abs(roots[..., 0]), "1", "growth per step of the mode"),
        "gamma_physical": described(ks.dims, at_each(analytic.own_growth), "1", ROUTES["physical"]),
        "roots": described(
            (*ks.dims, "root", "part"),
            np.stack([roots.real, roots.imag], axis=-1),
            "1",
            "real and imaginary parts of each root",
        ),
        "gamma_long_step": described(
            ks.dims, at_each(analytic.long_step_growth), "1", "growth per step in the limit of long steps"
        ),
        "stable_temperatures": described(
            "bound", list(stable), "K", "actual temperatures that are stable at long steps"
        ),
    }
    alone = {} if ks.ndim else {"k": ks.item(), "nu": nus.item()}
    return xr.Dataset(variables, coordinates, stamp("mode", case, **alone))


def _labelled(values: Any, name: str) -> xr.DataArray:
    return xr.DataArray(values, dims=[name] if np.ndim(values) == 1 else None)


def _paired(k: Any, nu: Any) -> tuple[xr.DataArray, xr.DataArray]:
    """Arrays of more than one dimension are broadcast as NumPy does it."""
    try:
        ks, nus = np.broadcast_arrays(k, nu)
    except ValueError:
        raise InputError(
            f"k and nu have the shapes {np.shape(k)} and {np.shape(nu)}; make them match"
        ) from None
    return xr.DataArray(ks), xr.DataArray(nus)
