"""Smoothing the domains of a WRF run that need it, each after its parent."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from si_model.files.formats.wrf_namelist import Domain
from si_model.support.arrays import Array
from si_model.support.errors import InputError
from si_model.support.progress import progress_bar
from si_model.support.words import steepness
from si_model.wrf.check.command import with_levels_that_start
from si_model.wrf.check.steep_ground import (
    EPSSM,
    holds_with_margin,
    larger_epssm,
    slope_test,
    slope_with_margin,
)
from si_model.wrf.run.domain import domain_case, surveyed
from si_model.wrf.run.effective_slope import REACH
from si_model.wrf.run.files import Run, described
from si_model.wrf.run.ground import Ground, Grounds
from si_model.wrf.smooth import copies
from si_model.wrf.smooth.method import MOST_PASSES, TooSteep, smoothed
from si_model.wrf.smooth.value import Smoothed, Smoothing, Tested

ROUNDS = 4  # of smoothing. The limit is that at the steepest point, which smoothing can move


def smooth_run(run: Run, folder: Path, slope: float | None, progress: bool) -> Smoothing:
    """What to write into `folder`. `slope` takes the place of each domain's own target."""
    sources = {domain: run.ground_paths(domain) for domain in run.domains}
    if not any(sources.values()):
        raise InputError(
            "there is no geo_em or met_em file to smooth, and the ground of a wrfinput or a wrfout cannot be "
            "changed alone; name the run's geo_em files too"
        )
    # Their ground is tested, just as `check` will test that of their copies.
    first = [replace(described(paths[0]), domain=one.number) for one, paths in sources.items() if paths]
    grounds = Grounds(run, {}, {file.domain: file for file in first})
    surveys = {domain: surveyed(grounds, domain, {}) for domain in run.domains}
    _, started = with_levels_that_start(run, surveys)

    def tested(domain: Domain) -> Tested:
        survey = surveyed(grounds, domain, {}) if grounds.heights else surveys[domain]
        case = domain_case(started, domain, survey, {}).case
        return Tested(case, survey, slope_test(case, survey.slope))

    done = []
    for domain in sorted(run.domains, key=lambda domain: domain.grid_ratio):
        before = tested(domain)
        if not (target := _target(before, slope)):
            done.append(Smoothed(before, before))
            continue
        ground = _changeable(before, run, domain, sources[domain])
        copies.refuse_existing(folder, sources[domain])
        old, is_sea = copies.read_ground(sources[domain])
        after = before
        for _ in range(ROUNDS):
            reached = target
            with progress_bar(f"Smoothing domain {domain.number}", 100, progress) as update:
                height = old + _change(ground, before, reached, is_sea, update)
            grounds.heights[domain.number] = height.astype(np.float32).astype(float)
            after = tested(domain)
            if not (target := _target(after, slope)):
                break
            target = min(target, 0.999 * reached)
        height = grounds.heights[domain.number]
        spare = None if slope else _sparing_epssm(before)
        done.append(Smoothed(before, after, reached, tuple(sources[domain]), old, height, spare))
    return Smoothing(run, folder, sorted(done, key=lambda domain: domain.number))


def _target(domain: Tested, wanted: float | None) -> float | None:
    """The slope to smooth down to; None if the domain needs no smoothing."""
    own = domain.survey.slope
    if own is None:
        return None
    if wanted:
        return wanted if own > wanted else None
    if not domain.slope.lacks_margin:
        return None
    if target := slope_with_margin(domain.case, own):
        return target
    raise InputError(
        f"the step of domain {domain.case.origin.domain} holds no slope at all, so smoothing cannot help; "
        "run `si-model check`, and fix the step first"
    )


def _changeable(domain: Tested, run: Run, own: Domain, sources: list[Path]) -> Ground:
    """The ground of a domain that needs smoothing, if a copy of its files can change it."""
    opening = f"domain {own.number} is too steep, at {steepness(domain.survey.slope or 0)}"
    if not run.reads_its_file(own):
        raise InputError(
            f"{opening}, but all its ground is its parent's, since its input_from_file is not true; raise "
            "its epssm, or smooth the parent further with --slope"
        )
    if not sources:
        raise InputError(f"{opening}, but it has no geo_em or met_em file; name its geo_em file too")
    assert domain.survey.ground
    return domain.survey.ground


def _change(
    ground: Ground, domain: Tested, target: float, is_sea: Array, update: Callable[[int], None]
) -> Array:
    """What to add to the file's ground, so that WRF's blend of it with the parent's is smooth enough."""
    weight = np.broadcast_to(ground.own_weight, ground.height.shape)[ground.known]
    start = domain.survey.slope or 0
    most = 0

    def watch(slope: float) -> None:
        nonlocal most
        most = max(most, round(100 * (start - slope) / (start - target)))
        update(most)

    old = ground.height[ground.known]
    is_fixed = is_sea[ground.known] | (weight == 0)
    try:
        new = smoothed(old, ground.grid(domain.case.advection.order), target, is_fixed, watch)
    except TooSteep as error:
        raise _refusal(error, ground, domain.case.origin.domain, target) from None
    return np.pad((new - old) / np.where(weight > 0, weight, 1), ground.unknown_rows)


def _refusal(error: TooSteep, ground: Ground, number: int, target: float) -> InputError:
    j, i = (at + ground.unknown_rows for at in error.place)
    slope = f"{error.slope:.3g} at i = {i + 1}, j = {j + 1}, and the target is {target:.3g}"
    near = tuple(slice(max(at - REACH, 0), at + REACH + 1) for at in (j, i))
    if not np.broadcast_to(ground.own_weight, ground.height.shape)[near].all():
        return InputError(
            f"the edge of domain {number} is too steep in the ground that it takes from its parent: its "
            f"slope is {slope}; raise its epssm or --slope, or move that edge to gentler ground"
        )
    return InputError(
        f"domain {number} is still too steep after {MOST_PASSES} passes: its slope is {slope}; raise its "
        "epssm or --slope, or use a coarser grid"
    )


def _sparing_epssm(domain: Tested) -> float | None:
    own = domain.survey.slope or 0
    case = domain.case
    return next(
        (one for one in larger_epssm(case) if holds_with_margin(case.replace({EPSSM: one}), own)), None
    )
