"""What matters in a mountain wave, in words, and where its answer means little."""

import math
from collections.abc import Iterator

import numpy as np

from si_model.arrays import Array
from si_model.case import Case, is_semi_lagrangian
from si_model.column.advection import strongest_wind
from si_model.column.constants import CP, GRAVITY, R
from si_model.column.states import Column
from si_model.mountain_waves.slice import MountainWaves
from si_model.verdict.value import Verdict
from si_model.words import kilometres

AMPLIFIED = 1.1  # the response from which a peak has a cause worth naming
NONLINEAR = 0.5  # N h/U
LOW_AIR = 1000.0  # m: the least depth over which N and U are taken


def doubts(column: Column, ground: Array) -> Iterator[str]:
    assert column.wind is not None
    if column.damping is None or not column.damping.sponge.any():
        yield (
            "there is no sponge, so the top reflects the waves and the answer means little; "
            "set sponge.bottom to about half the column's height, and sponge.time"
        )
    relief, t = float(np.ptp(ground)), column.temperature
    low = slice(-max(int((column.height < max(relief, LOW_AIR)).sum()), 2), None)
    stability = R / CP - np.polyfit(np.log(column.pressure[low]), np.log(t[low]), 1)[0]
    buoyancy, wind = (
        GRAVITY * math.sqrt(max(stability, 0) / (R * t[low].mean())),
        np.abs(column.wind[low]).mean(),
    )
    if buoyancy * relief > NONLINEAR * wind:
        yield (
            f"N h/U is {buoyancy * relief / max(wind, 1e-3):.2g} near the ground. "
            f"Above about {NONLINEAR} real air is "
            "blocked or its waves break, so this linear answer means little"
        )
    if (
        turns := np.flatnonzero(column.wind[1:] * column.wind[:-1] <= 1e-6 * strongest_wind(column) ** 2)
    ).size:
        yield (
            f"the wind vanishes or reverses near {kilometres(column.height[turns[-1] + 1])}. "
            "No levels resolve the wave "
            "at such a critical level, so the answer means little from there up"
        )


def is_resonant(case: Case, column: Column, waves: MountainWaves) -> bool:
    """Whether the most amplified wave is one that a step carries over a quarter of its length."""
    return (
        waves.response.max() > AMPLIFIED
        and is_semi_lagrangian(case)
        and _half_turns(case, column, waves) > 0.5
    )


def summary(case: Case, column: Column, waves: MountainWaves, verdict: Verdict) -> str:
    (drag, exact), peak = waves.drag, int(waves.response.argmax())
    percent = 100 * (drag / exact - 1) if exact else 0
    off = f", {abs(percent):.{'2g' if abs(percent) < 10 else '0f'}}% {'above' if percent > 0 else 'below'}"
    text = f"The scheme's drag is {drag:.4g} N/m{off if exact else ' against'} the exact {exact:.4g} N/m. "
    length, turns = kilometres(2 * math.pi / case.grid.wavenumbers[peak]), _half_turns(case, column, waves)
    if waves.response[peak] < 1.005:
        text += (
            "No wave is amplified, so there is no resonance: "
            f"the response peaks at {waves.response[peak]:.3f}, at {length}."
        )
    else:
        text += f"The {length} wave is amplified most, {waves.response[peak]:.3g} times"
        text += ", though the ground holds next to none of it" * bool(
            waves.amplitudes[peak] < 1e-3 * waves.amplitudes.max()
        )
        if not is_resonant(case, column, waves):
            text += ". That is not resonance."
        else:
            text += f". That is resonance, at k U Δt = {turns:.2g} π: "
            text += (
                "off-centring damps it."
                if round(turns) % 2
                else "the step cannot see the wind there, so shorten it."
            )
    return text + " But the scheme is not stable in this wind, so it never reaches that wave." * (
        not verdict.stable
    )


def _half_turns(case: Case, column: Column, waves: MountainWaves) -> float:
    """k U s/π of the most amplified wave."""
    return (
        case.grid.wavenumbers[int(waves.response.argmax())]
        * strongest_wind(column)
        * case.scheme.step.span
        / math.pi
    )
