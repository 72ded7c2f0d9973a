"""The model's step as its peers would write it: matrix products, and ALADIN's eigenmode Helmholtz solve.

Plain leap-frog with d, P and ln πs in σ, where both states share their vertical operators, so that only
the temperatures leave an explicit residual. A field is (L, columns), and q is (1, columns).
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from si_model import Case
from si_model.core.column.constants import CP, CP_OVER_CV, CV, GRAVITY, R
from si_model.core.column.states import MassColumn
from si_model.core.equations.mass import euler
from si_model.core.model.kernels.stepping import SOLVES_PER_CHECK
from si_model.core.schemes.semi_implicit import semi_implicit_step
from si_model.core.schemes.steps import Equation
from si_model.support.arrays import Array


class State(NamedTuple):
    divergence: Any
    d: Any
    t: Any
    p: Any
    q: Any

    def __add__(self, other: Any) -> "State":
        return State(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))

    def __rmul__(self, factor: Any) -> "State":
        return State(*(factor * field for field in self))


Pair = tuple[State, State]  # X⁻, X⁰
# Takes a multiple of SOLVES_PER_CHECK steps. Gives the new pair, and each column's log-norm at every check.
Stepper = Callable[[Pair, int], tuple[Pair, Array]]


class Equations(Equation):
    """Written with operators alone, so that NumPy and JAX both run it."""

    def __init__(self, case: Case, column: MassColumn) -> None:
        layers, t_bar, t_star = column.actual, column.temperature[:, None], column.reference_temperature[0]
        size, self.t_star, self.tau = column.size, t_star, case.scheme.dt
        identity, laplacian = np.eye(size), layers.laplacian()
        self.k2 = np.repeat(case.grid.wavenumbers, 2) ** 2
        self.g, self.n = layers.integral_below(), layers.column_mean()[None]
        self.g_less, self.s_less = self.g - CP_OVER_CV * identity, layers.mean_above() - CP_OVER_CV * identity
        self.lift = -(GRAVITY**2) / (R * t_star) * laplacian

        self.force_of_p, self.force_of_q = (identity - self.g) * (t_bar - t_star).T, t_bar - t_star
        self.lift_residual = self.lift * (t_star / t_bar - 1)
        self.heat_of_d = -R / CV * (t_bar - t_star)
        responses = euler(layers, column.temperature, column.temperature).responses
        self.heat_of_divergence = responses[:size, :size] + R * t_star / CV * identity

        self.laplacian = laplacian
        self.helmholtz = functools.cache(self._helmholtz)
        self.weights = (
            column.mass,
            column.mass * column.depth**2,
            column.mass * CP / t_star,
            column.mass * R * t_star,
        )

    def _helmholtz(self, tau: float) -> tuple[Array, ...]:
        """The screening e, and the maps to, within and from the vertical modes."""
        identity, tau2, sound2 = np.eye(len(self.g)), tau**2, CP_OVER_CV * R * self.t_star
        vertical = identity + tau2 * CP_OVER_CV * self.lift
        coupling = np.linalg.solve(vertical, tau2 * GRAVITY**2 * self.laplacian @ self.s_less @ self.g_less)
        speeds2, from_modes = np.linalg.eig(sound2 * identity + coupling)
        screening = 1 / (1 + tau2 * sound2 * self.k2)
        modal = 1 / (1 + tau2 * speeds2[:, None] * self.k2) / screening
        return screening, np.linalg.inv(vertical @ from_modes), modal, from_modes

    def explicit_terms(self, x: State) -> State:
        return State(
            R * self.k2 * (self.force_of_p @ x.p + self.force_of_q * x.q),
            self.lift_residual @ x.p,
            self.heat_of_divergence @ x.divergence + self.heat_of_d * x.d,
            0.0,
            0.0,
        )

    def implicit_terms(self, x: State) -> State:
        return State(
            R * self.k2 * self._potential(x),
            self.lift @ x.p,
            -R * self.t_star / CV * (x.divergence + x.d),
            self.s_less @ x.divergence - CP_OVER_CV * x.d,
            -(self.n @ x.divergence),
        )

    def implicit_inverse(self, x: State, tau: float) -> State:
        screening, to_modes, modal, from_modes = self.helmholtz(tau)
        known = screening * (x.divergence + tau * R * self.k2 * self._potential(x))
        right = x.d + self.lift @ (tau * (x.p + tau * (self.s_less @ known)))
        d = from_modes @ (modal * (to_modes @ right))
        divergence = known + tau**2 * R * self.t_star * self.k2 * screening * (self.g_less @ d)
        t = x.t - tau * R * self.t_star / CV * (divergence + d)
        p = x.p + tau * (self.s_less @ divergence - CP_OVER_CV * d)
        return State(divergence, d, t, p, x.q - tau * (self.n @ divergence))

    def _potential(self, x: State) -> Any:
        return self.g @ (x.t - self.t_star * x.p) + self.t_star * (x.p + x.q)

    def energy(self, x: State) -> Any:
        horizontal, *others = (weight @ field**2 for weight, field in zip(self.weights, x, strict=False))
        return horizontal / self.k2 + sum(others)


def numpy_stepper(equations: Equations) -> Stepper:
    """The package's own plain step, on those equations."""
    step = semi_implicit_step("leapfrog", equations.tau)

    def advance(pair: Pair, steps: int) -> tuple[Pair, Array]:
        (previous, now), norms = pair, []
        for number in range(1, steps + 1):
            now, previous = step.advance(equations, [now, previous])
            if number % SOLVES_PER_CHECK == 0:
                norms.append(np.log(equations.energy(now)) / 2)
        return (previous, now), np.array(norms)

    return advance


def dinosaur_stepper(equations: Equations, sil3: bool = False) -> Stepper:
    """The whole trajectory is one jitted scan."""
    import jax
    from dinosaur import leapfrog_utils, time_integration

    jax.config.update("jax_enable_x64", True)
    ode = time_integration.ImplicitExplicitODE.from_functions(
        lambda x: jax.tree.map(
            lambda term, like: jax.numpy.broadcast_to(term, like.shape), equations.explicit_terms(x), x
        ),
        equations.implicit_terms,
        equations.implicit_inverse,
    )
    step = leapfrog_utils.semi_implicit_leapfrog(ode, equations.tau)
    if sil3:
        staged = time_integration.imex_rk_sil3(ode, equations.tau)

        def step(pair: Pair) -> Pair:
            return pair[1], staged(pair[1])

    def log_norm(pair: Pair) -> Any:
        return jax.numpy.log(equations.energy(pair[1])) / 2

    def advance(pair: Pair, steps: int) -> tuple[Pair, Array]:
        checks = steps // SOLVES_PER_CHECK
        return time_integration.trajectory_from_step(
            step, checks, SOLVES_PER_CHECK, post_process_fn=log_norm
        )(pair)

    jitted = jax.jit(advance, static_argnums=1)
    return lambda pair, steps: jax.block_until_ready(jitted(pair, steps))
