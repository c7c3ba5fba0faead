"""The rules for running a lab's callbacks and slow work."""

import asyncio
import logging
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from stvlab.core.compiling import watch_compiling
from stvlab.core.errors import InputError
from stvlab.core.jobs import Cancellation, Cancelled
from stvlab_widgets.parts.front_end import why_not_live
from stvlab_widgets.parts.heartbeat import Heartbeat
from stvlab_widgets.parts.layout import Text
from stvlab_widgets.parts.waiting import compiling_words

_log = logging.getLogger("stvlab")
_log.addHandler(logging.NullHandler())


class Runner:
    """Runs callbacks on the kernel's main loop, and slow work on threads.

    Widgets may only be touched from the main loop, and an error in a callback would otherwise
    vanish. So every callback goes through `guard`, and slow work through `background`. Until
    ``started``, or with no running loop, both run at once in the caller's thread.
    """

    def __init__(self, flush: Callable[[], None], on_removed: Callable[[], None]) -> None:
        try:
            self.loop: asyncio.AbstractEventLoop | None = asyncio.get_running_loop()
        except RuntimeError:
            self.loop = None
        self.flush, self.started = flush, False
        self.busy, self.message = Text(kind="busy"), Text(kind="error")
        self.heartbeat = Heartbeat(self.guard(on_removed, quietly=True))
        self.jobs: dict[Hashable, tuple[Cancellation, str]] = {}
        self._thread, self._nested = threading.current_thread(), False
        self._compiling = ""
        self._tasks: set[asyncio.Task[None]] = set()

    def guard(self, callback: Callable[..., Any], *, quietly: bool = False) -> Callable[..., None]:
        """Wrap a callback: run it on the main loop, show its errors, then send what it drew.

        A user's action clears the last error; pass ``quietly`` for anything else.
        """

        def guarded(*arguments: Any) -> None:
            if self.loop and threading.current_thread() is not self._thread:
                self.loop.call_soon_threadsafe(guarded, *arguments)
                return
            if not (quietly or self._nested):
                self.message.text = ""
            with self._showing_errors():
                callback(*arguments)

        return guarded

    def background(
        self, key: Hashable, work: Callable[[], Any], done: Callable[[Any], Any], label: str
    ) -> None:
        """Run ``work`` on a thread, then ``done`` with its result on the main loop.

        ``work`` must not touch widgets. A newer job with the same ``key`` cancels an older one.
        """
        self.cancel(key)
        cancellation = Cancellation(quiet=True)
        if self.loop is None or not self.started or why_not_live():
            done(cancellation.run(work))
            return

        async def finish() -> None:
            job = asyncio.ensure_future(asyncio.to_thread(cancellation.run, work))
            with self.telling_of_compiling():
                await asyncio.wait([job])
            if not (isinstance(job.exception(), Cancelled) or cancellation.cancelled):
                del self.jobs[key]
                with self._showing_errors():
                    done(job.result())
                # Only now, since building and sending a chart is part of the wait.
                self.announce()

        self.jobs[key] = (cancellation, label)
        self.announce()
        self.spawn(finish())

    def progress(self, key: Hashable) -> Callable[[int, int], None]:
        """A ``progress=`` function for the job ``key``, safe to call from its thread."""

        def show(done: int, total: int) -> None:
            if key in self.jobs:
                self._compiling = ""
                self.announce(f"{self.jobs[key][1]}: {done:,} of {total:,}")

        return self.guard(show, quietly=True)

    def cancel(self, key: Hashable) -> None:
        """Abandon the job ``key``, if there is one."""
        if key in self.jobs:
            self.jobs.pop(key)[0].cancel()
            self.announce()

    def announce(self, text: str = "") -> None:
        """Say what the lab is busy with: by default, its latest job."""
        latest = "".join(f"{label}…" for _, label in list(self.jobs.values())[-1:])
        self.busy.text = self._compiling or text or latest

    @contextmanager
    def telling_of_compiling(self) -> Iterator[None]:
        """If the work in this block has to wait for a kernel, say so."""
        told, over = [], False

        def tell(package: str | None) -> None:
            if self.loop and threading.current_thread() is not self._thread:
                self.loop.call_soon_threadsafe(tell, package)
            elif package and not over:
                told.append(package)
                self._compiling = f"{compiling_words(package)}, this once…"
                self.announce()

        stop = watch_compiling(tell)
        try:
            yield
        finally:
            stop()
            over = True
            if told:
                self._compiling = ""
                self.announce()

    def show_error(self, error: Exception) -> None:
        """Show an error in the lab, and log it unless it is the user's."""
        if isinstance(error, InputError):
            self.message.text = str(error)
        else:
            _log.error("Error in a lab", exc_info=error)
            self.message.text = f"Something went wrong ({type(error).__name__}: {error})."

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """Run work as before ``started``: in this thread, with errors raised and nothing sent."""
        started, self.started = self.started, False
        try:
            yield
        finally:
            self.started = started

    def spawn(self, coroutine: Any) -> None:
        """Start a task on the main loop, which itself holds tasks only weakly."""
        assert self.loop is not None
        task = self.loop.create_task(coroutine)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    @contextmanager
    def _showing_errors(self) -> Iterator[None]:
        if self._nested or not self.started:
            yield
            return
        self._nested = True
        try:
            with self.telling_of_compiling():
                yield
        except Exception as error:
            self.show_error(error)
        finally:
            self._nested = False
        try:
            self.flush()
        except Exception as error:
            self.show_error(error)
