"""When growth counts against the scheme, and saying so in words."""

import math
from dataclasses import dataclass

import numpy as np

from si_model.arrays import Array
from si_model.column.states import Column


@dataclass
class Growth:
    """Γ by each route, on the wavenumbers, with NaN where it was not computed."""

    wavenumbers: Array
    measured: Array
    matrix: Array
    analytic: Array
    physical: Array
    mode_energy: Array | None = None  # each level's share, in the fastest mode
    practical: float = 0.0  # the largest; see `matrix.Leading`

    @classmethod
    def unknown(cls, wavenumbers: list[float]) -> "Growth":
        return cls(np.array(wavenumbers), *np.full((4, len(wavenumbers)), np.nan))


@dataclass(frozen=True)
class Verdict:
    stable: bool
    text: str
    e_folding_time: float = math.nan  # s
    mode_height: float = math.nan  # m


def largest_stable(physical: float, tolerance: float) -> float:
    """The largest Γ that is not held against the scheme, given the atmosphere's own largest.

    A scheme reproduces physical growth eˣ only to within its truncation error. That is allowed for as x²,
    up to a quarter of x.
    """
    x = math.log(physical)
    return physical * math.exp(min(x * x, x / 4)) * (1 + tolerance)


def measurable(steps: int) -> float:
    """The least Γ − 1 that a run tells from none: a factor e over its second half. Steady drift gives 2."""
    return math.expm1(2 / steps)


def judge(growth: Growth, column: Column, dt: float, steps: int, tolerance: float) -> Verdict:
    """The verdict by the matrix, or by the run's `steps` alone where nothing was predicted."""
    predicted = not np.isnan(growth.matrix).all()
    gammas = growth.matrix if predicted else growth.measured
    if np.isnan(gammas).all():
        return Verdict(False, "No verdict: the run stopped before any growth was measured.")
    if not predicted:
        tolerance = max(tolerance, measurable(steps))
    fastest = int(np.nanargmax(gammas))
    gamma, physical = float(gammas[fastest]), float(np.nanmax(np.r_[1, growth.physical]))
    if gamma <= largest_stable(physical, tolerance) < growth.practical:
        return Verdict(
            False,
            "Unstable in practice: no mode of the scheme grows, but waves that cross the column are "
            "amplified by many orders of magnitude before they settle.",
        )
    source = "" if predicted else " (by the run alone)"
    if gamma <= 1 + tolerance:
        text = f"Stable{source}: no wave grows by more than {tolerance:.2g} a step."
        if (known := np.isfinite(gammas).sum()) < gammas.size:
            text += f" That rests on {known} of {gammas.size} wavenumbers; predict all to be sure."
        if physical > 1 + tolerance:
            text += f" The scheme damps the atmosphere's own instability (Γ = {physical:.7g})."
        return Verdict(True, text)

    stable, e_folding = gamma <= largest_stable(physical, tolerance), dt / math.log(gamma)
    finding = "Physical instability, not the scheme's" if stable else "Unstable"
    text = (
        f"{finding}{source}: the {_wavelength(growth, fastest)} wave grows by Γ = {gamma:.7g} a step, "
        f"an e-folding time of {_duration(e_folding)} ({_rounded(e_folding / dt)} steps)."
    )
    height = math.nan
    if growth.mode_energy is not None:
        high, middle, low = np.searchsorted(np.cumsum(growth.mode_energy), [0.1, 0.5, 0.9])
        height = float(column.height[middle])
        text += (
            f" The mode lives near {height / 1000:.3g} km ({column.pressure[middle] / 100:.4g} hPa), with "
            f"80% of its energy from {column.height[low] / 1000:.3g} to {column.height[high] / 1000:.3g} km."
        )
    if physical > 1 + tolerance:
        text += f" The atmosphere's own growth is Γ = {physical:.7g}."
    if stable:
        text += _outrun(growth, gammas, tolerance)
    return Verdict(stable, text, e_folding, height)


def _outrun(growth: Growth, gammas: Array, tolerance: float) -> str:
    """A word on growth that is the scheme's, but slower than the atmosphere's fastest."""
    for index in np.argsort(-gammas):
        if gammas[index] > largest_stable(growth.physical[index], tolerance):
            return (
                f" It outruns weaker growth that is the scheme's: Γ = {gammas[index]:.7g} at "
                f"{_wavelength(growth, index)}, where the atmosphere's is {growth.physical[index]:.7g}."
            )
    return ""


def _wavelength(growth: Growth, index: int) -> str:
    return f"{2 * math.pi / growth.wavenumbers[index] / 1000:.4g} km"


def _duration(seconds: float) -> str:
    units = [(86400, "days"), (3600, "h"), (60, "min")]
    size, unit = next(((size, unit) for size, unit in units if seconds >= 2 * size), (1, "s"))
    return f"{_rounded(seconds / size)} {unit}"


def _rounded(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"
