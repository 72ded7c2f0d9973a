"""The interpolations of semi-Lagrangian advection, as the factor by which they multiply a wave."""

import numpy as np

from si_model.support.arrays import Array

POINTS = {"linear": 2, "cubic": 4, "quintic": 6, "exact": 0}  # in the stencil


def upstream_factor(name: str, distance: Array, k: Array | float, spacing: float) -> Array:
    """Φ of exp(ikx), fetched from `distance` (m) upstream on a grid of `spacing` (m). Arrays broadcast."""
    if not POINTS[name]:
        return np.exp(-1j * k * distance)
    whole, fraction = np.divmod(distance / spacing, 1)
    nodes = np.arange(POINTS[name]) - (POINTS[name] // 2 - 1)
    lagrange = [np.prod([(fraction - m) / (j - m) for m in nodes if m != j], axis=0) for j in nodes]
    near = sum(weight * np.exp(-1j * k * j * spacing) for weight, j in zip(lagrange, nodes, strict=True))
    return near * np.exp(-1j * k * whole * spacing)
