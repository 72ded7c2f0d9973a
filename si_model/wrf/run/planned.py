"""The settings that are assumed for a run that has its geo_em files, and no namelist yet."""

from si_model.files.formats.namelist import Namelist
from si_model.files.formats.wrf_namelist import MOST_DOMAINS, WrfSettings
from si_model.support.errors import InputError, warn
from si_model.support.words import rounded_down
from si_model.wrf.namelist_lines import fixed_step
from si_model.wrf.run.files import numbers_of
from si_model.wrf.run.registry import with_values
from si_model.wrf.run.state_files import WrfFile

SECONDS_PER_KM = 5
HALF_LEVELS = 45
USUAL_RATIO = 3  # of a nest whose parent has no file


def planned_settings(files: list[WrfFile]) -> WrfSettings:
    """The domains of these files, of which the first counts for each domain."""
    by_domain = {(numbers_of(file) or [1])[0]: file for file in reversed(files)}
    spacings = {}
    for number, file in by_domain.items():
        if not file.dx or number > MOST_DOMAINS:
            raise InputError(f"{file.path}: it lacks a valid DX or grid_id; give the run's namelist.input")
        spacings[number] = file.dx

    def said(number: int, attribute: str) -> int:
        return int(by_domain[number].numbers.get(attribute, 0)) if number in by_domain else 0

    nests = range(2, max(by_domain) + 1)
    parents = {nest: min(max(said(nest, "PARENT_ID"), 0), nest - 1) or nest - 1 for nest in nests}
    for nest in reversed(nests):
        if nest in spacings:
            spacings.setdefault(
                parents[nest], spacings[nest] * (said(nest, "PARENT_GRID_RATIO") or USUAL_RATIO)
            )
    for nest in nests:
        spacings.setdefault(nest, spacings[parents[nest]] / USUAL_RATIO)
    ratios = [1, *(round(spacings[parents[nest]] / spacings[nest]) for nest in nests)]
    first = by_domain[min(by_domain)]
    dy = spacings[1] * (first.numbers.get("DY") or spacings[min(by_domain)]) / spacings[min(by_domain)]
    warn(
        f"there is no namelist.input, so the domains come from the geo_em files, with {SECONDS_PER_KM} s for "
        f"each km, e_vert = {HALF_LEVELS} and WRF's defaults; try your own settings with --set"
    )
    values = {
        **fixed_step(rounded_down(SECONDS_PER_KM * min(spacings[1], dy) / 1000, 4)),
        "max_dom": len(ratios),
        "dx": spacings[1],
        "dy": dy,
        "e_vert": [HALF_LEVELS] * len(ratios),
        "input_from_file": [True] * len(ratios),
        "parent_id": [0, *parents.values()],
        "parent_grid_ratio": ratios,
        "parent_time_step_ratio": ratios,
    }
    return with_values(WrfSettings(Namelist("&domains /")), values)
