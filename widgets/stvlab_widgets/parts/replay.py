"""A view's run as one page that needs no kernel and no network."""

import json
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager, nullcontext
from math import inf
from pathlib import Path
from string import Template
from threading import current_thread
from typing import Any

import numpy as np
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.model.util import collect_models

from stvlab.core.errors import InputError
from stvlab.core.jobs import Cancelled, stop_if_cancelled
from stvlab.core.markup import NO_MATH, escape
from stvlab.inference.history import ChainStep
from stvlab.plots.embed import (
    SMALL_PRINT,
    base_64,
    document_json,
    packed,
    packed_bokeh,
    shared_script,
)
from stvlab_widgets.parts.layout import Text, descendants
from stvlab_widgets.parts.outline import described, outline, text_block
from stvlab_widgets.parts.pane import Pane
from stvlab_widgets.parts.track import Track

# Unless it has been played further, a run is taken no further than either of these.
MAX_STEPS, MAX_SECONDS = 5000, 15
MAX_FRAMES = 100
MAX_BYTES = 5_000_000
_MAX_SPEED = 8
# A sampler has shown how it settles after so many times its warm-up.
_WARMUPS, _LEAST_SWEEPS = 3, 600
_SECONDS_AT_TOP_SPEED = 10
# The lab answers its controls between turns.
_TURN_SECONDS, _REST_SECONDS = 0.1, 0.03
_CHANGED = "The lab changed while it was being recorded. Press Replay again."
_HERE = Path(__file__).parent


class _Reel:
    """A figure as a Bokeh document, and the latest value of every property changed since."""

    def __init__(self, pane: Pane) -> None:
        self._pane, self._figure, self._version = pane, pane.figure, pane.version
        self._models = {model.id: model for model in pane.figure.references()}
        self.document = document_json(pane.figure)
        self.changes: dict[str, str] = {}

    def catch_up(self) -> bool:
        """Take in the pane's changes, unless they bring models that the document lacks."""
        changed, known = self._pane.changed_since(self._version), set(self._models.values())
        if self._pane.figure is not self._figure:
            return False
        self._version = self._pane.version
        for key, name in changed:
            if model := self._models.get(key):
                value = model.lookup(name).get_value(model)
                if name != "data" and not known.issuperset(collect_models(value)):
                    return False
                new = Serializer(references=known, deferred=False).encode(value)
                event = {"kind": "ModelChanged", "model": model.ref, "attr": name, "new": new}
                self.changes[f"{key} {name}"] = serialize_json(event)
        return True


