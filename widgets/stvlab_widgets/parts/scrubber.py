"""The player's slider.

An ipywidgets slider sends stale values back when the kernel moves it quickly, and those cannot be
told from a user's drag.
"""

from collections.abc import Callable
from pathlib import Path

import anywidget
import traitlets


class Scrubber(anywidget.AnyWidget):
    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    label = traitlets.Unicode().tag(sync=True)
    position = traitlets.Int().tag(sync=True)
    last = traitlets.Int().tag(sync=True)

    def __init__(self, label: str, on_seek: Callable[[int], None]) -> None:
        super().__init__(label=label)
        self.on_msg(lambda _, message, buffers: on_seek(int(message["position"])))

    def show(self, position: int, last: int) -> None:
        with self.hold_sync():
            self.position, self.last = position, last
