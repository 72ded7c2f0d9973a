"""`python -m validation [SECTION...]` prints each figure beside its target, and exits with 1 on a miss."""

import sys
import warnings

from si_model import InputWarning
from validation import accuracy, claims, discrete, reference
from validation.benchmark import stepping, waiting
from validation.table import show

SECTIONS = {
    "reference": reference.values,
    "discrete": discrete.checks,
    "packets": accuracy.packets,
    "isothermal": claims.isothermal,
    "realistic": claims.realistic,
    "gal-chen": claims.gal_chen,
    "analytic-gap": claims.analytic_gap,
    "arome": reference.arome,
    "bubble": accuracy.bubble,
    "dispersion": accuracy.dispersion,
    "speed": lambda: stepping.against_peers({"NumPy": 15}),
    "memory": waiting.memory,
    "real-input": reference.real_input,
}

warnings.simplefilter("ignore", InputWarning)
sys.exit(show(SECTIONS, sys.argv[1:]))
