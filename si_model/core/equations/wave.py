"""One wave's equations as dense matrices."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from si_model.core.schemes.steps import Equation
from si_model.support.arrays import Array


def _unchanged(x: Array) -> Array:
    return x


@dataclass(frozen=True)
class Wave(Equation):
    """The equations of one wavenumber, on states that are the columns of an (n, any) array."""

    actual: Array  # Lbar, (n, n)
    reference: Array  # β L*
    kept: Array | None = None  # (n,): the fraction of each unknown that the damping leaves
    fetch: Callable[[Array], Array] = _unchanged  # Φ
    fetch_tendency: Callable[[Array], Array] = _unchanged  # Φt
    vertical: Array | None = None  # V, where the trajectory has its own time scheme
    _factors: dict[float, Any] = field(default_factory=dict, init=False)  # of I − τ L*, by τ

    @cached_property
    def residual(self) -> Array:
        return self.actual - self.reference

    def explicit_terms(self, x: Array) -> Array:
        return product(self.residual, x)

    def implicit_terms(self, x: Array) -> Array:
        return product(self.reference, x)

    def implicit_inverse(self, x: Array, tau: float) -> Array:
        if tau not in self._factors:
            self._factors[tau] = lu_factor(np.eye(len(x)) - tau * self.reference, check_finite=False)
        if np.iscomplexobj(x) and np.isrealobj(self.reference):
            parts = self.implicit_inverse(np.ascontiguousarray(x).view(float), tau)
            return np.ascontiguousarray(parts).view(complex)
        return lu_solve(self._factors[tau], x, check_finite=False)

    def damped(self, x: Array) -> Array:
        return x if self.kept is None else self.kept[:, None] * x

    def upstream(self, x: Array) -> Array:
        return self.fetch(x)

    def upstream_tendency(self, x: Array) -> Array:
        return self.fetch_tendency(x)

    def vertical_advection(self, x: Array) -> Array:
        return 0 * x if self.vertical is None else product(self.vertical, x)


def product(matrix: Array, columns: Array) -> Array:
    """`matrix @ columns`, without making a real matrix complex, which would double the work."""
    if isinstance(matrix, np.ndarray) and columns.ndim == 2 and np.count_nonzero(columns, axis=0).max() <= 1:
        return matrix[:, np.abs(columns).argmax(axis=0)] * columns.sum(axis=0)  # unit states pick columns
    if np.iscomplexobj(matrix) or np.isrealobj(columns):
        return matrix @ columns
    return (matrix @ np.ascontiguousarray(columns).view(float)).view(complex)
