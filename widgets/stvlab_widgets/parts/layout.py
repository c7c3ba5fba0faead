"""Rows, columns and text, styled by ``lab.css``."""

from collections.abc import Iterator

import ipywidgets as widgets

from stvlab.core.markup import NO_MATH, escape


class Text(widgets.HTML):
    """Set ``text`` to show anything safely, or ``html`` to markup that is already escaped.

    Kinds: "plain", "note" (small print), "story" (the sentence under a player), "table",
    "code" and "error". An empty one takes no room, except a story, which holds its place.
    """

    def __init__(self, text: str = "", *, kind: str = "plain") -> None:
        super().__init__()
        self.add_class("stv-text").add_class(f"stv-{kind}")
        self._role = {"error": "alert", "busy": "status"}.get(kind, "none")
        self.text = text

    @property
    def text(self) -> str:
        return self._text

    @text.setter
    def text(self, text: str) -> None:
        self.html = escape(text)
        self._text = text

    @property
    def html(self) -> str:
        return str(self.value)

    @html.setter
    def html(self, markup: str) -> None:
        self._text = markup
        self.value = markup and f"<div class='{NO_MATH}' role='{self._role}'>{markup}</div>"


def row(*children: widgets.Widget, kind: str = "row") -> widgets.Box:
    """Side by side, wrapping. Kinds: "row", "controls", and "split" for equal columns."""
    return widgets.Box(children).add_class("stv-box").add_class(f"stv-{kind}")


def column(*children: widgets.Widget) -> widgets.Box:
    return row(*children, kind="column")


def set_visible(widget: widgets.Widget, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


def descendants(box: widgets.Widget) -> Iterator[widgets.Widget]:
    """Everything inside a box, with the layout and style widgets that each one owns."""
    for child in getattr(box, "children", ()):
        yield child
        yield from (getattr(child, part) for part in ("layout", "style") if child.has_trait(part))
        if not child.has_trait("_dom_classes") or "stv-lab" not in child._dom_classes:
            yield from descendants(child)


def replace_children(box: widgets.Box, *children: widgets.Widget) -> None:
    """Swap a box's contents and close what left it, which ipywidgets would keep for ever."""
    before = set(descendants(box))
    box.children = children
    for widget in before - set(descendants(box)):
        widget.close()
