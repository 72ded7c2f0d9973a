"""The validated case: its tables, the rules between their keys, and the wording of refusals."""

from si_model.case.tables import (
    DEFAULT_TOP,
    FILE_KEYS,
    KEYS,
    PROFILES,
    UNITS,
    Grid,
    Heights,
    Levels,
    Sounding,
    value_of,
    variables,
)
from si_model.case.whole import Case, known_key, with_changes

__all__ = [
    "DEFAULT_TOP", "FILE_KEYS", "KEYS", "PROFILES", "UNITS", "Case", "Grid", "Heights", "Levels", "Sounding",
    "known_key", "value_of", "variables", "with_changes",
]  # fmt: skip
