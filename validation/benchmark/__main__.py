import sys

from validation.benchmark import machine, stepping, waiting
from validation.benchmark.timing import COLUMNS, LEVELS
from validation.table import show

SECTIONS = {
    "peers": lambda: stepping.against_peers({"NumPy": 40, "Dinosaur": 25}),
    "threads": stepping.threads,
    "variants": stepping.variants,
    "scaling": stepping.scaling,
    "peak": machine.peak,
    "instructions": machine.instructions,
    "memory": waiting.memory,
    "predictions": waiting.predictions,
    "start-up": waiting.start_up,
}

print(f"{LEVELS} levels × {COLUMNS} columns, benard2004, two threads unless it says otherwise")
sys.exit(show(SECTIONS, sys.argv[1:]))
