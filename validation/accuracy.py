"""The model against exact solutions: wave packets, a bubble, and the dispersion relation."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.linalg import expm

import si_model
from si_model import Case
from si_model.core.column.constants import CP, CP_OVER_CV, GRAVITY, R
from si_model.core.equations import build_system
from si_model.core.model import initial
from si_model.core.model.slice import Slice
from si_model.files.preparing import prepare
from si_model.support.arrays import Array
from validation.discrete import as_vectors
from validation.table import Row

T_BAR = 225.0
HEIGHT = R * T_BAR / GRAVITY  # the scale height, m


def packets() -> Iterator[Row]:
    """600 levels over 40 scale heights keep the packet far from both ends for its 10 steps."""
    sigma = {"grid.levels": {"sigma": np.r_[0, np.exp(np.linspace(-40, 0, 600))]}}
    height = {"grid.coordinate": "gal_chen", "grid.levels": 600, "grid.top": 40 * HEIGHT}
    base = Case(grid={"nx": 2}, atmosphere={"temperature": T_BAR}, run={"initial": "packet", "steps": 10})
    cases: dict[str, dict[str, Any]] = {
        "d, neutral": sigma,
        "d, T̄ = 120 K": sigma | {"atmosphere.temperature": 120, "scheme.dt": 100},
        "d_hat": sigma | {"equations.vertical": "d_hat"},
        "Gal-Chen": height | {"grid.dx": 8000 * np.pi, "run.packet_nu": 1},
    }
    for name, changes in cases.items():
        run = si_model.run(base.replace(changes), predict="none")
        measured, analytic = run.gamma_measured.item(), run.gamma_packet.item()
        yield Row(
            f"{name}: measured {measured:.4f}, analytic {analytic:.4f}",
            abs(measured / analytic - 1),
            most=5e-3,
        )


def _bubble_error(coordinate: str, steps: int) -> float:
    """After 60 s, against the exponential of the discrete operator."""
    grid = {"coordinate": coordinate, "levels": 20, "nx": 16}
    case, column = prepare(Case(grid=grid, atmosphere={"temperature": T_BAR}, scheme={"dt": 60 / steps}))
    model, system = Slice(case, column), build_system(case, column)
    initial.bubble(model, case, column)
    waves = list(enumerate(model.wavenumbers))
    exact = [expm(60 * system.matrix(system.actual, k)) @ as_vectors(model, n, system)[0] for n, k in waves]
    model.advance(steps)
    error = [as_vectors(model, n, system)[0] - exact[n] for n, _ in waves]
    return float(np.linalg.norm(error) / np.linalg.norm(exact))


def bubble() -> Iterator[Row]:
    for coordinate in ("sigma", "eta", "gal_chen"):
        coarse, fine = _bubble_error(coordinate, 1000), _bubble_error(coordinate, 2000)
        yield Row(
            f"{coordinate}: order in Δt, with an error of {fine:.1e} at 0.03 s",
            np.log2(coarse / fine),
            1.9,
            2.1,
        )


def _model_frequencies(case: Case) -> Array:
    """From the eigenvalues of the model's own step, found by stepping each unit state."""
    case, column = prepare(case)
    model, system = Slice(case, column), build_system(case, column)
    unknowns = (slice(None), system.row, system.field)
    columns = []
    for unit in np.eye(2 * system.row.size):
        model.wave(0)[unknowns] = unit.reshape(2, -1) / system.scale(model.wavenumbers[0])
        model.steps_done = 0
        model.advance(1)
        columns.append(as_vectors(model, 0, system).real.ravel())
    return np.angle(np.linalg.eigvals(columns)) / case.scheme.dt


def dispersion() -> Iterator[Row]:
    """Between lids, modes obey ω⁴ − c² (k² + m² + 1/4H²) ω² + c² N² k² = 0 with m = nπ/top.

    σ has no lid, so its one discrete mode is the Lamb wave, ω = c k.
    """
    k, sound2, buoyancy2 = np.pi / 10_000, CP_OVER_CV * R * T_BAR, GRAVITY**2 / (CP * T_BAR)
    sums = sound2 * (k**2 + (np.arange(1, 4) * np.pi / 30_000) ** 2 + 0.25 / HEIGHT**2)
    internal = np.sqrt([np.roots([1, -total, sound2 * buoyancy2 * k**2]) for total in sums]).ravel()
    lamb = np.sqrt(sound2) * k

    def error(exact: Array, size: int, **grid: Any) -> float:
        case = Case(
            grid={"nx": 2, "dx": 10_000, "levels": size} | grid,
            atmosphere={"temperature": T_BAR},
            scheme={"dt": 10 / size},
        )
        return np.abs(_model_frequencies(case)[:, None] / exact - 1).min(axis=0).max()

    errors = {
        "Gal-Chen, Lamb, 3 gravity and 3 sound waves": [
            error(np.r_[lamb, internal], n, coordinate="gal_chen") for n in (40, 80)
        ],
        "even in ln σ, Lamb wave": [
            error(lamb, n, levels={"sigma": np.r_[0, np.exp(np.linspace(-20, 0, n))]}) for n in (40, 80)
        ],
    }
    for name, (coarse, fine) in errors.items():
        yield Row(f"{name}: error in frequency at 80 levels", fine, most=1e-3)
        yield Row("  order in Δz and Δt together", np.log2(coarse / fine), 1.8, 2.2)
    coarse, fine = error(lamb, 80), error(lamb, 160)
    yield Row("regular σ, Lamb wave: error at 160 levels", fine, most=1e-3)
    yield Row(
        "  its top layers never thin, so it does not converge: order", np.log2(coarse / fine), -0.5, 0.5
    )
