"""The one transport bar: it plays a count, an EM run or a chain alike."""

import asyncio
import math
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Generic

import ipywidgets as widgets

from stvlab.core.jobs import Cancelled
from stvlab_widgets.parts.controls import button
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.layout import Text, row
from stvlab_widgets.parts.scrubber import Scrubber
from stvlab_widgets.parts.track import Snapshot, Track

FULL_SPEED = math.inf

# Short, so that Pause answers promptly.
_CHUNK_SECONDS = 0.04
_FRAME_SECONDS = 0.055
_NAP_SECONDS = 0.005
_MAX_STEPS_A_CHUNK = 500


class Player(Generic[Snapshot]):
    """Step, Back, Play, Pause, Reset, a scrubber and a speed, over any iterator of snapshots.

    Parameters
    ----------
    draw
        Shows a snapshot. It may read `seen`, and must be quick: it runs for every frame.
    caption
        A few words for beside the scrubber, such as "Stage 3 of 8".
    speeds, speed
        Steps a second on offer, and the first chosen.
    keep
        The most snapshots held. Choose it so that they fit in some tens of megabytes.
    """

    def __init__(
        self,
        lab: Lab,
        draw: Callable[[Snapshot], None],
        caption: Callable[[Snapshot], str],
        *,
        noun: str = "Step",
        speeds: Sequence[float] = (1, 3, 10, 30, FULL_SPEED),
        speed: float = 30,
        keep: int = 2000,
    ) -> None:
        self._lab, self._draw, self._caption, self._keep = lab, draw, caption, keep
        self._track: Track[Snapshot] | None = None
        self._load_key = f"load {id(self)}"
        self._steps_owed = 0
        self._driving = self._stale = False
        self._last_step = self._last_frame = 0.0
        self.playing = False
        lab._on_stop.append(self.pause)

        self._play_button = button(lab, "Play", self._toggle, "Play or pause")
        self._play_button.add_class("stv-primary")
        self._back_button = button(lab, "Back", self.back, "One step back")
        self._step_button = button(lab, "Step", self.step, "One step on")
        self.scrubber = Scrubber(noun, lab._guard(self.seek))
        self.speed = widgets.Dropdown(
            options=[("Full" if s == FULL_SPEED else f"{s:g} a second", s) for s in speeds],
            value=speed,
            description="Speed",
        )
        self._readout = Text(kind="readout")
        self.widget = row(
            self._play_button,
            self._back_button,
            self._step_button,
            button(lab, "Reset", self.reset, "Back to the start"),
            self.scrubber,
            self._readout,
            self.speed,
            kind="player",
        )

    @property
    def track(self) -> Track[Snapshot]:
        assert self._track is not None, "nothing is loaded"
        return self._track

    @property
    def current(self) -> Snapshot:
        return self.track.snapshots[self.track.position]

    @property
    def seen(self) -> list[Snapshot]:
        """The snapshots kept, from the first to the current one."""
        return self.track.snapshots[: self.track.position + 1]

    @property
    def at_end(self) -> bool:
        return self.track.finished and self.track.ahead == 0

    def load(
        self,
        make_steps: Callable[[], Iterable[Snapshot]],
        *,
        on_ready: Callable[[], None] = lambda: None,
        play: bool | None = None,
        position: int = 0,
        label: str = "Starting",
    ) -> None:
        """Start on new steps, made off the main thread; a list can be scrubbed at once.

        ``on_ready`` runs just before their first frame. If they fail, it never runs and the old
        steps stay. A player that was playing plays on, unless ``play`` says otherwise.
        """

        def swap(track: Track[Snapshot]) -> None:
            if self._track is not None:
                self._track.cancellation.cancel()
            self._track, self._steps_owed = track, 0
            track.seek(position)
            on_ready()
            self.playing = self.playing and play is None
            self.redraw()
            if play:
                self.play()

        self._lab._background(self._load_key, lambda: Track(make_steps(), self._keep), swap, label)

    def play(self) -> None:
        if self.at_end:
            self.seek(0)
        self.playing, self._last_step = True, -math.inf
        self._lab._heartbeat.forget()
        self._sync()
        self._drive()

    def pause(self) -> None:
        self.playing, self._steps_owed = False, 0
        if self._stale:
            self.redraw()
        elif self._track is not None:
            self._sync()

    def step(self) -> None:
        self.playing = False
        self._steps_owed += 1
        self._drive()

    def back(self) -> None:
        self.seek(self.track.position - 1)

    def reset(self) -> None:
        self.seek(0)

    def seek(self, position: int) -> None:
        self.playing, self._steps_owed = False, 0
        self.track.seek(position)
        self.redraw()

    def redraw(self) -> None:
        self._stale = False
        self._sync()
        self._draw(self.current)

    def _toggle(self) -> None:
        if self.playing:
            self.pause()
        else:
            self.play()

    def _sync(self) -> None:
        self._play_button.description = "Pause" if self.playing else "Play"
        self._readout.text = self._caption(self.current)
        self.scrubber.show(self.track.position, len(self.track.snapshots) - 1)

    def _steps_due(self) -> int:
        if not self.playing:
            return self._steps_owed
        if self._last_step == -math.inf:
            return 1
        if self.speed.value == FULL_SPEED:
            # Replay what is already computed in a few seconds, not in one jump.
            return min(self.track.ahead, 1 + len(self.track.snapshots) // 500) or _MAX_STEPS_A_CHUNK
        elapsed = time.monotonic() - self._last_step
        return int(min(elapsed * self.speed.value, max(1, self.speed.value / 4)))

    def _advance(self, steps: int) -> None:
        moved = min(steps, self.track.ahead)
        self.track.seek(self.track.position + moved)
        self._steps_owed = max(0, self._steps_owed - moved)
        self._stale = True
        if self.at_end:
            self.playing, self._steps_owed = False, 0

    def _drive(self) -> None:
        if self._lab._loop is None:
            self._drive_at_once()
        elif not self._driving:
            self._driving = True
            self._lab._spawn(self._drive_live())

    def _drive_at_once(self) -> None:
        """With no event loop there is no page to pace for: Play runs to the end."""
        while self.playing or self._steps_owed:
            if self.track.ahead == 0 and not self.track.finished:
                self.track.record(*self.track.cancellation.run(self.track.compute, 1, 0))
            self._advance(1)
        self.redraw()

    async def _drive_live(self) -> None:
        try:
            while self.playing or self._steps_owed:
                await self._take_due_steps()
                self._paint()
        except Exception as error:
            self._lab._show_error(error)
            self.playing, self._steps_owed = False, 0
            self._sync()
        finally:
            self._driving = False

    async def _take_due_steps(self) -> None:
        track, steps, began = self.track, self._steps_due(), time.monotonic()
        if steps == 0 or self._load_key in self._lab._jobs:
            await asyncio.sleep(_NAP_SECONDS)
            return
        if track.ahead or track.finished:
            await asyncio.sleep(_NAP_SECONDS)
        else:
            try:
                work = partial(track.compute, steps, _CHUNK_SECONDS)
                track.record(*await asyncio.to_thread(track.cancellation.run, work))
            except Cancelled:
                return
        if track is self.track and (self.playing or self._steps_owed):
            self._advance(steps if self.playing else self._steps_owed)
            # Carry the fraction of a step over, or a speed would round down at every frame.
            on_time = self._last_step + steps / self.speed.value
            self._last_step = on_time if began - on_time < 1 / self.speed.value else began

    def _paint(self) -> None:
        heartbeat = self._lab._heartbeat
        if heartbeat.abandoned:
            self.playing, self._stale = False, True
        due = heartbeat.ready and time.monotonic() - self._last_frame >= _FRAME_SECONDS
        if self._stale and (due or not self.playing):
            self._last_frame = time.monotonic()
            self.redraw()
            self._lab._flush()
            heartbeat.beat()
