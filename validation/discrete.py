"""The discretisation's identities, and the compiled step against the plain amplification matrix."""

import itertools
from collections.abc import Iterator

import numpy as np

from si_model import Case
from si_model.analysis.amplification import amplification
from si_model.core.case import step_of
from si_model.core.column.constants import CP_OVER_CV
from si_model.core.column.layers import Layers
from si_model.core.column.states import Column
from si_model.core.equations import System, build_system
from si_model.core.model import initial
from si_model.core.model.slice import Slice
from si_model.core.model.terrain_slice import slice_for
from si_model.core.schemes.semi_implicit import SCHEMES
from si_model.files.preparing import prepare
from si_model.support.arrays import Array
from validation.table import Row

# Every coordinate, system, vertical variable and pressure variable that go together.
VARIABLES = [
    *itertools.product(["sigma", "eta"], ["euler"], ["d", "d_hat", "dw", "w"], ["P", "P_hat", "log_p", "p"]),
    *itertools.product(["sigma", "eta"], ["hydrostatic"], ["d"], ["P"]),
    *itertools.product(["gal_chen"], ["euler"], ["w", "dw"], ["log_p", "p"]),
]


def identity_errors(layers: Layers) -> tuple[float, float]:
    """What is left of C1, and of C2 relative to 𝓛."""
    g, s, laplacian = layers.integral_below(), layers.mean_above(), layers.laplacian()
    q = np.r_[0, (layers.delta - 2 * layers.alpha)[1:]]
    c2 = laplacian @ (s @ g - CP_OVER_CV * (s + g)) - (CP_OVER_CV - 1) * (np.eye(q.size) + laplacian * q)
    return np.abs(g @ s - g - s + layers.column_mean()).max(), np.abs(c2).max() / np.abs(laplacian).max()


def noisy_model(case: Case, threads: int = 2) -> Slice:
    case, column = prepare(case)
    model = slice_for(case, column, threads=threads)
    initial.noise(model, case, column)
    return model


def plain_matrix(case: Case, column: Column, k: float) -> tuple[Array, System]:
    """The whole amplification matrix, and the system that says what it acts on."""
    system = build_system(case, column)
    return amplification(system.equation(k), step_of(case)), system


def as_vectors(model: Slice, index: int, system: System) -> Array:
    """One wavenumber's X⁰ and X⁻, (2, n), as the matrices take them."""
    return model.wave(index)[:, system.row, system.field] * system.scale(model.wavenumbers[index])


def one_step_error(case: Case) -> float:
    """The largest relative difference, over the wavenumbers, between a step and the matrix's product."""
    model, column = noisy_model(case), prepare(case)[1]
    expected, sizes = [], []
    for index, k in enumerate(model.wavenumbers):
        matrix, system = plain_matrix(case, column, k)
        before = as_vectors(model, index, system).ravel()[: len(matrix)]
        expected.append(matrix @ before)
        # Interpolation can wipe a wave out, and leave round-off alone.
        sizes.append(max(np.abs(expected[-1]).max(), 1e-3 * np.abs(before).max()))
    model.advance(1)
    stepped = [as_vectors(model, index, system).ravel()[: len(matrix)] for index in range(len(expected))]
    return (np.abs(np.subtract(stepped, expected)).max(axis=1) / sizes).max()


def checks() -> Iterator[Row]:
    random = np.random.default_rng(0)
    fractions = [np.r_[0, np.sort(random.random(random.integers(1, 60))), 1] for _ in range(200)]
    errors = [identity_errors(Layers.at(1e5 * (eta - eta**1.5), eta**1.5, 9e4)) for eta in fractions]
    yield Row("C1 and C2 on 200 random level sets", np.max(errors), most=1e-12)

    keys = ["grid.coordinate", "equations.system", "equations.vertical", "equations.pressure", "scheme.name"]
    base = Case(grid={"nx": 4})
    harder = {
        "reference.surface_pressure": 90000,
        "scheme.iterations": 2,
        "scheme.off_centring": 0.1,
        "scheme.dt": 300,
        "scheme.implicit_weight": 1.1,
        "diffusion.time": 2000,
        "sponge.bottom": 10_000,
        "sponge.time": 500,
    }
    cases = [
        base.replace(dict(zip(keys, [*names, scheme], strict=True)) | extras)
        for names, scheme in itertools.product(VARIABLES, SCHEMES)
        for extras in ({}, harder)
    ]
    yield Row(
        f"one step against the matrix, worst of {len(cases)} cases",
        max(map(one_step_error, cases)),
        most=1e-9,
    )
