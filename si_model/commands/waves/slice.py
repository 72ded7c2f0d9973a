"""The steady waves of a whole slice, and what is summed from them."""

from dataclasses import dataclass

import numpy as np

from si_model.commands.waves.steady import steady_states, wave_fields
from si_model.core.case import Case
from si_model.core.column.constants import R
from si_model.core.column.states import MassColumn
from si_model.core.equations import build_system
from si_model.support.arrays import Array
from si_model.support.progress import progress_bar
from si_model.support.threads import threaded, threads_for


@dataclass(frozen=True)
class MountainWaves:
    """The first axis of a pair is the scheme's wave, and then the exact one."""

    ground: Array  # (nx,), m
    height: Array  # (L, nx), m: of each point, at rest
    fields: dict[str, Array]  # (2, L, nx)
    drag: Array  # (2,), N/m
    momentum_flux: Array  # (2, L), N/m
    response: Array  # (waves,)
    amplitudes: Array  # (waves,): of the ground's waves, m


def mountain_waves(case: Case, column: MassColumn, ground: Array, progress: bool = False) -> MountainWaves:
    """The waves over `ground`, for a flat case and its column. A core holds one wavenumber's matrices."""
    system, k, nx = build_system(case, column), np.array(case.grid.wavenumbers), case.grid.nx

    def solved(wavenumber: float) -> dict[str, Array]:
        return wave_fields(system, column, wavenumber, steady_states(system, column, wavenumber))

    waves = []
    with progress_bar("Solving", k.size, progress) as update:
        for wave in threaded(solved, k.tolist(), threads_for(2 * column.size), lambda: None):
            waves.append(wave)
            update(len(waves))
    per_metre = {name: np.transpose([wave[name] for wave in waves]) for name in waves[0]}
    heights = np.fft.rfft(ground, norm="forward")[1:]

    def on_grid(name: str) -> Array:
        return np.fft.irfft(np.pad(per_metre[name] * heights, [(0, 0), (0, 0), (1, 0)]), nx, norm="forward")

    # The grid shows one part of the shortest wave, so that one has no part in a product of two fields.
    power = 2 * nx * case.grid.dx * np.r_[np.abs(heights[:-1]) ** 2, 0]
    density = column.pressure / (R * column.temperature)
    scheme, exact = np.sqrt(column.mass @ np.abs(per_metre["u"]) ** 2)
    return MountainWaves(
        ground=ground,
        height=column.height[:, None] + waves[0]["rest_height"] * ground,
        fields={name: on_grid(name) for name in ("u", "w", "temperature", "pressure")},
        drag=per_metre["ground_pressure"].imag @ (k * power),
        momentum_flux=density * ((per_metre["u_at_fixed_height"] * per_metre["w"].conj()).real @ power),
        response=np.divide(scheme, exact, out=np.ones(k.size), where=exact > 0),
        amplitudes=2 * np.abs(heights),
    )
