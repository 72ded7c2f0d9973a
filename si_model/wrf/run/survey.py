"""What the netCDF files of one WRF domain tell: its ground, its levels, its air and its flow."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import ValidationError

from si_model.core.case import Levels, Sounding, Winds, limits
from si_model.core.column.constants import P00
from si_model.core.column.hydrostatic import standard_pressure
from si_model.files.formats.netcdf_file import Unreadable
from si_model.files.formats.wrf_namelist import Domain
from si_model.support.arrays import Array
from si_model.support.errors import warn
from si_model.support.words import one_line
from si_model.wrf.run import flow
from si_model.wrf.run.effective_slope import place_of_the_largest
from si_model.wrf.run.files import Run, passing_over
from si_model.wrf.run.flow import Crossing
from si_model.wrf.run.ground import Ground, Grounds, map_factors, spacings_of
from si_model.wrf.run.state_files import HalfLevels, State, WrfFile, open_state

_FROM_A_STATE = ("grid.levels", "atmosphere.temperature", "wind.profile")


@dataclass
class Survey:
    """Each field is None, or empty, where the files do not tell. Maps are on (south_north, west_east)."""

    ground: Ground | None
    files: list[WrfFile] = field(default_factory=list)  # those that were used
    keys: dict[str, Any] = field(default_factory=dict)  # of the case: the spacing, levels and air
    slopes: Array | None = None  # the effective slope
    steepest: tuple[int, int] = (0, 0)  # (j, i) of the largest effective slope, from 0
    strongest_wind: float | None = None  # m/s
    windiest: tuple[int, int] = (0, 0)  # (j, i) of that wind
    crossing: Crossing | None = None

    @property
    def slope(self) -> float | None:
        return None if self.slopes is None else float(self.slopes[self.steepest])


def survey(grounds: Grounds, domain: Domain, order: int) -> Survey:
    """The ground and the air are those of the first time. The flow is the strongest of all the times.

    The folder's files give only what the named files lack. `order` is that of horizontal advection.
    """
    run = grounds.run
    found = Survey(grounds.of(domain))
    if ground := found.ground:
        found.files += filter(None, [ground.file])
        found.slopes = ground.slopes(order)
        found.steepest = place_of_the_largest(found.slopes)
        _add_map_factor(found, *ground.factors)

    kinds = ["wrfinput", "wrfout"] if run.reads_its_file(domain) else ["wrfout"]
    for file in run.files_of(domain, kinds, lambda: all(key in found.keys for key in _FROM_A_STATE)):
        with passing_over(), open_state(file.path) as state:
            if not found.files:
                _add_map_factor(found, *map_factors(state, run))
            _Reader(state, file, run, domain).add_to(found)
    if ground:
        j, i = found.steepest
        standard = _short(standard_pressure(ground.height[j, i : i + 1]))[0]
        found.keys.setdefault("atmosphere.surface_pressure", standard)
    return found


def _add_map_factor(found: Survey, along_x: Array | float, along_y: Array | float) -> None:
    factor = float(f"{math.sqrt(np.max(along_x**2 + along_y**2) / 2):.7g}")
    if factor != 1:
        found.keys["grid.map_factor"] = factor


class _Reader:
    def __init__(self, state: State, file: WrfFile, run: Run, domain: Domain) -> None:
        self.state = state
        self.file = file
        self.name = one_line(file.path.name)
        self.settings = run.settings
        self.dx, self.dy = spacings_of(file, run, domain)
        self.winds: dict[int, flow.StrongestWind] = {}

    def add_to(self, found: Survey) -> None:
        """Add what the survey lacks, and the flow of a named file in any case."""
        adds_flow = self.file.is_named or found.strongest_wind is None
        times = self.whole_times() if self.state.layers else []
        if times and self.file not in found.files:
            found.files.append(self.file)
        if times:
            found.keys = self.air(found, times[0]) | found.keys
        for time in times if adds_flow else []:
            self.add_flow(found, time)

    def whole_times(self) -> list[int]:
        """The times before and after a crash that hold numbers, and no wind that only a crash makes."""
        state = self.state
        times = [time for time in range(state.times) if state.is_whole(time)]
        if flow.has_wind(state):
            self.winds = {time: flow.strongest_wind(state, time) for time in times}
            times = [time for time in times if self.winds[time].speed <= limits.WIND]
        if len(times) < state.times:
            used = f"only the other {len(times)} could" if times else "its air could not"
            warn(
                f"{self.name} holds NaN or winds over {limits.WIND} m/s at {state.times - len(times)} of its "
                f"{state.times} times, as a crash leaves them; {used} be used"
            )
        return times

    def air(self, found: Survey, time: int) -> dict[str, Any]:
        """The keys of the levels, and of the air at the point of the effective slope."""
        j, i = found.steepest
        levels, surface = self._column(time)
        keys = {}
        if levels:
            keys["grid.levels"] = _table(Levels, self.name, a=levels.a[::-1], b=levels.b[::-1])
        if found.ground and found.ground.height.shape != self.state.shape:  # so that point is not known here
            return keys
        if surface is not None:
            keys["atmosphere.surface_pressure"] = _short(surface[j, i : i + 1])[0]
        pressure = self._pressure(time, j, i)
        if pressure is not None and (temperature := self.state.temperature(time, j, i, pressure)) is not None:
            source = f"{self.name}, i = {i + 1}, j = {j + 1}"
            keys["atmosphere.temperature"] = _table(
                Sounding, source, pressure=pressure, temperature=temperature
            )
        return keys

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
        raise Unreadable(f"its {' and '.join(columns)} are not physical; check the file") from None
