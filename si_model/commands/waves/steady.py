"""The steady waves that one wave of the ground forces."""

import numpy as np

from si_model.core.case import Case, step_of
from si_model.core.column.constants import CP_OVER_CV
from si_model.core.column.states import MassColumn
from si_model.core.equations import build_system
from si_model.core.equations.orography import at_rest, forced_wave, forcing
from si_model.core.equations.system import System
from si_model.core.equations.wind import from_the_ground, half_level_heights, mass_terms
from si_model.support.arrays import Array
from si_model.support.errors import InputError
from si_model.support.progress import progress_bar
from si_model.support.threads import threaded, threads_for


def steady_waves(case: Case, column: MassColumn, progress: bool) -> dict[str, Array]:
    """`wave_fields` of every wavenumber, with its axes reversed. A core holds one wavenumber's matrices."""
    system = build_system(case, column)

    def solved(k: float) -> dict[str, Array]:
        return wave_fields(system, column, k, steady_states(system, column, k))

    waves = []
    with progress_bar("Solving", case.grid.nx // 2, progress) as update:
        for wave in threaded(solved, case.grid.wavenumbers, threads_for(2 * column.size), lambda: None):
            waves.append(wave)
            update(len(waves))
    return {name: np.transpose([wave[name] for wave in waves]) for name in waves[0]}


def steady_states(system: System, column: MassColumn, k: float) -> Array:
    """(n, 2), on the weighted unknowns, for ground 1 m high: the step's fixed point, and the exact wave.

    A steady state is the same at every time level.
    """
    size = system.row.size
    step = step_of(system.case)
    states = np.eye(size + 1)  # each unit state over flat ground, and rest over the ground
    stepped = step.advance(forced_wave(system, column, k), [states] * step.time_levels)[0][:-1]
    damping = np.diag(system.damping_rates(k).sum(axis=0))
    try:
        scheme = np.linalg.solve(np.eye(size) - stepped[:, :-1], stepped[:, -1])
        return np.c_[scheme, np.linalg.solve(damping - system.tendency(k), forcing(system, column, k)[0])]
    except np.linalg.LinAlgError:
        raise InputError(
            f"the {2 * np.pi / k:.0f} m wave has no steady state, since a free mode stands still; "
            "add a sponge or diffusion"
        ) from None


def wave_fields(system: System, column: MassColumn, k: float, states: Array) -> dict[str, Array]:
    """Complex amplitudes of those states on the full levels, (L, 2), and the pressure on the ground, (2,)."""
    assert system.flow and column.wind is not None
    layers, rest, carried = column.actual, at_rest(system, column, k), system.flow.carried.toarray()
    true, used = np.zeros((carried.shape[1], 2), complex), carried.any(axis=0)
    true[used] = np.linalg.solve(carried[:, used], states / system.scale(k)[:, None])
    divergence, d, t, p, q = x = np.split(true, column.size * np.arange(1, 5))
    if system.case.equations.system == "hydrostatic":  # the d that keeps P at zero
        d = (
            layers.mean_above() @ divergence + mass_terms(column, 1j * k, x, True, rest)[3]
        ) / CP_OVER_CV - divergence
    below = (layers.alpha / layers.delta)[:, None]  # the fraction of a layer that lies below its full level

    def at_full_levels(half: Array) -> Array:
        return half[1:] + below * (half[:-1] - half[1:])

    rise = at_full_levels(half_level_heights(column, t, p, q) + rest.height)
    return {
        "u": divergence / (1j * k),
        "w": at_full_levels(from_the_ground(column.depth[:, None] * d) + rest.w),
        "temperature": t,
        "pressure": column.pressure[:, None] * (p + layers.full_response[:, None] * q),
        "u_at_fixed_height": divergence / (1j * k) - rise * np.gradient(column.wind, column.height)[:, None],
        "ground_pressure": layers.surface_pressure * q[0] + layers.full[-1] * p[-1],
        "rest_height": at_full_levels(rest.height).real,
    }
