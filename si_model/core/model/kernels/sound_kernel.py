"""One sound step of the split-explicit scheme, on (D̃, d, T, P, q). `sound_tables` holds the coefficients.

A step of length τ takes x to x⁺, with the slow terms S held fixed:

    y = x + τ (S + B_push x) + τ γ_d k₁² R T̄ (p − p_before) − γ_e (k₁ Δx)² c N D̃_last
    (I − τ+ B_vertical) x⁺ = y + τ B_squeeze y + τ− B_vertical x

A slab of memory holds p_before in its PRESSURE field, and Σ Δπ D̃_last at the ground in its DIVERGENCE field.
"""

from typing import Any

from si_model.core.column.constants import CP_OVER_CV, R
from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.model.kernels.lanes import Lanes, Slab, broadcast, inlined, swapped
from si_model.core.model.kernels.tridiagonal import eliminate, substitute
from si_model.support.arrays import Array


@inlined
def shift(levels: Array, ik: Lanes, x: Slab) -> None:
    """Turn D into D̃ = D + ik U c q in place. With −ik it turns D̃ back into D."""
    gradient = ik * swapped(x[len(levels), PRESSURE])
    for l in range(len(levels)):
        x[l, DIVERGENCE] += levels[l].wind_response * gradient


@inlined
def step(
    levels: Array, constants: Any, k2: Lanes, factors: Slab, work: Slab, memory: Slab,
    opens_stage: bool, opens_step: bool, x: Slab, slow: Slab, result: Slab,
) -> None:  # fmt: skip
    """Put x⁺ into `result`, which may be the slab of x."""
    total = _push(levels, constants, k2, memory, opens_stage, opens_step, x, slow, result)
    _squeeze(levels, constants, total, x, slow, result, work)
    _solve(levels, factors, work, result)
    if constants.damps_w:
        _absorb(levels, result)
    for l in range(len(levels)):
        d = constants.tau_plus * result[l, VERTICAL]
        result[l, TEMPERATURE] += levels[l].heating * d
        result[l, PRESSURE] -= CP_OVER_CV * d


@inlined
def _push(
    levels: Array, constants: Any, k2: Lanes, memory: Slab, opens_stage: bool, opens_step: bool,
    x: Slab, slow: Slab, result: Slab,
) -> Lanes:  # fmt: skip
    """Step D̃ forward, from the ground up. Returns the new Σ Δπ D̃."""
    ground = len(levels)
    q = x[ground, PRESSURE]
    force = (constants.tau * R) * k2
    last_outflow = broadcast(0.0) if opens_step else k2 * memory[ground, DIVERGENCE]
    integral = total = broadcast(0.0)
    for l in range(ground - 1, -1, -1):
        c = levels[l]
        lightness = x[l, TEMPERATURE] - c.temperature * x[l, PRESSURE]
        potential = integral + c.alpha * lightness + c.temperature * x[l, PRESSURE] + c.force_q * q
        pressure = x[l, PRESSURE] + c.response * q
        if not opens_stage:
            potential += c.divergence_damping * (pressure - memory[l, PRESSURE])
        divergence = x[l, DIVERGENCE] + constants.tau * slow[l, DIVERGENCE] + force * potential
        divergence -= c.external_damping * last_outflow
        memory[l, PRESSURE] = pressure
        result[l, DIVERGENCE] = divergence
        integral += c.delta * lightness
        total += c.thickness * divergence
    memory[ground, DIVERGENCE] = total
    return total


@inlined
def _squeeze(
    levels: Array, constants: Any, total: Lanes, x: Slab, slow: Slab, result: Slab, work: Slab
) -> None:
    """Step q, and all of d, T and P but what the new d and P bring. `work` gets the known part of 𝓛's P."""
    ground = len(levels)
    tau = constants.tau
    tau_minus = tau - constants.tau_plus
    above = broadcast(0.0)
    for l in range(ground):
        c = levels[l]
        divergence = result[l, DIVERGENCE]
        expansion = tau * divergence + tau_minus * x[l, VERTICAL]
        lifting = c.t_from_divergence * divergence + c.t_from_above * above + c.t_from_total * total
        outflow = c.alpha * divergence + c.per_pressure * above
        p = x[l, PRESSURE] + tau * (slow[l, PRESSURE] + outflow) - CP_OVER_CV * expansion
        work[l, PRESSURE] = tau_minus * x[l, PRESSURE] + constants.tau_plus * p
        result[l, PRESSURE] = p
        result[l, TEMPERATURE] = (
            x[l, TEMPERATURE] + tau * (slow[l, TEMPERATURE] + lifting) + c.heating * expansion
        )
        result[l, VERTICAL] = x[l, VERTICAL] + tau * slow[l, VERTICAL]
        above += c.thickness * divergence
    q_rate = slow[ground, PRESSURE] - constants.per_surface_pressure * total
    result[ground, PRESSURE] = x[ground, PRESSURE] + tau * q_rate


@inlined
def _solve(levels: Array, factors: Slab, work: Slab, result: Slab) -> None:
    """Solve the tridiagonal problem for the new d."""
    eliminated = p_below = d = broadcast(0.0)
    for l in range(len(levels) - 1, -1, -1):
        c = levels[l]
        p = work[l, PRESSURE]
        lift = c.lift_above * work[max(l - 1, 0), PRESSURE] + c.lift_own * p + c.lift_below * p_below
        eliminated = eliminate(factors, l, result[l, VERTICAL] + lift, eliminated)
        work[l, VERTICAL] = eliminated
        p_below = p
    for l in range(len(levels)):
        d = substitute(factors, l, work[l, VERTICAL], d)
        result[l, VERTICAL] = d


@inlined
def _absorb(levels: Array, result: Slab) -> None:
    """Damp w at the top of each layer, and turn it back into d."""
    w = damped_below = broadcast(0.0)
    for l in range(len(levels) - 1, -1, -1):
        c = levels[l]
        w += c.depth * result[l, VERTICAL]
        damped = c.w_kept * w
        result[l, VERTICAL] = c.per_depth * (damped - damped_below)
        damped_below = damped
