"""The equations of a whole slice over terrain, where the waves couple. `terrain` describes its states."""

import math
from collections.abc import Callable

import numpy as np

from si_model.core.case import Case, step_of
from si_model.core.column.ground import TerrainState
from si_model.core.equations.over_terrain import actual_operator
from si_model.core.equations.system import System
from si_model.core.equations.wave import product
from si_model.core.schemes.steps import Equation
from si_model.support.arrays import Array


class Coupled(Equation):
    """Lbar from the grid, and L* from the dense operators of flat ground, `system`."""

    def __init__(self, case: Case, terrain: TerrainState, system: System) -> None:
        self.step = step_of(case)
        self.actual = actual_operator(case, terrain)
        self.wavenumbers = np.r_[0, case.grid.wavenumbers]
        self.weight = system.weight[:, None]
        self.size = self.weight.size * (case.grid.nx + 1)  # the real numbers in one time level
        self._ik, self._layers = 1j * self.wavenumbers, len(terrain.temperature)
        self._reference = system.matrix(system.reference, 1.0)  # on weight × (D, d, T, P, q), at k = 1
        kept = [system.kept(k) for k in self.wavenumbers]
        self._kept = 1.0 if kept[0] is None else np.transpose(np.array(kept))
        self._eliminated: dict[float, tuple[Array, ...]] = {}

    def explicit_terms(self, x: Array) -> Array:
        return self.actual(x) - self.implicit_terms(x)

    def implicit_terms(self, x: Array) -> Array:
        scaled = self.weight * x
        scaled[..., : self._layers, :] *= self._ik
        rates = product(self._reference, scaled)
        rates[..., : self._layers, :] *= -self._ik
        return rates / self.weight

    def implicit_inverse(self, x: Array, tau: float) -> Array:
        if tau not in self._eliminated:
            self._eliminated[tau] = self._eliminate(tau)
        rest_inverse, force, response, helmholtz = self._eliminated[tau]
        u, rest = np.split(self.weight * x, [self._layers], axis=-2)
        rest = product(rest_inverse, rest)
        known = u - self._ik * product(force, rest)
        u = product(helmholtz, known.reshape(-1, *known.shape[-2:]).T).T.reshape(known.shape)
        return np.concatenate([u, rest + product(response, self._ik * u)], axis=-2) / self.weight

    def _eliminate(self, tau: float) -> tuple[Array, ...]:
        """With the rest eliminated, D solves an L × L problem for each wave."""
        size, matrix = self._layers, tau * self._reference
        rest_inverse = np.linalg.inv(np.eye(len(matrix) - size) - matrix[size:, size:])
        force, response = matrix[:size, size:], rest_inverse @ matrix[size:, :size]
        helmholtz = np.eye(size) - self.wavenumbers[:, None, None] ** 2 * (force @ response)
        return rest_inverse, force, response, np.linalg.inv(helmholtz)

    def damped(self, x: Array) -> Array:
        return self._kept * x

    def advance(self, states: Array) -> Array:
        """A step of (..., time levels, 4L + 1, waves)."""
        return np.stack(self.step.advance(self, list(np.moveaxis(states, -3, 0))), axis=-3)

    def states(self, vectors: Array) -> Array:
        """Real vectors, weighted by energy, as states at each time level. The mean has no imaginary part."""
        parts = vectors.reshape(*vectors.shape[:-1], -1, self.weight.size, 2 * self.wavenumbers.size - 1)
        return np.ascontiguousarray(np.insert(parts, 1, 0, axis=-1)).view(complex) / self.weight

    def vectors(self, states: Array) -> Array:
        """The inverse of `states`."""
        parts = np.ascontiguousarray(states * self.weight).view(float)
        return np.delete(parts, 1, axis=-1).reshape(*states.shape[:-3], -1)

    def dense(self, operator: Callable[[Array], Array], time_levels: int = 1) -> Array:
        """The matrix of an operation on states, as it acts on their vectors."""
        units = np.array_split(np.eye(time_levels * self.size), math.ceil(time_levels * self.size / 32))
        return np.vstack([self.vectors(operator(self.states(some))) for some in units]).T
