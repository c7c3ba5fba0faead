"""Knowing whether anyone is watching, so that frames never queue and nothing plays unseen."""

import time
from collections.abc import Callable

from stvlab_widgets.parts.scripted import Scripted, script

_PATIENCE_SECONDS = 8


class Heartbeat(Scripted):
    _esm = script(__file__)

    def __init__(self, on_removed: Callable[[], None]) -> None:
        super().__init__(layout={"display": "none"})
        self._on_removed = on_removed
        self._unanswered_since: float | None = None
        self.on_msg(lambda _, message, buffers: self._receive(message["kind"]))

    def beat(self) -> None:
        """Mark the end of a frame. The page answers once it has painted all that came before."""
        self._unanswered_since = time.monotonic()
        self.send({})

    def forget(self) -> None:
        self._unanswered_since = None

    @property
    def ready(self) -> bool:
        return self._unanswered_since is None

    @property
    def abandoned(self) -> bool:
        since = self._unanswered_since
        return since is not None and time.monotonic() - since > _PATIENCE_SECONDS

    def _receive(self, kind: str) -> None:
        self.forget()
        if kind == "removed":
            self._on_removed()
