"""What matters in a mountain wave, in words."""

import math

from si_model.analysis.verdict.value import Verdict
from si_model.commands.waves.slice import MountainWaves
from si_model.core.case import Case, is_semi_lagrangian, step_of
from si_model.core.column.advection import strongest_wind
from si_model.core.column.states import Column
from si_model.support.words import kilometres

AMPLIFIED = 1.1  # the response from which a peak has a cause worth naming


def is_resonant(case: Case, column: Column, waves: MountainWaves) -> bool:
    """Whether the most amplified wave is one that a step carries over a quarter of its length."""
    return (
        waves.response.max() > AMPLIFIED
        and is_semi_lagrangian(case)
        and _half_turns(case, column, waves) > 0.5
    )


def summary(case: Case, column: Column, waves: MountainWaves, verdict: Verdict) -> str:
    sentences = [_drag(waves), _peak(case, column, waves)]
    if not verdict.stable:
        sentences.append("But the scheme is not stable in this wind, so it never reaches that wave.")
    return " ".join(sentences)


def _drag(waves: MountainWaves) -> str:
    drag, exact = waves.drag
    if not exact:
        return f"The scheme's drag is {drag:.4g} N/m, and the exact drag is zero."
    percent = 100 * (drag / exact - 1)
    size = format(abs(percent), ".2g" if abs(percent) < 10 else ".0f")
    side = "above" if percent > 0 else "below"
    return f"The scheme's drag is {drag:.4g} N/m, {size}% {side} the exact {exact:.4g} N/m."


def _peak(case: Case, column: Column, waves: MountainWaves) -> str:
    peak = int(waves.response.argmax())
    response = waves.response[peak]
    length = kilometres(2 * math.pi / case.grid.wavenumbers[peak])
    if response < 1.005:
        return f"No wave is amplified, so none resonates: the response peaks at {response:.3f}, at {length}."
    text = f"The {length} wave is amplified most, {response:.3g} times"
    if waves.amplitudes[peak] < 1e-3 * waves.amplitudes.max():
        text += ", though the ground holds almost none of that wave"
    if not is_resonant(case, column, waves):
        return f"{text}. That is not resonance."
    turns = _half_turns(case, column, waves)
    cure = (
        "off-centring damps it" if round(turns) % 2 else "the step cannot see the wind there, so shorten it"
    )
    return f"{text}. That is resonance, at k U Δt = {turns:.2g} π: {cure}."


def _half_turns(case: Case, column: Column, waves: MountainWaves) -> float:
    """k U s/π of the most amplified wave."""
    k = case.grid.wavenumbers[int(waves.response.argmax())]
    return k * abs(strongest_wind(column)) * step_of(case).span / math.pi
