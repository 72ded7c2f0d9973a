"""Prints each figure beside its target, and exits with 1 on a miss."""

import sys
import warnings

from si_model import InputWarning
from validation import accuracy, claims, discrete, globe, listings, reference, terrain, windows
from validation.outside import with_options
from validation.table import show

SECTIONS = {
    "reference": reference.values,
    "discrete": discrete.checks,
    "packets": accuracy.packets,
    "isothermal": claims.isothermal,
    "realistic": claims.realistic,
    "gal-chen": claims.gal_chen,
    "analytic-gap": claims.analytic_gap,
    "bubble": accuracy.bubble,
    "dispersion": accuracy.dispersion,
    "terrain": terrain.checks,
    "windows": windows.compared,
    "dinosaur": globe.dinosaur,
    "reference-files": reference.values_on_files,
    "arome": listings.arome,
    "arpege": listings.arpege,
    "listings": listings.verdicts,
    "real-input": reference.real_input,
}

warnings.simplefilter("ignore", InputWarning)
sys.exit(show(SECTIONS, with_options(sys.argv[1:], str(__doc__))))
