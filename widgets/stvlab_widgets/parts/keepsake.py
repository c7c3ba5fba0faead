"""A lab's picture in the notebook, which outlives the kernel.

JupyterLab never falls back from a dead widget, so the picture is an output of its own. The page
hides it while the lab lives (see ``heartbeat.js``).
"""

import asyncio
import logging
import sys
from contextlib import suppress
from threading import Lock
from typing import Any
from weakref import WeakSet

from IPython import get_ipython
from IPython.display import display, update_display

from stvlab.core.jobs import Cancellation, Cancelled
from stvlab.core.markup import NO_MATH, escape
from stvlab.plots.embed import SMALL_PRINT, base_64, picture
from stvlab_widgets.parts.front_end import NO_ANSWER, unattended
from stvlab_widgets.parts.layout import Text
from stvlab_widgets.parts.outline import described, innermost, on_show, outline, text_block
from stvlab_widgets.parts.pane import Pane
from stvlab_widgets.parts.replay import Recording, replay_bundle

_REST_SECONDS = 0.2
# How long an idle kernel waits for a page to load its widgets.
_PATIENCE_SECONDS = 15
_SWITCH_SECONDS = 0.0002
# The output before a picture is its lab, or else the error that a dead one leaves.
HIDE_ERROR = (
    ".jp-OutputArea-child:has(+ .jp-OutputArea-child .stv-still):not(:has(.stv-lab, .stv-card))"
    "{display:none !important}"
)
_REVIVE = "This is a picture of the lab as it was left. Run this cell to bring it back to life."

_log = logging.getLogger("stvlab")
_displayed: "WeakSet[Keepsake]" = WeakSet()
_easel = Lock()


