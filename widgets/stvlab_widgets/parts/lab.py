"""The base of every lab: its frame, and what it does with its arguments."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Self

import ipywidgets as widgets
import numpy as np
from IPython import get_ipython
from IPython.display import HTML, display

import stvlab as sl
from stvlab.core.arguments import checked_seed, whole_number
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike, require_page_name, write_atomically
from stvlab.core.markup import escape, plural
from stvlab.core.source import call, literal
from stvlab.exercises.lesson import find_guide
from stvlab.exercises.steps import Step
from stvlab.plots.labels import shortened
from stvlab_widgets.parts.analysis import Analysis, Opens
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.download import Courier
from stvlab_widgets.parts.front_end import why_not_live
from stvlab_widgets.parts.guide import Guide
from stvlab_widgets.parts.keepsake import Keepsake, follow_labs
from stvlab_widgets.parts.layout import Text, column, free, row, styled
from stvlab_widgets.parts.outline import innermost
from stvlab_widgets.parts.player import Player
from stvlab_widgets.parts.replay import Recording, replay_bundle
from stvlab_widgets.parts.runner import Runner
from stvlab_widgets.parts.view import View, Views
from stvlab_widgets.parts.waiting import showing_its_wait


class Lab(widgets.VBox):
    """A heading, controls and tabs of views, with errors shown in place.

    A subclass adds its controls, offers its views, draws them once and calls `lay_out`.

    Parameters
    ----------
    title : str
        The heading.

    Attributes
    ----------
    subtitle : str
        The words after the heading, unless the open view has its own.
    controls, header : Controls
        The lab's own controls, and those in line with the heading.
    views : Views
        The tabs, and the page that shows the open one.
    analysis : Analysis or None
        What the views are to show. They load again when it is replaced.
    shared_player : Player or None
        Plays a run that several views follow.
    story : Text or None
        The narration, if the views share one.
    runner : Runner
        Runs callbacks and slow work.
    guide : Guide or None
        The steps that `guided` put beside it.
    tabs_name : str
        What a step calls its tabs, to tell them from those of a lab inside it.
    """

    children: Sequence[widgets.Widget]
    tabs_name = "view"

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "__init__" in vars(cls):
            cls.__init__ = showing_its_wait(cls.__init__)  # type: ignore[method-assign]

    def __init__(self, title: str) -> None:
        super().__init__()
        self.add_class("stv-lab")
        self.title, self.subtitle = title, ""
        self.runner = Runner(self._flush, self.stop)
        self.controls, self.header = Controls(self.runner), Controls(self.runner, kind="row")
        self.views, self._keepsake = Views(self), Keepsake(self)
        self.add_class(f"{self.runner.heartbeat.still}-lab")
        self.analysis: Any = None
        self.shared_player: Any = None
        self.story: Any = None
        self.guide: Guide | None = None
        self.heading, self._listing = Text(kind="heading"), Text(kind="code")
        self.code_button = widgets.ToggleButton(
            description="Show the Python", tooltip="The call that reproduces what is on screen"
        ).add_class("stv-python")
        self.code_button.observe(self.runner.guard(lambda _: None, quietly=True), "value")

    @property
    def view(self) -> View:
        """The open view, with its panes, narration, snapshot and inputs."""
        return self.views.current

    @property
    def player(self) -> Player[Any] | None:
        """The player that steps the open view, or None if it stands still."""
        return self.view.player

    @property
    def result(self) -> Any:
        """The fit on screen, as it stands, or None if there is none yet."""
        return self.view.result()

    def code(self) -> str:
        """Give the Python, seed included, that reproduces what is on screen.

        Returns
        -------
        str
            Lines to run in a cell. A comment names any variable that they need from you.
        """
        return self.view.code or getattr(self.analysis, "data_code", "")

    def guided(self, steps: str | Sequence[Step]) -> Self:
        """Put a guide beside the charts, which shows one step at a time.

        "Show me" does the step, and "Why" gives its answer.

        Parameters
        ----------
        steps : str or sequence of stvlab.exercises.Step
            The name of one of the course's guides, or steps of your own.

        Returns
        -------
        Lab
            This lab.

        Raises
        ------
        InputError
            If there is no such guide, there are no steps, or the lab has a guide already.
        """
        found = find_guide(steps) if isinstance(steps, str) else steps
        if not (isinstance(found, Sequence) and found and all(isinstance(s, Step) for s in found)):
            raise InputError("A guide is a list of one or more stvlab.exercises.Step.")
        if self.guide:
            raise InputError("This lab has a guide already. Make another lab for another guide.")
        self.guide = Guide(self, found)
        self.guide.follow(self.view)
        *above, body, heartbeat = self.children
        self.children = [*above, row(body, self.guide.widget, kind="guided"), heartbeat]
        return self

    def record(self, path: PathLike) -> Path:
        """Write the open view's run as one page that needs no kernel and no network.

        The page has Play, Back, Step, a scrubber, the narration and the tooltips. A sampler is
        recorded until it has settled, or as far as you have played it. The page says if the run
        is thinned or cut short. The lab stays at the step that it was showing.

        Parameters
        ----------
        path : str or path
            A name that ends in ``.html``.

        Returns
        -------
        pathlib.Path
            The file.

        Raises
        ------
        InputError
            If the name has another suffix, the lab is still at work, or the file cannot be written.
        """
        require_page_name(path, "A replay")
        return write_atomically(path, self.replay_html().encode())

    def replay_html(self) -> str:
        """Give the page that `record` writes, to put in an ``<iframe>``.

        Returns
        -------
        str
            The whole page.

        Raises
        ------
        InputError
            If the lab is still at work on the open view.
        """
        lab = innermost(self)
        try:
            return Recording(lab).page()
        finally:
            lab.runner.flush()

    def stop(self) -> None:
        """Pause, and abandon any work in progress."""
        if self.guide:
            self.guide.stop()
        if self.shared_player:
            self.shared_player.pause()
        for view in self.views.built.values():
            view.stop()
        for key in list(self.runner.jobs):
            self.runner.cancel(key)

    def close(self) -> None:
        """Stop, and free this lab's widgets."""
        if hasattr(self, "runner") and self.runner.started and self.comm is not None:
            self.stop()
            self.views.close()
            player = [self.shared_player.widget] if self.shared_player else []
            free(*self.children, self.controls.widget, *player, self.layout)
        super().close()

    def lay_out(self, *children: widgets.Widget) -> None:
        """Show a new kind of lab's widgets, as the last line of its constructor.

        Before this call, work runs at once and errors are raised. After it, the lab shows them.

        Parameters
        ----------
        *children : ipywidgets.Widget
            What stands under the heading, from the top, including ``views.tabs`` and
            ``views.page``.
        """
        self._courier = Courier("replay.html")
        tip = "Download this view's run as a page that needs no Python"
        self.header.button("replay", "Replay", self._download_replay, tip).add_class("stv-record")
        self.header.place(self._courier)
        runner, extras = self.runner, styled(self.header.widget, flex="none")
        header = row(self.heading, runner.busy, extras, self.code_button, kind="header")
        self.children = [header, self._listing, runner.message, column(*children), runner.heartbeat]
        runner.started = True
        self._flush()

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def _display_(self) -> HTML:
        """How marimo asks what to show."""
        return HTML(replay_bundle(self, self.replay_html(), why_not_live())["text/html"])

    def _ipython_display_(self) -> None:
        if why := why_not_live():
            display(replay_bundle(self, self.replay_html(), why), raw=True)
            return
        # The empty HTML is for viewers that cannot show a widget: the picture follows.
        display(self._repr_mimebundle_() | {"text/html": "<span></span>"}, raw=True)
        if hasattr(get_ipython(), "kernel") and self.comm is not None:
            self._keepsake.show()

    def _download_replay(self) -> None:
        lab = innermost(self)
        if lab.player:
            lab.player.pause()
        recording = Recording(lab)
        lab.runner.background(
            self._courier, lambda: recording.page().encode(), self._courier.deliver, "Recording"
        )

    def _flush(self) -> None:
        follow_labs()
        if self.guide:
            self.guide.follow(self.view)
        subtitle = self.views.current.subtitle or self.subtitle
        self.heading.html = f"<b>{escape(self.title)}</b> <span>{escape(subtitle)}</span>"
        for view in self.views.built.values():
            for pane in view.panes:
                pane.flush()
        self._listing.text = self.code() if self.code_button.value else ""


