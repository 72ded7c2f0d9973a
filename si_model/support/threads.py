"""Many eigenvalue problems at once: one to a core, since LAPACK's own threads gain little on them."""

import functools
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from si_model.support.arrays import Array

Item = TypeVar("Item")
Result = TypeVar("Result")

_POLL = 0.1  # s


class _OneBlasThread:
    """The limit holds for the whole process, so the first thread in sets it and the last one out lifts it."""

    def __init__(self) -> None:
        self._lock, self._holders, self._limit = threading.Lock(), 0, ExitStack()

    @functools.cached_property
    def _libraries(self) -> ThreadpoolController:
        import scipy.linalg  # noqa: F401  (SciPy has a BLAS of its own, which has to be loaded to be found)

        return ThreadpoolController()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._holders:
                self._limit.enter_context(self._libraries.limit(limits=1))
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    self._limit.close()


one_blas_thread = _OneBlasThread()


@functools.cache
def cores() -> int:
    """The cores that this process may use, within any quota of its container."""
    from loky import cpu_count

    return cpu_count()


def threads_for(levels: int) -> int:
    """As many as there are cores, within about 4 GB of matrices."""
    return max(1, min(cores(), 1_000_000 // levels**2))


def eigvals(matrix: Array) -> Array:
    """`np.linalg.eigvals`, which lets other threads run only if it returns over 500 values.

    So a small matrix goes in with matrices of zeros, which cost next to nothing.
    """
    if not 20 < len(matrix) <= 500 or threading.current_thread() is threading.main_thread():
        return np.linalg.eigvals(matrix)
    stack = np.zeros((500 // len(matrix) + 1, *matrix.shape), matrix.dtype)
    stack[0] = matrix
    return np.linalg.eigvals(stack)[0]


def threaded(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    threads: int,
    check: Callable[[], None] | None = None,
) -> Iterator[Result]:
    """`map`, in order. Work that has not begun is dropped if the caller stops early.

    LAPACK cannot be interrupted. So the main thread only waits, calling `check`, and can leave the work
    behind.
    """
    if not items:
        return
    with one_blas_thread():
        if min(threads, len(items)) == 1 and (
            check is None or threading.current_thread() is not threading.main_thread()
        ):
            yield from map(function, items)
            return
        pool = ThreadPoolExecutor(threads)
        try:
            for future in [pool.submit(function, item) for item in items]:
                while not wait([future], _POLL).done:
                    if check:
                        check()
                yield future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


@dataclass(frozen=True)
class Work:
    """How one command's solves are carried out, and their results, so that none is made twice."""

    threads: int | None = None  # by default, as many as fit
    check: Callable[[], None] = lambda: None  # called during a wait; it raises to end the work
    tick: Callable[[], None] = lambda: None  # called after each solve and each probe
    results: dict[Any, Any] = field(default_factory=dict)

    def solved(
        self, name: Any, solve: Callable[[Item], Result], items: Sequence[Item], levels: int
    ) -> list[Result]:
        """`solve` of each item, remembered under `name`. `levels` is the problem's size."""
        known = self.results.setdefault(name, {})
        missing = [item for item in dict.fromkeys(items) if item not in known]
        results = threaded(solve, missing, self.threads or threads_for(levels), self.check)
        for result, item in zip(results, missing, strict=True):
            known[item] = result
            self.tick()
        return [known[item] for item in items]
