"""What a WRF run uses that this model leaves out, and where a nest gets a default by accident."""

from collections.abc import Iterator

from si_model.files.formats.wrf_namelist import DEFAULTS, WrfSettings
from si_model.wrf.run.keys import PLAIN

_PER_DOMAIN = [*PLAIN.values(), "time_step_sound", "diff_6th_opt"]


def left_out(settings: WrfSettings, domain: int) -> Iterator[str]:
    """Each switch that the file turns on, in words."""

    def value(name: str, own: int = domain) -> float:
        return settings.optional(name, own)

    if not value("non_hydrostatic"):
        yield "the hydrostatic option (non_hydrostatic = .false.); the Euler equations are used"
    if value("top_lid"):
        yield "the rigid lid (top_lid); the top is at constant pressure"
    if value("polar"):
        yield "the polar filter (polar)"
    if value("phi_adv_z") == 2:
        yield "the other form of the vertical advection of the geopotential (phi_adv_z = 2)"
    if value("stretch_grd", 1) and not settings.lists_all:  # where it is on even in a real case
        yield "the stretched levels of an idealised case (stretch_grd)"
    if value("vert_refine_method") == 1:
        yield "the vertical refinement of a nest (vert_refine_method = 1)"
    if value("w_damping", 1):
        yield "the damping of strong updraughts (w_damping)"
    if value("zadvect_implicit", 1):
        yield "implicit vertical advection (zadvect_implicit), which lets a step carry stronger updraughts"
    if constants := [name for name in ("khdif", "kvdif") if value(name)]:
        yield f"constant eddy diffusion ({' and '.join(constants)})"
    if value("momentum_adv_opt") == 3:
        yield "WENO advection (momentum_adv_opt = 3); the plain differences of h_mom_adv_order are used"
    if value("damp_opt", 1) == 1:
        yield "the diffusive sponge (damp_opt = 1)"
    for way in "hv":
        scalar = value(f"{way}_sca_adv_order")
        momentum = value(f"{way}_mom_adv_order")
        if scalar != momentum:
            yield f"{way}_sca_adv_order = {scalar:g}; every field has {way}_mom_adv_order = {momentum:g}"


def has_a_moving_nest(settings: WrfSettings) -> bool:
    follows_a_storm = settings.written("vortex_interval") is not None and not settings.lists_all
    return settings.optional("max_dom") > 1 and (follows_a_storm or bool(settings.optional("num_moves")))


def accidental_defaults(settings: WrfSettings, count: int) -> Iterator[str]:
    """A warning for each list that ends before the last of `count` domains, on a value that is no default."""
    for name in [*_PER_DOMAIN, "zdamp", "dampcoef", "diff_6th_factor"]:
        entries = settings.namelist.entries(name)
        nests = [n for n in range(len(entries) + 1, count + 1) if _acts(settings, name, n)]
        if entries and nests and isinstance(entries[-1], float) and entries[-1] != DEFAULTS[name]:
            which = f"domain {nests[0]}" if len(nests) == 1 else f"domains {', '.join(map(str, nests))}"
            yield (
                f"{name} has no value for {which}, so WRF uses its default of {DEFAULTS[name]:g} there, and "
                f"not the last value, {entries[-1]:g}; list one value for each domain if that is not what "
                "you meant"
            )


def _acts(settings: WrfSettings, name: str, domain: int) -> bool:
    if name in ("zdamp", "dampcoef"):
        return settings.written("damp_opt") != 0
    if name == "time_step_sound":
        return not settings.is_adaptive
    return name != "diff_6th_factor" or bool(settings.written("diff_6th_opt", domain))
