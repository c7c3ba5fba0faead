"""What the lab's views share. Each has its own toolbar, sentence and charts."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import ipywidgets as widgets
from bokeh.models import LayoutDOM

from stvlab.ballots import Ballots
from stvlab.core.jobs import Progress
from stvlab.core.markup import escape
from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.mosaic import colour_key
from stvlab.plots.labels import shortened
from stvlab_widgets.mixture.setting import Setting
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.layout import Text, column, row
from stvlab_widgets.parts.player import FULL_SPEED, Player

if TYPE_CHECKING:
    from stvlab_widgets.mixture.lab import MixtureLab

Outcome = TypeVar("Outcome")
Frame = TypeVar("Frame")

HEIGHT = 335
_PANEL_COLUMN = 181
_UNCONVERGED = "This fit had not converged. Fewer components, or more ballots, would help."


class MixtureView:
    """``setting`` is what is on screen, which lags the lab's while work is in progress."""

    widget: widgets.Widget

    def __init__(self, lab: "MixtureLab") -> None:
        self.lab = lab
        self.setting = lab._setting
        self.ballots = self.setting.ballots
        self.story = Text("Working…", kind="story")
        self._caution = Text(kind="note")
        self.controls = Controls(lab, self.refresh)
        self._asked: Setting | None = None
        self._job = f"view {id(self)}"

    def draw(self, setting: Setting) -> None:
        self.lab._turn_to(self)
        if setting is not self._asked:
            self._asked = setting
            self.load(setting)

    def refresh(self) -> None:
        self.load(self.lab._setting)

    def leave(self) -> None:
        """Stop work that nobody is watching. It begins again on return."""
        if self._job in self.lab._jobs:
            self.lab._cancel(self._job)
            self._asked = None

    def load(self, setting: Setting) -> None:
        raise NotImplementedError

    def result(self) -> MixtureFit | None:
        raise NotImplementedError

    def code(self) -> str:
        """Python that leaves `result` in ``fit``. It is asked for only when there is one."""
        raise NotImplementedError

    def subtitle(self) -> str:
        return f"{self.ballots.title or 'Ballots'} · {self.ballots.total:,} ballots"

    def _say(self, heading: str, sentence: str, fit: MixtureFit | None = None) -> None:
        """Give a finished ``fit`` to add what it would have warned of outside a lab."""
        self.story.html = f"<b>{escape(heading)}</b> {escape(sentence)}"
        cautions = [] if fit is None else [*[_UNCONVERGED] * (not fit.converged), *fit.notes]
        self._caution.text = " ".join(["Caution:", *cautions]) if cautions else ""

    def _work(
        self,
        setting: Setting,
        work: Callable[[Progress], Outcome],
        done: Callable[[Outcome], None],
        label: str = "Fitting",
    ) -> None:
        def adopt(outcome: Outcome) -> None:
            self.setting = setting
            done(outcome)

        progress = self.lab._progress(self._job)
        self.lab._background(self._job, lambda: work(progress), adopt, label)

    def _toolbar(self) -> Controls:
        """Controls in a single line, as high as a player."""
        controls = Controls(self.lab, self.refresh)
        controls.widget.remove_class("stv-controls").add_class("stv-player")
        controls.widget.layout.min_height = "28px"
        return controls

    def _assemble(
        self,
        toolbar: widgets.Widget,
        figure: LayoutDOM,
        *,
        panel_columns: int = 0,
        key: Ballots | None = None,
    ) -> None:
        """With ``panel_columns``, `controls` stand to the left of the charts."""
        body = self.pane = self.lab._pane(figure)
        if panel_columns:
            self.controls.widget.layout = {
                "flex": f"0 0 {panel_columns * _PANEL_COLUMN}px",
                "max_height": f"{HEIGHT}px",
                "overflow": "hidden auto",
            }
            body = row(self.controls.widget, self.pane, kind="split")
        else:
            self.controls.widget.close()
        self.widget = column(toolbar, self.story, body, _key(key), self._caution)


class PlayedView(MixtureView, Generic[Frame]):
    """A view that steps through frames."""

    def __init__(
        self,
        lab: "MixtureLab",
        noun: str = "Iteration",
        speeds: Sequence[float] = (1, 3, 15, 30, FULL_SPEED),
        speed: float = 15,
    ) -> None:
        super().__init__(lab)
        self.frame: Frame | None = None
        self.player: Player[Frame] = Player(
            lab, self._draw_frame, self.caption, noun=noun, speeds=speeds, speed=speed, keep=600
        )
        self._job = self.player._load_key
        self.toolbar = Controls(lab, self.refresh)
        self.toolbar.widget.close()
        self.toolbar.widget = self.player.widget
        self._enable(False)

    def show(self, frame: Frame) -> None:
        raise NotImplementedError

    def caption(self, frame: Frame) -> str:
        raise NotImplementedError

    def leave(self) -> None:
        self.player.pause()
        super().leave()

    def _redraw(self) -> None:
        if self.frame is not None:
            self.player.redraw()

    def _play(
        self,
        setting: Setting,
        make_frames: Callable[[], Iterable[Frame]],
        on_ready: Callable[[], Any] = lambda: None,
    ) -> None:
        def adopt() -> None:
            self.setting = setting
            self._enable(True)
            on_ready()

        self.player.load(make_frames, on_ready=adopt)

    def _draw_frame(self, frame: Frame) -> None:
        self.frame = frame
        self.show(frame)

    def _enable(self, enabled: bool) -> None:
        for widget in self.player.widget.children:
            if isinstance(widget, widgets.Button):
                widget.disabled = not enabled


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _key(ballots: Ballots | None) -> Text:
    """What the mosaic's colours stand for. A blank one keeps every view the same height."""
    swatches = [
        f"<span style='color:{colour};margin-left:10px'>■</span> {escape(shortened(name, 22))}"
        for name, colour in (colour_key(ballots) if ballots else {}).items()
    ]
    key = Text(kind="note")
    key.html = f"<div style='text-align:center'>{''.join(swatches) or '&nbsp;'}</div>"
    return key
