"""The commands as functions. Each checks its input first, and only then imports the heavy libraries."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from si_model.case import known_key, limits
from si_model.case.options import PREDICT, checked_number, checked_tolerance, prediction_count
from si_model.case.values import is_object
from si_model.column.layout import FIELDS
from si_model.errors import InputError
from si_model.inputs.casefile import file_names
from si_model.inputs.preparing import CaseLike, as_case, prepare, prepare_each, prepare_waves, without_terrain
from si_model.inputs.resolving import with_sounding
from si_model.output.files import PathLike, checked_target, save
from si_model.sweeps.plan import Plan

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


def run(
    case: CaseLike | None = None,
    output: PathLike | None = None,
    *,
    predict: int | str = PREDICT,
    tolerance: float | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Step the slice, measure its growth, and predict it for `predict` wavenumbers (or "all", or "none").

    `case` is a `Case`, or the path of a case file or of a netCDF file of this package's. With `output`,
    snapshots stream to disk, the same call resumes a run that was cut off, and large fields stay on disk
    until they are used. `tolerance` is the Γ − 1 that counts as growth: 1e-6, or 5e-4 over terrain.
    """
    count, tolerance = prediction_count(predict, least=0), checked_tolerance(tolerance)
    inputs, (case, column) = _inputs(case), prepare(case)
    snapshot = 8 * FIELDS * column.size * case.grid.nx
    stored = snapshot * min(case.run.snapshots, case.run.steps + 1)
    limit = limits.HELD_BYTES if output is None else limits.STORED_BYTES
    if stored > limit:
        raise InputError(
            f"run.snapshots = {case.run.snapshots} takes {stored / 2**30:.1f} GiB, past the limit of "
            f"{limit // 2**30} GiB {'without an output file' if output is None else 'in a file'}; lower it"
        )
    target = _target(output, inputs, stored + 4 * snapshot + 2**20)  # the file and two checkpoints

    from si_model.runs.running import run_case

    return run_case(case, column, target, count, tolerance, progress)


