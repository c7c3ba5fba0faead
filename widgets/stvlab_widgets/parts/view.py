"""The base of every view, and the tabs that hold a lab's views."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets
from bokeh.models import LayoutDOM, Spacer

from stvlab.core.arguments import one_of
from stvlab.core.errors import InputError
from stvlab.core.markup import escape
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.layout import Text, cautions_html, column, free, set_visible, styled
from stvlab_widgets.parts.pane import Pane
from stvlab_widgets.parts.player import Player


class View:
    """One tab of a lab. It is built when first opened, and drawn only while it shows.

    A subclass sets ``label`` and defines `build`, and then `load`, `draw` or both.

    Parameters
    ----------
    lab : Lab
        The lab that it belongs to.

    Attributes
    ----------
    label : str
        The words on the tab.
    subtitle : str
        Replaces the lab's, for a view with data of its own.
    standalone : bool
        Whether it stands apart from the lab's run: its code is whole, and the lab's player is
        not its own.
    workable : bool
        False if it only says why it has nothing to show, so that a guide has nothing to work.
    analysis : Analysis
        What is on screen, which lags the lab's while `work` or `play` is under way.
    snapshot : object
        The step last drawn, or None.
    player : Player or None
        What steps it: the lab's, or the one from `add_player`.
    panes : list of Pane
        Its charts.
    story : Text
        Its narration (the lab's, if that has one), which `say` sets.
    controls, toolbar : Controls
        A block of labelled controls, and a line of them. A change calls `refresh`.
    fit : object
        What `result` gives, unless that is overridden.
    code, outputs : str, dict
        As last given to `reproduce`.
    """

    label = subtitle = ""
    standalone, workable = False, True

    def __init__(self, lab: Any) -> None:
        self.lab, self.runner, self.analysis = lab, lab.runner, lab.analysis
        self.player: Any = None if self.standalone else lab.shared_player
        self.snapshot: Any = None
        self.fit: Any = None
        self.panes: list[Pane] = []
        self.story: Text = lab.story or Text("Working…", kind="story")
        self._groups: list[Controls] = []
        self.controls, self.toolbar = self.add_controls(), self.add_controls("player")
        styled(self.toolbar.widget, min_height="28px")
        self._owned = [] if lab.story else [self.story]
        self._plays = False
        self._loaded: list[object] = []
        self.reproduce("")
        self.widget = self.build()

    def build(self) -> widgets.Widget:
        """Make the charts and controls, once, and return their layout."""
        raise NotImplementedError

    def key(self) -> object:
        """What `load` depends on. It is called again whenever this changes."""
        return self.lab.analysis

    def load(self) -> None:
        """Take up the lab's analysis, by `work` or `play` if that is slow."""

    def draw(self, snapshot: Any) -> None:
        """Show a step of the player. It runs for every frame, so it must be quick."""

    def result(self) -> Any:
        """The fit on screen, or None."""
        return self.fit

    @property
    def inputs(self) -> dict[str, widgets.Widget]:
        """Every control and button that bears on this view, by name. "view" is the tabs."""
        lab, player = self.lab, [self.player.controls] if self.player else []
        groups = [lab.header, lab.controls, *player, *self._groups]
        named = {name: widget for group in groups for name, widget in group.widgets.items()}
        return named | {"view": lab.views.tabs, "code": lab.code_button}

    def add_pane(self, figure: LayoutDOM | None = None) -> Pane:
        """Make a pane, whose changes are sent after each callback and each frame."""
        self.panes.append(Pane(figure or Spacer(height=1), self.runner.guard))
        return self.panes[-1]

    def add_controls(self, kind: str = "controls") -> Controls:
        """Make a further group of controls."""
        self._groups.append(Controls(self.runner, self.refresh, kind=kind))
        return self._groups[-1]

    def add_player(self, caption: Callable[[Any], str], **options: Any) -> None:
        """Give this view its own `Player`, for `play` to load. It becomes the ``toolbar``."""
        self.player = Player(self.runner, self._show, caption, **options)
        self.toolbar, self._plays = self.player.controls, True
        self.toolbar.on_change = self.refresh

    def say(self, heading: str, sentence: str, cautions: Sequence[str] = ()) -> None:
        """Narrate what is on screen. Cautions go in the same box, which grows to hold them."""
        opening = f"<b>{escape(heading)}</b> " if heading else ""
        self.story.html = f"{opening}{escape(sentence)}{cautions_html(cautions)}"

    def reproduce(self, code: str, **outputs: Any) -> None:
        """Note the Python for what is on screen, and what its variables should come to."""
        self.code, self.outputs = code, outputs

    def work(self, work: Callable[[Any], Any], done: Callable[[Any], Any], label: str) -> None:
        """Run ``work(progress)`` on a thread, then ``done`` with its result, unless superseded."""
        progress = self.runner.progress(self.job)
        self.runner.background(self.job, lambda: work(progress), self._adopting(done), label)

    def play(self, work: Callable[[], Any], on_ready: Any = None, **options: Any) -> None:
        """Load this view's own player, as `Player.load` does."""
        self.player.load(work, self._adopting(on_ready or (lambda _: None)), **options)

    @property
    def job(self) -> object:
        """The runner's key for this view's slow work."""
        return self.player if self._plays else self

    def update(self, snapshot: Any) -> None:
        """Load if `key` has changed, and draw a step of the lab's run."""
        if not self._plays:
            self.snapshot = snapshot
        if self._loaded != (wanted := [self.key()]):
            self._loaded = wanted
            self.load()
        if not self._plays:
            self.draw(snapshot)

    def refresh(self) -> None:
        """Load and draw again, as after a change of one of this view's controls."""
        self._loaded = []
        self.update(self.snapshot)

    def redraw(self) -> None:
        """Draw the same step again."""
        if self.snapshot is not None:
            self.draw(self.snapshot)

    def stop(self) -> None:
        """Stop work that nobody is watching. It begins again on return."""
        if self._plays:
            self.player.pause()
        if self.job in self.runner.jobs:
            self.runner.cancel(self.job)
            self._loaded = []

    def close(self) -> None:
        """Stop, and free this view's widgets."""
        self.stop()
        free(self.widget, self.toolbar.widget, *self._owned, *(g.widget for g in self._groups))

    def _show(self, snapshot: Any) -> None:
        self.snapshot = snapshot
        self.draw(snapshot)

    def _adopting(self, done: Callable[[Any], Any]) -> Callable[[Any], None]:
        analysis = self.lab.analysis

        def adopt(outcome: Any) -> None:
            self.analysis = analysis
            done(outcome)

        return adopt


class HoldingView(View):
    """A tab that holds a whole lab, ``inner``, or None if that could not be made."""

    inner: Any = None

    def result(self) -> Any:
        return self.inner and self.inner.result

    def stop(self) -> None:
        if self.inner:
            self.inner.stop()


class Views:
    """A lab's ``tabs``, and the ``page`` that shows the ``current`` view.

    ``after_draw`` is called after each frame and each change of tab.
    """

    def __init__(self, lab: Any) -> None:
        self._lab, self._snapshot = lab, None
        self._types: Mapping[str, type[View]] = {}
        self._placed: list[View] = []
        self.built: dict[str, View] = {}
        self.current: Any = None
        self.after_draw: Callable[[], None] = lambda: None
        self._strip = Controls(lab.runner, lambda: self.draw(self._snapshot))
        self.tabs = self._strip.add("view", "", widgets.ToggleButtons()).add_class("stv-tabs")
        self.page = column().add_class("stv-page")

    @property
    def name(self) -> str:
        """The name of the chosen tab."""
        return str(self.tabs.value)

    def offer(
        self, types: Mapping[str, type[View]], shown: Sequence[str] | None = None, first: str = ""
    ) -> None:
        """Make tabs of the views named in ``shown``, or of all. A lone view has no tab strip."""
        wanted = [shown] if isinstance(shown, str) else types if shown is None else shown
        self.names = [one_of("view", name, types) for name in wanted]
        if not self.names:
            raise InputError("views must name at least one view, or be None for all of them.")
        self._types, self.built = types, {}
        labels = {types[name].label: name for name in self.names}
        self._strip.set_options("view", labels, self.names[0])
        self._strip.set_values({"view": first if first in self.names else self.names[0]})
        set_visible(self.tabs, len(self.names) > 1)

    def draw(self, snapshot: Any = None) -> None:
        """Bring the chosen view up to date, building it if need be."""
        self._snapshot, runner = snapshot, self._lab.runner
        opening = self.name not in self.built
        try:
            if opening:
                runner.announce(f"Opening {self._types[self.name].label}…")
                self.built[self.name] = self._types[self.name](self._lab)
            if (view := self.built[self.name]) is not self.current:
                self._turn_to(view)
            view.update(snapshot)
        finally:
            if opening:
                runner.announce()
        self.after_draw()

    def discard(self, *names: str) -> None:
        """Throw the named views away, or all of them; the next `draw` builds afresh."""
        self.built = {n: view for n, view in self.built.items() if names and n not in names}

    def close(self) -> None:
        """Free every view."""
        for view in self._placed:
            view.close()
        free(self._strip.widget)

    def _turn_to(self, view: View) -> None:
        last, self.current = self.current, view
        placed, self._placed = self._placed, list(self.built.values())
        for each in self._placed:
            set_visible(each.widget, each is view)
        self.page.children = [each.widget for each in self._placed]
        if last is not None:
            last.stop()
            if last.player and last.player is not view.player:
                last.player.pause()
        for gone in set(placed) - set(self._placed):
            gone.close()
