"""What matters in a mountain wave, in words."""

import math

import numpy as np
import xarray as xr

from si_model.analysis.verdict.value import Verdict
from si_model.core.case import Case, is_semi_lagrangian, step_of
from si_model.core.column.advection import strongest_wind
from si_model.core.column.states import Column
from si_model.support.words import kilometres

AMPLIFIED = 1.1  # the response from which a peak has a cause worth naming


def summary(waves: xr.Dataset, verdict: Verdict) -> str:
    sentences = [
        _drag(waves.drag.item(), waves.drag_exact.item()),
        _peak(verdict.case, verdict.column, waves),
    ]
    if not verdict.stable:
        sentences.append("But the scheme is not stable in this wind, so it never reaches that wave.")
    return " ".join(sentences)


def _drag(drag: float, exact: float) -> str:
    if not exact:
        return f"The scheme's drag is {drag:.4g} N/m, and the exact drag is zero."
    percent = 100 * (drag / exact - 1)
    size = format(abs(percent), ".2g" if abs(percent) < 10 else ".0f")
    side = "above" if percent > 0 else "below"
    return f"The scheme's drag is {drag:.4g} N/m, {size}% {side} the exact {exact:.4g} N/m."


def _peak(case: Case, column: Column, waves: xr.Dataset) -> str:
    peak = int(waves.response.values.argmax())
    response = waves.response.values[peak]
    length = kilometres(2 * math.pi / case.grid.wavenumbers[peak])
    if response < 1.005:
        return f"No wave is amplified, so none resonates: the response peaks at {response:.3f}, at {length}."
    text = f"The {length} wave is amplified most, {response:.3g} times"
    ground = np.abs(np.fft.rfft(waves.terrain_height.values)[1:])
    if ground[peak] < 1e-3 * ground.max():
        text += ", though the ground holds almost none of that wave"
    turns = case.grid.wavenumbers[peak] * abs(strongest_wind(column)) * step_of(case).span / math.pi
    # A wave can resonate only if a step carries it over a quarter of its length.
    if response <= AMPLIFIED or not is_semi_lagrangian(case) or turns <= 0.5:
        return f"{text}. That is not resonance."
    cure = (
        "off-centring damps it" if round(turns) % 2 else "the step cannot see the wind there, so shorten it"
    )
    return f"{text}. That is resonance, at k U Δt = {turns:.2g} π: {cure}."
