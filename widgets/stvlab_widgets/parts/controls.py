"""Named controls, of which a lesson can show just a few."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import ipywidgets as widgets

from stvlab.core.arguments import one_of
from stvlab_widgets.parts.download import Courier
from stvlab_widgets.parts.layout import replace_children, row, set_visible, styled
from stvlab_widgets.parts.runner import Runner

Handler = Callable[[], Any]


class Controls:
    """A row of controls. ``controls["name"]`` is a value, and ``widgets["name"]`` its widget.

    Each method that adds a control returns its widget, and takes the options of `add`.
    JupyterLab typesets labels as mathematics, so never put a user's text in one. Options of a
    `choice` and the face of a `button` are safe.

    Parameters
    ----------
    runner : Runner
        The lab's.
    on_change : callable
        Called with no arguments when a control with no handler of its own changes.
    kind : str
        The kind of `row`: "controls" puts labels above, and "player" keeps to one line.
    """

    def __init__(
        self, runner: Runner, on_change: Handler = lambda: None, kind: str = "controls"
    ) -> None:
        self._runner, self.on_change, self._silent = runner, on_change, False
        self._withheld: set[str] = set()
        self.widgets: dict[str, widgets.Widget] = {}
        self.widget = row(kind=kind)

    def __getitem__(self, name: str) -> Any:
        return self.widgets[name].value

    def slider(self, name: str, label: str, value: float, span: Sequence[float], **how: Any) -> Any:
        """Add a slider over ``span``, stretched to include ``value``.

        ``span`` is (low, high) for whole numbers, or (low, high, step).
        """
        low, high, *step = span
        kind = widgets.FloatSlider if step else widgets.IntSlider
        slider = kind(value, min=min(low, value), max=max(high, value), step=(*step, 1)[0])
        return self.add(name, label, slider, **how)

    def choice(self, name: str, label: str, value: Any, options: Any, **how: Any) -> Any:
        """Add a drop-down. ``options`` maps what is shown to its value, or lists the values."""
        return self.add(name, label, widgets.Dropdown(options=_pairs(options), value=value), **how)

    def switch(self, name: str, label: str, value: bool, **how: Any) -> Any:
        """Add a tick box."""
        return self.add(name, label, widgets.Checkbox(bool(value), indent=False), **how)

    def number(self, name: str, label: str, value: int, span: Any = (0, 2**31), **how: Any) -> Any:
        """Add a box for a whole number in ``span``, stretched to include ``value``."""
        box = widgets.BoundedIntText(value, min=min(span[0], value), max=max(span[1], value))
        return self.add(name, label, box, **how)

    def button(self, name: str, label: str, on_click: Handler, tooltip: str = "") -> Any:
        """Add a button."""
        self.widgets[name] = made = widgets.Button(description=label, tooltip=tooltip or label)
        made.on_click(self._runner.guard(lambda _: on_click()))
        return self.place(made)

    def download(
        self, name: str, label: str, file: str, content: Handler, before: Handler = lambda: None
    ) -> None:
        """Add a button that saves ``content()``, made on a thread after ``before()``, as a file."""

        def prepare() -> None:
            before()
            self._runner.background(courier, content, courier.deliver, f"Preparing {file}")

        self.button(name, label, prepare, f"Download {file}")
        courier = self.place(Courier(file))

    def add(
        self, name: str, label: str, widget: Any, on_change: Any = None, width: int = 0, **more: Any
    ) -> Any:
        """Add any widget with a value, given its own handler, width in pixels or other traits."""
        handler = self._runner.guard(lambda: (on_change or self.on_change)())
        for trait, value in {"description": label, **more}.items():
            setattr(widget, trait, value)
        if width:
            styled(widget, width=f"{width}px")
        widget.observe(lambda _: self._silent or handler(), "value")
        self.widgets[name] = widget
        return self.place(widget)

    def place(self, widget: Any) -> Any:
        """Put something that is no control, such as a note, at the end of the row."""
        self.widget.children += (widget,)
        return widget

    def clear(self) -> None:
        """Remove and free every control."""
        replace_children(self.widget)
        self.widgets.clear()

    @contextmanager
    def silently(self) -> Iterator[dict[str, widgets.Widget]]:
        """Change widgets without calling their handlers."""
        was_silent, self._silent = self._silent, True
        try:
            yield self.widgets
        finally:
            self._silent = was_silent

    def set_values(self, values: Mapping[str, Any]) -> None:
        """Set controls by name, without calling their handlers."""
        with self.silently():
            for name, value in values.items():
                self.widgets[name].value = value

    def set_options(self, name: str, options: Any, value: Any) -> None:
        """Offer other options, starting at ``value``, unless they are the ones on offer."""
        if _pairs(options) != list(self.widgets[name].options):
            with self.silently(), self.widgets[name].hold_sync():
                self.widgets[name].options = _pairs(options)
                self.widgets[name].value = value

    def show_only(self, names: Sequence[str] | None) -> None:
        """Withhold all but the named controls; None keeps every one."""
        if names is not None:
            wanted = [names] if isinstance(names, str) else names
            shown = {one_of("control", name, self.widgets) for name in wanted}
            self._withheld = self.widgets.keys() - shown
            self.show(dict.fromkeys(self._withheld, False))
            set_visible(self.widget, bool(shown))

    def offers(self, name: str) -> bool:
        """Whether `show_only` left this control in."""
        return name not in self._withheld

    def show(self, relevant: Mapping[str, object]) -> None:
        """Show or hide controls by name. One that is withheld stays hidden."""
        for name, visible in relevant.items():
            set_visible(self.widgets[name], bool(visible) and self.offers(name))


def _pairs(options: Any) -> list[tuple[str, Any]]:
    if isinstance(options, Mapping):
        return list(options.items())
    return [(f"{value:,}" if isinstance(value, int) else value, value) for value in options]
