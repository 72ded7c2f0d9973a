"""Against another group's model: Dinosaur's hydrostatic equations on the sphere, linearised by JAX."""

from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import si_model
from si_model import Case
from si_model.core.column.constants import CP, GRAVITY, P00, R
from validation.table import Row, Unavailable


class Globe(NamedTuple):
    """A spherical harmonic, and Dinosaur's grid. The planet's radius gives it the slice's wavenumber."""

    degree: int
    order: int
    longitudes: int


SMALL, LARGE = Globe(5, 4, 32), Globe(20, 20, 64)
BASE = Case(
    grid={"levels": 12, "dx": 200_000, "nx": 2, "layers": "simmons_burridge"},
    equations={"system": "hydrostatic"},
    scheme={"dt": 1200},
)
Pair = tuple[Any, Any]
LOW_TROPOPAUSE = {"pressure": [101_325, 38_000, 100], "temperature": [288, 240, 240]}


def require_dinosaur() -> None:
    if not find_spec("dinosaur"):
        raise Unavailable('Dinosaur is not installed: pip install ".[benchmark]"')
    import jax

    jax.config.update("jax_enable_x64", True)


def dinosaur_step(model: Any, case: Case, dt: float) -> Callable[[Pair], Pair]:
    """Dinosaur's form of the case's scheme, from (X⁻, X⁰) to (X⁰, X⁺). `dt` is in its own units."""
    from dinosaur import leapfrog_utils, time_integration

    if case.scheme.name == "leapfrog":
        step = leapfrog_utils.semi_implicit_leapfrog(model, dt, (1 + case.scheme.off_centring) / 2)
        return lambda pair: leapfrog_utils.robert_asselin_leapfrog_filter(case.scheme.asselin)(
            pair, step(pair)
        )
    if case.scheme.name == "settls":
        step = time_integration.semi_lagrangian_settls(model, dt, warm_start_departures=False)
        return lambda x: (
            x[1],
            step((x[1], (model.nonadvective_terms(x[0]), model.nodal_velocities(x[0]))))[0],
        )
    one_step = {"sil3": time_integration.imex_rk_sil3, "two_level": time_integration.crank_nicolson_rk2}
    step = one_step[case.scheme.name](model, dt)
    return lambda pair: (pair[1], step(pair[1]))


