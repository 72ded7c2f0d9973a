"""Advice on random cases, against the same search with every trial solved densely, and against the matrix."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

import si_model
from si_model import Case
from si_model.advice.advice import give_advice
from si_model.advice.scrutiny import BLOCK, PASSED, Examiner, Outcome, Scrutiny
from si_model.advice.trials import Trials
from si_model.case.options import SCANNED, TOLERANCE
from si_model.inputs.preparing import prepare
from si_model.stability.evidence import Evidence
from si_model.stability.prediction import spread
from validation.table import Row

CASES, POINTS = 30, 4  # random points in each window
DEEP = 6  # further cases, with levels enough that runs stand in for the matrix


class DenseExaminer(Examiner):
    """The matrix decides every trial: at 8 wavenumbers and any that failed nearby, or to confirm at them all.

    A confirmation takes the verdict's probe too, since no eigenvalue shows transient growth.
    """

    def _examine(self, evidence: Evidence, scrutiny: Scrutiny, lead: Outcome) -> Outcome:
        for index in [*lead.waves, *spread(self.size, self.size if scrutiny == Scrutiny.CONFIRM else BLOCK)]:
            if evidence.predictor.gammas([index])[0] > evidence.limit:
                return Outcome(False, waves=(index,))
        return (
            super()._examine(evidence, scrutiny, lead)
            if scrutiny == Scrutiny.CONFIRM or lead.slowly
            else PASSED
        )


def dense_advice(case: Case) -> xr.Dataset:
    return give_advice(Trials([prepare(case)[0]], TOLERANCE, DenseExaminer), progress=False)


def random_case(seed: int) -> Case:
    random = np.random.default_rng(seed)

    def pick(*options: object) -> object:
        return options[random.integers(len(options))]

    dx = float(np.exp(random.uniform(np.log(500), np.log(50_000))))
    keys = {
        "grid.coordinate": (coordinate := pick("sigma", "eta", "eta", "gal_chen")),
        "grid.levels": int(random.integers(8, 33)) + 45 * (seed >= CASES),
        "grid.dx": round(dx),
        "grid.nx": pick(8, 16, 32),
        "atmosphere.temperature": pick("us1976", "benard2004", round(random.uniform(200, 300))),
        "reference.temperature": round(random.uniform(250, 400)),
        "scheme.name": (name := pick("leapfrog", "two_level", "two_level_extrapolating")),
        "scheme.dt": round(dx * random.uniform(0.005, 0.04), 1),
        "scheme.iterations": 2 if name == "two_level" else 1,
        "scheme.off_centring": pick(0, 0, 0.05),
        "diffusion.time": pick(None, None, round(dx / 6)),
        "run.forecast_length": pick(None, None, 172_800),
    }
    if coordinate != "gal_chen" and random.random() < 0.2:
        keys["equations.system"] = "hydrostatic"
    elif coordinate != "gal_chen":
        keys["reference.acoustic_temperature"] = pick(None, 100)
    return Case().replace(keys)


def _first_cure(advice: xr.Dataset) -> str:
    return str(advice.cure_key.values[0]) if "cure_key" in advice and advice.cure_stable[0] else ""


def compared(count: int = CASES + DEEP) -> Iterator[Row]:
    errors, unlike, other_cures, wrong, claims, holes, points = [0.0], 0, 0, 0, 0, 0, 0
    for seed in range(count):
        case, random = random_case(seed), np.random.default_rng(seed)
        advice, dense = si_model.advise(case), dense_advice(case)
        other_cures += _first_cure(advice) != _first_cure(dense) or bool(advice.stable != dense.stable)
        claimed: list[dict[str, object]] = [{}] * bool(advice.stable)
        if "cure_key" in advice:
            cures = advice.isel(cure=advice.cure_stable.values)
            claimed += [
                {key: value}
                for key, value in zip(cures.cure_key.values, cures.cure_value.values, strict=True)
            ]
        inside = []
        for key, (name, _) in SCANNED.items():
            if f"{name}_windows" in advice:
                ours, theirs = advice[f"{name}_windows"].values, dense[f"{name}_windows"].values
                unlike += ours.shape != theirs.shape
                errors += np.abs(ours / theirs - 1).ravel().tolist() if ours.shape == theirs.shape else []
                claimed += [{key: end} for end in ours.ravel()]
                inside += [
                    {key: value}
                    for ends in ours
                    for value in np.exp(random.uniform(np.log(ends[0]), np.log(ends[1]), POINTS))
                ]
        failed = [
            not si_model.analyse(case.replace(change), predict="all").stable for change in claimed + inside
        ]
        wrong, holes = wrong + sum(failed[: len(claimed)]), holes + sum(failed[len(claimed) :])
        claims, points = claims + len(claimed), points + len(inside)
    yield Row(
        f"{count} cases: largest relative difference in {len(errors) - 1} ends of windows",
        max(errors),
        most=0.01,
    )
    yield Row("scans with another number of windows", unlike, most=0)
    yield Row("cases with another verdict or first cure", other_cures, most=0)
    yield Row(f"of {claims} cases, ends and cures called stable: unstable by the matrix", wrong, most=0)
    yield Row(f"of {points} random points inside windows: unstable by the matrix", holes)
