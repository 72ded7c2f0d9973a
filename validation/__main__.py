"""Prints each figure beside its target, and exits with 1 on a miss."""

import sys
import warnings

from si_model import InputWarning
from validation import (
    accuracy,
    blow_up,
    blow_up_limits,
    claims,
    discrete,
    formulas,
    globe,
    listings,
    mountains,
    own_model,
    reference,
    steep,
    terrain,
    windows,
    wrf,
)
from validation.outside import with_options
from validation.table import show

SECTIONS = {
    "reference": reference.values,
    "reference-grids": reference.every_wave,
    "formulas": formulas.values,
    "own-model": own_model.checks,
    "wrf": wrf.checks,
    "wrf-verdicts": wrf.graded,
    "reference-slopes": steep.values,
    "steep-ground": steep.runs,
    "real-runs": steep.real_runs,
    "discrete": discrete.checks,
    "packets": accuracy.packets,
    "isothermal": claims.isothermal,
    "realistic": claims.realistic,
    "surface-pressure": claims.surface_pressure,
    "weak-growth": claims.weak_growth,
    "gal-chen": claims.gal_chen,
    "analytic-gap": claims.analytic_gap,
    "bubble": accuracy.bubble,
    "dispersion": accuracy.dispersion,
    "terrain": terrain.checks,
    "windows": windows.in_calm_air,
    "windows-wind": windows.in_wind,
    "windows-split": windows.split_explicit,
    "wavenumbers": windows.wavenumbers,
    "split-limits": windows.blow_up_limits,
    "blow-up-limits": blow_up_limits.checks,
    "reference-waves": reference.waves,
    "agnesi": mountains.drags,
    "schaer": mountains.schaer,
    "dinosaur": globe.dinosaur,
    "dinosaur-wind": globe.in_wind,
    "blow-up": blow_up.limits,
    "reference-files": reference.values_on_files,
    "arome": listings.arome,
    "arpege": listings.arpege,
    "listings": listings.verdicts,
    "wrf-namelists": wrf.real_namelists,
    "real-input": reference.real_input,
}

warnings.simplefilter("ignore", InputWarning)
sys.exit(show(SECTIONS, with_options(sys.argv[1:], str(__doc__))))
