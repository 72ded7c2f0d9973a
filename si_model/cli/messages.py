"""Notes, warnings and errors, on standard error. Each warning is shown once."""

import logging
import os
import sys
import warnings
from contextlib import suppress
from typing import Any

from si_model.support.errors import InputWarning
from si_model.support.words import printable

_warned: set[str] = set()


def is_on_the_screen(warning: str) -> bool:
    """Whether a warning has been shown on the terminal, or in the file, to which the answer goes too."""
    try:
        return warning in _warned and os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):  # a stream that is no file
        return False


def say(message: str) -> None:
    with suppress(OSError):
        print(printable(message), file=sys.stderr, flush=True)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def show_messages() -> None:
    logger = logging.getLogger("si_model")
    logger.addHandler(_Notes())
    logger.setLevel(logging.INFO)
    _warned.clear()

    def show_once(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in _warned:
            _warned.add(str(message))
            say(f"Warning: {message}")

    warnings.showwarning = show_once
    warnings.simplefilter("always", InputWarning)
