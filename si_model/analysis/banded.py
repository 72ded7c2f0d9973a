"""Correcting the eigenvalues that a dense solve gets wrong in the Gal-Chen coordinate.

There the fast acoustic modes vary by many orders of magnitude from ground to lid, each at its own rate, so
no balancing suits them all. Round-off that couples distant levels then scatters them off the unit circle,
by 1e-3 and more, and a neutral mode seems to grow. The determinant of the step's own banded equations
has no such round-off. Its values at the estimates z give weights W, and the eigenvalues of diag(z) − W 1ᵀ
are its exact roots; solving for those a few times over converges.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import zgbtrf

from si_model.core.equations.wave import Wave
from si_model.core.schemes.steps import Equation, Step
from si_model.support.arrays import Array

NEUTRAL = 1e-8  # on Γ − 1; the scatter only ever adds growth
SETTLED = 1e-9  # a correction that is too small to be worth another round
DIGITS = 1e-6  # the same, relative to Γ − 1
MOST_ROUNDS = 30  # a guard against an endless loop


def corrected(factors: Array, wave: Wave, step: Step, row: Array) -> Array:
    """`factors`, the estimates of every λ of the step, with the largest made accurate.

    The operators couple only unknowns whose `row` is near. If they are real, the λ come in conjugate pairs,
    and only the upper one of each is corrected and returned.
    """
    z = factors.astype(complex)
    lowest = -SETTLED if np.isrealobj(wave.actual) else -np.inf
    if np.abs(z).max() < 1 + NEUTRAL:  # nothing to correct, so the bands need not be built
        return z
    log_polynomial = _log_polynomial(wave, step, row)
    far = 4j * np.abs(z).max()
    log_at_far = log_polynomial(far)

    def corrections(places: Array) -> Array:
        gaps = z[places, None] - z
        gaps[np.arange(places.size), places] = 1
        with np.errstate(all="ignore"):
            logs = np.array([log_polynomial(z[place]) for place in places]) - np.log(gaps).sum(axis=1)
            weights = np.exp(logs - log_at_far + np.log(far - z).sum())
        return np.where(np.isfinite(weights), weights, 0)  # an estimate that is repeated is exact

    for _ in range(MOST_ROUNDS):
        upper = np.flatnonzero(z.imag > lowest)
        leader = upper[[np.abs(z[upper]).argmax()]]
        size = abs(z[leader[0]])
        if size < 1 + NEUTRAL or abs(corrections(leader)[0]) < max(SETTLED, DIGITS * (size - 1)):
            break
        # Seen from afar a scattered cluster is as good as the true one, so the other side can wait.
        near = np.flatnonzero(np.abs(z - z[leader]) < size)
        weights = corrections(near)
        loose = np.abs(weights) > SETTLED**1.5
        z[near[loose]] = np.linalg.eigvals(np.diag(z[near[loose]]) - weights[loose, None])
    return z[z.imag > lowest]


class _Constraints(Equation):
    """The step written as equations in X⁰, X⁻ and each solve's result. A state is a sparse map from those."""

    def __init__(self, wave: Wave, solves: int) -> None:
        identity = np.eye(size := len(wave.actual))
        operators = wave.residual, wave.reference, wave.fetch(identity), wave.fetch_tendency(identity)
        self.residual, self.reference, self.fetch, self.fetch_tendency = map(sparse.csr_array, operators)
        self.unknowns = [sparse.eye_array(size, (solves + 3) * size, k=n * size) for n in range(solves + 3)]
        self.equations: list[Any] = []

    def explicit_terms(self, x: Any) -> Any:
        return self.residual @ x

    def implicit_terms(self, x: Any) -> Any:
        return self.reference @ x

    def implicit_inverse(self, x: Any, tau: float) -> Any:
        result = self.unknowns[2 + len(self.equations)]
        self.equations.append(result - tau * self.implicit_terms(result) - x)
        return result

    def upstream(self, x: Any) -> Any:
        return self.fetch @ x

    def upstream_tendency(self, x: Any) -> Any:
        return self.fetch_tendency @ x

    def damped(self, x: Any) -> Any:
        """Makes X⁺ the last unknown, if it is not a solve's own result."""
        return x if x is self.unknowns[1 + len(self.equations)] else self.implicit_inverse(x, 0)


def _log_polynomial(wave: Wave, step: Step, row: Array) -> Callable[[complex], complex]:
    """ln of the characteristic polynomial, up to a constant.

    In a mode X⁻ = lag · X⁰, and the last unknown, once damped, is μ X⁰. So the equations have the matrix
    P₀ + μ P₁ + lag P₂. Without Williams's filter μ is λ.
    """
    written = _Constraints(wave, step.passes)
    step.new_state(written, *written.unknowns[:2])
    equations = sparse.vstack(written.equations)
    count = len(written.equations)
    now, previous, *others, last = (equations @ x.T for x in written.unknowns[: count + 2])
    closing = last if wave.kept is None else last / wave.kept
    none = [0 * other for other in others]
    order = np.argsort(np.tile(row, count), kind="stable")
    entries = [
        sparse.hstack([*solves, on_now], "csr")[order][:, order].tocoo()
        for solves, on_now in ((others, now), (none, closing), (none, previous))
    ]
    width = max(int(np.abs(part.row - part.col)[part.data != 0].max(initial=0)) for part in entries)
    bands = np.zeros((3, order.size, 3 * width + 1), equations.dtype)  # LAPACK's layout, transposed
    for band, part in zip(bands, entries, strict=True):
        i, j, values = (array[part.data != 0] for array in (part.row, part.col, part.data))
        band[j, 2 * width + i - j] = values

    def log_polynomial(factor: complex) -> complex:
        matrix = bands[0] + step.unfiltered(factor) * bands[1] + step.lag(factor) * bands[2]
        lu, pivots, _ = zgbtrf(matrix.T, width, width, overwrite_ab=True)
        swaps = np.count_nonzero(pivots != np.arange(pivots.size))
        poles = (step.time_levels - 1) * row.size * np.log(factor - step.memory)  # those of lag
        return np.log(lu[2 * width]).sum() + 1j * np.pi * swaps + poles

    return log_polynomial
