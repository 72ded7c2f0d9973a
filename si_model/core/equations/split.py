"""One wave's equations as a split-explicit step asks for them: `schemes.split_explicit.SplitEquation`."""

import numpy as np
from scipy import sparse

from si_model.core.column.constants import R
from si_model.core.column.differences import Differences
from si_model.core.column.states import MassColumn
from si_model.core.equations.wave import product
from si_model.core.equations.wind import from_the_ground
from si_model.support.arrays import Array


class SplitWave:
    """States are the columns of an (n, any) array, on `scale` × (D, d, T, P, q).

    `actual` is A and `at_rest` is B. `kept` is the fraction of each unknown that the damping leaves.
    """

    def __init__(
        self,
        column: MassColumn,
        actual: Array,
        at_rest: Array,
        scale: Array,
        seen: Differences,
        dx: float,
        kept: Array | None,
    ) -> None:
        self.actual = actual
        self._column = column
        self._kept = kept
        size = column.size
        self._divergence = divergence = slice(0, size)
        self._d = slice(size, 2 * size)
        self._scale = scale[:, None]

        # D̃ = D + ik₂ U c q
        shift = np.zeros(size) if column.wind is None else 1j * seen.centred * column.wind
        self._shift = (shift * column.mass_response * scale[divergence] / scale[-1])[:, None]
        undone = self.from_mass_flux(np.eye(len(actual)))
        self._slow = self.to_mass_flux(actual @ undone) - at_rest

        self._push = at_rest[divergence]
        self._squeeze = at_rest[:, divergence]
        vertical = at_rest.copy()
        vertical[divergence] = vertical[:, divergence] = 0
        self._vertical = sparse.csr_array(vertical)
        self._inverses: dict[float, Array] = {}

        pressure = np.c_[np.zeros((size, 3 * size)), np.eye(size), column.actual.full_response]
        on_pressure = seen.gradient**2 * R * column.temperature * scale[divergence]
        self._pressure_push = sparse.csr_array(on_pressure[:, None] * pressure / scale)
        self._outflow = column.actual.column_mean() / scale[divergence]
        self._outflow_push = (seen.gradient * dx) ** 2 * column.mass_response * scale[divergence]

    def to_mass_flux(self, x: Array) -> Array:
        return x + self._on_divergence(self._shift * x[-1])

    def from_mass_flux(self, x: Array) -> Array:
        return x - self._on_divergence(self._shift * x[-1])

    def slow_terms(self, x: Array) -> Array:
        return self._slow @ x

    def push(self, x: Array) -> Array:
        return self._on_divergence(product(self._push, x))

    def squeeze(self, x: Array) -> Array:
        return product(self._squeeze, x[self._divergence])

    def vertical_terms(self, x: Array) -> Array:
        return product(self._vertical, x)

    def vertical_inverse(self, x: Array, tau: float) -> Array:
        if tau not in self._inverses:
            self._inverses[tau] = np.linalg.inv(np.eye(len(x)) - tau * self._vertical)
        return product(self._inverses[tau], x)

    def pressure_push(self, x: Array) -> Array:
        return self._on_divergence(product(self._pressure_push, x))

    def column_outflow(self, x: Array) -> Array:
        return self._on_divergence(np.outer(self._outflow_push, self._outflow @ x[self._divergence]))

    def absorbed(self, x: Array, tau: float) -> Array:
        assert self._column.damping
        rise = self._column.depth[:, None] / self._scale[self._d]  # of w across a layer, for each unit of d
        w = from_the_ground(rise * x[self._d])
        lost = w * (1 / (1 + tau * np.r_[self._column.damping.w_sponge, 0][:, None]) - 1)
        change = np.zeros_like(x)
        change[self._d] = (lost[:-1] - lost[1:]) / rise
        return change

    def damped(self, x: Array) -> Array:
        return x if self._kept is None else self._kept[:, None] * x

    def _on_divergence(self, rows: Array) -> Array:
        """Whole states that have these rows for D, and nothing else."""
        states = np.zeros((len(self.actual), rows.shape[1]), rows.dtype)
        states[self._divergence] = rows
        return states
