"""Adding to a file's refusal what would work instead. `columns` is offered only if some value of it works."""

import itertools
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from si_model.core.case.file_columns import Columns
from si_model.files.formats.foreign import PYTHON, foreign
from si_model.files.tables.identifying import NoTable, UnknownColumns, UnknownUnit
from si_model.files.tables.text import Source
from si_model.support.errors import InputError, quietly

MOST_TRIES = 1500  # of values of `columns`; each reads the file again
TRIED_BYTES = 2_000_000  # so a large file gets fewer

_is_trying = ContextVar("is_trying", default=False)

Choice = dict[str, str | int]


class Offer(NamedTuple):
    """What a reader can offer in a refusal."""

    table: str  # a plain table that it would take
    key: str  # its `columns` key
    shapes: Sequence[Sequence[str]]  # the sets of quantities that are enough for it
    reads: Callable[[Choice], object]  # reads the file with these columns, or raises InputError


@contextmanager
def offering(source: Source, offer: Offer, columns: Columns | None) -> Iterator[None]:
    """`columns` is the value that the case has already."""
    try:
        yield
    except InputError as error:
        cause = foreign(PYTHON) if source.suffix == ".py" else error
        if not isinstance(cause, NoTable) or _is_trying.get():
            raise
        remedy = f"give {offer.table}"
        shape = _working_shape(source, offer, cause.candidates) if isinstance(cause, UnknownColumns) else None
        if shape and columns:
            given = ", ".join(f"{quantity} = {name!r}" for quantity, name in columns if name is not None)
            remedy = (
                f"{offer.key} ({given}) does not pick all that is needed from these; correct it, or {remedy}"
            )
        elif shape:
            example = ", ".join(f'{quantity} = "NAME"' for quantity in shape)
            remedy = (
                f"say which is which, by name or number, as in {offer.key} = {{ {example} }}, or {remedy}"
            )
        raise InputError(f"{cause}; {remedy}") from None


def _working_shape(source: Source, offer: Offer, candidates: Sequence[str | int]) -> Sequence[str] | None:
    """The quantities of a value of `columns` with which the file is read, or is asked only for a unit.

    The value itself is not offered, since columns that can be read may still be the wrong ones.
    """
    size = os.path.getsize(source) if isinstance(source, Path) else 0
    tries = min(MOST_TRIES, max(TRIED_BYTES // max(size, 1), 2 * len(offer.shapes)))
    choices = _choices(offer.shapes, candidates)
    needing_a_unit = None
    token = _is_trying.set(True)
    try:
        for choice in itertools.islice(choices, tries):
            try:
                with quietly():
                    offer.reads(choice)
                return list(choice)
            except UnknownUnit:
                needing_a_unit = needing_a_unit or list(choice)
            except InputError:
                continue
    finally:
        _is_trying.reset(token)
    if next(choices, None):  # there are too many to try them all
        return needing_a_unit or offer.shapes[0]
    return needing_a_unit


def _choices(shapes: Sequence[Sequence[str]], candidates: Sequence[str | int]) -> Iterator[Choice]:
    """Every way to give the candidates to the quantities of a shape, those among the first columns first."""
    for count, newest in enumerate(candidates, 1):
        for shape in shapes:
            for names in itertools.permutations(candidates[:count], len(shape)):
                if newest in names:
                    yield dict(zip(shape, names, strict=True))
