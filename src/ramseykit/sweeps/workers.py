"""Running the points of a sweep here, on local processes, or on someone else's executor."""

import os
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, as_completed, wait
from typing import Any, TypeAlias

# The numbers of one point, or the text of its error.
Outcome: TypeAlias = dict[str, float] | str
Task: TypeAlias = Callable[[dict[str, Any]], Outcome]
Arrivals: TypeAlias = Generator[tuple[int, Outcome], None, None]


def outcomes(task: Task, points: dict[int, dict[str, Any]], workers: int | None, executor: Any) -> Arrivals:
    """Each point's index and outcome, as they finish."""
    if executor is not None:
        yield from _on_executor(task, points, executor)
    elif workers is not None:
        yield from _on_processes(task, points, workers)
    else:
        yield from ((index, task(point)) for index, point in points.items())


def _on_executor(task: Task, points: dict[int, dict[str, Any]], executor: Any) -> Arrivals:
    if hasattr(executor, "get_executor"):  # a Dask client, which reruns the points of a lost worker itself
        executor = executor.get_executor(pure=False)
    # Dask would read a dictionary among the arguments as part of its own task graph.
    futures = {executor.submit(_Bound(task, point)): index for index, point in points.items()}
    try:
        for future in as_completed(futures):
            yield futures[future], _outcome(future)
    finally:
        for future in futures:
            future.cancel()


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
    pool = loky.ProcessPoolExecutor(min(workers, len(waiting)), env=limits)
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
                if isinstance(future.exception(), BrokenExecutor):
                    lost.append(index)
                else:
                    yield index, _outcome(future)
    finally:
        pool.shutdown(kill_workers=bool(running))


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except Exception as error:
        return f"{type(error).__name__}: {error}"
