"""Making a case ready for work: its files read, its column built, and what was understood said."""

import logging
import os

import numpy as np

from si_model.core.case import Case, Heights, Levels, Sounding, Winds, dialect_of
from si_model.core.case.keys import is_set, keys_of
from si_model.core.case.rules import check_terrain, staggered_refusal
from si_model.core.column.constants import P00
from si_model.core.column.ground import ground_shape
from si_model.core.column.profiles import wind_at
from si_model.core.column.states import Column, MassColumn, checked_column
from si_model.files.casefile import load_case
from si_model.files.resolving import Files
from si_model.support.arrays import Array
from si_model.support.errors import InputError, add_caveat, warn
from si_model.support.words import kilometres, printable, steepness

log = logging.getLogger(__name__)

SHORT_FORECAST = 100  # steps
CaseLike = Case | str | os.PathLike[str]


def as_case(case: CaseLike | None) -> Case:
    if isinstance(case, str | os.PathLike):
        return load_case(case)
    if not isinstance(case, Case | None):
        raise InputError(f"a case should be a Case or a file's path, not a {type(case).__name__}")
    return case or Case()


def prepare(case: CaseLike | None) -> tuple[Case, Column]:
    """Read and check everything, and say what was understood."""
    case = Files().read_into(as_case(case))
    column = checked_column(case)
    log.info(printable(describe(case, column)))
    if column.terrain:
        _warn_of_a_lower_hill(case, column.terrain.height)
    if caveat := dialect_of(case.origin).caveat:
        add_caveat(caveat)
    _warn_of_a_scaled_wind(case, column)
    length = case.run.forecast_length
    if length and length < SHORT_FORECAST * case.scheme.dt:
        warn(
            f"run.forecast_length = {length:g} s is only {length / case.scheme.dt:.3g} steps; "
            "it is in seconds, so check that it was not given in hours"
        )
    if case.equations.vertical == "d4" and column.wind is not None and np.ptp(column.wind):
        add_caveat(
            "in wind shear a real model's d4 holds a term, χ, that is left out here. That can leave weak "
            "growth which the real model does not have"
        )
    if not case.scheme.has_reference and any(is_set(case, key) for key in keys_of("reference")):
        log.info("The [reference] table is ignored, since this scheme takes no term about a reference state.")
    levels = case.grid.levels
    sounding = case.atmosphere.temperature
    if isinstance(levels, Levels) and levels.height is None and case.grid.top_boundary == "zero_pressure":
        a, b = levels.a or (0.0, 0.0), levels.b or levels.sigma or ()
        if (top := min(a[end] + b[end] * P00 for end in (0, -1))) > 0:
            warn(f"{levels.source}: the top half level is at {top:.4g} Pa; moved to zero, as BHBG95 needs")
    if isinstance(sounding, Sounding):
        top = min(sounding.pressure)
        past = column.pressure < top
        if past.mean() > 0.25 or column.mass[past].sum() > 0.1:
            warn(
                f"{sounding.source}: {past.sum()} of {column.size} levels lie above the sounding's top at "
                f"{top / 100:g} hPa; the temperature is held constant there"
            )
    return case, column


def _warn_of_a_scaled_wind(case: Case, column: Column) -> None:
    profile = case.wind.profile
    if not isinstance(profile, Winds) or not case.wind.speed or profile.source == "wind.profile":
        return
    own = wind_at(case.wind.model_copy(update={"speed": None}), column.pressure)
    strongest = 0.0 if own is None else float(np.abs(own).max())
    if abs(abs(case.wind.speed) - strongest) > 0.1 * strongest:
        warn(
            f"wind.speed = {case.wind.speed:g} scales the wind of {profile.source}, which is "
            f"{strongest:.3g} m/s at its strongest; to take that wind as it is, add `--set wind.speed=`"
        )


def _warn_of_a_lower_hill(case: Case, height: Array) -> None:
    """Say why, if the slice holds less of a named hill than its `terrain.height`."""
    asked = abs(case.terrain.height or 0)
    if np.ptp(height) >= 0.95 * asked:
        return
    warn(
        f"the hill rises {np.ptp(height):.4g} m within the slice, and not terrain.height = {asked:g} m. "
        f"The periodic slice is only {kilometres(case.grid.nx * case.grid.dx)} long, so it ends on the "
        f"flanks, {np.abs(height).min():.4g} m up; raise grid.nx, or lower terrain.width"
    )


