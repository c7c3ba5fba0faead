"""What a lab shows, as plain HTML: the part that its picture and its replay share."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as widgets
from bokeh.models import LayoutDOM, Plot, Spacer

from stvlab.core.markup import escape
from stvlab.plots.embed import SMALL_PRINT
from stvlab_widgets.parts.layout import Text
from stvlab_widgets.parts.pane import Pane

WIDTH = 1080
# Gives the HTML that stands for a text or a chart, which has about so many pixels across.
Filler = Callable[[Any, float], str]

_PASSING = {"stv-busy", "stv-error", "stv-guide", "stv-rail"}
_GAP = 16
_ACROSS = f"display:flex;flex-wrap:wrap;gap:0 {_GAP}px"
_TEXT_STYLES = {
    "stv-note": SMALL_PRINT,
    "stv-readout": SMALL_PRINT,
    "stv-story": "margin:6px 0;padding:4px 10px;border-left:3px solid #0072b2",
    "stv-code": "font-family:monospace;white-space:pre-wrap",
    "stv-table": "max-height:420px;overflow:auto",
}


def on_show(widget: widgets.Widget) -> Iterator[widgets.Widget]:
    """A widget and all inside it, less what is hidden and what is only there to be pressed."""
    if _shows(widget):
        yield widget
        for child in getattr(widget, "children", ()):
            yield from on_show(child)


def innermost(lab: widgets.Widget) -> Any:
    """This lab, or the one that is open inside it."""
    return [lab, *(part for part in on_show(lab) if "stv-lab" in part._dom_classes)][-1]


def outline(widget: widgets.Widget, fill: Filler, width: float = WIDTH) -> str:
    """Styles are inline, as an untrusted notebook drops a stylesheet."""
    if not _shows(widget):
        return ""
    if isinstance(widget, Text | Pane):
        return fill(widget, width)
    if not isinstance(widget, widgets.Box):
        return _setting(widget)
    kinds = set(widget._dom_classes)
    children = [child for child in widget.children if _shows(child)]
    if "stv-split" in kinds:
        flexes = [_flex(child) for child in children]
        spare = width - sum(basis + _GAP for _, basis in flexes)
        share = spare / (sum(grow for grow, _ in flexes) or 1)
        parts = [
            f'<div style="flex:{grow:g} 1 {basis:g}px;min-width:0">{inner}</div>'
            for child, (grow, basis) in zip(children, flexes, strict=True)
            if (inner := outline(child, fill, basis + grow * share))
        ]
        style = f' style="{_ACROSS};align-items:flex-start"'
    else:
        parts = [outline(child, fill, width) for child in children]
        across = not kinds & {"stv-column", "stv-lab", "stv-guided"}
        style = f' style="{_ACROSS};align-items:baseline"' if across else ""
    return f"<div{style}>{''.join(parts)}</div>" if any(parts) else ""


def text_block(text: Text, content: str, attributes: str = "") -> str:
    styles = [_TEXT_STYLES[kind] for kind in text._dom_classes if kind in _TEXT_STYLES]
    return f'<div {attributes} style="{";".join([*styles, "max-width:100%"])}">{content}</div>'


def described(pane: Pane) -> str:
    """A pane's charts in words, for those who cannot see them."""
    sentences = []
    for chart in _charts(pane.figure):
        title = chart.title.text.strip() if chart.title else ""
        axes = [a.axis_label for a in (*chart.yaxis, *chart.xaxis) if a.visible and a.axis_label]
        sentences.append(": ".join(filter(None, [title, " against ".join(axes)])).rstrip("."))
    return f"Chart. {'. '.join(filter(None, sentences))}.".replace("\u2060", "")


def _charts(layout: LayoutDOM) -> Iterator[Plot]:
    """Bokeh's own ``select`` reads every property of every model, which is slow."""
    if isinstance(layout, Plot) and layout.visible:
        yield layout
    for child in getattr(layout, "children", ()):
        yield from _charts(child[0] if isinstance(child, tuple) else child)


def _shows(widget: widgets.Widget) -> bool:
    layout = widget.layout
    if layout.display == "none" or layout.visibility == "hidden":
        return False
    if isinstance(widget, Pane):
        return not isinstance(widget.figure, Spacer)
    return not _PASSING & set(widget._dom_classes)


def _flex(widget: widgets.Widget) -> tuple[float, float]:
    """A column's share of the spare room, and its width before that, as in ``lab.css``."""
    if found := re.match(r"([\d.]+) [\d.]+ (?:calc\()?([\d.]+)", widget.layout.flex or ""):
        return float(found[1]), float(found[2])
    return 1, 300


def _setting(control: widgets.Widget) -> str:
    """A control's label and value. Buttons and typed text say nothing of the picture."""
    if isinstance(control, widgets.ToggleButtons):
        return f'<div style="margin-top:6px"><b>{escape(control.label)}</b></div>'
    if isinstance(control, widgets.Checkbox):
        value = "yes" if control.value else "no"
    elif isinstance(control, widgets.Dropdown | widgets.SelectionSlider):
        value = control.label
    elif control.has_trait("step") and control.has_trait("value"):
        ends = control.value if isinstance(control.value, tuple) else [control.value]
        value = " to ".join(f"{end:,.10g}" for end in ends)
    else:
        return ""
    if control.description in ("", "Speed"):
        return ""
    return f'<span style="{SMALL_PRINT}">{escape(control.description)}: {escape(value)} </span>'