class Keepsake:
    """Repaints once the lab has come to rest, on a thread that gives up if the lab moves again."""

    def __init__(self, lab: Any) -> None:
        self._lab, self._painted = lab, ""
        self._id = lab.runner.heartbeat.still
        self._following = self._expecting = False
        self._painting: tuple[str, Cancellation] | None = None
        self._pictures: dict[tuple[Pane, int, str], tuple[str, bytes]] = {}

    def show(self) -> None:
        """Put the picture into the cell's output."""
        self._painted = self._state()
        display(self.bundle(), raw=True, display_id=self._id)
        _displayed.add(self)
        self._expect_page()
        events = get_ipython().events
        if _after_cell not in events.callbacks["post_run_cell"]:
            events.register("post_run_cell", _after_cell)

    def bundle(self) -> dict[str, str]:
        """The lab as it stands, as HTML, as a PNG if it has charts, and as plain text."""
        lab, earlier, pictures = self._lab, self._pictures, {}
        story = lab.view.story.text

        def fill(part: Any, width: float) -> str:
            if isinstance(part, Text):
                return part.html and text_block(part, part.html)
            key = part, part.version, f"{described(part)} {story}"
            pictures[key] = earlier.get(key) or _picture(part, key[2], width)
            return pictures[key][0]

        html = self._marked(
            f'{outline(lab, fill)}<p class="stv-revive" style="{SMALL_PRINT}">{_REVIVE}</p>'
        )
        self._pictures = pictures
        bundle = {"text/html": html, "text/plain": f"{lab.title}. {story}"}
        if pngs := [png for _, png in pictures.values() if png]:
            from stvlab.plots.painter import stacked_png

            bundle["image/png"] = base_64(stacked_png(pngs))
        return bundle

    def follow(self) -> None:
        runner = self._lab.runner
        if self._painting and (self._playing() or self._state() != self._painting[0]):
            self._painting[1].cancel()
        if runner.loop and not self._following and self._lab.comm is not None:
            self._following = True
            runner.spawn(self._catch_up())

    def after_cell(self) -> None:
        if self._lab.comm is None or self._lab.runner.heartbeat.showings:
            self.follow()
        elif (state := self._state()) != self._painted:
            # With no page, as under nbconvert, nothing waits for a later update.
            self._send(state, self.bundle())
            self._expect_page()

    def _expect_page(self) -> None:
        runner = self._lab.runner
        if runner.loop and not (self._expecting or unattended()):
            self._expecting = True
            runner.spawn(self._fall_back())

    async def _fall_back(self) -> None:
        """Put the replay in the picture's place, if the page turns out to have no widgets."""
        lab, waited, cell = self._lab, 0.0, None
        runtime = lab.runner.heartbeat.runtime
        try:
            while waited < _PATIENCE_SECONDS or lab.runner.jobs:
                await asyncio.sleep(_REST_SECONDS)
                if runtime.heard or lab.comm is None:
                    return
                # A page's answer queues behind the cells that are still to run.
                last, cell = cell, get_ipython().execution_count
                waited = waited + _REST_SECONDS if cell == last else 0
        finally:
            self._expecting = False

        def show(page: str) -> None:
            bundle = replay_bundle(lab, page, NO_ANSWER)
            broken = f".{self._id}-lab:not(:has(.stv-heartbeat)){{display:none !important}}"
            html = self._marked(f"<style>{broken}</style>{bundle['text/html']}")
            if not runtime.heard:
                self._send(self._state(), bundle | {"text/html": html})

        shown = innermost(lab)
        shown.runner.background(self, Recording(shown).page, show, "Recording")

    def _marked(self, html: str) -> str:
        return (
            f'<div class="stv-still {self._id} {NO_MATH}" style="width:100%;max-width:1100px">'
            f"<style>{HIDE_ERROR}</style>{html}</div>"
        )

    async def _catch_up(self) -> None:
        try:
            state = None
            while True:
                await asyncio.sleep(_REST_SECONDS)
                # A player calls `follow` again with its last frame.
                if self._lab.comm is None or self._playing():
                    return
                last, state = state, self._state()
                if state == self._painted:
                    return
                if state == last:
                    await self._repaint(state)
        finally:
            self._following = False

    async def _repaint(self, state: str) -> None:
        self._painting = state, (cancellation := Cancellation())
        try:
            with suppress(Cancelled):
                bundle = await asyncio.to_thread(cancellation.run, self._bundle_giving_way)
                if self._lab.comm is not None and self._state() == state:
                    self._send(state, bundle)
        finally:
            self._painting = None

    def _bundle_giving_way(self) -> dict[str, str]:
        # Answering a click lets go of the GIL at every socket and array operation. Each time, a
        # thread that paints would keep it for the whole switch interval, which is 5 ms.
        with _easel:
            usual = sys.getswitchinterval()
            sys.setswitchinterval(_SWITCH_SECONDS)
            try:
                return self.bundle()
            finally:
                sys.setswitchinterval(usual)

    def _playing(self) -> bool:
        """Whether this lab is playing, or one inside it."""
        players = (getattr(part, "player", None) for part in on_show(self._lab))
        return any(player and player.playing for player in players)

    def _send(self, state: str, bundle: dict[str, str]) -> None:
        self._painted = state
        update_display(bundle, raw=True, display_id=self._id)
        self._lab.runner.heartbeat.replace_still(bundle)

    def _state(self) -> str:
        return outline(
            self._lab,
            lambda part, _: part.html if isinstance(part, Text) else f"{id(part)} {part.version}",
        )


def follow_labs() -> None:
    """Have each picture catch up. Any may be behind, as one lab can hold another."""
    for keepsake in _displayed:
        keepsake.follow()


def _after_cell(_: object) -> None:
    for keepsake in list(_displayed):
        keepsake.after_cell()


def _picture(pane: Pane, description: str, width: float) -> tuple[str, bytes]:
    try:
        return picture(pane.figure, description, width)
    except Cancelled:
        raise
    except Exception:
        # The lab may have changed the chart meanwhile, and then it is painted again.
        _log.exception("A lab's chart could not be painted")
        return f"<p>{escape(description)}</p>", b""