def _dinosaur_gamma(case: Case, ours: xr.Dataset, globe: Globe) -> float:
    """The spectral radius of the Jacobian of its step. Only the two profiles are taken from `ours`.

    A wind is a solid body's, u0 cos φ, on a planet that turns the other way and whose ground is at −u²/2g.
    The air is then at rest in space, and the harmonic (n, m) is our wave with k U = m u0/a.
    """
    import jax
    from dinosaur import coordinate_systems, hybrid_coordinates, scales, spherical_harmonic, units
    from dinosaur import primitive_equations as equations

    degree, order, longitudes = globe
    si, size, k = scales.units, ours.sizes["level"], ours.wavenumber.item()
    specs = units.SimUnits.from_si(
        radius_si=np.sqrt(degree * (degree + 1)) / k * si.m,
        angular_velocity_si=-k * (case.wind.speed or 0) / order / si.s,
        gravity_acceleration_si=GRAVITY * si.m / si.s**2,
        ideal_gas_constant_si=R * si.J / si.kg / si.degK,
        kappa_si=R / CP * si.dimensionless,
    )
    grid = spherical_harmonic.Grid.construct(
        max_wavenumber=longitudes // 3, gaussian_nodes=longitudes // 4, radius=specs.radius
    )
    levels = hybrid_coordinates.HybridCoordinates(np.zeros(size + 1), ours.hybi.values)
    reference, actual = (
        specs.nondimensionalize(ours[f"{name}_temperature"].values * si.degK)
        for name in ("reference", "actual")
    )
    turning, sine = -specs.angular_velocity, grid.nodal_mesh[1]
    ground = grid.to_modal(-((turning * specs.radius) ** 2) * (1 - sine**2) / (2 * specs.g))
    arguments = reference, ground, coordinate_systems.CoordinateSystem(grid, levels), specs
    model = (
        equations.SemiLagrangianPrimitiveEquationsHybrid(*arguments, departure_iterations=3)
        if case.scheme.name == "settls"
        else equations.PrimitiveEquationsHybrid(*arguments)
    )
    step = dinosaur_step(model, case, specs.nondimensionalize(case.scheme.dt * si.s))
    uniform, vorticity = grid.to_modal(np.ones(grid.nodal_shape)), grid.to_modal(2 * turning * sine)
    parts = np.flatnonzero(np.abs(grid.modal_axes[0]) == order)  # the cosine and the sine

    def state(vector: Any) -> Any:
        fields = (
            jax.numpy.zeros((2 * size + 1, *grid.modal_shape)).at[:, parts, degree].set(vector.reshape(-1, 2))
        )
        divergence, temperature, log_surface = jax.numpy.split(fields, [size, 2 * size])
        temperature += (actual - reference)[:, None, None] * uniform
        log_surface += np.log(specs.nondimensionalize(P00 * si.Pa)) * uniform
        return equations.State(0 * divergence + vorticity, divergence, temperature, log_surface)

    def stepped(vector: Any) -> Any:
        before, now = map(state, jax.numpy.split(vector, 2))
        fields = [
            (x.divergence, x.temperature_variation, x.log_surface_pressure) for x in step((before, now))
        ]
        return jax.numpy.concatenate([field[:, parts, degree] for level in fields for field in level]).ravel()

    return float(np.abs(np.linalg.eigvals(jax.jit(jax.jacfwd(stepped))(np.zeros(8 * size + 4)))).max())


def _compared(name: str, case: Case, most: float, globe: Globe = SMALL) -> Row:
    ours = si_model.analyse(case)
    gamma = ours.gamma_matrix.item()
    return Row(
        f"{name}: Γ = {gamma:.6f}, against Dinosaur's",
        abs(_dinosaur_gamma(case, ours, globe) / gamma - 1),
        most=most,
    )


def dinosaur() -> Iterator[Row]:
    require_dinosaur()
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
        yield _compared(name, BASE.replace(changes), 1e-6)


def in_wind() -> Iterator[Row]:
    """Each case grows, so that its Γ depends on the wind. SETTLS interpolates in two dimensions there."""
    require_dinosaur()
    cold, fast = {"reference.temperature": 120, "wind.speed": 30}, {"wind.speed": 100}
    iterated = {"scheme.name": "two_level", "scheme.iterations": 2, "advection.method": "eulerian"}
    cases: dict[str, dict[str, Any]] = {
        "leap-frog, T* = 120 K, 30 m/s": cold | {"scheme.asselin": 0.05},
        "leap-frog, 100 m/s": fast,
        "crank_nicolson_rk2, T* = 120 K, 30 m/s": iterated | cold,
        "crank_nicolson_rk2, 100 m/s": iterated | fast,
        "imex_rk_sil3, T* = 120 K, 30 m/s": cold | {"scheme.name": "sil3"},
        "imex_rk_sil3, 100 m/s": fast | {"scheme.name": "sil3"},
    }
    for name, changes in cases.items():
        yield _compared(name, BASE.replace(changes), 1e-7)
    # Dinosaur's SETTLS also moves air in the vertical, and along curved paths. Isothermal air and a harmonic
    # that is short beside the planet leave the formula that we share.
    settls = BASE.replace(
        {
            "scheme.name": "settls",
            "atmosphere.temperature": 280,
            "grid.levels": 4,
            "advection.spacing": 2 * BASE.grid.dx * LARGE.order / LARGE.longitudes,
        }
    )
    for kelvin, speed in ((230, 30), (200, 60)):
        case = settls.replace({"reference.temperature": kelvin, "wind.speed": speed})
        yield _compared(f"SETTLS, T* = {kelvin} K, {speed} m/s", case, 3e-3, LARGE)
