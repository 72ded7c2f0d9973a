"""The coefficients of `sound_kernel`."""

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP_OVER_CV, CV, GRAVITY, R
from si_model.core.column.states import MassColumn
from si_model.core.model.kernels import sound_kernel
from si_model.core.model.kernels.mass_tables import advection, laplacian_bands, surface_force
from si_model.core.model.kernels.tables import Tables, records
from si_model.core.schemes.split_explicit import SplitExplicitStep


def sound_tables(case: Case, column: MassColumn, step: SplitExplicitStep, tau: float) -> Tables:
    """For a sound step of length τ, in seconds."""
    layers = column.actual
    t_bar = column.temperature
    tau_plus = step.implicit_part(tau)
    lift = -(GRAVITY**2) / (R * t_bar) * laplacian_bands(layers)
    over, under, total = advection(layers, t_bar)
    w_sponge = column.damping.w_sponge if column.damping else 0
    levels = records(
        temperature=t_bar,
        thickness=layers.thickness,
        alpha=layers.alpha,
        delta=layers.delta,
        per_pressure=1 / layers.full,
        response=layers.full_response,
        force_q=surface_force(layers, t_bar),
        divergence_damping=step.divergence_damping * t_bar,
        external_damping=step.external_damping
        * case.grid.dx**2
        * column.mass_response
        / layers.surface_pressure,
        t_from_divergence=under * layers.thickness,
        t_from_above=over + under,
        t_from_total=total,
        heating=-R * t_bar / CV,
        lift_above=lift[0],
        lift_own=lift[1],
        lift_below=lift[2],
        depth=column.depth,
        per_depth=1 / column.depth,
        w_kept=1 / (1 + tau * w_sponge),
        wind_response=0 if column.wind is None else column.wind * column.mass_response,
    )
    constants = records(
        tau=tau, tau_plus=tau_plus, per_surface_pressure=1 / layers.surface_pressure, damps_w=step.damps_w
    )
    bands = np.zeros((2, column.size + 1, 3))
    bands[0, :-1] = tau_plus**2 * CP_OVER_CV * lift.T + [0, 1, 0]
    return Tables(sound_kernel, (levels, levels, levels), constants, bands)
