"""A run's settings by name, from its listing or from its namelist."""

import math

from si_model.files.formats import listing
from si_model.files.formats.namelist import Namelist
from si_model.files.tables.text import without_colours
from si_model.support.errors import InputError

# What the set-up of cycle 49r1 gives a namelist's unset keys, where that depends on nothing else.
_DEFAULTS = {
    "LELAM": 0, "LSLAG": 1, "LTWOTL": 1, "LSETTLS": 1, "TSTEP": 600, "NDLNPR": 0, "NPDVAR": 2, "NVDVAR": 4,
    "LSETTLSV": 1, "RDAMPDIV": 1, "RDAMPT": 5, "RDAMPVD": 1, "RDAMPPD": 5,
}  # fmt: skip


class Settings:
    """`get("A|B", default)` is the value of the first name that is there. A logical is 1 or 0."""

    def __init__(self, text: str) -> None:
        # As copied from a page or a terminal, a setting would pass for one that is not printed.
        self.text = text = without_colours(text).replace("\xa0", " ") + "\n"
        self.namelist = None if listing.is_listing(text) else Namelist(text)
        self.assumed: dict[str, float] = {}  # the defaults that stood in for what is not set or printed
        self.top_depth = 0.0  # Pa: A at the first half level below the top, on which some defaults depend

    def find(self, names: str) -> float | None:
        for name in names.split("|"):
            if self.namelist and name in self.namelist and len(self.namelist.values(name)) > 1:
                raise InputError(f"{name} has several values, but takes one; write decimals with a point")
            value = self.namelist.value(name) if self.namelist else listing.setting(self.text, name)
            if value is not None:
                if not math.isfinite(value) or abs(value) > 1e12:
                    raise InputError(f"{name} = {value:g} is out of range; correct it")
                return value
        return None

    def get(self, names: str, default: float | None = None) -> float:
        value, name = self.find(names), names.split("|")[0]
        if value is None:
            value = self._default(name, default) if self.namelist else default
            if value is None:
                raise InputError(f"the listing does not print {name}; give the whole NODE file")
            self.assumed[name] = value
        return value

    @property
    def is_limited_area(self) -> bool:
        return bool(self.get("LELAM", 1))

    @property
    def is_ecmwf(self) -> bool:
        """A limited area cannot run on ECMWF's defaults."""
        return bool(self.get("LECMWF", 0)) and not self.is_limited_area

    @property
    def is_elastic(self) -> bool:
        return bool(self.find("LNHEE") or self.get("LNHDYN|LNHEE"))

    @property
    def is_lagrangian(self) -> bool:
        return bool(self.get("LSLAG", 1))

    @property
    def is_two_level(self) -> bool:
        """LSLAG = F overrules LTWOTL."""
        return self.is_lagrangian and bool(self.get("LTWOTL"))

    @property
    def stretching(self) -> float:
        return 1.0 if self.is_limited_area else max(self.get("RSTRET", 1), 1)

    def _default(self, name: str, otherwise: float | None) -> float:
        if name == "LECMWF":
            return not self.is_limited_area
        if name == "LVERTFE":
            return self.is_ecmwf
        if name in ("SITR", "SITRA", "SIPR", "XIDT", "VESL", "REPS1"):
            return self._of_the_step().get(name, 0)
        return _DEFAULTS.get(name, otherwise or 0)

    def _of_the_step(self) -> dict[str, float]:
        """The defaults of SUDYN, which depend on the centre, the time scheme and the equations."""
        if self.is_ecmwf:
            usual: dict[str, float] = {"SITR": 300, "SITRA": 70, "SIPR": 80_000, "REPS1": 0.1}
            if self.is_two_level:
                low_top = not self.get("LVERTFE") and self.top_depth >= 200
                usual |= {"SITR": 300 if low_top else 350, "SIPR": 100_000, "XIDT": 0.05 * low_top}
            return usual | ({"SIPR": 85_000, "XIDT": 0} if self.is_elastic else {})
        if self.is_two_level:
            return {"SITR": 300, "SITRA": 50, "SIPR": 100_000, "XIDT": 0.05}
        if self.is_lagrangian:
            return {"SITR": 350, "SITRA": 100, "SIPR": 100_000, "VESL": 0.1, "REPS1": 0.05}
        return {"SITR": 300, "SITRA": 100, "SIPR": 80_000, "REPS1": 0.05}


def shown(name: str, value: float) -> str:
    return f"{name} = {'FT'[bool(value)] if name.startswith('L') else format(value, 'g')}"
