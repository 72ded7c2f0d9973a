"""What the package raises and warns with, and the caveats that go with an answer."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_caveats: ContextVar[list[str] | None] = ContextVar("caveats", default=None)
_is_quiet = ContextVar("is_quiet", default=False)


class InputError(ValueError):
    """A case, file or argument that cannot be used. The message says what is wrong and how to fix it."""


class InputWarning(UserWarning):
    """Input that was used, but perhaps not as its author meant, or whose result needs care."""


def warn(message: str) -> None:
    """Warn now. The warning is also a caveat of the answer, and is given once."""
    if _is_quiet.get() or message in caveats():
        return
    add_caveat(message)
    warnings.warn(message, InputWarning, stacklevel=2)


def add_caveat(message: str) -> None:
    """Keep a caveat for the result of the command that is running, if one is."""
    kept = _caveats.get()
    if kept is not None and message not in kept:
        kept.append(message)


def caveats() -> list[str]:
    """The caveats of the running command so far."""
    return list(_caveats.get() or [])


@contextmanager
def quietly() -> Iterator[None]:
    """Drop the warnings of this thread, while it only tries something out."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


@contextmanager
def keeping_caveats() -> Iterator[None]:
    """Collect the caveats of one command. It may also decorate the command's function."""
    token = _caveats.set([])
    try:
        yield
    finally:
        _caveats.reset(token)
