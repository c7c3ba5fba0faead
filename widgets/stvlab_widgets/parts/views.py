"""Tabs that are built when first opened, and drawn only while they show."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

import ipywidgets as widgets

from stvlab.core.arguments import one_of
from stvlab.core.errors import InputError
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.layout import column, replace_children, set_visible


class View(Protocol):
    widget: widgets.Widget

    def draw(self, snapshot: Any) -> None: ...


class Views:
    """``builders`` maps each view's name to its tab's label and a function that makes it.

    ``shown`` picks and orders the tabs; a lone view has no tab strip.
    """

    def __init__(
        self,
        lab: Lab,
        builders: Mapping[str, tuple[str, Callable[[], View]]],
        shown: Sequence[str] | None = None,
    ) -> None:
        wanted = [shown] if isinstance(shown, str) else builders if shown is None else shown
        names = [one_of("view", name, builders) for name in wanted]
        if not names:
            raise InputError("views must name at least one view, or be None for all of them.")
        self._lab, self._builders = lab, builders
        self._snapshot: Any = None
        self.built: dict[str, View] = {}
        self.tabs = widgets.ToggleButtons(options=[(builders[name][0], name) for name in names])
        self.tabs.add_class("stv-tabs")
        set_visible(self.tabs, len(names) > 1)
        reopen = lab._guard(self._show)
        self.tabs.observe(lambda _: reopen(), "value")
        self._stack = column()
        self.widget = column(self.tabs, self._stack)

    @property
    def name(self) -> str:
        return str(self.tabs.value)

    def draw(self, snapshot: Any) -> None:
        self._snapshot = snapshot
        self._show()

    def discard(self, *names: str) -> None:
        """Throw the named views away, or all of them; the next `draw` builds afresh."""
        self.built = {
            name: view for name, view in self.built.items() if names and name not in names
        }

    def _show(self) -> None:
        if self._snapshot is None:
            return
        if self.name not in self.built:
            label, build = self._builders[self.name]
            self._lab._busy.text = f"Opening {label}…"
            try:
                self.built[self.name] = build()
            finally:
                self._lab._show_busy()
        self.built[self.name].draw(self._snapshot)
        for name, view in self.built.items():
            set_visible(view.widget, name == self.name)
        children = tuple(view.widget for view in self.built.values())
        if children != self._stack.children:
            replace_children(self._stack, *children)
