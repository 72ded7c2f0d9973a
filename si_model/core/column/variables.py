"""K, the change from the true variables to those that the model carries, from the variables' formulas.

A choice of variables is a linear map C of (d, T, P, q), which depends on the state at rest. L* takes the
reference's C*, and Lbar the atmosphere's C̄. So the choice leaves L* alone, and turns Lbar into K Lbar K⁻¹,
with K = C*⁻¹ C̄. The matrix, the analytic modes and the model all take K from here.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from si_model.core.case import Case
from si_model.core.case.tables import Equations
from si_model.core.case.variables import VARIABLES, evaluate
from si_model.core.column.constants import CP, CV, GRAVITY, R
from si_model.core.column.layers import Layers
from si_model.core.column.layout import FIELDS, PRESSURE, TEMPERATURE, VERTICAL
from si_model.support.arrays import Array
from si_model.support.errors import InputError

ROUND_OFF = 1e-14
_CONSTANTS = {"R": R, "Cp": CP, "Cv": CV, "g": GRAVITY, "kappa": R / CP, "p0": 1e5}
Rest = dict[str, Any]  # a state at rest, by the names of the formulas


class Change(NamedTuple):
    """A linear map of a column's unknowns, which leaves D alone. The arrays hold the L levels."""

    vertical: Array
    t_from_t: Array
    t_from_p: Array
    t_from_p_above: Array  # in Gal-Chen, where T lies between two pressures
    t_from_q: Array
    p_from_t: Array
    p_from_p: Array
    p_from_q: Array
    surface: float

    def applied(self, x: Array) -> Array:
        """To states of shape (L + 1, FIELDS, any)."""
        columns: list[Any] = [np.reshape(np.array(values), (-1, 1)) for values in self]
        c = Change(*columns)
        t = x[:-1, TEMPERATURE]
        p = x[:-1, PRESSURE]
        q = x[-1, PRESSURE]
        result = x.copy()
        result[:-1, VERTICAL] *= c.vertical
        result[:-1, TEMPERATURE] = c.t_from_t * t + c.t_from_p * p + c.t_from_q * q
        result[1:-1, TEMPERATURE] += c.t_from_p_above[1:] * p[:-1]
        result[:-1, PRESSURE] = c.p_from_t * t + c.p_from_p * p + c.p_from_q * q
        result[-1, PRESSURE] *= self.surface
        return result

    def matrix(self, row: Array, field: Array) -> Array:
        """On the unknowns that sit at these places of `layout`."""
        units = np.zeros((self.vertical.size + 1, FIELDS, row.size))
        units[row, field, np.arange(row.size)] = 1
        return self.applied(units)[row, field]

    def over(self, other: "Change") -> "Change":
        """The other's inverse times this map. What differs from the identity by round-off is made exact."""
        determinant = other.t_from_t * other.p_from_p - other.t_from_p * other.p_from_t

        def solved(t: Array, p: Array) -> tuple[Array, Array]:
            return (
                (other.p_from_p * t - other.t_from_p * p) / determinant,
                (other.t_from_t * p - other.p_from_t * t) / determinant,
            )

        surface = self.surface / other.surface
        t_from_t, p_from_t = solved(self.t_from_t, self.p_from_t)
        t_from_p, p_from_p = solved(self.t_from_p, self.p_from_p)
        t_from_q, p_from_q = solved(
            self.t_from_q - other.t_from_q * surface, self.p_from_q - other.p_from_q * surface
        )
        above, _ = solved(self.t_from_p_above - other.t_from_p_above * np.roll(p_from_p, 1), 0 * t_from_t)
        parts = (
            self.vertical / other.vertical,
            t_from_t,
            t_from_p,
            above,
            t_from_q,
            p_from_t,
            p_from_p,
            p_from_q,
        )
        pairs: Iterable[tuple[Any, int]] = zip((*parts, surface), _IDENTITY, strict=True)
        exact: list[Any] = [np.where(np.abs(part - one) < ROUND_OFF, one, part)[()] for part, one in pairs]
        return Change(*exact)

    @property
    def is_identity(self) -> bool:
        return all(np.all(part == one) for part, one in zip(self, _IDENTITY, strict=True))

    @property
    def involves_temperature(self) -> bool:
        mixing = self.t_from_t - 1, self.t_from_p, self.t_from_p_above, self.t_from_q, self.p_from_t
        return bool(np.any(mixing))

    def sizes(self, temperature: Array) -> tuple[Array, Array]:
        """The factors by which the carried T and P are larger than the true ones, for weighing them."""
        return (
            np.hypot(self.t_from_t, (self.t_from_p + self.t_from_p_above) / temperature),
            np.hypot(self.p_from_p, self.p_from_t * temperature),
        )


_TRUE = Equations()  # d, T, P and ln πs, in which the equations are written
_IDENTITY = (1, 1, 0, 0, 0, 0, 1, 0, 1)


