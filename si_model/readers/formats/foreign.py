"""Refusing a file that no reader takes, with what it is and what would do."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from si_model.case.sources import Columns
from si_model.errors import InputError
from si_model.readers.tables.identifying import NoTable, UnknownColumns
from si_model.readers.tables.text import Source

_PYTHON = "Python source"
# Formats that are recognised only so that they are not taken for a damaged table.
_SIGNS = {
    "a BUFKIT sounding": r"^SNPARM *=",
    "a GSD (rucsoundings) sounding": r"^ +1( +-?[\d.]+[NSEW]?){4,6} *\n +2( +\d+){6} *\n +3 ",
    "an RFM atmosphere": r"^\*(?:HGT|PRE|TEM)\b",
    "a SAM sounding": r"\bday\b.*\blevels\b.*\bpres0\b",
    "Perl source": r"^\s*'\w+'\s*=>",
    "Fortran source": r"^\s*data +\w+ */",
    _PYTHON: r"^import [\w.]+(?: as \w+)? *$|^from [\w.]+ import \w|= *\w+\.(?:as)?array\(",
    "a WMO TEMP message": r"^\s*TT[ABCD]{2} +\d{5} ",
}


def refuse_foreign(text: str) -> None:
    for name, sign in _SIGNS.items():
        if re.search(sign, text[:100_000], re.I | re.M):
            raise _foreign(name)


def _foreign(name: str) -> NoTable:
    return NoTable(f"this is {name}, which is {'never run or' if name == _PYTHON else 'not'} read")


@contextmanager
def offering(source: Source, table: str, key: str, example: str, columns: Columns | None) -> Iterator[None]:
    """Add what would work to a refusal of the file's form: a plain `table`, or `key` set like `example`."""
    try:
        yield
    except InputError as error:
        cause = _foreign(_PYTHON) if source.suffix == ".py" else error
        if not isinstance(cause, NoTable):
            raise
        mend = f"give {table}"
        if isinstance(cause, UnknownColumns) and columns:
            given = ", ".join(f"{quantity} = {name!r}" for quantity, name in columns if name is not None)
            mend = f"{key} ({given}) does not pick all that is needed from these; correct it, or {mend}"
        elif isinstance(cause, UnknownColumns):
            mend = f"say which is which, by name or number, as in {key} = {{ {example} }}, or {mend}"
        raise InputError(f"{cause}; {mend}") from None
