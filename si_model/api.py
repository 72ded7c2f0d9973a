"""The commands as functions. Each checks its input first, and only then imports the heavy libraries."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from si_model.commands.sweep.plan import Plan
from si_model.core.case import Case, known_changes, limits
from si_model.core.case.values import is_object
from si_model.core.column.layout import FIELDS
from si_model.files.casefile import file_names
from si_model.files.preparing import CaseLike, as_case, prepare, prepare_each, prepare_waves, without_terrain
from si_model.files.resolving import with_sounding
from si_model.files.saving import PathLike, checked_folder, checked_target, save
from si_model.support.errors import InputError, keeping_caveats
from si_model.support.options import (
    PREDICT,
    checked_number,
    checked_tolerance,
    each_checked,
    prediction_count,
)

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike

    from si_model.wrf.run.files import Run


@keeping_caveats()
def run(
    case: CaseLike | None = None,
    output: PathLike | None = None,
    *,
    predict: int | str = PREDICT,
    tolerance: float | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Step the slice, measure its growth, and set that beside the predicted growth.

    Args:
        case: a `Case`, or the path of a case file or of a netCDF result. The default is the paper's case.
        output: the netCDF file to write. With it, snapshots go to disk as they are made, and the same call
            resumes a run that was interrupted.
        predict: the number of wavenumbers to predict for, or "all", or "none".
        tolerance: the growth per step, Γ − 1, that counts as none. The default is 1e-6, or 5e-4 over terrain.
        progress: whether to show a progress bar on standard error.

    Returns:
        The fields u and w (m/s), temperature (K) and pressure (Pa) on (time, level, x); `gamma_measured`,
        `gamma_matrix`, `gamma_analytic` and `gamma_physical` on `wavenumber` (rad/m); and `stable`. The
        attributes `verdict` and `caveats` hold the answer in words. docs/results.md lists the rest.

    Example:
        >>> result = run(Case(grid={"nx": 2}, equations={"vertical": "d_hat"}))
        >>> bool(result.stable), round(result.gamma_measured.item(), 2)
        (False, 1.2)
    """
    count = prediction_count(predict, least=0)
    tolerance = checked_tolerance(tolerance)
    inputs = _inputs(case)
    case, column = prepare(case)
    stored = 8 * FIELDS * column.size * case.grid.nx * min(case.run.snapshots, case.run.steps + 1)
    limit = limits.HELD_BYTES if output is None else limits.STORED_BYTES
    if stored > limit:
        raise InputError(
            f"run.snapshots = {case.run.snapshots} takes {stored / 2**30:.1f} GiB, past the limit of "
            f"{limit // 2**30} GiB {'without an output file' if output is None else 'in a file'}; lower it"
        )
    target = checked_target(output, "run", inputs)

    from si_model.commands.run.command import run_case

    return run_case(case, column, target, count, tolerance, progress)


