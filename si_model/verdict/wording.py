"""The verdict in words. Nothing here runs or solves anything."""

import math
from collections.abc import Iterator

from si_model.case.options import TOLERANCE
from si_model.stability.probe import USUAL_DEPTH
from si_model.verdict.atmospheres import weak_gamma
from si_model.verdict.rule import BLOW_UP_AMPLIFICATION, telling_steps
from si_model.verdict.value import Evidence, Finding, Verdict
from si_model.words import duration, kilometres, rounded, steepness

NEGLIGIBLE = 10 * 86400.0  # s to e-fold: longer than a forecast


def headline(verdict: Verdict) -> str:
    """The opening words, with the size of any transient growth."""
    size = (
        f" ({_power(verdict.leading.trace.excess(1).max())})" if verdict.finding == Finding.TRANSIENT else ""
    )
    return _opening(verdict) + size


def words(verdict: Verdict) -> str:
    if not verdict.evidence:
        return "No verdict: the run was stopped before it could be judged."
    own, leading = verdict.evidence[0], verdict.leading
    body = (_stable, _undecided, _transient, _unstable)[verdict.finding](verdict)
    sentences = [f"{_opening(verdict)}:", *body, *_speeds(verdict)]
    if not verdict.stable and own.physical > 1 + verdict.tolerance:
        sentences.append(f"The atmosphere's own growth is Γ = {own.physical:.7g}.")
    if (
        not verdict.stable
        and (adjusted := leading if leading.adjustment else verdict.evidence[-1]).adjustment
    ):
        also = "" if adjusted is leading else "also "
        sentences.append(
            f"The scheme was {also}judged "
            f"{_adjusted(adjusted)}{', and passed there' * bool(also and not adjusted.finding)}."
        )
    return " ".join(filter(None, sentences))


def _opening(verdict: Verdict) -> str:
    if verdict.finding == Finding.UNDECIDED:
        return "Too short to tell"
    notes = [_grade(verdict)] if verdict.finding == Finding.UNSTABLE else []
    notes += ["by the run alone"] * (not verdict.leading.predicted)
    stable = "Physical instability, not the scheme's" if _is_physical(verdict) else "Stable"
    word = (stable, "", "Unstable in practice", "Unstable")[verdict.finding]
    return f"{word} ({', '.join(notes)})" if notes else word


def _grade(verdict: Verdict) -> str:
    gamma, case = max(verdict.leading.gamma, verdict.leading.limit), verdict.case
    if _on_the_way(verdict.leading) or gamma >= weak_gamma(case.scheme.dt):
        return "blow-up"
    is_negligible = math.log(gamma) < case.scheme.dt / NEGLIGIBLE and not case.run.forecast_length
    return "negligible growth" if is_negligible else "weak growth"


def _on_the_way(evidence: Evidence) -> str:
    """A sentence on any large amplification beyond the mode's own."""
    further = evidence.trace.peak(evidence.gamma)
    is_large = (
        further >= BLOW_UP_AMPLIFICATION and not evidence.drifts and evidence.gamma >= evidence.physical
    )
    return f"A run is amplified by a further {_power(further)} on the way." if is_large else ""


def _resolution(verdict: Verdict, evidence: Evidence) -> float:
    """The least Γ − 1 that would have been seen."""
    return max(verdict.tolerance, 0 if evidence.predicted else math.expm1(USUAL_DEPTH / evidence.trace.steps))


def _is_physical(verdict: Verdict) -> bool:
    own = verdict.evidence[0]
    return verdict.stable and min(own.gamma, own.physical) > 1 + _resolution(verdict, own)


def _stable(verdict: Verdict) -> Iterator[str]:
    own, last, case, run = verdict.evidence[0], verdict.evidence[-1], verdict.case, verdict.run
    resolution = _resolution(verdict, own)
    if _is_physical(verdict):
        yield from (
            _growth(verdict, own),
            _place(verdict),
            f"The atmosphere's own growth is Γ = {own.physical:.7g}.",
        )
    else:
        e_folding = duration(case.scheme.dt / resolution)
        yield f"no wave grows by more than {resolution:.2g} a step, an e-folding time of {e_folding}."
        if resolution == case.scheme.dt / (case.run.forecast_length or math.inf):
            yield "That is the length of the forecast."
        if own.gamma > 1 + TOLERANCE and own.predicted:
            yield f"Within that, {_growth(verdict, own)}"
        if own.physical > 1 + resolution:
            yield f"The scheme damps the atmosphere's own instability (Γ = {own.physical:.7g})."
        if run and (amplified := run.excess(1).max()) >= BLOW_UP_AMPLIFICATION:
            why = (
                "as parcels drift in neutral air"
                if own.drifts
                else "since it is long enough for that to add up"
            )
            if run.peak(1) < BLOW_UP_AMPLIFICATION:
                why = (
                    "mostly in its first steps, "
                    "as its noise adjusts to a step far longer than sound's periods"
                )
            yield f"The run's amplitude grows by {_power(amplified)}, {why}."
        if resolution > verdict.tolerance:
            yield "Slower growth needs more steps, or a prediction, to show."
    if last is not own and last.gamma > last.physical * (1 + _resolution(verdict, last)):
        yield (
            f"Physical growth outruns weak growth that is the scheme's: {_adjusted(last)}, "
            f"{_growth(verdict, last)}"
        )
    elif last is not own:
        yield f"The scheme adds no growth {_adjusted(last)}."
    size = case.grid.nx // 2
    if own.wavelength and 0 < len(own.predicted) < size:
        yield f"That rests on a run, and the matrix at {len(own.predicted)} of {size} wavenumbers."


