"""Watch Markov chains find the profiles of an electorate."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.files import PathLike
from stvlab.core.markup import escape
from stvlab.inference.diagnostics import R_HAT_LIMIT, chain_readout, chains_agree
from stvlab.membership import GradeOfMembership, MembershipFit, MembershipStep
from stvlab.membership.fit import SEPARATE_MODES
from stvlab.membership.steps import continued
from stvlab.membership.watch import Watch
from stvlab.plots.labels import shortened
from stvlab_widgets.membership.ballot_view import BallotView
from stvlab_widgets.membership.proposal_view import ProposalView
from stvlab_widgets.membership.settings import Settings
from stvlab_widgets.membership.support_view import SupportView
from stvlab_widgets.membership.trace_view import TraceView
from stvlab_widgets.membership.voters_view import VotersView
from stvlab_widgets.opening import opened, refuse_settings
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.lab import Lab, data_line
from stvlab_widgets.parts.layout import Text
from stvlab_widgets.parts.player import FULL_SPEED, Player
from stvlab_widgets.parts.views import Views

_VIEWS = {
    "trace": ("Traces", TraceView),
    "support": ("Profiles", SupportView),
    "voters": ("Voters", VotersView),
    "ballot": ("Your ballot", BallotView),
    "proposals": ("Single steps", ProposalView),
}
_SECONDS_BETWEEN_DIAGNOSES = 0.3


class _Player(Player[MembershipStep]):
    def pause(self) -> None:
        # A frame drawn in play has only the quick diagnosis, so draw it again in full.
        self._stale |= self.playing
        super().pause()


class MembershipLab(Lab):
    """Watch MCMC fit the grade of membership model, and meet its voters.

    Parameters
    ----------
    data
        Ballots, or a saved fit or its path, which brings its own settings. By default, Dublin
        North 2002.
    profiles, sampler, membership_prior, support_prior
        As for `stvlab.GradeOfMembership`.
    sample
        How many of the ballots to use, drawn at random, or None for all of them.
    chains, warmup, draws, starts, seed
        As for `stvlab.GradeOfMembership.fit`. With one start, the chains begin at random.
    relabel
        Whether each draw's profiles are matched to the earlier ones.
    controls
        Which to show. Each argument above but ``data`` has one; "trace" picks the support to
        trace, and "more" continues the run.
    views
        Which to show of "trace", "support", "voters", "ballot" and "proposals".
    """

    def __init__(
        self,
        data: Ballots | MembershipFit | PathLike | None = None,
        *,
        profiles: int = 3,
        sampler: str = "gibbs",
        membership_prior: float = 0.5,
        support_prior: float = 0.5,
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
        super().__init__("Mixed membership")
        kinds, described = Ballots | MembershipFit, "ballots or a grade of membership fit"
        given = opened(MembershipLab, data, kinds, described, "dublin-north-2002")
        if isinstance(given, MembershipFit):
            refuse_settings(
                MembershipLab, ".ballots", profiles=profiles, sampler=sampler, sample=sample,
                membership_prior=membership_prior, support_prior=support_prior, chains=chains,
                warmup=warmup, draws=draws, starts=starts, seed=seed,
            )  # fmt: skip
            self._source, run = given.ballots, given.run
            chains, draws = run.draws["deviance"].shape
            wanted = Settings(
                given.model, None, chains, run.warmup, draws, given.starts, given.seed
            )
        else:
            model = GradeOfMembership(
                profiles,
                sampler=sampler,
                membership_prior=membership_prior,
                support_prior=support_prior,
            )
            self._source = given
            wanted = Settings(model, sample, chains, warmup, draws, starts, seed)
        self._add_controls(wanted, bool(relabel))
        self.controls.show_only(controls)

        self._diagnosed: tuple[Watch, pd.DataFrame, float] | None = None
        self._ranking: list[str] = [str(self._source.first_preferences.idxmax())]
        self.story = Text(kind="story")
        builders = {name: (label, partial(view, self)) for name, (label, view) in _VIEWS.items()}
        self.views = Views(self, builders, views)
        self.player = _Player(
            self,
            self._draw,
            _caption,
            noun="Sweep",
            speeds=(1, 3, 10, 30, 100, FULL_SPEED),
            speed=100,
            keep=1200,
        )
        if isinstance(given, MembershipFit):
            self._load(Settings.read(self.controls), partial(continued, given, draws))
        else:
            self._restart()
        self._lay_out(self.controls.widget, self.player.widget, self.story, self.views.widget)

    @property
    def result(self) -> MembershipFit | None:
        """The fit of the draws up to the sweep on screen. None during the warm-up."""
        step = self.player.current
        return None if step.warming_up else step.to_fit()

    def code(self) -> str:
        step = self.player.current
        lines = data_line("ballots", self._source) + self._settings.code(step.number)
        if step.warming_up:
            return lines + "step.support\n"
        kind = self.views.name
        view = self.views.built.get(kind)
        if isinstance(view, BallotView):
            return lines + f"fit.memberships_of({view.builder.ranking!r}).plot()\n"
        if kind == "proposals":
            return lines + "fit.acceptance\n"
        raw = ", relabel=False" * (kind != "voters" and not self.controls["relabel"])
        return lines + f"fit.plot({kind!r}{raw})\n"

    def _add_controls(self, wanted: Settings, relabel: bool) -> None:
        self.controls = controls = Controls(self, self._restart)
        wanted.add_controls(controls, self._source.total)
        controls.choice("trace", "Trace", 0, {"": 0}, self._redraw).layout.width = "250px"
        controls.switch("relabel", "Relabel", relabel, self._redraw)
        controls.button("more", "Draw more", self._draw_more, "Carry on from this sweep")

    def _restart(self) -> None:
        settings = Settings.read(self.controls)
        options = settings.options(settings.draws)
        self._load(
            settings, lambda: settings.model.steps(settings.ballots(self._source), **options)
        )

    def _draw_more(self) -> None:
        step, settings = self.player.current, self._settings
        self.player.load(
            lambda: continued(step.to_fit(), settings.draws), play=True, label="Carrying on"
        )

    def _load(self, settings: Settings, make_steps: Callable[[], Iterator[MembershipStep]]) -> None:
        def ready() -> None:
            before = getattr(self, "_settings", None)
            self._settings = settings
            if before is None or before.model.profiles != settings.model.profiles:
                self._offer_traces(settings.model.profiles)
            if before is None or (before.model.profiles, before.sample) != (
                settings.model.profiles,
                settings.sample,
            ):
                self._ballots = Watch(self.player.current).recording.sampler.ballots
                self.views.discard()
            total = f"{self._source.total:,} ballots"
            used = total if settings.sample is None else f"a random {settings.sample:,} of {total}"
            self._set_subtitle(f"{shortened(self._source.title, 60)}: {used}".removeprefix(": "))

        self.player.load(make_steps, on_ready=ready, label="Starting the chains")

    def _offer_traces(self, profiles: int) -> None:
        """A value is a profile and a candidate; no candidate means that profile's favourite."""
        options: list[tuple[str, tuple[int, int | None]]] = [
            (f"Profile {k + 1}: its favourite", (k, None)) for k in range(profiles)
        ]
        options += [
            (f"Profile {k + 1}: {shortened(name, 40)}", (k, number))
            for k in range(profiles)
            for number, name in enumerate(self._source.candidates)
        ]
        with self.controls.silently() as widgets:
            widgets["trace"].options = options
            widgets["trace"].value = (0, None)

    def _redraw(self) -> None:
        self.player.redraw()

    def _draw(self, step: MembershipStep) -> None:
        watch = Watch(step, self.controls["relabel"])
        self.controls.widgets["more"].disabled = step.warming_up
        self.views.draw(watch)
        table = self._diagnose(watch)
        readout = escape(chain_readout(table, watch.acceptance))
        self.story.html = f"<b>{readout}</b><br>{escape(self._advice(watch, table))}"

    def _diagnose(self, watch: Watch) -> pd.DataFrame:
        """Playing, look a few times a second at the worst suspects; at rest, look at everything."""
        if self._diagnosed and self.player.playing:
            last, table, when = self._diagnosed
            same = (last.recording, last.relabel) == (watch.recording, watch.relabel)
            if same and time.monotonic() - when < _SECONDS_BETWEEN_DIAGNOSES:
                return table
        table = watch.diagnostics(complete=not self.player.playing)
        self._diagnosed = watch, table, time.monotonic()
        return table

    def _advice(self, watch: Watch, table: pd.DataFrame) -> str:
        step = watch.step
        if step.number == 0:
            return (
                "Press Play. R-hat compares the chains: near 1, they agree. ESS is how many "
                "independent draws theirs are worth. Both are for the worst support."
            )
        if step.warming_up:
            return "Warming up: these sweeps let the chains forget their starts, and are not kept."
        if table["r_hat"].isna().all():
            return "The warm-up is over. A few more draws, and the chains can be compared."
        if not watch.relabel and self._settings.model.profiles > 1:
            return (
                "Relabelling is off: chains may number the same profiles differently, and on a few "
                "ballots they swap numbers as they go. Averages then blur the profiles."
            )
        if chains_agree(table):
            return f"Every support's R-hat is under {R_HAT_LIMIT}, so the chains tell one story."
        profile, _, name = str(table["r_hat"].idxmax())[len("support[") : -1].partition(", ")
        remedy = "More draws may settle it."
        if table["r_hat"].max() > SEPARATE_MODES and step.number > self._settings.warmup + 200:
            remedy = "Chains that stay apart have found different profiles: try more trial starts."
            if self._settings.model.sampler == "surrogate":
                remedy = "This sampler is slow where a support is near zero: try Gibbs."
        return (
            f"They differ most on profile {profile}'s support for {shortened(name, 30)}. {remedy}"
        )


def _caption(step: MembershipStep) -> str:
    if step.number == 0:
        return "Start"
    return f"Sweep {step.number:,}" + " (warm-up)" * step.warming_up
