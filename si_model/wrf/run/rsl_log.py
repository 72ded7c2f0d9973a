"""How a run of WRF ended, and the CFL message that led to that. Logs are read as streams."""

import functools
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple

from si_model.files.tables.text import without_colours
from si_model.support.errors import warn

CHUNK = 2**22  # bytes
REACH = 2000  # bytes after its opening words, within which a message ends
SERIES_STEPS = 20  # of the first domain, within which the messages of one series follow one another
# The signs of each ending. The first ending that any log shows is the run's.
ENDINGS = {
    "stopped": (b"FATAL CALLED",),
    "crashed": (b"SIGSEGV", b"SIGFPE", b"Segmentation fault", b"forrtl: severe"),
    "finished": (b"SUCCESS COMPLETE WRF",),
}
# What a line opens with when a program starts. Job scripts append, so only the last start counts.
_REAL = b"REAL_EM V"
_STARTS = (b"taskid:", b"WRF V", _REAL)
_OPENING = b"points exceeded"
_SIGNS = re.compile(
    rb"points exceeded|Timing for (?:main|Writing|processing)|taskid:|Ntasks in X|starting wrf task"
    rb"|WRF V\d\S* MODEL|FATAL CALLED|SUCCESS COMPLETE WRF"
)
_TIME = r"(?P<time>\d[\d:_.+/-]{0,40})"
_FIRST_LINE = re.compile(
    rf"points exceeded +\w*cfl *=? *[\d.]* +in domain +d?(?P<domain>\d{{1,3}}) +at time +{_TIME}".encode()
)
_TIMING = re.compile(rf"Timing for main.{{0,40}}?time +{_TIME}".encode())
_PLACE = r"\s+(?P<i>\d{1,6})\s+(?P<j>\d{1,6})\s+(?P<k>\d{1,6})\s+"
_SECOND_LINES = [
    re.compile(
        rf"MAX AT i,j,k:{_PLACE}(?:vert_)?cfl,w,d\(eta\)=\s*(?P<courant>\S+)\s+(?P<w>\S+)"
    ),  # up to 4.2
    re.compile(rf"Max +W:{_PLACE}W:\s*(?P<w>\S+)\s+w-cfl:\s*(?P<courant>\S+)"),
]
_DATE = re.compile(r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)_(\d\d)\D(\d\d)\D(\d\d)(?:\+(\d+)/0*([1-9]\d*))?")
_SPACES = bytes.maketrans(b"\t\0\r", b"  \n")
_NO_BREAK_SPACE = "\xa0".encode()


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

    @property
    def rank(self) -> tuple[float, bool, float]:
        """The earliest comes first, and among those of one time the largest Courant number."""
        return seconds(self.time), self.i is None, -self.courant if math.isfinite(self.courant) else -math.inf


class Log(NamedTuple):
    """What all the logs of a run tell."""

    ending: str  # stopped, crashed, finished or unfinished
    path: Path | None  # of the log that shows that ending
    quote: str  # WRF's reason for a stop, or the line that shows a crash
    message: Message | None  # that tells the cause
    has_survived: bool  # whether it had CFL messages, and went on past them all


@dataclass
class _Series:
    first: Message
    last: float  # s


@dataclass
class _Reading:
    """What has been found in one log so far."""

    path: Path
    gap: float  # s, past which a new series starts
    series: list[_Series] = field(default_factory=list)
    signs: dict[bytes, str] = field(default_factory=dict)  # each with its quote
    reached: float = -math.inf  # s
    is_of_real: bool = False  # whether real.exe wrote it


def is_log(path: Path) -> bool:
    """Whether WRF wrote this file, as far as its two ends show."""
    try:
        with open(path, "rb") as file:
            start = file.read(2**16)
            file.seek(max(path.stat().st_size - 2**16, 0))
            return bool(_SIGNS.search(start) or _SIGNS.search(file.read(2**16)))
    except OSError:
        return False


@functools.lru_cache(16)
def seconds(time: str) -> float:
    """Since the year 1, of a time such as 2001-03-04_00:05:36+01/05. A plain number is taken as hours."""
    found = _DATE.match(time)
    if not found:
        hours = _number(time)
        return 3600 * hours if math.isfinite(hours) else 0.0
    year, month, day, hour, minute, second, numerator, denominator = (
        int(part or 0) for part in found.groups()
    )
    days = date(max(year, 1), month, 1).toordinal() + day  # since some calendars have a 30 February
    return 86400 * days + 3600 * hour + 60 * minute + second + numerator / (denominator or 1)


