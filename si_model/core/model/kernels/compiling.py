"""Compiling a loop, with a cache on disk that notices stale and damaged entries."""

import functools
import hashlib
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import njit, typeof
from numba.core import event
from numba.core.errors import NumbaError

from si_model.support.errors import warn

log = logging.getLogger(__name__)

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_SEAL = b"si-model sha256:"  # follows numba's pickle, which ignores what comes after it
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
        if not self.compiled.overloads:
            with (
                _compiling,
                event.install_listener("numba:compile", _Announcer(self.compiled.stats.cache_path)),
            ):
                self._load(tuple(map(typeof, arguments)))

    def _load(self, signature: tuple[Any, ...]) -> None:
        try:
            self._check_seals()
            self.compiled.compile(signature)
        except NumbaError:
            raise
        except Exception as error:  # damage shows as many kinds of exception
            if self.compiled.signatures:  # it compiled, but there was no room to save it
                return
            warn(
                f"the cache of the compiled model is damaged ({type(error).__name__}), so it is made afresh",
                about_the_answer=False,
            )
            try:
                for path in self._files("nb[ic]"):
                    path.unlink(missing_ok=True)
            except OSError:
                self.compiled = njit(**_OPTIONS)(self.compiled.py_func)
            self.compiled.compile(signature)
        with suppress(OSError):
            for path in self._files("nbc"):
                if _SEAL not in (content := path.read_bytes()):
                    with open(path, "ab") as file:
                        file.write(_SEAL + hashlib.sha256(content).digest())

    def _check_seals(self) -> None:
        """Machine code with a changed byte would load, and then crash or compute nonsense."""
        for path in self._files("nbc"):
            content, sealed, digest = path.read_bytes().partition(_SEAL)
            if sealed and not digest.startswith(hashlib.sha256(content).digest()):
                raise ValueError(path)

    def _files(self, ending: str) -> list[Path]:
        folder = self.compiled.stats.cache_path
        return list(Path(folder).glob(f"*.{self._name}-*.{ending}")) if folder else []


class _Announcer(event.Listener):
    """Says once in a process that there is a wait. `folder` is the cache's, if it can be written."""

    announced = False

    def __init__(self, folder: str | None) -> None:
        self._folder = folder

    def on_start(self, _event: object) -> None:
        if not _Announcer.announced:
            kept = (
                "The result is cached."
                if self._folder
                else "Set NUMBA_CACHE_DIR to a writable folder to keep it."
            )
            log.info(f"Compiling the model, which takes some seconds. {kept}")
        _Announcer.announced = True

    def on_end(self, _event: object) -> None:
        pass
