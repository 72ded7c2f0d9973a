"""WRF's names for our keys, the lines to paste into its namelist, and the cures that it can take."""

import re
from numbers import Real
from types import MappingProxyType
from typing import Any

from si_model.core.case import Case
from si_model.core.case.dialect import Dialect
from si_model.core.case.tables import Origin
from si_model.support.errors import InputError
from si_model.wrf.namelist_lines import RULE_OF_THUMB, accepted_step, first_dx, step_settings
from si_model.wrf.run.registry import SETTINGS

_ADAPTIVE = ("starting_time_step", "max_time_step")  # each is the step of its own domain
_DIFFUSION_FACTORS = (0.12, 0.25, 0.5, 1.0)


class WrfDialect(Dialect):
    names = MappingProxyType(
        {
            "scheme.dt": "time_step",
            "scheme.stages": "rk_ord",
            "scheme.sound_steps": "time_step_sound",
            "scheme.off_centring": "epssm",
            "scheme.divergence_damping": "smdiv",
            "scheme.external_damping": "emdiv",
            "advection.order": "h_mom_adv_order",
            "advection.vertical_order": "v_mom_adv_order",
            "diffusion.steps": "diff_6th_factor",
        }
    )
    sources = MappingProxyType(
        {
            "scheme.dt": "time_step_fract_num time_step_fract_den parent_time_step_ratio",
            "grid.dx": "dx dy parent_grid_ratio",
            "grid.levels": "e_vert eta_levels p_top_requested",
            "sponge.rates": "damp_opt zdamp dampcoef",
            "run.forecast_length": "run_days run_hours run_minutes run_seconds",
            "origin.step_ratio": "parent_time_step_ratio",
            "origin.grid_ratio": "parent_grid_ratio",
        }
    )
    caveat = (
        "the verdict leaves out terrain and convection, which end most real WRF runs, so a stable verdict "
        "here is necessary but not sufficient. `si-model check` tests a run's own ground and flow"
    )

    def name_of(self, case: Case, key: str) -> str:
        if key == "scheme.dt" and case.origin.domain > 1:
            return f"the step of domain {case.origin.domain}"
        if key == "scheme.dt" and case.origin.adaptive_step:
            return "the adaptive step"
        return super().name_of(case, key)

    def translated(self, name: str, value: Any, origin: Origin) -> dict[str, Any]:
        name = re.sub(rf"\({origin.domain}\)$", "", name)
        if name in _ADAPTIVE:
            return {"scheme.dt": value}
        if value is not None and name == "time_step":
            value = _number(name, value) / origin.step_ratio
        if value is not None and name in ("time_step_sound", "diff_6th_factor") and not _number(name, value):
            value = None
        if value is not None and name == "diff_6th_factor":
            return {"diffusion.steps": 2 / _number(name, value), "diffusion.order": 6}
        return super().translated(name, value, origin)

    def assignment(self, case: Case, key: str, value: Any) -> str:
        if key == "origin.effective_slope":
            return f"si-model smooth --slope {value}"
        if key not in self.names:
            return super().assignment(case, key, value)
        settings = {self.names[key]: value}
        if key == "scheme.dt":
            settings = step_settings(case, value)
        elif key == "diffusion.steps":
            settings = {"diff_6th_opt": 2, self.names[key]: float(f"{2 / value:.6g}")}
        # Without its subscript, a nest's value would go to the first domain.
        subscript = f"({case.origin.domain})" if case.origin.domain > 1 else ""
        return ", ".join(
            f"{name}{subscript if SETTINGS[name].is_list else ''} = {own}" for name, own in settings.items()
        )

    def typed_step(self, case: Case, dt: float) -> float:
        if case.origin.adaptive_step:
            return super().typed_step(case, dt)
        ratio = case.origin.step_ratio
        return accepted_step(dt * ratio, first_dx(case), RULE_OF_THUMB) / ratio

    def can_change(self, case: Case, key: str) -> bool:
        """With an adaptive step, WRF ignores time_step_sound."""
        return not (key == "scheme.sound_steps" and case.origin.adaptive_step)

    def stronger_diffusion(self, case: Case) -> list[float]:
        seconds = case.diffusion.seconds(case.scheme.dt)
        if seconds is None or case.diffusion.order != 6:
            return []
        return [2 / factor for factor in _DIFFUSION_FACTORS if factor > 2 * case.scheme.dt / seconds]


def _number(name: str, value: Any) -> float:
    try:
        return float(value if isinstance(value, Real | str) else "")
    except (ValueError, OverflowError):
        raise InputError(f"{name} = {value!r:.60}: should be a number") from None


DIALECT = WrfDialect()
