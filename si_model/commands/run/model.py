"""The compiled slice as an object that users hold."""

import math
from numbers import Integral

import numpy as np
import xarray as xr

from si_model.commands import dataset
from si_model.commands.run.initial_state import start
from si_model.commands.run.matrices import TIME_LEVELS, prognostic_variables
from si_model.core.case import Case
from si_model.core.column.layout import DIVERGENCE, FIELDS
from si_model.core.model import fields
from si_model.core.model.terrain_slice import slice_for
from si_model.files.preparing import CaseLike, prepare
from si_model.support.arrays import Array
from si_model.support.errors import InputError, warn
from si_model.support.threads import Work

LARGEST_EXPONENT = 600  # of two, up to which the state is given in its true size


class Model:
    """The compiled slice of a case, in the state in which `run` starts. It may be stepped past `run.steps`.

    Args:
        case: a `Case`, or the path of a case file or of a netCDF result. The default is the paper's case.

    Example:
        >>> model = Model(Case(grid={"levels": 10, "nx": 8}))
        >>> model.step(100)
        >>> model.fields.w.shape
        (10, 8)
    """

    def __init__(self, case: CaseLike | None = None) -> None:
        case, self._column = prepare(case)
        self._slice = slice_for(case, self._column)
        self._variables = prognostic_variables(case, self._column)
        start(self._slice, Work())

    @property
    def case(self) -> Case:
        """The case, with its files read in."""
        return self._slice.case

    @property
    def steps_done(self) -> int:
        """The number of time steps taken so far."""
        return self._slice.steps_done

    def step(self, count: int = 1) -> None:
        """Advance the model.

        Args:
            count: the number of time steps to take, from 0.
        """
        if not isinstance(count, Integral) or isinstance(count, bool) or count < 0:
            raise InputError(f"count = {count!r} should be a whole number of steps, from 0")
        last = self.steps_done + int(count)
        while self.steps_done < last:  # in stretches, so that Ctrl-C is heard
            self._slice.advance(min(self._slice.stretch, last - self.steps_done))

    @property
    def fields(self) -> xr.Dataset:
        """The perturbations u and w (m/s), temperature (K) and pressure (Pa), on (level, x).

        They are the true fields while their size is between 1e-150 and 1e150. Past that they stay at the
        bound, and the true fields are these times exp(`log_scale`), which is a coordinate of the dataset.
        """
        log_scale, values = fields.snapshot(self._slice)
        variables = dataset.field_variables(self.case, ("level", "x"), values)
        states = dataset.column_variables(self.case, self._column)
        coordinates = {name: variables.pop(name) for name in ("x", "x_u") if name in variables} | {
            **{name: states[name] for name in ("level", *dataset.HEIGHTS)},
            "elapsed": self.steps_done * self.case.scheme.dt,
            "log_scale": log_scale,
        }
        return xr.Dataset(variables, coordinates)

    @property
    def state(self) -> xr.Dataset:
        """A copy of the prognostic variables, as each wave's complex amplitude at each time level.

        A field is the real part of Σ amplitude · exp(ikx), times exp(`log_scale`), which is zero within the
        range of a double. The setter also takes real fields on `x` in the place of `wavenumber`.
        """
        exponents = self._slice.exponents[: self._wavenumbers.size]
        taken_out = exponents - np.clip(exponents, -LARGEST_EXPONENT, LARGEST_EXPONENT)
        waves = np.stack(self._waves, axis=-1)[: len(self._time_levels)] * np.exp2(exponents - taken_out)
        variables = {}
        for name, (field, rows, dimension, units) in self._variables.items():
            values = waves[:, rows, field] / self._held_per_amplitude(field)
            dims = ["time_level", dimension, "wavenumber"] if dimension else ["time_level", "wavenumber"]
            variables[name] = xr.Variable(dims, values if dimension else values[:, 0], {"units": units})
        coordinates = {"time_level": self._time_levels, "wavenumber": self._wavenumbers}
        return xr.Dataset(variables, coordinates | {"log_scale": ("wavenumber", taken_out * math.log(2))})

    @state.setter
    def state(self, given: xr.Dataset) -> None:
        if not isinstance(given, xr.Dataset) or set(given.data_vars) != set(self._variables):
            raise InputError(
                f"a state should be a Dataset of {', '.join(self._variables)}; start from model.state"
            )
        own = self.state
        waves = np.zeros(
            (len(self._time_levels), self._column.size + 1, FIELDS, self._wavenumbers.size), complex
        )
        for name, (field, rows, _, _) in self._variables.items():
            values = self._amplitudes(given[name], own[name]).reshape(len(self._time_levels), len(rows), -1)
            waves[:, rows, field] = values * self._held_per_amplitude(field)
        powers = np.broadcast_to(given.get("log_scale", 0), self._wavenumbers.size) / math.log(2)
        if not np.isfinite(powers).all():
            raise InputError("log_scale holds NaN or an infinite value; give finite numbers")
        sizes = np.abs(waves).max(axis=(0, 1, 2))
        # Stored near 1, so that no square overflows. Coupled waves have one scale.
        exponents = np.rint(powers) + np.frexp(sizes)[1]
        if self._slice.first:
            exponents[:] = exponents[sizes > 0].max() if sizes.any() else 0
        for wave, values in zip(
            self._waves, np.moveaxis(waves * np.exp2((powers - exponents).round(9)), -1, 0), strict=True
        ):
            wave[:] = values
        self._slice.exponents[:] = np.resize(exponents, self._slice.exponents.size)

    def _amplitudes(self, given: xr.DataArray, like: xr.DataArray) -> Array:
        """One variable, in the layout of `like`. A dimension that it lacks is taken as uniform."""
        if given.dtype.kind not in "fciu":
            raise InputError(f"{like.name} should hold numbers, not values of type {given.dtype}")
        if not np.isfinite(given.values).all():
            raise InputError(f"{like.name} holds NaN or an infinite value; give finite numbers")
        if "x" in given.dims and given.sizes["x"] == self.case.grid.nx and np.isrealobj(given):
            waves = np.fft.rfft(given.transpose(..., "x").values, norm="forward")
            waves[..., 1:-1] *= 2
            if not self._slice.first and np.abs(waves[..., 0]).max() > 1e-9 * np.abs(waves).max():
                warn(f"{given.name} has a horizontal mean, which a flat slice does not hold; it is left out")
            given = xr.DataArray(
                waves[..., 1 - self._slice.first :], dims=[*given.transpose(..., "x").dims[:-1], "wavenumber"]
            )
        fits = all(like.sizes.get(dim) == size for dim, size in given.sizes.items())
        if not fits:
            raise InputError(f"{like.name} should be on {dict(like.sizes)}, not on {dict(given.sizes)}")
        return given.variable.set_dims(dict(like.sizes)).values

    def _held_per_amplitude(self, field: int) -> Array:
        """Over terrain the slice holds twice the mean, and ik u, or i u for the mean, in the place of u."""
        factors = np.where(self._wavenumbers == 0, 2.0, 1.0)
        if field == DIVERGENCE and self._slice.first:
            return 1j * np.r_[1, self._slice.wavenumbers] * factors
        return factors

    @property
    def _wavenumbers(self) -> Array:
        return np.r_[[0.0] * self._slice.first, self._slice.wavenumbers]

    @property
    def _waves(self) -> list[Array]:
        return [self._slice.wave(index) for index in range(-self._slice.first, self._slice.wavenumbers.size)]

    @property
    def _time_levels(self) -> list[str]:
        return TIME_LEVELS[: self._slice.step.time_levels]
