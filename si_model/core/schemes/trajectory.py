"""A trajectory that has its own time scheme, as in SETTLS with a predictor and a corrector.

The vertical advection of the mean state, V, is a part of the explicit terms E. A semi-Lagrangian model finds
it from its trajectory instead. So each solve of the semi-implicit step adds a correction, which takes V out
as E has it and puts it back as the trajectory has it.
"""

from typing import NamedTuple

from si_model.core.schemes.steps import Equation, State, weighted

Pair = tuple[float, float]  # the weights of (X⁰, X⁻)


class Trajectory(NamedTuple):
    """The terms V (arrival · X) + Φt V (departure · X). The weights are in seconds."""

    arrival: Pair
    departure: Pair

    def less(self, other: "Trajectory") -> "Trajectory":
        """The correction that turns the other's terms into these."""
        return Trajectory(_less(self.arrival, other.arrival), _less(self.departure, other.departure))


def _less(pair: Pair, other: Pair) -> Pair:
    return pair[0] - other[0], pair[1] - other[1]


def corrected(
    known: State, equation: Equation, correction: Trajectory | None, now: State, previous: State
) -> State:
    """The right side of a solve, with the correction if there is one."""
    if correction is None:
        return known
    advection = [equation.vertical_advection(x) for x in (now, previous)]
    at_departure = equation.upstream_tendency(weighted(correction.departure, advection))
    return known + (weighted(correction.arrival, advection) + at_departure)


def iterated_terms(equation: Equation, correction: Trajectory | None, new: State) -> State:
    """E X⁺ for a further solve. With a correction the trajectory is not iterated, so V X⁺ is left out."""
    terms = equation.explicit_terms(new)
    return terms if correction is None else terms - equation.vertical_advection(new)
