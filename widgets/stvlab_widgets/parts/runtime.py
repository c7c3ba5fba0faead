"""BokehJS and the labs' stylesheet, which a kernel sends once and every lab refers to."""

from functools import cache
from pathlib import Path
from typing import Any

import anywidget
import traitlets
from IPython import get_ipython

from stvlab.plots import embed
from stvlab_widgets.parts.front_end import outputs_stand_alone, unattended, why_not_live
from stvlab_widgets.parts.layout import scalable

_HERE = Path(__file__).parent


class Runtime(anywidget.AnyWidget):
    """``heard`` is whether any page has loaded it, and so can show widgets."""

    _esm = embed.shared_script() + "".join(
        (_HERE / name).read_text("utf-8") for name in ("access.js", "runtime.js")
    )
    _css = scalable((_HERE / "lab.css").read_text("utf-8"))
    packed = traitlets.Bytes().tag(sync=True)

    def __init__(self) -> None:
        super().__init__(packed=embed.packed_bokeh())
        self.heard = False
        self.on_msg(lambda _, message, buffers: self._greet(message["lacking"]))

    def get_state(self, key: Any = None, drop_defaults: bool = False) -> dict[str, Any]:
        state: dict[str, Any] = super().get_state(key, drop_defaults)
        if unattended() or why_not_live():
            state.pop("packed", None)
        return state

    def _greet(self, lacking: bool) -> None:
        self.heard = True
        if lacking and not why_not_live():
            self.send_state("packed")


_sent = cache(Runtime)


def ensure_runtime() -> Runtime:
    # A user may have closed every widget since it was sent.
    if _sent().comm is None:
        _sent.cache_clear()
    return _sent()


def share_runtime_with_plots() -> None:
    """Have each plot use the labs' BokehJS, which a saved notebook does not have to hold."""

    def send() -> bool:
        return not why_not_live() and bool(ensure_runtime())

    # Sent now, the page can load it while the kernel gets on with the cells before the first lab.
    if hasattr(get_ipython(), "kernel") and not unattended():
        send()
    embed.Runtime.send = send
    embed.Runtime.with_every_plot = outputs_stand_alone()
