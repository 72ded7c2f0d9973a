"""The matrix route over terrain, where the waves couple and the slice has one Γ."""

import functools
import math
from collections.abc import Callable, Iterable

import numpy as np

from si_model.arrays import Array
from si_model.case import Case
from si_model.column.layout import DIVERGENCE, FIELDS
from si_model.column.states import Column
from si_model.equations.coupled import Coupled
from si_model.stability import matrix
from si_model.stability.prediction import Predictor, per_step
from si_model.threads import eigvals

DENSE, QUICK = 3000, 1000  # unknowns up to which a dense solve is made, and is the first choice
KRYLOV_POINTS = 30_000  # levels × columns
KRYLOV_STEPS, STEPS_AT_A_TIME = 4000, 4
CLEAR = 1.001  # the least Γ of a mode that stands clear of the neutral ones


class CoupledPredictor(Predictor):
    """Every wavenumber's index stands for the whole slice. A Γ that no method gives is NaN."""

    expects_growth = True  # a Krylov method is tried only then
    _vector: Array | None = None

    @functools.cached_property
    def coupled(self) -> Coupled:
        return Coupled(self.case, self.column.ground, self.system)

    @property
    def unknowns(self) -> int:
        return (
            (1 + self.case.scheme.step.uses_previous) * (4 * self.column.size + 1) * (self.case.grid.nx + 1)
        )

    def gammas(self, indices: Iterable[int]) -> list[float]:
        return super().gammas([len(self.wavenumbers) - 1 for _ in indices])

    def physical(self, indices: Iterable[int]) -> list[float]:
        """Lbar's own growth over this ground. `physical_rates` stay those of flat ground."""
        return [per_step(self.own_rate, self.case.scheme.dt) for _ in indices]

    @functools.cached_property
    def own_rate(self) -> float:
        return self._remembered({}, self._own_rate, [0])[0]

    def choose(self, count: int, seen: int | None = None) -> list[int]:
        self.expects_growth = seen is not None
        return [] if math.isnan(self.gammas([0])[0]) else list(range(len(self.wavenumbers)))

    def _own_rate(self, _: int) -> float:
        size = self.unknowns // (1 + self.case.scheme.step.uses_previous)
        if size > DENSE:
            return math.nan
        operator, speeds = (
            self.coupled.dense(self.coupled.actual),
            2 * self.column.size * (self.case.grid.nx + 1),
        )
        return matrix.own_rate(operator[:speeds, speeds:], operator[speeds:, :speeds])

    def _leading(self, index: int) -> complex:
        factor = complex(math.nan)
        if (
            self.unknowns > QUICK
            and self.expects_growth
            and self.column.size * self.case.grid.nx <= KRYLOV_POINTS
        ):
            factor = self._by_krylov()
        if math.isnan(factor.real) and self.unknowns <= DENSE:
            factors = eigvals(
                self.coupled.dense(self.coupled.advance, 1 + self.case.scheme.step.uses_previous)
            )
            factor = complex(factors[np.abs(factors).argmax()])
        return factor

    def _by_krylov(self) -> complex:
        from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

        coupled, size = self.coupled, self.unknowns

        def stepped(vector: Array, steps: int) -> Array:
            states = coupled.states(vector.ravel())
            for _ in range(steps):
                states = coupled.advance(states)
            if self.check:
                self.check()
            return coupled.vectors(states)

        operator = LinearOperator((size, size), lambda vector: stepped(vector, STEPS_AT_A_TIME), dtype=float)
        noise, basis = np.random.default_rng(0).standard_normal(size), 60
        try:
            powers, vectors = eigs(
                operator, 6, ncv=basis, v0=noise, tol=1e-9, maxiter=KRYLOV_STEPS // (basis * STEPS_AT_A_TIME)
            )
        except ArpackError:
            return complex(math.nan)
        leader = np.abs(powers).argmax()
        gamma = float(abs(powers[leader]) ** (1 / STEPS_AT_A_TIME))
        self._vector = vectors[:, leader].real
        return complex(gamma if gamma > CLEAR else math.nan)

    def _mode(self, index: int) -> tuple[Array, Array]:
        """The state as the model holds it, (waves, 2, L + 1, FIELDS), and no energies."""
        coupled, system, factor = self.coupled, self.system, next(iter(self.solved.values()))
        vector = self._vector
        if vector is None:
            shifted = coupled.dense(coupled.advance, 1 + self.case.scheme.step.uses_previous) - factor * (
                1 + 1e-11j
            ) * np.eye(self.unknowns)
            vector = np.linalg.solve(shifted, np.random.default_rng(0).standard_normal(self.unknowns)).real
        values = coupled.states(vector / np.linalg.norm(vector)).transpose(2, 0, 1)
        state = np.zeros((len(values), 2, self.column.size + 1, FIELDS), complex)
        state[:, :, system.row, system.field] = values
        state[..., DIVERGENCE] *= 1j * np.r_[1, self.wavenumbers][:, None, None]
        return state, np.empty(0)


def predictor_for(
    case: Case, column: Column, threads: int | None = None, check: Callable[[], None] | None = None
) -> Predictor:
    return (CoupledPredictor if column.ground else Predictor)(case, column, threads, check)
