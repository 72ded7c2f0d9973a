"""Layer geometry and vertical operators: BHBG95 (Bubnová et al. 1995), or Simmons and Burridge (1981).

Layers run from the top down. The top half level is at zero pressure, or at a constant pressure with B = 0.
"""

from dataclasses import dataclass

import numpy as np

from si_model.core.column.constants import CP, GRAVITY, R
from si_model.support.arrays import Array


@dataclass(frozen=True)
class Layers:
    """The layers at one surface pressure. Half-level arrays have L + 1 values, the others L.

    Over terrain every array has a second axis, x. The operators are for a single column.
    """

    half: Array  # π±, Pa
    b_half: Array  # B±
    thickness: Array  # Δπ, Pa
    full: Array  # π, Pa
    delta: Array  # δ
    alpha: Array  # α
    sampled: Array  # where profiles are sampled, Pa

    @classmethod
    def at(cls, a: Array, b: Array, surface_pressure: float | Array, kind: str = "bhbg95") -> "Layers":
        half = a + b * surface_pressure
        thickness = np.diff(half, axis=0)
        if kind == "simmons_burridge":
            delta = np.r_[2, np.log1p(thickness[1:] / half[1:-1])]  # no operator uses the top layer's
            alpha = 1 - half[:-1] * delta / thickness
            return cls(half, b, thickness, thickness / delta, delta, alpha, (half[1:] + half[:-1]) / 2)
        full = np.sqrt(half[1:] * half[:-1])
        if not half[0].any():
            full[0] = thickness[0] / (1 + CP / R)
        return cls(half, b, thickness, full, thickness / full, 1 - np.sqrt(half[:-1] / half[1:]), full)

    @property
    def surface_pressure(self) -> float:
        return float(self.half[-1])

    @property
    def half_response(self) -> Array:
        """b± = ∂ ln π± / ∂ ln πs. A top at zero pressure takes the value below it."""
        response = self.b_half[1:] * self.half[-1] / self.half[1:]
        top = np.zeros_like(response[:1]) if self.half[0].any() else response[:1]
        return np.concatenate([top, response])

    @property
    def full_response(self) -> Array:
        """b = ∂ ln π / ∂ ln πs."""
        response = self.half_response
        return (response[1:] + response[:-1]) / 2

    def heights(self, temperature: Array) -> tuple[Array, Array]:
        """Of the full levels, and of the half level below each, in m above the ground."""
        depth = R / GRAVITY * temperature
        bottom = np.zeros_like(depth)
        bottom[:-1] = np.cumsum((self.delta * depth)[:0:-1], axis=0)[::-1]
        return bottom + self.alpha * depth, bottom

    def integral_below(self) -> Array:
        """G, (L, L)."""
        return np.triu(np.broadcast_to(self.delta, (self.full.size,) * 2), 1) + np.diag(self.alpha)

    def mean_above(self) -> Array:
        """S, (L, L)."""
        return np.tril(self.thickness / self.full[:, None], -1) + np.diag(self.alpha)

    def column_mean(self) -> Array:
        """N, (L,)."""
        return self.thickness / self.surface_pressure

    def laplacian(self) -> Array:
        """𝓛, (L, L): the difference of fluxes F, with X = 0 at the top and F = 0 at the ground."""
        size = self.full.size
        flux = np.zeros((size + 1, size))
        flux[0, 0] = self.full[0] / (self.full[0] - self.half[0])
        flux[1:-1] = np.diff(np.diag(self.full), axis=0) / np.diff(self.full)[:, None]
        return np.diff(flux, axis=0) / self.delta[:, None]
