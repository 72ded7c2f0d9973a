"""The longest step of Dinosaur's full nonlinear model in a baroclinic wave, beside the one that we predict.

The test is that of Jablonowski and Williamson (2006), on 8 even σ layers, with no diffusion. We are given
only its mean temperature, its jet's axis, the truncation and the length of the run.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import si_model
from si_model import Case
from si_model.core.column.constants import GRAVITY, R
from validation.globe import dinosaur_step, require_dinosaur
from validation.table import Row

LAYERS, RADIUS = 8, 6.37122e6
DAYS = (4, 10)  # before the wave has strengthened the jet, and after
BLOWN_UP = 300.0  # m/s; the wave's own winds stay under 100


def our_case(truncation: int, scheme: dict[str, Any], days: int) -> Case:
    sigma = (np.arange(LAYERS) + 0.5) / LAYERS
    mean = 288 * sigma ** (R * 0.005 / GRAVITY) + 4.8e5 * np.maximum(0.2 - sigma, 0) ** 5
    air = {"temperature": {"pressure": 1e5 * sigma, "temperature": mean}, "surface_pressure": 1e5}
    return Case(
        grid={
            "levels": LAYERS,
            "dx": math.pi * RADIUS / math.sqrt(truncation * (truncation + 1)),
            "nx": 2 * truncation,
        },
        atmosphere=air,
        reference=air,
        equations={"system": "hydrostatic"},
        scheme=scheme,
        wind={"profile": {"pressure": 1e5 * sigma, "wind": 35 * np.cos((sigma - 0.252) * np.pi / 2) ** 1.5}},
        run={"forecast_length": days * 86_400},
    )


def _survives(case: Case, truncation: int) -> Callable[[float], bool]:
    """Whether Dinosaur ends the run with sane winds, at a step in seconds."""
    import jax
    from dinosaur import (
        coordinate_systems,
        primitive_equations,
        primitive_equations_states,
        scales,
        sigma_coordinates,
        spherical_harmonic,
        time_integration,
        units,
        xarray_utils,
    )

    grid, specs = getattr(spherical_harmonic.Grid, f"T{truncation}")(), units.SimUnits.from_si()
    coordinates = coordinate_systems.CoordinateSystem(
        grid, sigma_coordinates.SigmaCoordinates.equidistant(LAYERS)
    )
    steady, static = primitive_equations_states.steady_state_jw(coordinates, specs)
    start = steady() + primitive_equations_states.baroclinic_perturbation_jw(coordinates, specs)
    ground = primitive_equations.truncated_modal_orography(static[xarray_utils.OROGRAPHY], coordinates)
    model = primitive_equations.PrimitiveEquationsSigma(
        static[xarray_utils.REF_TEMP_KEY], ground, coordinates, specs
    )

    def survives(dt: float) -> bool:
        step = dinosaur_step(model, case, specs.nondimensionalize(dt * scales.units.s))
        _, end = jax.jit(time_integration.repeated(step, math.ceil((case.run.forecast_length or 0) / dt)))(
            (start, start)
        )
        winds = spherical_harmonic.vor_div_to_uv_nodal(grid, end.vorticity, end.divergence)
        return bool(np.abs(winds).max() < specs.nondimensionalize(BLOWN_UP * scales.units("m/s")))

    return survives


def limits() -> Iterator[Row]:
    """Dinosaur's limit is bisected to 3%. The bounds were set around the ratios, to guard what is claimed."""
    require_dinosaur()
    schemes: list[dict[str, Any]] = [{"name": "sil3"}, {"name": "leapfrog", "asselin": 0.05}]
    for scheme, truncation, days in itertools.product(schemes, (21, 42), DAYS):
        case = our_case(truncation, scheme, days)
        ours = si_model.advise(case, only="scheme.dt").dt_windows.max().item()
        survives, low, high = _survives(case, truncation), ours / 4, 2 * ours
        while high > 1.035 * low:
            middle = math.sqrt(low * high)
            low, high = (middle, high) if survives(middle) else (low, middle)
        theirs = math.sqrt(low * high) if ours / 4 < low and high < 2 * ours else math.nan
        what = f"{scheme['name']}, T{truncation}, {days} days"
        yield Row(
            f"{what}: Dinosaur's {theirs / 3600:.2f} h, over our {ours / 3600:.2f} h",
            theirs / ours,
            0.45,
            0.9,
        )
