"""Starting the model from `run.initial`. Two of the choices take their shape from the analysis."""

import numpy as np

from si_model.analysis import analytic
from si_model.analysis.flat_routes import FlatRoutes
from si_model.analysis.terrain_routes import TerrainRoutes
from si_model.analysis.verdict.judging import Goal, judge
from si_model.analysis.wave_search import fastest_of, log_spaced
from si_model.core.model import initial
from si_model.core.model.slice import Slice
from si_model.support.errors import InputError
from si_model.support.options import PREDICT
from si_model.support.threads import Work


def start(model: Slice, work: Work, count: int = PREDICT) -> None:
    """A `mode` start gives `count` wavenumbers their own leading modes."""
    case, column = model.case, model.column
    if case.run.initial == "mode":
        if column.terrain:
            _from_the_slices_mode(model, TerrainRoutes(case, column, work))
        else:
            _from_each_waves_mode(model, FlatRoutes(case, column, work), count)
    elif case.run.initial == "packet":
        if lacking := analytic.unmodelled(case):
            raise InputError(f'run.initial = "packet" needs an analytic mode, and {lacking}; use noise')
        polarisations = [
            analytic.polarisation(case, column, k, case.run.packet_nu) for k in model.wavenumbers
        ]
        initial.packet(model, case, column, np.array(polarisations))
    elif case.run.initial == "bubble":
        initial.bubble(model, case, column)
    else:
        initial.noise(model, case, column)


def _from_each_waves_mode(model: Slice, routes: FlatRoutes, count: int) -> None:
    predicted = judge(model.case, None, routes.work, Goal.LARGEST, max(count, PREDICT)).evidence[0].predicted
    fastest = fastest_of(predicted)
    chosen = list(dict.fromkeys([fastest, *log_spaced(routes.size, count)]))[: max(count, 1)]
    states = {index: routes.mode_state(index) for index in chosen}
    initial.modes(model, model.case, model.column, states, fastest)


def _from_the_slices_mode(model: Slice, routes: TerrainRoutes) -> None:
    if not routes.leading(grows=True):
        raise InputError('the matrix gives no mode for this slice; set run.initial = "noise"')
    for index, wave in enumerate(np.moveaxis(routes.mode_state()[0], -1, 0), -1):
        model.wave(index)[:] = initial.SPEED * wave
