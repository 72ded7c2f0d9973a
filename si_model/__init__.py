"""Will this semi-implicit scheme blow up, how fast, and what should I change?

`__all__` is the public API. The modules behind it may change between releases.
"""

from si_model.api import advise, analyse, mode, plot, run, sweep
from si_model.case import Case
from si_model.errors import InputError, InputWarning
from si_model.inputs.casefile import load_case
from si_model.inputs.importing import import_listing
from si_model.version import __version__

__all__ = [
    "Case",
    "InputError",
    "InputWarning",
    "__version__",
    "advise",
    "analyse",
    "import_listing",
    "load_case",
    "mode",
    "plot",
    "run",
    "sweep",
]
