"""Running the points of a sweep here, on local processes, or on someone else's executor."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeAlias

from ramseykit.support.excerpts import error_in_a_line

# The numbers of one point, or the text of its error.
Outcome: TypeAlias = dict[str, float] | str
Task: TypeAlias = Callable[[dict[str, Any]], Outcome]
Arrivals: TypeAlias = Generator[tuple[int, Outcome], None, None]

_POLL_SECONDS, _FETCH_SECONDS = 0.2, 5.0
_CLOSED = "the cluster closed before this point was finished"
_PR_SET_PDEATHSIG = 1  # from linux/prctl.h


def outcomes(task: Task, points: dict[int, dict[str, Any]], workers: int | None, executor: Any) -> Arrivals:
    """Each point's index and outcome, as they finish."""
    if points and (workers is not None or hasattr(executor, "get_executor")):
        _require_sendable(task, next(iter(points.values())))
    if executor is not None:
        yield from _on_executor(task, points, executor)
    elif workers is not None:
        yield from _on_processes(task, points, workers)
    else:
        yield from ((index, task(point)) for index, point in points.items())


def _require_sendable(*parts: Any) -> None:
    """Dask would log a long traceback, and local workers would fail each point without naming the cause."""
    import cloudpickle  # type: ignore[import-untyped]

    try:
        cloudpickle.dumps(parts)
    except Exception as error:
        raise ValueError(
            f"the function and the grid must pickle to reach another process, got {error_in_a_line(error)}; "
            "create that object inside the function, or run without workers"
        ) from None


def _on_executor(task: Task, points: dict[int, dict[str, Any]], executor: Any) -> Arrivals:
    """Every point gets an outcome, also if the executor is closed meanwhile.

    Neither kind of `as_completed` will do: both wait for ever for futures that their executor has dropped.
    """
    is_dask = hasattr(executor, "get_executor")  # a client, which reruns the points of a lost worker itself
    client: Any = executor if is_dask else getattr(executor, "_client", None)  # or the executor of a client
    if points and _is_closed(client):
        raise ValueError(f"executor must be a running Dask client, got one that is {client.status}")
    waiting: dict[int, Any] = {}
    ready: SimpleQueue[int] = SimpleQueue()
    try:
        for index, point in points.items():
            try:
                # Dask would read a dictionary among the arguments as part of its own task graph.
                waiting[index] = executor.submit(_Bound(task, point), **({"pure": False} if is_dask else {}))
            except Exception as error:
                if not waiting and index == next(iter(points)):
                    raise
                yield index, error_in_a_line(error)
            else:
                waiting[index].add_done_callback(partial(_announce, ready, index))
        while waiting and not (ready.empty() and _is_closed(client)):
            with suppress(Empty):
                index = ready.get(timeout=_POLL_SECONDS)
                outcome = (
                    _CLOSED if is_dask and _is_closed(client) else _outcome(waiting[index], _FETCH_SECONDS)
                )
                if outcome is None:  # its worker was lost with the result, which Dask is computing again
                    ready.put(index)
                else:
                    del waiting[index]
                    yield index, outcome
        yield from ((index, _CLOSED) for index in waiting)
    finally:
        if not is_dask:
            for future in waiting.values():
                future.cancel()
        elif waiting and not _is_closed(client):
            client.cancel(list(waiting.values()))


def _is_closed(client: Any) -> bool:
    return getattr(client, "status", None) in ("closing", "closed")


def _announce(ready: "SimpleQueue[int]", index: int, _: Any) -> None:
    ready.put(index)


class _Bound:
    def __init__(self, task: Task, point: dict[str, Any]) -> None:
        self.task, self.point, self.__name__ = task, point, "sweep"

    def __call__(self) -> Outcome:
        return self.task(self.point)


def _on_processes(task: Task, points: dict[int, dict[str, Any]], workers: int) -> Arrivals:
    """A dying worker takes its whole pool along, so the points it may have held are then tried one by one."""
    waiting = deque(points)
    while waiting:
        suspects: list[int] = []
        yield from _until_broken(task, points, waiting, workers, suspects)
        alone = deque(suspects)
        while alone:
            culprits: list[int] = []
            yield from _until_broken(task, points, alone, 1, culprits)
            yield from ((index, "the worker process died while computing this point") for index in culprits)


def _until_broken(
    task: Task, points: dict[int, dict[str, Any]], waiting: deque[int], workers: int, lost: list[int]
) -> Arrivals:
    import loky

    threads = str(max(1, (os.cpu_count() or 1) // workers))
    limits = {name: os.environ.get(name, threads) for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")}
    pool = loky.ProcessPoolExecutor(
        min(workers, len(waiting)), env=limits, initializer=_end_with, initargs=(os.getpid(),)
    )
    running: dict[Future[Outcome], int] = {}
    try:
        while running or (waiting and not lost):
            while waiting and not lost and len(running) < workers:
                index = waiting.popleft()
                try:
                    running[pool.submit(task, points[index])] = index
                except BrokenExecutor:
                    lost.append(index)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                index = running.pop(future)
                if isinstance(error := future.exception(), BrokenExecutor):
                    lost.append(index)
                else:
                    yield index, error_in_a_line(error) if error else future.result()
    finally:
        pool.shutdown(kill_workers=bool(running))


def _end_with(parent: int) -> None:
    """Make this worker end when the sweep's process does, however that is killed."""
    import psutil

    if sys.platform == "linux":  # the kernel can also stop compiled code that never lets a thread run
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_POLL_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _outcome(future: Future[Outcome], seconds: float) -> Outcome | None:
    """What a finished future holds, or None if it cannot be fetched in that time."""
    try:
        return future.result(seconds)
    except Exception as error:
        late = isinstance(error, TimeoutError) and getattr(future, "status", "error") != "error"
        return None if late else error_in_a_line(error)