class ModelLab(Lab):
    """A lab that opens data, a fit, a saved fit's path or nothing, as its `opens` declares.

    Parameters
    ----------
    title : str
        The heading.
    data : object
        The first argument of the subclass, whose other arguments are keyword-only.
    seed : int
        The seed, unless a fit brings its own.

    Attributes
    ----------
    opened : Analysis
        What was opened: the data, and the fit and its model if there was one.
    given : dict
        The keyword arguments that the caller wrote, whatever their values.

    Raises
    ------
    InputError
        If ``data`` is of another kind, or is a fit that contradicts a setting given with it.
    """

    #: Which data and fits the lab takes. The Workbench reads it, to know when to offer the lab.
    #:
    #: :meta hide-value:
    opens: ClassVar[Opens]
    given: dict[str, Any]

    def __new__(cls, *arguments: Any, **keywords: Any) -> "ModelLab":
        # Only here can a setting that was written out be told from its default.
        lab: ModelLab = super().__new__(cls, *arguments, **keywords)
        lab.given = keywords
        return lab

    def __init__(self, title: str, data: Any, seed: int) -> None:
        opened, seed = self._read(data), checked_seed(seed)
        if opened.fit is not None:
            self._refuse_conflicts(opened)
        super().__init__(title)
        self.opened = opened if hasattr(opened.fit, "seed") else replace(opened, seed=seed)

    def _read(self, data: Any) -> Analysis:
        opens, source = self.opens, None
        if isinstance(data, Analysis):
            return data
        if data is None:
            data = sl.datasets.load(opens.default)
        elif isinstance(data, str | os.PathLike):
            data, source = sl.load(data), call("sl.load", os.fspath(data))
        if (opened := opens.read(data, source)) is None:
            raise InputError(
                f"{type(self).__name__} opens {opens.described}, not {type(data).__name__}. "
                f'To see one at work, give it sl.datasets.load("{opens.default}").'
            )
        return opened

    def _refuse_conflicts(self, opened: Analysis) -> None:
        own = self.opens.settings(opened.fit)
        conflicts = [
            name
            for name, value in self.given.items()
            if name in own and _comparable(value) != _comparable(own[name])
            if value is not None or name not in self.opens.automatic
        ]
        if conflicts:
            values = ", ".join(f"{name}={literal(own[name])}" for name in conflicts)
            raise InputError(
                f"A finished result has its own {', '.join(conflicts)}: pass its "
                f".{opened.variable} instead. This one has {values}."
            )


def add_sample_control(lab: ModelLab, sample: Any, total: int, sizes: Iterable[int]) -> Any:
    """Offer some sizes for `Analysis.sampled`. A fit keeps all its ballots unless told not to."""
    if sample is None or (lab.opened.fit is not None and "sample" not in lab.given):
        sample = total
    sample = min(whole_number("sample", sample), total)
    options = {f"{size:,}": size for size in sorted({*sizes, sample}) if size < total}
    everyone = f"All {total:,}" if lab.opened.variable == "ballots" else "All"
    return lab.controls.choice("sample", "Ballots", sample % total, options | {everyone: 0})


def sample_subtitle(ballots: Any, used: Any) -> str:
    """The election's title and size, and how many of its ballots ``used`` is, if a sample."""
    size = plural(ballots.total, "ballot")
    if used is not ballots:
        size = f"a random {used.total:,} of {size}"
    return f"{shortened(ballots.title, 60)}: {size}".removeprefix(": ")


def _comparable(value: Any) -> Any:
    return [*map(_comparable, value)] if isinstance(value, list | tuple | np.ndarray) else value
