"""The verdict in words."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

from si_model.arrays import Array
from si_model.case import Case
from si_model.case.options import TOLERANCE
from si_model.column.states import build_column
from si_model.errors import InputError
from si_model.stability.coupled import predictor_for
from si_model.stability.evidence import Evidence, deciding, probed
from si_model.stability.prediction import per_step
from si_model.stability.probe import EMERGING, Trace
from si_model.stability.verdict import WRECK, Finding, probe_steps, telling_steps, weak_rate
from si_model.words import duration, kilometres, rounded

NEGLIGIBLE = 10 * 86400.0  # s to e-fold: longer than a forecast
ORDINARY_SPEED = 123 / 20  # m/s: Δx over the e-folding time of AROME's diffusion
ORDINARY_FILTER = 0.05


def verdict_text(
    gathered: list[Evidence], place: str = "", run: Trace | None = None, brief: bool = False
) -> str:
    """`place` says where the deciding mode lives, and `run` is the user's own."""
    evidence, own = deciding(gathered), gathered[0]
    sentences = {
        Finding.STABLE: lambda: _stable(gathered, place, run),
        Finding.UNDECIDED: lambda: _undecided(evidence),
        Finding.TRANSIENT: lambda: _transient(evidence),
        Finding.UNSTABLE: lambda: _unstable(evidence, place),
    }[evidence.finding]()
    if brief:  # the opening and the first sentence, for which nothing more is computed
        return " ".join(itertools.islice(sentences, 2))
    text = " ".join(filter(None, sentences))
    physical = _physical(own)
    if evidence.finding != Finding.STABLE and physical > 1 + own.tolerance:
        text += f" The atmosphere's own growth is Γ = {physical:.7g}."
    if evidence.finding != Finding.STABLE and evidence.subject.changes:
        text += f" The scheme was judged {_adjusted(evidence)}."
    return text


def grade(gamma: float, case: Case) -> str:
    rate = math.log(gamma) / case.scheme.dt
    if rate < 1 / NEGLIGIBLE and not case.run.forecast_length:
        return "negligible growth"
    return "weak growth" if rate < weak_rate(case.scheme.dt) else "blow-up"


def _physical(evidence: Evidence) -> float:
    return per_step(evidence.subject.rate, evidence.case.scheme.dt)


def _adjusted(evidence: Evidence) -> str:
    return f"on the column made just stable, by changes of up to {evidence.subject.adjustment:.2g} K"


def _opening(word: str, evidence: Evidence, *notes: str) -> str:
    notes += ("by the run alone",) * math.isnan(evidence.predicted)
    return f"{word} ({', '.join(notes)}):" if notes else f"{word}:"


def _wave(evidence: Evidence, index: int) -> str:
    if evidence.case.terrain.is_on:
        return "the slice"
    return f"the {kilometres(2 * math.pi / evidence.predictor.wavenumbers[index])} wave"


def _growth(evidence: Evidence) -> str:
    (index, gamma), dt = evidence.fastest, evidence.case.scheme.dt
    steps = 1 / math.log(gamma)
    return (
        f"{_wave(evidence, index)} grows by Γ = {gamma:.7g} a step, "
        f"an e-folding time of {duration(steps * dt)} ({rounded(steps)} steps)."
    )


def _resolution(evidence: Evidence) -> float:
    """The least Γ − 1 that would have been seen."""
    if evidence.trace is None or not math.isnan(evidence.predicted):
        return evidence.tolerance
    return max(evidence.tolerance, math.expm1(EMERGING / evidence.trace.steps))


def _stable(gathered: list[Evidence], place: str, run: Trace | None) -> Iterator[str]:
    own, judged = gathered[0], gathered[-1]
    gamma, physical, resolution, dt = own.fastest[1], _physical(own), _resolution(own), own.case.scheme.dt
    if min(gamma, physical) > 1 + resolution:
        yield _opening("Physical instability, not the scheme's", own)
        yield from (_growth(own), place, f"The atmosphere's own growth is Γ = {physical:.7g}.")
    else:
        yield _opening("Stable", own)
        shortest = duration(dt / resolution)
        yield f"no wave grows by more than {resolution:.2g} a step, an e-folding time of {shortest}."
        if own.case.run.forecast_length and resolution == dt / own.case.run.forecast_length:
            yield "That is the length of the forecast."
        if gamma > 1 + TOLERANCE and not math.isnan(own.predicted):
            yield f"Within that, {_growth(own)}"
        if physical > 1 + resolution:
            yield f"The scheme damps the atmosphere's own instability (Γ = {physical:.7g})."
        if run and (amplified := run.excess(1).max()) >= WRECK:
            yield f"The run's amplitude grows by {_power(amplified)}, {_harmless(run, own)}."
        if resolution > own.tolerance:
            yield "Slower growth needs more steps, or a prediction, to show."
    if judged is not own:
        if judged.fastest[1] > _physical(judged) * (1 + _resolution(judged)):
            yield "Convection outruns weak growth that is the scheme's:"
            yield f"{_adjusted(judged)}, {_growth(judged)}"
        else:
            yield f"The scheme adds no growth {_adjusted(judged)}."
    if 0 < len(own.indices) < (size := len(own.predictor.wavenumbers)):
        yield f"That rests on the matrix at {len(own.indices)} of {size} wavenumbers; predict all to be sure."


