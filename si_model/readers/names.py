"""What files call each quantity, in lower case without punctuation, the likeliest first."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from si_model.arrays import Array

Names = Mapping[str, Sequence[str]]  # a form: the quantities that a file has to name, each with its names

PRESSURE = (
    "pressure airpressure pres press p prs pa plev pressurelevel pressurehl pressurefl pfull pata patheta "
    "pression druck level lev"
).split()
TEMPERATURE = (
    "temperature airtemperature temp ta tmp tmpc tmpk tempc tempk tdry temperaturehl "
    "temperaturefl temperatur t"
).split()
THETA = "potentialtemperature airpotentialtemperature theta thta pottemp tpot th".split()
HEIGHT = (
    "height geopotentialheight altitude alt hght hgt z zh zg gph altagl heightagl heightmsl "
    "zhta zhtheta elevation hoehe"
).split()
SOUNDING: list[Names] = [
    {"pressure": PRESSURE, "temperature": TEMPERATURE},
    {"pressure": PRESSURE, "theta": THETA},
    {"height": HEIGHT, "temperature": TEMPERATURE},
    {"height": HEIGHT, "theta": THETA},
]
LEVELS: list[Names] = [
    {
        "a": "hyai ahalf a ak ai an ap dvalh valh acoefficient acoeff hya".split(),
        "b": "hybi bhalf b bk bi bn bp dvbh vbh bcoefficient bcoeff hyb".split(),
    },
    {"vct_a": ["vcta", "vctak"], "b": ["vctb", "vctbk"]},
    {"sigma": "sigmahalf sigma sig sigmalevels eta".split()},
    {"height": "interfaceheight zhalf height heights z altitude zeta vcta".split()},
]
TRANSECT: list[Names] = [
    {
        "distance": "distance dist x s along alongtrack chainage position range length".split(),
        "height": (
            "height elevation elev terrainheight surfacealtitude altitude alt orography orog topography "
            "topo terrain hgt hsurf z h"
        ).split(),
    }
]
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

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}" if len(self.lines) else f"value {row + 1}"


def plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def matched(written: Iterable[str], forms: Sequence[Names]) -> dict[str, str]:
    """The name that is written for each quantity, in every form that is complete."""
    spellings = {plain(name): name for name in reversed(list(written))}
    found: dict[str, str] = {}
    for form in forms:
        own = {
            wanted: next((spellings[n] for n in names if n in spellings), "")
            for wanted, names in form.items()
        }
        if all(own.values()):
            found = own | found
    return found
