"""Labelled controls, of which a lesson can show just a few."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import ipywidgets as widgets

from stvlab.core.arguments import one_of
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.layout import row, set_visible

Handler = Callable[[], None]


class Controls:
    """A row of controls. ``controls["name"]`` is a value; handlers take no arguments.

    JupyterLab typesets labels as mathematics, so never put a user's text in one. Options of a
    `choice` and the face of a `button` are safe.
    """

    def __init__(self, lab: Lab, on_change: Handler = lambda: None) -> None:
        self._lab, self._on_change = lab, on_change
        self._silent = False
        self.widgets: dict[str, widgets.Widget] = {}
        self.widget = row(kind="controls")

    def __getitem__(self, name: str) -> Any:
        return self.widgets[name].value

    def slider(
        self,
        name: str,
        label: str,
        value: float,
        low: float,
        high: float,
        step: float = 1,
        on_change: Handler | None = None,
        **options: Any,
    ) -> widgets.Widget:
        """Whole numbers if ``step`` is an int. The range stretches to include ``value``."""
        kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
        slider = kind(value, min=min(low, value), max=max(high, value), step=step, **options)
        return self.add(name, label, slider, on_change)

    def choice(
        self,
        name: str,
        label: str,
        value: Any,
        options: Mapping[str, Any],
        on_change: Handler | None = None,
    ) -> widgets.Widget:
        """A drop-down; ``options`` maps what is shown to its value."""
        dropdown = widgets.Dropdown(options=list(options.items()), value=value)
        return self.add(name, label, dropdown, on_change)

    def switch(
        self, name: str, label: str, value: bool, on_change: Handler | None = None
    ) -> widgets.Widget:
        return self.add(name, label, widgets.Checkbox(value, indent=False), on_change)

    def number(
        self,
        name: str,
        label: str,
        value: int,
        low: int = 0,
        high: int = 2**31,
        on_change: Handler | None = None,
    ) -> widgets.Widget:
        box = widgets.BoundedIntText(value, min=min(low, value), max=max(high, value))
        return self.add(name, label, box, on_change)

    def button(self, name: str, label: str, on_click: Handler, tooltip: str = "") -> widgets.Widget:
        return self._place(name, button(self._lab, label, on_click, tooltip))

    def add(
        self, name: str, label: str, widget: widgets.Widget, on_change: Handler | None = None
    ) -> widgets.Widget:
        """Add any widget that has a value."""
        handler = self._lab._guard(on_change or self._on_change)
        widget.description = label
        widget.observe(lambda _: self._silent or handler(), "value")
        return self._place(name, widget)

    @contextmanager
    def silently(self) -> Iterator[dict[str, widgets.Widget]]:
        """Change widgets without calling their handlers."""
        was_silent, self._silent = self._silent, True
        try:
            yield self.widgets
        finally:
            self._silent = was_silent

    def show_only(self, names: Sequence[str] | None) -> None:
        """Hide all but the named controls; None shows every one."""
        if names is not None:
            wanted = [names] if isinstance(names, str) else names
            shown = [one_of("control", name, self.widgets) for name in wanted]
            for name, widget in self.widgets.items():
                set_visible(widget, name in shown)
            set_visible(self.widget, bool(shown))

    def _place(self, name: str, widget: widgets.Widget) -> widgets.Widget:
        self.widgets[name] = widget
        self.widget.children += (widget,)
        return widget


def button(lab: Lab, label: str, on_click: Handler, tooltip: str = "") -> widgets.Button:
    made = widgets.Button(description=label, tooltip=tooltip or label)
    guarded = lab._guard(on_click)
    made.on_click(lambda _: guarded())
    return made
