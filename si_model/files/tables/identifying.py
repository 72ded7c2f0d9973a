"""Telling which of a file's columns or variables holds a quantity.

The `columns` key comes first, then CF's standard name, then a known name, and last a telling unit.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from si_model.core.case.values import Columns
from si_model.files.tables import cells
from si_model.files.tables.names import KNOWN, LEVEL, STANDARD, Named, Names, plain
from si_model.support.arrays import Array
from si_model.support.errors import InputError

_TELLING_UNITS = {"pressure": ("Pa", "hPa", "kPa"), "temperature": ("K", "C", "F")}
# Other things that have those units.
_LOOKALIKE = re.compile(
    r"dew|frost|theta|pot|virt|wet|surf|sfc|skin|soil|vap|sat|partial|delta|diff|tend|pert|anom|err|std|"
    r"depr|equiv|parcel|^(?:t[dvw]|th(?!erm)|d[pt]|ptemp|sst|(?:ts|p[st]|psl|es?)$)"
)


class NoTable(InputError):
    """The file is not of the kind that was wanted. The reader adds what would do."""


class UnknownColumns(NoTable):
    """The file may hold the numbers, under names that are not known."""


class Given(tuple[str | int]):
    """In the place of a quantity's known names, the one column that the case gives."""


class Field(NamedTuple):
    """A column's header, or a variable's name and attributes."""

    written: str
    name: str  # in lower case, without punctuation or unit
    unit: str | None
    standard: str = ""
    description: str = ""


def field(written: str, unit: str | None = None, standard: str = "", description: str = "") -> Field:
    name, own = cells.name_and_unit(written)
    if not re.fullmatch(r"[a-z0-9_]*(?: \w+_\w+)?", standard):  # free text, which is none of CF's names
        standard, description = "", description or standard
    standard = standard.partition("_for_")[0]  # DEPHY's height_for_theta is a height
    return Field(written, name, unit or own, standard, description)


def with_columns(forms: Sequence[Names], columns: Columns | None) -> Sequence[Names]:
    """The forms that hold the most of the quantities in `columns`, which then go by those names alone."""
    given = {quantity: Given([column]) for quantity, column in (columns or {}).items()}
    most = max(len(given.keys() & form.keys()) for form in forms)
    return [
        {quantity: given.get(quantity, names) for quantity, names in form.items()}
        for form in forms
        if len(given.keys() & form.keys()) == most
    ]


def given_in(forms: Sequence[Names]) -> list[str | int]:
    """The names and numbers that the `columns` key gave."""
    every = (names for form in forms for names in form.values())
    return list(dict.fromkeys(names[0] for names in every if isinstance(names, Given)))


def by_name(fields: Sequence[Field], quantity: str, names: Sequence[str | int]) -> list[int]:
    """The places of the fields that are called this quantity, the likeliest first."""
    if isinstance(names, Given):
        return _as_given(fields, names[0])
    ranks = {name: rank for rank, name in enumerate(names)}
    found = []
    for n, one in enumerate(fields):
        rank = ranks.get(plain(one.written), ranks.get(one.name))
        if one.standard in STANDARD.get(quantity, ()):
            found.append((0, len(ranks) if rank is None else rank, False, n))
        elif (one.unit in ("s", "min") and quantity != "time") or (
            one.standard and not _may_disagree(one, quantity, names)
        ):
            continue
        elif rank is not None:
            found.append((1, rank, plain(one.written) not in ranks, n))
        elif plain(one.description) in ranks and len(one.description) > 6:
            found.append((2, 0, False, n))
    return [n for *_, n in sorted(found)]


def _may_disagree(one: Field, quantity: str, names: Sequence[str | int]) -> bool:
    """Whether a name counts in spite of another standard name."""
    is_geopotential = quantity == "height" and one.unit == "m2/s2"
    return quantity not in STANDARD or is_geopotential or plain(one.standard) in names


