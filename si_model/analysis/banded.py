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
MOST_UNKNOWNS = 60  # the time levels and the solves of the longest formula
MOST_ROUNDS = 30  # a guard against an endless loop


def corrected(factors: Array, wave: Wave, step: Step, row: Array, whole: bool) -> Array:
    """`factors`, the estimates of every λ of the step, with the largest made accurate.

    The operators couple only unknowns whose `row` is near. If they are real, the λ come in conjugate pairs,
    and unless `whole` only the upper one of each is corrected and returned.
    """
    z = factors.astype(complex)
    lowest = -SETTLED if np.isrealobj(wave.actual) and not whole else -np.inf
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
    """The step as equations in the time levels and the solves' results. A state is a sparse map of those."""

    def __init__(self, wave: Wave, levels: int) -> None:
        self.size = size = len(wave.actual)
        identity = np.eye(size)
        operators = wave.residual, wave.reference, wave.fetch(identity), wave.fetch_tendency(identity)
        self.residual, self.reference, self.fetch, self.fetch_tendency = map(sparse.csr_array, operators)
        self.kept = wave.kept
        self.levels = levels
        self.equations: list[Any] = []

    def unknown(self, number: int) -> Any:
        return sparse.eye_array(self.size, MOST_UNKNOWNS * self.size, k=number * self.size, format="csr")

    def explicit_terms(self, x: Any) -> Any:
        return self.residual @ x

    def implicit_terms(self, x: Any) -> Any:
        return self.reference @ x

    def implicit_inverse(self, x: Any, tau: float) -> Any:
        result = self.unknown(self.levels + len(self.equations))
        self.equations.append(result - tau * self.implicit_terms(result) - x)
        return result

    def upstream(self, x: Any) -> Any:
        return self.fetch @ x

    def upstream_tendency(self, x: Any) -> Any:
        return self.fetch_tendency @ x

    def damped(self, x: Any) -> Any:
        return self.as_a_sum(x if self.kept is None else sparse.diags_array(self.kept) @ x)

    def weights(self, x: Any) -> Array:
        """Of each unknown, in a state that is a plain sum of them."""
        return x[[0]].toarray()[0, :: self.size]

    def as_a_sum(self, x: Any) -> Any:
        """The state as a plain sum of unknowns. If an operator has a part in it, it becomes an unknown."""
        rest = x - sparse.kron(self.weights(x)[None], sparse.eye_array(self.size))
        return self.implicit_inverse(x, 0) if rest.count_nonzero() else x


def _log_polynomial(wave: Wave, step: Step, row: Array) -> Callable[[complex], complex]:
    """ln of the characteristic polynomial, up to a constant.

    The new time levels are sums, A X + B Y, of the old ones and the other unknowns. In a mode they are λ X,
    so X = (λ − A)⁻¹ B Y. That leaves banded equations in Y alone.
    """
    size = row.size
    levels = step.time_levels
    written = _Constraints(wave, levels)
    stepped = list(map(written.as_a_sum, step.advance(written, [written.unknown(n) for n in range(levels)])))
    count = len(written.equations)
    a, b = np.split(np.array([written.weights(x)[: levels + count] for x in stepped]), [levels], axis=1)
    equations = sparse.vstack(written.equations, "csc")
    used = np.flatnonzero(b.any(axis=0))
    # The equations' own part in Y, and then each time level's part at the place of each Y that it holds.
    parts = [equations[:, levels * size : (levels + count) * size]] + [
        sparse.kron(np.eye(count)[[place]], equations[:, level * size : (level + 1) * size], "csr")
        for level in range(levels)
        for place in used
    ]
    order = np.argsort(np.tile(row, count), kind="stable")
    entries = [part.tocsr()[order][:, order].tocoo() for part in parts]
    width = max(int(np.abs(part.row - part.col)[part.data != 0].max(initial=0)) for part in entries)
    bands = np.zeros((len(parts), order.size, 3 * width + 1), complex)  # LAPACK's layout, transposed
    for band, part in zip(bands, entries, strict=True):
        i, j, values = (array[part.data != 0] for array in (part.row, part.col, part.data))
        band[j, 2 * width + i - j] = values

    def log_polynomial(factor: complex) -> complex:
        shifted = factor * np.eye(levels) - a
        matrix = np.tensordot(np.r_[1, np.linalg.solve(shifted, b[:, used]).ravel()], bands, 1)
        lu, pivots, _ = zgbtrf(matrix.T, width, width, overwrite_ab=True)
        swaps = np.count_nonzero(pivots != np.arange(pivots.size))
        return np.log(lu[2 * width]).sum() + 1j * np.pi * swaps + size * np.log(np.linalg.det(shifted))

    return log_polynomial
