"""Text in charts: users' names as labels, and labels that are fitted to their room."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from bokeh.core.properties import value
from bokeh.models import ColumnDataSource, CustomJS, CustomJSTransform, GlyphRenderer
from bokeh.transform import transform

from stvlab.plots.colours import INK

FONT = "Helvetica, Arial, sans-serif"
# For text glyphs, which would take a bare font name for the name of a column.
WORDS: dict[str, Any] = {
    "text_font": value(FONT),
    "text_font_size": "12px",
    "text_baseline": "middle",
    "text_color": INK,
}
# Marks a wording that runs up the page, and so needs only a line's width.
UPRIGHT = "\v"
# The tag of the scripts that fit labels, by which a still picture knows to do the same.
FITTED = "fitted label"

_WORD_JOINER = "\u2060"
# A party, a nickname or forenames may follow the surname.
_AFTER_NAME = re.compile(r'\s*(,.*|\(.*\)|".*")$')


# Only the page knows how wide a live chart is, so it has its own `first_that_fits`.
_FIRST_THAT_FITS = r"""
const pen = (globalThis.stvlabPen ??= document.createElement("canvas").getContext("2d"))
pen.font = font
const width = chart.properties.inner_width.is_unset ? 400 : chart.inner_width
const needs = text =>
    text[0] == "\v" ? 9 : Math.max(...text.split("\n").map(line => pen.measureText(line).width))
const chosen = Array.from(xs, (wordings, i) =>
    wordings.split("\t").find(text => needs(text) + 4 <= source.data.room[i] * width) ?? "")
return angles
    ? Float64Array.from(chosen, text => (text[0] == "\v" ? Math.PI / 2 : 0))
    : chosen.map(text => text.replace("\v", ""))
"""


def plain(text: str) -> str:
    """Stop Bokeh from typesetting a title, axis label or `Label` that holds TeX delimiters."""
    return text.replace("$", f"${_WORD_JOINER}").replace("\\", f"\\{_WORD_JOINER}")


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1].rstrip() + "…"


def unique_labels(names: Sequence[str], width: int = 24) -> list[str]:
    """Plain labels of bounded width that still differ, as a categorical axis needs."""
    labels = [shortened(name, width) for name in names]
    repeated = {label for label, times in Counter(labels).items() if times > 1}
    return [
        plain(f"{label} ({number})" if label in repeated else label)
        for number, label in enumerate(labels, start=1)
    ]


def surnames(names: Sequence[str], width: int = 14) -> list[str]:
    """Each name's surname, for tight places; the whole name where that would be unclear."""
    last_words = [_surname(name) for name in names]
    times = Counter(last_words)
    return unique_labels(
        [
            word if times[word] == 1 and len(word) > 2 and word[0].isalpha() else name
            for name, word in zip(names, last_words, strict=True)
        ],
        width,
    )


def _surname(name: str) -> str:
    """The words in capitals where others are not, as in "VAN DUREN Shane"; or else the last."""
    words = _AFTER_NAME.sub("", name).split() or [name]
    if words[-1].islower() and not words[0].islower():  # a thing, such as "Ice cream"
        return name
    capitals = [word for word in words if word[-3:].isupper() and "." not in word]
    # Short runs of capitals are initials or titles, such as JP or III.
    surname = " ".join(capitals)
    return surname if len(surname) > 3 and len(capitals) < len(words) else words[-1]


def wordings(*texts: str) -> str:
    """Ways to write one label, best first, for `fitted_text`."""
    return "\t".join(texts)


def first_that_fits(label: str, room: float, width_of: Callable[[str], float]) -> str:
    """The first of a label's `wordings` that fits in ``room`` pixels, or nothing."""
    for text in label.split("\t"):
        needed = 9 if text.startswith(UPRIGHT) else max(map(width_of, text.split("\n")))
        if needed + 4 <= room:
            return text
    return ""


def fitted_text(chart: Any, source: ColumnDataSource, **style: Any) -> GlyphRenderer:
    """Centre each "label" at "x" and "y", in the first wording that fits its "room".

    The room is a share of the chart's width.
    """
    font = f"{style.get('text_font_style', 'normal')} 12px {FONT}"
    shared = {"chart": chart, "source": source, "font": font}
    script = {"v_func": _FIRST_THAT_FITS, "tags": [FITTED]}
    text, angle = (
        transform("label", CustomJSTransform(args=shared | {"angles": angles}, **script))
        for angles in (False, True)
    )
    choose_again = CustomJS(args={"source": source}, code="source.change.emit()", tags=[FITTED])
    chart.js_on_change("inner_width", choose_again)
    style = WORDS | {"text_align": "center"} | style
    return chart.text("x", "y", text, angle, source=source, **style)


def party_beside(name: str, party: str) -> str:
    """The party to print beside a name: none, if the name has it already."""
    return "" if re.search(rf"(?<!\w){re.escape(party)}(?![\w.])", name) else party
