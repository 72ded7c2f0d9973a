"""One implicit solve of the Euler equations in σ or η. `mass_tables` holds the coefficients.

Given Xs (`start`) and Xm (`guess`), it solves (I − τ L*) Y = X• = Xs + τ E Xm, and hands Y to
`target`. The symbols are those of docs/equations.md.

Substitute T, P and q into the equation for D, and use C1. With c² = γ R T* and e = 1/(1 + τ² k² c²),

    D = D° + κ (G − γ) d,    κ = τ² k² R T* e,    D° = e { D• + τ k² R [G T• + T* (I − G) P• + T* q•] }

The Helmholtz unknown is W = Σ δ* d, summed from the ground up to each interface: the vertical velocity, up
to a constant. In a layer, d and G d need only W at its top and bottom. Summing the equation for d in the same
way undoes the outer difference in 𝓛, and the inner one undoes the sum in S. At each interface that leaves

    m (W − W•) = Δ(π P),     m = R Ta* Δπ/(τ g²),     P = P• + τ [S D − γ (D + d)]

where Δ is the full level below less the one above. This couples only neighbouring W, so the matrix is
symmetric and tridiagonal. It is M₀ + κ M₁ for two fixed matrices, and is factorised once for each wavenumber.
D, T, P and q follow by substitution.

The sweeps alternate in direction, so each begins on the levels that the last one left in the cache.

`full` is false if both states have the same layers, K = I and β = 1. Then E has no rows for
P and q, and the terms that the sweeps leave out are zero.
"""

from typing import Any

from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.model.kernels.lanes import Lanes, Slab, broadcast, inlined
from si_model.core.model.kernels.slabs import Target, finish
from si_model.core.model.kernels.tridiagonal import eliminate, factorise, substitute
from si_model.support.arrays import Array

# The work slab holds D°, T•, P• and q• in their own fields, and in the fourth:
ELIMINATED = VERTICAL  # the eliminated right side of the Helmholtz problem


@inlined
def _screening(constants: Any, k2: Lanes) -> Lanes:
    """e = 1 / (1 + τ² k² c²)."""
    return 1.0 / (1.0 + constants.sound * k2)


@inlined
def _mix(constants: Any, k2: Lanes) -> Lanes:
    """κ = τ² k² R T* e, the weight of (G − γ) d in D."""
    return constants.coupling * k2 * _screening(constants, k2)


@inlined
def prepare(levels: Any, constants: Any, bands: Array, k2: Lanes, factors: Slab) -> None:
    factorise(bands, _mix(constants, k2), factors)


@inlined
def solve(
    levels: Any,
    constants: Any,
    k2: Lanes,
    factors: Slab,
    work: Slab,
    start: Slab,
    guess: Slab,
    target: Target,
) -> None:
    """`full` is passed on as a constant, so that no inlined sweep tests it in its loop."""
    if constants.full:
        known = work  # where P• and q• are
        _explicit_thermodynamics(levels[0], constants, work, start, guess, True)
        _eliminate(levels[1], constants, k2, factors, work, known, start, guess, True)
    else:
        known = start
        _explicit_thermodynamics(levels[0], constants, work, start, guess, False)
        _eliminate(levels[1], constants, k2, factors, work, known, start, guess, False)
    _substitute(levels[2], constants, k2, factors, work, known, target)


@inlined
def _explicit_thermodynamics(
    levels: Array, constants: Any, work: Slab, start: Slab, guess: Slab, full: bool
) -> None:
    """T•, P• and q•. They need Σ Δπ D in all, and above each layer in either state."""
    ground = len(levels)
    total = above = above_star = broadcast(0.0)
    for l in range(ground - 1, -1, -1):
        total += levels[l].thickness * guess[l, DIVERGENCE]
    for l in range(ground):
        c, divergence, d = levels[l], guess[l, DIVERGENCE], guess[l, VERTICAL]
        t = start[l, TEMPERATURE] + c.t_from_divergence * divergence + c.t_from_d * d
        t = t + c.t_from_total * total + c.t_from_above * above
        if full:
            p = start[l, PRESSURE] + c.p_from_divergence * divergence + c.p_from_d * d
            p = p + c.p_from_total * total + c.p_from_above * above + c.p_from_star * above_star
            work[l, PRESSURE] = p
            above_star += c.thickness_star * divergence
        work[l, TEMPERATURE] = t
        above += c.thickness * divergence
    work[ground, PRESSURE] = start[ground, PRESSURE] - constants.n * total + constants.n_star * above_star


