"""MapLab."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

from stvlab.ballots import Ballots
from stvlab.core.files import PathLike
from stvlab.core.markup import escape
from stvlab.core.source import literal
from stvlab.inference.diagnostics import chain_readout
from stvlab.latent import LatentFit, MapSeries
from stvlab.latent.charts.viewport import Framing
from stvlab.latent.maps import MapFit
from stvlab.latent.model import MAX_DIMENSIONS, suited_model
from stvlab.latent.series import checked_polls
from stvlab.latent.steps import MapStep
from stvlab_widgets.latent.ballot_view import BallotView
from stvlab_widgets.latent.campaign_view import CampaignView
from stvlab_widgets.latent.chains_view import ChainsView
from stvlab_widgets.latent.map_view import MapView
from stvlab_widgets.latent.move_view import MoveView
from stvlab_widgets.latent.plain_view import PlainView
from stvlab_widgets.latent.proposals_view import ProposalView
from stvlab_widgets.latent.shared import (
    DRAWS,
    SamplerRun,
    Snapshot,
)
from stvlab_widgets.parts import (
    Analysis,
    ModelLab,
    Opens,
    Player,
    Text,
    View,
    set_visible,
    styled,
)
from stvlab_widgets.parts.analysis import model_settings
from stvlab_widgets.parts.lab import add_sample_control
from stvlab_widgets.parts.layout import cautions_html

_SAMPLES = (30_000, 10_000, 3000, 1000, 300, 100)
_PRIOR_SDS = (0.5, 1, 1.5, 2, 3, 5)
_STEPS = (0.001, 0.005, 0.02, 0.1, 0.5)
_VIEWS: dict[str, type[View]] = {
    "campaign": CampaignView,
    "map": MapView,
    "ballot": BallotView,
    "move": MoveView,
    "chains": ChainsView,
    "proposals": ProposalView,
}


class MapLab(ModelLab):
    """Watch MCMC draw a map of the candidates and their voters, then explore it.

    Parameters
    ----------
    data : Ballots, dict of Ballots, map, series or path, optional
        Ballots; a dict of polls, earliest first; or a fitted map or series or its file, which
        brings its own model and seed. By default, Dublin North 2002.
    dimensions : int, optional
        How many dimensions the map has: by default 2, or 1 for three candidates.
    valence : bool, default True
        Whether a candidate may have an appeal that owes nothing to distance.
    sampler : {"fast", "random-walk"}, default "fast"
        How the chains move.
    step : float, optional
        The random walk's step for candidates. By default, it is tuned.
    prior_sd : float, optional
        The prior's standard deviation: by default 3, or 1.5 for under 100 ballots.
    start : {"rough", "random"}, default "rough"
        Whether the chains begin near a rough map of the ballots, or at random maps.
    top : int, optional
        How many candidates the maps show at first: those with the most first preferences. By
        default, all. The fit always has them all.
    align : bool, default True
        Whether draws are turned to match one another.
    sample : int or None, default 5000
        The most ballots to use, drawn at random with ``seed``; None uses them all. A fit keeps
        all of its own unless this is given, and a smaller sample of them is fitted afresh.
        Past the default, a sweep takes longer than a frame.
    seed : int, default 0
        Draws the sample, and drives the chains.
    controls : sequence of str, optional
        Which to show, of "dimensions", "axes", "valence", "sampler", "step", "prior_sd", "start",
        "align", "sample", "seed" and, for a series, "poll". By default, all.
    views : sequence of str, optional
        Which tabs to show, of "map", "ballot", "move", "chains", "proposals" and, for a series,
        "campaign". By default, all of those. "plain" is the finished map, with no statistical term.

    Raises
    ------
    InputError
        If an argument is unknown or out of range, if the model cannot be fitted to the data, or
        if a setting contradicts the fit that is opened.

    References
    ----------
    .. [1] Gormley, I. C. and Murphy, T. B. (2007). A latent space model for rank data. In
       Statistical Network Analysis: Models, Issues, and New Directions, 90-102. Springer.

    Examples
    --------
    >>> import stvlab_widgets as sw
    >>> lab = sw.MapLab(sample=100)
    >>> lab.player.step()
    >>> lab.player.current.number
    1
    """

    opens = Opens(
        "map",
        "Map",
        {"ballots": Ballots, "polls": Mapping},
        {"fit": MapFit, "series": MapSeries},
        "ballots, a dict of polls or a map",
        "dublin-north-2002",
        settings=lambda fit: _settings(fit),
        automatic=("dimensions", "prior_sd"),
        order=4,
    )

    def __init__(
        self,
        data: Ballots | Mapping[str, Ballots] | MapFit | MapSeries | PathLike | None = None,
        *,
        dimensions: int | None = None,
        valence: bool = True,
        sampler: str = "fast",
        step: float | None = None,
        prior_sd: float | None = None,
        start: str = "rough",
        top: int | None = None,
        align: bool = True,
        sample: int | None = 5000,
        seed: int = 0,
        controls: Sequence[str] | None = None,
        views: Sequence[str] | None = None,
    ) -> None:
        super().__init__("Candidate map", data, seed)
        self._polls, self.top = _polls(self.opened), Framing(top).top
        self.zooms: dict[str, float | str] = {}
        if self.opened.fit is None:
            chosen: dict[str, Any] = {"dimensions": dimensions, "prior_sd": prior_sd}
            model = replace(
                suited_model(
                    min((poll.data for poll in self._polls.values()), key=lambda b: b.total)
                ),
                valence=valence,
                sampler=sampler,
                candidate_step=step,
                start=start,
                **{name: value for name, value in chosen.items() if value is not None},
            )
            self.opened = self.opened.changed(model)
        else:
            self.opened = replace(self.opened, seed=_settings(self.opened.fit).get("seed", seed))
        self._add_controls(sample, align)
        self.controls.show_only(controls)
        series = len(self._polls) > 1
        offered = {name: view for name, view in _VIEWS.items() if series or name != "campaign"}
        self.views.offer(offered if views is None else offered | {"plain": PlainView}, views)
        self.views.after_draw, self.status = self._make_way, Text(kind="note")
        # A random map takes shape in about forty sweeps, which is too quick to follow at 30.
        speed = 10 if self.opened.model.start == "random" else 30
        self.shared_player = player = Player(
            self.runner, self.views.draw, _caption, noun="Sweep", speed=speed, keep=1000
        )
        self._restart()
        # Two of the views bring their own player, so this one goes under the tabs, as theirs do.
        self.lay_out(
            self.controls.widget, self.views.tabs, player.widget, self.views.page, self.status
        )

    @property
    def result(self) -> MapFit | MapSeries | None:
        """The fit of all the sweeps made so far, or the series. None during the warm-up."""
        if isinstance(self.view, CampaignView | PlainView):
            return self.view.fit
        current = self.shared_player.current
        return self.run.steps.to_fit() if isinstance(current, MapStep) else current

    def code(self) -> str:
        """Give the Python that repeats what is on screen.

        Returns
        -------
        str
            Code that runs the chains to the sweep shown, and draws the open view.
        """
        analysis, current, view = self.analysis, self.shared_player.current, self.view
        if view.standalone:
            return super().code()
        if not isinstance(current, MapStep):
            return analysis.fit_code + (
                f"shown = fit\n{view.code}" if view.code else self._plot("fit")
            )
        code, draws = analysis.model_code, self.run.steps.draws
        if draws:
            code += f"fit = {analysis.call('fit', draws=draws)}\n"
            if current.number == current.record.warmup + draws and not view.code:
                return code + self._plot("fit")
        # The map on screen is the mean of the latest sweeps up to this one.
        name = "shown" if draws or view.code else "fit"
        return (
            f"{code}steps = {analysis.call('steps', draws=DRAWS)}\n"
            f"{name} = steps.map_at(next(s for s in steps if s.number == {current.number}))\n"
            + (view.code or self._plot(name))
        )

    def _plot(self, name: str) -> str:
        lens = getattr(self.view, "lens", None)
        return lens.plot_call(name, self.run.dimensions) if lens else f"{name}.plot()"

    def _add_controls(self, sample: int | None, align: bool) -> None:
        model, controls, polls = self.opened.model, self.controls, list(self._polls)
        ballots, controls.on_change = [poll.data for poll in self._polls.values()], self._restart
        if len(polls) > 1:
            controls.choice("poll", "Poll to sample", polls[-1], polls, width=130)
        spanned = min(len(poll.candidates) for poll in ballots) - 1
        most = max(min(MAX_DIMENSIONS, spanned), model.dimensions)
        controls.choice("dimensions", "Dimensions", model.dimensions, range(1, most + 1), width=72)
        controls.choice("axes", "Showing", (1, 2), _planes(2), on_change=self._rebuild, width=80)
        controls.switch("valence", "Valence", model.valence)
        samplers = {"Fast": "fast", "Random walk": "random-walk"}
        controls.choice("sampler", "Sampler", model.sampler, samplers, width=120)
        steps = sorted({*_STEPS, model.candidate_step or _STEPS[0]})
        sizes = {"Tuned": 0} | {f"{step:g}": step for step in steps}
        controls.choice("step", "Step size", model.candidate_step or 0, sizes, width=80)
        priors = {f"{sd:g}": float(sd) for sd in sorted({*_PRIOR_SDS, model.prior_sd})}
        controls.choice("prior_sd", "Prior spread", model.prior_sd, priors, width=84)
        starts = {"Rough map": "rough", "Random": "random"}
        controls.choice("start", "Start", model.start, starts, width=104)
        controls.switch("align", "Align draws", align, on_change=self._rebuild)
        largest = max(poll.total for poll in ballots)
        styled(add_sample_control(self, sample, largest, _SAMPLES), width="110px")
        controls.number("seed", "Seed", self.opened.seed, width=64)

    def _restart(self) -> None:
        controls, opened = self.controls, self.opened
        walking, size = controls["sampler"] == "random-walk", controls["sample"]
        controls.widgets["step"].disabled = not walking
        poll = self._polls[controls["poll"] if len(self._polls) > 1 else ""]
        wanted = replace(poll, model=opened.model, seed=opened.seed).changed(
            voter_step=opened.model.voter_step if walking else None,
            candidate_step=controls["step"] or None if walking else None,
            **{
                name: controls[name]
                for name in ("dimensions", "valence", "sampler", "prior_sd", "start", "seed")
            },
        )
        self.shared_player.load(
            lambda: SamplerRun(wanted.sampled(size), controls), partial(self._adopt, poll.data)
        )

    def _adopt(self, source: Ballots, run: SamplerRun) -> None:
        self.run, self.analysis, self.electorate = run, run.analysis, source.total
        planes = _planes(run.analysis.model.dimensions)
        self.controls.set_options("axes", planes, (1, 2))
        self.controls.show({"axes": len(planes) > 1})
        used = f"{source.total:,} ballots"
        if run.analysis.data is not source:
            used = f"a random sample of {run.analysis.data.total:,} of the {used}"
        self.subtitle = f"{source.title or 'Your election'}: {used}"
        self.views.discard("map", "ballot", "move", "chains")

    def _rebuild(self) -> None:
        """The frame's range depends on the axes shown, and on whether the map may turn."""
        self.views.discard("map", "ballot", "move")
        self.shared_player.redraw()

    def _make_way(self) -> None:
        set_visible(self.shared_player.widget, not self.view.standalone)
        self.status.layout.visibility = "hidden" if self.view.standalone else None
        self._report(self.shared_player.current)

    def _report(self, snapshot: Snapshot) -> None:
        if isinstance(snapshot, MapStep):
            rate = snapshot.acceptance["candidates"] if snapshot.number else None
            readout = chain_readout(snapshot.diagnostics, rate)
        elif isinstance(snapshot, LatentFit):
            readout = chain_readout(snapshot.diagnostics, snapshot.acceptance["candidates"])
        else:
            readout = chain_readout(None, None)
        # The chains' view has no story but this line.
        cautions = self.run.cautions(snapshot) if self.view.story is self.status else ()
        self.status.html = (
            f"{escape(readout)}. R-hat should be near 1; "
            f"ESS is the draws’ worth in independent ones.{cautions_html(cautions)}"
        )


