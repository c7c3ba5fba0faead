"""The plot pane: a Bokeh layout inside ipywidgets, offline, at one message a frame."""

from collections.abc import Callable
from typing import Any

import traitlets
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from bokeh.models import CustomJS, LayoutDOM

from stvlab.plots.embed import shared_script
from stvlab.plots.trace import traces_in
from stvlab_widgets.parts.front_end import unattended, why_not_live
from stvlab_widgets.parts.scripted import Scripted, script

_REPORT = """cb_obj.origin.document.stvReport?.(
    {kind: "pointer", handler, phase, x: cb_obj.x, y: cb_obj.y})"""


class Pane(Scripted):
    """Shows a Bokeh layout. Changes to it wait until `flush`, which a `Lab` calls for you.

    Only core BokehJS is loaded: no Bokeh widgets, tables, WebGL or MathJax.

    Parameters
    ----------
    figure : bokeh.models.LayoutDOM
        What to show.
    guard : callable
        Wraps the handlers of taps and drags. `View.add_pane` gives the lab's.

    Attributes
    ----------
    figure : bokeh.models.LayoutDOM
        What it shows.
    version : int
        Goes up with every change.
    """

    _esm = shared_script() + script(__file__)
    # The document travels as state, so it is drawn even while a later cell keeps the kernel busy.
    _snapshot = traitlets.Unicode().tag(sync=True)

    def __init__(
        self, figure: LayoutDOM, guard: Callable[..., Any] = lambda call, **_: call
    ) -> None:
        self._guard = guard
        self._revision = self.version = 0
        self._watched = False
        self._document = Document()
        self._changes: list[DocumentPatchedEvent] = []
        self._pointer_handlers: list[Callable[[str, float, float], None]] = []
        self._document.on_change(lambda change: self._note(change))
        self.show(figure)
        super().__init__(layout={"width": "100%"})
        self.on_msg(lambda _, message, buffers: self._receive(message))

    def show(self, figure: LayoutDOM) -> None:
        """Replace the whole layout. To animate, change its data sources instead."""
        self._document.clear()
        self._document.add_root(figure)
        self._pointer_handlers.clear()
        self._listeners: dict[tuple[str | None, str], Callable[[str, float, float], None]] = {}
        self._changed_at: dict[tuple[str, str], int] = {}
        self.figure = figure
        with self._document.models.freeze():
            for trace in traces_in(self._document):
                self.on_drag(trace.figure, trace.drag)
                self.on_tap(trace.figure, trace.zoom_out)
                trace.offer_drag()
        self._replaced = True

    def on_tap(self, chart: LayoutDOM, handler: Callable[[float, float], None]) -> None:
        """Call ``handler(x, y)``, in data units, when ``chart`` is clicked."""
        # Bokeh reports a quick second tap, even elsewhere, only as a double tap.
        self._listen(chart, {"tap": "tap", "doubletap": "tap"}, lambda _, x, y: handler(x, y))

    def on_drag(self, chart: LayoutDOM, handler: Callable[[str, float, float], None]) -> None:
        """Call ``handler(phase, x, y)`` with the phases "start", "move" and "end"."""
        self._listen(chart, {"panstart": "start", "pan": "move", "panend": "end"}, handler)

    def point(self, chart: str, phase: str, x: float, y: float) -> bool:
        """Tap the chart so named, or make a phase of a drag, and say whether anything listens."""
        if listener := self._listeners.get((chart, phase)):
            listener(phase, x, y)
        return listener is not None

    @property
    def follows_pointer(self) -> bool:
        """Whether anything listens for its taps or drags."""
        return bool(self._pointer_handlers)

    def flush(self) -> None:
        """Send every change since the last call."""
        if not self._watched and (unattended() or why_not_live()):
            self._changes, self._replaced = [], True
        elif self._replaced or (self._changes and not self._watched):
            self._snapshot = self._whole_document()
        elif self._changes:
            self._send_patch()

    def changed_since(self, version: int) -> list[tuple[str, str]]:
        """Give each model's id and property that has changed, for a replay.

        The page is spared these changes: it gets the whole layout at the next `flush`.
        """
        self._changes, self._replaced = [], True
        return [key for key, changed in self._changed_at.items() if changed > version]

    def _note(self, change: DocumentPatchedEvent) -> None:
        self._changes.append(change)
        self.version += 1
        if hasattr(change, "model") and hasattr(change, "attr"):
            self._changed_at[change.model.id, change.attr] = self.version

    def _send_patch(self) -> None:
        """Arrays go as they are, in one buffer. Left to Bokeh, each would be gzipped apart."""
        changes, self._changes = self._changes, []
        serializer = Serializer(references=self._document.models.synced_references)
        patch = serialize_json({"events": serializer.encode(changes)})
        self._document.models.flush_synced()
        self._revision += 1
        arrays = {buffer.id: buffer.to_bytes() for buffer in serializer.buffers}
        sizes = [(key, len(array)) for key, array in arrays.items()]
        message = {"revision": self._revision, "patch": patch, "sizes": sizes}
        self.send(message, [b"".join(arrays.values())] if arrays else None)

    def _whole_document(self) -> str:
        self._revision += 1
        self._changes, self._replaced = [], False
        document = self._document.to_json(deferred=False)
        return str(serialize_json({"revision": self._revision, "document": document}))

    def _listen(
        self, chart: LayoutDOM, phases: dict[str, str], handler: Callable[[str, float, float], None]
    ) -> None:
        # Or Bokeh would search the whole layout for models again after each event.
        with self._document.models.freeze():
            for event, phase in phases.items():
                arguments = {"handler": len(self._pointer_handlers), "phase": phase}
                chart.js_on_event(event, CustomJS(args=arguments, code=_REPORT))
        self._pointer_handlers.append(self._guard(handler))
        for phase in phases.values():
            self._listeners[chart.name, phase] = self._pointer_handlers[-1]
        self._replaced = True

    def _receive(self, message: dict[str, Any]) -> None:
        if message["kind"] == "showing":
            self._guard(self._catch_up, quietly=True)(message["revision"])
        elif message["handler"] < len(self._pointer_handlers) and None not in message.values():
            self._pointer_handlers[message["handler"]](message["phase"], message["x"], message["y"])

    def _catch_up(self, revision: int) -> None:
        self._watched = True
        self._replaced |= revision != self._revision
        self.flush()