def _harmless(run: Trace, own: Evidence) -> str:
    """Why a stable run is amplified."""
    if run.peak(1) < WRECK:
        return "mostly in its first steps, as its noise adjusts to a step far longer than sound's periods"
    if own.subject.drifts:
        return "as parcels drift in neutral air"
    return "since it is long enough for that to add up"


def _undecided(evidence: Evidence) -> Iterator[str]:
    trace = evidence.trace
    if trace is None or not trace.steps:
        yield "Too short to tell: the run stopped before any growth was measured."
        return
    needed, late = telling_steps(evidence.case, evidence.tolerance), trace.gain(evidence.limit, 1 / 2).max()
    if trace.steps >= needed:  # something is rising, so give it time to grow a thousandfold
        needed = math.ceil(trace.steps * max(2, WRECK / late))
    size = 10 ** (len(str(needed)) - 2)
    yield (
        f"Too short to tell: in {trace.steps} steps, growth cannot be told from the beating of neutral "
        f"waves. Set run.steps = {math.ceil(needed / size) * size}, or predict."
    )


def _power(log: float) -> str:
    return f"10^{log / math.log(10):.1f}"


def _transient(evidence: Evidence) -> Iterator[str]:
    assert evidence.trace is not None
    trace, dt = evidence.trace, evidence.case.scheme.dt
    place = int(trace.excess(evidence.limit).max(axis=0).argmax())
    sizes: Array = trace.excess(1)[:, place]
    wrecked = trace.stride * int((sizes >= WRECK).argmax())
    yield _opening("Unstable in practice", evidence)
    yield (
        f"{_wave(evidence, trace.indices[place])} is amplified by {_power(sizes.max())} in a run of "
        f"{trace.steps} steps, and a thousandfold within {duration(wrecked * dt)}, "
    ) + ("though not steadily." if math.isnan(evidence.predicted) else "although no mode grows that fast.")


def _unstable(evidence: Evidence, place: str) -> Iterator[str]:
    gamma, case = evidence.fastest[1], evidence.case
    trace, kind = evidence.trace, grade(max(gamma, evidence.limit), case)
    if trace is not None and not evidence.subject.drifts and trace.peak(gamma) >= WRECK:
        kind, early = (
            "blow-up",
            f"A run is amplified by a further {_power(trace.peak(gamma))} on the way.",
        )
    else:
        early = ""
    yield from (_opening("Unstable", evidence, kind), _growth(evidence), early)
    if kind == "negligible growth":
        yield "No forecast is that long; set run.forecast_length, and such growth counts as none."
    elif kind == "weak growth":
        yield _with_damping(evidence)
    elif not early:
        yield f"It grows a thousandfold every {duration(WRECK / math.log(gamma) * case.scheme.dt)}."
    yield place


def _with_damping(evidence: Evidence) -> str:
    """Whether the damping of an ordinary model removes weak growth. A probe finds that out."""
    case = evidence.case
    changes: dict[str, float | str] = {}
    if not case.diffusion.time:
        changes = {
            "diffusion.time": float(f"{case.grid.dx / ORDINARY_SPEED:.2g}"),
            "diffusion.profile": "aladin",
        }
    if case.scheme.name == "leapfrog" and not case.scheme.asselin:
        changes["scheme.asselin"] = ORDINARY_FILTER
    if not changes:
        return "It outlasts the case's own diffusion."
    try:
        damped = case.replace(changes)
        column = build_column(damped)
    except InputError:
        return ""
    predictor = predictor_for(damped, column, evidence.predictor.threads, evidence.predictor.check)
    trial = replace(evidence, predictor=predictor, indices=[])
    trial.trace = probed(trial, probe_steps(damped, trial.tolerance))
    if not math.isnan(evidence.predicted) and not column.ground:
        trial.indices = sorted({evidence.fastest[0], trial.fastest[0]})
    what = " and ".join(
        {"diffusion.time": "diffusion", "scheme.asselin": "filtering"}[key]
        for key in changes
        if key != "diffusion.profile"
    )
    settings = ", ".join(f"{key} = {value}".removesuffix(".0") for key, value in changes.items())
    if trial.finding == Finding.STABLE:
        return f"The scheme is usable: with ordinary {what} ({settings}) that growth is gone."
    return f"With ordinary {what} ({settings}) some growth is left; ask advise what removes it."
