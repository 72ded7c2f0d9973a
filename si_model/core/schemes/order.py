"""The order of accuracy of a formula, from a small problem whose two operators do not commute."""

import functools
import math

import numpy as np

from si_model.core.schemes.formula import Parameters, formula_step, scheme_formula
from si_model.core.schemes.steps import Matrices, step_matrix
from si_model.support.arrays import Array

HIGHEST = 5  # which stands for that order or a higher one
ROUND_OFF = 1e-13
_ACTUAL = np.array([[1j, 0.7], [-0.4, 0.5j]])
_REFERENCE = np.array([[0.3j, 0.2], [0.5, -0.6j]])
_ADVECTION = -0.3j


@functools.lru_cache(256)
def order_of(text: str, parameters: Parameters) -> int:
    """The order, from 1. A formula that does not solve the equations is refused."""
    formula = scheme_formula(text)
    advection = _ADVECTION if "upstream" in formula.operators else 0

    def roots(dt: float, actual: Array, reference: Array, rate: complex) -> Array:
        equation = Matrices(actual, reference, fetched=np.exp(rate * dt))
        with np.errstate(all="ignore"):
            matrix = step_matrix(formula_step(text, dt, parameters), equation, len(actual))
        if not np.isfinite(matrix).all():
            raise formula.fault(formula.new_states[-1], "the weights of the states overflow")
        return np.linalg.eigvals(matrix)

    def error(dt: float) -> float:
        exact = np.exp((np.linalg.eigvals(_ACTUAL) + advection) * dt)
        return np.abs(roots(dt, _ACTUAL, _REFERENCE, advection) - exact[:, None]).min(axis=1).max()

    dt = next((dt for dt in (1e-4, 1e-3, 1e-2) if error(dt) > ROUND_OFF), None)
    order = HIGHEST if dt is None else round(math.log2(error(2 * dt) / error(dt) + ROUND_OFF) - 1)
    if order > 0:
        return min(order, HIGHEST)

    def change(actual: float, reference: float, rate: float) -> float:
        """Of the root nearest to 1, in a short step of one equation with these rates, over that step."""
        changes = roots(1e-6, np.array([[actual]]), np.array([[reference]]), rate) - 1
        return changes[np.abs(changes).argmin()].real / 1e-6

    weights = {"E": change(1, 0, 0), "L": change(1, 1, 0), "upstream": change(0, 0, 1) if advection else 1}
    wrong = [
        f"{name} by {_fraction(weight)} a step" for name, weight in weights.items() if abs(weight - 1) > 1e-4
    ]
    cause = f"advances {' and '.join(wrong)}, and not by Δt" if wrong else "is not consistent as Δt goes to 0"
    if abs(change(0, 0, 0)) > 1e-3:
        cause = "changes a state that has no tendency, since the weights of the states do not sum to 1"
    raise formula.fault(formula.new_states[0], f"the formula has order 0, because this {cause}; correct it")


def _fraction(weight: float) -> str:
    return {"0.5": "half of Δt", "0": "nothing"}.get(size := f"{round(weight, 4) + 0:g}", f"{size} Δt")
