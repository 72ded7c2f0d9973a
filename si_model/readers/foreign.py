"""Refusing a file that no reader takes, with what it is and what would do."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from si_model.errors import InputError
from si_model.readers.table import NoTable

# Formats that are recognised only so that they are not taken for a damaged table.
_SIGNS = {
    "a BUFKIT sounding": r"^SNPARM *=",
    "a GSD (rucsoundings) sounding": r"^ +1( +-?[\d.]+[NSEW]?){4,6} *\n +2( +\d+){6} *\n +3 ",
    "an RFM atmosphere": r"^\*(?:HGT|PRE|TEM)\b",
    "a SAM sounding": r"\bday\b.*\blevels\b.*\bpres0\b",
    "Perl source": r"^\s*'\w+'\s*=>",
    "Fortran source": r"^\s*data +\w+ */",
    "a WMO TEMP message": r"^\s*TT[ABCD]{2} +\d{5} ",
}


def refuse_foreign(text: str) -> None:
    for name, sign in _SIGNS.items():
        if re.search(sign, text[:100_000], re.I | re.M):
            raise NoTable(f"this is {name}, which is not read")


@contextmanager
def offering(table: str) -> Iterator[None]:
    """Add the plain table that would work to a refusal of the file's form."""
    try:
        yield
    except NoTable as error:
        raise InputError(f"{error}; give {table}") from None