class Recording:
    """The open view's run. Make it on the main thread, and ask for its `page` on any.

    Each frame stands alone, so that the page can jump to it and any can be left out.
    """

    def __init__(self, lab: Any) -> None:
        self._lab, self._view, self._player = lab, lab.view, lab.player
        if lab.view.job in lab.runner.jobs or lab.player in lab.runner.jobs:
            raise InputError("The lab is still working. Record it once its chart has appeared.")
        self._source = lab.player.track if lab.player and lab.player.loaded else None
        self._opening = lab.player.opening if self._source else 0
        self._main, self._in_turns = current_thread(), False
        self._title, self._settings = " ".join(lab.heading.text.split()), self._chosen()
        self._reels: dict[Pane, _Reel] = {}
        self._frames: list[dict[str, Any]] = []

    def page(self) -> str:
        track = self._run(self._source) if self._source else None
        positions = _spaced(len(track.snapshots) if track else 1, MAX_FRAMES)
        while len(self._frames) < len(positions):
            self._on_main(self._take_turn, track, positions)
        kept = frames = self._frames
        places = np.arange(len(frames))
        while len(recording := _packed_frames(kept)) > MAX_BYTES and len(kept) > 2:
            fewer = max(2, int(0.95 * len(kept) * MAX_BYTES / len(recording)))
            places = np.linspace(0, len(frames) - 1, fewer).round().astype(int)
            kept = [frames[at] for at in places]
        notes = []
        if track and len(kept) < track.length:
            notes.append(
                f"This replay is thinned: it shows {len(kept):,} of {track.length:,} steps."
            )
        if track and not track.finished:
            notes.append(f"It stops at “{kept[-1]['readout']}”, and the run goes on.")
        if any(pane.follows_pointer for pane in self._reels):
            notes.append("Tapping and dragging work only in the lab itself.")
        return Template((_HERE / "replay.html").read_text("utf-8")).substitute(
            title=escape(self._title),
            note=escape(" ".join([*notes, "Recorded with stvlab."])),
            script=shared_script() + (_HERE / "replay.js").read_text("utf-8"),
            speed=min(self._player.speed.value, _MAX_SPEED) if self._player else 1,
            bokeh=base_64(packed_bokeh()) if any(frame["panes"] for frame in kept) else "",
            recording=recording,
            opening=np.abs(np.take(positions, places) - self._opening).argmin(),
        )

    def _run(self, track: Track[Any]) -> Track[Any]:
        """Work the run out far enough, and one step more, which tells whether it goes on."""
        began = told = time.monotonic()
        while time.monotonic() - began < MAX_SECONDS:
            steps, latest = track.furthest
            try:
                if steps > self._enough(latest) or not track.look_ahead():
                    break
            except Cancelled:
                stop_if_cancelled()
                raise InputError(_CHANGED) from None
            if time.monotonic() - told > 5 * _TURN_SECONDS:
                told = time.monotonic()
                self._on_main(self._tell, f"Recording: {steps:,} steps worked out")
        extended: Track[Any] = self._on_main(track.extended, self._enough(track.furthest[1]))
        return extended

    def _enough(self, step: Any) -> int:
        # A view that plays only slowly is about single steps, so it should not be thinned much.
        top_speed = max(speed for _, speed in self._player.speed.options)
        steps = max(MAX_FRAMES, _SECONDS_AT_TOP_SPEED * top_speed)
        if isinstance(step, ChainStep):
            steps = 1 + max(_WARMUPS * step.record.warmup, _LEAST_SWEEPS)
        return int(min(steps, MAX_STEPS))

    def _take_turn(self, track: Track[Any] | None, positions: list[int]) -> None:
        lab, player = self._lab, self._player
        replaced = self._source and player.track is not self._source
        if replaced or lab.view is not self._view or self._chosen() != self._settings:
            raise InputError(_CHANGED)
        deadline = time.monotonic() + (_TURN_SECONDS if self._in_turns else inf)
        with _borrowed(lab, track):
            for position in positions[len(self._frames) :]:
                if track:
                    player.seek(position)
                self._frames.append(self._frame())
                if time.monotonic() > deadline:
                    break
        self._settings = self._chosen()
        self._tell(f"Recording: frame {len(self._frames)} of {len(positions)}")

    def _frame(self) -> dict[str, Any]:
        player, texts, panes = self._player, [], []

        def fill(part: Any, width: float) -> str:
            if isinstance(part, Text):
                if player and part is player.readout:
                    return ""
                texts.append(part.html)
                story = ' aria-live="polite" class="story"' * (part is self._view.story)
                return text_block(part, "", f"data-text{story}")
            while part not in self._reels or not self._reels[part].catch_up():
                self._reels[part] = _Reel(part)
            reel, label = self._reels[part], described(part)
            panes.append({"document": reel.document, "changes": dict(reel.changes), "label": label})
            return '<div data-pane role="img"></div>'

        return {
            "outline": outline(self._lab, fill),
            "readout": player.readout.text if player else "",
            "texts": texts,
            "panes": panes,
        }

    def _chosen(self) -> dict[str, Any]:
        inputs, idle = self._view.inputs, {"speed", "code"}
        return {name: getattr(inputs[name], "value", None) for name in inputs.keys() - idle}

    def _tell(self, progress: str) -> None:
        if self._in_turns:
            self._lab.runner.announce(progress)

    def _on_main(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """Only the main thread may touch widgets."""
        self._in_turns = current_thread() is not self._main
        if not self._in_turns:
            return work(*arguments)
        loop, outcome = self._lab.runner.loop, Future[Any]()

        def call() -> None:
            try:
                stop_if_cancelled()
                outcome.set_result(work(*arguments))
            except Exception as error:
                outcome.set_exception(error)

        time.sleep(_REST_SECONDS)
        loop.call_soon_threadsafe(call)
        while not wait([outcome], 1).done:
            if not loop.is_running():
                raise Cancelled
        return outcome.result()


def replay_bundle(lab: Any, page: str, why: str) -> dict[str, str]:
    """A replay as a cell's output, in place of a lab that cannot be live."""
    title = " ".join(lab.heading.text.split())
    note = (
        f"This is a replay, because {why}. For the lab itself, with its controls, open the "
        "notebook in JupyterLab: the command is stvlab lab."
    )
    html = (
        f'<div class="stv-replay {NO_MATH}" style="width:100%;max-width:1150px">'
        f'<iframe title="A replay of {escape(title)}" srcdoc="{escape(page)}" '
        'style="display:block;width:100%;height:640px;border:0"></iframe>'
        f'<p class="stv-why" style="{SMALL_PRINT}">{escape(note)}</p>'
        f"{lab.guide.folded_html() if lab.guide else ''}</div>"
    )
    return {"text/html": html, "text/plain": f"{lab.title}. {lab.view.story.text} {note}"}


@contextmanager
def _borrowed(lab: Any, track: Track[Any] | None) -> Iterator[None]:
    """Let the lab draw other steps, of which its page sees nothing, and then put it back."""
    with ExitStack() as stack:
        for widget in list(descendants(lab)):
            stack.enter_context(widget.hold_sync())
        stack.enter_context(lab.runner.at_once())
        stack.enter_context(lab.player.showing(track) if track else nullcontext())
        yield


def _spaced(steps: int, most: int) -> list[int]:
    """Every early step, where a run changes fastest, and ever fewer of the rest."""
    if steps <= most:
        return list(range(steps))
    order = np.arange(most)
    return list(map(int, order + np.round((steps - most) * (order / (most - 1)) ** 3)))


def _packed_frames(frames: list[dict[str, Any]]) -> str:
    """Frames repeat most of their strings, so each is stored once and then known by its number."""
    strings: dict[str, int] = {}

    def numbered(item: Any) -> Any:
        if isinstance(item, str):
            return strings.setdefault(item, len(strings))
        if isinstance(item, dict):
            return {key: numbered(value) for key, value in item.items()}
        return [numbered(value) for value in item]

    return packed(json.dumps({"frames": numbered(frames), "strings": list(strings)}))
