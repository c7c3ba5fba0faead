"""A box in a lesson that takes an answer, and leaves a copy of itself in the saved notebook."""

from pathlib import Path
from typing import Any

import ipywidgets as widgets
import traitlets
from IPython import get_ipython
from IPython.display import display, update_display

from stvlab.core.markup import NO_MATH
from stvlab_widgets.parts.front_end import why_not_live
from stvlab_widgets.parts.heartbeat import Heartbeat
from stvlab_widgets.parts.keepsake import HIDE_ERROR
from stvlab_widgets.parts.layout import free
from stvlab_widgets.parts.scripted import Scripted, script

# The class of words about saving and running, which the stylesheet hides under Voilà.
NOT_IN_APP = "stv-not-in-app"


def boxed(colour: str, markup: str) -> str:
    """Styles are inline, as an untrusted notebook drops a stylesheet."""
    return (
        f"<div class='{NO_MATH}' style='margin:4px 0;padding:8px 12px;max-width:56em;"
        f"border-left:3px solid {colour};background-color:{colour}14'>{markup}</div>"
    )


class _Form(Scripted):
    _esm = script(__file__)
    _css = Path(__file__).with_suffix(".css").read_text("utf-8")
    markup = traitlets.Unicode().tag(sync=True)
    covers = traitlets.Int().tag(sync=True)


class Card(widgets.VBox):
    """A subclass gives its `_markup`, and calls `_refresh` whenever that changes."""

    def __init__(self) -> None:
        self._form, self._heartbeat = _Form(), Heartbeat(lambda: None)
        super().__init__([self._form, self._heartbeat])
        self.add_class("stv-card").add_class(f"{self._heartbeat.still}-lab")
        self._displayed = False

    def close(self) -> None:
        """Free its widgets."""
        if self.comm is not None:
            free(*self.children, self.layout)
        super().close()

    def _markup(self, live: bool) -> str:
        raise NotImplementedError

    def _folded(self) -> str:
        """Its markup where nothing can be sent to the kernel."""
        return self._markup(live=False)

    def _kept(self) -> dict[str, Any]:
        """What the saved copy holds besides its HTML."""
        return {"text/plain": repr(self)}

    def _refresh(self) -> None:
        self._form.markup = self._markup(live=True)
        if self._displayed:
            update_display(bundle := self._still(), raw=True, display_id=self._heartbeat.still)
            self._heartbeat.replace_still(bundle)

    def _still(self) -> dict[str, Any]:
        html = f'<div class="stv-still {self._heartbeat.still}"><style>{HIDE_ERROR}</style>'
        return {"text/html": f"{html}{self._markup(live=False)}</div>"} | self._kept()

    def _ipython_display_(self) -> None:
        if why_not_live():
            display({"text/html": self._folded()} | self._kept(), raw=True)
            return
        display(self._repr_mimebundle_() | {"text/html": "<span></span>"}, raw=True)
        if hasattr(get_ipython(), "kernel"):
            self._displayed = True
            display(self._still(), raw=True, display_id=self._heartbeat.still)
