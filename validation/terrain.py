"""The equations over terrain: the two implementations against each other, and against what they stand for."""

from collections.abc import Iterator

import numpy as np

import si_model
from si_model import Case
from si_model.analysis.terrain_routes import routes_for
from si_model.core.case import step_of
from si_model.core.column.constants import CP, CV, GRAVITY, R
from si_model.core.column.ground import TerrainState
from si_model.core.column.layout import DIVERGENCE
from si_model.core.equations import build_system
from si_model.core.equations.coupled import Coupled
from si_model.core.equations.over_terrain import actual_operator
from si_model.core.model.terrain_slice import slice_for
from si_model.files.preparing import prepare
from si_model.support.arrays import Array
from si_model.support.threads import Work
from validation.table import Row

T_BAR = 250.0
RIDGE = Case(
    grid={"dx": 300, "nx": 32}, atmosphere={"temperature": T_BAR}, terrain={"slope": 0.5, "width": 9600}
)


def one_step_error(case: Case) -> float:
    """The relative difference between the compiled step and NumPy's, from random values in every wave."""
    case, column = prepare(case)
    model, system = slice_for(case, column), build_system(case, column)
    coupled, ik = Coupled(case, _ground(case), system), 1j * np.r_[1, model.wavenumbers]
    to_model = np.where(system.field[:, None] == DIVERGENCE, ik, 1)
    size = coupled.size * step_of(case).time_levels
    states = coupled.states(np.random.default_rng(case.run.seed).standard_normal(size))
    for index, wave in enumerate((states * to_model).transpose(2, 0, 1), -1):
        model.wave(index)[:, system.row, system.field] = wave
    model.advance(1)
    waves = [model.wave(index)[: len(states), system.row, system.field] for index in range(-1, ik.size - 1)]
    stepped, expected = (
        coupled.vectors(np.stack(waves, axis=-1) / to_model),
        coupled.vectors(coupled.advance(states)),
    )
    return np.abs(stepped - expected).max() / np.abs(expected).max()


def _tendencies(case: Case, terrain: TerrainState, fields: list[Array]) -> list[Array]:
    """Of u, d, T, P and q, given and returned at the points of the fine grid."""
    waves = np.fft.rfft(np.vstack(fields))[:, : case.grid.nx // 2 + 1]
    rates = np.fft.irfft(actual_operator(case, terrain)(waves), terrain.height.size)
    return np.split(rates, len(terrain.temperature) * np.arange(1, 5))


def _ground(case: Case) -> TerrainState:
    terrain = prepare(case)[1].terrain
    assert terrain is not None
    return terrain


def energy_change(case: Case) -> float:
    """dE/dt of a smooth random state with `d`, over the sum of the sizes of its terms."""
    terrain, random = _ground(case), np.random.default_rng(0)
    layers, size, points = terrain.layers, len(terrain.temperature), terrain.height.size
    scales = [(1, size), (1e-3, size), (0.5, size), (3e-3, size), (3e-3, 1)]
    fields = [
        scale * points * np.fft.irfft(random.standard_normal((rows, 6)).view(complex), points)
        for scale, rows in scales
    ]

    def w(u: Array, d: Array) -> Array:
        rise = np.cumsum((R * T_BAR / GRAVITY * layers.delta * d)[::-1], axis=0)[::-1]
        return terrain.slope * u[-1] + np.vstack([rise, np.zeros(points)])

    (u, d, t, p, q), (u_t, d_t, t_t, p_t, q_t) = fields, _tendencies(case, terrain, fields)
    half_mass = np.diff(layers.full, axis=0, prepend=0, append=layers.half[-1:])
    terms = [
        (layers.thickness * u * u_t).sum(),
        (layers.thickness * (CP * t * t_t / T_BAR - R * (t * p_t + p * t_t) + R * T_BAR * p * p_t)).sum(),
        (half_mass * w(u, d) * w(u_t, d_t)).sum(),
        (layers.half[-1] * R * T_BAR * q * q_t).sum(),
    ]
    return abs(sum(terms)) / sum(map(abs, terms))


def truncation_errors(levels: int) -> Array:
    """Of the pressure force and the divergence of a pattern, from 400 hPa to above the lowest layer."""
    case = RIDGE.replace({"grid.levels": levels})
    terrain = _ground(case)
    k, x, z = (
        case.grid.wavenumbers[0],
        np.arange(terrain.height.size) * case.grid.dx / 2,
        terrain.height + terrain.above,
    )
    pattern, gradient = np.cos(k * x) * np.sin(z / 3000), -k * np.sin(k * x) * np.sin(z / 3000)
    zero = 0 * pattern
    # With T = T̄ P no layer's depth changes.
    force = _tendencies(case, terrain, [zero, zero, T_BAR * pattern, pattern, zero[:1]])[0]
    heating = _tendencies(case, terrain, [pattern, zero, zero, zero, zero[:1]])[2]
    inner = slice(int(0.4 * levels), -1)
    return np.array(
        [np.abs(-rate / (R * T_BAR) - gradient)[inner].max() / k for rate in (force, CV * heating)]
    )


def checks() -> Iterator[Row]:
    for coordinate in ("sigma", "eta"):
        change = energy_change(RIDGE.replace({"grid.coordinate": coordinate, "grid.levels": 12}))
        yield Row(f"{coordinate}: change of the energy, over the size of its terms", change, most=1e-9)
    orders = np.log2(truncation_errors(80) / truncation_errors(160))
    for name, order in zip(("pressure force", "divergence"), orders, strict=True):
        yield Row(f"order of the {name} in the layers' depth", order, 1.8, 2.2)
    for t_bar, t_star in ((300, 120), (120, 300)):  # the shortest wave grows fastest, and then the mean
        flat = Case(
            grid={"levels": 10, "nx": 8}, atmosphere={"temperature": t_bar}, reference={"temperature": t_star}
        )
        waves, mean, level = (
            si_model.analyse(flat.replace(change)).gamma_matrix.max().item()
            for change in ({}, {"grid.dx": 1e8}, {"terrain.slope": 0})
        )
        what = f"Γ at zero slope against flat ground's waves, {waves:.4f}, and its mean, {mean:.4f}"
        yield Row(what, abs(level / max(waves, mean) - 1), most=1e-7)
    for slope in (0.5, 1.4):
        case = RIDGE.replace(
            {"grid.levels": 16, "grid.nx": 16, "terrain.width": None, "terrain.slope": slope}
        )
        own = routes_for(*prepare(case), Work()).spectrum("physical", [0])[0]
        yield Row(
            f"growth of an isothermal Lbar at slope {slope}, 16 × 16, 1/s", np.log(own) / case.scheme.dt
        )
