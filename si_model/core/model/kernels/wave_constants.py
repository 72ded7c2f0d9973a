"""What the compiled loop knows of each lane's wave. A block has one slab of these facts.

A wave's real and imaginary parts lie in neighbouring lanes. So ik x is a fact times `swapped(x)`, where the
fact holds −k in the first lane and +k in the second.
"""

import numpy as np

from si_model.core.case import Case
from si_model.core.column.differences import differences
from si_model.core.model.kernels.lanes import WIDTH
from si_model.support.arrays import Array

K2 = 0  # k₁²
DIFFUSED = 1  # the diffusion's rate, over that of the case
IK = 2  # ik₂, for the terms that hold the wind
IK_GRADIENT = 3  # ik₁
IK_EXCESS = 4  # i (k_a − k₂): what advection at the case's order has beyond the second
UPWIND = 5  # ν
FACTS = 6


def wave_facts(case: Case, k: Array) -> Array:
    """The slabs, (blocks, FACTS, 1, WIDTH), for lanes whose true wavenumbers are `k`, (blocks, WIDTH)."""
    seen = differences(case, k)
    i = np.resize([-1, 1], WIDTH)
    facts = np.zeros((len(k), FACTS, 1, WIDTH))
    facts[:, K2, 0] = seen.gradient**2
    facts[:, DIFFUSED, 0] = seen.diffusion
    facts[:, IK, 0] = i * seen.centred
    facts[:, IK_GRADIENT, 0] = i * seen.gradient
    facts[:, IK_EXCESS, 0] = i * (seen.advection - seen.centred)
    facts[:, UPWIND, 0] = seen.upwind
    return facts
