"""A run's settings by name, from its listing or from its namelist."""

import math
import re

from si_model.errors import InputError
from si_model.readers import listing
from si_model.readers.namelist import Namelist


class Settings:
    """`get("A|B", default)` is the value of the first name that is there. A logical is 1 or 0."""

    def __init__(self, text: str) -> None:
        # As copied from a page or a terminal, a setting would pass for one that is not printed.
        self.text = text = re.sub(r"\x1b\[[\d;]*m", "", text).replace("\xa0", " ") + "\n"
        self.namelist = None if listing.is_listing(text) else Namelist(text)
        self.assumed: dict[str, float] = {}  # the defaults that stood in for what a namelist leaves unset

    def find(self, names: str) -> float | None:
        for name in names.split("|"):
            value = self.namelist.value(name) if self.namelist else listing.setting(self.text, name)
            if value is not None:
                if not math.isfinite(value) or abs(value) > 1e12:
                    raise InputError(f"{name} = {value:g} is out of range; correct it")
                return value
        return None

    def get(self, names: str, default: float | None = None) -> float:
        value, name = self.find(names), names.split("|")[0]
        if value is None and self.namelist:
            value = self._default(name, default)
            self.assumed[name] = value
        if value is None and default is None:
            raise InputError(f"the listing does not print {name}; give the whole NODE file")
        return (default or 0.0) if value is None else value

    def _default(self, name: str, otherwise: float | None) -> float:
        """Those that depend on the scheme are as in the set-up of cycle 49r1 (SUDYN)."""
        if name in ("SITR", "SITRA", "SIPR", "XIDT", "VESL", "REPS1"):
            two_level, lagrangian = bool(self.get("LTWOTL")), bool(self.get("LSLAG"))
            if self.get("LECMWF", 0):
                elastic = self.get("LNHDYN|LNHEE")
                usual = {"SITR": 350 if two_level else 300, "SITRA": 70, "REPS1": 0.1}
                usual["SIPR"] = 85_000 if elastic else 100_000 if two_level else 80_000
            elif two_level:
                usual = {"SITR": 300, "SITRA": 50, "SIPR": 100_000, "XIDT": 0.05}
            elif lagrangian:
                usual = {"SITR": 350, "SITRA": 100, "SIPR": 100_000, "VESL": 0.1, "REPS1": 0.05}
            else:
                usual = {"SITR": 300, "SITRA": 100, "SIPR": 80_000, "REPS1": 0.05}
            return usual.get(name, 0)
        fixed = {"RDAMPDIV": 1, "RDAMPVD": 1, "RDAMPT": 5, "RDAMPPD": 5, "NPDVAR": 2, "NVDVAR": 3}
        return fixed.get(name, otherwise or 0)


def shown(name: str, value: float) -> str:
    return f"{name} = {'FT'[bool(value)] if name.startswith('L') else format(value, 'g')}"
