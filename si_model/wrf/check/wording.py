"""The answer of `check` in words: which domain, where and why; what to do; and what was not tested."""

import math
from collections.abc import Iterator

from si_model.analysis.slope import FINE_GRID
from si_model.commands.separate_figures import FINE_GRID_WORDS
from si_model.core.case.steps import sound_steps
from si_model.support.options import MARGIN
from si_model.support.words import in_a_list, one_line, rounded_down, safe_steepness, steepness
from si_model.wrf.check.findings import NEAR, REACH, Findings
from si_model.wrf.check.fixes import Fix
from si_model.wrf.namelist_lines import RULE_OF_THUMB
from si_model.wrf.run.rsl_log import Message


def answer(domains: list[Findings], message: Message | None, cause: str | None) -> list[str]:
    """The opening paragraphs. `message` is the log's earliest, and `cause` is what explains it."""
    paragraphs = [" ".join(_blow_up(domain)) for domain in domains if domain.causes]
    if not paragraphs:
        paragraphs.append(" ".join(_all_is_well(domains, message)))
    if message:
        paragraphs.append(" ".join(_of_the_log(message, cause, domains)))
    return paragraphs


def _place(domain: Findings, i: int, j: int) -> str:
    text = f"i = {i}, j = {j}"
    ground = domain.survey.ground
    if ground is None or ground.latitude is None or ground.longitude is None:
        return text
    if not (0 < j <= ground.height.shape[0] and 0 < i <= ground.height.shape[1]):
        return text
    north = ground.latitude[j - 1, i - 1]
    east = ground.longitude[j - 1, i - 1]
    return (
        f"{text} ({abs(north):.2f}°{'S' if north < 0 else 'N'}, {abs(east):.2f}°{'W' if east < 0 else 'E'})"
    )


def _blow_up(domain: Findings) -> Iterator[str]:
    case = domain.case
    survey = domain.survey
    opening = f"Domain {domain.number} will blow up"
    step = (
        f"Its step is {case.scheme.dt:.4g} s, and it holds up to {rounded_down(domain.step_limit or 0):g} s."
    )
    for cause in domain.causes:
        if cause == "slope":
            j, i = survey.steepest
            yield f"{opening} over steep ground, at {_place(domain, i + 1, j + 1)}."
            yield f"The slope there is {steepness(survey.slope or 0)}."
            limit = safe_steepness(domain.slope_limit or 0)
            yield f"With epssm = {case.scheme.off_centring:g}, this domain holds up to {limit}."
        elif cause == "sound":
            yield f"{opening} everywhere, even in calm air, because of its {sound_steps(case)} sound steps."
            yield step
        elif cause == "wind":
            j, i = survey.windiest
            yield f"{opening} in its wind, which reaches {survey.strongest_wind:.0f} m/s"
            yield f"at {_place(domain, i + 1, j + 1)}."
            yield step
        elif crossing := survey.crossing:
            yield f"{opening} in an updraught, at {_place(domain, crossing.i, crossing.j)}, k = {crossing.k}."
            yield f"The vertical Courant number there is {domain.courant:.3g},"
            yield f"and the scheme holds up to {rounded_down(domain.courant_limit):g}."
        opening = "It will also blow up"


def _all_is_well(domains: list[Findings], message: Message | None) -> Iterator[str]:
    if message:
        yield "No domain blows up in the tests made here, but your log has a CFL message."
    elif not any(domain.survey.files for domain in domains):
        yield "Nothing in the namelist alone makes a domain blow up."
    else:
        yield "No domain blows up in the tests made here."
    margins = [margin for domain in domains for margin in _margins(domain)]
    if margins:
        factor, words = min(margins)
        size = (
            f"{math.floor(100 * (factor - 1))}%" if factor < 2 else f"a factor of {rounded_down(factor, 2):g}"
        )
        if factor >= 1:
            yield f"The least margin is {size}, in {words}."
    for domain in domains:
        if domain.step_limit is not None and domain.step_limit < domain.case.scheme.dt:
            yield f"But domain {domain.number} has no margin: a shorter step, just over"
            yield f"{rounded_down(domain.step_limit):g} s, blows up, and that band moves with the wind."


