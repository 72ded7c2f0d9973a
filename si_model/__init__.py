"""Will this semi-implicit scheme blow up, how fast, and what should I change?

`__all__` is the public API. The modules behind it may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from si_model.support.errors import InputError, InputWarning
from si_model.version import __version__

if TYPE_CHECKING:
    from si_model.api import advise, analyse, check, compare, matrices, mode, plot, run, smooth, sweep, waves
    from si_model.commands.run.model import Model
    from si_model.core.case import Case
    from si_model.files.casefile import load_case
    from si_model.importing import import_listing
    from si_model.wrf.slopes import effective_slope, slope_growth

__all__ = [
    "Case",
    "InputError",
    "InputWarning",
    "Model",
    "__version__",
    "advise",
    "analyse",
    "check",
    "compare",
    "effective_slope",
    "import_listing",
    "load_case",
    "matrices",
    "mode",
    "plot",
    "run",
    "slope_growth",
    "smooth",
    "sweep",
    "waves",
]
_HOMES = {
    "Case": "core.case",
    "Model": "commands.run.model",
    "load_case": "files.casefile",
    "import_listing": "importing",
    "effective_slope": "wrf.slopes",
    "slope_growth": "wrf.slopes",
}


def __getattr__(name: str) -> Any:
    """Names load when first used, so that the command line is ready for Ctrl-C before any library loads."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"si_model.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
