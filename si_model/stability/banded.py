"""Correcting the eigenvalues that a dense solve gets wrong in the Gal-Chen coordinate.

There the fast acoustic modes vary by many orders of magnitude from ground to lid, each at its own rate, so
no balancing suits them all. Round-off that couples distant levels then scatters them off the unit circle,
by 1e-3 and more, and a neutral mode seems to grow. The determinant of the step's own banded equations
has no such round-off. Its values at the estimates z give weights W, and the eigenvalues of diag(z) − W 1ᵀ
are its exact roots; solving for those a few times over converges.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import zgbtrf

from si_model.arrays import Array
from si_model.stability.amplification import Problem

NEUTRAL = 1e-8  # on Γ − 1; the scatter only ever adds growth
SETTLED, DIGITS = 1e-9, 1e-6  # a correction that is not worth a round: in itself, and relative to Γ − 1
MOST_ROUNDS = 30


def corrected(factors: Array, problem: Problem, row: Array) -> Array:
    """Those of `factors` in the upper half plane, the largest made accurate.

    `factors` estimates every λ of the step. The operators couple only unknowns whose `row` is near.
    """
    z = factors.astype(complex)
    if np.abs(z).max() < 1 + NEUTRAL:  # nothing to correct, so the bands need not be built
        return z[z.imag > -SETTLED]
    log_polynomial, far = _log_polynomial(problem, row), 4j * np.abs(z).max()
    log_at_far = log_polynomial(far)

    def corrections(places: Array) -> Array:
        gaps = z[places, None] - z
        gaps[np.arange(places.size), places] = 1
        with np.errstate(all="ignore"):
            logs = np.array([log_polynomial(z[place]) for place in places]) - np.log(gaps).sum(axis=1)
            weights = np.exp(logs - log_at_far + np.log(far - z).sum())
        return np.where(np.isfinite(weights), weights, 0)  # an estimate that is repeated is exact

    for _ in range(MOST_ROUNDS):
        upper = np.flatnonzero(z.imag > -SETTLED)
        leader = upper[[np.abs(z[upper]).argmax()]]
        size = abs(z[leader[0]])
        if size < 1 + NEUTRAL or abs(corrections(leader)[0]) < max(SETTLED, DIGITS * (size - 1)):
            break
        # Seen from afar a scattered cluster is as good as the true one, so the other side can wait.
        near = np.flatnonzero(np.abs(z - z[leader]) < size)
        weights = corrections(near)
        loose = np.abs(weights) > SETTLED**1.5
        z[near[loose]] = np.linalg.eigvals(np.diag(z[near[loose]]) - weights[loose, None])
    return z[z.imag > -SETTLED]


def _log_polynomial(problem: Problem, row: Array) -> Callable[[complex], complex]:
    """ln of the characteristic polynomial, up to a constant.

    The unknowns are each solve's result, the last being μ X⁰ once it is damped. With X⁻ = lag · X⁰, their
    equations have the matrix P₀ + μ P₁ + lag P₂. Without Williams's filter μ is λ.
    """
    actual, reference, step, kept, _ = problem
    order = np.argsort(row, kind="stable")
    bar, star = (sparse.csr_array(operator[np.ix_(order, order)]) for operator in (actual, reference))
    identity, residual, solves = sparse.eye_array(row.size), bar - star, np.eye(step.solves)
    tau_plus, tau_minus = step.implicit, step.span - step.implicit
    first, last = solves[0], solves[-1]

    def from_time_level(n: int) -> sparse.sparray:
        opening = step.start[n] * (identity + tau_minus * star) + step.explicit[n] * step.span * residual
        further = step.start[n] * (identity + tau_minus * bar)
        return -sparse.kron(opening, np.outer(first, last)) - sparse.kron(further, np.outer(1 - first, last))

    implicit = identity - tau_plus * star
    chain = sparse.kron(implicit, np.diag(1 - last)) - sparse.kron(
        tau_plus * residual, np.eye(step.solves, k=-1)
    )
    closing = implicit if kept is None else implicit @ sparse.diags_array(1 / kept[order])
    parts = [chain + from_time_level(0), sparse.kron(closing, np.diag(last)), from_time_level(1)]
    entries = [sparse.coo_array(part) for part in parts]
    width = max(int(np.abs(part.row - part.col)[part.data != 0].max(initial=0)) for part in entries)
    bands = np.zeros((3, row.size * step.solves, 3 * width + 1))  # LAPACK's layout, transposed
    for band, part in zip(bands, entries, strict=True):
        i, j, values = (array[part.data != 0] for array in (part.row, part.col, part.data))
        np.add.at(band, (j, 2 * width + i - j), values)

    def log_polynomial(factor: complex) -> complex:
        matrix = bands[0] + step.unfiltered(factor) * bands[1] + step.lag(factor) * bands[2]
        lu, pivots, _ = zgbtrf(matrix.T, width, width, overwrite_ab=True)
        swaps = np.count_nonzero(pivots != np.arange(pivots.size))
        poles = step.uses_previous * row.size * np.log(factor - step.memory)  # those of lag
        return np.log(lu[2 * width]).sum() + 1j * np.pi * swaps + poles

    return log_polynomial
