"""Checking a WRF run, from its files to the dataset."""

import json
import math

import numpy as np
import xarray as xr

from si_model.commands.dataset import described, stamp
from si_model.files.formats.wrf_namelist import Placeholder
from si_model.files.tables.text import naming
from si_model.support.errors import InputError, warn
from si_model.support.progress import progress_bar
from si_model.support.threads import Work, cores, threaded
from si_model.support.words import one_line
from si_model.wrf.check import lines, wording
from si_model.wrf.check.findings import Findings, cause_of_message, examine
from si_model.wrf.check.fixes import find_fixes
from si_model.wrf.run import omissions
from si_model.wrf.run.domain import DomainCase, domain_case
from si_model.wrf.run.folder import Run
from si_model.wrf.run.rsl_log import earliest_message

# Each figure of a domain: its units and its long name.
FIGURES = {
    "dx": ("m", "grid length in the namelist"),
    "dt": ("s", "time step"),
    "effective_slope": ("1", "largest effective slope of the ground"),
    "slope_i": ("1", "its place from the west, counted from 1"),
    "slope_j": ("1", "its place from the south, counted from 1"),
    "slope_limit": ("1", "effective slope up to which the step holds"),
    "gamma_slope": ("1", "growth per step at the effective slope"),
    "strongest_wind": ("m s-1", "strongest wind in the files"),
    "dt_limit_blow_up": ("s", "step up to which nothing blows up, if that is under twice the step"),
    "assumed_wind_limit": ("m s-1", "wind up to which the step holds, if it blows up in the assumed jet"),
    "vertical_courant": ("1", "largest vertical Courant number"),
    "courant_limit": ("1", "vertical Courant number up to which the scheme holds"),
    "courant_i": ("1", "place of the largest vertical Courant number from the west, counted from 1"),
    "courant_j": ("1", "its place from the south, counted from 1"),
    "courant_k": ("1", "its half level, counted from 1 at the ground"),
}


def check_run(run: Run, progress: bool) -> xr.Dataset:
    settings = run.settings
    with naming(run.namelist):
        try:
            domains = settings.domains()
        except Placeholder as error:
            raise InputError(f"{error}; fill it in") from None
        warnings = list(omissions.accidental_defaults(settings, len(domains)))
        left_out = dict.fromkeys(item for one in domains for item in omissions.left_out(settings, one.number))

    with progress_bar("Checking", 2 * len(domains) + 1, progress) as update:
        read: list[DomainCase] = []
        for domain in domains:
            update(len(read))
            read.append(domain_case(run, domain, {}))
        message = earliest_message(run.logs)
        # One domain takes all the cores, and several take one each.
        work = Work(threads=1 if len(domains) > 1 else None)
        found: list[Findings] = []
        for one in threaded(lambda one: examine(one.case, one.survey, work), read, cores()):
            found.append(one)
            update(len(read) + len(found))
        with_storms = [
            one.courant is not None
            and any(file.kind == "wrfout" and file.path in run.named for file in one.survey.files)
            for one in found
        ]
        fixes = find_fixes(found, with_storms)

    for warning in warnings:
        warn(warning)
    if left_out:
        warn(f"the run uses what these tests leave out: {'; '.join(left_out)}")
    cases = [one.case for one in found]
    cause = cause_of_message(message, found) if message else None
    attributes = {
        "answer": "\n".join(wording.answer(found, message, cause)),
        "namelist": one_line(run.namelist.name),
        "fixes": json.dumps([lines.namelist_values(fix, cases, settings) for fix in fixes]),
        "fix_costs": "\n".join(lines.cost(fix, cases) for fix in fixes),
        "remedy": wording.remedy(found, fixes),
        "untested": wording.untested(found, with_storms),
    }
    worst = next((one for one in found if one.causes), found[0])
    result = _dataset(found).assign_attrs(stamp("check", worst.case, **attributes))
    if message:
        for name in ("domain", "i", "j", "k", "w", "courant"):
            value = getattr(message, name)
            long_name = f"{name} of the earliest CFL message"
            result[f"log_{name}"] = described((), _or_nan(value), "m s-1" if name == "w" else "1", long_name)
        result.attrs |= {"log_cause": cause or "", "log_time": message.time}
    return result


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else float(value)


def _figures(domain: Findings) -> dict[str, float | None]:
    survey = domain.survey
    figures = {
        "dx": float(f"{domain.case.grid.dx * domain.case.grid.map_factor:.12g}"),
        "dt": domain.case.scheme.dt,
        "effective_slope": survey.slope,
        "slope_limit": domain.slope_limit,
        "gamma_slope": domain.gamma_slope,
        "strongest_wind": survey.strongest_wind,
        "dt_limit_blow_up": domain.step_limit or None,
        "assumed_wind_limit": domain.wind_limit,
        "vertical_courant": domain.courant,
        "courant_limit": domain.courant_limit,
    }
    if survey.slope is not None:
        figures |= {"slope_i": survey.steepest[1] + 1, "slope_j": survey.steepest[0] + 1}
    if crossing := survey.crossing:
        figures |= {"courant_i": crossing.i, "courant_j": crossing.j, "courant_k": crossing.k}
    return figures


def _dataset(domains: list[Findings]) -> xr.Dataset:
    figures = [_figures(domain) for domain in domains]
    variables = {
        "blows_up": described("domain", [bool(one.causes) for one in domains], "", "whether it blows up"),
        "cause": described(
            "domain", [one.cause or "" for one in domains], "", "slope, sound, wind, updraught or nothing"
        ),
    }
    for name, (units, long_name) in FIGURES.items():
        variables[name] = described("domain", [_or_nan(one.get(name)) for one in figures], units, long_name)
    numbers = np.array([one.number for one in domains], np.int32)
    coordinates = {"domain": described("domain", numbers, "1", "number of the domain")}
    for domain in domains:
        ground = domain.survey.ground
        if ground is None:
            continue
        suffix = f"d{domain.number:02}"
        dims = f"south_north_{suffix}", f"west_east_{suffix}"
        long_name = "effective slope for a picture, which is sharper and some 10% too large"
        variables[f"slope_map_{suffix}"] = described(
            dims, np.float32(domain.survey.sharp_slopes), "1", long_name
        )
        if ground.latitude is not None:
            for name, values, way in (
                ("latitude", ground.latitude, "north"),
                ("longitude", ground.longitude, "east"),
            ):
                coordinates[f"{name}_{suffix}"] = described(dims, values, f"degrees_{way}", name, name)
    return xr.Dataset(variables, coordinates)
