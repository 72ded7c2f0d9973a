"""Against another group's model: Dinosaur's hydrostatic equations on the sphere, linearised by JAX."""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np
import xarray as xr

import si_model
from si_model import Case
from si_model.column.constants import CP, GRAVITY, P00, R
from validation.table import Row, Unavailable

DEGREE = 5  # of the spherical harmonic; the planet's radius is chosen to give it the slice's wavenumber
LOW_TROPOPAUSE = {"pressure": [101_325, 38_000, 100], "temperature": [288, 240, 240]}


def _dinosaur_gamma(case: Case, ours: xr.Dataset) -> float:
    """The spectral radius of the Jacobian of its step at rest.

    Only the two profiles are taken from `ours`.
    """
    import jax
    from dinosaur import (
        coordinate_systems,
        hybrid_coordinates,
        leapfrog_utils,
        scales,
        spherical_harmonic,
        units,
    )
    from dinosaur import primitive_equations as equations

    jax.config.update("jax_enable_x64", True)
    si, size = scales.units, ours.sizes["level"]
    specs = units.SimUnits.from_si(
        radius_si=np.sqrt(DEGREE * (DEGREE + 1)) / ours.wavenumber.item() * si.m,
        angular_velocity_si=0 / si.s,
        gravity_acceleration_si=GRAVITY * si.m / si.s**2,
        ideal_gas_constant_si=R * si.J / si.kg / si.degK,
        kappa_si=R / CP * si.dimensionless,
    )
    grid = spherical_harmonic.Grid.with_wavenumbers(DEGREE + 3, radius=specs.radius)
    levels = hybrid_coordinates.HybridCoordinates(np.zeros(size + 1), ours.hybi.values)
    reference, actual = (
        specs.nondimensionalize(ours[f"{name}_temperature"].values * si.degK)
        for name in ("reference", "actual")
    )
    model = equations.PrimitiveEquationsHybrid(
        reference, np.zeros(grid.modal_shape), coordinate_systems.CoordinateSystem(grid, levels), specs
    )
    step = leapfrog_utils.semi_implicit_leapfrog(
        model, specs.nondimensionalize(case.scheme.dt * si.s), (1 + case.scheme.off_centring) / 2
    )
    filtered = leapfrog_utils.robert_asselin_leapfrog_filter(case.scheme.asselin)
    uniform, wave = grid.to_modal(np.ones(grid.nodal_shape)), np.zeros(grid.modal_shape)
    wave[0, DEGREE] = 1

    def state(vector: Any) -> Any:
        divergence, temperature, log_surface = (
            part[:, None, None] * wave for part in jax.numpy.split(vector, [size, 2 * size])
        )
        temperature += (actual - reference)[:, None, None] * uniform
        log_surface += np.log(specs.nondimensionalize(P00 * si.Pa)) * uniform
        return equations.State(0 * divergence, divergence, temperature, log_surface)

    def stepped(vector: Any) -> Any:
        pair = tuple(map(state, jax.numpy.split(vector, 2)))
        parts = [
            (x.divergence, x.temperature_variation, x.log_surface_pressure)
            for x in filtered(pair, step(pair))
        ]
        return jax.numpy.concatenate([part[:, 0, DEGREE] for level in parts for part in level])

    return float(np.abs(np.linalg.eigvals(jax.jit(jax.jacfwd(stepped))(np.zeros(4 * size + 2)))).max())


def dinosaur() -> Iterator[Row]:
    if not find_spec("dinosaur"):
        raise Unavailable('Dinosaur is not installed: pip install ".[benchmark]"')
    base = Case(
        grid={"levels": 12, "dx": 200_000, "nx": 2, "layers": "simmons_burridge"},
        equations={"system": "hydrostatic"},
        scheme={"dt": 1200},
    )
    profile = {
        "atmosphere.temperature": LOW_TROPOPAUSE,
        "atmosphere.surface_pressure": P00,
        "reference.temperature": "benard2004",
    }
    cases: dict[str, dict[str, Any]] = {
        "T* = 120 K": {"reference.temperature": 120},
        "T* = 130 K, off-centred, 24 levels": {
            "reference.temperature": 130,
            "scheme.off_centring": 0.1,
            "grid.levels": 24,
        },
        "a reference profile": profile,
        "a reference profile, filtered, 32 levels": profile | {"scheme.asselin": 0.05, "grid.levels": 32},
        "a reference profile under isothermal air": {
            "atmosphere.temperature": 250,
            "reference.temperature": "us1976",
        },
    }
    for name, changes in cases.items():
        ours = si_model.analyse(case := base.replace(changes))
        gamma = ours.gamma_matrix.item()
        yield Row(
            f"{name}: Γ = {gamma:.6f}, against Dinosaur's",
            abs(_dinosaur_gamma(case, ours) / gamma - 1),
            most=1e-6,
        )
