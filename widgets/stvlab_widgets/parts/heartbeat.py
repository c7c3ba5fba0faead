"""Knowing whether anyone is watching, so that frames never queue and nothing plays unseen."""

import secrets
import time
from collections.abc import Callable

import traitlets

from stvlab_widgets.parts.scripted import Scripted, script

_PATIENCE_SECONDS = 8
# Each answer makes JupyterLab redraw its kernel indicators, so most frames go unanswered.
_SECONDS_BETWEEN_BEATS = 0.4
_SECONDS_OF_GRACE = 0.12


class Heartbeat(Scripted):
    _esm = script(__file__)
    # The class and the display id of the lab's picture.
    still = traitlets.Unicode().tag(sync=True)

    def __init__(self, on_removed: Callable[[], None]) -> None:
        super().__init__(layout={"display": "none"}, still=f"stv-{secrets.token_hex(8)}")
        self.showings = 0
        self._on_removed = on_removed
        self._unanswered_since: float | None = None
        self._last_beat = 0.0
        self.on_msg(lambda _, message, buffers: self._receive(message["kind"]))

    def beat(self) -> None:
        """Mark the end of a frame. The page answers once it has painted all that came before."""
        now = time.monotonic()
        if self._unanswered_since is None and now - self._last_beat >= _SECONDS_BETWEEN_BEATS:
            self._unanswered_since = self._last_beat = now
            self.send({})

    def replace_still(self, bundle: dict[str, str]) -> None:
        """Have the page update the lab's picture, if it may have been reloaded."""
        if self.showings > 1:
            self.send({"still": bundle})

    def forget(self) -> None:
        self._unanswered_since = None

    @property
    def ready(self) -> bool:
        """Whether the page is keeping up, and so can take another frame."""
        return self._silence < _SECONDS_OF_GRACE

    @property
    def abandoned(self) -> bool:
        return self._silence > _PATIENCE_SECONDS

    @property
    def _silence(self) -> float:
        since = self._unanswered_since
        return 0.0 if since is None else time.monotonic() - since

    def _receive(self, kind: str) -> None:
        self.forget()
        self.showings += kind == "shown"
        if kind == "removed":
            self._on_removed()
