"""The answer of `check` in words: the outcome, with where and why; what to do; and what was not tested."""

import math
from collections.abc import Iterator, Sequence

from si_model.analysis.slope import FINE_GRID
from si_model.commands.separate_figures import FINE_GRID_WORDS
from si_model.core.case.steps import sound_steps
from si_model.support.words import in_a_list, numbered, one_line, rounded_down, safe_steepness, steepness
from si_model.wrf.check.crash import NEAR
from si_model.wrf.check.findings import EDDY_SLOPE, THICK_LAYER, THIN_LAYER, Findings
from si_model.wrf.check.value import Check
from si_model.wrf.run.omissions import has_a_moving_nest

_CAUSES = {
    "slope": f"the steep ground within {NEAR} points of there",
    "wind": "the wind",
    "sound": "the sound steps",
}
# Each suspect, and what to try.
_GUESSES = {
    "input": "bad input, since it comes at the very start. Look at the input data and the physics",
    "step": "the step, which is long for this grid. Try 6 s for each km",
    "boundary": "the edge of the domain. Try moving that edge off steep ground",
    "slope": "steep ground, since it is so low down. Try a larger epssm",
    "storm": "a storm. Try a shorter or adaptive step, w_damping = 1, or zadvect_implicit = 1",
}


def answer(check: Check) -> list[str]:
    """The opening paragraphs. Their first sentence gives the outcome, and any reason to doubt it."""
    paragraphs = []
    if check.stops:
        paragraphs.append(["WRF will stop before its first step.", *(stop.text for stop in check.stops)])
    paragraphs += [list(_blow_up(domain)) for domain in check.domains if domain.causes]
    paragraphs += [list(_at_risk(domain)) for domain in check.domains if domain.at_risk]
    if check.outcome == "untested":
        gaps = ", and ".join(_untested_ground(check))
        paragraphs.append([f"This is no all-clear: {gaps}.", "The other tests found no fault."])
    if not paragraphs:
        paragraphs.append(["All holds in the tests made here."])
    if doubts := ", and ".join(_doubts(check)):
        joint = "but" if check.outcome == "holds" else "and"
        paragraphs[0][0] = f"{paragraphs[0][0].removesuffix('.')}, {joint} {doubts}."
    paragraphs[0] += _without_margin(check.domains)
    if check.log:
        paragraphs.append(list(_of_the_log(check)))
    return list(map(" ".join, paragraphs))


def _doubts(check: Check) -> Iterator[str]:
    log = check.log
    if log and log.ending in ("stopped", "crashed"):
        yield f"your log shows that the run {log.ending}"
    elif log and log.message and check.outcome in ("holds", "untested"):
        yield "your log ends in CFL messages"
    if check.without_ground and check.outcome != "untested":
        yield f"the ground of {numbered('domain', check.without_ground)} was not tested"


def _untested_ground(check: Check) -> Iterator[str]:
    if numbers := check.without_ground:
        files = in_a_list([f"geo_em.d{number:02}.nc" for number in numbers])
        yield f"the ground of {numbered('domain', numbers)} was not tested, so give a readable {files}"
    if has_a_moving_nest(check.run.settings):
        yield "the ground that a moving nest will reach was not tested, so check a geo_em of its whole path"


def _place(domain: Findings | None, i: int, j: int) -> str:
    text = f"i = {i}, j = {j}"
    ground = domain.survey.ground if domain else None
    if not (ground and ground.places and 0 < j <= ground.height.shape[0] and 0 < i <= ground.height.shape[1]):
        return text
    north, east = (degrees[j - 1, i - 1] for degrees in ground.places)
    return (
        f"{text} ({abs(north):.2f}°{'S' if north < 0 else 'N'}, {abs(east):.2f}°{'W' if east < 0 else 'E'})"
    )


def _over_steep_ground(domain: Findings, opening: str) -> Iterator[str]:
    j, i = domain.survey.steepest
    yield f"{opening} over steep ground, at {_place(domain, i + 1, j + 1)}."
    yield f"The slope there is {steepness(domain.survey.slope or 0)}."
    limit = safe_steepness(domain.slope.limit or 0)
    yield f"With epssm = {domain.case.scheme.off_centring:g}, this domain holds up to {limit}."
    if domain.slope.step and domain.slope.step == domain.longest:
        yield f"That is at {domain.longest:.4g} s, the length to which its adaptive step soon grows."
    elif domain.slope.step:
        yield f"But its adaptive step passes {domain.slope.step:.3g} s, at which this ground blows up."


def _at_risk(domain: Findings) -> Iterator[str]:
    opening = f"Domain {domain.number} is at risk"
    if domain.slope.lacks_margin:
        yield from _over_steep_ground(domain, opening)
        yield "Some runs blow up within 10% of that limit."
    elif domain.fails_in_the_jet:
        yield f"{opening} in a strong jet."
    else:
        yield f"{opening} as a large-eddy run on thin layers over steep ground."


