"""The process around a command: its streams, its messages and its exit status."""

import atexit
import gc
import logging
import sys
import warnings
from typing import Any

from si_model.cli.commands import app
from si_model.cli.report import printable
from si_model.errors import InputError, InputWarning


def _say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say(record.getMessage())


def _spread_soundings(arguments: list[str]) -> list[str]:
    """Turn `--soundings A B` into the repeated option that typer takes."""
    result: list[str] = []
    listing = False
    for argument in arguments:
        if argument.startswith("-"):
            listing = argument.partition("=")[0] == "--soundings"
        elif listing and result[-1] != "--soundings":
            result.append("--soundings")
        result.append(argument)
    return result


def main() -> None:
    """Exit status: 0 when the job was done, 2 for bad input, 130 after an interrupt."""
    # The libraries make a million objects as they load. Searching those for garbage, then and again at exit,
    # would take a quarter of a short run's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    logger = logging.getLogger("si_model")
    logger.addHandler(_Notes())
    logger.setLevel(logging.INFO)
    said: set[str] = set()

    def show_once(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            _say(f"Warning: {message}")

    warnings.showwarning = show_once
    warnings.simplefilter("always", InputWarning)
    try:
        app(_spread_soundings(sys.argv[1:]), prog_name="si-model")
    except InputError as error:
        _say(f"Error: {error}")
        sys.exit(2)
    except MemoryError:
        _say("Error: out of memory; lower grid.levels, grid.nx or run.snapshots")
        sys.exit(2)
