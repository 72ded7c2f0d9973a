"""What the readers of netCDF files and of objects share: finding variables, and refusing a file."""

from collections.abc import Sequence

from si_model.files.formats.variables import Groups, Variable, Variables, warn_past_range
from si_model.files.tables.identifying import NoTable, UnknownColumns, by_name, listed
from si_model.files.tables.names import Named
from si_model.support.arrays import Array
from si_model.support.errors import InputError


def as_list(variable: Variable) -> Array:
    if len(variable.spans) > 1:
        raise NoTable(f"{variable.name} has shape {tuple(variable.sizes.values())}, not that of one list")
    warn_past_range(variable, variable.values)
    return variable.values.ravel()


def named_by(variables: Variables, columns: dict[str, Array]) -> Named:
    """The columns, with the units and the names of their variables. Both are by quantity."""
    return Named(
        columns,
        {quantity: variable.field.unit for quantity, variable in variables.items()},
        written={quantity: variable.name for quantity, variable in variables.items()},
    )


def candidates(variables: Variables, quantity: str, names: Sequence[str | int]) -> list[Variable]:
    """The variables that are called this quantity, the likeliest first."""
    every = list(variables.values())
    found = [every[n] for n in by_name([variable.field for variable in every], quantity, names)]
    return [one for one in found if one.size > 1 or quantity in ("surface", "latitude", "longitude")]


def nothing_in(groups: Groups) -> UnknownColumns:
    names = dict.fromkeys(name for _, variables in groups for name in variables)
    return UnknownColumns(f"its variables are {listed(list(names))}")


def refuse_wrf(groups: Groups) -> None:
    """WRF's files mean something only beside their namelist, so they have a reader of their own."""
    variables = groups[0][1]
    dims = {dim for variable in variables.values() for dim in variable.sizes}
    if "num_metgrid_levels" in dims:
        what = "a met_em file of WRF, whose lowest pressure levels may lie under the ground"
    elif {"P", "PB"} <= variables.keys() or dims & {"bottom_top", "bottom_top_stag"}:
        what = "a file of WRF, whose P and T are only perturbations, and whose levels need P_TOP"
    else:
        return
    raise InputError(
        f"this is {what}. Put it in a folder with its namelist.input. Then `si-model import FOLDER` makes a "
        "case of it, and `si-model check FOLDER` tests the run"
    )
