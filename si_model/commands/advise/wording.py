"""Advice in words. A later answer only adds paragraphs, so each can be printed as soon as it is found."""

from collections.abc import Iterator

from si_model.analysis.verdict.value import Finding
from si_model.commands.advise import limit_wording
from si_model.commands.advise.cures import Cure
from si_model.commands.advise.scans import SLOPE, SPEED, STEP
from si_model.commands.advise.search import Window
from si_model.commands.advise.trials import FEW
from si_model.commands.advise.value import Advice, Range
from si_model.commands.report import separate_figures, shown, tabulated
from si_model.core.case import dialect_of
from si_model.support.words import rounded_down, rounded_up, safe_steepness


def paragraphs(advice: Advice) -> Iterator[str]:
    steps = advice.ranges.get(STEP)
    if steps:
        yield " ".join(limit_wording.blow_up_in_the_step(advice, steps))
    if advice.has_verdict:
        yield " ".join(_as_it_stands(advice))
    if steps and steps.growth:
        yield " ".join(limit_wording.growth_in_the_step(steps))
    yield from separate_figures(advice.figures)
    if advice.cures:
        yield from _cures(advice)
    for key, known in advice.ranges.items():
        if known.windows is not None:
            yield " ".join(_windows(advice, key, known))


def _as_it_stands(advice: Advice) -> Iterator[str]:
    worst = f", the worst of {advice.soundings} soundings" if advice.soundings > 1 else ""
    yield f"{advice.verdict_words} This is the case as it stands, in {advice.worst_sounding}{worst}."
    if advice.soundings > FEW:
        yield "Only the most extreme soundings get the whole verdict, and the others are screened."
    if advice.case.wind.blows:
        yield "Each limit and cure is tested both in the wind and in calm air."


def _windows(advice: Advice, key: str, known: Range) -> Iterator[str]:
    nothing = "Nothing grows" if advice.counts_growth else "Nothing blows up"
    if key == STEP:
        yield from _every_window(known, f"{nothing} at steps", " s")
        if known.earlier_blow_up is not None:
            yield f"A shorter step than the limit, of {known.earlier_blow_up:g} s, blows up too."
    elif key == SPEED:
        yield from limit_wording.in_the_wind(known)
        yield from _every_window(known, f"{nothing} in winds", " m/s")
    elif key == SLOPE:
        yield _steepest(known, advice.counts_growth)
        yield from _every_window(known, f"{nothing} on slopes", "")
    else:
        label = dialect_of(advice.case.origin).name_of(advice.case, key)
        yield _temperatures(known, label, "is stable" if advice.counts_growth else "avoids a blow-up")


def _every_window(known: Range, opening: str, unit: str) -> Iterator[str]:
    """The list of windows, unless there is none, or only one that starts where the scan does."""
    if known.windows and any(low != known.scanned[0] for low, _ in known.windows):
        yield f"{opening} {_spans(known, known.windows, unit)}."


def _safe(low: float, high: float) -> tuple[float, float]:
    """The ends of a window, rounded inward to three digits if anything is left of it then."""
    inner = rounded_up(low), rounded_down(high)
    return inner if inner[0] <= inner[1] else (low, high)


def _spans(known: Range, windows: list[Window], unit: str) -> str:
    """Windows in words. An end of the scan is no limit, so it is not given as one."""
    sign = -1 if (known.own or 0) < 0 else 1

    def span(low: float, high: float) -> str:
        first, last = (f"{sign * end + 0:g}" for end in _safe(low, high))
        text = f"up to {last}{unit}" if low == known.scanned[0] else f"from {first} to {last}{unit}"
        return f"{text} (the end of the scan)" if high == known.scanned[-1] else text

    return ", and ".join(span(low, high) for low, high in windows)


def _temperatures(known: Range, label: str, passes: str) -> str:
    """The window around the user's own temperature, and then the others."""
    if not known.windows:
        return f"{label} {passes} at no value from {known.scanned[0]:.0f} to {known.scanned[-1]:.0f} K."
    around = [(low, high) for low, high in known.windows if known.own and low <= known.own <= high]
    if not around:
        return f"{label} {passes} {_spans(known, known.windows, ' K')}."
    text = f"{label} is {known.own:g} K, and {passes} {_spans(known, around, ' K')}."
    if others := [window for window in known.windows if window not in around]:
        text += f" The same is true {_spans(known, others, ' K')}."
    return text


def _steepest(known: Range, counts_growth: bool) -> str:
    if known.reach is None:
        fails = "is unstable" if counts_growth else "blows up"
        return f"There is no steepest slope: by runs of the model, the case {fails} over flat ground too."
    end = ", which is the end of the scan" if known.reach == known.scanned[-1] else ""
    return f"By runs of the model, the steepest slope is {safe_steepness(known.reach)}{end}."


def _cures(advice: Advice) -> Iterator[str]:
    dialect = dialect_of(advice.case.origin)
    form = ".7f" if advice.counts_growth else ".3f"
    rows = [
        [dialect.assignment(advice.case, cure.key, cure.value), shown(cure.gamma, form), _effect(cure)]
        for cure in advice.cures
    ]
    yield tabulated(["single change, best cure first", "Γ", "result"], rows)
    sentences = [] if advice.counts_growth else ["A cure ends the blow-up, and may leave weak growth."]
    if any(cure.stable and not cure.has_margin for cure in advice.cures):
        more = "10% more wind or " if advice.case.wind.blows else ""
        sentences.append(f"A cure with no margin fails with {more}a 10% longer step, so it is ranked lower.")
    if run := advice.confirmation:
        finding = "confirms" if run.stable else "does NOT confirm"
        if run.finding == Finding.UNDECIDED:
            finding = "is too short to confirm or refute"
        sentences.append(
            f"A run of the model {finding} the first cure: it measures Γ = {shown(run.leading.gamma, form)}, "
            f"give or take {2 / run.leading.trace.steps:.0e}."
        )
    else:
        sentences.append("No single change cures the case. Make the best one, and ask again.")
    yield " ".join(sentences)


def _effect(cure: Cure) -> str:
    if not cure.stable:
        return "does not cure"
    return "cures" if cure.has_margin else "cures, with no margin"
