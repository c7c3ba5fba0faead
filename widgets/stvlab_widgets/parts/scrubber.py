"""The player's slider.

An ipywidgets slider sends stale values back when the kernel moves it quickly, and those cannot be
told from a user's drag.
"""

from collections.abc import Callable

import traitlets

from stvlab_widgets.parts.scripted import Scripted, script


class Scrubber(Scripted):
    _esm = script(__file__)
    label = traitlets.Unicode().tag(sync=True)
    position = traitlets.Int().tag(sync=True)
    last = traitlets.Int().tag(sync=True)
    # The number of the page's latest move that has been carried out.
    answered = traitlets.Int().tag(sync=True)

    def __init__(self, label: str, on_seek: Callable[[int], None]) -> None:
        super().__init__(label=label)

        def receive(_: object, message: dict[str, int], buffers: object) -> None:
            on_seek(int(message["position"]))
            self.answered = message["number"]

        self.on_msg(receive)

    def show(self, position: int, last: int) -> None:
        with self.hold_sync():
            self.position, self.last = position, last
