"""The paper's claims, and the criteria for today's schemes. Γ is that of the 4 km wave unless it says so."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import si_model
from si_model import Case
from validation.table import Row

PAPER = Case(grid={"nx": 2})
LONG_STEP = {"scheme.dt": 10_000}


def _growth(changes: dict[str, Any]) -> float:
    """Γ − 1."""
    return float(si_model.analyse(PAPER.replace(changes), predict="all").gamma_matrix.max()) - 1


def _edge(changes: dict[str, Any], key: str, good: float, bad: float, tolerance: float = 1e-6) -> float:
    """Where growth sets in between two values of a key; NaN if they do not bracket that."""
    if not _growth(changes | {key: good}) <= tolerance < _growth(changes | {key: bad}):
        return np.nan
    while abs(good - bad) > 0.05:
        middle = (good + bad) / 2
        good, bad = (middle, bad) if _growth(changes | {key: middle}) <= tolerance else (good, middle)
    return good


def isothermal(levels: int = 30) -> Iterator[Row]:
    """T* = 300 K and Δt = 10 000 s."""
    key, cold_acoustic = "atmosphere.temperature", {"reference.acoustic_temperature": 100}
    ranges: list[tuple[str, dict[str, Any], int, int]] = [
        ("d: T*/2 to 2T*", {}, 150, 600),
        ("hydrostatic: up to 2T*", {"equations.system": "hydrostatic"}, 0, 600),
        ("Ta* = 100 K: Ta*/2 to 2T*", cold_acoustic, 50, 600),
        (
            "two_level_extrapolating: Ta* to T*",
            cold_acoustic | {"scheme.name": "two_level_extrapolating"},
            100,
            300,
        ),
    ]
    for name, changes, low, high in ranges:
        changes = changes | LONG_STEP | {"grid.levels": levels}
        inside = np.linspace(low + 2, high - 2, 25)
        yield Row(
            f"{name}: largest Γ − 1 inside", max(_growth(changes | {key: t}) for t in inside), most=1e-6
        )
        for end, beyond in [(low, 0.8 * low), (high, 1.2 * high)][low == 0 :]:
            yield Row("  T̄ at which growth sets in, K", _edge(changes, key, 200, beyond), end - 1, end + 1)
    advice = si_model.advise(
        Case(grid={"levels": levels}, atmosphere={"temperature": 250}).replace(LONG_STEP),
        only="reference.temperature",
    )
    windows = advice.reference_temperature_windows.values
    yield Row("advise, T̄ = 250 K: windows of T*", len(windows), 1, 1)
    yield Row("  their lowest T*, K", windows.min(), 124, 126)
    yield Row("  their highest", windows.max(), 499, 501)


def weak_growth() -> Iterator[Row]:
    """What is left with d, where the paper calls it stable."""
    key = "reference.temperature"
    warm = np.arange(220, 440, 5)
    most = 5e-3  # the growth that `realistic` takes as the onset of the paper's instability
    shortest = max(_growth({key: t}) for t in warm)
    yield Row("T* from 220 to 435 K: the largest Γ − 1, which is weak but not zero", shortest, 1e-6, most)
    every = max(_growth({key: t, "grid.nx": 64}) for t in warm[::2])
    yield Row("  the same over 32 wavenumbers", every, 1e-6, most)
    long_step = min(_growth(LONG_STEP | {key: t}) for t in warm)
    yield Row("  at Δt = 10 000 s no T* there is stable: the least Γ − 1", long_step, least=1e-6)


def realistic() -> Iterator[Row]:
    """benard2004 on 30 levels, Δt = 20 s."""
    key = "reference.temperature"
    yield Row("d: T* at which Γ passes 1.005, K", _edge({}, key, 400, 480, 5e-3), 439, 441)

    def by_pressure(changes: dict[str, Any]) -> list[float]:
        return [_growth(changes | {"reference.surface_pressure": p}) for p in (81325, 121325)]

    yield Row("P in σ: change in Γ from πs* = 813 to 1213 hPa", np.ptp(by_pressure({key: 200})), most=1e-9)
    for name, changes in [
        ("P_hat in σ", {"equations.pressure": "P_hat"}),
        ("P in η", {"grid.coordinate": "eta"}),
    ]:
        for pressure, growth in zip((813, 1213), by_pressure(changes | {key: 320}), strict=True):
            yield Row(f"{name}, T* = 320 K, πs* = {pressure} hPa: Γ − 1", growth, 0.01, 0.02)


def gal_chen() -> Iterator[Row]:
    """T̄ = 225 K, T* = 300 K, 60 levels, and k H̄ near 1."""
    case = {
        "grid.coordinate": "gal_chen",
        "grid.levels": 60,
        "grid.dx": 25_000,
        "atmosphere.temperature": 225,
    }
    yield Row("Γ − 1 at Δt = 100 s", _growth(case | {"scheme.dt": 100}), 0.01, 0.1)
    yield Row("Γ − 1 at Δt = 10 000 s", _growth(case | LONG_STEP), most=1e-4)
    yield Row("Γ − 1 at Δt = 1 000 000 s", _growth(case | {"scheme.dt": 1e6}), most=1e-6)


def surface_pressure() -> Iterator[Row]:
    """The paper says that πs and ln πs behave alike in the hydrostatic system. Reported, with no target."""
    keys = {"equations.system": "hydrostatic", "grid.coordinate": "eta", "grid.dx": 1e5, "scheme.dt": 1800}
    for pascals in (121_325, 45_000):
        for name in ("ps", "log_ps"):
            growth = _growth(keys | {"reference.surface_pressure": pascals, "equations.surface": name})
            yield Row(f"πs* = {pascals / 100:.0f} hPa: Γ with {name} is {1 + growth:.4f}", 1 + growth)


def analytic_gap() -> Iterator[Row]:
    """A bounded column against modes that fill all space; 60 levels. Reported, with no target."""
    cases: dict[str, dict[str, Any]] = {
        "d, T̄ = 120 K": {"atmosphere.temperature": 120},
        "d_hat, T̄ = 225 K": {"equations.vertical": "d_hat"},
        "Gal-Chen, Δx = 25 km, Δt = 100 s": {
            "grid.coordinate": "gal_chen",
            "grid.dx": 25_000,
            "scheme.dt": 100,
        },
    }
    for name, changes in cases.items():
        result = si_model.analyse(PAPER.replace({"grid.levels": 60, "atmosphere.temperature": 225} | changes))
        matrix, analytic = result.gamma_matrix.item(), result.gamma_analytic.item()
        yield Row(f"{name}: matrix {matrix:.4f}, analytic {analytic:.4f}", matrix - analytic)
    vary = {"atmosphere.temperature": [160, 180, 225, 375, 550], "scheme.dt": [10, 20, 30, 50, 100, 300]}
    swept = si_model.sweep(PAPER.replace({"grid.coordinate": "gal_chen", "grid.dx": 25_000}), vary)
    gaps = swept.gamma_matrix - swept.gamma_analytic
    worst = swept.isel(abs(gaps).argmax(...))
    where = f"T̄ = {worst.atmosphere_temperature.item()} K, Δt = {worst.scheme_dt.item()} s"
    figures = f"matrix {worst.gamma_matrix.item():.3f}, analytic {worst.gamma_analytic.item():.3f}"
    yield Row(f"Gal-Chen, the largest of 30, at {where}: {figures}", gaps.min().item())
