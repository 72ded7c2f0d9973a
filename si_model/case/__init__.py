"""The validated case: its tables, the rules between their keys, and the wording of refusals."""

from si_model.case.keys import FILE_KEYS, KEYS, UNITS, is_semi_lagrangian, value_of, variables
from si_model.case.steps import step_of
from si_model.case.tables import DEFAULT_TOP, SPLIT_EXPLICIT, Grid
from si_model.case.whole import Case, known_changes, known_key, with_changes
from si_model.case.written import Heights, Levels, Sounding, Winds

__all__ = [
    "DEFAULT_TOP", "FILE_KEYS", "KEYS", "SPLIT_EXPLICIT", "UNITS", "Case", "Grid", "Heights", "Levels",
    "Sounding", "Winds", "is_semi_lagrangian", "known_changes", "known_key", "step_of", "value_of",
    "variables", "with_changes",
]  # fmt: skip
