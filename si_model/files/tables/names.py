"""What files call each quantity, in lower case without punctuation, the likeliest first."""

import re
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from si_model.support.arrays import Array

# A form: the quantities that a file has to name, each with its names.
Names = Mapping[str, Sequence[str | int]]

LEVEL = ["level", "lev"]  # a pressure, or only the level's number
PRESSURE = (
    "pressure airpressure pres press p prs pa plev pressurelevel pressurehl pressurefl pfull pata patheta "
    "pression druck baro barometer barometricpressure"
).split() + LEVEL
TEMPERATURE = (
    "temperature airtemperature temp ta tmp tmpc tmpk tempc tempk tdry temperaturehl "
    "temperaturefl temperatur t tair airtemp airt tabs tt ttt tk tc tem tmpf tempf tdb tenv tamb tempr tmpr"
).split()
THETA = "potentialtemperature airpotentialtemperature pottemperature theta thta pottemp tpot th".split()
HEIGHT = (
    "height geopotentialheight altitude alt hght hgt z zh zg gph altagl heightagl heightmsl "
    "zhta zhtheta elevation hoehe"
).split()
_VERTICALS = [{"pressure": PRESSURE}, {"height": HEIGHT}]
_THERMALS = [{"temperature": TEMPERATURE}, {"theta": THETA}]
SOUNDING: list[Names] = [along | thermal for along in _VERTICALS for thermal in _THERMALS]

_U = "u uwind eastwardwind zonalwind ucomponentofwind windu ua uwnd ucmp ucomp ugrd uu".split()
_V = "v vwind northwardwind meridionalwind vcomponentofwind windv va vwnd vcmp vcomp vgrd vv".split()
_SPEED = "windspeed speed wspd sknt sped spd windspd wspeed wsp ws ff wind".split()
_DIRECTION = "winddirection windfromdirection direction wdir drct winddir dir wd dd deg".split()
_WINDS = [{"u": _U, "v": _V}, {"speed": _SPEED, "direction": _DIRECTION}, {"u": _U}, {"speed": _SPEED}]
WIND: list[Names] = [along | wind for wind in _WINDS for along in _VERTICALS]

LEVELS: list[Names] = [
    {
        "a": "hyai ahalf a ak ai an ap dvalh valh acoefficient acoeff hya".split(),
        "b": "hybi bhalf b bk bi bn bp dvbh vbh bcoefficient bcoeff hyb".split(),
    },
    {"vct_a": ["vcta", "vctak"], "b": ["vctb", "vctbk"]},
    {"sigma": "sigmahalf sigma sig sigmalevels eta".split()},
    {"height": "interfaceheight zhalf height heights z altitude zeta vcta".split()},
]
_GROUND = (
    "height elevation elev ele terrainheight surfacealtitude altitude alt orography orog topography "
    "topo terrain hgt hgtm hsurf z h firstz dem band1 geopotential surfacegeopotential phis"
).split()
_COORDINATES = {
    "latitude": "latitude lat xlat xlatm navlat".split(),
    "longitude": "longitude lon long lng xlong xlongm navlon".split(),
}
_X = "x easting east utmx utme xcoord pointx".split()
_Y = "y northing north utmy utmn ycoord pointy".split()
_DISTANCE = "distance dist s along alongtrack chainage position range length firstdist".split()
OROGRAPHY: list[Names] = [_COORDINATES | {"height": _GROUND}]
TRANSECT: list[Names] = [
    {"distance": _DISTANCE, "height": _GROUND},
    *OROGRAPHY,
    {"x": _X, "y": _Y, "height": _GROUND},
    {"x": ["x"], "height": _GROUND},
]
# CF's standard names, which outrank a variable's own.
STANDARD = {
    "pressure": ["air_pressure"],
    "temperature": ["air_temperature"],
    "theta": ["air_potential_temperature"],
    "height": [
        "height",
        "altitude",
        "geopotential_height",
        "surface_altitude",
        "height_above_mean_sea_level",
    ],
    "u": ["eastward_wind", "x_wind"],
    "v": ["northward_wind", "y_wind"],
    "speed": ["wind_speed"],
    "direction": ["wind_from_direction"],
    "x": ["projection_x_coordinate", "projection_y_coordinate"],
    "y": ["projection_y_coordinate"],
    "latitude": ["latitude"],
    "longitude": ["longitude"],
    "surface": ["surface_air_pressure"],
}
# Other things that a column may hold. A header that names one of these is never taken for a title.
OTHERS = (
    "dew dewpoint dewpt dwpt dwpc td tdew rh relh humidity hur q qv mixr wind u v speed "
    "direction density rho time lat latitude lon longitude tv virtual thetae thetav thetal "
    "geopotential wetbulb hyam hybm full"
).split()
KNOWN = {
    *OTHERS,
    *(name for form in SOUNDING + LEVELS + TRANSECT for names in form.values() for name in names),
}


class Named(NamedTuple):
    """What a reader found in a file, or in one part of it: lists of numbers, by quantity."""

    columns: dict[str, Array]  # NaN where missing. A table without a header has them by position: "0", "1", …
    units: dict[str, str | None]
    lines: Sequence[int] = ()  # of the rows, where the file has lines
    label: str = ""  # tells it from the file's other parts
    written: Mapping[str, str] = MappingProxyType({})  # each quantity's name in the file
    guessed: Sequence[str] = ()  # the quantities that were known by their units alone
    unused: Mapping[str, Array] = MappingProxyType({})  # by name; kept only where no pressure is named
    others: Sequence[str] = ()  # the names of all the columns that are not used

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}" if len(self.lines) else f"value {row + 1}"


def plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())
