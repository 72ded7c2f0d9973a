"""The real models from which a case can be imported. Each has a folder of its own name in the package."""

from importlib import import_module
from typing import Any

REAL_MODELS = ("wrf", "ifs")


def load_dialect(model: str) -> Any:
    """The model's `Dialect`. This is the one way by which a lower layer reaches into a model's folder."""
    return import_module(f"si_model.{model}.dialect").DIALECT
