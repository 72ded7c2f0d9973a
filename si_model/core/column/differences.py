"""What a wave's wavenumber becomes on the case's horizontal grid: spectral, or staggered (Arakawa's C)."""

import math
from typing import Any, NamedTuple

import numpy as np

from si_model.core.case import Case
from si_model.support.arrays import Array

# For each order of advection: the weights of sin θ, sin 2θ and sin 3θ, and the factor of the upwind damping.
STENCILS = {
    1: ((1,), 1 / 2),
    2: ((1,), 0),
    3: ((4 / 3, -1 / 6), 1 / 12),
    4: ((4 / 3, -1 / 6), 0),
    5: ((3 / 2, -3 / 10, 1 / 30), 1 / 60),
    6: ((3 / 2, -3 / 10, 1 / 30), 0),
}


class Differences(NamedTuple):
    """The k that each kind of term sees, in rad/m. Each has the shape of the true k."""

    gradient: Any  # k₁: in gradients and in the divergence
    centred: Any  # k₂: in the terms that hold the wind
    advection: Any  # k_a: in Eulerian advection
    upwind: Any  # ν: that advection damps at the rate ν |U|
    diffusion: Any  # the diffusion's rate, as a multiple of the case's rate for the shortest wave


def differences(case: Case, k: Array | float) -> Differences:
    """The effective wavenumbers of waves whose true wavenumber is `k`, in rad/m."""
    dx = case.grid.dx
    if case.grid.horizontal == "spectral":
        return Differences(k, k, k, 0 * k, (k / (np.pi / dx)) ** case.diffusion.order)
    theta = k * dx
    axes = 2 if case.grid.diagonal else 1
    per_metre = math.sqrt(axes) / dx
    advection, upwind = advection_symbol(case.advection.order, theta)
    return Differences(
        gradient=2 * np.sin(theta / 2) * per_metre,
        centred=np.sin(theta) * per_metre,
        advection=advection * per_metre,
        upwind=upwind * per_metre,
        diffusion=axes * np.sin(theta / 2) ** case.diffusion.order,
    )


def u_offset(case: Case) -> float:
    """How far u lies beyond the points of the other fields, in m."""
    return case.grid.dx / 2 if case.grid.horizontal == "staggered" else 0.0


def advection_symbol(order: int, theta: Array | float) -> tuple[Any, Any]:
    """k_a Δx and ν Δx of advection at this order, for a wave of θ = k Δx."""
    weights, damping = STENCILS[order]
    advection = sum(weight * np.sin(j * theta) for j, weight in enumerate(weights, 1))
    return advection, damping * (2 * np.sin(theta / 2)) ** (order + 1)
