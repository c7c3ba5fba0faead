"""Rows, columns and text, styled by ``lab.css``."""

import re
from collections.abc import Callable, Iterator, Sequence
from html import unescape
from typing import Any

import ipywidgets as widgets

from stvlab.core.markup import NO_MATH, escape


class Text(widgets.HTML):
    """Set ``text`` to show anything safely, or ``html`` to markup that is already escaped.

    Parameters
    ----------
    text : str
        What to show at first.
    kind : str
        "plain", "note" (small print), "story" (the sentence under a player), "table", "code" or
        "error". An empty one takes no room, except a story, which holds its place.
    **css : str
        Its layout, as for `styled`.
    """

    def __init__(self, text: str = "", *, kind: str = "plain", **css: str) -> None:
        super().__init__(layout=_scaled(css), _dom_classes=["stv-text", f"stv-{kind}"])
        self._role = {"error": "alert", "busy": "status"}.get(kind, "none")
        self.reword: Callable[[str], str] = str  # applied to all markup before it is shown
        self.text = text

    @property
    def text(self) -> str:
        """The words shown, without markup."""
        return unescape(re.sub("<[^>]*>", "", re.sub("<br>|</p>|</li>", " ", self.value)))

    @text.setter
    def text(self, text: str) -> None:
        self.html = escape(text)

    @property
    def html(self) -> str:
        """The markup shown."""
        return str(self.value)

    @html.setter
    def html(self, markup: str) -> None:
        markup = self.reword(markup)
        self.value = markup and f"<div class='{NO_MATH}' role='{self._role}'>{markup}</div>"


def cautions_html(cautions: Sequence[str]) -> str:
    """A line to end a story with, or nothing."""
    text = escape(" ".join(cautions))
    return f"<br><b class='stv-caution'>⚠ Caution:</b> {text}" if cautions else ""


def scalable(css: str) -> str:
    """Have a stylesheet's or a value's lengths grow in presentation mode. Hairlines stay."""

    def scaled(found: re.Match[str]) -> str:
        grows = found[1] and abs(float(found[1])) > 3
        return f"calc({found[1]} * var(--stv-px, 1px))" if grows else found[0]

    # The conditions of @media and @container cannot hold a variable.
    return re.sub(r"@[^{]*|(?<![\w.])(-?[\d.]+)px", scaled, css)


def styled(widget: Any, **css: str) -> Any:
    """Set parts of a widget's layout, such as ``max_height="45px"``, and return the widget."""
    for name, value in _scaled(css).items():
        setattr(widget.layout, name, value)
    return widget


def _scaled(css: dict[str, str]) -> dict[str, str]:
    return {name: scalable(value) for name, value in css.items()}


def row(*children: widgets.Widget, kind: str = "row", **css: str) -> widgets.Box:
    """Set widgets side by side, wrapping. Kinds: "row", "controls", and "split" for columns."""
    # All at once, as each later change would be one more message to the page.
    return widgets.Box(children, layout=_scaled(css), _dom_classes=["stv-box", f"stv-{kind}"])


def column(*children: widgets.Widget, **css: str) -> widgets.Box:
    """Stack widgets."""
    return row(*children, kind="column", **css)


def set_visible(widget: widgets.Widget, visible: bool) -> None:
    """Show a widget, or hide it so that it takes no room."""
    widget.layout.display = None if visible else "none"


def set_primary(button: widgets.Widget, primary: bool) -> None:
    (button.add_class if primary else button.remove_class)("stv-primary")


def descendants(*roots: widgets.Widget) -> Iterator[widgets.Widget]:
    """The roots and all inside them, with the layout and style widgets that each one owns."""
    for root in roots:
        yield root
        yield from (getattr(root, part) for part in ("layout", "style") if root.has_trait(part))
        yield from descendants(*getattr(root, "children", ()))


def free(*roots: widgets.Widget) -> None:
    """Close widgets and their contents, which ipywidgets would keep for ever."""
    for widget in list(descendants(*roots)):
        widget.close()


def replace_children(box: widgets.Box, *children: widgets.Widget) -> None:
    """Give a box new contents, and free the old."""
    old, box.children = box.children, children
    free(*old)