def _blow_up(domain: Findings) -> Iterator[str]:
    case = domain.case
    survey = domain.survey
    opening = f"Domain {domain.number} will blow up"
    step = f"Its step is {case.scheme.dt:.4g} s"
    if domain.longest:
        step += f" at first, and up to {domain.longest:.4g} s later"
    step += f", and it holds up to {domain.step_limit:g} s." if domain.step_limit else "."
    for cause in domain.causes:
        if cause == "slope":
            yield from _over_steep_ground(domain, opening)
        elif cause == "sound":
            yield f"{opening} everywhere, even in calm air, because of its {sound_steps(case)} sound steps."
            yield step
        elif cause == "wind":
            j, i = survey.windiest
            place = _place(domain, i + 1, j + 1)
            yield f"{opening} in its wind, which reaches {survey.strongest_wind:.0f} m/s at {place}."
            yield step
        elif crossing := survey.crossing:
            yield f"{opening} in an updraught, at {_place(domain, crossing.i, crossing.j)}, k = {crossing.k}."
            yield f"The vertical Courant number there is {domain.courant:.3g},"
            yield f"and the scheme holds up to {rounded_down(domain.courant_limit or 0):g}."
        opening = "It will also blow up"


def _without_margin(domains: Sequence[Findings]) -> Iterator[str]:
    for domain in domains:
        step = f"The step of domain {domain.number}"
        if domain.wind_limit is not None:
            yield f"{step} holds only in winds up to {rounded_down(domain.wind_limit):g} m/s,"
            yield "and would blow up in a strong jet."
        if domain.thin_layer:
            yield f"The lowest layer of domain {domain.number} is {domain.thin_layer:.0f} m deep."
            yield f"With km_opt = 2 or 3, layers under {THIN_LAYER:g} m can blow up on slopes over"
            yield f"{EDDY_SLOPE:g}. Thicken it to {THICK_LAYER} m, with dzbot or in eta_levels."
        is_in_a_gap = domain.step_limit is not None and domain.step_limit < domain.case.scheme.dt
        if is_in_a_gap and not {"wind", "sound"} & set(domain.causes):
            yield f"{step} has no margin: a shorter one, just over {domain.step_limit:g} s, blows up,"
            yield "and that band moves with the wind."


def _of_the_log(check: Check) -> Iterator[str]:
    log = check.log
    assert log
    name = one_line(log.path.name) if log.path else ""
    if log.ending in ("stopped", "crashed") and log.quote:
        yield f"{'WRF gives this reason' if log.ending == 'stopped' else 'The crash shows'} in {name}:"
        yield f'"{one_line(log.quote).removesuffix(".")}".'
    elif log.ending == "finished":
        yield "Your log shows that the run finished."
    elif log.ending == "unfinished":
        yield "Your log has no ending, so the run is still going or was killed."
    if log.has_survived:
        yield "The run survived its CFL messages."
    if log.ending == "crashed" and not log.message:
        yield "No CFL message tells the cause. Look at the input data, the physics and the limits on memory."
    if not (log.message and check.diagnosis):
        return

    message = log.message
    domain = next((one for one in check.domains if one.number == message.domain), None)
    where = f"in domain {message.domain}"
    if message.i is not None and message.j is not None:
        where += f", at {_place(domain, message.i, message.j)}, k = {message.k}"
    yield f"The last series of CFL messages starts {where} ({one_line(message.path.name)}, {message.time})."
    cause, suspect = check.diagnosis
    if cause:
        yield f"It comes from {_CAUSES[cause]}."
    if cause == "slope" and domain and not domain.slope.lacks_margin:
        yield "Try a larger epssm."
    if suspect and math.isfinite(message.w) and math.isfinite(message.courant):
        yield f"There w was {message.w:g} m/s, and the Courant number was {message.courant:g}."
    if suspect:
        yield "Our tests do not explain it, and the log may be older than the namelist."
        yield f"Our guess is {_GUESSES[suspect]}."


def remedy(check: Check) -> str:
    """What to do if something blows up and there is no fix."""
    if check.smoothing:
        return f"No change to the namelist is enough for {numbered('domain', check.smoothing.smoothed)}."
    if check.fixes or not any(
        one.causes or one.slope.lacks_margin or one.fails_in_the_jet for one in check.domains
    ):
        return ""
    return (
        "No change to the namelist that was tried fixes every domain. Check dx, time_step and the damping "
        "for a typing error."
    )


def untested(check: Check) -> str:
    """What the files lack, and what no linear test can show."""
    domains = check.domains
    if not domains:
        return "Nothing else can be tested until the namelist is corrected."
    sentences = []
    if check.outcome != "untested" and any(domain.survey.slope is None for domain in domains):
        sentences.append("To test the ground, add a geo_em file.")
    if numbers := [domain.number for domain in domains if not domain.has_own_wind]:
        sentences.append(f"A wrfinput file would give the real wind of {numbered('domain', numbers)}.")
    if numbers := [domain.number for domain in domains if domain.has_own_wind and domain.courant is None]:
        names = numbered("domain", numbers)
        sentences.append(f"The updraughts of {names} are not tested, since the file lacks ZNW or MU.")
    if has_a_moving_nest(check.run.settings):
        sentences.append("A nest moves, and only its first ground was tested.")
    if all(check.with_storms):
        sentences.append(
            "Physics and large mountain waves are not tested, nor storms between the output times."
        )
    else:
        sentences.append(
            "Physics and large mountain waves are not tested. To test storms, name wrfout files."
        )
    if any(domain.case.grid.dx <= FINE_GRID for domain in domains):
        sentences.append(FINE_GRID_WORDS)
    return " ".join(sentences)
