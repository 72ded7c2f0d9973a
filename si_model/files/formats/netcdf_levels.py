"""Half levels among the variables of a netCDF file or an object."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from si_model.core.case.values import Held
from si_model.files.formats.netcdf import as_list, named_by, nothing_in, refuse_wrf
from si_model.files.formats.variables import Variable, Variables, groups_of
from si_model.files.tables.identifying import given_in, identify
from si_model.files.tables.names import Named, Names
from si_model.files.tables.text import Source
from si_model.support.arrays import Array
from si_model.support.errors import InputError

# For each of CF's vertical coordinates, the quantity that each of its formula terms holds.
_TERMS = {
    "atmosphere_hybrid_sigma_pressure_coordinate": {"ap": "a", "a": "a", "b": "b"},
    "atmosphere_sigma_coordinate": {"sigma": "sigma"},
    "atmosphere_hybrid_height_coordinate": {"a": "height"},
}


def read_levels(source: Source, forms: Sequence[Names]) -> Named:
    """The half levels, and `p0` if the file has it as a variable or an attribute."""
    is_sigma = isinstance(source, Held) and np.ndim(source.data) == 1 and source.data.max() <= 1 + 1e-6
    with groups_of(source, "sigma" if is_sigma else "height") as (groups, attributes):
        refuse_wrf(groups)
        for _, variables in groups:
            if found := _among(variables, forms):
                p0 = [as_list(variable) for name, variable in variables.items() if name.lower() == "p0"]
                p0 += [
                    np.array(value, float).ravel()
                    for name, value in attributes.items()
                    if str(name).lower() == "p0"
                ]
                return found._replace(columns=({"p0": p0[0]} if p0 else {}) | found.columns)
        raise nothing_in(groups)


def _among(variables: Variables, forms: Sequence[Names]) -> Named | None:
    """By CF's formula terms, by CDO's vct, or by name. The case's names and a result's come first."""
    lists = [one for one in variables.values() if one.size > 1 or given_in(forms)]
    # Only names count: a height by its standard name is seldom that of the half levels.
    found = identify([one.field._replace(standard="", description="") for one in lists], forms)
    named = {quantity: lists[n] for quantity, n in found.places.items()} if found else {}
    if not given_in(forms) and not any(one.name in ("hyai", "interface_height") for one in named.values()):
        if by_formula := next(_by_formula(variables), None):
            return by_formula
        if "vct" in variables and "a" not in named:
            return Named({"vct": as_list(variables["vct"])}, {})
    return named_by(named, {quantity: _interfaces(one) for quantity, one in named.items()}) if named else None


def _by_formula(variables: Variables) -> Iterator[Named]:
    """From the bounds of each vertical coordinate, or from one that lies on the half levels itself."""

    def bounds_of(variable: Variable) -> Variable:
        return variables.get(variable.text("bounds"), variable)

    for coordinate in variables.values():
        quantities = _TERMS.get(coordinate.text("standard_name"), {})
        for source in (bounds_of(coordinate), coordinate):
            pairs = re.findall(r"(\w+): *(\S+)", source.text("formula_terms"))
            terms = {term: variables[name] for term, name in pairs if name in variables}
            own = {quantity: bounds_of(terms[term]) for term, quantity in quantities.items() if term in terms}
            if not own or own.keys() != set(quantities.values()):
                continue
            found = named_by(own, {quantity: _interfaces(one) for quantity, one in own.items()})
            if "a" in own and "a" in terms and "p0" in terms:
                found.columns["p0"] = as_list(terms["p0"])
                found.units["a"] = "p0"
            last = found.columns[list(quantities.values())[-1]]
            if abs(last.min() if "height" in own else last.max() - 1) < 1e-6:  # it reaches the ground
                yield found


def _interfaces(variable: Variable) -> Array:
    """The half levels from a list of them, or from each layer's two bounds."""
    if list(variable.sizes.values())[1:] != [2] or len(variable.spans) < 2:
        return as_list(variable)
    bounds = variable.values
    if not np.allclose(bounds[1:, 0], bounds[:-1, 1]):
        bounds = bounds[:, ::-1]
    if not np.allclose(bounds[1:, 0], bounds[:-1, 1]):
        raise InputError(f"the layers in {variable.name} do not meet; correct them")
    return np.r_[bounds[:, 0], bounds[-1, 1]]
