"""The verdict in words. Nothing here runs or solves anything."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from si_model.analysis.probe import USUAL_DEPTH
from si_model.analysis.verdict.rule import telling_steps
from si_model.analysis.verdict.thresholds import BLOW_UP_AMPLIFICATION, NEGLIGIBLE_SECONDS
from si_model.analysis.verdict.value import Evidence, Finding, Verdict
from si_model.core.case import SPLIT_EXPLICIT, Case, dialect_of
from si_model.core.case.keys import has_assumed_wind
from si_model.core.case.steps import sound_steps
from si_model.core.column.advection import fastest_sound, strongest_wind
from si_model.core.schemes.order import HIGHEST
from si_model.support.options import TOLERANCE
from si_model.support.words import (
    duration,
    in_a_list,
    kilometres,
    one_line,
    rounded,
    safe_steepness,
    steepness,
)


def headline(verdict: Verdict) -> str:
    """The opening words, with the size of any transient growth."""
    opening = _opening(verdict)
    if verdict.finding == Finding.TRANSIENT:
        opening += f" ({_power(verdict.leading.trace.excess(1).max())})"
    return opening


def what_was_tested(case: Case) -> str:
    """Such as "leapfrog with the variables d and P, at Δt = 20 s and T* = 300 K"."""
    equations = case.equations
    names = [equations.vertical, equations.pressure] if equations.system == "euler" else []
    if equations.temperature != "T" or not names:
        names.append(equations.temperature)
    if equations.surface != "log_ps" or equations.system != "euler":
        names.append(equations.surface)
    variables = one_line(in_a_list(names))
    settings = [f"Δt = {case.scheme.dt:g} s"]
    reference = case.reference
    if case.scheme.has_reference:
        settings.append("a profile of T*" if reference.is_profile else f"T* = {reference.temperature:g} K")
    if case.scheme.has_reference and reference.has_own_acoustic:
        settings.append(f"Ta* = {reference.acoustic:g} K")
    system = "" if equations.system == "euler" else " in the hydrostatic system,"
    order = case.scheme.order
    accuracy = f" (of order {order}{' or more' if order == HIGHEST else ''})" if order else ""
    return f"{case.scheme.label}{accuracy}{system} with the variables {variables}, at {in_a_list(settings)}"


def words(verdict: Verdict) -> str:
    """The whole verdict, as one paragraph."""
    if not verdict.evidence:
        return "No verdict: the run was stopped before it could be judged."
    if verdict.ground:
        return _on_its_ground(verdict, words)
    body = {
        Finding.STABLE: _stable,
        Finding.UNDECIDED: _undecided,
        Finding.TRANSIENT: _transient,
        Finding.UNSTABLE: _unstable,
    }[verdict.finding]
    sentences = [f"{_opening(verdict)} for {what_was_tested(verdict.case)}:"]
    if verdict.leading.adjustment:
        sentences.append("in the adjusted air,")
    sentences += [*body(verdict), *_speeds(verdict)]
    if not verdict.stable:
        sentences += _which_air(verdict)
    sentences += _over_terrain(verdict)
    return " ".join(sentences)


def blow_up_words(verdict: Verdict) -> str:
    """The verdict of `judge_blow_up`, as one paragraph."""
    if verdict.ground:
        return _on_its_ground(verdict, blow_up_words)
    leading = verdict.leading
    tested = what_was_tested(verdict.case)
    if verdict.stable:
        sentences = [f"No blow-up (by the run alone) for {tested}. Weaker growth was not looked for."]
    else:
        sentences = [
            f"{_opening(verdict)} for {tested}:{' in the adjusted air,' if leading.adjustment else ''}"
        ]
        is_transient = verdict.finding == Finding.TRANSIENT
        sentences += _transient(verdict) if is_transient else [_growth(verdict, leading, 4)]
    return " ".join([*sentences, *_over_terrain(verdict)])


def _on_its_ground(verdict: Verdict, said: Callable[[Verdict], str]) -> str:
    """`said` gives the words for flat ground."""
    assert verdict.ground
    tested = f" for {what_was_tested(verdict.case)}"
    return (
        f"{_opening(verdict)}{tested}: the effective slope is "
        f"{steepness(verdict.case.origin.effective_slope or 0)}, and this step holds up to "
        f"{safe_steepness(verdict.ground.limit)}. The other figures are for flat ground, where the verdict "
        f"would be as follows. {said(replace(verdict, ground=None)).replace(tested, '')}"
    )


def _over_terrain(verdict: Verdict) -> Iterator[str]:
    if verdict.case.terrain.is_on and (note := dialect_of(verdict.case.origin).over_terrain):
        yield note


def _opening(verdict: Verdict) -> str:
    if verdict.ground:
        return "Blows up over its steep ground"
    if verdict.finding == Finding.UNDECIDED:
        return "Too short to tell"
    notes = []
    if verdict.finding == Finding.UNSTABLE:
        word = "Unstable"
        notes.append(_grade(verdict))
    elif verdict.finding == Finding.TRANSIENT:
        word = "Unstable in practice"
    elif _is_physical(verdict):
        word = "Physical instability, not the scheme's"
    else:
        word = "Stable"
    if not verdict.leading.predicted:
        notes.append("by the run alone")
    return f"{word} ({', '.join(notes)})" if notes else word


def _grade(verdict: Verdict) -> str:
    if verdict.blows_up:
        return "blow-up"
    case = verdict.case
    rate = math.log(max(verdict.leading.gamma, verdict.leading.limit)) / case.scheme.dt
    if rate < 1 / NEGLIGIBLE_SECONDS and not case.run.forecast_length:
        return "negligible growth"
    return "weak growth"


def _resolution(verdict: Verdict, evidence: Evidence) -> float:
    """The least Γ − 1 that would have been seen."""
    if evidence.predicted:
        return verdict.tolerance
    return max(verdict.tolerance, math.expm1(USUAL_DEPTH / evidence.trace.steps))


def _is_physical(verdict: Verdict) -> bool:
    own = verdict.evidence[0]
    return verdict.stable and min(own.gamma, own.physical) > 1 + _resolution(verdict, own)


def _stable(verdict: Verdict) -> Iterator[str]:
    own = verdict.evidence[0]
    if _is_physical(verdict):
        yield _growth(verdict, own)
        yield from _place(verdict)
        yield f"The atmosphere's own growth is Γ = {own.physical:.7g}."
    else:
        yield from _no_growth(verdict, own)
    last = verdict.evidence[-1]
    if last.adjustment:
        yield f"The scheme was also judged in adjusted air: {_adjustment(last)}."
        if last.gamma > last.physical * (1 + _resolution(verdict, last)):
            yield f"There {_growth(verdict, last)}"
            yield "That weak growth is the scheme's, but physical growth outruns it."
        else:
            yield "It adds no growth there."
    size = verdict.case.grid.nx // 2
    if own.wavelength and 0 < len(own.predicted) < size:
        yield f"This rests on a run, and on the matrix at {len(own.predicted)} of the {size} wavenumbers."


def _no_growth(verdict: Verdict, own: Evidence) -> Iterator[str]:
    case = verdict.case
    resolution = _resolution(verdict, own)
    yield f"no wave grows noticeably in a forecast of {duration(case.scheme.dt / resolution)}."
    if own.gamma > 1 + TOLERANCE and own.predicted:
        yield f"The fastest, {_wave(own)}, has Γ = {own.gamma:.7g}, which is too slow to matter."
    if own.physical > 1 + resolution:
        yield f"The scheme damps the atmosphere's own instability (Γ = {own.physical:.7g})."
    run = verdict.run
    if run and (amplified := run.excess(1).max()) >= BLOW_UP_AMPLIFICATION:
        yield f"The run's amplitude still grows by {_power(amplified)}"
        is_a_jolt = run.peak(1) < BLOW_UP_AMPLIFICATION
        yield "as the noise adjusts to a step that is very long for sound." if is_a_jolt else "in all."
    if resolution > verdict.tolerance:
        yield "Slower growth would need more steps, or a prediction, to show."


def _undecided(verdict: Verdict) -> Iterator[str]:
    trace = verdict.leading.trace
    needed = telling_steps(verdict.case, verdict.tolerance)
    if trace.steps >= needed:  # something is rising, so give it time to grow a thousandfold
        gain = trace.gain(verdict.leading.limit, 1 / 2).max()
        needed = math.ceil(trace.steps * max(2, BLOW_UP_AMPLIFICATION / gain))
    size = 10 ** (len(str(needed)) - 2)
    yield f"in {trace.steps} steps, growth cannot be told from the beating of neutral waves."
    yield f"Set run.steps = {math.ceil(needed / size) * size}, or leave out --predict none."


def _transient(verdict: Verdict) -> Iterator[str]:
    leading = verdict.leading
    trace = leading.trace
    sizes = trace.excess(1).max(axis=1)
    spoilt = trace.stride * int((sizes >= BLOW_UP_AMPLIFICATION).argmax()) * verdict.case.scheme.dt
    yield f"{_wave(leading)} is amplified by {_power(sizes.max())} in a run of {trace.steps} steps,"
    yield f"and a thousandfold within {duration(spoilt)},"
    yield "although no mode grows that fast." if leading.predicted else "though not steadily."


def _unstable(verdict: Verdict) -> Iterator[str]:
    leading = verdict.leading
    yield _growth(verdict, leading)
    if leading.further_growth:
        yield f"A run is amplified by a further {_power(leading.further_growth)} on the way."
    elif verdict.blows_up:
        thousandfold = BLOW_UP_AMPLIFICATION / math.log(leading.gamma) * verdict.case.scheme.dt
        yield f"It grows a thousandfold every {duration(thousandfold)}."
    elif _grade(verdict) == "negligible growth":
        yield "No forecast is that long. If you set run.forecast_length, such growth counts as none."
    elif verdict.cure:
        settings = ", ".join(f"{key} = {value}".removesuffix(".0") for key, value in verdict.cure.items())
        yield f"The scheme is usable: with ordinary damping ({settings}) this growth is gone."
    else:
        yield "`advise` finds what removes this growth."
    yield from _place(verdict)
    if leading.wavelength is None:
        discrete = verdict.spectra.get("physical", [1.0])[0]
        if 0.5 < math.log(discrete) / math.log(leading.gamma) < 2:
            yield f"Over this terrain the discrete equations grow by themselves (Γ = {discrete:.7g}),"
            yield "whatever the time scheme. Only diffusion removes that growth."


def _speeds(verdict: Verdict) -> Iterator[str]:
    """The Courant numbers of the wind, and of any sound that is explicit."""
    case = verdict.case
    column = verdict.column
    dt = case.scheme.dt
    if wind := strongest_wind(column):
        if has_assumed_wind(case):
            yield "The wind is an assumed jet, and not your own. To replace it, set wind.profile to a file."
        number = abs(wind) * dt / (case.advection.spacing or case.grid.dx)
        yield f"The wind reaches {wind:.3g} m/s, a Courant number of {number:.3g}."
    sound = fastest_sound(column)
    if case.scheme.implicit != "all":
        count = sound_steps(case) if case.scheme.family == SPLIT_EXPLICIT else 1
        each = f" in each of the {count} sound steps" if count > 1 else ""
        yield f"Sound travels at up to {sound:.3g} m/s,"
        yield f"a horizontal acoustic Courant number of {sound * dt / count / case.grid.dx:.3g}{each}."
    if case.scheme.implicit == "none" and case.equations.system == "euler":
        number = sound * dt / column.depth.min()
        yield f"Across the thinnest layer, the Courant number of sound is {number:.3g}."
    if verdict.too_fast:
        yield f"The step is past the Courant limit of {verdict.too_fast}."


def _which_air(verdict: Verdict) -> Iterator[str]:
    """Which figures are for the air as given, and which for the adjusted air."""
    own = verdict.evidence[0]
    last = verdict.evidence[-1]
    if verdict.leading.adjustment:
        fastest = max(own.predicted.values(), default=own.gamma)
        yield f"The adjusted air has {_adjustment(last)}, so that physical growth cannot hide the scheme's."
        yield f"In the air as given, which the table of Γ shows, the fastest wave has Γ = {fastest:.7g},"
        yield f"and the atmosphere's own growth is Γ = {own.physical:.7g}."
        return
    if own.physical > 1 + verdict.tolerance:
        yield f"The atmosphere's own growth is Γ = {own.physical:.7g}."
    if last.adjustment:
        yield "These figures are for the air as given."
        outcome = "passed" if last.finding == Finding.STABLE else "was also judged"
        yield f"The scheme {outcome} in adjusted air: {_adjustment(last)}."


def _growth(verdict: Verdict, evidence: Evidence, digits: int = 7) -> str:
    steps = 1 / math.log(evidence.gamma)
    e_folding = f"{duration(steps * verdict.case.scheme.dt)} ({rounded(steps)} steps)"
    gamma = f"{evidence.gamma:.{digits}g}"
    return f"{_wave(evidence)} grows by Γ = {gamma} a step, an e-folding time of {e_folding}."


def _place(verdict: Verdict) -> Iterator[str]:
    mode = verdict.mode
    if mode and verdict.leading.wavelength:
        low, middle, high = (f"{height / 1000:.3g}" for height in mode.heights)
        yield f"The mode lives near {middle} km ({mode.pressure / 100:.4g} hPa),"
        yield f"with 80% of its energy from {low} to {high} km."
    elif mode:
        low, middle, high = (f"{height:.0f}" for height in mode.heights)
        yield f"The mode lives near {middle} m above the ground,"
        yield f"with 80% of its energy from {low} to {high} m."
        yield f"It is strongest at x = {mode.x / 1000:.4g} km, where the slope is {steepness(mode.slope)}."


def _adjustment(evidence: Evidence) -> str:
    kelvin, speed = evidence.adjustment or (0, 0)
    parts = []
    if kelvin or not speed:
        parts.append(f"the column made just stable, by changes of up to {kelvin:.2g} K")
    if speed:
        parts.append(f"the wind limited to a Richardson number of ¼, by changes of up to {speed:.2g} m/s")
    return ", and ".join(parts)


def _wave(evidence: Evidence) -> str:
    return f"the {kilometres(evidence.wavelength)} wave" if evidence.wavelength else "the slice"


def _power(log: float) -> str:
    return f"10^{log / math.log(10):.1f}"
