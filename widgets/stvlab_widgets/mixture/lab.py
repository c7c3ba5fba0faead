"""MixtureLab."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from stvlab.ballots import Ballots
from stvlab.core.arguments import checked_seed, whole_number
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike
from stvlab.mixture import Mixture, MixtureFit
from stvlab.mixture.damping import Damping
from stvlab.mixture.model import MAX_STARTS
from stvlab_widgets.mixture.bic import BicView
from stvlab_widgets.mixture.blocs import BlocsView
from stvlab_widgets.mixture.checks import ChecksView
from stvlab_widgets.mixture.damping import DampingView
from stvlab_widgets.mixture.experts import ExpertsView
from stvlab_widgets.mixture.half_steps import HalfStepsView
from stvlab_widgets.mixture.minorizer import MinorizerView
from stvlab_widgets.mixture.model_controls import ModelControls
from stvlab_widgets.mixture.recount import RecountView
from stvlab_widgets.mixture.setting import Setting
from stvlab_widgets.mixture.starts import StartsView
from stvlab_widgets.mixture.truth import TruthView
from stvlab_widgets.mixture.view import MixtureView, PlayedView
from stvlab_widgets.opening import fit_line, opened, refuse_settings
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.player import Player
from stvlab_widgets.parts.views import Views

_VIEWS: dict[str, tuple[str, type[MixtureView]]] = {
    "blocs": ("Blocs", BlocsView),
    "em": ("E and M steps", HalfStepsView),
    "mm": ("MM", MinorizerView),
    "damping": ("Pin the damping", DampingView),
    "starts": ("Starts", StartsView),
    "bic": ("How many?", BicView),
    "experts": ("Experts", ExpertsView),
    "checks": ("Checks", ChecksView),
    "recount": ("Recount", RecountView),
    "truth": ("Set a truth", TruthView),
}


class MixtureLab(Lab):
    """Watch EM find voting blocs, then question what it found.

    Parameters
    ----------
    data
        Ballots, or a mixture's fit or its file to open. By default, Dublin North 2002.
    components, damping, noise, gating, prior
        As for `stvlab.Mixture`.
    starts
        How many random starts lie behind each finished fit. From 8 to 12 of them race.
    controls
        Which to show, of "components", "damping", "noise", "seed" and "gating". By default, all.
    views
        Which tabs to show. "blocs", "em" and "starts" play EM from random starts, and "bic" plays
        through the numbers of components. "mm", "damping", "experts", "checks" and "recount" work
        on a finished fit, which they make when opened. "truth" fits simulated ballots of its own.
    """

    def __init__(
        self,
        data: Ballots | MixtureFit | PathLike | None = None,
        *,
        components: int = 4,
        damping: Damping = "free",
        noise: bool = False,
        gating: str | None = None,
        prior: float = 0.0,
        starts: int = 5,
        seed: int = 0,
        controls: Sequence[str] | None = None,
        views: Sequence[str] | None = None,
    ) -> None:
        model = Mixture(components, damping=damping, noise=noise, gating=gating, prior=prior)
        starts = whole_number("starts", starts, most=MAX_STARTS)
        self._setting = setting = _first_setting(data, model, checked_seed(seed), starts)
        setting.steps()
        if setting.ballots.covariates is None or setting.ballots.covariates.empty:
            if views is not None and "experts" in views:
                raise InputError(
                    "The experts view needs ballots with covariates, such as "
                    "sl.datasets.load('simulated-poll')."
                )
            views = [name for name in _VIEWS if name != "experts"] if views is None else views
        super().__init__("Voting blocs")

        self.controls = ModelControls(self, setting, self._follow_controls)
        self.controls.show_only(controls)
        builders = {name: (label, partial(view, self)) for name, (label, view) in _VIEWS.items()}
        self.views = Views(self, builders, views)
        self.views.draw(setting)
        self._lay_out(self.controls.widget, self.views.widget)

    @property
    def result(self) -> MixtureFit | None:
        """The fit on screen, as it stands, with its blocs in the order shown."""
        return self._view.result()

    @property
    def player(self) -> Player[Any] | None:
        """The open view's player, if it has one."""
        return self._view.player if isinstance(self._view, PlayedView) else None

    def code(self) -> str:
        return self._setting.data_code if self.result is None else self._view.code()

    def _turn_to(self, view: MixtureView) -> None:
        if (last := getattr(self, "_view", view)) is not view:
            last.leave()
        self._view = view
        self._set_subtitle(view.subtitle())

    def _follow_controls(self) -> None:
        wanted = self._setting.changed(**self.controls.read())
        # Asking for steps checks the model against the ballots, before any view takes it up.
        self._background("setting", wanted.steps, lambda _: self._adopt(wanted), "Starting")

    def _pin(self, damping: Damping) -> None:
        self.controls.show_damping(damping)
        self._follow_controls()

    def _open(self, setting: Setting, fit: MixtureFit) -> None:
        """Make the finished fit of ``setting`` the one that every view shows."""
        self._cancel("setting")
        self.controls.show(setting)
        self._adopt(replace(setting, opened=fit, opening=setting.finished_code))

    def _adopt(self, setting: Setting) -> None:
        self._setting = setting
        self.views.draw(setting)


def _first_setting(data: object, model: Mixture, seed: int, starts: int) -> Setting:
    kinds = Ballots | MixtureFit
    given = opened(MixtureLab, data, kinds, "ballots or a mixture's fit", "dublin-north-2002")
    if isinstance(given, Ballots):
        return Setting(given, model, seed, starts)
    options = ("components", "damping", "noise", "gating", "prior")
    refuse_settings(MixtureLab, ".ballots", **{o: getattr(model, o) for o in options}, seed=seed)
    opening = f"{fit_line(data)}ballots = fit.ballots\n"
    return Setting(given.ballots, given.model, given.seed, starts, given, opening)
