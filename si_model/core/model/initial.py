"""Initial states. Each fills every time level of a fresh `Slice`."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from si_model.core.case import Case
from si_model.core.column.constants import CP, CP_OVER_CV, GRAVITY, R
from si_model.core.column.layout import DIVERGENCE, FIELDS, PRESSURE, TEMPERATURE, VERTICAL
from si_model.core.column.states import Column, HeightColumn
from si_model.core.model.slice import Slice
from si_model.core.model.terrain_slice import slice_for
from si_model.core.schemes.formula import FormulaStep
from si_model.core.schemes.semi_implicit import semi_implicit_step
from si_model.support.arrays import Array

SPEED = 0.01  # m/s: the size of noise, of a mode and of a packet
FAINT = 1e-6  # the other waves' size beside the fastest mode; they are there so that their growth is measured
PACKET_WIDTH = 6 / 40  # of the column's depth
BUBBLE_WIDTH = 1 / 8  # of the slice's length, and of its depth up to BUBBLE_DEPTH
BUBBLE_DEPTH = 16_000.0  # m


def noise(model: Slice, case: Case, column: Column, speed: float = SPEED, seed: int | None = None) -> None:
    """Independent random values with about the same energy in every field, level and wavenumber.

    They come from `seed`, or by default from the case's.
    """
    random = np.random.default_rng(case.run.seed if seed is None else seed)
    sizes = unit_energy(case, column)
    sizes *= speed / np.sqrt(model.wavenumbers.size * column.size)
    for index, k in enumerate(model.gradients):
        wave = model.wave(index)
        values = random.standard_normal((2, *wave.shape[1:], model.parts)).view(wave.dtype)[..., 0] * sizes
        wave[:] = values[0] if isinstance(model.step, FormulaStep) else values
        wave[..., DIVERGENCE] *= k


def unit_energy(case: Case, column: Column) -> Array:
    """(L + 1, FIELDS): the value that holds 1 m²/s² of the column's energy, at k = 1; zero where unused."""
    factors = column.carried
    t_bar = column.temperature
    t_size, p_size = factors.sizes(t_bar)
    values = np.zeros((column.size + 1, FIELDS))
    values[:-1, DIVERGENCE] = 1
    values[:-1, TEMPERATURE] = t_size * np.sqrt(t_bar / CP)
    values[:-1, PRESSURE] = p_size * np.sqrt(CP_OVER_CV / (R * t_bar))
    if isinstance(column, HeightColumn):
        values[1:-1, VERTICAL] = 1
        values[0, TEMPERATURE] = 0
    else:
        values[:-1, VERTICAL] = np.abs(factors.vertical) / column.depth / np.sqrt(column.size)
        values[-1, PRESSURE] = abs(factors.surface) / np.sqrt(R * t_bar[-1])
    if case.equations.system == "hydrostatic":
        values[:-1, [VERTICAL, PRESSURE]] = 0
    return values / np.sqrt(np.r_[column.mass, 1])[:, None]


def modes(model: Slice, case: Case, column: Column, states: Mapping[int, Array], fastest: int) -> None:
    """The given states (levels, L + 1, FIELDS) by wave, and noise in the rest; all faint but one."""
    noise(model, case, column, SPEED * FAINT)
    for index, state in states.items():
        model.wave(index)[:] = state * SPEED * (1 if index == fastest else FAINT)


def bubble(model: Slice, case: Case, column: Column) -> None:
    """A Gaussian of 1 K at rest in the middle of the slice, less its horizontal mean."""
    heights = column.interfaces[:-1] if isinstance(column, HeightColumn) else column.height
    depth = min(heights[0], BUBBLE_DEPTH)
    profile = np.exp(-(((heights / depth - 1 / 3) / BUBBLE_WIDTH) ** 2)) + 1e-16
    if isinstance(column, HeightColumn):  # the lid carries no temperature
        profile[0] = 0
    m = np.arange(1, model.wavenumbers.size + 1)
    # The floor is round-off's size. It keeps every wave measurable.
    spectrum = np.maximum(
        2 * np.sqrt(np.pi) * BUBBLE_WIDTH * np.exp(-((np.pi * BUBBLE_WIDTH * m) ** 2)), 1e-16
    )

    amplitudes = spectrum * (-1.0) ** m
    warm = np.zeros((column.size + 1, FIELDS, 1))
    warm[:-1, TEMPERATURE, 0] = profile
    carried = column.carried.applied(warm)[..., 0]
    if model.step.time_levels == 1 or isinstance(model.step, FormulaStep):
        for index, amplitude in enumerate(amplitudes):
            model.wave(index)[:] = amplitude * carried
        return

    # X⁻ is one centred step backward, so that the start does not spoil the scheme's second order.
    step = semi_implicit_step("two_level", -case.scheme.dt)
    backward = slice_for(case, replace(column, damping=None), step, steps=1)
    for index, amplitude in enumerate(amplitudes):
        backward.wave(index)[0] = amplitude * carried
    backward.advance(1)
    model.state[:] = backward.state[:, ::-1]
    model.exponents[:] = backward.exponents


def packet(model: Slice, case: Case, column: Column, polarisations: Array) -> None:
    """A wave of `run.packet_nu` under a Gaussian envelope in the middle of the column.

    `polarisations` (wavenumbers, time levels, FIELDS) holds the analytic mode's fields.
    """
    if isinstance(column, HeightColumn):
        scale_height = R * (column.mass @ column.temperature) / GRAVITY
        centres, tops = column.height / scale_height, column.interfaces[:-1] / scale_height
        height, nu, depth = np.c_[centres, tops, tops, centres], case.run.packet_nu, tops[0]
    else:
        height = np.log(column.surface_pressure / column.pressure)[:, None]  # −ln σ
        nu, depth = -case.run.packet_nu, np.log(column.surface_pressure / column.actual.half[1])
    shape = np.exp((1j * nu + 0.5) * height - ((height / depth - 0.5) / PACKET_WIDTH) ** 2 - depth / 4)
    shape = shape * (unit_energy(case, column)[:-1] > 0)
    for index, polarisation in enumerate(polarisations):
        model.wave(index)[:, :-1] = SPEED * polarisation[:, None] * shape