def _as_given(fields: Sequence[Field], given: str | int) -> list[int]:
    if isinstance(given, int):
        return [given - 1] if given <= len(fields) else []
    text = given.strip()
    short = "".join(cells.words(given))
    return (
        [n for n, one in enumerate(fields) if one.written == text]
        or [n for n, one in enumerate(fields) if one.written.casefold() == text.casefold()]
        or [n for n, one in enumerate(fields) if re.split(r"\s*[\[(]", one.written)[0] == text]
        or [n for n, one in enumerate(fields) if short and short in (one.name, plain(one.written))]
    )


def by_unit(fields: Sequence[Field], quantity: str) -> list[int]:
    """The places of the fields that have this quantity's unit, and are not called anything else."""
    return [
        n
        for n, one in enumerate(fields)
        if one.unit in _TELLING_UNITS.get(quantity, ())
        and one.written[:1].isalpha()
        and one.name not in KNOWN
        and not one.standard
        and not any(_LOOKALIKE.search(text) for text in (one.name, plain(one.description)))
    ]


def could_be_pressure(values: Array) -> bool:
    """Whether the values span a part of an atmosphere from near the ground, in Pa, hPa or kPa."""
    values = values[np.isfinite(values) & (values > 0) & ~np.isclose(values, 9999, atol=1)]
    return (
        values.size > 1
        and values.min() < 0.9 * values.max()
        and any(5e4 <= values.max() * factor <= 1.2e5 for factor in (1, 100, 1000))
    )


class Found(NamedTuple):
    places: dict[str, int]  # of the first form that is complete by names, or else with units
    every: dict[str, int]  # of all the complete forms
    guessed: list[str]


def identify(fields: Sequence[Field], forms: Sequence[Names]) -> Found | None:
    """Where the quantities are among the columns of one table, if any form is complete."""
    named = [
        {quantity: by_name(fields, quantity, names) for quantity, names in form.items()} for form in forms
    ]
    every = {quantity: places for form in named for quantity, places in form.items() if places}
    fixed = {quantity for form in forms for quantity, names in form.items() if isinstance(names, Given)}
    lacking = {
        "pressure": all(fields[n].name in LEVEL and not fields[n].unit for n in every.get("pressure", ())),
        "temperature": not every.keys() & {"temperature", "theta"},
    }
    guesses = {
        quantity: places
        for quantity in lacking
        if quantity not in fixed and lacking[quantity] and len(places := by_unit(fields, quantity)) == 1
    }
    with_guesses = [{quantity: guesses.get(quantity, form[quantity]) for quantity in form} for form in named]
    complete = [form for form in with_guesses if all(form.values())]
    if not complete:
        return None
    first = min(complete, key=lambda form: len(form.keys() & guesses.keys()))
    for quantity, (n, *others) in first.items():
        if any(fields[other].written.lower() == fields[n].written.lower() for other in others):
            key = "" if quantity in fixed else ", or give its number in the columns key"
            raise InputError(f"two columns are named {fields[n].written!r}; rename or remove one{key}")
    spare = {quantity: places[0] for form in reversed(complete) for quantity, places in form.items()}
    own = {quantity: places[0] for quantity, places in first.items()}
    if len(set(own.values())) < len(own):
        return None
    return Found(own, spare | own, [quantity for quantity in guesses if quantity in spare])


def as_named(fields: Sequence[Field], values: Mapping[int, Array], found: Found) -> Named:
    """`values` has the numbers of the fields, by place."""
    places = {quantity: n for quantity, n in found.every.items() if n in values}
    return Named(
        {quantity: values[n] for quantity, n in places.items()},
        {quantity: fields[n].unit for quantity, n in places.items()},
        written={quantity: fields[n].written for quantity, n in places.items()},
        guessed=found.guessed,
        unused={fields[n].written: column for n, column in values.items() if n not in places.values()},
        others=[one.written for n, one in enumerate(fields) if n not in found.places.values()],
    )


def listed(names: Sequence[str], most: int = 40) -> str:
    shown = [name[:40] for name in names[:most]]
    return ", ".join([*shown, "…"] if len(names) > most else shown) or "none"
