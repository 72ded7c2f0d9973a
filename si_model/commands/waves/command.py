"""`waves` from its case to its dataset."""

import numpy as np
import xarray as xr

from si_model.commands.dataset import (
    FIELDS,
    column_variables,
    described,
    ground_variables,
    stamp,
    verdict_attributes,
    wavenumbers,
)
from si_model.commands.run.analysing import judge_with_progress
from si_model.commands.waves import wording
from si_model.commands.waves.caveats import doubts
from si_model.commands.waves.steady import steady_waves
from si_model.core.case import Case
from si_model.core.column.constants import R
from si_model.core.column.states import MassColumn
from si_model.support.arrays import Array
from si_model.support.errors import add_caveat, warn
from si_model.support.options import PREDICT
from si_model.support.threads import Work


def waves_dataset(
    case: Case, flat: Case, column: MassColumn, ground: Array, tolerance: float | None, progress: bool
) -> xr.Dataset:
    """`flat` is the case without its terrain, `column` its column, and `ground` the heights at its points."""
    for doubt in doubts(flat, column, ground):
        warn(doubt)
    plain = flat.replace({"advection.trajectory": None, "advection.iterate_trajectory": None})
    waves = mountain_waves(plain, column, ground, progress)
    verdict = judge_with_progress(flat, PREDICT, tolerance, Work(), None, progress)
    waves["stable"] = described((), verdict.stable, "", "no growth beyond the physical, over flat ground")
    attributes = verdict_attributes(verdict)
    attributes["verdict"] += " This verdict is for the same wind over flat ground, not over the terrain."
    add_caveat("stability is judged over flat ground, and steep slopes can make a stable scheme blow up")
    return waves.assign_attrs(stamp("waves", case, summary=wording.summary(waves, verdict), **attributes))


def mountain_waves(case: Case, column: MassColumn, ground: Array, progress: bool = False) -> xr.Dataset:
    """The scheme's wave and the exact one over `ground`, for a flat case and its column."""
    per_metre = steady_waves(case, column, progress)
    heights = np.fft.rfft(ground, norm="forward")[1:]
    # The grid shows one part of the shortest wave, so that one has no part in a product of two fields.
    power = 2 * case.grid.nx * case.grid.dx * np.r_[np.abs(heights[:-1]) ** 2, 0]
    drag = per_metre["ground_pressure"].imag @ (case.grid.wavenumbers * power)
    density = column.pressure / (R * column.temperature)
    flux = density * ((per_metre["u_at_fixed_height"] * per_metre["w"].conj()).real @ power)
    scheme, exact = np.sqrt(column.mass @ np.abs(per_metre["u"]) ** 2)
    response = np.divide(scheme, exact, out=np.ones(exact.size), where=exact > 0)

    height = column.height[:, None] + per_metre["rest_height"][0, :, :1] * ground
    variables = column_variables(case, column) | ground_variables(case, column, ground, height)
    variables["wavenumber"] = wavenumbers(case)
    variables["response"] = described(
        "wavenumber", response, "1", "the scheme's amplitude over the exact one's"
    )
    for n, (suffix, whose) in enumerate((("", "the scheme's wave"), ("_exact", "the exact wave"))):
        variables[f"drag{suffix}"] = described((), drag[n], "N m-1", f"drag on the ground of {whose}")
        variables[f"momentum_flux{suffix}"] = described("level", flux[n], "N m-1", f"∫ρuw dx of {whose}")
        for name, (units, long_name, _) in FIELDS.items():
            field = np.fft.irfft(np.pad(per_metre[name][n] * heights, [(0, 0), (1, 0)]), norm="forward")
            variables[name + suffix] = described(("level", "x"), field, units, f"{long_name} of {whose}")
    return xr.Dataset(variables)
