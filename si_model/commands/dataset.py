"""The CF datasets of runs and analyses. docs/results.md describes them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from si_model.analysis.verdict.value import Finding, Verdict
from si_model.analysis.verdict.wording import words
from si_model.core.case import Case
from si_model.core.column.differences import u_offset
from si_model.core.column.states import Column, HeightColumn
from si_model.files.casefile import to_toml
from si_model.support.arrays import Array
from si_model.support.errors import caveats
from si_model.support.words import one_line, utf8
from si_model.version import FORMAT_VERSION, __version__

LAST_DATE = 8e9  # s after 2000; NumPy's dates in nanoseconds end in 2262

# The slice's fields: units, long name, CF standard name.
FIELDS = {
    "u": ("m s-1", "horizontal wind perturbation", "x_wind"),
    "w": ("m s-1", "vertical wind perturbation", "upward_air_velocity"),
    "temperature": ("K", "temperature perturbation", "air_temperature_anomaly"),
    "pressure": ("Pa", "pressure perturbation", "air_pressure_anomaly"),
}
HEIGHTS = ["height", "actual_pressure"]  # coordinates of the fields, so that they can be drawn against them
ROUTES = {
    "measured": "growth per step measured in the model",
    "matrix": "growth per step from the amplification matrix",
    "analytic": "growth per step of the analytic modes",
    "physical": "growth per step of the atmosphere itself",
}


def described(
    dims: Any, values: Any, units: str, long_name: str, standard_name: str = "", **more: Any
) -> xr.Variable:
    attributes = {"units": units, "long_name": long_name, "standard_name": standard_name}
    return xr.Variable(dims, values, {key: text for key, text in attributes.items() if text} | more)


def in_parts(dims: tuple[Any, ...], values: Array, units: str, what: str) -> xr.Variable:
    """Complex values, on one more dimension, since netCDF has no such type."""
    parts = np.stack([values.real, values.imag], axis=-1)
    return described((*dims, "part"), parts, units, f"real and imaginary parts of {what}")


def stamp(kind: str, case: Case, **more: Any) -> dict[str, Any]:
    """The global attributes of every file. `kind` tells `plot` what it holds."""
    return {
        "Conventions": "CF-1.8",
        "title": f"si-model {kind}",
        "source": f"si-model {__version__}",
        "history": f"written by si-model {__version__}",
        "si_model_format": np.int32(FORMAT_VERSION),
        "si_model_kind": kind,
        **{name: utf8(value) if isinstance(value, str) else value for name, value in more.items()},
        "caveats": "\n".join(map(one_line, caveats())),
        "case": to_toml(case, whole=True),
    }


def growth_dataset(kind: str, column: Column, verdict: Verdict) -> xr.Dataset:
    """The column, Γ by each route, and the verdict."""
    case = verdict.case
    mode = verdict.mode
    spectra = {"measured": verdict.run.gammas if verdict.run else np.nan, **verdict.spectra}
    variables = column_variables(case, column)
    variables["wavenumber"] = wavenumbers(case)
    for route, long_name in ROUTES.items():
        gammas = np.full(case.grid.nx // 2, spectra.get(route, np.nan))
        variables[f"gamma_{route}"] = described("wavenumber", gammas, "1", long_name)
    nus = np.full(case.grid.nx // 2, spectra.get("nu", np.nan))
    variables["nu_analytic"] = described(
        "wavenumber",
        nus,
        "1",
        "vertical wavenumber of the fastest analytic mode, in radians per scale height",
    )
    shape = (column.size, case.grid.nx if column.terrain else 1)
    energy = mode.energy.reshape(shape) if mode else np.full(shape, np.nan)
    grows = (verdict.grows or verdict.ground) and verdict.gamma > 1
    e_folding = case.scheme.dt / np.log(verdict.gamma) if grows else np.nan
    variables |= {
        "stable": described((), verdict.stable, "", "no growth beyond the physical"),
        "decided": described((), verdict.finding != Finding.UNDECIDED, "", "whether there is a verdict"),
        "e_folding_time": described((), e_folding, "s", "e-folding time of the fastest wave"),
        "mode_height": described(
            (), mode.heights[1] if mode else np.nan, "m", "median height of the fastest mode's energy"
        ),
        "mode_energy": described("level", energy.sum(axis=1), "1", "fraction of the fastest mode's energy"),
    }
    frequency = verdict.shape.frequency if verdict.shape else np.nan
    variables["mode_frequency"] = described((), frequency, "rad s-1", "frequency of the fastest mode")
    if verdict.shape:
        for (name, (units, _, _)), values in zip(FIELDS.items(), verdict.shape.fields, strict=True):
            profile = in_parts(("level",), values, units, f"the fastest mode's {name}")
            variables[f"mode_{name}"] = profile.T  # CF wants the level last
    if column.terrain:
        long_name = "fraction of the fastest mode's energy"
        variables["mode_energy_map"] = described(("level", "x"), energy, "1", long_name)
    if order := case.scheme.order:
        variables["order"] = described((), np.int32(order), "1", "the formula's order of accuracy")
    return xr.Dataset(variables, attrs=stamp(kind, case, **verdict_attributes(verdict)))


def verdict_attributes(verdict: Verdict, text: str = "") -> dict[str, Any]:
    """`text` takes the place of the verdict's usual words."""
    return {
        "verdict": text or words(verdict),
        "finding": verdict.finding.name.lower(),
        "verdict_air": "adjusted" if verdict.evidence and verdict.leading.adjustment else "given",
        "tolerance": verdict.tolerance,
    }