def read_logs(paths: Iterable[Path], step: float) -> Log | None:
    """None if there is no log to read. `step` is the first domain's, in s."""
    gap = SERIES_STEPS * step * (1 + 1e-6)
    readings = list(filter(None, (_read(path, gap) for path in paths)))
    readings = [reading for reading in readings if reading.signs or not reading.is_of_real]
    if not readings:
        return None
    shown = (
        (ending, reading.path, reading.signs[sign])
        for ending, signs in ENDINGS.items()
        for sign in signs
        for reading in readings
        if sign in reading.signs
    )
    ending, path, quote = next(shown, ("unfinished", None, ""))

    last = None
    for series in sorted(
        (one for reading in readings for one in reading.series), key=lambda one: one.first.rank
    ):
        if last and seconds(series.first.time) <= last.last + gap:
            last.last = max(last.last, series.last)
        else:
            last = series
    if not last:
        return Log(ending, path, quote, None, False)
    has_survived = ending == "finished" or max(reading.reached for reading in readings) > last.last + gap
    return Log(ending, path, quote, None if has_survived else last.first, has_survived)


def _read(path: Path, gap: float) -> _Reading | None:
    reading = _Reading(path, gap)
    try:
        for data, start, end in _pieces(path):
            place, sign = max((_last_line_with(sign, data, start, end), sign) for sign in _STARTS)
            if place >= 0:
                reading = _Reading(path, gap, is_of_real=sign == _REAL)
                data, start, end = data[place:], 0, end - place
            _add_endings(reading, data, start, end)
            _add_messages(reading, data, start, end)
            place = data.rfind(b"Timing for main", start, end + len(b"Timing for main"))
            if place >= 0 and (timing := _TIMING.match(data, place)):
                reading.reached = seconds(timing["time"].decode())
    except OSError as error:
        warn(f"a file was passed over: {path}: cannot read it ({error.strerror}); check the path")
        return None
    return reading


def _last_line_with(opening: bytes, data: bytes, start: int, end: int) -> int:
    """The place of the last line that opens so; −1 if there is none."""
    place = data.rfind(opening, start, end + len(opening) - 1)
    while place >= 0 and data[data.rfind(b"\n", 0, place) + 1 : place].strip(b" \xef\xbb\xbf"):
        place = data.rfind(opening, start, place)
    return place


def _pieces(path: Path) -> Iterator[tuple[bytes, int, int]]:
    """The file in pieces. Each owns the bytes between two places, and has some more on either side."""
    with open(path, "rb") as file:
        data = b""
        start = 0
        while chunk := file.read(CHUNK):
            data += chunk.translate(_SPACES).replace(_NO_BREAK_SPACE, b" ")
            end = len(data) - REACH
            if end > start:
                yield data, start, end
                start = min(end, REACH)
                data = data[end - start :]
        yield data, start, len(data)


def _add_endings(reading: _Reading, data: bytes, start: int, end: int) -> None:
    for ending, signs in ENDINGS.items():
        for sign in signs:
            if sign in reading.signs or (place := data.find(sign, start, end + len(sign) - 1)) < 0:
                continue
            first = max(data.rfind(b"\n", 0, place) + 1, place - 100)
            before = _lines(data[max(first - REACH, 0) : first])
            own, *later = _lines(data[first : place + REACH])
            if ending == "stopped":
                errors = [line.strip("- ") for line in before if "ERROR" in line]
                own = "; ".join(errors or [line for line in later if "FATAL CALLED" not in line][:1])
            reading.signs[sign] = own[:600]


def _lines(data: bytes) -> list[str]:
    text = without_colours(data.decode(errors="replace"))
    return [" ".join(line.split()) for line in text.split("\n") if line.strip()]


def _add_messages(reading: _Reading, data: bytes, start: int, end: int) -> None:
    """A message is read in full only if it can be the first of its series."""
    series = reading.series
    known = None  # a time that has been counted, and that starts no series
    for found in _FIRST_LINE.finditer(data, start):
        if found.start() >= end:
            break
        if found["time"] == known:
            continue
        time = seconds(found["time"].decode())
        if series and time < series[-1].last - reading.gap:  # a later run was added to the same log
            series.clear()
        if not series or time > series[-1].last + reading.gap:
            series.append(_Series(_message(reading.path, found), time))
        elif time <= seconds(series[-1].first.time):
            series[-1].first = min(series[-1].first, _message(reading.path, found), key=lambda one: one.rank)
        else:
            series[-1].last = max(series[-1].last, time)
            known = found["time"]


def _message(path: Path, first: re.Match[bytes]) -> Message:
    message = Message(path, int(first["domain"]), first["time"].decode())
    rest = first.string[first.end() : first.start() + REACH].partition(_OPENING)[0].decode("latin-1")
    second = next(filter(None, (pattern.search(rest) for pattern in _SECOND_LINES)), None)
    if not second:
        return message
    i, j, k = map(int, second.group("i", "j", "k"))
    return message._replace(i=i, j=j, k=k, w=_number(second["w"]), courant=_number(second["courant"]))


def _number(text: str) -> float:
    """NaN where Fortran has printed stars, because the number did not fit."""
    try:
        return float(text)
    except ValueError:
        return math.nan
