"""A WRF namelist: its settings by domain, its nests, and the other models' namelists that look like it."""

import math
from typing import NamedTuple

from si_model.files.formats.namelist import Namelist
from si_model.support.errors import InputError

# From Registry.EM_COMMON of WRF 4.3.3. A logical is 1 or 0.
DEFAULTS = {
    "max_dom": 1, "time_step_fract_num": 0, "time_step_fract_den": 1, "dy": 0, "e_we": 32, "e_sn": 32,
    "parent_grid_ratio": 1, "parent_time_step_ratio": 1, "e_vert": 31, "p_top_requested": 5000,
    "dzbot": 50, "dzstretch_s": 1.3, "dzstretch_u": 1.1, "max_dz": 1000, "hybrid_opt": 2, "etac": 0.2,
    "rk_ord": 3, "time_step_sound": 0, "epssm": 0.1, "smdiv": 0.1, "emdiv": 0.01,
    "h_mom_adv_order": 5, "v_mom_adv_order": 3, "h_sca_adv_order": 5, "v_sca_adv_order": 3,
    "damp_opt": 3, "zdamp": 5000, "dampcoef": 0.2, "diff_6th_opt": 0, "diff_6th_factor": 0.12,
    "non_hydrostatic": 1, "use_adaptive_time_step": 0, "starting_time_step": -1, "max_time_step": -1,
    "min_time_step": -1, "starting_time_step_den": 0, "max_time_step_den": 0, "min_time_step_den": 0,
    "reasonable_time_step_ratio": 6, "spec_bdy_width": 5, "blend_width": 5, "feedback": 1, "smooth_option": 2,
}  # fmt: skip
MOST_DOMAINS = 100
LARGEST_RATIO = 1000  # of a nest to its parent
ADAPTIVE_STEPS = {"starting_time_step": 4, "max_time_step": 8, "min_time_step": 3}  # s for each km, if unset


class Placeholder(InputError):
    """A value that is needed is not a number, or is not there."""

    def __init__(self, fault: str) -> None:
        super().__init__(f"{fault}; fill it in")


class Domain(NamedTuple):
    number: int
    grid_ratio: float  # the first domain's Δx over this one's
    step_ratio: float  # the same for Δt
    parent: int = 0


def is_wrf(namelist: Namelist) -> bool:
    return "domains" in namelist.groups or bool(
        {"e_vert", "eta_levels", "time_step_sound"} & {*namelist.lines}
    )


def other_model(namelist: Namelist) -> str | None:
    """The name of a related model whose namelist this is, if it is one."""
    if any(name.startswith("config_") for name in namelist.lines):
        return "MPAS"
    return "CM1" if {"param0", "param1"} & {*namelist.groups} else None


def refuse_related_models(settings: Namelist) -> None:
    if model := other_model(settings):
        step = "config_dt" if model == "MPAS" else "dtl"
        raise InputError(
            f"this is a namelist of {model}, which is not imported. Its split-explicit step is close to "
            f"WRF's, so start from `si-model init wrf`, and set scheme.dt to your {step} and grid.dx to "
            "your grid length"
        )
    if "geogrid" in settings.groups and not is_wrf(settings):
        raise InputError("this is the namelist of WPS, which holds no time step; give WRF's namelist.input")


