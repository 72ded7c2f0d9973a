"""Writing the result of `smooth`, and its report for the terminal."""

import xarray as xr

from si_model.commands.pictures import drawn
from si_model.commands.report import Report, joined
from si_model.wrf.smooth import wording
from si_model.wrf.smooth.copies import write_copies
from si_model.wrf.smooth.dataset import smoothing_data, smoothing_dataset
from si_model.wrf.smooth.picture import draw_smoothing
from si_model.wrf.smooth.value import Smoothing


def written(smoothing: Smoothing) -> tuple[xr.Dataset, Report]:
    result = smoothing_dataset(smoothing)
    if smoothing.changed:
        write_copies(smoothing, drawn(draw_smoothing, result))
    words, command = wording.next_steps(smoothing)
    data = smoothing_data(smoothing) | {"check": command or None}
    return result, Report(
        data, joined(*wording.answer(smoothing)), command and f"{joined(words)}\n  {command}"
    )
