"""Where points are computed: local threads, or a dask.distributed cluster."""

import itertools
import logging
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress

from si_model.commands.sweep.plan import Point
from si_model.commands.sweep.point import Outcome, evaluate
from si_model.support.errors import InputError
from si_model.support.threads import one_blas_thread

log = logging.getLogger(__name__)

Tasks = Iterator[tuple[int, Point]]
# Each list holds the points that have finished since the last. An empty one comes now and then, so that the
# caller can look for an interrupt.
Results = Generator[list[tuple[int, Outcome]], None, None]

_POLL = 0.2  # s


def _as_finished(executor: Executor, tasks: Tasks, window: Callable[[], int]) -> Results:
    """Keep `window()` points in flight, so that a large sweep is never all in memory."""
    flying: dict[Future[Outcome], int] = {}
    while True:
        for number, point in itertools.islice(tasks, max(window() - len(flying), 0)):
            flying[executor.submit(evaluate, point)] = number
        if not flying:
            return
        yield [(flying.pop(future), _outcome(future)) for future in wait(flying, _POLL, FIRST_COMPLETED).done]


def _outcome(future: Future[Outcome]) -> Outcome:
    if type(future.exception()).__name__ == "KilledWorker":  # dask's, which need not be installed
        return Outcome("its worker process died, perhaps for lack of memory")
    return future.result()


def on_local_cores(tasks: Tasks, threads: int) -> Results:
    """Threads are enough, since the compiled loop and LAPACK let others run."""
    pool = ThreadPoolExecutor(threads)
    try:
        with one_blas_thread():
            yield from _as_finished(pool, tasks, lambda: 2 * threads)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def on_cluster(tasks: Tasks, address: str) -> Results:
    """The scheduler gives a dead worker's points to the others."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs dask.distributed; install the package with its cluster extra"
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no dask scheduler answers at {address} ({error}); check the address") from None

    # Its log would show the traceback of each attempt to reconnect.
    library_log = logging.getLogger("distributed.client")
    level = library_log.level
    library_log.setLevel(logging.CRITICAL + 1)
    try:
        if not client.nthreads():
            log.info("Waiting for workers to join the cluster.")
        executor = client.get_executor(pure=False)
        yield from _as_finished(executor, tasks, lambda: 4 + 4 * sum(client.nthreads().values()))
    except Exception as error:  # a lost connection, or workers without the package, in many guises
        if client.status != "running" or isinstance(error, CancelledError | OSError):
            raise InputError(
                f"the connection to the scheduler at {address} was lost; start it again. "
                "With an output file, the same command then resumes"
            ) from None
        raise InputError(
            f"the cluster at {address} failed ({type(error).__name__}: {error}); "
            "check that its workers have this release of si-model"
        ) from None
    finally:
        with suppress(Exception):  # there may be nothing left to close
            client.close(timeout=2)
        library_log.setLevel(level)
