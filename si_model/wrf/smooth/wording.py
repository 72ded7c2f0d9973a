"""The answer of `smooth` in words: what moved, whether the new ground holds, and what to run next."""

from collections.abc import Iterator

from si_model.support.words import numbered, safe_steepness, steepness
from si_model.wrf.check.steep_ground import SMOOTHING_EPSSM
from si_model.wrf.smooth.copies import PICTURE
from si_model.wrf.smooth.value import Smoothed, Smoothing

MOST_NAMED = 8  # met_em files of a domain. One is enough for `check`
_SPARING = (
    f"Try epssm = {SMOOTHING_EPSSM:g} first. It costs no time, and may spare some or all of this ground."
)


def answer(smoothing: Smoothing) -> list[str]:
    paragraphs = [" ".join(_of_a_domain(domain)) for domain in smoothing.changed]
    if any(one.target and one.after.case.scheme.off_centring < SMOOTHING_EPSSM for one in smoothing.changed):
        paragraphs.insert(0, _SPARING)
    if not paragraphs:
        paragraphs.append("No domain needs smoothing, so nothing was written.")
    if numbers := [domain.number for domain in smoothing.domains if domain.after.slope.gamma is None]:
        paragraphs[-1] += f" The ground of {numbered('domain', numbers)} was not tested."
    return paragraphs + [
        f"Domain {domain.number} keeps its files. {_outcome(domain)}"
        for domain in smoothing.domains
        if not domain.sources and (domain.target or domain.after.slope.lacks_margin)
    ]


def _of_a_domain(domain: Smoothed) -> Iterator[str]:
    assert domain.height is not None and domain.old_height is not None
    size = domain.height.size
    yield f"In domain {domain.number}, {domain.points_moved} of the {size} points moved by over 1 m."
    yield f"The largest change is {domain.largest_change:.0f} m, and the root mean square is"
    yield f"{domain.rms_change:.1f} m."
    yield f"The highest summit was at {domain.old_height.max():.0f} m, and is at {domain.height.max():.0f} m."
    before, after = (steepness(one.survey.slope or 0) for one in (domain.before, domain.after))
    yield f"The slope went from {before} to {after}."
    if not domain.target:
        yield "It moved because it shares ground with a domain that was too steep."
    yield _outcome(domain)


def _outcome(domain: Smoothed) -> str:
    test = domain.after.slope
    outcome = "will blow up" if test.blows_up else "is at risk" if test.lacks_margin else "holds"
    if test.limit is None:
        return f"This ground {outcome}."
    epssm = domain.after.case.scheme.off_centring
    return f"This ground {outcome}: with epssm = {epssm:g}, the limit is {safe_steepness(test.limit)}."


def next_steps(smoothing: Smoothing) -> tuple[str, str]:
    """What to run next, and the command that checks the new files. Both are empty if nothing was written."""
    if not smoothing.changed:
        return "", ""
    run = smoothing.run
    kinds = {one.before.survey.files[0].kind for one in smoothing.changed}
    programs = "metgrid.exe and real.exe" if "geo_em" in kinds else "real.exe"
    words = (
        f"The new files are in {smoothing.folder}, and {PICTURE} there shows what moved. Use them in the "
        f"place of the old ones, and run {programs} again. To test them first:"
    )
    new = []
    for domain in smoothing.changed:
        files = smoothing.files_of(domain)
        new += files if len(files) <= MOST_NAMED else files[:1]
    # A named file of a smoothed domain would come before the new one.
    outdated = [file.path for file in run.placed if file.domain in [one.number for one in smoothing.changed]]
    given = dict.fromkeys([*run.folders, *(path for path in run.given if path not in outdated)])
    return words, run.command("check", [*given, *new], {})
