"""Many eigenvalue problems at once: one to a core, since LAPACK's own threads gain little on them."""

import functools
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from si_model.arrays import Array

Item = TypeVar("Item")
Result = TypeVar("Result")


@functools.cache
def blas() -> ThreadpoolController:
    return ThreadpoolController()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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


def threaded(function: Callable[[Item], Result], items: Sequence[Item], threads: int) -> Iterator[Result]:
    """`map`, in order. Work that has not begun is dropped if the caller stops early."""
    with blas().limit(limits=1):
        if min(threads, len(items)) <= 1:
            yield from map(function, items)
            return
        pool = ThreadPoolExecutor(threads)
        try:
            yield from pool.map(function, items)
        finally:
            pool.shutdown(cancel_futures=True)
