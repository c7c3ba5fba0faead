"""A view's run as one page that needs no kernel and no network."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.model import Model

from stvlab.core.markup import escape
from stvlab.plots.embed import base_64, document_json, packed, packed_bokeh, shared_script
from stvlab_widgets.parts.layout import Text, descendants
from stvlab_widgets.parts.outline import described, outline, text_block
from stvlab_widgets.parts.pane import Pane
from stvlab_widgets.parts.track import Track

# How far a run is taken past the steps that the lab has already seen.
MAX_STEPS = 5000
MAX_FRAMES = 100
MAX_BYTES = 5_000_000
_MAX_SPEED = 8
_HERE = Path(__file__).parent


class _Recorder:
    """Each frame stands alone, so that the page can jump to it and any can be left out.

    A frame holds its ``outline`` and ``texts``, and for each pane a Bokeh document with the
    latest value of every property that has changed since.
    """

    def __init__(self, lab: Any) -> None:
        self._lab = lab
        self._panes: dict[Pane, tuple[str, set[Model], dict[str, str]]] = {}

    def frame(self) -> dict[str, Any]:
        player, texts, panes = self._lab.player, [], []

        def fill(part: Any, width: float) -> str:
            if isinstance(part, Text):
                if player and part is player.readout:
                    return ""
                texts.append(part.html)
                story = ' aria-live="polite" class="story"' * (part is self._lab.view.story)
                return text_block(part, "", f"data-text{story}")
            panes.append(self._pane(part))
            return '<div data-pane role="img"></div>'

        return {
            "outline": outline(self._lab, fill),
            "readout": player.readout.text if player else "",
            "texts": texts,
            "panes": panes,
        }

    def _pane(self, pane: Pane) -> dict[str, Any]:
        changed, models = pane.take_changes(), pane.figure.references()
        if pane not in self._panes or not models <= self._panes[pane][1]:
            self._panes[pane], changed = (document_json(pane.figure), models, {}), set()
        document, known, latest = self._panes[pane]
        for model, name in changed:
            if model in known:
                value = model.lookup(name).get_value(model)
                new = Serializer(references=known, deferred=False).encode(value)
                event = {"kind": "ModelChanged", "model": model.ref, "attr": name, "new": new}
                latest[f"{model.id} {name}"] = serialize_json(event)
        return {"document": document, "changes": dict(latest), "label": described(pane)}


def replay_page(lab: Any) -> str:
    player, recorder = lab.player, _Recorder(lab)
    track = player.track.whole(MAX_STEPS) if player and player.loaded else None
    with _borrowed(lab, track):
        frames = []
        for position in _spaced(len(track.snapshots) if track else 1, MAX_FRAMES):
            if track:
                player.seek(position)
            frames.append(recorder.frame())
    kept = frames
    while len(recording := _packed_frames(kept)) > MAX_BYTES and len(kept) > 2:
        fewer = max(2, int(0.95 * len(kept) * MAX_BYTES / len(recording)))
        kept = [frames[at] for at in np.linspace(0, len(frames) - 1, fewer).round().astype(int)]
    notes = []
    if track and len(kept) < track.length:
        notes.append(
            f"This replay is thinned: it shows {len(kept):,} of the run's {track.length:,} steps."
        )
    if track and not track.finished:
        notes.append("The run goes on after the last of them.")
    return Template((_HERE / "replay.html").read_text("utf-8")).substitute(
        title=escape(" ".join(lab.heading.text.split())),
        note=" ".join([*notes, "Recorded with stvlab."]),
        script=shared_script() + (_HERE / "replay.js").read_text("utf-8"),
        speed=min(player.speed.value, _MAX_SPEED) if player else 1,
        bokeh=base_64(packed_bokeh()) if any(frame["panes"] for frame in kept) else "",
        recording=recording,
    )


@contextmanager
def _borrowed(lab: Any, track: Track[Any] | None) -> Iterator[None]:
    """Let the lab draw other steps, of which its page sees nothing, and then put it back."""
    runner = lab.runner
    with ExitStack() as stack:
        for widget in list(descendants(lab)):
            stack.enter_context(widget.hold_sync())
        stack.callback(runner.flush)
        stack.enter_context(runner.at_once())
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