def field_variables(
    case: Case, dims: tuple[str, ...], values: Iterable[Array], **more: str
) -> dict[str, Any]:
    """u, w, temperature and pressure, with their x. `values` come in the order of `FIELDS`."""
    variables = {"x": x_coordinate(case)}
    for (name, description), field in zip(FIELDS.items(), values, strict=True):
        variables[name] = described(dims, field, *description, **more)
    if case.wind.blows:  # the whole wind is this plus the steady one
        del variables["u"].attrs["standard_name"]
    if offset := u_offset(case):
        place = f"u lies {offset:g} m, half a grid length, beyond x; x_u holds its positions"
        variables["u"].attrs["staggering"] = place
        variables["x_u"] = described(
            "x", variables["x"].values + offset, "m", "distance of u along the slice"
        )
    return variables


def column_variables(case: Case, column: Column) -> dict[str, xr.Variable]:
    """The levels, the two states, the wind and the ground."""
    variables = _levels(case, column) | _states(column)
    if column.wind is not None:
        variables["wind"] = described("level", column.wind, "m s-1", "steady wind along the slice")
    if terrain := column.terrain:  # the formula for pressure takes that at the ground
        level = variables["level"].attrs
        level["formula_terms"] = level["formula_terms"].replace("surface_pressure", "ground_pressure")
        at_the_ground = terrain.layers.half[-1, ::2]
        variables["ground_pressure"] = described(
            "x", at_the_ground, "Pa", "pressure at the ground", "surface_air_pressure"
        )
        variables |= ground_variables(
            case, column, terrain.height[::2], (terrain.height + terrain.above)[:, ::2]
        )
    return variables


def history(log_amplitude: Array, stride: int) -> dict[str, xr.Variable]:
    steps = stride * np.arange(len(log_amplitude), dtype=np.int32)
    return {
        "step": described("step", steps, "1", "number of the time step"),
        "log_amplitude": described(("step", "wavenumber"), log_amplitude, "1", "ln of the amplitude in m/s"),
    }


def snapshots(case: Case, steps: Array, log_scale: Array, fields: Array) -> dict[str, xr.Variable]:
    """The slices `fields`, (time, FIELDS, level, x), taken after these numbers of steps."""
    elapsed = case.scheme.dt * steps
    # CF has no time without a date, so the run starts on a nominal one, unless it outlasts the calendars.
    time = described(
        "time", elapsed, "seconds since 2000-01-01", "time", "time", axis="T", calendar="standard"
    )
    variables = {
        "time": time
        if case.scheme.dt * case.run.steps < LAST_DATE
        else described("time", elapsed, "s", "time"),
        "elapsed": described("time", elapsed, "s", "time since the start"),
        "log_scale": described("time", log_scale, "1", "ln of the factor taken out of the fields"),
    }
    note = "the true value is this times exp(log_scale), which is 1 for sizes from 1e-150 to 1e150"
    return variables | field_variables(case, ("time", "level", "x"), np.moveaxis(fields, 1, 0), comment=note)