def _margins(domain: Findings) -> Iterator[tuple[float, str]]:
    """Each factor by which something could grow before the domain blows up, and what that is."""
    of = f"of domain {domain.number}"
    dt = domain.case.scheme.dt
    if domain.survey.slope and domain.slope_limit:
        limit = safe_steepness(domain.slope_limit)
        yield domain.slope_limit / domain.survey.slope, f"the slope {of}, which holds up to {limit}"
    if domain.step_limit is not None:
        yield (
            domain.step_limit / dt,
            f"the step {of}, which holds up to {rounded_down(domain.step_limit):g} s",
        )
    elif domain.has_own_wind:
        yield REACH, f"the step {of}, for which no longer one was tried"
    if domain.courant:
        yield domain.courant_limit / domain.courant, f"the vertical Courant number {of}"


def _of_the_log(message: Message, cause: str | None, domains: list[Findings]) -> Iterator[str]:
    domain = next((one for one in domains if one.number == message.domain), None)
    where = f"in domain {message.domain}"
    if message.i is not None and message.j is not None:
        place = _place(domain, message.i, message.j) if domain else f"i = {message.i}, j = {message.j}"
        where += f", at {place}, k = {message.k}"
    yield f"The first CFL message, in {one_line(message.path.name)} at {message.time}, is {where}."
    if cause == "slope":
        yield f"It comes from the steep ground within {NEAR} points of there."
    elif cause:
        yield f"It comes from {'the wind' if cause == 'wind' else 'the sound steps'}."
    else:
        if math.isfinite(message.w) and math.isfinite(message.courant):
            yield f"There w was {message.w:g} m/s, and the Courant number was {message.courant:g}."
        yield "The tests here do not explain it. The cause may be a storm, the physics or a large mountain"
        yield "wave, none of which can be tested here. The log may also be older than the namelist."


def remedy(domains: list[Findings], fixes: list[Fix]) -> str:
    """What follows the fixes: why the step is no longer, or what to do if there is no fix."""
    if any(fix.is_capped for fix in fixes):
        return (
            f"The step is kept to {RULE_OF_THUMB:g} s for each km, since storms need room. A longer one is "
            "offered only if you name wrfout files."
        )
    if fixes or not any(domain.causes for domain in domains):
        return ""
    sentences = ["No change to the namelist that was tried fixes every domain."]
    for domain in domains:
        if domain.cause == "slope" and domain.survey.slopes is not None:
            gentle = math.floor(100 * (domain.slope_limit or 0) / MARGIN) / 100
            count = int((domain.survey.slopes > gentle).sum())
            sentences.append(
                f"Smooth the ground of domain {domain.number} down to a slope of {steepness(gentle)}, which "
                f"{count} of its {domain.survey.slopes.size} points exceed."
            )
    if len(sentences) > 1:
        return " ".join([*sentences, "With a larger epssm you can smooth less, so check again afterwards."])
    return " ".join([*sentences, "Check dx, time_step and the damping for a typing error."])


def untested(domains: list[Findings], with_storms: list[bool]) -> str:
    """What the files lack, and what no linear test can show."""

    def which(lacking: list[bool]) -> str:
        numbers = [domain.number for domain, lacks in zip(domains, lacking, strict=True) if lacks]
        return f"domain{'s' if len(numbers) > 1 else ''} {in_a_list(numbers)}" if numbers else ""

    sentences = []
    if names := which([domain.survey.slope is None for domain in domains]):
        sentences.append(f"The ground of {names} is not tested; a geo_em or wrfinput file would tell it.")
    if names := which([not domain.has_own_wind for domain in domains]):
        sentences.append(f"The wind of {names} is an assumed jet; a wrfinput file would tell the real one.")
    for domain in domains:
        if domain.wind_limit is not None:
            sentences.append(
                f"Domain {domain.number} would blow up in that jet: its step holds only in winds up to "
                f"{rounded_down(domain.wind_limit):g} m/s."
            )
    if names := which([domain.has_own_wind and domain.courant is None for domain in domains]):
        sentences.append(f"The updraughts of {names} are not tested, since the file lacks ZNW or MU.")
    if all(with_storms):
        sentences.append("Storms are tested only at the times in the wrfout files.")
    else:
        sentences.append("Storms that form during the run are not tested. Name wrfout files to test those.")
    sentences.append("Moisture, physics and large mountain waves are not tested.")
    if domains[0].case.origin.adaptive_step:
        sentences.append("Only the first adaptive step is tested, and the run's step will grow.")
    if any(domain.case.grid.dx <= FINE_GRID for domain in domains):
        sentences.append(FINE_GRID_WORDS)
    return " ".join(sentences)
