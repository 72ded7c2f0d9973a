"""The earliest CFL message in WRF's logs. A log is read as a stream, and only up to its first message."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from si_model.support.errors import InputError

CHUNK = 2**20  # bytes
REACH = 2000  # bytes after its opening words, within which a message ends
_OPENING = b"points exceeded"
_SIGNS = re.compile(rb"points exceeded|Timing for |taskid:|Ntasks in X|starting wrf task|WRF V\d\S* MODEL")
_FIRST_LINE = re.compile(
    r"points exceeded +\w*cfl *=? *[\d.]* +in domain +d?(?P<domain>\d{1,3})"
    r" +at time +(?P<time>\d[\d:_.-]{0,30})"
)
_PLACE = r"\s+(?P<i>\d{1,6})\s+(?P<j>\d{1,6})\s+(?P<k>\d{1,6})\s+"
_SECOND_LINES = [
    re.compile(rf"MAX AT i,j,k:{_PLACE}vert_cfl,w,d\(eta\)=\s*(?P<courant>\S+)\s+(?P<w>\S+)"),  # up to 4.2
    re.compile(rf"Max +W:{_PLACE}W:\s*(?P<w>\S+)\s+w-cfl:\s*(?P<courant>\S+)"),
]


class Message(NamedTuple):
    """A CFL message. The place is WRF's own, from 1, and is None if the log does not give it."""

    path: Path
    domain: int
    time: str
    i: int | None = None
    j: int | None = None
    k: int | None = None
    w: float = math.nan  # m/s
    courant: float = math.nan


def is_log(start: bytes) -> bool:
    """Whether a file that starts with these bytes is a log of WRF."""
    return bool(_SIGNS.search(start))


def earliest_message(paths: Iterable[Path]) -> Message | None:
    """Each process has its own log. Among messages of one time, the largest Courant number is taken."""

    def order(message: Message) -> tuple[list[float], bool, float]:
        when = [float(part) for part in re.findall(r"\d+(?:\.\d+)?", message.time)]
        return when, message.i is None, -message.courant if math.isfinite(message.courant) else -math.inf

    return min(filter(None, map(first_message, paths)), key=order, default=None)


def first_message(path: Path) -> Message | None:
    try:
        with open(path, "rb") as file:
            data = b""
            while chunk := file.read(CHUNK):
                data = data[-len(_OPENING) :] + chunk
                while (start := data.find(_OPENING)) >= 0:
                    data = data[start:]
                    data += file.read(max(REACH - len(data), 0))
                    if message := _parsed(path, data[:REACH].decode("latin-1")):
                        return message
                    data = data[len(_OPENING) :]
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path") from None
    return None


def _parsed(path: Path, text: str) -> Message | None:
    text = re.sub(r"[\t\xa0\xc2]", " ", text)
    first = _FIRST_LINE.match(text)
    if not first:
        return None
    message = Message(path, int(first["domain"]), first["time"])
    rest = text[first.end() :].partition(_OPENING.decode())[0]
    second = next(filter(None, (pattern.search(rest) for pattern in _SECOND_LINES)), None)
    if not second:
        return message
    return message._replace(
        i=int(second["i"]),
        j=int(second["j"]),
        k=int(second["k"]),
        w=_number(second["w"]),
        courant=_number(second["courant"]),
    )


def _number(text: str) -> float:
    """NaN where Fortran has printed stars, because the number did not fit."""
    try:
        return float(text)
    except ValueError:
        return math.nan
