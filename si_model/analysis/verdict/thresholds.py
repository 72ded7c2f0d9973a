"""The numbers in the verdict's rule, each with its reason. docs/verdict.md gives the rule in words."""

import math

from si_model.core.case import SPLIT_EXPLICIT, Case

# The ln of an amplification that spoils a forecast, with or without a growing mode: 1 cm/s becomes 10 m/s.
BLOW_UP_AMPLIFICATION = math.log(1000)

# Growth is weak if its e-folding time is longer than both of these. The diffusion and the physics of a real
# model act within that time, and a real atmosphere does not hold one wave for much longer.
WEAK_SECONDS = 1200.0
WEAK_STEPS = 20
# For a split-explicit scheme the bound is this Γ, whatever the step. It was chosen from runs of WRF.
WEAK_SPLIT_EXPLICIT = 1.006

NEGLIGIBLE_SECONDS = 10 * 86400.0  # an e-folding time that is longer than any weather forecast
NO_GROWTH = 1e-8  # 1/s: the round-off in the growth rate of stable air

# A scheme reproduces physical growth eˣ with a truncation error. That is allowed this fraction of x.
TRUNCATION = 1 / 4

# A run has shown a mode once a wave has grown by the first factor in all, and by the second in the run's
# second half. Growth that is linear in time, as in neutral air, only doubles there.
MODE_GROWTH = 30
MODE_LATE_GROWTH = 10
DRIFT = 2.5  # so this factor in the second half is more than such a drift

# With no forecast length, a quiet run counts as stable once it has lasted both of these. With one, it has to
# resolve the tolerance. Neutral waves beat for some hundreds of steps, so no shorter run counts.
QUIET_STEPS = 1000
QUIET_SECONDS = 7200.0
BEATING_STEPS = 500


def weak_gamma(case: Case) -> float:
    """The Γ below which growth is weak, and above which the case blows up."""
    if case.scheme.family == SPLIT_EXPLICIT:
        return WEAK_SPLIT_EXPLICIT
    return math.exp(1 / max(WEAK_SECONDS / case.scheme.dt, WEAK_STEPS))
