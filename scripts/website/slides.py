"""A lesson's slides, picked from its finished page, so that they need no text of their own.

A deck has the lesson's opening, the paragraphs that begin a section, define a term or give a
formula, every chart, replay, guess and question, the tables that these speak of, the misreading,
and the summary. It has no code.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from string import Template
from typing import Any

from bs4 import BeautifulSoup

from stvlab.core.markup import escape

_MAX_WORDS, _FORMULA_WORDS, _ROW_WORDS, _TALL_ROWS = 130, 15, 7, 7
_GUESS_LEAD_WORDS, _CHART_LEAD_WORDS = 60, 45
_LEFT_OUT = ".headerlink, .stv-offers, .stv-steps, .cell_input, .stv-not-in-app, .stv-live"
_SHOWN = ".stv-screen, .stv-plot, .stv-asked"
_KEYS = """Move with the arrow keys, Page Up and Page Down, or a swipe. **F** fills the screen. \
Once you have clicked a replay, the arrow keys step it, and Page Down still turns the slide."""


def index(titles: Mapping[str, str]) -> str:
    """The page that lists the decks, from each lesson's title."""
    links = "".join(
        f'<li><a href="{stem}.html">{escape(title)}</a></li>' for stem, title in titles.items()
    )
    return (
        "# Slides\n\nEach lesson has a short deck, with its ideas, charts, replays, guesses and "
        f"questions. They need no network.\n\n<ul>{links}</ul>\n\n{_KEYS}\n"
    )


def write_deck(page: Path, deck: Path) -> None:
    article: Any = BeautifulSoup(page.read_text("utf-8"), "html.parser").article
    for unwanted in article.select(_LEFT_OUT):
        unwanted.decompose()
    for link in article.select("a.reference.internal"):
        link.unwrap()
    for plot in article.select(".stv-plot"):
        del plot["data-src"]  # a picture fits any screen
        plot.a.unwrap()
    title, lesson = article.h1.get_text(), article.section
    opening, parts = lesson, lesson.find_all("section", recursive=False)
    blocks = list(_blocks(opening))
    end = next((n for n, b in enumerate(blocks) if b.get_text().startswith("Before you")), 1)
    slides = [_slide("title", f"<h1>{escape(title)}</h1>", blocks[:end])]
    slides += _slides("", blocks[end + 1 :])
    for part in parts:
        if part.h2 and part.h2.get_text() != "Further reading":
            slides += _slides(part.h2.decode_contents(), list(_blocks(part)))
    html = Template(Path(__file__).with_suffix(".html").read_text("utf-8"))
    text = html.substitute(title=escape(title), lesson=page.name, slides="\n".join(slides))
    deck.write_text(text, "utf-8")


def _blocks(section: Any) -> Iterator[Any]:
    """A section's paragraphs, lists, formulas and cells. Of an exercise, only what is shown."""
    for child in section.find_all(recursive=False):
        if child.name != "section":
            is_text = child.name in ("p", "ul", "ol") and child.get_text().strip()
            if is_text or child.select_one(".cell_output, table, math"):
                yield child
        elif not child.h2:
            is_exercise = child["id"].startswith("exercise")
            yield from (b for b in _blocks(child) if not is_exercise or b.select_one(_SHOWN))


def _slides(heading: str, blocks: list[Any]) -> Iterator[str]:
    head = f"<h2>{heading}</h2>" * bool(heading)
    groups = _grouped(blocks)
    leads = {n - 1 for n in range(1, len(groups)) if _leads_to(groups[n - 1], groups[n][0])}
    kept = _picked(groups, leads, heading)
    waiting: list[list[Any]] = []
    for n, group in enumerate(groups):
        if not (shown := group[0].select(_SHOWN)):
            waiting += [group] * (n in kept and n not in leads)
            continue
        yield from _text_slides(head, waiting)
        waiting, lead = [], groups[n - 1] if n - 1 in leads else []
        kind = shown[0]["class"][0].removeprefix("stv-")
        if kind == "asked":
            yield _slide(kind, head, [*lead, group[0].select_one(".cell_output")])
        else:
            yield from (_slide(kind, head + "".join(map(str, lead)), [each]) for each in shown)
    yield from _text_slides(head, waiting)


