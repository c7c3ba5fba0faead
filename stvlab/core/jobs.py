"""Independent jobs side by side: on threads, or wherever ``joblib.parallel_config`` says."""

import inspect
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

from stvlab.core.arguments import checked_seed
from stvlab.core.errors import ConvergenceWarning

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# True shows a bar once the work has taken a while; a function is told (done, total).
Progress = bool | Callable[[int, int], None]

_SECONDS_BEFORE_BAR = 2
_NOT_THE_USER = ("stvlab.", "functools")  # the latter calls cached properties


class Cancelled(Exception):
    """Raised inside a job whose result nobody is waiting for."""


class Cancellation:
    """A flag that asks running jobs to stop. It also follows the flag it was made under.

    Work run under a ``quiet`` one gives no convergence warnings: a lab shows that on screen, and
    the warnings module's own filters are not safe to change from a thread.
    """

    def __init__(self, parent: "Cancellation | None" = None, *, quiet: bool = False) -> None:
        self.quiet: bool = quiet or (parent is not None and parent.quiet)
        self._parent = parent
        self._cancelled = False

    def cancel(self) -> None:
        self._cancelled = True

    @property
    def cancelled(self) -> bool:
        return self._cancelled or (self._parent is not None and self._parent.cancelled)

    def run(self, function: Callable[..., Outcome], *arguments: Any) -> Outcome:
        """Call ``function`` so that `stop_if_cancelled` inside it obeys this flag."""
        token = _cancellation.set(self)
        try:
            stop_if_cancelled()
            return function(*arguments)
        finally:
            _cancellation.reset(token)


_cancellation: ContextVar[Cancellation | None] = ContextVar("cancellation", default=None)
# Inside a job, the warnings to give once it is back: a worker has no user's call to point at.
_held: ContextVar[list[str] | None] = ContextVar("held_warnings", default=None)


def stop_if_cancelled() -> None:
    """Call this once a step in any long loop: Ctrl-C reaches worker threads no other way."""
    cancellation = _cancellation.get()
    if cancellation is not None and cancellation.cancelled:
        raise Cancelled


def warn_of_convergence(message: str) -> None:
    """Give a `ConvergenceWarning` that points at the user's own call."""
    cancellation = _cancellation.get()
    if cancellation is not None and cancellation.quiet:
        return
    if (held := _held.get()) is not None:
        held.append(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(_NOT_THE_USER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ConvergenceWarning, stacklevel=level)


def job_seeds(seed: int, jobs: int) -> list[np.random.SeedSequence]:
    """Independent streams, the same whatever the number of workers or of later jobs."""
    return np.random.SeedSequence(checked_seed(seed)).spawn(jobs)


def replicate_seeds(seed: int, replicates: int) -> list[int]:
    """A whole-number seed for each replicate, as ``simulate`` and ``count`` take."""
    return [int(stream.generate_state(1)[0]) for stream in job_seeds(seed, replicates)]


@contextmanager
def progress_reporter(
    progress: Progress, total: int, label: str
) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with the amount of work done so far."""
    # A bar with one notch would only flash up at the end.
    wants_bar = progress and total > 1 and _held.get() is None
    if callable(progress):
        yield lambda done: progress(done, total)
    elif wants_bar and threading.current_thread() is threading.main_thread():
        from tqdm.auto import tqdm

        with tqdm(total=total, desc=label, delay=_SECONDS_BEFORE_BAR, leave=False) as bar:
            yield lambda done: bar.update(done - bar.n)
    else:
        yield lambda done: None


def run_jobs(
    function: Callable[[Item], Outcome],
    items: Sequence[Item],
    *,
    progress: Progress = False,
    label: str = "",
) -> list[Outcome]:
    """Apply ``function`` to each item, keeping their order. Jobs within a job run in turn."""
    outcomes: list[Outcome] = []
    messages: list[str] = []
    cancellation = Cancellation(_cancellation.get())
    try:
        with progress_reporter(progress, len(items), label) as report:
            for outcome, held in _outcomes(function, items, cancellation):
                outcomes.append(outcome)
                messages += held
                report(len(outcomes))
    finally:
        cancellation.cancel()
    for message in dict.fromkeys(messages):
        warn_of_convergence(message)
    return outcomes


def _outcomes(
    function: Callable[[Item], Outcome], items: Sequence[Item], cancellation: Cancellation
) -> Iterator[tuple[Outcome, list[str]]]:
    if len(items) <= 1 or _held.get() is not None:
        return ((cancellation.run(function, item), []) for item in items)
    import joblib

    # Use every core unless the caller's configuration names a number; joblib's default is one.
    with joblib.parallel_config() as settings:
        workers = settings["n_jobs"] if isinstance(settings["n_jobs"], int) else -1
    pool = joblib.Parallel(workers, prefer="threads", return_as="generator")
    return iter(pool(joblib.delayed(_run_job)(function, item, cancellation) for item in items))


def _run_job(
    function: Callable[[Item], Outcome], item: Item, cancellation: Cancellation
) -> tuple[Outcome, list[str]]:
    held: list[str] = []
    token = _held.set(held)
    try:
        return cancellation.run(function, item), held
    finally:
        _held.reset(token)
