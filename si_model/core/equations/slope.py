"""One column on an endless slope, as a split-explicit step asks for it (docs/equations.md has the formulas).

On sloping levels, the slope's part of the pressure gradient is taken in every sound step, but the flow up the
slope only once a stage. Vertical sound waves feed on that mismatch. The fastest does not vary horizontally.
"""

import numpy as np

from si_model.core.column.constants import CP_OVER_CV, GRAVITY
from si_model.core.column.states import MassColumn
from si_model.support.arrays import Array

LEAST_LAYERS = 3  # the pressure at the ground is extrapolated from so many


class SlopeColumn:
    """A `SplitEquation` whose states are the columns of a (3 L, any) array.

    The unknowns are u in each layer, and then w and the displacement z at the top of each layer.
    """

    def __init__(self, column: MassColumn, slope: float) -> None:
        layers = column.actual
        size = column.size
        self.size = 3 * size
        self._u = slice(0, size)
        self._w = slice(size, 2 * size)
        self._z = slice(2 * size, 3 * size)

        identity = np.eye(size)
        above = np.eye(size, k=-1)  # gives each layer the value of the layer above it
        level_slope = slope * _relative_slopes(column)
        layer_slope = (level_slope[1:] + level_slope[:-1]) / 2
        pressure = -CP_OVER_CV * (layers.full / column.depth)[:, None] * (identity - above.T)  # p, from z
        across_layer = np.diff(_to_half_levels(column) @ pressure, axis=0)
        spacing = np.diff(np.r_[layers.half[0], layers.full])

        self._push = -GRAVITY * (layer_slope / layers.thickness)[:, None] * across_layer
        self._lift = GRAVITY * (identity - above) @ pressure / spacing[:, None]
        self._upslope_flow = -level_slope[:-1, None] * (identity + above) / 2
        self._inverses: dict[float, Array] = {}

    def slow_terms(self, x: Array) -> Array:
        terms = np.zeros_like(x)
        terms[self._z] = self._upslope_flow @ x[self._u]
        return terms

    def push(self, x: Array) -> Array:
        terms = np.zeros_like(x)
        terms[self._u] = self._push @ x[self._z]
        return terms

    def vertical_terms(self, x: Array) -> Array:
        terms = np.zeros_like(x)
        terms[self._w] = self._lift @ x[self._z]
        terms[self._z] = x[self._w]
        return terms

    def vertical_inverse(self, x: Array, tau: float) -> Array:
        if tau not in self._inverses:
            self._inverses[tau] = np.linalg.inv(np.eye(len(self._lift)) - tau**2 * self._lift)
        solved = x.copy()
        solved[self._z] = self._inverses[tau] @ (x[self._z] + tau * x[self._w])
        solved[self._w] += tau * self._lift @ solved[self._z]
        return solved

    def pressure_push(self, x: Array) -> Array:
        return self.push(x)

    # Nothing varies along the slope, so there is no divergence. The column has no sponge and no diffusion.

    def squeeze(self, x: Array) -> float:
        return 0.0

    def column_outflow(self, x: Array) -> float:
        return 0.0

    def absorbed(self, x: Array, tau: float) -> Array:
        return np.zeros_like(x)

    def to_mass_flux(self, x: Array) -> Array:
        return x

    def from_mass_flux(self, x: Array) -> Array:
        return x

    def damped(self, x: Array) -> Array:
        return x


def _relative_slopes(column: MassColumn) -> Array:
    """The slope of each half level over the slope of the ground, (L + 1,)."""
    temperature = column.temperature
    between_layers = (temperature[1:] + temperature[:-1]) / 2
    return np.r_[0, column.actual.half_response[1:-1] * between_layers / temperature[-1], 1]


def _to_half_levels(column: MassColumn) -> Array:
    """The (L + 1, L) matrix that takes the layers' pressures to the half levels. The top's is zero."""
    layers = column.actual
    weights = np.zeros((column.size + 1, column.size))
    inner = np.arange(1, column.size)
    both = layers.thickness[:-1] + layers.thickness[1:]
    weights[inner, inner - 1] = layers.thickness[1:] / both
    weights[inner, inner] = layers.thickness[:-1] / both

    # The ground takes the value of the parabola through the lowest layers.
    middles = (layers.half[1:] + layers.half[:-1]) / 2
    distance = 1 - middles[-LEAST_LAYERS:] / column.surface_pressure
    weights[-1, -LEAST_LAYERS:] = np.linalg.inv(np.vander(distance, increasing=True))[0]
    return weights
