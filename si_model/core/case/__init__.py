"""The validated case: its tables, the rules between their keys, and the wording of refusals."""

from si_model.core.case.case import Case, known_changes, known_key, with_changes
from si_model.core.case.dialect import dialect_of
from si_model.core.case.inline_data import Heights, Levels, Sounding, Winds
from si_model.core.case.keys import FILE_KEYS, KEYS, UNITS, is_semi_lagrangian, value_of
from si_model.core.case.steps import step_of
from si_model.core.case.tables import DEFAULT_TOP, SPLIT_EXPLICIT, Grid

__all__ = [
    "DEFAULT_TOP", "FILE_KEYS", "KEYS", "SPLIT_EXPLICIT", "UNITS", "Case", "Grid", "Heights", "Levels",
    "Sounding", "Winds", "dialect_of", "is_semi_lagrangian", "known_changes", "known_key", "step_of",
    "value_of", "with_changes",
]  # fmt: skip