def _grouped(blocks: list[Any]) -> list[list[Any]]:
    """A formula or a list stays with the paragraph that leads to it."""
    groups: list[list[Any]] = []
    for block in blocks:
        goes_on = block.name in ("ul", "ol") or block.get_text()[:1].islower()
        goes_on |= block.name == "div" and bool(block.math)
        if goes_on and groups and _is_prose(block) and _is_prose(groups[-1][0]):
            groups[-1].append(block)
        else:
            groups.append([block])
    return groups


def _leads_to(group: list[Any], block: Any) -> bool:
    """Whether a paragraph shares the slide of the guess, chart or replay that follows it."""
    shown = block.select_one(_SHOWN)
    if not shown or len(group) > 1 or group[0].name != "p" or group[0].code:
        return False
    if "stv-asked" in shown["class"]:
        return shown.get_text().startswith("Guess") and _words(group[0]) <= _GUESS_LEAD_WORDS
    return _words(group[0]) <= _CHART_LEAD_WORDS


def _picked(groups: list[list[Any]], leads: set[int], heading: str) -> set[int]:
    """The key paragraphs, the results that they or a question speak of, and what explains those."""

    def having(selector: str) -> set[int]:
        return {n for n, group in enumerate(groups) if any(b.select_one(selector) for b in group)}

    def beside(places: set[int]) -> set[int]:
        return {n + step for n in places for step in (-1, 1)}

    prose = {n for n, group in enumerate(groups) if _is_prose(group[0])}
    results = set(range(len(groups))) - prose - having(_SHOWN)
    if re.match("Summary|A misreading", heading):
        return prose | results
    plain, formulas = prose - having("code"), having(".stv-formula")
    key = leads | formulas | (prose & having("strong")) | (plain & {0} if heading else set())
    kept = results & (beside(key | having(".stv-asked")) | having("table.docutils"))
    explaining = plain & (beside(kept) | {n + 1 for n in formulas})
    return key | kept | (explaining - {n - 1 for n in results - kept})


def _text_slides(head: str, groups: list[list[Any]]) -> Iterator[str]:
    # A result stays with the paragraph before it, if they fit.
    units: list[list[Any]] = []
    for group in groups:
        if _rows(group[0]) >= _TALL_ROWS and _words(group[0]) < _MAX_WORDS:
            group[0]["class"].append("tall")
        is_led_to = units and _is_prose(units[-1][-1]) and not _is_prose(group[0])
        if is_led_to and _fits(units[-1] + group, _MAX_WORDS + _FORMULA_WORDS):
            units[-1] += group
        else:
            units.append(group)
    slides: list[list[Any]] = []
    for unit in units:
        if slides and _fits(slides[-1] + unit, _MAX_WORDS):
            slides[-1] += unit
        else:
            slides.append(unit)
    yield from (_slide("text", head, slide) for slide in slides)


def _fits(blocks: list[Any], most: int) -> bool:
    tall = sum("tall" in block.get("class", ()) for block in blocks)
    return tall < 2 and sum(map(_words, blocks)) <= most


def _is_prose(block: Any) -> bool:
    return not block.select_one(".cell_output, table")


def _rows(block: Any) -> int:
    lines = sum(len(printed.get_text().splitlines()) for printed in block.select("pre"))
    return lines + len(block.select("tr"))


def _words(block: Any) -> int:
    """The room that a block takes, in words. A tall result stands beside the text."""
    words = len(block.get_text().split())
    if _is_prose(block):
        return words + _FORMULA_WORDS * str(block).count("stv-formula")
    is_wordy = len(re.findall("[a-z]{3,}", block.get_text())) > _MAX_WORDS / 3
    return _MAX_WORDS if is_wordy else _ROW_WORDS * min(_rows(block), _TALL_ROWS)


def _slide(kind: str, head: str, blocks: list[Any]) -> str:
    body = "".join(map(str, blocks))
    return f'<section class="{kind}">{head}<div class="body">{body}</div></section>'
