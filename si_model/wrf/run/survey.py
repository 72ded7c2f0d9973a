"""What the netCDF files of one WRF domain tell: its ground, its levels, its air and its flow."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import ValidationError

from si_model.core.case import Levels, Sounding, Winds, limits
from si_model.core.column.constants import P00
from si_model.core.column.hydrostatic import standard_pressure
from si_model.files.formats.wrf_namelist import Domain, WrfSettings
from si_model.support.arrays import Array
from si_model.support.errors import InputError, warn
from si_model.support.words import one_line
from si_model.wrf.run import flow
from si_model.wrf.run.effective_slope import SHARP_PASSES, effective_slopes
from si_model.wrf.run.flow import Crossing
from si_model.wrf.run.state_files import Ground, HalfLevels, State, WrfFile, open_state


@dataclass
class Survey:
    """Each field is None, or empty, where the files do not tell. Maps are on (south_north, west_east)."""

    files: list[WrfFile]
    keys: dict[str, Any]  # of the case: the spacing, levels and air
    ground: Ground | None = None
    slopes: Array | None = None  # the effective slope
    sharp_slopes: Array | None = None  # the same for a picture
    steepest: tuple[int, int] = (0, 0)  # (j, i) of the largest effective slope, from 0
    strongest_wind: float | None = None  # m/s
    windiest: tuple[int, int] = (0, 0)  # (j, i) of that wind
    crossing: Crossing | None = None

    @property
    def slope(self) -> float | None:
        return None if self.slopes is None else float(self.slopes[self.steepest])


def survey(files: list[WrfFile], settings: WrfSettings, domain: Domain, order: int) -> Survey:
    """The ground and the air are those of the first time. The flow is the strongest of all the times.

    `order` is that of horizontal advection.
    """
    found = Survey(files, {})
    has_air = False
    for file in files:
        with open_state(file.path) as state:
            reader = _Reader(state, file, settings, domain)
            times = reader.whole_times()
            if found.ground is None:
                reader.add_ground(found, times[0] if times else 0, order)
            if times and state.layers and not has_air:
                reader.add_air(found, times[0])
                has_air = True
            for time in times:
                reader.add_flow(found, time)
    return found


class _Reader:
    def __init__(self, state: State, file: WrfFile, settings: WrfSettings, domain: Domain) -> None:
        self.state = state
        self.name = one_line(file.path.name)
        self.settings = settings
        self.domain = domain
        self.dx = state.attribute("DX") or settings.dx(domain)
        self.dy = state.attribute("DY") or self.dx
        self.winds: dict[int, flow.StrongestWind] = {}

    def whole_times(self) -> list[int]:
        """The times before and after a crash that hold numbers, and no wind that only a crash makes."""
        state = self.state
        times = [time for time in range(state.times) if state.is_whole(time)]
        if flow.has_wind(state):
            self.winds = {time: flow.strongest_wind(state, time) for time in times}
            times = [time for time in times if self.winds[time].speed <= limits.WIND]
        if len(times) < state.times:
            used = f"the other {len(times)}" if times else "its ground"
            warn(
                f"{self.name} holds NaN or winds over {limits.WIND} m/s at {state.times - len(times)} of its "
                f"{state.times} times, as a crash leaves them; only {used} could be used"
            )
        return times

    def add_ground(self, found: Survey, time: int, order: int) -> None:
        along_y = self.state.map_factor("MAPFAC_MY MAPFAC_M", time)
        along_x = self.state.map_factor("MAPFAC_MX MAPFAC_M", time)
        if self.settings.written("polar") == 1:  # the filter removes what the meridians squeeze together
            along_x = along_y
        factor = float(f"{math.sqrt(np.max(along_x**2 + along_y**2) / 2):.7g}")
        if factor != 1:
            found.keys["grid.map_factor"] = factor
        found.ground = ground = self.state.ground(time)
        if ground is None:
            return
        spacings = np.asarray(self.dx / along_x), np.asarray(self.dy / along_y)
        found.slopes = effective_slopes(ground.height, *spacings, order)
        found.sharp_slopes = effective_slopes(ground.height, *spacings, order, SHARP_PASSES)
        j, i = np.unravel_index(found.slopes.argmax(), found.slopes.shape)
        found.steepest = int(j), int(i)
        found.keys["atmosphere.surface_pressure"] = _short(standard_pressure(ground.height[j, i : i + 1]))[0]

    def add_air(self, found: Survey, time: int) -> None:
        """The levels, and the air at the point of the effective slope."""
        j, i = found.steepest
        levels, surface = self._column(time)
        source = f"{self.name}, i = {i + 1}, j = {j + 1}"
        if levels:
            found.keys["grid.levels"] = _table(Levels, self.name, a=levels.a[::-1], b=levels.b[::-1])
        if surface is not None:
            found.keys["atmosphere.surface_pressure"] = _short(surface[j, i : i + 1])[0]
        pressure = self._pressure(time, j, i)
        if pressure is not None and (temperature := self.state.temperature(time, j, i, pressure)) is not None:
            sounding = _table(Sounding, source, pressure=pressure, temperature=temperature)
            found.keys["atmosphere.temperature"] = sounding

    def add_flow(self, found: Survey, time: int) -> None:
        wind = self.winds.get(time)
        if wind is None:
            return
        if found.strongest_wind is None or wind.speed > found.strongest_wind:
            pressure = self._pressure(time, wind.j, wind.i)
            if pressure is not None:
                source = f"{self.name}, i = {wind.i + 1}, j = {wind.j + 1}"
                found.keys["wind.profile"] = _table(Winds, source, pressure=pressure, wind=wind.profile)
                found.strongest_wind = wind.speed
                found.windiest = wind.j, wind.i
        levels, surface = self._column(time)
        if levels and surface is not None and levels.b.size == self.state.layers + 1 > 2:
            crossing = flow.fastest_crossing(self.state, time, levels, surface, self.dx, self.dy)
            if found.crossing is None or crossing.rate > found.crossing.rate:
                found.crossing = crossing

    def _column(self, time: int) -> tuple[HalfLevels | None, Array | None]:
        """The half levels, unless the file is cropped at the top; and the pressure at the ground."""
        top = self.state.top(time)
        if top is None:
            top = self.settings.number("p_top_requested")
        levels = self.state.levels(time, top)
        is_whole = levels and abs(levels.b[0] - 1) < 1e-5 and abs(levels.b[-1]) < 1e-5
        if levels and is_whole:  # single precision leaves the ends a little off
            levels.b[[0, -1]] = 1, 0
            levels.a[0] = 0
        return levels if is_whole else None, self.state.surface_pressure(time, top)

    def _pressure(self, time: int, j: int, i: int) -> Array | None:
        """In one column: the file's own, or else that in the middle of each layer."""
        pressure = self.state.pressure(time, j, i)
        if pressure is not None:
            return pressure
        levels, surface = self._column(time)
        if not levels or levels.b.size != self.state.layers + 1:
            return None
        half = levels.a + levels.b * (P00 if surface is None else surface[j, i])
        return (half[1:] + half[:-1]) / 2


def _short(values: Array) -> list[float]:
    """With the digits of single precision, so that a case file is not cluttered."""
    return [float(f"{value:.8g}") for value in values]


def _table(kind: Any, source: str, **columns: Array) -> Any:
    try:
        return kind(source=source, **{name: _short(values) for name, values in columns.items()})
    except ValidationError:
        raise InputError(f"its {' and '.join(columns)} are not physical; check the file") from None
