"""The form that every system of equations takes.

The state splits into velocities U (D first) and thermodynamic variables V, with ∂U/∂t = A V and
∂V/∂t = B U. The wavenumber enters as k² on the D rows of A and nowhere else, so the blocks are built
once and serve every k. A wind adds terms of its own, which make the operator complex.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from si_model.arrays import Array
from si_model.case import Case, is_semi_lagrangian
from si_model.column.advection import fetching_factors
from si_model.column.damping import Damping
from si_model.column.layout import DIVERGENCE, FIELDS
from si_model.column.states import Column
from si_model.equations.wave import Wave, product
from si_model.equations.wind import Flow


@dataclass(frozen=True)
class Operator:
    forces: Array  # A at k = 1
    responses: Array  # B


@dataclass(frozen=True)
class System:
    case: Case
    actual: Operator  # K Lbar K⁻¹, at rest
    reference: Operator  # β L*
    flow: Flow | None
    field: Array  # where each unknown sits in `layout`
    row: Array
    weight: Array  # turns each unknown into a mass-weighted speed, at k = 1
    damping: Damping | None
    banded: bool  # whether the operators couple neighbouring rows alone

    def scale(self, k: float) -> Array:
        """The weights at wavenumber k. The matrices below act on scale × state, which balances them."""
        return np.where(self.field == DIVERGENCE, self.weight / k, self.weight)

    def blocks(self, operator: Operator, k: float) -> tuple[Array, Array]:
        """A and B at wavenumber k."""
        velocities = len(operator.forces)
        u, v = np.split(self.scale(k), [velocities])
        rows = np.where(self.field[:velocities] == DIVERGENCE, k**2 * u, u)
        return rows[:, None] * operator.forces / v, v[:, None] * operator.responses / u

    def matrix(self, operator: Operator, k: float) -> Array:
        """The whole operator at wavenumber k."""
        a, b = self.blocks(operator, k)
        return np.block([[np.zeros((len(a),) * 2), a], [b, np.zeros((len(b),) * 2)]])

    def kept(self, k: float, span: float) -> Array | None:
        """The share of each unknown that the damping leaves after a step of `span` s; None if undamped."""
        if self.damping is None:
            return None
        return 1 / np.prod(1 + span * self.damping_rates(k), axis=0)

    def damping_rates(self, k: float) -> Array:
        """Of diffusion and of the sponge, (2, n), in 1/s."""
        if self.damping is None:
            return np.zeros((2, self.row.size))
        diffusion, sponge, shortest, order = self.damping
        return np.array([diffusion * (k / shortest) ** order, sponge])[:, self.row, self.field]

    def laid_out(self, vectors: Array, levels: int) -> Array:
        """Unknowns, (..., n), as the model holds them: (..., L + 1, FIELDS)."""
        state = np.zeros((*vectors.shape[:-1], levels + 1, FIELDS), complex)
        state[..., self.row, self.field] = vectors
        return state

    def tendency(self, k: float) -> Array:
        """A, the whole tendency at wavenumber k, advection included."""
        at_rest, scale = self.matrix(self.actual, k), self.scale(k)
        if self.flow is None:
            return at_rest
        return at_rest + (1j * k * self.flow.terms[0] - k**2 * self.flow.terms[1]) * (scale[:, None] / scale)

    def advected(self, k: float, factors: Array, x: Array) -> Array:
        """The states x, (n, any), with each advected quantity multiplied by its factor."""
        assert self.flow is not None
        scale = self.scale(k)[:, None]
        return scale * product(
            self.flow.from_advected, factors[:, None] * product(self.flow.to_advected, x / scale)
        )

    def wave(self, k: float, span: float) -> Wave:
        """The equations at wavenumber k, for a step of `span` s."""
        actual, reference, kept = self.tendency(k), self.matrix(self.reference, k), self.kept(k, span)
        if self.flow is None or not is_semi_lagrangian(self.case):
            return Wave(actual, reference, kept)
        along_trajectory = actual + 1j * k * self.advected(k, self.flow.speeds, np.eye(len(actual)))
        factors = fetching_factors(self.case, span * self.flow.speeds, k)
        return Wave(along_trajectory, reference, kept, *(partial(self.advected, k, each) for each in factors))


def assemble(
    case: Case,
    column: Column,
    actual: Operator,
    reference: Operator,
    flow: Flow | None,
    *parts: tuple[int, Array, Array],
    banded: bool = False,
) -> System:
    """A system whose unknowns are `parts`, each a field with its rows and weights."""
    forces, responses = (
        case.scheme.implicit_weight * block for block in (reference.forces, reference.responses)
    )
    if case.scheme.implicit == "vertical":
        forces[: column.size] = responses[:, : column.size] = 0
    return System(
        case,
        actual,
        Operator(forces, responses),
        flow,
        field=np.concatenate([np.full(len(rows), field) for field, rows, _ in parts]),
        row=np.concatenate([rows for _, rows, _ in parts]),
        weight=np.concatenate([weight for _, _, weight in parts]),
        damping=column.damping,
        banded=banded,
    )
