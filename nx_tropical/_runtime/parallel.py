"""Independent tasks on threads, or wherever ``joblib.parallel_config`` sends them."""

from __future__ import annotations

import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, TypeVar

import joblib
from joblib.parallel import LokyBackend, get_active_backend
from threadpoolctl import LibController, ThreadpoolController

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

PROGRESS_DELAY = 2.0  # seconds; shorter work shows no bar unless one is asked for

_abandoned: set[uuid.UUID] = set()
_this_thread = threading.local()


class OutOfTime(Exception):
    """The work's deadline has passed."""


def _in_time(deadline: float, function: Callable[..., Result], shared: Any, task: Any) -> Result:
    if time.time() > deadline:
        raise OutOfTime
    return function(shared, task)


@dataclass(frozen=True)
class Work:
    """How a call's tasks are run: so many at a time, and with or without progress bars."""

    n_jobs: int | None = None
    progress: bool | None = False
    deadline: float | None = None  # by time.time(); a task that would begin later raises OutOfTime

    def for_short_tasks(self) -> Work:
        """Threads would mostly wait for each other's Python, so none are used unless asked for."""
        backend, configured = get_active_backend()
        is_default = type(backend) is LokyBackend and not (self.n_jobs or configured)
        return replace(self, n_jobs=1) if is_default else self

    def run(
        self,
        function: Callable[[Shared, Task], Result],
        shared: Shared,
        tasks: Sequence[Task],
        *,
        label: str | None = None,
        local: bool = False,
    ) -> list[Result]:
        """As :func:`run`. Only work that has a label gets a progress bar."""
        progress = self.progress if label else False
        if self.deadline is not None:
            function = partial(_in_time, self.deadline, function)
        return run(
            function, shared, tasks, self.n_jobs, label=label or "", progress=progress, local=local
        )


def _is_shown(progress: bool | None) -> bool:
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return watched if progress is None else progress


def progress_bar(label: str, total: int | None, progress: bool | None) -> Any:
    """A tqdm bar. With ``progress=None`` it shows for long work on a terminal or in a notebook."""
    from tqdm.auto import tqdm

    return tqdm(
        desc=label,
        total=total,
        leave=False,
        disable=not _is_shown(progress),
        delay=0 if progress else PROGRESS_DELAY,
    )


def checkpoint() -> None:
    """End a task whose caller has gone. Ctrl-C reaches the main thread only."""
    if getattr(_this_thread, "call", None) in _abandoned:
        raise KeyboardInterrupt


def _perform(call: uuid.UUID, work: Callable[..., Result], shared: Any, task: Any) -> Result:
    _this_thread.call = call
    try:
        return work(shared, task)
    finally:
        _this_thread.call = None


def run(
    work: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task],
    n_jobs: int | None,
    *,
    label: str = "",
    progress: bool | None = False,
    local: bool = False,
) -> list[Result]:
    """``[work(shared, task) for task in tasks]`` in parallel.

    ``n_jobs=None`` means what ``parallel_config`` says, or else every core. `local` keeps work
    that is not worth a journey to another process on this one's threads.
    """
    if len(tasks) <= 1 or not _is_shown(progress):
        return list(_results(work, shared, tasks, n_jobs, local))
    results = []
    with progress_bar(label, len(tasks), progress) as bar:
        for result in _results(work, shared, tasks, n_jobs, local):
            results.append(result)
            bar.update()
    return results


def _backend_and_jobs(n_jobs: int | None) -> tuple[Any, int]:
    backend, configured = get_active_backend()
    # Inside someone else's parallel loop, the cores are taken already.
    return backend, n_jobs or configured or (1 if backend.nesting_level else -1)


def workers(n_jobs: int | None) -> int:
    """How many tasks :func:`run` performs at a time."""
    backend, n_jobs = _backend_and_jobs(n_jobs)
    return 1 if n_jobs == 1 else max(backend.effective_n_jobs(n_jobs), 1)


def _results(
    work: Callable[..., Result], shared: Any, tasks: Sequence[Any], n_jobs: int | None, local: bool
) -> Iterator[Result]:
    backend, n_jobs = _backend_and_jobs(n_jobs)
    # With one worker, joblib runs the tasks here, where data that were sent away are out of reach.
    if n_jobs == 1 or len(tasks) <= 1 or (not local and workers(n_jobs) == 1):
        for task in tasks:
            checkpoint()
            yield work(shared, task)
        return
    if local:
        pool = joblib.Parallel(n_jobs, backend="threading", return_as="generator")
    else:
        streams = getattr(backend, "supports_return_generator", False)
        pool = joblib.Parallel(
            n_jobs, prefer="threads", return_as="generator" if streams else "list"
        )
        if client := getattr(backend, "client", None):
            # Dask: one copy to every worker, so that none is lost with a worker.
            [shared] = client.scatter([shared], broadcast=True, hash=False)
    call = uuid.uuid4()
    try:
        calls: Iterable[Any] = (joblib.delayed(_perform)(call, work, shared, t) for t in tasks)
        with _one_blas_thread():
            yield from pool(calls)
    except BaseException:
        _abandoned.add(call)
        raise


@cache
def _blas_libraries() -> list[LibController]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """Each core has a task, so the threads of BLAS would only spin beside them.

    A call that finds one thread leaves it, so overlapping calls restore the user's number.
    """
    before = [(each, count) for each in _blas_libraries() if (count := each.num_threads) > 1]
    try:
        for library, _ in before:
            library.set_num_threads(1)
        yield
    finally:
        for library, count in before:
            library.set_num_threads(count)