def mass_changes(
    case: Case, actual: Layers, t_bar: Array, star: Layers, t_star: Array
) -> tuple[Change, Change]:
    """K and K⁻¹ in σ and η."""
    if all(case.equations.usual(key) == getattr(_TRUE, key) for key in VARIABLES):
        by_level: list[Any] = [np.full(t_bar.size, float(one)) for one in _IDENTITY[:-1]]
        identity = Change._make([*by_level, 1.0])
        return identity, identity
    fixed = {"T_ref": t_star, "pi_ref": star.sampled, "ps_ref": star.half[-1:]}
    maps = [_in_mass(case, layers, t, fixed) for layers, t in ((actual, t_bar), (star, t_star))]
    return maps[0].over(maps[1]), maps[1].over(maps[0])


def _in_mass(case: Case, layers: Layers, t: Array, fixed: Rest) -> Change:
    pi = layers.sampled
    ps = layers.half[-1:]
    zero = np.zeros(t.size)
    rest = fixed | {"T": t, "p": pi, "pi": pi, "ps": ps, "d": zero, "dw": zero}
    with_d = {"d": 1, "dw": R * t * layers.delta / GRAVITY}
    with_p = {"p": pi if case.equations.system == "euler" else zero}
    with_q = {"p": pi * layers.full_response, "pi": pi * layers.full_response, "ps": ps}
    t_from_t, t_from_p, t_from_q = _derivatives(case, "temperature", rest, {"T": t}, with_p, with_q)
    p_from_t, p_from_p, p_from_q = _derivatives(case, "pressure", rest, {"T": t}, {"p": pi}, with_q)
    (vertical,) = _derivatives(case, "vertical", rest, with_d)
    (surface,) = _derivatives(case, "surface", rest, {"ps": ps})
    at_one = evaluate("vertical", case.equations.vertical, _CONSTANTS | rest | with_d | {"d": zero + 1})
    if not np.allclose(at_one, vertical, rtol=1e-9, atol=0):
        raise InputError(
            f"equations.vertical = {case.equations.vertical!r:.60} should be d or dw times a factor"
        )
    return _invertible(
        case,
        Change(
            vertical, t_from_t / t, t_from_p, zero, t_from_q, p_from_t / t, p_from_p, p_from_q, surface[0]
        ),
    )


def height_changes(
    case: Case, actual: tuple[Array, ...], star: tuple[Array, ...], star_surface: float
) -> tuple[Change, Change]:
    """K and K⁻¹ in Gal-Chen. A state is T and p at the centres, and then at the top of each layer."""
    maps = []
    for _, p, t_top, p_top in (actual, star):
        zero = np.zeros(p.size)
        centres = {"T": zero, "p": p, "T_ref": star[0], "pi_ref": star[1]}
        tops = {"T": t_top, "p": p_top, "T_ref": star[2], "pi_ref": star[3]}
        ground = {"ps_ref": np.array([star_surface])}
        (p_from_p,) = _derivatives(case, "pressure", centres | ground, {"p": p})
        t_from_t, t_from_q = _derivatives(case, "temperature", tops | ground, {"T": t_top}, {"p": p_top})
        half = np.r_[0, t_from_q[1:] / 2]  # the lid carries no T
        maps.append(
            _invertible(case, Change(zero + 1, t_from_t / t_top, half, half, zero, zero, p_from_p, zero, 1))
        )
    return maps[0].over(maps[1]), maps[1].over(maps[0])


def _derivatives(case: Case, key: str, rest: Rest, *directions: Rest) -> Array:
    """A variable's change along each direction, (directions, L), by complex steps of two sizes."""
    given = getattr(case.equations, key)
    steps = np.array([1e-20, 1e-40])[:, None, None]
    state = dict(rest)
    for name in {name for direction in directions for name in direction}:
        moves = [np.broadcast_to(direction.get(name, 0), rest[name].shape) for direction in directions]
        state[name] = rest[name] + 1j * steps * np.array(moves)
    values = evaluate(key, given, _CONSTANTS | state) + np.zeros((2, len(directions), rest["T"].size))
    rough, derivatives = np.where(
        np.abs(values.imag) < ROUND_OFF * steps * np.abs(values), 0, values.imag / steps
    )
    if not (
        np.isfinite(values).all() and np.abs(rough - derivatives).max() <= 1e-9 * np.abs(derivatives).max()
    ):
        raise InputError(
            f"equations.{key} = {given!r:.60} is not finite and smooth on every level; correct it"
        )
    return derivatives


def _invertible(case: Case, change: Change) -> Change:
    direct = change.t_from_t * change.p_from_p
    crossed = change.t_from_p * change.p_from_t
    with np.errstate(all="ignore"):
        margin = (direct - crossed) / (np.abs(direct) + np.abs(crossed))
    for keys, margins in (
        (["temperature", "pressure"], margin),
        (["vertical"], np.sign(change.vertical)),
        (["surface"], np.sign(change.surface)),
    ):
        if not (np.all(margins > 1e-9) or np.all(margins < -1e-9)):
            named = " with ".join(f"equations.{key} = {getattr(case.equations, key)!r:.60}" for key in keys)
            raise InputError(
                f"the variables do not determine the state: {named} cannot be solved for the true "
                f"{' and '.join(keys)} variable on every level; choose another"
            )
    return change
