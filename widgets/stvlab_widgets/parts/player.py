"""The one transport bar: it plays a count, an EM run or a chain alike."""

import asyncio
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Generic

from stvlab.core.jobs import Cancelled
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.layout import Text
from stvlab_widgets.parts.runner import Runner
from stvlab_widgets.parts.scrubber import Scrubber
from stvlab_widgets.parts.track import Snapshot, Track

FULL_SPEED = math.inf

# Short, so that Pause answers promptly.
_CHUNK_SECONDS = 0.02
# At full speed, steps matter more than frames.
_FULL_CHUNK_SECONDS = 0.04
_FRAME_SECONDS = 0.03
_NAP_SECONDS = 0.005
_MAX_STEPS_A_CHUNK = 500


class Player(Generic[Snapshot]):
    """Step, Back, Play, Pause, Reset, a scrubber and a speed, over any iterator of snapshots.

    Parameters
    ----------
    runner : Runner
        The lab's.
    draw : callable
        Shows a snapshot. It may read `seen`, and must be quick: it runs for every frame.
    caption : callable
        A few words for beside the scrubber, such as "Stage 3 of 8".
    noun : str
        What one step is called.
    speeds, speed : sequence of float, float
        Steps a second on offer, and the first chosen.
    keep : int
        The most snapshots held. Choose it so that they fit in some tens of megabytes.
    """

    def __init__(
        self,
        runner: Runner,
        draw: Callable[[Snapshot], None],
        caption: Callable[[Snapshot], str],
        *,
        noun: str = "Step",
        speeds: Sequence[float] = (1, 3, 10, 30, FULL_SPEED),
        speed: float = 30,
        keep: int = 2000,
    ) -> None:
        self._runner, self._draw, self._caption, self._keep = runner, draw, caption, keep
        self._track: Track[Snapshot] | None = None
        self._steps_owed, self._until = 0, math.inf
        self.playing = self._driving = self._stale = False
        self._loaded_at = 0
        self._last_step = self._last_frame = 0.0

        self.controls = controls = Controls(runner, kind="player")
        self.widget = controls.widget
        self._buttons = [
            controls.button("play", "Play", self._toggle, "Play or pause").add_class("stv-primary"),
            controls.button("back", "Back", self.back, "One step back"),
            controls.button("next", "Step", self.step, "One step on"),
            controls.button("reset", "Reset", self.reset, "Back to the start"),
        ]
        for button in self._buttons:
            button.disabled = True
        self._scrubber = controls.place(Scrubber(noun, runner.guard(self.seek)))
        self.readout = controls.place(Text(kind="readout"))
        options = {"Full" if s == FULL_SPEED else f"{s:g} a second": s for s in speeds}
        self.speed = controls.choice("speed", "Speed", speed, options, on_change=lambda: None)

    @property
    def track(self) -> Track[Snapshot]:
        """The snapshots kept, and the place among them."""
        assert self._track is not None, "nothing is loaded"
        return self._track

    @property
    def loaded(self) -> bool:
        """Whether it has any steps yet."""
        return self._track is not None

    @property
    def moving(self) -> bool:
        """Whether it is playing, or has steps still to take."""
        return self.playing or self._driving

    @property
    def current(self) -> Snapshot:
        """The snapshot on screen."""
        return self.track.snapshots[self.track.position]

    @property
    def seen(self) -> list[Snapshot]:
        """The snapshots kept, from the first to the current one."""
        return self.track.snapshots[: self.track.position + 1]

    @property
    def at_end(self) -> bool:
        """Whether the steps have run out, and the last is on screen."""
        return self.track.finished and self.track.ahead == 0

    @property
    def opening(self) -> int:
        """The position that it was loaded to show first, or 0 if it has since moved."""
        return self._loaded_at if self.track.position == self._loaded_at else 0

    def load(
        self,
        work: Callable[[], Any],
        on_ready: Callable[[Any], None] = lambda made: None,
        *,
        steps: Callable[[Any], Iterable[Snapshot]] = lambda made: made,
        play: bool | None = None,
        position: int = 0,
        label: str = "Starting",
    ) -> None:
        """Start on new steps, made off the main thread. If that fails, the old steps stay.

        Parameters
        ----------
        work : callable
            Makes the steps. A list of them can be scrubbed at once.
        on_ready : callable
            Given what ``work`` made, just before the first frame.
        steps : callable
            Finds the steps in what ``work`` made, if that is something more.
        play : bool, optional
            Whether to play. By default, a player that was playing plays on.
        position : int
            The step to show first; -1 is the last of a list.
        label : str
            What the lab says that it is busy with.
        """

        def prepare() -> tuple[Any, Track[Snapshot]]:
            made = work()
            return made, Track(steps(made), self._keep)

        def swap(prepared: tuple[Any, Track[Snapshot]]) -> None:
            if self._track is not None:
                self._track.cancellation.cancel()
            (made, self._track), self._steps_owed = prepared, 0
            self.track.seek(len(self.track.snapshots) if position < 0 else position)
            self._loaded_at = self.track.position
            for button in self._buttons:
                button.disabled = False
            on_ready(made)
            self.playing = self.playing and play is None
            self.redraw()
            if play:
                self.play()

        self._runner.background(self, prepare, swap, label)

    def play(self, until: int | None = None) -> None:
        """Play on, or from the start if at the end. With no event loop, run to the end.

        It pauses by itself once it is ``until`` steps from the start.
        """
        self._until = math.inf if until is None else until
        if self.at_end:
            self.seek(0)
        self.playing, self._last_step = True, -math.inf
        self._runner.heartbeat.forget()
        self._sync()
        self._drive()

    def pause(self) -> None:
        """Stop, and draw again, as a frame drawn in play may have cut corners."""
        moving = self.playing or self._stale
        self.playing, self._steps_owed = False, 0
        if moving:
            self.redraw()

    def step(self, steps: int = 1) -> None:
        """Go on by some steps, computing them if need be."""
        self.playing = False
        self._steps_owed += steps
        self._drive()

    def back(self) -> None:
        """Go one step back."""
        self.seek(self.track.position - 1)

    def reset(self) -> None:
        """Go back to the start."""
        self.seek(0)

    def seek(self, position: int) -> None:
        """Go to one of the snapshots kept."""
        self.playing, self._steps_owed = False, 0
        if self._track is not None:
            self.track.seek(position)
            self.redraw()

    def redraw(self) -> None:
        """Draw the current snapshot."""
        self._stale = False
        self._sync()
        self._draw(self.current)

    @contextmanager
    def showing(self, track: Track[Snapshot]) -> Iterator[None]:
        """Stand on another track for a while, and then draw this one's step again."""
        before = self._track, self.playing, self._steps_owed
        self._track = track
        try:
            yield
        finally:
            self._track, self.playing, self._steps_owed = before
            self.redraw()

    def _toggle(self) -> None:
        if self.playing:
            self.pause()
        else:
            self.play()

    def _sync(self) -> None:
        self._buttons[0].description = "Pause" if self.playing else "Play"
        self.readout.text = self._caption(self.current)
        self._scrubber.show(self.track.position, len(self.track.snapshots) - 1)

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
        left = self._until - self.track.number if self.playing else math.inf
        moved = int(max(0, min(steps, self.track.ahead, left)))
        self.track.seek(self.track.position + moved)
        self._steps_owed = max(0, self._steps_owed - moved)
        self._stale = True
        if self.at_end or moved >= left:
            self.playing, self._steps_owed = False, 0

    def _drive(self) -> None:
        if self._runner.loop is None:
            self._drive_at_once()
        elif not self._driving:
            self._driving = True
            self._runner.spawn(self._drive_live())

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
                with self._runner.telling_of_compiling():
                    await self._take_due_steps()
                    self._paint()
        except Exception as error:
            self._runner.show_error(error)
            self.playing, self._steps_owed = False, 0
            self._sync()
        finally:
            self._driving = False

    async def _take_due_steps(self) -> None:
        track, steps, began = self.track, self._steps_due(), time.monotonic()
        if steps == 0 or self in self._runner.jobs:
            await asyncio.sleep(_NAP_SECONDS)
            return
        if track.ahead or track.finished:
            await asyncio.sleep(_NAP_SECONDS)
        else:
            try:
                full = self.speed.value == FULL_SPEED
                seconds = _FULL_CHUNK_SECONDS if full else _CHUNK_SECONDS
                work = partial(track.compute, steps, seconds)
                track.record(*await asyncio.to_thread(track.cancellation.run, work))
            except Cancelled:
                return
        if track is self.track and (self.playing or self._steps_owed):
            self._advance(steps if self.playing else self._steps_owed)
            # Carry the fraction of a step over, or a speed would round down at every frame.
            on_time = self._last_step + steps / self.speed.value
            self._last_step = on_time if began - on_time < 1 / self.speed.value else began

    def _paint(self) -> None:
        heartbeat = self._runner.heartbeat
        if heartbeat.abandoned:
            self.playing, self._stale = False, True
        due = heartbeat.ready and time.monotonic() - self._last_frame >= _FRAME_SECONDS
        if self._stale and (due or not self.playing):
            self._last_frame = time.monotonic()
            self.redraw()
            self._runner.flush()
            heartbeat.beat()
