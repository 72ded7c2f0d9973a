"""Timing the same work in this checkout and in the last release."""

import functools
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from validation.table import Unavailable

RELEASE = "584aa33"
ROOT = Path(__file__).parents[2]
_SERVE = """
import sys, time, warnings
warnings.simplefilter("ignore")
for line in sys.stdin:
    began = time.perf_counter()
    exec(eval(line))
    print(time.perf_counter() - began, flush=True)
"""


@functools.cache
def release_folder() -> Path:
    """The release's files. They are kept, with their compiled code."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise Unavailable(f"needs a clone that has the commit {RELEASE}")
    folder = ROOT / "build" / RELEASE
    if not folder.exists():
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


@contextmanager
def _timer(folder: Path) -> Iterator[Any]:
    """Yields a function that gives the seconds of a statement, in a Python that imports from this folder."""
    pipes: dict[str, Any] = {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.DEVNULL,
    }
    with subprocess.Popen([sys.executable, "-c", _SERVE], cwd=folder, text=True, **pipes) as server:

        def seconds(statement: str) -> float:
            assert server.stdin and server.stdout
            print(repr(statement), file=server.stdin, flush=True)
            return float(server.stdout.readline())

        yield seconds


def against_release(set_up: str, timed: str, rounds: int = 1) -> tuple[float, float]:
    """The median seconds of the statement `timed`, here and in the release."""
    with _timer(ROOT) as here, _timer(release_folder()) as released:
        here(set_up)
        released(set_up)
        times = [(here(timed), released(timed)) for _ in range(rounds)]
    ours, theirs = map(statistics.median, zip(*times, strict=True))
    return ours, theirs


def command_seconds(folder: Path, *arguments: object) -> float:
    """The time of a whole command, with the package in this folder."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "si_model", *map(str, arguments)]
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - began
