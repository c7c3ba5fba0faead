"""Watch Markov chains walk over a posterior that can be drawn exactly."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from stvlab.ballots import Ballots
from stvlab.core.arguments import whole_number
from stvlab.core.source import call
from stvlab.walk import Walk, Walker
from stvlab.walk.samplers import SAMPLERS
from stvlab.walk.walker import MAX_CHAINS, leaders
from stvlab_widgets.parts import ModelLab, Opens, View
from stvlab_widgets.parts.analysis import model_settings
from stvlab_widgets.parts.lab import add_sample_control, sample_subtitle
from stvlab_widgets.walk.posterior_view import PosteriorView
from stvlab_widgets.walk.race_view import RaceView
from stvlab_widgets.walk.walk_view import WalkView

_VIEWS: dict[str, type[View]] = {"walk": WalkView, "race": RaceView, "posterior": PosteriorView}
_SAMPLES = (1, 3, 10, 30, 100, 300, 3000)
_STEP_SIZES = (0.001, 0.003, 0.01, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 1.0)
_PRIORS = {0.3: "0.3: the edges", 1.0: "1: flat", 3.0: "3", 10.0: "10", 30.0: "30: a close race"}


class WalkLab(ModelLab):
    """Watch MCMC, proposal by proposal, on three candidates' supports.

    Parameters
    ----------
    data : Ballots or Walk, optional
        Ballots, or a walk to carry on, which brings its own settings. By default, Dublin North
        2002.
    candidates : sequence of str, optional
        Three names, for the top, left and right corners. By default, the leaders.
    sampler : {"metropolis", "lopsided", "independence", "gibbs", "hamiltonian"}
        How a move is proposed. By default, by a random walk.
    step_size : float, default 0.1
        The scale of a move, where the triangle's side is 1.
    prior : float, default 1.0
        The Dirichlet prior's concentration for each candidate. 1 is flat.
    hastings : bool, default True
        Whether the lopsided and independence samplers correct their ratios.
    sample : int or None, default 30
        The most ballots to use, drawn at random with ``seed``; None uses them all.
    chains : int, default 4
        How many chains to run, from 1 to 6.
    warmup : int, default 50
        How many of the first sweeps are not counted.
    sweeps : int, default 2000
        How long Play runs. A race stops at 500.
    seed : int, default 0
        Draws the sample, and drives the chains.
    controls : sequence of str, optional
        Which to show, of "sampler", "step_size", "hastings", "chains", "warmup", "sample",
        "prior" and "seed". By default, all.
    views : sequence of str, optional
        Which tabs to show, of "walk", "race" and "posterior". By default, all.

    Raises
    ------
    InputError
        If there are fewer than three candidates, an argument is unknown or out of range, or a
        setting contradicts the walk that is opened.

    References
    ----------
    .. [1] Hastings, W. K. (1970). Monte Carlo sampling methods using Markov chains and their
       applications. Biometrika, 57(1), 97-109.

    Examples
    --------
    >>> import stvlab_widgets as sw
    >>> lab = sw.WalkLab(sweeps=60)
    >>> lab.player.play()
    >>> lab.result.draws.shape
    (4, 10, 3)
    """

    opens = Opens(
        "walk",
        "MCMC walk",
        {"ballots": Ballots},
        {"walk": Walk},
        "ballots or a walk",
        "dublin-north-2002",
        settings=lambda walk: (
            model_settings(walk) | {"chains": len(walk.support), "warmup": walk.warmup}
        ),
        automatic=("candidates",),
        order=8,
    )

    def __init__(
        self,
        data: Ballots | Walk | None = None,
        *,
        candidates: Sequence[str] | None = None,
        sampler: str = "metropolis",
        step_size: float = 0.1,
        prior: float = 1.0,
        hastings: bool = True,
        sample: int | None = 30,
        chains: int = 4,
        warmup: int = 50,
        sweeps: int = 2000,
        seed: int = 0,
        controls: Sequence[str] | None = None,
        views: Sequence[str] | None = None,
    ) -> None:
        super().__init__("A walk you can see", data, seed)
        ballots, walk = self.opened.data, self.opened.fit
        model = self.opened.model or Walker(
            sampler,
            candidates=leaders(ballots) if candidates is None else candidates,
            step_size=step_size,
            prior=prior,
            hastings=hastings,
        )
        options: dict[str, Any] = {"chains": whole_number("chains", chains, most=MAX_CHAINS)}
        if walk is not None:
            options, warmup = {"chains": len(walk.support)}, walk.warmup
            options["start"] = walk.visited[0, 0].tolist()
        self._base = replace(self.opened, model=model, options=options)
        self.sweeps, self.added = whole_number("sweeps", sweeps), Counter[tuple[str, ...]]()
        self._add_controls(sample, whole_number("warmup", warmup, least=0))
        self.controls.show_only(controls)
        self.views.offer(_VIEWS, views)
        self.views.after_draw = self._show_relevant
        self._restart()
        self.lay_out(self.controls.widget, self.views.tabs, self.views.page)

    def choose(self, candidates: Sequence[str]) -> None:
        self._base = self._base.changed(candidates=candidates)
        self._restart()

    def start_at(self, support: Sequence[float]) -> None:
        self._base = replace(self._base, options={**self._base.options, "start": support}, fit=None)
        self._restart()

    def add_ballot(self, ranking: Sequence[str]) -> None:
        self.added[tuple(ranking)] += 1
        self._restart()

    def remove_ballots(self) -> None:
        self.added.clear()
        self._restart()

    def _add_controls(self, sample: int | None, warmup: int) -> None:
        controls, model = self.controls, self._base.model
        controls.on_change = self._restart
        samplers = {kind.label: name for name, kind in SAMPLERS.items()}
        controls.choice("sampler", "Sampler", model.sampler, samplers, width=130)
        sizes = [(f"{size:g}", size) for size in sorted({*_STEP_SIZES, model.step_size})]
        size = widgets.SelectionSlider(options=sizes, value=model.step_size)
        controls.add("step_size", "Step size", size, width=175)
        controls.number("chains", "Chains", self._base.options["chains"], (1, MAX_CHAINS), width=55)
        controls.number("warmup", "Warm-up", warmup, (0, 10**6), on_change=self._recount, width=70)
        add_sample_control(self, sample, self.opened.data.total, _SAMPLES).layout.width = "105px"
        priors = {model.prior: f"{model.prior:g}"} | _PRIORS
        options = {priors[prior]: prior for prior in sorted(priors)}
        controls.choice("prior", "Prior", model.prior, options, width=135)
        controls.number("seed", "Seed", self.opened.seed, width=60)
        controls.switch("hastings", "Hastings's correction", model.hastings)

    def _restart(self) -> None:
        controls, base = self.controls, self._base
        names = ("sampler", "step_size", "prior", "hastings", "seed")
        changes = {name: controls[name] for name in names}
        wanted = base.changed(**changes).sampled(controls["sample"])
        if (chains := controls["chains"]) != wanted.options["chains"]:
            wanted = replace(wanted, options={**wanted.options, "chains": chains}, fit=None)
        self.subtitle = sample_subtitle(self.opened.data, wanted.data)
        if self.added:
            added = [list(ranking) for ranking in self.added], list(self.added.values())
            code = call("ballots = ballots.with_ballots", *added)
            wanted = wanted.derived(wanted.data.with_ballots(*added), code)
            self.subtitle += f", and {self.added.total():,} added"
        self.analysis = wanted
        self.views.draw()

    def _recount(self) -> None:
        for view in self.views.built.values():
            view.redraw()

    def _show_relevant(self) -> None:
        """Controls that would change nothing are greyed, and keep their places."""
        kind, view = SAMPLERS[self.controls["sampler"]], self.views.name
        used = dict.fromkeys(
            ("sampler", "step_size", "hastings", "chains", "warmup"), view != "posterior"
        )
        used["sampler"] = view == "walk"
        if view == "walk":
            used |= {"step_size": kind.has_step_size, "hastings": kind.is_asymmetric}
        for name, is_used in used.items():
            self.controls.widgets[name].disabled = not is_used