def _undecided(verdict: Verdict) -> Iterator[str]:
    trace, needed = verdict.leading.trace, telling_steps(verdict.case, verdict.tolerance)
    if trace.steps >= needed:  # something is rising, so give it time to grow a thousandfold
        needed = math.ceil(
            trace.steps * max(2, BLOW_UP_AMPLIFICATION / trace.gain(verdict.leading.limit, 1 / 2).max())
        )
    size = 10 ** (len(str(needed)) - 2)
    yield f"in {trace.steps} steps, growth cannot be told from the beating of neutral waves."
    yield f"Set run.steps = {math.ceil(needed / size) * size}, or predict."


def _transient(verdict: Verdict) -> Iterator[str]:
    leading, trace = verdict.leading, verdict.leading.trace
    sizes = trace.excess(1).max(axis=1)
    spoilt = trace.stride * int((sizes >= BLOW_UP_AMPLIFICATION).argmax()) * verdict.case.scheme.dt
    yield f"{_wave(leading)} is amplified by {_power(sizes.max())} in a run of {trace.steps} steps,"
    yield f"and a thousandfold within {duration(spoilt)},"
    yield "although no mode grows that fast." if leading.predicted else "though not steadily."


def _unstable(verdict: Verdict) -> Iterator[str]:
    leading, grade = verdict.leading, _grade(verdict)
    yield _growth(verdict, leading)
    if grade == "negligible growth":
        yield "No forecast is that long; set run.forecast_length, and such growth counts as none."
    elif grade == "blow-up":
        thousandfold = duration(BLOW_UP_AMPLIFICATION / math.log(leading.gamma) * verdict.case.scheme.dt)
        yield _on_the_way(leading) or f"It grows a thousandfold every {thousandfold}."
    elif verdict.damping:
        changes, cures = verdict.damping
        what = [
            name
            for key, name in (("diffusion.time", "diffusion"), ("scheme.asselin", "filtering"))
            if key in changes
        ]
        settings = ", ".join(f"{key} = {value}".removesuffix(".0") for key, value in changes.items())
        damped = f"ith ordinary {' and '.join(what)} ({settings})"
        left = (
            f"W{damped} some growth is left; ask advise what removes it."
            if what
            else "It outlasts the case's own diffusion."
        )
        yield f"The scheme is usable: w{damped} that growth is gone." if cures else left
    yield _place(verdict)
    own = verdict.spectra.get("physical", [1.0])[0] if leading.wavelength is None else 1.0
    if 0.5 < math.log(own) / math.log(leading.gamma) < 2:
        yield f"Over this ground the discrete equations grow by themselves (Γ = {own:.7g}),"
        yield "whatever the time scheme; that takes diffusion to remove."


def _speeds(verdict: Verdict) -> Iterator[str]:
    for courant, what, kind, cause in (
        (verdict.wind, "The wind reaches", "a Courant number", "Eulerian advection"),
        (verdict.sound, "Sound travels at up to", "a horizontal acoustic Courant number", "explicit sound"),
    ):
        if courant:
            yield f"{what} {courant.speed:.3g} m/s, {kind} of {courant.number:.3g}."
        if courant and courant.exceeded is not None:
            yield (
                f"That is past the Courant limit of {cause}, "
                f"which for this scheme and wave is {courant.exceeded:.2g}."
            )


def _growth(verdict: Verdict, evidence: Evidence) -> str:
    steps = 1 / math.log(evidence.gamma)
    e_folding = f"{duration(steps * verdict.case.scheme.dt)} ({rounded(steps)} steps)"
    return f"{_wave(evidence)} grows by Γ = {evidence.gamma:.7g} a step, an e-folding time of {e_folding}."


def _place(verdict: Verdict) -> str:
    if not (mode := verdict.mode):
        return ""
    if verdict.leading.wavelength:
        low, middle, high = (f"{height / 1000:.3g}" for height in mode.heights)
        return (
            f"The mode lives near {middle} km ({mode.pressure / 100:.4g} hPa), "
            f"with 80% of its energy from {low} to {high} km."
        )
    low, middle, high = (f"{height:.0f}" for height in mode.heights)
    return (
        f"The mode lives near {middle} m above the ground, with 80% of its energy from {low} to {high} m. "
        f"It is strongest at x = {mode.x / 1000:.4g} km, where the slope is {steepness(mode.slope)}."
    )


def _adjusted(evidence: Evidence) -> str:
    kelvin, speed = evidence.adjustment or (0, 0)
    stable = f"on the column made just stable, by changes of up to {kelvin:.2g} K"
    limited = f"in the wind limited to a Richardson number of ¼, by changes of up to {speed:.2g} m/s"
    return f"{stable}, and {limited}" if kelvin and speed else limited if speed else stable


def _wave(evidence: Evidence) -> str:
    return f"the {kilometres(evidence.wavelength)} wave" if evidence.wavelength else "the slice"


def _power(log: float) -> str:
    return f"10^{log / math.log(10):.1f}"
