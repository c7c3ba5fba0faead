"""What a lab shows while its constructor waits for kernels to compile.

The constructor cannot return early: its errors must be raised, and its result be there on the next
line. So the lab's frame goes into the cell when a wait begins, and leaves once the lab is made.
"""

from collections.abc import Callable
from contextvars import copy_context
from functools import wraps
from typing import Any

from IPython import get_ipython
from IPython.display import DisplayHandle

from stvlab.core.compiling import watch_compiling
from stvlab.core.markup import NO_MATH, escape
from stvlab_widgets.parts.front_end import unattended

_FRAME = (
    "box-sizing:border-box;width:100%;max-width:1200px;padding:8px 12px 10px;font-size:13px;"
    "border:1px solid #8884;border-radius:8px"
)
_CHART = (
    "display:flex;flex-direction:column;align-items:center;justify-content:center;gap:10px;"
    "height:300px;margin-top:8px;border-radius:5px;background:#8881;text-align:center"
)

_building: list[Any] = []


def compiling_words(package: str) -> str:
    return f"Compiling the {package} code"


def showing_its_wait(construct: Callable[..., None]) -> Callable[..., None]:
    """Wrap a lab's ``__init__``."""

    @wraps(construct)
    def __init__(lab: Any, *arguments: Any, **keywords: Any) -> None:
        if _building or not _in_a_watched_cell():
            return construct(lab, *arguments, **keywords)
        frame = _Frame(lab)
        _building.append(lab)
        stop = watch_compiling(frame.tell)
        try:
            construct(lab, *arguments, **keywords)
        finally:
            stop()
            _building.clear()
            frame.remove()

    return __init__


class _Frame:
    def __init__(self, lab: Any) -> None:
        self._lab, self._handle, self._kernels = lab, DisplayHandle(), 0
        # A fit's own threads may be the ones that wait, and they do not know the cell.
        self._cell = copy_context()

    def tell(self, package: str | None) -> None:
        if package is None:
            return
        send = self._handle.update if self._kernels else self._handle.display
        self._kernels += 1
        title = getattr(self._lab, "title", type(self._lab).__name__)
        words = f"{compiling_words(package)}: part {self._kernels}…"
        html = (
            f'<div class="stv-waiting {NO_MATH}" style="{_FRAME}">'
            f'<b style="font-size:16px">{escape(title)}</b><div style="{_CHART}">'
            f'<b role="status">{escape(words)}</b><progress></progress>'
            "<span>This takes some seconds, the first time after an install. "
            "From then on the lab opens at once.</span></div></div>"
        )
        self._cell.copy().run(send, {"text/html": html, "text/plain": words}, raw=True)

    def remove(self) -> None:
        if self._kernels:
            self._handle.update({"text/html": "", "text/plain": ""}, raw=True)


def _in_a_watched_cell() -> bool:
    """A lab that another lab opens, between cells, has that lab to speak for it."""
    shell = get_ipython()
    return hasattr(shell, "kernel") and shell.displayhook.exec_result and not unattended()
