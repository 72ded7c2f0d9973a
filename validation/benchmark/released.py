"""Timing the same script in this checkout and in the last release, in turns."""

import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

from validation.table import Unavailable

RELEASE = "a40f818"
_ROOT = Path(__file__).parents[2]
_SERVE = """
import sys, time, warnings
warnings.simplefilter("ignore")
for line in sys.stdin:
    began = time.perf_counter()
    exec(eval(line))
    print(time.perf_counter() - began, flush=True)
"""


def against_release(set_up: str, timed: str, rounds: int) -> tuple[float, float]:
    """The median seconds of the statement `timed`: here, and in the release."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=_ROOT, capture_output=True)
    if archive.returncode:
        raise Unavailable(f"needs a clone that has the commit {RELEASE}")
    folder = _ROOT / "build" / RELEASE  # kept, with its compiled code
    if not folder.exists():
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    pipes: dict[str, Any] = {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.DEVNULL,
    }
    servers = [
        subprocess.Popen([sys.executable, "-c", _SERVE], cwd=cwd, text=True, **pipes)
        for cwd in (_ROOT, folder)
    ]

    def seconds(server: subprocess.Popen[str], statement: str) -> float:
        assert server.stdin and server.stdout
        print(repr(statement), file=server.stdin, flush=True)
        return float(server.stdout.readline())

    with servers[0], servers[1]:
        times = [
            [seconds(server, statement) for server in servers] for statement in [set_up, *[timed] * rounds]
        ]
    here, released = map(statistics.median, zip(*times[1:], strict=True))
    return here, released
