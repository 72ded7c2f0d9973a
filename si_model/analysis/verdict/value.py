"""The verdict as a value. Words, JSON, netCDF and tables are all made from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

from si_model.analysis.probe import Trace
from si_model.analysis.routes import Mode, Shape
from si_model.analysis.slope import TooSteep
from si_model.analysis.verdict.thresholds import BLOW_UP_AMPLIFICATION, weak_gamma
from si_model.core.case import Case
from si_model.core.column.states import Column, build_column
from si_model.support.arrays import Array


class Finding(IntEnum):
    """From the mildest to the worst."""

    STABLE = 0
    UNDECIDED = 1
    TRANSIENT = 2
    UNSTABLE = 3


class Adjustment(NamedTuple):
    """The largest changes that took an atmosphere's physical instability out of it."""

    temperature: float  # K
    wind: float  # m/s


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

    def is_weak(self, case: Case) -> bool:
        return max(self.gamma, self.limit) < weak_gamma(case)

    @property
    def further_growth(self) -> float:
        """ln of the run's amplification beyond that of the mode, if it would spoil a forecast; else 0."""
        if self.drifts or self.gamma < self.physical:
            return 0.0
        further = self.trace.peak(self.gamma)
        return further if further >= BLOW_UP_AMPLIFICATION else 0.0


@dataclass(frozen=True)
class Verdict:
    """Whether a case is stable, and how that is known. Details that were not asked for are None or empty."""

    case: Case
    tolerance: float
    evidence: tuple[Evidence, ...]  # the case's own atmosphere first
    run: Trace | None = None  # the user's
    spectra: Mapping[str, Array] = field(default_factory=dict)  # Γ by route, and nu, on the wavenumbers
    mode: Mode | None = None  # of `leading`
    shape: Shape | None = None  # of that mode, if it is the matrix's
    too_fast: str = ""  # the explicit term that is past its Courant limit
    cure: Mapping[str, Any] = field(default_factory=dict)  # ordinary damping that ends weak growth
    ground: TooSteep | None = None  # all the rest is for flat ground then

    @property
    def column(self) -> Column:
        """It is built again when asked for, since advice keeps hundreds of verdicts."""
        return build_column(self.case)

    @property
    def finding(self) -> Finding:
        if self.ground:
            return Finding.UNSTABLE
        return max((evidence.finding for evidence in self.evidence), default=Finding.UNDECIDED)

    @property
    def stable(self) -> bool:
        return self.finding == Finding.STABLE

    @property
    def is_transient(self) -> bool:
        """Whether it is unstable in practice: a run is amplified a thousandfold beyond what Γ gives."""
        if self.finding == Finding.UNSTABLE:
            return self.leading.further_growth > 0
        return self.finding == Finding.TRANSIENT

    @property
    def blows_up(self) -> bool:
        """Whether the case blows up or is unstable in practice, and does not merely grow weakly."""
        if self.ground or self.is_transient:
            return True
        return self.finding == Finding.UNSTABLE and not self.leading.is_weak(self.case)

    @property
    def gamma(self) -> float:
        """The growth per step that is spoken of first."""
        return max(self.leading.gamma, self.ground.gamma if self.ground else 0)

    @property
    def leading(self) -> Evidence:
        """The evidence that is spoken of: the case's own if all is stable, else the last of the worst."""
        worst = max(reversed(self.evidence), key=lambda one: one.finding)
        return self.evidence[0] if worst.finding == Finding.STABLE else worst

    @property
    def grows(self) -> bool:
        """Whether a mode is known to grow in the leading atmosphere, physically or not."""
        leading = self.leading if self.evidence else None
        if not leading or not leading.gamma > 1 + self.tolerance:
            return False
        return bool(leading.predicted or leading.drifts or leading.finding == Finding.UNSTABLE)
