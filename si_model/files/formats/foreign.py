"""Formats that are recognised only so that a refusal can name them."""

import re

from si_model.files.tables.identifying import NoTable

PYTHON = "Python source"
_SIGNS = {
    "a BUFKIT sounding": r"^SNPARM *=",
    "a GSD (rucsoundings) sounding": r"^ +1( +-?[\d.]+[NSEW]?){4,6} *\n +2( +\d+){6} *\n +3 ",
    "an RFM atmosphere": r"^\*(?:HGT|PRE|TEM)\b",
    "a SAM sounding": r"\bday\b.*\blevels\b.*\bpres0\b",
    "Perl source": r"^\s*'\w+'\s*=>",
    "Fortran source": r"^\s*data +\w+ */",
    PYTHON: r"^import [\w.]+(?: as \w+)? *$|^from [\w.]+ import \w|= *\w+\.(?:as)?array\(",
    "a Meso-NH sounding (RSOU)": r"^ *RSOU *\n *\d{4} ",
    "a WMO TEMP message": r"^\s*TT[ABCD]{2} +\d{5} ",
}


def refuse_foreign(text: str) -> None:
    for name, sign in _SIGNS.items():
        if re.search(sign, text[:100_000], re.I | re.M):
            raise foreign(name)


def foreign(name: str) -> NoTable:
    return NoTable(f"this is {name}, which is {'never run or' if name == PYTHON else 'not'} read")
