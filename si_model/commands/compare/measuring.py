"""The growth in a model's output. A run adjusts, grows and then saturates, so only its middle is fitted."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from si_model.files.outputs import open_output
from si_model.support.arrays import Array
from si_model.support.errors import InputError
from si_model.support.progress import progress_bar

LEAST_RISE = 5.0  # e-folds, under which no growth is seen
FITTED = (0.4, 0.8)  # the fractions of the rise between which the growth is fitted
LEAST_TIMES = 3
VISIBLE = 13.0  # e-folds in the whole output, past which predicted growth would have been seen


class Time(NamedTuple):
    step: float
    logs: Array  # ln of the amplitude of each wave m ≥ 1, or of the one amplitude if there is no x
    source: int  # which of the outputs holds this time
    place: int  # where it is in that output

    @property
    def total(self) -> float:
        return np.logaddexp.reduce(2 * self.logs) / 2


@dataclass(frozen=True)
class Measured:
    """`times` are those that count, in order. The first of the output is not among them."""

    name: str
    points: int  # along x; 1 for a series with no x
    times: list[Time]
    length: float  # of the whole output, in steps
    overflow: float | None  # the step at which the output is first not finite
    rise: float  # e-folds
    fitted: slice  # of `times`; it is empty if no growth is seen

    @property
    def is_fitted(self) -> bool:
        return len(self.times[self.fitted]) >= LEAST_TIMES

    @property
    def leading(self) -> int:
        """The index of the wave that is largest at the end of the fit."""
        return int(self.times[self.fitted][-1].logs.argmax())

    def gamma(self, whole: bool) -> float:
        """The growth per step of the leading wave, or of the `whole` amplitude."""
        times = self.times[self.fitted]
        logs = [time.total if whole else time.logs[self.leading] for time in times]
        slope = np.polyfit([time.step - times[0].step for time in times], logs, 1)[0]
        return math.exp(min(slope, 500))


def log_amplitudes(values: Array) -> Array:
    """ln of the root mean square of each wave on each level, (levels, waves), of (levels, rows, x)."""
    size = np.maximum(values.max(), -values.min()).astype(float) or 1.0  # so that no square overflows
    squares = []
    for level in values:
        scaled = level.astype(float) / size
        waves = np.fft.rfft(scaled, norm="forward")[:, 1:] if values.shape[-1] > 1 else scaled
        squares.append((waves.real**2 + waves.imag**2).mean(axis=0))
    return np.log(squares) / 2 + np.log(size)


def measure(sources: list[Any], variable: str | None, dt: float, progress: bool) -> Measured:
    """Only one time of one output is in memory at once."""
    read: dict[float, Time] = {}
    shapes = set()
    with progress_bar("Reading", 1000 * len(sources), progress) as update, np.errstate(all="ignore"):
        for number, source in enumerate(sources):
            with open_output(source, variable, dt) as output:
                for place, step in enumerate(output.steps.tolist()):
                    values, log_scale = output.read(place)
                    logs = np.logaddexp.reduce(2 * log_amplitudes(values)) / 2 - math.log(len(values)) / 2
                    read[step] = Time(step, logs + log_scale, number, place)  # a restart may repeat a time
                    shapes.add(values.shape)
                    update(1000 * number + 1000 * place // output.steps.size)
        if len(shapes) != 1:
            fault = f"differ in the shape of {output.name}" if shapes else "hold no time"
            raise InputError(f"the outputs {fault}; give the files of one run and one domain")
        every = sorted(read.values(), key=lambda time: time.step)
        every = [time._replace(step=time.step - every[0].step) for time in every]
        overflow = next((time.step for time in every[1:] if not time.total < math.inf), None)
        times = [time for time in every[1:] if time.step < (overflow or math.inf) and time.total > -math.inf]
    return Measured(output.name, shapes.pop()[-1], times, every[-1].step, overflow, *_fit(times))


def _fit(times: list[Time]) -> tuple[float, slice]:
    """The rise, from the least amplitude before the greatest up to that one, and the times to fit."""
    if not times:
        return 0.0, slice(0)
    y = np.array([time.total for time in times])
    y = y[: y.argmax() + 1]
    y -= y.min()
    rise = float(y[-1])
    if rise < LEAST_RISE:
        return rise, slice(0)
    last = int(np.flatnonzero(y <= FITTED[1] * rise)[-1])
    first = int(max(np.flatnonzero(y[:last] <= FITTED[0] * rise), default=last))
    return rise, slice(first, last + 1)
