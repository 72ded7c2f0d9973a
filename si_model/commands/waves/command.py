"""`waves` from its case to its dataset."""

import xarray as xr

from si_model.commands.dataset import (
    FIELDS,
    column_variables,
    described,
    stamp,
    verdict_attributes,
    x_coordinate,
)
from si_model.commands.run.analysing import judge_with_progress
from si_model.commands.waves import wording
from si_model.commands.waves.caveats import doubts
from si_model.commands.waves.slice import mountain_waves
from si_model.core.case import Case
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
    variables = column_variables(flat, column)
    variables |= {
        "x": x_coordinate(case),
        "wavenumber": described("wavenumber", case.grid.wavenumbers, "rad m-1", "horizontal wavenumber"),
        "terrain_height": described("x", ground, "m", "height of the ground", "surface_altitude"),
        "column_height": variables["height"],
        "height": described(
            ("level", "x"), waves.height, "m", "height of each point", "altitude", positive="up"
        ),
        "response": described(
            "wavenumber", waves.response, "1", "the scheme's amplitude over the exact one's"
        ),
        "resonant": described(
            (), wording.is_resonant(flat, column, waves), "", "whether its peak is a resonance"
        ),
        "stable": described(
            (), verdict.stable, "", "no growth beyond the physical, in this wind over flat ground"
        ),
    }
    for n, (suffix, whose) in enumerate((("", "the scheme's"), ("_exact", "the exact"))):
        variables[f"drag{suffix}"] = described(
            (), waves.drag[n], "N m-1", f"drag on the ground of {whose} wave"
        )
        variables[f"momentum_flux{suffix}"] = described(
            "level", waves.momentum_flux[n], "N m-1", f"∫ρuw dx of {whose} wave"
        )
        for name, (units, long_name, _) in FIELDS.items():
            variables[name + suffix] = described(
                ("level", "x"), waves.fields[name][n], units, f"{long_name} of {whose} wave"
            )
    summary = wording.summary(flat, column, waves, verdict)
    attributes = verdict_attributes(verdict)
    attributes["verdict"] += " This verdict is for the same wind over flat ground, not over the terrain."
    add_caveat("stability is judged over flat ground, and steep slopes can make a stable scheme blow up")
    return xr.Dataset(variables, attrs=stamp("waves", case, summary=summary, **attributes))
