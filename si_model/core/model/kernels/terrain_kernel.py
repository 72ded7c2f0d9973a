"""Lbar over terrain, point by point. `terrain_tables` holds the coefficients.

Each function takes a range of levels, and goes along x in vectors. The arrays of fields are
(L + 2, fields, vectors, WIDTH): level l is at l + 1, above a row for q, and below one that stays zero. A
range starts its vertical sums from the totals of the others, so that ranges can go to different threads.
"""

from si_model.core.column.constants import CP_OVER_CV, CV, R
from si_model.core.column.layout import FIELDS, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.model.kernels.lanes import broadcast, inlined, slab
from si_model.support.arrays import Array

WIND, DIVERGENCE = 0, FIELDS  # on the grid u takes D's place, and D comes last
# The sums: of Δπ D̃, of δ (T − T̄ P), and of the first over the whole column.
FLUX, LIGHTNESS, TOTAL = range(3)

# The coefficients of each pass. The second has the first's too.
THICKNESS, MU, DELTA, T_BAR = range(4)
ALPHA, PER_FULL, POTENTIAL_Q, B_Q, T_TOTAL, T_OVER, T_UNDER, T_GRADIENT, X_ABOVE, X_BELOW = range(4, 14)
U_FROM_P_ABOVE, U_FROM_P, U_FROM_P_BELOW, U_FROM_Q = range(14, 18)
D_FROM_P_ABOVE, D_FROM_P, D_FROM_P_BELOW, D_FROM_U_ABOVE, D_FROM_U, D_FROM_U_BELOW = range(6)
PER_INERTIA, PER_SURFACE = range(2)  # at the ground alone


@inlined
def add_up(table: Array, fields: Array, totals: Array, part: int, first: int, last: int) -> None:
    """The range's own sums."""
    sums, vectors = slab(totals, part), table.shape[1]
    for x in range(vectors):
        sums[x, FLUX] = sums[x, LIGHTNESS] = 0.0
    for l in range(first, last):
        c, f = slab(table, l), slab(fields, l + 1)
        for x in range(vectors):
            sums[x, FLUX] += c[THICKNESS, x] * (f[x, DIVERGENCE] + c[MU, x] * f[x, WIND])
            sums[x, LIGHTNESS] += c[DELTA, x] * (f[x, TEMPERATURE] - c[T_BAR, x] * f[x, PRESSURE])


@inlined
def thermodynamics(
    table: Array, bottom: Array, fields: Array, totals: Array, running: Array, rates: Array, potential: Array,
    part: int, first: int, last: int,
) -> None:  # fmt: skip
    """The tendencies of T, P and q, that of u but for −∇Ψ, and Ψ."""
    sums, surface, vectors = slab(running, 0), slab(fields, len(table) + 1), table.shape[1]
    for x in range(vectors):
        above = below = total = broadcast(0.0)
        for other in range(len(totals)):
            theirs = slab(totals, other)
            total += theirs[x, FLUX]
            if other < part:
                above += theirs[x, FLUX]
            else:
                below += theirs[x, LIGHTNESS]
        sums[x, FLUX], sums[x, LIGHTNESS], sums[x, TOTAL] = above, below, total
        if last == len(table):
            slab(rates, last + 1)[x, PRESSURE] = slab(bottom, 0)[PER_SURFACE, x] * total

    for l in range(first, last):
        c, out, psi = slab(table, l), slab(rates, l + 1), slab(potential, l - first)
        upper, f, lower = slab(fields, l), slab(fields, l + 1), slab(fields, l + 2)
        for x in range(vectors):
            u, t, p, q = f[x, WIND], f[x, TEMPERATURE], f[x, PRESSURE], surface[x, PRESSURE]
            outflow, lightness = f[x, DIVERGENCE] + c[MU, x] * u, t - c[T_BAR, x] * p
            expansion = f[x, DIVERGENCE] + f[x, VERTICAL]
            expansion += c[X_BELOW, x] * (lower[x, WIND] - u) + c[X_ABOVE, x] * (u - upper[x, WIND])
            above = sums[x, FLUX]
            down_to = above + c[THICKNESS, x] * outflow
            below = sums[x, LIGHTNESS] - c[DELTA, x] * lightness
            sums[x, FLUX], sums[x, LIGHTNESS] = down_to, below

            advection = c[T_TOTAL, x] * sums[x, TOTAL] + c[T_OVER, x] * above + c[T_UNDER, x] * down_to
            out[x, TEMPERATURE] = advection - R / CV * c[T_BAR, x] * expansion - c[T_GRADIENT, x] * u
            out[x, PRESSURE] = (
                c[PER_FULL, x] * above + c[ALPHA, x] * outflow - c[B_Q, x] * u - CP_OVER_CV * expansion
            )
            psi[x, 0] = R * (below + c[ALPHA, x] * lightness + c[T_BAR, x] * p + c[POTENTIAL_Q, x] * q)
            force = c[U_FROM_P_ABOVE, x] * upper[x, PRESSURE] + c[U_FROM_P_BELOW, x] * lower[x, PRESSURE]
            out[x, WIND] = force + c[U_FROM_P, x] * p + c[U_FROM_Q, x] * q - R * c[B_Q, x] * t


@inlined
def acceleration(bottom: Array, gradient: Array, rates: Array, first: int, last: int) -> None:
    """Complete the tendency of u with ∇Ψ."""
    vectors = bottom.shape[1]
    for l in range(first, last):
        out, own = slab(rates, l + 1), slab(gradient, l - first)
        for x in range(vectors):
            out[x, WIND] -= own[x, 0]
    if last == len(rates) - 2:
        for x in range(vectors):
            slab(rates, last)[x, WIND] *= slab(bottom, 0)[PER_INERTIA, x]


@inlined
def vertical(table: Array, fields: Array, rates: Array, first: int, last: int) -> None:
    """The tendency of d, which takes that of u from the neighbouring levels."""
    for l in range(first, last):
        c, out, out_above, out_below = slab(table, l), slab(rates, l + 1), slab(rates, l), slab(rates, l + 2)
        upper, f, lower = slab(fields, l), slab(fields, l + 1), slab(fields, l + 2)
        for x in range(table.shape[1]):
            lift = c[D_FROM_P_ABOVE, x] * upper[x, PRESSURE] + c[D_FROM_P_BELOW, x] * lower[x, PRESSURE]
            shear = c[D_FROM_U_ABOVE, x] * out_above[x, WIND] + c[D_FROM_U_BELOW, x] * out_below[x, WIND]
            out[x, VERTICAL] = lift + c[D_FROM_P, x] * f[x, PRESSURE] + shear + c[D_FROM_U, x] * out[x, WIND]
