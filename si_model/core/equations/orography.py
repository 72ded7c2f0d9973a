"""Wind over low ground, to first order in its height: each of its waves forces one wave of the air."""

import numpy as np

from si_model.core.case import is_semi_lagrangian
from si_model.core.column.constants import GRAVITY, R
from si_model.core.column.profiles import make_profile
from si_model.core.column.states import MassColumn
from si_model.core.equations.system import System
from si_model.core.equations.wave import Wave
from si_model.core.equations.wind import AtRest, layer_mean, mass_terms
from si_model.support.arrays import Array


def at_rest(system: System, column: MassColumn, k: float) -> AtRest:
    """Over a wave of the ground that is 1 m high."""
    assert column.wind is not None
    layers, t_bar = column.actual, column.temperature
    t_ground = make_profile(system.case.atmosphere.temperature)(layers.half[-1:])[0]
    q = -GRAVITY / (R * t_ground)
    jump = np.r_[0, np.diff(t_bar), 2 * (t_ground - t_bar[-1])]
    temperature = layer_mean(layers.b_half * jump) * layers.surface_pressure * q / layers.thickness
    height = -R / GRAVITY * np.r_[t_bar[0], layer_mean(t_bar), t_ground] * layers.half_response * q
    return AtRest(q, temperature[:, None], height[:, None], 1j * k * column.wind[-1])


def forcing(system: System, column: MassColumn, k: float) -> tuple[Array, Array]:
    """F, and the X° that a semi-Lagrangian scheme advects with X: each (n,), on the weighted unknowns."""
    assert system.flow
    rest, size, case = at_rest(system, column, k), column.size, system.case
    none = np.split(np.zeros((4 * size + 1, 1), complex), size * np.arange(1, 5))
    rates = np.vstack(mass_terms(column, 1j * k, none, case.equations.system == "hydrostatic", rest))[:, 0]
    fetched = np.zeros(4 * size + 1, complex)
    fetched[2 * size - 1] = rest.w / column.depth[-1]  # the ground's own w is not fetched from upstream
    if case.advection.orography == "lagrangian":
        fetched[2 * size : 3 * size], fetched[-1] = rest.temperature[:, 0], rest.q
    return system.scale(k) * (system.flow.carried @ rates), system.scale(k) * (system.flow.carried @ fetched)


def forced_wave(system: System, column: MassColumn, k: float) -> Wave:
    """A wave's equations with the ground's forcing. They stay linear, since a state has one more row.

    That row is the height of the ground under the state, in m.
    """
    assert system.flow
    wave = system.wave(k)
    terms, fetched = forcing(system, column, k)
    if is_semi_lagrangian(system.case):
        terms = terms + 1j * k * system.advected(k, system.flow.speeds, fetched[:, None])[:, 0]

    def fetch(x: Array) -> Array:
        at_rest = np.outer(fetched, x[-1])
        return np.vstack([wave.upstream(x[:-1] + at_rest) - at_rest, x[-1]])

    return Wave(
        np.pad(np.c_[wave.actual, terms], [(0, 1), (0, 0)]),
        np.pad(wave.reference, (0, 1)),
        None if wave.kept is None else np.r_[wave.kept, 1],
        fetch,
        lambda x: np.vstack([wave.upstream_tendency(x[:-1]), x[-1]]),
    )