@inlined
def _potential(c: Any, t: Lanes, p: Lanes, q: Lanes, t_known: Lanes, p_known: Lanes, full: bool) -> Any:
    """The D row of E on Xm and of L* on X•: the layer's own part, and what it adds to the integral G."""
    own = c.own_q * q + c.own_p * p + c.alpha_star * t_known + c.own_p_known * p_known
    added = c.sum_p * p + c.delta_star * t_known + c.sum_p_known * p_known
    return (own + c.own_t * t, added + c.sum_t * t) if full else (own, added)


@inlined
def _eliminate(
    levels: Array, constants: Any, k2: Lanes, factors: Slab, work: Slab, known: Slab,
    start: Slab, guess: Slab, full: bool,
) -> None:  # fmt: skip
    """From the ground up: D° (what D would be, were d zero), W•, and the elimination."""
    ground = len(levels)
    screening = _screening(constants, k2)
    push = constants.force * k2 * screening
    q = guess[ground, PRESSURE]
    integral = constants.temperature * known[ground, PRESSURE]
    w_known = side_below = eliminated = p_below = broadcast(0.0)
    for l in range(ground - 1, -1, -1):
        c, p, p_known = levels[l], guess[l, PRESSURE], known[l, PRESSURE]
        own, added = _potential(c, guess[l, TEMPERATURE], p, q, work[l, TEMPERATURE], p_known, full)
        divergence = screening * start[l, DIVERGENCE] + push * (integral + own)
        integral += added

        # This layer completes the equation of the interface below it.
        w_known += c.lift_of_below * p
        side = c.pressure_star * p_known + c.top_part * divergence
        right_side = side_below + c.inertia_below * w_known + c.both_parts * divergence - side
        eliminated = eliminate(factors, l + 1, right_side, eliminated)

        lift = c.delta_star * start[l, VERTICAL] + c.lift_own * p + c.lift_below * p_below
        w_known += lift + c.lift_q * q if full else lift
        work[l, DIVERGENCE], work[l + 1, ELIMINATED] = divergence, eliminated
        side_below, p_below = side, p
    work[0, ELIMINATED] = eliminate(factors, 0, side_below + constants.top_inertia * w_known, eliminated)


@inlined
def _substitute(
    levels: Array, constants: Any, k2: Lanes, factors: Slab, work: Slab, known: Slab,
    target: Target,
) -> None:  # fmt: skip
    """From the top down: W, then d, D, T, P and q."""
    ground = len(levels)
    mix, heating, compression = _mix(constants, k2), constants.heating, constants.compression
    w_top, above = work[0, ELIMINATED], broadcast(0.0)
    for l in range(ground):
        c = levels[l]
        w_bottom = substitute(factors, l + 1, work[l + 1, ELIMINATED], w_top)
        d = c.per_delta_star * (w_top - w_bottom)
        divergence = work[l, DIVERGENCE] + mix * (w_bottom + c.alpha_less_gamma * d)
        expansion = divergence + d
        p = known[l, PRESSURE] + c.s_above * above + c.s_own * divergence - compression * expansion
        finish(target, l, PRESSURE, p)
        finish(target, l, VERTICAL, d)
        finish(target, l, DIVERGENCE, divergence)
        finish(target, l, TEMPERATURE, work[l, TEMPERATURE] - heating * expansion)
        above += c.thickness_star * divergence
        w_top = w_bottom
    finish(target, ground, PRESSURE, known[ground, PRESSURE] - constants.n_star * above)
