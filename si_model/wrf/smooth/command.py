"""Smoothing the domains of a WRF run that need it, and those whose ground has to move with them."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from si_model.commands.pictures import drawn
from si_model.files.formats.wrf_namelist import Domain
from si_model.support.arrays import Array
from si_model.support.errors import InputError
from si_model.support.progress import progress_bar
from si_model.support.words import steepness
from si_model.wrf.check.command import with_levels_that_start
from si_model.wrf.check.steep_ground import slope_test, slope_with_margin
from si_model.wrf.run.domain import domain_case, surveyed
from si_model.wrf.run.files import Run, described
from si_model.wrf.run.ground import Grounds
from si_model.wrf.run.survey import Survey
from si_model.wrf.smooth import copies
from si_model.wrf.smooth.dataset import smoothing_dataset
from si_model.wrf.smooth.method import Aim, smoothed
from si_model.wrf.smooth.picture import draw_smoothing
from si_model.wrf.smooth.value import Smoothed, Smoothing, Tested

ROUNDS = 8  # of smoothing. A limit is that at the steepest point, which smoothing can move


def smooth_run(run: Run, folder: Path, slope: float | None, progress: bool) -> xr.Dataset:
    """Write the smoothed copies into `folder`. `slope` takes the place of each domain's own target."""
    smoothing = Smoothing(run, folder, list(_in_rounds(run, folder, slope, progress)))
    result = smoothing_dataset(smoothing)
    if smoothing.changed:
        copies.write_copies(smoothing, drawn(draw_smoothing, result))
    return result


def _in_rounds(run: Run, folder: Path, slope: float | None, progress: bool) -> Iterator[Smoothed]:
    sources = {domain.number: paths for domain in run.domains if (paths := run.ground_paths(domain))}
    if not sources:
        raise InputError(
            "there is no geo_em or met_em file to smooth, and the ground of a wrfinput or a wrfout cannot be "
            "changed alone; name the run's geo_em files too"
        )
    # Their ground is tested, just as `check` will test that of their copies.
    grounds = Grounds(run, {}, {n: replace(described(paths[0]), domain=n) for n, paths in sources.items()})
    surveys = [surveyed(grounds, domain, {}) for domain in run.domains]
    _, started = with_levels_that_start(run, surveys)
    before = after = [_tested(started, *pair) for pair in zip(run.domains, surveys, strict=True)]
    aims: dict[Domain, Aim] = {}
    old: dict[int, Array] = {}
    sea = {}
    for _ in range(ROUNDS):
        targets = {one: _target(tested, slope) for one, tested in zip(run.domains, after, strict=True)}
        if not any(targets.values()):
            break
        for (domain, target), tested in zip(targets.items(), after, strict=True):
            if target and run.reads_its_file(domain) and domain.number not in sources:
                raise InputError(
                    f"domain {domain.number} is too steep, at {steepness(tested.survey.slope or 0)}, but "
                    "it has no geo_em or met_em file; name its geo_em file too"
                )
            if target:
                lower = 0.999 * aims[domain].slope if domain in aims else target
                aims[domain] = Aim(min(target, lower), tested.case.advection.order)
                copies.refuse_existing(folder, sources.get(domain.number, []))
        for domain in run.domains:
            if domain.number in sources.keys() - old.keys() and run.reads_its_file(domain):
                old[domain.number], sea[domain.number] = copies.read_ground(sources[domain.number])
        with progress_bar("Smoothing", 100, progress) as update:
            grounds = replace(grounds, heights=old | grounds.heights)
            grounds = smoothed(grounds, aims, sea, lambda excess: update(round(100 / excess)))
        after = [_tested(started, domain, surveyed(grounds, domain, {})) for domain in run.domains]
    for domain, first, last in zip(run.domains, before, after, strict=True):
        number = domain.number
        one = Smoothed(first, last, aims[domain].slope if domain in aims else None)
        if number in old and not np.array_equal(np.float32(old[number]), grounds.heights[number]):
            one = Smoothed(
                first, last, one.target, tuple(sources[number]), old[number], grounds.heights[number]
            )
        yield one


def _tested(run: Run, domain: Domain, survey: Survey) -> Tested:
    case = domain_case(run, domain, survey, {}).case
    longest = run.settings.longest_step(domain)
    return Tested(case, survey, longest, slope_test(case, survey.slope, longest))


def _target(domain: Tested, wanted: float | None) -> float | None:
    """The slope to smooth down to; None if the domain needs no smoothing."""
    own = domain.survey.slope
    if own is None:
        return None
    if wanted:
        return wanted if own > wanted else None
    if not domain.slope.lacks_margin:
        return None
    if target := slope_with_margin(domain.case, own, domain.longest):
        return target
    raise InputError(
        f"the step of domain {domain.case.origin.domain} holds no slope at all, so smoothing cannot help; "
        "run `si-model check`, and fix the step first"
    )