def _settings(fit: MapFit | MapSeries) -> dict[str, Any]:
    last = [*fit.fits.values()][-1] if isinstance(fit, MapSeries) else fit
    return model_settings(last) | {"step": last.model.candidate_step}


def _polls(opened: Analysis) -> dict[str, Analysis]:
    """Each poll by its label, with its saved fit if it has one."""
    if opened.variable == "ballots":
        return {"": opened}
    polls = {}
    for key, (label, ballots) in zip(
        opened.data, checked_polls(opened.data, 1).items(), strict=True
    ):
        code, fit = (
            f"{opened.data_code}ballots = polls[{literal(key)}]\n",
            opened.fit and opened.fit[label],
        )
        fit_code = f"{code}fit = series[{literal(label)}]\n" if fit else ""
        polls[label] = Analysis(ballots, "ballots", code, fit=fit, fit_code=fit_code)
    return polls


def _planes(dimensions: int) -> dict[str, tuple[int, int]]:
    return {f"{a} and {b}": (a, b) for a, b in combinations(range(1, max(dimensions, 2) + 1), 2)}


def _caption(snapshot: Snapshot) -> str:
    if not isinstance(snapshot, MapStep):
        return "The saved fit"
    if snapshot.number == 0:
        return "The start"
    return f"Sweep {snapshot.number:,}" + " (warm-up)" * snapshot.warming_up
