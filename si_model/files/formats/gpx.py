"""Tracks and routes in GPX."""

import re
from xml.etree import ElementTree

import numpy as np

from si_model.files.tables import cells
from si_model.files.tables.identifying import NoTable
from si_model.files.tables.names import Named
from si_model.files.tables.text import refuse_size
from si_model.support.errors import InputError, warn

_DECIMAL = r"\s*[+-]?\d*[.,]?\d+\.?(?:[eE][+-]?\d+)?\s*"


def is_gpx(text: str) -> bool:
    return bool(re.search(r"<(?:\w+:)?gpx\b", text[:5000], re.I))


def read_track(text: str) -> Named:
    """The points of the first track or route."""
    refuse_size(len(text))
    try:
        root = ElementTree.fromstring(
            cells.with_plain_minus(text.strip().replace("\xa0", " ").replace("−", "-"))
        )
    except ElementTree.ParseError as error:
        raise InputError(f"not valid GPX ({error}); export it again") from None
    tracks = [track.findall(".//{*}trkpt") for track in root.findall("{*}trk")]
    tracks = [
        points
        for points in tracks + [route.findall("{*}rtept") for route in root.findall("{*}rte")]
        if points
    ]
    if not tracks or all(point.find("{*}ele") is None for point in tracks[0]):
        raise NoTable("this GPX file has no track or route with elevations")
    if len(tracks) > 1:
        warn(f"the GPX file holds {len(tracks)} tracks and routes; the first is used")
    texts = [(point.get("lat"), point.get("lon"), point.findtext("{*}ele")) for point in tracks[0]]
    values = [
        [float(t.replace(",", ".")) if re.fullmatch(_DECIMAL, t) else np.nan for t in map(str, row)]
        for row in texts
    ]
    return Named(
        dict(zip(("latitude", "longitude", "height"), np.array(values).T, strict=True)), {"height": "m"}
    )
