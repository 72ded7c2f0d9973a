"""The answer of `compare` in words: the finding, what it means, and what to do if it cannot tell."""

import math
from collections.abc import Iterator

from si_model.commands.compare.measuring import FITTED, LEAST_RISE, LEAST_TIMES, VISIBLE, Measured
from si_model.support.options import TOLERANCE
from si_model.support.words import duration, kilometres, rounded_down, rounded_up

_MEANINGS = {
    "faster": (
        "Faster growth is either something that the case lacks, or a bug in your model. Check first that the "
        "case has your model's step, levels, air, wind, damping and variables."
    ),
    "slower": (
        "Slower growth means that your model damps more than the case says, that it is another scheme, or "
        "that it has a bug. Check that the case has your model's diffusion, filter and off-centring."
    ),
}


def opening(finding: str, found: Measured) -> str:
    if finding == "too_few" and found.rise >= LEAST_RISE:
        return f"The output grows by {found.rise:.0f} e-folds, but has too few times to tell how fast."
    if finding == "too_few" and found.overflow is not None:
        return f"The output overflows by step {found.overflow:.0f}, before any growth can be measured."
    how = "" if found.is_fitted else ", or not at all"
    return {
        "agrees": "The output agrees with the prediction.",
        "faster": "The output grows faster than predicted.",
        "slower": f"The output grows more slowly than predicted{how}.",
        "no_growth": f"No growth is seen in the output's {found.length:.0f} steps.",
        "too_few": f"The output has too few times to tell: after the first, {len(found.times)} are not zero.",
    }[finding]


def growth(gamma: float, k: float, height: float, level: float = math.nan) -> str:
    """Such as "Γ = 1.2 a step, in the 4 km wave, which is largest near 9 km". NaN is what is not known."""
    parts = [f"Γ = {gamma:.6g} a step"]
    if k > 0 and gamma > 1 + TOLERANCE:
        parts.append(f"in the {kilometres(2 * math.pi / k)} wave")
    places = [f"on level {level}"] if level > 0 else []
    if height >= 0:
        places.append(f"near {height / 1000:.3g} km")
    return ", ".join([*parts, f"which is largest {' '.join(places)}"] if places else parts)


def advice(finding: str, found: Measured, predicted: float, dt: float) -> Iterator[str]:
    rate = math.log(predicted)
    length = max(found.length, 1)
    if finding in _MEANINGS:
        yield _MEANINGS[finding]
    if finding == "no_growth":
        yield f"Growth slower than Γ = {math.exp(VISIBLE / length):.4g} may not show in so many steps."
    if finding == "too_few":
        # The fit should get twice the times that it needs, even of a short rise.
        rise = min(VISIBLE / max(rate, TOLERANCE), found.overflow or length)
        every = max(1, int(rounded_down(rise * (FITTED[1] - FITTED[0]) / (2 * LEAST_TIMES), 1)))
        often = f"every {every} steps" if every > 1 else "every step"
        yield f"Start from small noise, and write {often} ({duration(every * dt)})."
    is_quiet = found.rise < LEAST_RISE and found.overflow is None
    if is_quiet and TOLERANCE < rate < VISIBLE / length:
        steps = rounded_up(1.5 * VISIBLE / rate, 2)
        yield f"To see the predicted growth, run for {steps:.0f} steps ({duration(steps * dt)})."