def analyse(
    case: CaseLike | None = None,
    output: PathLike | None = None,
    *,
    predict: int | str = PREDICT,
    tolerance: float | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """The predictions and the verdict of `run`, without the run itself."""
    count, tolerance = prediction_count(predict), checked_tolerance(tolerance)
    inputs, (case, column) = _inputs(case), prepare(case)
    target = _target(output, inputs)

    from si_model.output.dataset import growth_dataset
    from si_model.runs.analysing import announce_verdict, judge_with_progress
    from si_model.threads import Work

    announce_verdict(case, column, count, "`run --predict none` judges by a short run instead.")
    verdict = judge_with_progress(case, count, tolerance, Work(), None, progress)
    return save(growth_dataset("analysis", column, verdict), target)


def matrices(case: CaseLike | None = None, k: float | None = None) -> xr.Dataset:
    """Lbar (`actual`), L* (`reference`) and one step (`amplification`), on the unknowns of `Model.state`.

    `k` is in rad/m, and by default the shortest wave's. Over terrain the matrices are the whole slice's.
    """
    case, column = prepare(case)
    if case.terrain.is_on and k is not None:
        raise InputError("over terrain the waves couple, and the matrices are the whole slice's; leave out k")
    k = (
        None
        if case.terrain.is_on
        else checked_number("k", case.grid.wavenumbers[-1] if k is None else k, 1e-12, 1e4)
    )

    from si_model.output.unknowns import matrices_dataset

    return matrices_dataset(case, column, k)


def mode(case: CaseLike | None = None, *, k: float, nu: float) -> xr.Dataset:
    """The analytic roots λ of one mode of an isothermal case, largest first, and Γ = |λ| of the first.

    `k` is in rad/m, and `nu` is the vertical wavenumber in radians per scale height. `terrain.slope`
    is taken as uniform.
    """
    k, nu = checked_number("k", k, 1e-12, 1e4), checked_number("nu", nu, -1e6, 1e6)
    terrain = (case := as_case(case)).terrain
    if terrain.is_on and case.wind.blows:
        raise InputError(
            "mode takes a wind or a slope, since wind over steep terrain is not modelled; remove one"
        )
    if terrain.is_on and terrain.slope is None:
        raise InputError("over terrain, mode takes an endless slope; set terrain.slope")
    case, column = prepare(without_terrain(case))
    case = case.replace({"terrain.slope": terrain.slope})

    from si_model.stability import analytic

    if obstacle := analytic.obstacle(case, column):
        raise InputError(f"this case has no analytic modes: {obstacle}")

    from si_model.output.dataset import mode_dataset

    roots, limit = analytic.roots(case, column, k, nu), analytic.long_step_growth(case, column, k, nu)
    return mode_dataset(
        case,
        k,
        nu,
        roots,
        analytic.own_growth(case, column, k, nu),
        limit,
        analytic.stable_range(case, column),
    )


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
    """The largest Γ over the wavenumbers, for every combination of the values that `vary` gives dotted keys.

    `measure` also runs the model at each point. `scheduler` is the address of a dask.distributed cluster to
    use in place of the local cores. With `output`, the same call resumes a sweep that was cut off.
    """
    plan = Plan(as_case(case), vary, measure, prediction_count(predict), checked_tolerance(tolerance))
    target = _target(output, [*_inputs(case), *plan.inputs])

    from si_model.sweeps.sweep import run_plan

    return run_plan(plan, target, scheduler, progress)


def advise(
    case: CaseLike | None = None,
    soundings: Iterable[PathLike | float] | None = None,
    output: PathLike | None = None,
    *,
    only: str | None = None,
    tolerance: float | None = None,
    progress: bool = False,
    report: Callable[[xr.Dataset], None] | None = None,
) -> xr.Dataset:
    """The windows of T*, Ta* and Δt in which the case is stable and, if it is not, the changes that cure it.

    `soundings` replace the case's atmosphere; each is a file, a profile's name or a temperature in kelvin.
    A file may hold many. The advice holds for the worst of them, and for the worst wavenumber. `only`
    is the one dotted key to search. `report` is called with the advice so far, as each part is found.
    """
    only = None if only is None else known_key(str(only))
    tolerance, inputs, case = checked_tolerance(tolerance), _inputs(case), as_case(case)
    given: Any = [] if soundings is None else soundings
    given = [given] if isinstance(given, str | Path) or is_object(given) else list(given)
    cases = [with_sounding(case, sounding) for sounding in given] or [case]
    inputs += [name for one in cases for name in file_names(one)]
    cases = prepare_each(cases)
    target = _target(output, inputs)

    from si_model.advice.advice import give_advice

    return save(give_advice(cases, tolerance, only, progress, report or (lambda _: None)), target)


def waves(
    case: CaseLike, output: PathLike | None = None, *, tolerance: float | None = None, progress: bool = False
) -> xr.Dataset:
    """The steady mountain wave of the case's wind over its ground: the scheme's, and the exact one.

    The ground is taken as low. The verdict is that of `analyse` in the same wind, over flat ground.
    """
    tolerance, inputs, prepared = checked_tolerance(tolerance), _inputs(case), prepare_waves(case)
    target = _target(output, inputs)

    from si_model.mountain_waves.command import waves_dataset

    return save(waves_dataset(*prepared, tolerance, progress), target)


def plot(result: xr.Dataset | PathLike, output: PathLike | None = None) -> Figure:
    """The picture of a dataset or file of this package's, saved to `output` if that is given."""
    from si_model.plots.drawing import plot_result

    return plot_result(result, output)


def _inputs(case: CaseLike | None) -> list[PathLike]:
    """The files that a case reads, its own included."""
    return [*file_names(as_case(case)), *([case] if isinstance(case, str | Path) else [])]


def _target(output: PathLike | None, inputs: list[PathLike], size: int = 0) -> Path | None:
    return None if output is None else checked_target(output, size, inputs)
