"""Each figure beside its target. It exits with 1 on a miss."""

import sys
import warnings

from si_model import InputWarning
from validation.benchmark import advising, machine, stepping, terrain, waiting
from validation.benchmark.timing import COLUMNS, LEVELS
from validation.outside import with_options
from validation.table import show

SECTIONS = {
    "peers": lambda: stepping.against_peers({"NumPy": 40, "Dinosaur": 25}),
    "threads": stepping.threads,
    "variants": stepping.variants,
    "damping": stepping.damping,
    "scaling": stepping.scaling,
    "peak": machine.peak,
    "instructions": machine.instructions,
    "memory": waiting.memory,
    "predictions": waiting.predictions,
    "start-up": waiting.start_up,
    "terrain": terrain.solve,
    "terrain-scaling": terrain.scaling,
    "release": stepping.against_the_release,
    "wind": stepping.wind,
    "split-explicit": stepping.split_explicit,
    "stages": stepping.stages,
    "waves": waiting.waves,
    "grid": waiting.grid_line,
    "shared": terrain.shared,
    "advice": advising.against_the_release,
    "advice-wind": advising.in_wind,
    "advice-wrf": advising.for_wrf,
    "sweep": advising.sweep,
}

warnings.simplefilter("ignore", InputWarning)
chosen = with_options(sys.argv[1:], str(__doc__))
print(f"{LEVELS} levels × {COLUMNS} columns, benard2004, two threads unless it says otherwise")
sys.exit(show(SECTIONS, chosen))
