"""Half levels in the layouts of particular models."""

import re
from collections.abc import Sequence

import numpy as np

from si_model.errors import InputError
from si_model.readers.formats.namelist import Namelist
from si_model.readers.tables import cells
from si_model.readers.tables.identifying import NoTable, UnknownColumns, field, given_in, identify, listed
from si_model.readers.tables.names import Named, Names

_BLOCK = re.compile(r"^[ \t]*(\d{1,6})?[ \t]*[!#][ \t]*(hy[ab][im])\b.*$", re.I | re.M)


def from_namelist(text: str, forms: Sequence[Names]) -> Named:
    """The levels in a namelist. The label names a model whose own vertical scheme is not this one's."""
    given = Namelist(text)

    def values(name: str, first: int = 1, count: str = "", spare: int = 0) -> np.ndarray:
        found = np.array(given.values(name, first))
        if count in given and given.value(count) != found.size - spare:
            raise InputError(
                f"{count} = {given.value(count):g}, but {name} has {found.size} values; correct one"
            )
        return found

    if given_in(forms):
        if not (found := identify([field(name) for name in given.names], forms)):
            raise UnknownColumns(f"this namelist sets {listed(given.names)}")
        return Named({quantity: values(given.names[n]) for quantity, n in found.places.items()}, {})
    if "dvalh" in given or "dvbh" in given:  # declared from 0
        return Named({"a": values("dvalh", 0), "b": values("dvbh", 0)}, {})
    if "eta_levels" in given:
        return Named({"sigma": values("eta_levels", count="e_vert")}, {}, label="WRF")
    if "eta_theta" in given and "z_top_of_model" in given:
        heights = values("eta_theta", 0) * values("z_top_of_model")[0]
        return Named({"height": heights}, {"height": "m"}, label="the Unified Model")
    if "vcoord_d" in given:
        levels = values("vcoord_d", count="kelm_tot", spare=1)
        return Named({"sigma" if levels.max() <= 1 else "height": levels}, {"height": "m"}, label="COSMO")
    if "vct" in given:
        return Named({"vct": values("vct", count="vctsize")}, {})
    if "hyb" in given or "hyb_h" in given:
        raise NoTable(
            "this is GEM's namelist, "
            "whose hyb are the full levels of a hybrid coordinate in the logarithm of "
            "pressure, and not half levels"
        )
    raise NoTable(
        "this namelist lists no levels (DVALH and DVBH, eta_levels, ETA_THETA with Z_TOP_OF_MODEL, or "
        "vcoord_d), so the model computes them or reads them elsewhere"
    )


def from_blocks(text: str, forms: Sequence[Names]) -> Named | None:
    """HOMME's lists, each under a line such as `73 ! hyai`, with a as a fraction of 1000 hPa."""
    heads = list(_BLOCK.finditer(text))
    if len(heads) < 2:
        return None
    lists = {}
    for head, end in zip(heads, [*(head.start() for head in heads[1:]), len(text)], strict=True):
        first = text.count("\n", 0, head.end()) + 1
        rows = enumerate(cells.with_plain_minus(text[head.end() : end]).split("\n"), first)
        found = [
            (cell, number)
            for number, row in rows
            for cell in re.sub("[!#].*", "", row).replace(",", " ").split()
        ]
        if head[1] and int(head[1]) != len(found):
            raise InputError(
                f"line {first}: {head[2]} should have {head[1]} values, and has {len(found)}; correct it"
            )
        lists[head[2]] = np.array(cells.numbers([cell for cell, _ in found], [n for _, n in found], ["0.0"]))
    names = list(lists)
    identified = identify([field(name) for name in names], forms)
    if not identified or "a" not in identified.places:
        raise NoTable(f"it lists {' and '.join(lists)}, but the half levels are hyai and hybi")
    columns = {wanted: lists[names[n]] for wanted, n in identified.places.items()}
    return Named(columns, {"a": "p0" if np.abs(columns["a"]).max(initial=0) < 1 else None}, label="HOMME")
