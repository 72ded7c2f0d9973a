"""Turning a model's namelist or listing into a case."""

import os
from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

from si_model.core.case import known_changes
from si_model.core.case.tables import Origin
from si_model.files.formats import listing, namelist, wrf_namelist
from si_model.files.tables.text import naming, read_text
from si_model.ifs.importing import import_ifs
from si_model.ifs.settings import Settings
from si_model.support.errors import InputError
from si_model.wrf.importing import import_wrf
from si_model.wrf.run.files import Run
from si_model.wrf.run.folder import find_run


def import_listing(
    path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None, domain: int | None = None
) -> str:
    """Write the case that a namelist or listing of WRF, IFS, ARPEGE, ALADIN or AROME describes.

    Args:
        path: the model's file, which is recognised by its content. With a WRF run folder, the case has
            the domain's own levels, air and wind.
        overrides: values for dotted keys, in SI units. They replace the file's values, and supply those
            that it lacks, such as `grid.levels` and `grid.dx` for a namelist of the IFS.
        domain: the number of a WRF domain. The default is the one with the largest Δt/Δx.

    Returns:
        The text of a case file that needs no other file. Its opening comment lists what was assumed, and
        what the run uses that this model leaves out.

    Example:
        >>> _ = Path("namelist.input").write_text("&domains time_step = 18, dx = 3000, e_vert = 45 /")
        >>> "dt = 18.0" in import_listing("namelist.input")
        True
    """
    path = Path(path)
    if domain is not None and (not isinstance(domain, Integral) or isinstance(domain, bool)):
        raise InputError(f"domain = {domain!r} should be a whole number, from 1")
    if os.path.isdir(path):
        return import_wrf(find_run([path]), overrides or {}, domain)
    with naming(path):
        text = read_text(path)
        if text is None or not (listing.is_listing(text) or namelist.GROUP.search(text)):
            raise InputError(
                "this is not a namelist or a listing; give WRF's run folder or its namelist.input, or the "
                "NODE file or fort.4 of IFS, ARPEGE, ALADIN or AROME"
            )
        settings = Settings(text)
        if settings.namelist:
            wrf_namelist.refuse_related_models(settings.namelist)
            settings.namelist.refuse_if_cut()
    if settings.namelist and wrf_namelist.is_wrf(settings.namelist):
        return import_wrf(Run(path, wrf_namelist.WrfSettings(settings.namelist)), overrides or {}, domain)
    if domain is not None:
        raise InputError(f"{path}: only a WRF namelist has domains, and this is not one; leave out --domain")
    return import_ifs(path, settings, known_changes(overrides or {}, Origin(model="ifs")))
