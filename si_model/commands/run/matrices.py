"""The model's unknowns by name, and its matrices labelled with them."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from si_model.analysis import matrix
from si_model.analysis.amplification import amplification
from si_model.analysis.terrain_routes import DENSE
from si_model.commands.dataset import stamp
from si_model.core.case import Case, step_of
from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.column.states import Column, HeightColumn
from si_model.core.equations import build_system
from si_model.core.equations.coupled import Coupled
from si_model.support.arrays import Array
from si_model.support.errors import InputError
from si_model.support.threads import eigvals

TIME_LEVELS = ["now", "previous", "previous_2", "previous_3"]


class Prognostic(NamedTuple):
    field: int  # where it sits in `layout`
    rows: Array
    dimension: str | None
    units: str


def prognostic_variables(case: Case, column: Column) -> dict[str, Prognostic]:
    """In the order of the matrices' unknowns."""
    levels = np.arange(column.size)
    first = ("u", "m s-1") if column.terrain else ("divergence", "s-1")
    variables = {
        first[0]: Prognostic(DIVERGENCE, levels, "level", first[1]),
        "vertical": Prognostic(VERTICAL, levels, "level", "s-1"),
        "temperature": Prognostic(TEMPERATURE, levels, "level", "K"),
        "pressure": Prognostic(PRESSURE, levels, "level", "1"),
    }
    if isinstance(column, HeightColumn):
        return variables | {
            "vertical": Prognostic(VERTICAL, levels[1:], "interface", "m s-1"),
            "temperature": Prognostic(TEMPERATURE, levels[1:], "interface", "K"),
        }
    if case.equations.system == "hydrostatic":
        del variables["vertical"], variables["pressure"]
    return variables | {"surface": Prognostic(PRESSURE, levels[-1:] + 1, None, "1")}


def matrices_dataset(case: Case, column: Column, k: float | None) -> xr.Dataset:
    """Lbar, L* and the amplification matrix: of one wavenumber, or of a whole slice over terrain."""
    system = build_system(case, column)
    step = step_of(case)
    time_levels = TIME_LEVELS[: step.time_levels]
    labels = [
        f"{name}[{n}]" if dimension else name
        for name, (_, rows, dimension, _) in prognostic_variables(case, column).items()
        for n in range(len(rows))
    ]
    if column.terrain:
        coupled, parts = Coupled(case, column.terrain, system), case.grid.nx + 1
        if coupled.size > 2 * DENSE:
            raise InputError(
                f"this slice has {coupled.size} unknowns, past the limit of {2 * DENSE} for its matrices; "
                "lower grid.nx"
            )
        actual, reference = coupled.dense(coupled.actual), coupled.dense(coupled.implicit_terms)
        whole = coupled.dense(coupled.advance, len(time_levels))
        factors = eigvals(whole) if len(whole) <= DENSE else None
        scale = np.outer(system.weight, np.r_[2, np.ones(parts - 1)]).ravel()
        waves = ["mean", *(f"{part} {m}" for m in range(1, parts // 2 + 1) for part in ("re", "im"))]
        labels = [f"{label} {wave}" for label in labels for wave in waves]
    else:
        assert k is not None
        actual, reference, scale = system.tendency(k), system.matrix(system.reference, k), system.scale(k)
        whole = amplification(system.equation(k), step)
        factors = matrix.eigenvalues(system, step, k)
    twice, both = (
        np.tile(scale, len(time_levels)),
        [f"{time} {label}" for time in time_levels for label in labels],
    )
    unweighted, square = scale / scale[:, None], ("row", "column")
    variables: dict[str, Any] = {
        "actual": (square, actual * unweighted, {"long_name": "Lbar, with any advection"}),
        "reference": (square, reference * unweighted, {"long_name": "L*, times the implicit weight"}),
        "amplification": (
            ("step_row", "step_column"),
            whole * twice / twice[:, None],
            {"long_name": "one time step"},
        ),
    }
    if factors is not None:
        largest_first = factors[np.argsort(-np.abs(factors), kind="stable")].astype(complex)
        variables["eigenvalues"] = (("mode",), largest_first, {"long_name": "those of the verdict"})
    coordinates = {"row": labels, "column": labels, "step_row": both, "step_column": both}
    return xr.Dataset(variables, coordinates, stamp("matrices", case, **({"k": k} if k else {})))
