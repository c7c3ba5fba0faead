"""Watch Markov chains find the profiles of an electorate."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import whole_number
from stvlab.core.files import PathLike
from stvlab.core.markup import escape
from stvlab.inference.diagnostics import R_HAT_LIMIT, chain_readout, chains_agree
from stvlab.inference.posterior_fit import data_cautions
from stvlab.membership import MembershipFit, MembershipStep
from stvlab.membership.fit import SEPARATE_MODES
from stvlab.membership.model import MIN_PRIOR, suited_model
from stvlab.membership.steps import LiveSummary, continued
from stvlab.plots.labels import shortened, unique_labels
from stvlab_widgets.membership.ballot_view import BallotView
from stvlab_widgets.membership.proposals_view import ProposalView
from stvlab_widgets.membership.support_view import SupportView
from stvlab_widgets.membership.trace_view import TraceView
from stvlab_widgets.membership.voters_view import VotersView
from stvlab_widgets.parts import (
    FULL_SPEED,
    Analysis,
    ModelLab,
    Opens,
    Player,
    Text,
    View,
)
from stvlab_widgets.parts.analysis import model_settings
from stvlab_widgets.parts.lab import add_sample_control, sample_subtitle
from stvlab_widgets.parts.layout import cautions_html

_VIEWS: dict[str, type[View]] = {
    "trace": TraceView,
    "support": SupportView,
    "voters": VotersView,
    "ballot": BallotView,
    "proposals": ProposalView,
}
_SECONDS_BETWEEN_DIAGNOSES = 0.3
_SPEEDS = (1, 3, 10, 30, 100, FULL_SPEED)
# Thirty ballots are few enough for three profiles to trade labels.
_SAMPLES = (10, 30, 100, 500, 2000, 10_000)
_PRIORS = {"membership_prior": "Membership prior", "support_prior": "Support prior"}
# The label and the range of each option of a run.
_OPTIONS = {
    "chains": ("Chains", 1, 8),
    "warmup": ("Warm-up", 0, 5000),
    "draws": ("Draws", 1, 20_000),
    "starts": ("Trial starts", 1, 50),
}


class MembershipLab(ModelLab):
    """Watch MCMC fit the grade of membership model, and meet its voters.

    Parameters
    ----------
    data : Ballots, MembershipFit or path, optional
        Ballots, or a fit or its file, which brings its own model, run and seed. By default, Dublin
        North 2002.
    profiles : int, optional
        How many pure profiles each voter is a blend of: by default 3, or 2 for under 100 ballots.
    sampler : {"gibbs", "surrogate"}, default "gibbs"
        How the supports are drawn.
    membership_prior : float, default 0.5
        The Dirichlet prior on each voter's blend.
    support_prior : float, optional
        The Dirichlet prior on each profile's supports: by default 0.5, or 1 for under 100 ballots.
    sample : int or None, default 2000
        The most ballots to use, drawn at random with ``seed``; None uses them all. A fit keeps
        all of its own unless this is given, and a smaller sample of them is fitted afresh.
    chains : int, default 4
        How many chains to run.
    warmup, draws : int, default 150 and 1000
        How many sweeps of each chain to discard, and then to keep.
    starts : int, default 1
        How many trial starts to choose among. With one, the chains begin at random.
    relabel : bool, default True
        Whether each draw's profiles are matched to the earlier ones.
    seed : int, default 0
        Draws the sample, and drives the chains.
    controls : sequence of str, optional
        Which to show. Each argument above but ``data`` has one; "trace" picks the support to
        trace, and "more" continues the run. By default, all.
    views : sequence of str, optional
        Which tabs to show, of "trace", "support", "voters", "ballot" and "proposals". By default,
        all.

    Raises
    ------
    InputError
        If an argument is unknown or out of range, if the model cannot be fitted to the data, or
        if a setting contradicts the fit that is opened.

    References
    ----------
    .. [1] Gormley, I. C. and Murphy, T. B. (2009). A grade of membership model for rank data.
       Bayesian Analysis, 4(2), 265-295.

    Examples
    --------
    >>> import stvlab_widgets as sw
    >>> lab = sw.MembershipLab(sample=100, warmup=5, draws=10)
    >>> lab.player.play()
    >>> lab.result.support.shape
    (3, 12)
    """

    opens = Opens(
        "membership",
        "Mixed membership",
        {"ballots": Ballots},
        {"fit": MembershipFit},
        "ballots or a grade of membership fit",
        "dublin-north-2002",
        settings=lambda fit: model_settings(fit) | _run_options(fit),
        automatic=("profiles", "support_prior"),
        order=3,
    )

    def __init__(
        self,
        data: Ballots | MembershipFit | PathLike | None = None,
        *,
        profiles: int | None = None,
        sampler: str = "gibbs",
        membership_prior: float = 0.5,
        support_prior: float | None = None,
        sample: int | None = 2000,
        chains: int = 4,
        warmup: int = 150,
        draws: int = 1000,
        starts: int = 1,
        relabel: bool = True,
        seed: int = 0,
        controls: Sequence[str] | None = None,
        views: Sequence[str] | None = None,
    ) -> None:
        super().__init__("Mixed membership", data, seed)
        ballots, saved = self.opened.data, self.opened.fit
        model = self.opened.model
        if model is None:
            chosen: dict[str, Any] = {"profiles": profiles, "support_prior": support_prior}
            model = replace(
                suited_model(ballots),
                sampler=sampler,
                membership_prior=membership_prior,
                **{name: value for name, value in chosen.items() if value is not None},
            )
        options = {"chains": chains, "warmup": warmup, "draws": draws, "starts": starts}
        self._base = replace(
            self.opened, model=model, options=_run_options(saved) if saved else options
        )
        self._add_controls(sample, relabel)
        self.controls.show_only(controls)
        self._diagnosed: tuple[LiveSummary, pd.DataFrame, float] | None = None
        self.ranking = [str(ballots.first_preferences.idxmax())]
        self.story = Text(kind="story", height="auto", min_height="52px")
        self.views.offer(_VIEWS, views)
        self.shared_player = player = Player(
            self.runner, self._draw, _caption, noun="Sweep", speeds=_SPEEDS, speed=100, keep=1200
        )
        self._restart()
        self.lay_out(
            self.controls.widget, player.widget, self.story, self.views.tabs, self.views.page
        )

    @property
    def result(self) -> MembershipFit | None:
        """The fit of the draws up to the sweep on screen. None during the warm-up."""
        step = self.shared_player.current
        return None if step.warming_up else step.to_fit()

    def code(self) -> str:
        """Give the Python that repeats what is on screen.

        Returns
        -------
        str
            Code that runs the chains to the sweep shown, and draws the open view.
        """
        analysis, number = self.analysis, self.shared_player.current.number
        draws = number - analysis.options["warmup"]
        if analysis.fit is not None:
            more = draws - analysis.options["draws"]
            return analysis.fit_code + f"fit = fit.extend({more})\n" * (more > 0) + self.view.code
        if draws > 0:
            return (
                f"{analysis.model_code}fit = {analysis.call('fit', draws=draws)}\n{self.view.code}"
            )
        return (
            f"{analysis.model_code}steps = {analysis.call('steps', draws=1)}\n"
            f"step = next(step for step in steps if step.number == {number})\nstep.support"
        )

    def _add_controls(self, sample: int | None, relabel: bool) -> None:
        controls, model = self.controls, self._base.model
        controls.on_change = self._restart
        controls.slider("profiles", "Profiles", model.profiles, (1, 8))
        samplers = {"Gibbs": "gibbs", "Surrogate Metropolis": "surrogate"}
        controls.choice("sampler", "Sampler", model.sampler, samplers)
        add_sample_control(self, sample, self.opened.data.total, _SAMPLES)
        for name, label in _PRIORS.items():
            controls.slider(name, label, getattr(model, name), (MIN_PRIOR, 3, 0.05))
        controls.number("seed", "Seed", self.opened.seed)
        for name, (label, low, high) in _OPTIONS.items():
            value = whole_number(name, self._base.options[name], least=low)
            controls.number(name, label, value, (low, high))
        controls.choice("trace", "Trace", 0, {"": 0}, on_change=self._redraw, width=250)
        controls.switch("relabel", "Relabel", relabel, on_change=self._redraw)
        controls.button("more", "Draw more", self._draw_more, "Carry on from this sweep")

    def _restart(self) -> None:
        controls, size = self.controls, self.controls["sample"]
        changes = {name: controls[name] for name in ("profiles", "sampler", "seed")}
        wanted = self._base.changed(**changes, **{n: round(controls[n], 10) for n in _PRIORS})
        if (options := {name: controls[name] for name in _OPTIONS}) != wanted.options:
            wanted = replace(wanted, options=options, fit=None)

        def steps(analysis: Analysis) -> Iterator[MembershipStep]:
            return (
                continued(analysis.fit, options["draws"]) if analysis.fit else analysis.run("steps")
            )

        work = partial(wanted.sampled, size)
        self.shared_player.load(work, self._adopt, steps=steps, label="Starting the chains")

    def _draw_more(self) -> None:
        step, draws = self.shared_player.current, self.analysis.options["draws"]
        self.shared_player.load(
            lambda: continued(step.to_fit(), draws), play=True, label="Carrying on"
        )

    def _adopt(self, analysis: Analysis) -> None:
        last, self.analysis = self.analysis, analysis
        shapes = [(each.model.profiles, each.data_code) for each in (last or analysis, analysis)]
        if shapes[0] != shapes[1]:
            self.views.discard()
        self._offer_traces(analysis.model.profiles)
        self.subtitle = sample_subtitle(self.opened.data, analysis.data)

    def _offer_traces(self, profiles: int) -> None:
        """A value is a profile and a candidate; no candidate means that profile's favourite."""
        options: dict[str, Any] = {
            f"Profile {k + 1}: its favourite": (k, None) for k in range(profiles)
        }
        for k in range(profiles):
            names = enumerate(unique_labels(self.opened.data.candidates, 40))
            options |= {f"Profile {k + 1}: {name}": (k, number) for number, name in names}
        self.controls.set_options("trace", options, (0, None))

    def _redraw(self) -> None:
        self.shared_player.redraw()

    def _draw(self, step: MembershipStep) -> None:
        summary = LiveSummary(step, self.controls["relabel"])
        self.controls.widgets["more"].disabled = step.warming_up
        self.views.draw(summary)
        table = self._diagnose(summary)
        readout = escape(chain_readout(table, summary.acceptance))
        cautions = cautions_html(data_cautions(self.analysis.data))
        self.story.html = f"<b>{readout}</b><br>{escape(self._advice(summary, table))}{cautions}"

    def _diagnose(self, summary: LiveSummary) -> pd.DataFrame:
        """Playing, look a few times a second at the worst suspects; at rest, look at everything."""
        if self._diagnosed and self.shared_player.playing:
            last, table, when = self._diagnosed
            same = (last.step.record, last.relabel) == (summary.step.record, summary.relabel)
            if same and time.monotonic() - when < _SECONDS_BETWEEN_DIAGNOSES:
                return table
        table = summary.diagnostics(complete=not self.shared_player.playing)
        self._diagnosed = summary, table, time.monotonic()
        return table

    def _advice(self, summary: LiveSummary, table: pd.DataFrame) -> str:
        step = summary.step
        if step.number == 0:
            return (
                "Press Play. R-hat compares the chains: near 1, they agree. ESS is how many "
                "independent draws theirs are worth. Both are for the worst support."
            )
        if step.warming_up:
            return "Warming up: these sweeps let the chains forget their starts, and are not kept."
        if table["r_hat"].isna().all():
            return "The warm-up is over. A few more draws, and the chains can be compared."
        if not summary.relabel and self.analysis.model.profiles > 1:
            return (
                "Relabelling is off: chains may number the same profiles differently, and on a few "
                "ballots they swap numbers as they go. Averages then blur the profiles."
            )
        if chains_agree(table):
            return f"Every support's R-hat is under {R_HAT_LIMIT}, so the chains tell one story."
        profile, _, name = str(table["r_hat"].idxmax())[len("support[") : -1].partition(", ")
        remedy = "More draws may settle it."
        if (
            table["r_hat"].max() > SEPARATE_MODES
            and step.number > self.analysis.options["warmup"] + 200
        ):
            remedy = "Chains that stay apart have found different profiles: try more trial starts."
            if self.analysis.model.sampler == "surrogate":
                remedy = "This sampler is slow where a support is near zero: try Gibbs."
        return (
            f"They differ most on profile {profile}'s support for {shortened(name, 30)}. {remedy}"
        )


def _run_options(fit: MembershipFit) -> dict[str, int]:
    chains, draws = fit.run.draws["deviance"].shape
    return {"chains": chains, "warmup": fit.run.warmup, "draws": draws, "starts": fit.starts}


def _caption(step: MembershipStep) -> str:
    if step.number == 0:
        return "Start"
    return f"Sweep {step.number:,}" + " (warm-up)" * step.warming_up
