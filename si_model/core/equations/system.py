"""The form that every system of equations takes.

The state splits into velocities U (D first) and thermodynamic variables V, with ∂U/∂t = A V and
∂V/∂t = B U. The wavenumber enters as k² on the D rows of A and nowhere else, so the blocks are built
once and serve every k. A wind adds terms of its own, which make the operator complex.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from si_model.core.case import SPLIT_EXPLICIT, Case, is_semi_lagrangian, step_of
from si_model.core.column.advection import fetching_factors
from si_model.core.column.differences import differences
from si_model.core.column.layout import DIVERGENCE, FIELDS
from si_model.core.column.states import Column, MassColumn
from si_model.core.equations.split import SplitWave
from si_model.core.equations.wave import Wave, product
from si_model.core.equations.wind import Flow
from si_model.support.arrays import Array


@dataclass(frozen=True)
class Operator:
    forces: Array  # A at k = 1
    responses: Array  # B


@dataclass(frozen=True)
class System:
    """A case's equations for every wave. Each method takes the wave's true wavenumber k, in rad/m."""

    case: Case
    column: Column
    actual: Operator  # K Lbar K⁻¹, at rest
    reference: Operator  # β L*
    flow: Flow | None
    field: Array  # where each unknown sits in `layout`
    row: Array
    weight: Array  # turns each unknown into a mass-weighted speed, at k = 1

    def scale(self, k: float) -> Array:
        """The weights at wavenumber k. The matrices below act on scale × state, which balances them."""
        gradient = differences(self.case, k).gradient
        return np.where(self.field == DIVERGENCE, self.weight / gradient, self.weight)

    def blocks(self, operator: Operator, k: float) -> tuple[Array, Array]:
        """A and B at wavenumber k."""
        velocities = len(operator.forces)
        u, v = np.split(self.scale(k), [velocities])
        rows = np.where(self.field[:velocities] == DIVERGENCE, differences(self.case, k).gradient ** 2 * u, u)
        return rows[:, None] * operator.forces / v, v[:, None] * operator.responses / u

    def matrix(self, operator: Operator, k: float) -> Array:
        """The whole operator at wavenumber k."""
        a, b = self.blocks(operator, k)
        return np.block([[np.zeros((len(a),) * 2), a], [b, np.zeros((len(b),) * 2)]])

    def kept(self, k: float) -> Array | None:
        """The fraction of each unknown that the damping leaves after a step; None if nothing damps."""
        if self.column.damping is None:
            return None
        return 1 / np.prod(1 + step_of(self.case).span * self.damping_rates(k), axis=0)

    def damping_rates(self, k: float) -> Array:
        """The rates of diffusion and of the sponge, (2, n), in 1/s."""
        damping = self.column.damping
        if damping is None:
            return np.zeros((2, self.row.size))
        rates = np.array([damping.diffusion * differences(self.case, k).diffusion, damping.sponge])
        return rates[:, self.row, self.field]

    def laid_out(self, vectors: Array) -> Array:
        """Unknowns, (..., n), as the model holds them: (..., L + 1, FIELDS)."""
        state = np.zeros((*vectors.shape[:-1], self.column.size + 1, FIELDS), complex)
        state[..., self.row, self.field] = vectors
        return state

    def centred_tendency(self, k: float) -> Array:
        """A₂: the whole tendency, with centred differences of second order if the grid is staggered."""
        at_rest = self.matrix(self.actual, k)
        if self.flow is None:
            return at_rest
        seen = differences(self.case, k)
        linear, quadratic = self.flow.terms
        return at_rest + self._scaled(
            1j * seen.centred * linear - seen.centred * seen.gradient * quadratic, k
        )

    def tendency(self, k: float) -> Array:
        """A: the whole tendency, with advection of the case's order."""
        centred = self.centred_tendency(k)
        if self.flow is None or self.flow.stencil is None or self.case.advection.order == 2:
            return centred
        seen = differences(self.case, k)
        moving, upwind = self.flow.stencil
        return centred - self._scaled(1j * (seen.advection - seen.centred) * moving + seen.upwind * upwind, k)

    def advected(self, k: float, factors: Array, x: Array) -> Array:
        """The states x, (n, any), with each advected quantity multiplied by its factor."""
        assert self.flow is not None
        scale = self.scale(k)[:, None]
        return scale * product(
            self.flow.from_advected, factors[:, None] * product(self.flow.to_advected, x / scale)
        )

    def equation(self, k: float) -> Wave | SplitWave:
        """The equations at wavenumber k, as the case's family of schemes asks for them."""
        if self.case.scheme.family != SPLIT_EXPLICIT:
            return self.wave(k)
        assert isinstance(self.column, MassColumn)
        return SplitWave(
            self.column,
            self.tendency(k),
            self.matrix(self.actual, k),
            self.scale(k),
            differences(self.case, k),
            self.case.grid.dx,
            self.kept(k),
        )

    def wave(self, k: float) -> Wave:
        """The equations at wavenumber k, for a semi-implicit or Runge–Kutta step."""
        actual = self.tendency(k)
        reference = self.matrix(self.reference, k)
        if self.flow is None or not is_semi_lagrangian(self.case):
            return Wave(actual, reference, self.kept(k))
        ik = 1j * differences(self.case, k).centred
        along_trajectory = actual + ik * self.advected(k, self.flow.speeds, np.eye(len(actual)))
        on_state, on_tendency = fetching_factors(
            self.case, step_of(self.case).fetch_time * self.flow.speeds, k
        )
        vertical = None
        if self.flow.trajectory:
            constant, linear, quadratic = self.flow.trajectory
            vertical = self._scaled(constant + ik * linear + ik**2 * quadratic, k)
        return Wave(
            along_trajectory,
            reference,
            self.kept(k),
            partial(self.advected, k, on_state),
            partial(self.advected, k, on_tendency),
            vertical,
        )

    def _scaled(self, matrix: Array, k: float) -> Array:
        scale = self.scale(k)
        return matrix * (scale[:, None] / scale)


def assemble(
    case: Case,
    column: Column,
    actual: Operator,
    reference: Operator,
    flow: Callable[[Array, Array], Flow],
    *parts: tuple[int, Array, Array],
) -> System:
    """A system whose unknowns are `parts`, each a field with its rows and weights.

    `actual` is on the true variables. `flow` gives the wind's part from K and K⁻¹.
    """
    field = np.concatenate([np.full(len(rows), field) for field, rows, _ in parts])
    row = np.concatenate([rows for _, rows, _ in parts])
    carried = column.carried.matrix(row, field)
    true = column.true.matrix(row, field)
    if not column.carried.is_identity:
        u = slice(len(actual.forces))
        v = slice(len(actual.forces), None)
        actual = Operator(
            carried[u, u] @ actual.forces @ true[v, v], carried[v, v] @ actual.responses @ true[u, u]
        )
    weight = 0.0 if case.scheme.implicit == "none" else case.scheme.implicit_weight
    forces = weight * reference.forces
    responses = weight * reference.responses
    if case.scheme.implicit == "vertical":
        forces[: column.size] = responses[:, : column.size] = 0
    return System(
        case,
        column,
        actual,
        Operator(forces, responses),
        None if column.wind is None else flow(carried, true),
        field,
        row,
        weight=np.concatenate([weight for _, _, weight in parts]),
    )
