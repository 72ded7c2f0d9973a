"""Half levels in the layouts of particular models."""

import re
from collections.abc import Sequence

import numpy as np

from si_model.files.formats import wrf_namelist
from si_model.files.formats.namelist import Namelist
from si_model.files.formats.wrf_levels import listed_eta, wrf_levels
from si_model.files.tables import cells
from si_model.files.tables.identifying import NoTable, UnknownColumns, field, given_in, identify, listed
from si_model.files.tables.names import Named, Names
from si_model.support.errors import InputError, warn

_BARE_LIST = re.compile(
    r"^[ \t]*([a-z]\w*)[ \t]*\n((?:[ \t]*[-+]?\d+\.?\d*(?:[ed][-+]?\d+)?[ \t]*\n){3,})", re.I | re.M | re.A
)
_BLOCK = re.compile(r"^[ \t]*(\d{1,6})?[ \t]*[!#][ \t]*(hy[ab][im])\b.*$", re.I | re.M)


def from_namelist(text: str, forms: Sequence[Names], pick: str | None, keeps_top: bool) -> Named:
    """The levels in a namelist. The label names a model whose own vertical scheme is not this one's.

    `pick` is a WRF domain, and `keeps_top` is whether the case has its top at constant pressure.
    """
    given = Namelist(text)

    def values(name: str, first: int = 1, count: str = "", spare: int = 0) -> np.ndarray:
        found = np.array(given.values(name, first))
        if count in given and given.value(count) != found.size - spare:
            raise InputError(
                f"{count} = {given.value(count):g}, but {name} has {found.size} values; correct one"
            )
        return found

    if given_in(forms):
        return named_lists(given, text, forms)
    if "dvalh" in given or "dvbh" in given:  # declared from 0
        return Named({"a": values("dvalh", 0), "b": values("dvbh", 0)}, {})
    if wrf_namelist.is_wrf(given):
        return _of_wrf(wrf_namelist.WrfSettings(given), pick, keeps_top)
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
            "this is GEM's namelist, whose hyb are the full levels of a hybrid coordinate in the logarithm "
            "of pressure, and not half levels"
        )
    return named_lists(given, text, [])


def named_lists(namelist: Namelist, text: str, forms: Sequence[Names]) -> Named:
    """The quantities among a namelist's lists, or among the lists under a name between its groups.

    Without any `forms`, it refuses the file by listing them.
    """
    between_groups = {
        found[1]: np.array(cells.numbers(found[2].split(), [0] * len(found[2].split()), ["0.0"]))
        for found in _BARE_LIST.finditer(text + "\n")
    }
    names = [*namelist.lists(), *between_groups]
    found = identify([field(name) for name in names], forms) if forms else None
    if found:
        chosen = {quantity: names[n] for quantity, n in found.places.items()}
        columns = {
            quantity: between_groups[name] if name in between_groups else np.array(namelist.values(name))
            for quantity, name in chosen.items()
        }
        return Named(columns, {}, written=chosen)
    if names:
        as_written = [next(re.finditer(name, text, re.I))[0] for name in names]
        raise UnknownColumns(
            f"the lists in this namelist have names that are not known: {listed(as_written)}"
        )
    model = wrf_namelist.other_model(namelist)
    raise NoTable(
        f"this {f'{model} ' if model else ''}namelist holds no list of three or more different numbers"
    )


def _of_wrf(settings: wrf_namelist.WrfSettings, pick: str | None, keeps_top: bool) -> Named:
    """A list of η with no pressure for its top is taken as σ, unless the case asks for a top."""
    if pick is not None and not pick.strip().isdecimal():
        raise InputError(f"grid.level_set = {pick!r} should be the number of a WRF domain")
    wanted = None if pick is None else int(pick)
    domain = wrf_namelist.chosen_domain(settings.domains(wanted), wanted).number
    eta = listed_eta(settings, domain)
    if eta is not None and not keeps_top and settings.written("p_top_requested") is None:
        return Named({"sigma": eta[::-1]}, {}, label="WRF")
    a, b, doubt = wrf_levels(settings, domain)
    if doubt:
        warn(doubt)
    elif settings.written("p_top_requested") is None:
        warn("p_top_requested is unset, so the top is at WRF's 5000 Pa")
    return Named({"a": a, "b": b}, {"a": "Pa"}, label="WRF")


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
