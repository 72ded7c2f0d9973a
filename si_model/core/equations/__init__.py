"""The linear operators as dense matrices. The matrix route reads them; the model never does."""

from si_model.core.case import Case
from si_model.core.column.states import Column, MassColumn
from si_model.core.equations.height import height_system
from si_model.core.equations.mass import mass_system
from si_model.core.equations.system import System

__all__ = ["System", "build_system"]


def build_system(case: Case, column: Column) -> System:
    return mass_system(case, column) if isinstance(column, MassColumn) else height_system(case, column)
