"""A lesson's slides, picked from its finished page, so that they need no text of their own.

A deck has the lesson's opening, the paragraphs that begin a section, define a term or give a
formula, every chart, replay, guess and question, the misreading, and the summary. It has no code.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from string import Template
from typing import Any

from bs4 import BeautifulSoup

from stvlab.core.markup import escape

_MAX_WORDS, _FORMULA_WORDS, _LEAD_WORDS = 120, 15, 60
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
    for unwanted in article.select(".headerlink, .stv-offers, .stv-steps, .cell_input"):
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
            if child.name in ("p", "ul", "ol") or child.select_one(".cell_output, table, math"):
                yield child
        elif not child.h2:
            is_exercise = child["id"].startswith("exercise")
            yield from (b for b in _blocks(child) if not is_exercise or b.select_one(_SHOWN))


def _slides(heading: str, blocks: list[Any]) -> Iterator[str]:
    head = f"<h2>{heading}</h2>" * bool(heading)
    whole = bool(re.match("Summary|A misreading", heading))
    first = blocks[0] if blocks and heading else None
    prose: list[Any] = []
    for block in blocks:
        if not (shown := block.select_one(_SHOWN)):
            prose.append(block)
            continue
        kind = shown["class"][0].removeprefix("stv-")
        # A guess is often about what has just been said, and printed.
        is_guess = shown.get_text().startswith("Guess")
        lead = [p for p in prose[-1:] if is_guess and p.name == "p" and _words(p) <= _LEAD_WORDS]
        yield from _text_slides(head, prose[: len(prose) - len(lead)], whole, first)
        prose = []
        if kind == "asked":
            yield _slide(kind, head, [*lead, block.select_one(".cell_output")])
        else:
            yield from (_slide(kind, head, [each]) for each in block.select(_SHOWN))
    yield from _text_slides(head, prose, whole, first)


def _text_slides(head: str, blocks: list[Any], whole: bool, first: Any) -> Iterator[str]:
    # A formula or a list stays with the paragraph that leads to it.
    groups: list[list[Any]] = []
    for block in blocks:
        last = groups[-1][-1] if groups else None
        goes_on = (block.name == "div" and block.math) or block.get_text()[:1].islower()
        is_led_to = block.name in ("ul", "ol") and last is not None and last.name == "p"
        is_led_to |= last is not None and last.get_text().endswith(":")
        if last is not None and (goes_on or is_led_to):
            groups[-1].append(block)
        else:
            groups.append([block])
    slides: list[list[Any]] = []
    for group in groups:
        if _is_key(group, whole, group[0] is first):
            if slides and sum(map(_words, slides[-1] + group)) <= _MAX_WORDS:
                slides[-1] += group
            else:
                slides.append(group)
    yield from (_slide("text", head, slide) for slide in slides)


def _is_key(group: list[Any], whole: bool, opens: bool) -> bool:
    if "cell" in (classes := group[0].get("class", ())):
        return "tag_remove-input" in classes
    if any(block.select_one(".stv-formula") for block in group):
        return True
    return whole or ((opens or any(b.strong for b in group)) and not any(b.code for b in group))


def _words(block: Any) -> int:
    return len(block.get_text().split()) + _FORMULA_WORDS * str(block).count("stv-formula")


def _slide(kind: str, head: str, blocks: list[Any]) -> str:
    body = "".join(map(str, blocks))
    return f'<section class="{kind}">{head}<div class="body">{body}</div></section>'
