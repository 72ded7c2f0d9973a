"""Compiling a loop, with numba's cache on disk."""

import functools
import hashlib
import logging
import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import njit, typeof

log = logging.getLogger(__name__)

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_compiling = threading.Lock()


@functools.cache
def fingerprint() -> str:
    """Of all the compiled source, since numba's cache watches only the file of the loop itself."""
    here = Path(__file__).parent
    sources = [
        *sorted(here.glob("*.py")),
        *(here.parents[1] / "column" / name for name in ("layout.py", "constants.py")),
    ]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:10]


class Loop:
    """A function that its first call compiles, or reads from the cache under the names of its `parts`."""

    def __init__(self, function: Callable[..., Any], *parts: Any) -> None:
        names = [getattr(part, "__name__", part).rpartition(".")[2] for part in parts if part]
        function.__qualname__ = self._name = "_".join([*names, fingerprint()])
        try:
            self.compiled = njit(cache=True, **_OPTIONS)(function)
        except RuntimeError:  # neither the install nor the user's cache folder is writable
            self.compiled = njit(**_OPTIONS)(function)

    def __call__(self, *arguments: Any) -> Any:
        self.load(*arguments)
        return self.compiled(*arguments)

    def load(self, *arguments: Any) -> None:
        if self.compiled.overloads:
            return
        signature = tuple(map(typeof, arguments))
        folder = self.compiled.stats.cache_path
        with _compiling, suppress(OSError):  # it has compiled even if there is no room to save it
            if not folder or not any(Path(folder).glob(f"*.{self._name}-*")):
                _announce(bool(folder))
            try:
                self.compiled.compile(signature)
            except (pickle.UnpicklingError, EOFError):  # the cache was cut short
                self.compiled.recompile()
                self.compiled.compile(signature)


@functools.cache
def _announce(is_kept: bool) -> None:
    kept = "The result is cached." if is_kept else "Set NUMBA_CACHE_DIR to a writable folder to keep it."
    log.info(f"Compiling the model, which takes some seconds. {kept}")
