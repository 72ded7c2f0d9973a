"""The Euler equations in the Gal-Chen coordinate on a Charney–Phillips grid: U = (D, w), V = (T, q)."""

from functools import partial

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP, CP_OVER_CV, GRAVITY, R
from si_model.core.column.layout import DIVERGENCE, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.column.states import HeightColumn
from si_model.core.equations.system import Operator, System, assemble
from si_model.core.equations.wind import height_flow
from si_model.support.arrays import Array


def height_system(case: Case, column: HeightColumn) -> System:
    size, t_inner = column.size, column.interface_temperature[1:-1]
    actual = _euler(column, column.temperature, t_inner)
    reference = _euler(column, column.reference_temperature, column.reference_interface_temperature[1:-1])

    rows, root_mass = np.arange(size), np.sqrt(column.mass)
    root_inner = np.sqrt((column.mass[1:] + column.mass[:-1]) / 2)
    return assemble(
        case,
        column,
        actual,
        reference,
        partial(height_flow, column),
        (DIVERGENCE, rows, root_mass),
        (VERTICAL, rows[1:], root_inner),
        (TEMPERATURE, rows[1:], root_inner * np.sqrt(CP / t_inner)),
        (PRESSURE, rows, root_mass * np.sqrt(R * column.temperature / CP_OVER_CV)),
    )


def _euler(column: HeightColumn, t_centre: Array, t_inner: Array) -> Operator:
    size = column.size
    identity = np.eye(size)
    difference = identity[:-1] - identity[1:]  # upper centre less lower centre, (L − 1, L)
    mean = np.abs(difference) / 2
    gradient = difference / (difference @ column.height)[:, None]
    gradient_at_centres = -difference.T / column.depth[:, None]

    forces: list[list[Array]] = [
        [np.zeros((size, size - 1)), np.diag(R * t_centre)],
        [np.diag(GRAVITY / t_inner), -R * t_inner[:, None] * gradient],
    ]
    q_row = np.hstack(
        [-CP_OVER_CV * identity, GRAVITY / R * mean.T / t_inner - CP_OVER_CV * gradient_at_centres]
    )
    t_row = R / CP * t_inner[:, None] * (mean @ q_row)
    t_row[:, size:] -= np.diag(GRAVITY / CP + gradient @ t_centre)
    return Operator(np.block(forces), np.vstack([t_row, q_row]))
