"""Where points are computed: local processes, or a dask.distributed cluster."""

import functools
import itertools
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from multiprocessing import resource_tracker
from typing import Any

from si_model.commands.sweep.plan import Point
from si_model.commands.sweep.point import Outcome, evaluate
from si_model.support.errors import InputError
from si_model.support.threads import cores

log = logging.getLogger(__name__)

Tasks = Iterator[tuple[int, Point]]
# Each list holds the points that have finished since the last. An empty one comes now and then, so that the
# caller can look for an interrupt.
Results = Generator[list[tuple[int, Outcome]], None, None]

_POLL = 0.2  # s
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_DIED = Outcome("its worker process died, perhaps for lack of memory")


def _as_finished(
    submit: Callable[[Point], Future[Outcome]], tasks: Tasks, window: Callable[[], int]
) -> Iterator[list[tuple[int, Point, Future[Outcome]]]]:
    """Keep `window()` points in flight, so that a large sweep is never all in memory."""
    flying: dict[Future[Outcome], tuple[int, Point]] = {}
    while True:
        for number, point in itertools.islice(tasks, max(window() - len(flying), 0)):
            flying[submit(point)] = number, point
        if not flying:
            return
        yield [(*flying.pop(future), future) for future in wait(flying, _POLL, FIRST_COMPLETED).done]


def in_this_process(tasks: Tasks) -> Results:
    with ThreadPoolExecutor(1) as pool:
        for batch in _as_finished(lambda point: pool.submit(evaluate, point), tasks, lambda: 1):
            yield [(number, future.result()) for number, _, future in batch]


def on_local_cores(tasks: Tasks, size: int) -> Results:
    """A process that dies takes its pool with it. The points then in flight are tried again, each alone."""
    workers = min(cores(), size)
    if multiprocessing.current_process().daemon:  # a worker of the caller's own pool may not start processes
        yield from in_this_process(tasks)
        return
    lost: list[tuple[int, Point]] = []
    yield from _in_pool(tasks, workers, lost)
    for number, point in lost:
        again: list[tuple[int, Point]] = []
        yield from _in_pool(iter([(number, point)]), 1, again)
        if again:
            yield [(number, _DIED)]
    if lost:
        yield from on_local_cores(tasks, size)


def _in_pool(tasks: Tasks, workers: int, lost: list[tuple[int, Point]]) -> Results:
    """Until the tasks run out or a process dies. The points that this leaves undone go into `lost`."""
    # Unlike multiprocessing's pools, loky's do not run the user's script again in each worker.
    from loky import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, initializer=_follow_parent, initargs=(os.getpid(),), env=_ONE_THREAD)

    resource_tracker.ensure_running()  # which the first worker would start, and that lets Ctrl-C back in

    def submit(point: Point) -> Future[Outcome]:
        # A worker that is still starting would die of Ctrl-C, so it inherits a mask against that.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return pool.submit(evaluate, point)
        except BrokenProcessPool as error:
            failed: Future[Outcome] = Future()
            failed.set_exception(error)
            return failed
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    try:
        for batch in _as_finished(submit, tasks, lambda: 0 if lost else 2 * workers):
            lost.extend((number, point) for number, point, future in batch if future.exception())
            yield [(number, future.result()) for number, _, future in batch if not future.exception()]
    finally:
        pool.shutdown(kill_workers=True)


def _follow_parent(parent: int) -> None:
    """End when the parent does, even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def on_cluster(tasks: Tasks, address: str) -> Results:
    """The scheduler gives a dead worker's points to the others."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "a scheduler needs dask.distributed; install the package with its cluster extra"
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no dask scheduler answers at {address} ({error}); check the address") from None

    def outcome(future: Any) -> Outcome:
        try:
            return future.result()
        except KilledWorker:
            return _DIED

    # Its log would show the traceback of each attempt to reconnect.
    library_log = logging.getLogger("distributed.client")
    level = library_log.level
    library_log.setLevel(logging.CRITICAL + 1)
    try:
        if not client.nthreads():
            log.info("Waiting for workers to join the cluster.")
        submit = functools.partial(client.get_executor(pure=False).submit, evaluate)
        for batch in _as_finished(submit, tasks, lambda: 4 + 4 * sum(client.nthreads().values())):
            yield [(number, outcome(future)) for number, _, future in batch]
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
