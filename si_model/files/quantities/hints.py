"""Adding to a file's refusal what to try instead."""

from collections.abc import Iterator
from contextlib import contextmanager

from si_model.core.case.values import Columns
from si_model.files.formats.foreign import PYTHON, foreign
from si_model.files.tables.identifying import NoTable, UnknownColumns
from si_model.files.tables.text import Source
from si_model.support.errors import InputError


@contextmanager
def hinting(source: Source, table: str, key: str, example: str, columns: Columns | None) -> Iterator[None]:
    """Add a hint to the refusal of a file that is not of the kind that was wanted.

    Args:
        source: the file.
        table: a plain table that the reader would take, in words.
        key: the reader's `columns` key.
        example: the quantities to name in an example of that key, with spaces between them.
        columns: the value that the key has already.
    """
    try:
        yield
    except InputError as error:
        cause = foreign(PYTHON) if source.suffix == ".py" else error
        if not isinstance(cause, NoTable):
            raise
        hint = ""
        if isinstance(cause, UnknownColumns) and columns:
            given = ", ".join(f"{quantity} = {name!r}" for quantity, name in columns.items())
            hint = f"{key} ({given}) does not pick all that is needed from these; correct it, or "
        elif isinstance(cause, UnknownColumns):
            value = ", ".join(f'{quantity} = "NAME"' for quantity in example.split())
            hint = f"if the columns are there, give their names or numbers, as in {key} = {{ {value} }}, or "
        raise InputError(f"{cause}; {hint}give {table}") from None