class WrfSettings:
    """The values of a namelist as WRF takes them. Domains are numbered from 1."""

    def __init__(self, namelist: Namelist) -> None:
        self.namelist = namelist

    def written(self, name: str, domain: int = 1) -> float | str | None:
        """What the file gives this domain. A domain past the end of a list gets nothing."""
        entries = self.namelist.entries(name)
        return entries[domain - 1] if domain <= len(entries) else None

    def number(self, name: str, domain: int = 1) -> float:
        """The value, or WRF's default for it."""
        value = self.written(name, domain)
        if value is None and name not in DEFAULTS:
            whose = f" for domain {domain}" if domain > 1 else ""
            raise Placeholder(f"the namelist does not set {name}{whose}")
        if isinstance(value, str):
            raise Placeholder(f"{name} = {value[:40] or 'text'} is not a number")
        return float(DEFAULTS[name]) if value is None else value

    def optional(self, name: str, domain: int = 1) -> float:
        """A value that a placeholder need not stop: the file's number, or else WRF's default, or else 0."""
        value = self.written(name, domain)
        return value if isinstance(value, float) else DEFAULTS.get(name, 0)

    def positive(self, name: str, domain: int = 1) -> float:
        value = self.number(name, domain)
        if not 0 < value < 1e12:
            raise InputError(f"{name} = {value:g} should be a number above zero; correct it")
        return value

    def whole(self, name: str, domain: int, low: int, high: int) -> int:
        value = self.number(name, domain)
        if not (low <= value <= high and value.is_integer()):
            raise InputError(f"{name} = {value:g} should be a whole number from {low} to {high}; correct it")
        return int(value)

    def domains(self, wanted: int | None = None) -> list[Domain]:
        """Every domain that runs. If `max_dom` is a placeholder, they go up to the `wanted` one."""
        if wanted and isinstance(self.written("max_dom"), str):
            count = min(max(wanted, 1), MOST_DOMAINS)
        else:
            count = self.whole("max_dom", 1, 1, MOST_DOMAINS)
        return [self._domain(number, count) for number in range(1, count + 1)]

    def _domain(self, number: int, count: int) -> Domain:
        line = [number]  # the domain and its ancestors, up to the first domain
        while line[-1] != 1:
            parent = self.number("parent_id", line[-1])
            if parent in line:
                raise InputError(f"parent_id makes domain {parent:g} a nest within itself; correct it")
            if parent not in range(1, count + 1):
                raise InputError(
                    f"parent_id gives domain {line[-1]} the parent {parent:g}, but max_dom = {count}; "
                    "correct it"
                )
            line.append(int(parent))
        grid_ratio = math.prod(self._ratio("parent_grid_ratio", nest) for nest in line[:-1])
        domain = Domain(number, grid_ratio, 1.0, *line[1:2])
        if number > 1 and self.is_adaptive:
            return domain._replace(step_ratio=self.dt(Domain(1, 1, 1)) / self.dt(domain))
        step_ratio = math.prod(self._ratio("parent_time_step_ratio", nest) for nest in line[:-1])
        return domain._replace(step_ratio=step_ratio)

    def _ratio(self, name: str, domain: int) -> float:
        ratio = self.number(name, domain)
        if not 1 <= ratio <= LARGEST_RATIO:
            raise InputError(f"{name} = {ratio:g} should be from 1 to {LARGEST_RATIO}; correct it")
        return ratio

    @property
    def is_adaptive(self) -> bool:
        return self.written("use_adaptive_time_step") == 1

    @property
    def lists_all(self) -> bool:
        """Whether this is a namelist.output, which has every name, and so both of the tops."""
        return all(self.written(name) is not None for name in ("ztop", "p_top_requested"))

    @property
    def is_idealised(self) -> bool:
        is_real = any(self.written(name) is not None for name in ("p_top_requested", "num_metgrid_levels"))
        return self.written("ztop") is not None and not is_real

    def adaptive_seconds(self, name: str, domain: Domain) -> float:
        """A setting of the adaptive step, in s. WRF rounds the default of each bound to whole seconds."""
        if self.number(name, domain.number) == -1:
            seconds = ADAPTIVE_STEPS[name] * self.dx(domain) / 1000
            return seconds if name == "starting_time_step" else math.floor(seconds + 0.5 + 1e-9) or seconds
        return self.positive(name, domain.number) / max(self.number(f"{name}_den", domain.number), 1)

    def longest_step(self, domain: Domain) -> float | None:
        """That of an adaptive step, in s, if it is past the first. The shortest wins over the longest."""
        if not self.is_adaptive:
            return None
        longest = max(self.adaptive_seconds(name, domain) for name in ("max_time_step", "min_time_step"))
        return longest if longest > self.dt(domain) else None

    def is_periodic(self, name: str, domain: int) -> bool:
        """A nest never is."""
        return domain == 1 and self.written(name) == 1

    def dx(self, domain: Domain) -> float:
        """In m. A nest's follows from the ratios, whatever `dx` lists."""
        dx = self.positive("dx")
        dy = self.number("dy")
        return (dy if 0 < dy < dx else dx) / domain.grid_ratio

    def dt(self, domain: Domain) -> float:
        """In s. With an adaptive step, it is the first one."""
        if self.is_adaptive:
            first = self.adaptive_seconds("starting_time_step", domain)
            is_capped = self.number("max_time_step", domain.number) != -1
            return min(first, self.adaptive_seconds("max_time_step", domain)) if is_capped else first
        dt = self.number("time_step")
        if numerator := self.number("time_step_fract_num"):
            dt += numerator / self.positive("time_step_fract_den")
        if dt <= 0:
            raise InputError(f"time_step = {dt:g} should be above zero, with its fraction; correct it")
        return dt / domain.step_ratio


def chosen_domain(domains: list[Domain], wanted: int | None) -> Domain:
    """The wanted domain, or else the finest of those with the largest Δt/Δx."""
    if wanted is None:
        largest = max(domain.grid_ratio / domain.step_ratio for domain in domains)
        boldest = [domain for domain in domains if domain.grid_ratio / domain.step_ratio >= 0.999 * largest]
        return max(boldest, key=lambda domain: domain.grid_ratio)
    if not 1 <= wanted <= len(domains):
        choice = f"one from 1 to {len(domains)}" if len(domains) > 1 else "domain 1"
        raise InputError(f"there is no domain {wanted}, since max_dom = {len(domains)}; choose {choice}")
    return domains[wanted - 1]