def without_terrain(case: Case) -> Case:
    return case.replace(dict.fromkeys(keys_of("terrain")))


def prepare_waves(case: CaseLike | None) -> tuple[Case, Case, MassColumn, Array]:
    """The case, the same over flat ground with its column, and the ground's height at the slice's points."""
    case = as_case(case)
    calm = "there is no mountain wave in calm air; set wind.speed, or give wind.profile"
    if case.grid.horizontal == "staggered":
        raise InputError(staggered_refusal(case, "use the spectral grid"))
    if case.grid.coordinate == "gal_chen":
        raise InputError("waves does not take the gal_chen coordinate; set grid.coordinate to sigma or eta")
    if not case.terrain.is_on:
        raise InputError('waves needs ground; add [terrain], for example shape = "agnesi" and height = 100')
    if not case.wind.blows:
        raise InputError(calm)
    case = Files().read_into(case)
    check_terrain(case)
    height, slope = ground_shape(case)
    flat, column = prepare(without_terrain(case))
    if column.wind is None:
        raise InputError(calm)
    if np.ptp(height) < 1e-9:
        raise InputError(
            "the ground is flat, so it makes no wave; give terrain.height or terrain.slope above 0"
        )
    assert isinstance(column, MassColumn)
    log.info(printable(describe_ground(case, height, slope)))
    _warn_of_a_lower_hill(case, height)
    return case, flat, column, height[::2]


def prepare_each(cases: list[Case]) -> list[Case]:
    """Each case in every sounding that it names. Among the many in one file, the unfit are left out."""
    files = Files()
    prepared = []
    for case in cases:
        fit, faults = files.every_sounding(case)
        if not fit:
            raise faults[0]
        prepare(fit[0])
        if faults:
            count = f"{len(faults)} of {len(fit) + len(faults)} soundings"
            warn(f"{count} cannot be used, and are left out; the first: {faults[0]}")
        if len(fit) > 1:
            log.info(f"That is the first of the {len(fit)} soundings that are taken from the file.")
        prepared += fit
    return prepared


def describe(case: Case, column: Column) -> str:
    """One line: the levels, their range, the temperatures, and the units that the files were read in."""
    levels = case.grid.levels
    if isinstance(column, MassColumn):
        span = f"{column.pressure[0] / 100:.4g} to {column.pressure[-1] / 100:.4g} hPa"
    else:
        span = f"{column.height[-1]:.0f} to {column.height[0]:.0f} m"
    origin = f" from {levels.source}" if isinstance(levels, Levels) else ""
    line = (
        f"{column.size} {case.grid.coordinate} levels{origin}, {span}; "
        f"{_profile(case.atmosphere.temperature, column.temperature)}, "
        f"surface at {column.surface_pressure / 100:g} hPa"
    )
    if column.wind is not None:
        name = getattr(case.wind.profile, "source", case.wind.profile)
        ends = dict.fromkeys(f"{speed:.3g}" for speed in (column.wind.min(), column.wind.max()))
        line += f"; wind {name}: {' to '.join(ends)} m/s"
    if terrain := column.terrain:
        line += f"; {describe_ground(case, terrain.height, terrain.slope)}"
    if case.reference.is_profile and case.scheme.has_reference:
        line += "; reference " + _profile(
            case.reference.temperature, column.reference_temperature
        ).removeprefix("atmosphere.")
    return line


def describe_ground(case: Case, height: Array, slope: Array) -> str:
    shape = case.terrain.shape
    name = shape.source if isinstance(shape, Heights) else case.terrain.formula
    return f"terrain {name}: relief {np.ptp(height):.0f} m, steepest slope {steepness(np.abs(slope).max())}"


def _profile(given: object, values: Array) -> str:
    if isinstance(given, Sounding):
        extent = f"{max(given.pressure) / 100:g} to {min(given.pressure) / 100:g} hPa"
        name, rows = f"{given.source}, {len(given.pressure)} rows over {extent}", np.array(given.temperature)
        if rows.min() < values.min() - 5 or rows.max() > values.max() + 5:
            name += f" and {rows.min():.1f} to {rows.max():.1f} K, on the levels"
    else:
        name = given if isinstance(given, str) else "isothermal"
    return f"{name}: {values.min():.1f} to {values.max():.1f} K"
