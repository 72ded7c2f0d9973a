"""Starting the model from `run.initial`. Two of the choices take their shape from the analysis."""

import math

import numpy as np

from si_model.case.options import PREDICT
from si_model.errors import InputError
from si_model.model import initial
from si_model.model.slice import Slice
from si_model.stability import analytic
from si_model.stability.prediction import Predictor


def start(model: Slice, predictor: Predictor, count: int = 1) -> None:
    """A `mode` start gives `count` wavenumbers their own leading modes."""
    case, column = predictor.case, predictor.column
    if case.run.initial == "mode" and column.ground:
        if math.isnan(predictor.gammas([0])[0]):
            raise InputError('the matrix gives no mode for this slice; set run.initial = "noise"')
        for index, wave in enumerate(predictor.mode(0)[0], -1):
            model.wave(index)[:] = initial.SPEED * wave
    elif case.run.initial == "mode":
        predictor.choose(PREDICT)  # a search wide enough to find the fastest
        states = {index: predictor.mode(index)[0] for index in predictor.choose(max(count, 1))}
        initial.modes(model, case, column, states, predictor.fastest())
    elif case.run.initial == "packet":
        polarisations = [
            analytic.polarisation(case, column, k, case.run.packet_nu) for k in model.wavenumbers
        ]
        initial.packet(model, case, column, np.array(polarisations))
    elif case.run.initial == "bubble":
        initial.bubble(model, case, column)
    else:
        initial.noise(model, case, column)
