"""The verdict as a value. Words, JSON, netCDF and tables are all made from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

from si_model.arrays import Array
from si_model.case import Case
from si_model.stability.flat import Mode
from si_model.stability.probe import Trace


class Finding(IntEnum):
    """From the mildest to the worst."""

    STABLE, UNDECIDED, TRANSIENT, UNSTABLE = range(4)


class Adjustment(NamedTuple):
    """The largest changes that took an atmosphere's physical instability out of it."""

    temperature: float  # K
    wind: float  # m/s


class Courant(NamedTuple):
    """A speed's Courant number, and the scheme's limit on it if that is why the case is unstable."""

    speed: float  # m/s
    number: float
    exceeded: float | None


@dataclass(frozen=True)
class Evidence:
    """What the scheme does in one atmosphere."""

    finding: Finding
    index: int  # of the wave that decides
    wavelength: float | None  # its length in m; None over terrain
    gamma: float  # its growth per step: the matrix's if any was predicted, else the run's
    limit: float  # the most that is allowed of that
    physical: float  # the atmosphere's own Γ; 1 if the finding did not need it
    predicted: Mapping[int, float]  # Γ of the waves that were solved
    trace: Trace
    drifts: bool  # whether even exact solutions grow there
    adjustment: Adjustment | None  # from the case's own atmosphere


@dataclass(frozen=True)
class Verdict:
    """Whether a case is stable, and how that is known. Details that were not asked for are None or empty."""

    case: Case
    tolerance: float
    evidence: tuple[Evidence, ...]  # the case's own atmosphere first
    run: Trace | None = None  # the user's
    spectra: Mapping[str, Array] = field(default_factory=dict)  # Γ on the wavenumbers, by route
    mode: Mode | None = None  # of `leading`
    wind: Courant | None = None
    sound: Courant | None = None  # where it is explicit in the horizontal
    damping: tuple[Mapping[str, Any], bool] | None = None  # ordinary damping, and whether it ends weak growth

    @property
    def finding(self) -> Finding:
        return max((evidence.finding for evidence in self.evidence), default=Finding.UNDECIDED)

    @property
    def stable(self) -> bool:
        return self.finding == Finding.STABLE

    @property
    def leading(self) -> Evidence:
        """The evidence that is spoken of: the case's own if all is stable, else the last of the worst."""
        return self.evidence[0] if self.stable else max(reversed(self.evidence), key=lambda one: one.finding)

    @property
    def grows(self) -> bool:
        """Whether a mode is known to grow in the leading atmosphere, be that physical or not."""
        leading = self.leading if self.evidence else None
        if not leading or not leading.gamma > 1 + self.tolerance:
            return False
        return bool(leading.predicted or leading.drifts or leading.finding == Finding.UNSTABLE)