@keeping_caveats()
def analyse(
    case: CaseLike | None = None,
    output: PathLike | None = None,
    *,
    predict: int | str = PREDICT,
    tolerance: float | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Predict the growth and give the verdict, without the run that `run` makes.

    Args:
        case: a `Case`, or the path of a case file or of a netCDF result. The default is the paper's case.
        output: the netCDF file to write.
        predict: the number of wavenumbers to predict for, or "all".
        tolerance: the growth per step, Γ − 1, that counts as none. The default is 1e-6, or 5e-4 over terrain.
        progress: whether to show a progress bar on standard error.

    Returns:
        The dataset of `run`, without the fields and the measured growth. With Eulerian advection it also
        holds `strongest_updraught` (m/s) on `level`, and for a split-explicit scheme `steepest_slope`.

    Example:
        >>> analyse(Case(grid={"nx": 2}, atmosphere={"temperature": 120})).attrs["verdict"][:18]
        'Unstable (blow-up)'
    """
    count = prediction_count(predict)
    tolerance = checked_tolerance(tolerance)
    inputs = _inputs(case)
    case, column = prepare(case)
    target = checked_target(output, "analysis", inputs)

    from si_model.commands.run.analysing import analysis_dataset

    return save(analysis_dataset(case, column, count, tolerance, progress), target)


@keeping_caveats()
def matrices(case: CaseLike | None = None, k: float | None = None) -> xr.Dataset:
    """Build the matrices of one wave, on the unknowns of `Model.state`.

    Args:
        case: a `Case`, or the path of a case file or of a netCDF result. The default is the paper's case.
        k: the wavenumber in rad/m. The default is that of the shortest wave. Leave it out over terrain,
            where the matrices are those of the whole slice.

    Returns:
        `actual` (Lbar with any advection, in 1/s) and `reference` (the implicit part L*) on (row, column),
        and `amplification` (one time step) on (step_row, step_column). Rows and columns are labelled.
        `reference` includes the implicit weight. `eigenvalues` are the verdict's, largest first.

    Example:
        >>> matrices(Case(grid={"levels": 4}), k=1e-3).actual.shape
        (17, 17)
    """
    case, column = prepare(case)
    if case.terrain.is_on and k is not None:
        raise InputError("over terrain the waves couple, and the matrices are the whole slice's; leave out k")
    if not case.terrain.is_on:
        k = _checked_wavenumber(case, case.grid.wavenumbers[-1] if k is None else k)

    from si_model.commands.run.matrices import matrices_dataset

    return matrices_dataset(case, column, k)


@keeping_caveats()
def mode(
    case: CaseLike | None = None, output: PathLike | None = None, *, k: ArrayLike, nu: ArrayLike | None = None
) -> xr.Dataset:
    """Find the analytic roots λ of modes that are continuous in space, in an isothermal case.

    Args:
        case: a `Case`, or the path of a case file or of a netCDF result. Its `terrain.slope` is taken as an
            endless uniform slope.
        output: the netCDF file to write.
        k: the horizontal wavenumber in rad/m, or an array of them.
        nu: the vertical wavenumber in radians per scale height, or an array of them. The default is the
            fastest mode that the levels hold, which is the one that gives `gamma_analytic`.

    Returns:
        `roots`, largest first, each as its real and imaginary part; `gamma`, the largest |λ|; and `nu`.
        A list of `k` and a list of `nu` become two dimensions of those names. One mode in calm air over
        flat ground also has `root_name`, and `exact_frequency`, `wave_gamma` and `frequency_ratio` on `wave`.

    Example:
        >>> case = Case(atmosphere={"temperature": 225}, equations={"vertical": "d_hat"})
        >>> round(mode(case, k=0.00157, nu=4).gamma.item(), 3)
        1.145
    """
    target = checked_target(output, "mode", _inputs(case))
    case = as_case(case)
    k = each_checked("k", k, partial(_checked_wavenumber, case))
    if nu is not None:
        nu = each_checked("nu", nu, lambda one: checked_number("nu", one, -1e6, 1e6))
    terrain = case.terrain
    if terrain.is_on and case.wind.blows:
        raise InputError(
            "mode takes a wind or a slope, since wind over steep terrain is not modelled; remove one"
        )
    if terrain.is_on and terrain.slope is None:
        raise InputError("over terrain, mode takes an endless slope; set terrain.slope")
    case, column = prepare(without_terrain(case))
    case = case.replace({"terrain.slope": terrain.slope})

    from si_model.analysis import analytic

    if obstacle := analytic.obstacle(case, column):
        raise InputError(f"this case has no analytic modes: {obstacle}")

    from si_model.commands.run.modes import modes_dataset

    return save(modes_dataset(case, column, k, nu), target)


@keeping_caveats()
def compare(
    case: CaseLike | None,
    outputs: Any,
    output: PathLike | None = None,
    *,
    variable: str | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Measure the growth in the output of another model, and say whether that is the predicted growth.

    Args:
        case: the `Case` that describes the model's run, or the path of its file.
        outputs: a netCDF file with a variable on time and x, or a table of the step or the time beside an
            amplitude; or a list of such files; or a Dataset, DataArray, DataFrame or Series.
        output: the netCDF file to write.
        variable: the name of the variable or column to measure. The default is the vertical wind.
        progress: whether to show a progress bar on standard error.

    Returns:
        `gamma_output` and `gamma_predicted`, their `wavenumber_output` and `wavenumber_predicted` (rad/m),
        and `level_output`. The attribute `finding` is agrees, faster, slower, no_growth or too_few, and
        `answer` says it in words.

    Example:
        >>> import pandas as pd
        >>> norms = pd.Series({step: 1.2**step for step in range(100)}).rename_axis("step")
        >>> compare(Case(grid={"nx": 2}, equations={"vertical": "d_hat"}), norms).finding
        'agrees'
    """
    given = list(outputs) if isinstance(outputs, Iterable) and not _is_one(outputs) else [outputs]
    if not given or not all(map(_is_one, given)):
        raise InputError(
            "compare takes the path of a model's output, a list of paths, or xarray or pandas data"
        )
    sources = [one if is_object(one) else Path(one).expanduser() for one in given]
    target = checked_target(
        output, "comparison", [*_inputs(case), *(one for one in sources if not is_object(one))]
    )
    case, column = prepare(case)

    from si_model.commands.compare.command import compare_outputs

    return save(compare_outputs(case, column, sources, variable, progress), target)


def _is_one(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) or is_object(source)


@keeping_caveats()
def sweep(
    case: CaseLike | None,
    vary: Mapping[str, Iterable[Any]],
    output: PathLike | None = None,
    *,
    measure: bool = False,
    scheduler: str | None = None,
    predict: int | str = "all",
    tolerance: float | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Find the largest Γ over the wavenumbers, for every combination of values of some keys.

    Args:
        case: a `Case`, or the path of a case file or of a netCDF result. None is the paper's case.
        vary: the values of each dotted key, in SI units.
        output: the netCDF file to write. With it, the same call resumes a sweep that was interrupted.
        measure: whether to run the model at each point as well.
        scheduler: the address of a dask.distributed scheduler, to use in the place of the local cores.
        predict: the number of wavenumbers that the search at each point starts from, or "all".
        tolerance: the growth per step, Γ − 1, that counts as none. The default is 1e-6, or 5e-4 over terrain.
        progress: whether to show a progress bar on standard error.

    Returns:
        `gamma_matrix`, `gamma_physical`, `stable` and `verdict`, on dimensions that are named as the keys
        with _ for the dot. docs/results.md lists the rest.

    Example:
        >>> case = Case(grid={"levels": 8, "nx": 2}, atmosphere={"temperature": 250}, scheme={"dt": 1000})
        >>> sweep(case, {"reference.temperature": [100, 300]}).stable.values.tolist()
        [False, True]
    """
    plan = Plan(as_case(case), vary, measure, prediction_count(predict), checked_tolerance(tolerance))
    target = checked_target(output, "sweep", [*_inputs(case), *plan.inputs])

    from si_model.commands.sweep.command import run_plan

    return run_plan(plan, target, scheduler, progress)


@keeping_caveats()
def advise(
    case: CaseLike | None = None,
    soundings: Iterable[PathLike | float] | None = None,
    output: PathLike | None = None,
    *,
    only: str | None = None,
    quick: bool = False,
    blow_up: bool = False,
    tolerance: float | None = None,
    progress: bool = False,
    report: Callable[[xr.Dataset], None] | None = None,
) -> xr.Dataset:
    """Find the longest step, the settings at which the case is stable, and the changes that would cure it.

    Args:
        case: a `Case`, or the path of a case file or of a netCDF result. The default is the paper's case.
        soundings: atmospheres that replace the case's own. Each is a file, which may hold many, or the name
            of a profile, or a temperature in K. The advice holds for the worst of them.
        output: the netCDF file to write. After an interrupt, the answers so far are written.
        only: the one dotted key to search. No cures are tried then.
        quick: whether to stop after the verdict and the step's limits.
        blow_up: whether only a blow-up counts, for the limits, the cures and the windows. Runs alone then
            find them all, which is much quicker.
        tolerance: the growth per step, Γ − 1, that counts as none. The default is 1e-6, or 5e-4 over terrain.
        progress: whether to show a progress bar on standard error.
        report: a function that is called with the advice so far, each time that a part is found.

    Returns:
        `dt_limit` and `dt_limit_blow_up` (s), which are NaN where there is no limit; each setting's stable
        windows, such as `reference_temperature_windows` (K); and the cures. docs/results.md lists them all.

    Example:
        >>> case = Case(grid={"levels": 8, "nx": 2}, atmosphere={"temperature": 250}, scheme={"dt": 10_000})
        >>> advise(case, only="reference.temperature").reference_temperature_windows.values.round().tolist()
        [[125.0, 500.0]]
    """
    tolerance = checked_tolerance(tolerance)
    inputs = _inputs(case)
    case = as_case(case)
    if only is not None:
        (only,) = known_changes({str(only): None}, case.origin)
    if quick and only not in (None, "scheme.dt"):
        raise InputError(f"quick stops after the step's limits, so it cannot search {only}; leave one out")
    given: Any = [] if soundings is None else soundings
    given = [given] if isinstance(given, str | Path) or is_object(given) else list(given)
    cases = [with_sounding(case, sounding) for sounding in given] or [case]
    inputs += [name for one in cases for name in file_names(one)]
    cases = prepare_each(cases)
    target = checked_target(output, "advice", inputs)
    from si_model.commands.advise.command import Asked, give_advice

    asked = Asked(only, quick, blow_up, tolerance)
    return give_advice(cases, asked, target, progress, report or (lambda _: None))


@keeping_caveats()
def waves(
    case: CaseLike, output: PathLike | None = None, *, tolerance: float | None = None, progress: bool = False
) -> xr.Dataset:
    """Find the steady mountain wave of the case's wind over low ground: the scheme's wave, and the exact one.

    Args:
        case: a `Case` with a wind and terrain, or the path of its file.
        output: the netCDF file to write.
        tolerance: the growth per step, Γ − 1, that counts as none. The default is 1e-6.
        progress: whether to show a progress bar on standard error.

    Returns:
        `drag` and `drag_exact` (N/m); `response`, which is the scheme's amplitude over the exact one, on
        `wavenumber`; both waves' fields; and `stable`, which is for the same wind over flat ground.

    Example:
        >>> hill = {"shape": "agnesi", "height": 10}
        >>> sponge = {"bottom": 8000, "time": 100}
        >>> case = Case(grid={"levels": 12, "nx": 64}, wind={"speed": 20}, terrain=hill, sponge=sponge)
        >>> bool(waves(case).drag_exact > 0)
        True
    """
    tolerance = checked_tolerance(tolerance)
    inputs = _inputs(case)
    prepared = prepare_waves(case)
    target = checked_target(output, "waves", inputs)
    from si_model.commands.waves.command import waves_dataset

    return save(waves_dataset(*prepared, tolerance, progress), target)


@keeping_caveats()
def check(
    paths: PathLike | Iterable[PathLike] = ".",
    output: PathLike | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Find whether each domain of a WRF run will blow up, where, why, and what to set.

    Args:
        paths: the run's folder, or a list of folders and files. A file comes before the folder's.
        output: the netCDF file to write.
        overrides: values to try, by the namelist's names. Each takes the place of that name's whole line.
        progress: whether to show a progress bar on standard error.

    Returns:
        `blows_up`, `at_risk`, `cause`, `effective_slope`, `slope_limit` and more on `domain`, with NaN where
        the files do not tell. The attribute `outcome` is stops, blows_up, at_risk, untested or holds.
        `answer` says it in words, and `fixes` holds the changes to the namelist as JSON.

    Example:
        >>> _ = Path("namelist.input").write_text("&domains time_step = 18, dx = 3000, e_vert = 12 /")
        >>> result = check("namelist.input")
        >>> result.outcome, result.fixes, result.blows_up.values.tolist()
        ('stops', '[{"e_vert": [33]}]', [False])
    """
    run = _wrf_run("check", paths, overrides)
    target = checked_target(output, "check", run.paths)

    from si_model.wrf.check.command import check_run
    from si_model.wrf.check.dataset import check_dataset

    with run.blaming_overrides():
        return save(check_dataset(check_run(run, progress)), target)


@keeping_caveats()
def smooth(
    paths: PathLike | Iterable[PathLike],
    output: PathLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    slope: float | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Copy the geo_em or met_em files of a WRF run, smoothed only where the step cannot hold their ground.

    Args:
        paths: the run's folder, or a list of folders and files, as for `check`.
        output: the folder for the copies and their picture. Nothing in it is ever overwritten.
        overrides: values to try, by the namelist's names. Each takes the place of that name's whole line.
        slope: the effective slope to reach in every domain, in the place of the one that its step holds.
        progress: whether to show a progress bar on standard error.

    Returns:
        `target`, `slope_before`, `slope_after`, `points_moved`, `largest_change` and `rms_change` (m) on
        `domain`; and for each smoothed domain its new ground and the change, such as `height_d01` and
        `change_d01`. The attribute `files` lists the copies, one on each line.

    Example:
        >>> import xarray as xr
        >>> cliff = [[0.0] * 10 + [2000.0] * 10] * 20
        >>> ground = xr.Dataset({"HGT_M": (("south_north", "west_east"), cliff)}, attrs={"DX": 500.0})
        >>> ground.to_netcdf("geo_em.d01.nc")
        >>> bool(smooth("geo_em.d01.nc", "smoothed", slope=0.5).slope_after <= 0.5)
        True
    """
    if slope is not None and not (isinstance(slope, Real) and 0 < slope < math.inf):
        raise InputError(f"slope = {slope!r} should be a number above zero, such as 0.6")
    run = _wrf_run("smooth", paths, overrides)
    folder = checked_folder(output)

    from si_model.wrf.smooth.command import smooth_run

    with run.blaming_overrides():
        return smooth_run(run, folder, slope, progress)


def _wrf_run(command: str, paths: PathLike | Iterable[PathLike], overrides: Mapping[str, Any] | None) -> Run:
    from si_model.wrf.run.folder import find_run

    given = list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
    if not all(isinstance(path, str | os.PathLike) for path in given):
        raise InputError(f"{command} takes the path of a folder or of a file, or a list of such paths")
    if not isinstance(overrides, Mapping | None):
        raise InputError("overrides should map the names in the namelist to their values")
    return find_run([Path(path).expanduser() for path in given], overrides)


def plot(result: xr.Dataset | PathLike, output: PathLike | None = None) -> Figure:
    """Draw the picture that suits a result.

    Args:
        result: a dataset from `run`, `analyse`, `mode`, `sweep`, `advise`, `waves`, `compare`, `check` or
            `smooth`, or its file.
        output: the file to save the picture in. Its name ends in .png, .pdf, .svg, .eps or .jpg.

    Returns:
        The matplotlib figure.

    Example:
        >>> plot(mode(Case(atmosphere={"temperature": 250}), k=1e-3, nu=4)).axes[0].get_xlabel()
        'Re λ'
    """
    from si_model.drawing import plot_result

    return plot_result(result, output)


def _checked_wavenumber(case: Case, k: float) -> float:
    k = checked_number("k", k, 1e-12, 1e4)
    if case.grid.horizontal == "staggered" and k * case.grid.dx > 1.001 * math.pi:
        raise InputError(
            f"k = {k:g} is past the shortest wave of the staggered grid; "
            f"give at most π/grid.dx = {math.pi / case.grid.dx:.6g} rad/m"
        )
    return k


def _inputs(case: CaseLike | None) -> list[PathLike]:
    """The files that a case reads, its own included."""
    return [*file_names(as_case(case)), *([case] if isinstance(case, str | Path) else [])]
