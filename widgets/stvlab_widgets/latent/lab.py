"""MapLab."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

from stvlab.ballots import Ballots
from stvlab.core.arguments import checked_seed, whole_number
from stvlab.core.files import PathLike
from stvlab.datasets.registry import loading_call
from stvlab.inference.diagnostics import chain_readout
from stvlab.latent import LatentFit, LatentSpace, MapSeries
from stvlab.latent.geometry import plane
from stvlab.latent.maps import MapFit
from stvlab.latent.model import MAX_DIMENSIONS
from stvlab.latent.series import checked_polls
from stvlab.latent.steps import MapStep
from stvlab_widgets.latent.ballot_view import BallotView
from stvlab_widgets.latent.campaign_view import CampaignView
from stvlab_widgets.latent.chains_view import ChainsView
from stvlab_widgets.latent.frame import SideShow
from stvlab_widgets.latent.map_view import MapView
from stvlab_widgets.latent.move_view import MoveView
from stvlab_widgets.latent.proposal_view import ProposalView
from stvlab_widgets.latent.session import Session, Snapshot
from stvlab_widgets.opening import opened, refuse_settings
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.lab import Lab, data_line
from stvlab_widgets.parts.layout import Text, set_visible
from stvlab_widgets.parts.player import Player
from stvlab_widgets.parts.views import Views

_SAMPLES = (30_000, 10_000, 3000, 1000, 300, 100)
_STEPS = (0.001, 0.005, 0.02, 0.1, 0.5)
# Past this many ballots a sweep takes longer than a frame, so the lab starts on a sample.
_MAX_LIVE = 5000
_VIEWS: dict[str, tuple[str, Any]] = {
    "campaign": ("Campaign", CampaignView),
    "map": ("Map", MapView),
    "ballot": ("Your ballot", BallotView),
    "move": ("Move a candidate", MoveView),
    "chains": ("Chains", ChainsView),
    "proposals": ("Single steps", ProposalView),
}
_WIDTHS = {"dimensions": 72, "axes": 80, "sampler": 120, "step": 80, "sample": 110, "poll": 130}


class MapLab(Lab):
    """Watch MCMC draw a map of the candidates and their voters, then explore it.

    Parameters
    ----------
    data
        Ballots; a dict of polls, earliest first; or a saved map or series, or its path. By default,
        Dublin North 2002.
    dimensions, valence, sampler
        As for `stvlab.LatentSpace`. A saved fit brings its own.
    step
        The random walk's step for candidates, or None to tune it.
    align
        Whether draws are turned to match one another.
    sample
        How many of the ballots to use, drawn at random. None uses all, up to 5,000. The "Ballots"
        control offers more.
    controls
        Which to show of "dimensions", "axes", "valence", "sampler", "step", "align", "sample",
        "seed" and, for a series, "poll".
    views
        Which to show of "map", "ballot", "move", "chains", "proposals" and, for a series,
        "campaign".
    """

    def __init__(
        self,
        data: Ballots | Mapping[str, Ballots] | MapFit | MapSeries | PathLike | None = None,
        *,
        dimensions: int = 2,
        valence: bool = True,
        sampler: str = "fast",
        step: float | None = None,
        align: bool = True,
        sample: int | None = None,
        seed: int = 0,
        controls: Sequence[str] | None = None,
        views: Sequence[str] | None = None,
    ) -> None:
        super().__init__("Candidate map")
        self._open(data)
        saved = next(reversed(self._saved.values()), None)
        if saved is None:
            self._model = LatentSpace(
                dimensions, valence=valence, sampler=sampler, candidate_step=step
            )
        else:
            refuse_settings(
                MapLab, ".ballots", dimensions=dimensions, valence=valence, sampler=sampler,
                step=step, seed=seed,
            )  # fmt: skip
            self._model, seed = saved.model, getattr(saved, "seed", seed)
        largest = max(poll.total for poll in self.polls.values())
        if sample is None and saved is None and largest > _MAX_LIVE:
            sample = _MAX_LIVE
        sample = None if sample is None else whole_number("sample", sample)
        self._add_controls(largest, sample, align, checked_seed(seed))
        self.controls.show_only(controls)
        self._offers_axes = self.controls.widgets["axes"].layout.display is None

        offered = {
            name: (label, partial(view, self))
            for name, (label, view) in _VIEWS.items()
            if name != "campaign" or len(self.polls) > 1
        }
        self.views = Views(self, offered, views)
        self.player: Player[Snapshot] = Player(
            self, self._draw, _caption, noun="Sweep", speed=30, keep=1000
        )
        # Two of the views bring their own player, so this one goes under the tabs, as theirs do.
        tabs, stack = self.views.widget.children
        self.views.widget.children = (tabs, self.player.widget, stack)
        self.views.tabs.observe(lambda _: self._guard(self._change_view, quietly=True)(), "value")
        self.status = Text(kind="note")
        self._restart()
        self._change_view()
        self._lay_out(self.controls.widget, self.views.widget, self.status)

    @property
    def result(self) -> MapFit | MapSeries | None:
        """The fit of all the sweeps made so far, or the series. None during the warm-up."""
        view = self.views.built.get(self.views.name)
        if isinstance(view, CampaignView):
            return view.series
        current = self.player.current
        return self.session.steps.to_fit() if isinstance(current, MapStep) else current

    @property
    def _aligned(self) -> bool:
        return bool(self.controls["align"])

    @property
    def _dimensions(self) -> tuple[int, int]:
        """The two dimensions on the page, counting from 1."""
        first, second = self.controls["axes"]
        return first, second

    @property
    def _axes(self) -> list[int]:
        """Their columns. A one-dimensional map has just one."""
        return plane(self._dimensions, self.session.model.dimensions)

    def _redraw(self) -> None:
        self.player.redraw()

    def code(self) -> str:
        session, current = self.session, self.player.current
        view = self.views.built.get(self.views.name)
        if isinstance(view, CampaignView) and view.loaded:
            return self._polls_line() + view.session.model_line() + view.code()
        lines = data_line("ballots", session.source)
        if session.sample is not None:
            lines += f"ballots = ballots.sample({session.sample}, seed={session.seed})\n"
        if isinstance(view, ProposalView) and view.loaded:
            return lines + view.session.model_line() + view.code()
        if not isinstance(current, MapStep):
            lines = "# fit: what you gave this lab\n"
        elif current.warming_up:
            lines += session.model_line() + (
                f"steps = model.steps(ballots, seed={session.seed})\n"
                f"fit = steps.map_at(next(s for s in steps if s.number == {current.number}))\n"
            )
        else:
            draws = current.number - current.warmup
            lines += session.model_line()
            lines += f"fit = model.fit(ballots, draws={draws}, seed={session.seed})\n"
        return lines + (view.code() if isinstance(view, MoveView) else "fit.plot()\n")

    def _open(self, given: object) -> None:
        kinds = Ballots | Mapping | MapFit | MapSeries
        data = opened(
            MapLab, given, kinds, "ballots, a dict of polls or a map", "dublin-north-2002"
        )
        self.saved_series = data if isinstance(data, MapSeries) else None
        self._saved: dict[str, MapFit] = {}
        if isinstance(data, MapSeries | MapFit):
            self._saved = dict(data.fits) if isinstance(data, MapSeries) else {"": data}
            self.polls = {label: fit.ballots for label, fit in self._saved.items()}
        elif isinstance(data, Ballots):
            self.polls = {"": data}
        else:
            self.polls = checked_polls(data, 1)

    def _add_controls(self, total: int, sample: int | None, align: bool, seed: int) -> None:
        model, self.controls = self._model, Controls(self, self._restart)
        controls = self.controls
        if len(self.polls) > 1:
            labels = {label: label for label in self.polls}
            controls.choice("poll", "Poll to sample", list(labels)[-1], labels)
        spanned = min(len(poll.candidates) for poll in self.polls.values()) - 1
        most = max(min(MAX_DIMENSIONS, spanned), model.dimensions)
        controls.choice(
            "dimensions", "Dimensions", model.dimensions, {str(d): d for d in range(1, most + 1)}
        )
        controls.choice("axes", "Showing", (1, 2), _planes(2), self._rebuild)
        controls.switch("valence", "Valence", model.valence)
        samplers = {"Fast": "fast", "Random walk": "random-walk"}
        controls.choice("sampler", "Sampler", model.sampler, samplers)
        steps = sorted({*_STEPS, model.candidate_step or _STEPS[0]})
        sizes = {"Tuned": 0} | {f"{step:g}": step for step in steps}
        controls.choice("step", "Step size", model.candidate_step or 0, sizes)
        controls.switch("align", "Align draws", bool(align), self._rebuild)
        samples = sorted((n for n in {*_SAMPLES, sample or total} if n < total), reverse=True)
        everyone = "All" if len(self.polls) > 1 else f"All {total:,}"
        counts = {everyone: 0} | {f"{n:,}": n for n in samples}
        controls.choice("sample", "Ballots", sample if sample in samples else 0, counts)
        controls.number("seed", "Seed", seed)
        for name, widget in controls.widgets.items():
            if name in _WIDTHS:
                widget.layout.width = f"{_WIDTHS[name]}px"

    def _restart(self) -> None:
        controls = self.controls
        walking = controls["sampler"] == "random-walk"
        controls.widgets["step"].disabled = not walking
        model = replace(
            self._model,
            dimensions=controls["dimensions"],
            valence=controls["valence"],
            sampler=controls["sampler"],
            voter_step=self._model.voter_step if walking else None,
            candidate_step=controls["step"] or None if walking else None,
        )
        label = controls["poll"] if len(self.polls) > 1 else ""
        sample, seed, saved = controls["sample"] or None, controls["seed"], self._saved.get(label)
        if saved and (model, sample, seed) != (saved.model, None, getattr(saved, "seed", seed)):
            saved = None
        made: list[Session] = []

        def snapshots() -> Iterator[Snapshot]:
            made.append(Session(model, self.polls[label], sample, seed, saved))
            return made[0].snapshots()

        self.player.load(snapshots, on_ready=lambda: self._adopt(made[0]))

    def _adopt(self, session: Session) -> None:
        self.session = session
        planes = _planes(session.model.dimensions)
        with self.controls.silently() as controls:
            if list(controls["axes"].options) != list(planes.items()):
                controls["axes"].options = list(planes.items())
                controls["axes"].value = (1, 2)
        set_visible(controls["axes"], self._offers_axes and len(planes) > 1)
        used = f"{session.source.total:,} ballots"
        if session.sample is not None:
            used = f"a random sample of {session.sample:,} of the {used}"
        self._set_subtitle(f"{session.source.title or 'Your election'}: {used}")
        self._discard_views()

    def _discard_views(self) -> None:
        self._cancel("recount")
        self.views.discard("map", "ballot", "move", "chains")

    def _rebuild(self) -> None:
        """The frame's range depends on the axes shown, and on whether the map may turn."""
        self._cancel("recount")
        self.views.discard("map", "ballot", "move")
        self._redraw()

    def _change_view(self) -> None:
        aside = issubclass(_VIEWS[self.views.name][1], SideShow)
        set_visible(self.player.widget, not aside)
        self.status.layout.visibility = "hidden" if aside else None
        if aside:
            self.player.pause()
        for name, view in self.views.built.items():
            if isinstance(view, SideShow) and name != self.views.name:
                view.player.pause()

    def _draw(self, snapshot: Snapshot) -> None:
        self.views.draw(snapshot)
        if isinstance(snapshot, MapStep):
            rate = snapshot.acceptance["candidates"] if snapshot.number else None
            readout = chain_readout(snapshot.diagnostics, rate)
        elif isinstance(snapshot, LatentFit):
            readout = chain_readout(snapshot.diagnostics, snapshot.acceptance["candidates"])
        else:
            readout = chain_readout(None, None)
        self.status.text = (
            f"{readout}. R-hat near 1 means that the chains agree; "
            "ESS is how many independent draws they are worth."
        )

    def _polls_line(self) -> str:
        calls = {label: loading_call(poll) for label, poll in self.polls.items()}
        entries = "".join(f"    {label!r}: {call},\n" for label, call in calls.items())
        line = (
            f"polls = {{\n{entries}}}" if all(calls.values()) else "# polls: what you gave this lab"
        )
        return f"import stvlab as sl\n\n{line}\n"


def _planes(dimensions: int) -> dict[str, tuple[int, int]]:
    return {f"{a} and {b}": (a, b) for a, b in combinations(range(1, max(dimensions, 2) + 1), 2)}


def _caption(snapshot: Snapshot) -> str:
    if not isinstance(snapshot, MapStep):
        return "The saved fit"
    if snapshot.number == 0:
        return "The start"
    return f"Sweep {snapshot.number:,}" + " (warm-up)" * snapshot.warming_up
