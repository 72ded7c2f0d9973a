"""Γ by every route and the verdict on it, as `run` and `analyse` report them."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from si_model.arrays import Array
from si_model.column.states import Column
from si_model.progress import progress_bar
from si_model.stability import analytic
from si_model.stability.evidence import Evidence, deciding, gather
from si_model.stability.prediction import Predictor, spread
from si_model.stability.probe import Trace
from si_model.stability.verdict import Finding
from si_model.stability.wording import verdict_text
from si_model.threads import threaded
from si_model.words import steepness


@dataclass
class Assessment:
    """The Γ are on the wavenumbers. Whatever was not computed is NaN."""

    measured: Array
    matrix: Array
    analytic: Array
    physical: Array
    tolerance: float
    finding: Finding = Finding.UNDECIDED
    text: str = "No verdict: the run was stopped."
    e_folding_time: float = math.nan  # s
    mode_energy: Array | None = None  # each level's share, in the mode that the verdict speaks of
    mode_height: float = math.nan  # m above the ground
    mode_x: float = math.nan  # m; over terrain, where `mode_energy` is (L, nx)
    mode_slope: float = math.nan

    @classmethod
    def unjudged(cls, size: int, tolerance: float, run: Trace | None) -> "Assessment":
        measured, matrix, analytic, physical = np.full((4, size), np.nan)
        return cls(
            measured if run is None else np.resize(run.gammas, size), matrix, analytic, physical, tolerance
        )


def assess(
    predictor: Predictor, count: int, tolerance: float, run: Trace | None, progress: bool
) -> Assessment:
    """Predict for `count` wavenumbers, and judge by that and by the `run`, if there is one."""
    case, column, size = predictor.case, predictor.column, len(predictor.wavenumbers)
    total, done = 2 * min(count, size) + 1, itertools.count(1)
    with progress_bar("Predicting", total, progress) as update:
        predictor.tick = lambda: update(min(next(done), total - 1))
        gathered = gather(predictor, count, tolerance, run)
        own, evidence = gathered[0], deciding(gathered)
        result, indices = Assessment.unjudged(size, own.tolerance, run), own.indices
        result.matrix[indices] = predictor.gammas(indices)
        known = indices or spread(size, 2) * (own.subject.drifts and not column.ground)
        result.physical[known] = predictor.physical(known)
        if indices and not analytic.obstacle(case, column):
            nus = analytic.vertical_wavenumbers(column)
            result.analytic[indices] = list(
                threaded(
                    lambda index: analytic.growth(case, column, predictor.wavenumbers[index], nus),
                    indices, 1, predictor.check,
                )
            )  # fmt: skip
        result.finding = evidence.finding
        place = _locate(result, own if result.finding == Finding.STABLE else evidence)
        result.text = verdict_text(gathered, place, run)
    return result


def _locate(result: Assessment, evidence: Evidence) -> str:
    """Note how fast the leading mode grows and where it lives, if it grows."""
    index, gamma = evidence.fastest
    if math.isnan(evidence.predicted):
        grows = result.finding == Finding.UNSTABLE or (
            evidence.subject.drifts and gamma > 1 + evidence.tolerance
        )
    else:
        grows = gamma > 1 + evidence.tolerance
    if not grows:
        return ""
    result.e_folding_time = evidence.case.scheme.dt / math.log(gamma)
    if evidence.predictor.column.ground:
        return _over_terrain(result, evidence)
    if math.isnan(evidence.predicted):
        return ""
    result.mode_energy = evidence.predictor.mode(index)[1]
    result.mode_height, place = _in_column(result.mode_energy, evidence.predictor.column)
    return place


def _in_column(energy: Array, column: Column) -> tuple[float, str]:
    high, middle, low = np.searchsorted(np.cumsum(energy), [0.1, 0.5, 0.9])
    kilometres = column.height / 1000
    return float(column.height[middle]), (
        f"The mode lives near {kilometres[middle]:.3g} km ({column.pressure[middle] / 100:.4g} hPa), with "
        f"80% of its energy from {kilometres[low]:.3g} to {kilometres[high]:.3g} km."
    )


def _over_terrain(result: Assessment, evidence: Evidence) -> str:
    """From the state in which a run ended."""
    ground, case = evidence.predictor.column.ground, evidence.case
    assert ground is not None and evidence.trace is not None and evidence.trace.energy is not None
    result.mode_energy = energy = evidence.trace.energy
    along = energy.sum(axis=0)
    place = int((np.roll(along, 1) + 2 * along + np.roll(along, -1)).argmax())  # the waves' nodes apart
    heights = ground.above[:, ::2].ravel()
    order = np.argsort(heights)
    low, middle, high = heights[order[np.searchsorted(np.cumsum(energy.ravel()[order]), [0.1, 0.5, 0.9])]]
    result.mode_height, result.mode_x, result.mode_slope = (
        middle,
        place * case.grid.dx,
        abs(ground.slope[2 * place]),
    )
    words = (
        f"The mode lives near {middle:.0f} m above the ground, with 80% of its energy from {low:.0f} to "
        f"{high:.0f} m. It is strongest at x = {result.mode_x / 1000:.4g} km, where the slope is "
        f"{steepness(result.mode_slope)}."
    )
    if 0.5 < math.log(result.physical[-1]) / math.log(evidence.fastest[1]) < 2:
        words += (
            f" Over this ground the discrete equations grow by themselves (Γ = {result.physical[-1]:.7g}), "
            "whatever the time scheme; that takes diffusion to remove."
        )
    return words
