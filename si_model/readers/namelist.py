"""Half levels from the NAMVV1 group of a Fortran namelist."""

import re
import warnings

from si_model.case import limits
from si_model.errors import InputError
from si_model.readers.text import refuse_size

GROUP = re.compile(r"^[ \t]*[&$]NAMVV1\b", re.I | re.M)


def read_levels(text: str) -> dict[str, list[float]]:
    """a (DVALH) and b (DVBH). Only that group is parsed, so the rest of a fort.4 may hold anything."""
    import f90nml

    refuse_size(len(text))
    groups = [re.split(r"[/&$]", rest, maxsplit=1)[0] for rest in GROUP.split(re.sub(r"!.*", "", text))[1:]]
    body = next((group for group in groups if group.strip()), "")
    if odd := re.search(r"[^\w\s.,=():*+-]", body, re.A):
        raise InputError(f"NAMVV1 holds {odd[0]!r}; it should hold numbers alone")
    # Subscripts and repeat counts are expanded in memory.
    counts = re.findall(r"(?<=[(:])[\s+-]*(\d+)", body)
    repeats = re.findall(r"(?<!\d)(\d+)\s*\*", body)
    if any(float(count) > limits.LEVELS for count in counts) or (
        sum(map(float, repeats)) + len(re.findall(r"[^\s,=]+|,", body)) > limits.TABLE_ROWS
    ):
        raise InputError(f"NAMVV1 holds more than the limit of {limits.LEVELS} levels")
    if re.search(r"\([^)=]*,", body):
        raise InputError("NAMVV1 has a subscript with a comma; DVALH and DVBH have one dimension")

    parser = f90nml.Parser()
    parser.default_start_index = 0  # the arrays are declared (0:JPMXLE)
    # Compilers let DVALH(0) = … run on into the next elements; f90nml needs the range left open.
    body = re.sub(r"\(\s*(\d+)\s*\)", r"(\1:)", body)
    try:
        with warnings.catch_warnings(action="error"):
            group = parser.reads(f"&namvv1\n{body}\n/\n")["namvv1"]
    except Exception as error:  # f90nml reports bad syntax by many kinds of exception
        raise InputError(f"NAMVV1 is not a valid namelist group ({error}); correct it") from None

    levels = {}
    for name, key in (("a", "dvalh"), ("b", "dvbh")):
        values = group.get(key)
        if not isinstance(values, list):
            raise InputError(f"NAMVV1 has no list {key.upper()}; give a file that holds the levels")
        while values and values[-1] is None:
            values.pop()
        start = group.start_index.get(key, [0])[0] or 0
        if start not in (0, 1) or not all(type(value) in (int, float) for value in values):
            raise InputError(f"NAMVV1: {key.upper()} has a gap or a value that is not a number; correct it")
        levels[name] = [0.0] * start + [float(str(value)) for value in values]
    return levels