def x_coordinate(case: Case) -> xr.Variable:
    x = case.grid.dx * np.arange(case.grid.nx)
    return described("x", x, "m", "distance along the slice", "projection_x_coordinate", axis="X")


def wavenumbers(case: Case) -> xr.Variable:
    return described("wavenumber", case.grid.wavenumbers, "rad m-1", "horizontal wavenumber")


def ground_variables(case: Case, column: Column, ground: Array, height: Array) -> dict[str, xr.Variable]:
    """The heights in m of the ground, (nx,), and of each point, (L, nx)."""
    return {
        "x": x_coordinate(case),
        "terrain_height": described("x", ground, "m", "height of the ground", "surface_altitude"),
        "height": described(("level", "x"), height, "m", "height of each point", "altitude", positive="up"),
        "column_height": described("level", column.height, "m", "height above the lowest ground"),
    }


def _states(column: Column) -> dict[str, xr.Variable]:
    return {
        "height": described("level", column.height, "m", "height in the actual state"),
        "actual_temperature": described(
            "level", column.temperature, "K", "actual temperature", "air_temperature"
        ),
        "actual_pressure": described("level", column.pressure, "Pa", "actual pressure", "air_pressure"),
        "surface_pressure": described(
            (), column.surface_pressure, "Pa", "actual surface pressure", "surface_air_pressure"
        ),
        "reference_temperature": described(
            "level", column.reference_temperature, "K", "reference temperature"
        ),
        "reference_pressure": described("level", column.reference_pressure, "Pa", "reference pressure"),
        "reference_surface_pressure": described(
            (), column.reference_surface_pressure, "Pa", "reference surface pressure"
        ),
    }


def _levels(case: Case, column: Column) -> dict[str, xr.Variable]:
    """The vertical coordinate with its formula terms, and the half levels in a form that the readers take."""

    def level(values: Array, units: str, name: str, positive: str, terms: str) -> xr.Variable:
        standard = f"atmosphere_{name.replace(' ', '_')}_coordinate"
        computed = "altitude" if positive == "up" else "air_pressure"
        return described(
            "level", values, units, f"{name} at full levels", standard,
            axis="Z", positive=positive, formula_terms=terms, computed_standard_name=computed,
        )  # fmt: skip

    if isinstance(column, HeightColumn):
        decay = 1 - column.height / column.interfaces[0]
        return {
            "level": level(column.height, "m", "hybrid height", "up", "a: level b: decay orog: orography"),
            "decay": described("level", decay, "1", "fraction of the orography that a level follows"),
            "orography": described((), 0.0, "m", "height of the ground", "surface_altitude"),
            "interface_height": described("half_level", column.interfaces, "m", "height of the interfaces"),
        }
    sigma = column.pressure / column.surface_pressure
    half = {
        "hyai": described("half_level", column.a, "Pa", "hybrid A at half levels"),
        "hybi": described("half_level", column.actual.b_half, "1", "hybrid B at half levels"),
    }
    if case.grid.coordinate == "sigma":
        return half | {
            "level": level(
                sigma, "1", "sigma", "down", "sigma: level ps: surface_pressure ptop: top_pressure"
            ),
            "top_pressure": described((), 0.0, "Pa", "pressure at the top"),
        }
    # A full level is a geometric mean, not linear in πs. These terms match its pressure and slope.
    b = sigma * column.actual.full_response
    return half | {
        "level": level(sigma, "1", "hybrid sigma pressure", "down", "ap: hyam b: hybm ps: surface_pressure"),
        "hyam": described(
            "level", column.pressure - b * column.surface_pressure, "Pa", "hybrid A at full levels"
        ),
        "hybm": described("level", b, "1", "hybrid B at full levels"),
    }


def on_a_map(domain: int, values: Any, units: str, long_name: str) -> xr.Variable:
    """A field on the (y, x) points of a numbered domain."""
    dims = f"south_north_d{domain:02}", f"west_east_d{domain:02}"
    return described(dims, np.float32(values), units, long_name)
