"""The frame of every lab: its heading, its messages, and the rules for running callbacks."""

import asyncio
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import ipywidgets as widgets
from bokeh.models import LayoutDOM

from stvlab.core.errors import InputError
from stvlab.core.jobs import Cancellation, Cancelled
from stvlab.core.markup import escape
from stvlab.datasets.registry import loading_call
from stvlab_widgets.parts.heartbeat import Heartbeat
from stvlab_widgets.parts.layout import Text, column, descendants, row
from stvlab_widgets.parts.pane import Pane, ensure_runtime

Outcome = TypeVar("Outcome")

_log = logging.getLogger("stvlab")
_log.addHandler(logging.NullHandler())


class Lab(widgets.VBox):
    """Subclasses build their widgets, call `_lay_out`, and define `code`.

    Widgets may only be touched from the kernel's main loop, and an error in a callback would
    otherwise vanish. So every callback goes through `_guard`, and slow work through `_background`.
    Without a running loop, as in plain tests, both run at once in the caller's thread.
    """

    def __init__(self, title: str, subtitle: str = "") -> None:
        ensure_runtime()
        super().__init__()
        self.add_class("stv-lab")
        try:
            self._loop: asyncio.AbstractEventLoop | None = asyncio.get_running_loop()
        except RuntimeError:
            self._loop = None
        self._thread = threading.current_thread()
        self._built = False
        self._depth = 0
        self._panes: list[Pane] = []
        self._jobs: dict[str, tuple[Cancellation, str]] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._on_stop: list[Callable[[], None]] = []
        self._heartbeat = Heartbeat(self._guard(self.stop, quietly=True))

        self._title = title
        self._heading = Text(kind="heading")
        self._set_subtitle(subtitle)
        self._busy = Text(kind="busy")
        self._message = Text(kind="error")
        self._listing = Text(kind="code")
        self._code_button = widgets.ToggleButton(
            description="Show the Python", tooltip="The call that reproduces what is on screen"
        )
        self._code_button.observe(lambda _: self._guard(lambda: None, quietly=True)(), "value")

    def code(self) -> str:
        """The Python, seed included, that reproduces what is on screen."""
        raise NotImplementedError

    def stop(self) -> None:
        """Pause, and abandon any work in progress."""
        for pause in self._on_stop:
            pause()
        for key in list(self._jobs):
            self._cancel(key)

    def close(self) -> None:
        """Stop, and free this lab's widgets."""
        if getattr(self, "_built", False) and self.comm is not None:
            self.stop()
            for widget in {*descendants(self), *self._panes}:
                widget.close()
            self._panes.clear()
        super().close()

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def _lay_out(self, *children: widgets.Widget) -> None:
        """Finish construction. Until now work ran at once, and errors were raised."""
        header = row(self._heading, self._busy, self._code_button, kind="header")
        self.children = [header, self._listing, self._message, column(*children), self._heartbeat]
        self._built = True
        self._flush()

    def _set_subtitle(self, subtitle: str) -> None:
        self._heading.html = f"<b>{escape(self._title)}</b> <span>{escape(subtitle)}</span>"

    def _pane(self, figure: LayoutDOM) -> Pane:
        """A pane whose changes are sent after each callback and each frame."""
        self._panes.append(Pane(figure, self._guard))
        return self._panes[-1]

    def _guard(self, callback: Callable[..., Any], *, quietly: bool = False) -> Callable[..., None]:
        """Wrap a callback: run it on the main loop, show its errors, then send what it drew.

        A user's action clears the last error; pass ``quietly`` for anything else.
        """

        def guarded(*arguments: Any) -> None:
            if self._loop and threading.current_thread() is not self._thread:
                self._loop.call_soon_threadsafe(guarded, *arguments)
                return
            if not quietly and self._depth == 0:
                self._message.text = ""
            with self._showing_errors():
                callback(*arguments)

        return guarded

    @contextmanager
    def _showing_errors(self) -> Iterator[None]:
        if not self._built or self._depth:
            yield
            return
        self._depth += 1
        try:
            yield
        except Exception as error:
            self._show_error(error)
        finally:
            self._depth -= 1
        try:
            self._flush()
        except Exception as error:
            self._show_error(error)

    def _show_error(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self._message.text = str(error)
        else:
            _log.error("Error in %r", self, exc_info=error)
            self._message.text = f"Something went wrong ({type(error).__name__}: {error})."

    def _flush(self) -> None:
        self._panes = [pane for pane in self._panes if pane.comm is not None]
        for pane in self._panes:
            pane.flush()
        self._listing.text = self.code() if self._code_button.value else ""

    def _background(
        self, key: str, work: Callable[[], Outcome], done: Callable[[Outcome], None], label: str
    ) -> None:
        """Run ``work`` on a thread, then ``done`` with its result on the main loop.

        ``work`` must not touch widgets. A newer job with the same ``key`` cancels an older one.
        """
        self._cancel(key)
        if self._loop is None or not self._built:
            done(Cancellation(quiet=True).run(work))
            return
        cancellation = Cancellation(quiet=True)
        self._jobs[key] = (cancellation, label)
        self._show_busy()
        self._spawn(self._await_job(key, cancellation, work, done))

    def _progress(self, key: str) -> Callable[[int, int], None]:
        """A ``progress=`` function for the background job ``key``, safe to call from its thread."""

        def show(done: int, total: int) -> None:
            if key in self._jobs:
                self._busy.text = f"{self._jobs[key][1]}: {done:,} of {total:,}"

        return self._guard(show, quietly=True)

    async def _await_job(
        self,
        key: str,
        cancellation: Cancellation,
        work: Callable[[], Outcome],
        done: Callable[[Outcome], None],
    ) -> None:
        job = asyncio.ensure_future(asyncio.to_thread(cancellation.run, work))
        await asyncio.wait([job])
        if isinstance(job.exception(), Cancelled) or cancellation.cancelled:
            return
        del self._jobs[key]
        self._show_busy()
        with self._showing_errors():
            done(job.result())

    def _cancel(self, key: str) -> None:
        if key in self._jobs:
            self._jobs.pop(key)[0].cancel()
            self._show_busy()

    def _show_busy(self) -> None:
        self._busy.text = "".join(f"{label}…" for _, label in list(self._jobs.values())[-1:])

    def _spawn(self, coroutine: Any) -> None:
        assert self._loop is not None
        task = self._loop.create_task(coroutine)
        # The loop holds tasks only weakly.
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)


def data_line(variable: str, data: object) -> str:
    """The start of a lab's `code`: the import, and the call that loads its data if there is one."""
    call = loading_call(data)
    line = f"{variable} = {call}" if call else f"# {variable}: what you gave this lab"
    return f"import stvlab as sl\n\n{line}\n"
