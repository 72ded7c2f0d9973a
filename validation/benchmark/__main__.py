"""Each figure beside its guard and its goal. It exits with 1 if a figure is past its guard."""

import sys
import warnings

from si_model import InputWarning
from validation.benchmark import advising, bringing, checking, stepping, terrain, waiting
from validation.benchmark.timing import COLUMNS, LEVELS
from validation.outside import with_options
from validation.table import show

SECTIONS = {
    "peers": lambda: stepping.against_peers({"NumPy": 40, "Dinosaur": 25}),
    "threads": stepping.threads,
    "variants": stepping.variants,
    "damping": stepping.damping,
    "scaling": stepping.scaling,
    "memory": waiting.memory,
    "predictions": waiting.predictions,
    "start-up": waiting.start_up,
    "terrain": terrain.solve,
    "terrain-scaling": terrain.scaling,
    "release": stepping.against_the_release,
    "wind": stepping.wind,
    "split-explicit": stepping.split_explicit,
    "stages": stepping.stages,
    "formulas": bringing.formulas,
    "modes": bringing.modes,
    "compare": bringing.compare,
    "waves": waiting.waves,
    "grid": waiting.grid_line,
    "effective-slope": checking.effective_slope,
    "check": checking.check,
    "logs": checking.logs,
    "smooth": checking.smooth,
    "advice-quick": advising.quick,
    "advice": advising.whole,
    "advice-levels": advising.levels,
    "sweep": advising.sweep,
}

warnings.simplefilter("ignore", InputWarning)
chosen = with_options(sys.argv[1:], str(__doc__))
print(f"{LEVELS} levels × {COLUMNS} columns, benard2004, two threads unless it says otherwise")
sys.exit(show(SECTIONS, chosen))
