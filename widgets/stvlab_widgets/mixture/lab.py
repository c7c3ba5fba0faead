"""MixtureLab."""

from collections.abc import Sequence
from dataclasses import replace

from stvlab.ballots import Ballots
from stvlab.core.arguments import whole_number
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike
from stvlab.core.markup import plural
from stvlab.mixture import MixtureFit
from stvlab.mixture.damping import Damping
from stvlab.mixture.defaults import suited_model
from stvlab.mixture.model import MAX_STARTS
from stvlab_widgets.mixture.bic_view import BicView
from stvlab_widgets.mixture.blocs_view import BlocsView
from stvlab_widgets.mixture.checks_view import ChecksView
from stvlab_widgets.mixture.damping_view import DampingView
from stvlab_widgets.mixture.em_view import EMView
from stvlab_widgets.mixture.experts_view import ExpertsView
from stvlab_widgets.mixture.fitting import Fits, em_steps, weights_as_fitted
from stvlab_widgets.mixture.mm_view import MMView
from stvlab_widgets.mixture.model_controls import ModelControls
from stvlab_widgets.mixture.plain_view import PlainView
from stvlab_widgets.mixture.recount_view import RecountView
from stvlab_widgets.mixture.starts_view import StartsView
from stvlab_widgets.mixture.truth_view import TruthView
from stvlab_widgets.parts import ModelLab, Opens, View, row

_VIEWS: dict[str, type[View]] = {
    "blocs": BlocsView,
    "em": EMView,
    "mm": MMView,
    "damping": DampingView,
    "starts": StartsView,
    "bic": BicView,
    "experts": ExpertsView,
    "checks": ChecksView,
    "recount": RecountView,
    "truth": TruthView,
}


class MixtureLab(ModelLab):
    """Watch EM find voting blocs, then question what it found.

    Parameters
    ----------
    data : Ballots, MixtureFit or path, optional
        Ballots, or a fit or its file, which brings its own model and seed. By default, Dublin
        North 2002.
    components : int, optional
        How many blocs, counting any noise. By default 4, or fewer if the ballots are few or short.
    damping : str or sequence, optional
        Whether later preferences may be more random than the first, as for `stvlab.Mixture`.
        By default "free", or "none" if the ballots are few.
    noise : bool, default False
        Whether one component ranks at random.
    gating : str, optional
        A formula in the voters' covariates, on which their chances of each bloc depend.
    prior : float, optional
        The pseudo-count that keeps supports from zero, as for `stvlab.Mixture`. By default 0, or
        0.5 if the ballots are few.
    unranked : {"below", "absent"}, default "below"
        Whether those left off a ballot were thought worse, or were never seen.
    starts : int, default 5
        How many random starts lie behind each fit that the lab makes. From 8 to 12 of them race.
    seed : int, default 0
        Chooses the starts.
    controls : sequence of str, optional
        Which to show, of "components", "damping", "noise", "prior", "seed", "unranked" and
        "gating". By default, all that suit the ballots.
    views : sequence of str, optional
        Which tabs to show. "blocs", "em" and "starts" play EM from random starts, and "bic" plays
        through the numbers of components. "mm", "damping", "experts", "checks" and "recount" work
        on a finished fit, which they make when opened. "truth" fits simulated ballots of its own.
        "plain", which shows only when named, finds the blocs with no statistical term.

    Raises
    ------
    InputError
        If an argument is unknown or out of range, if the model cannot be fitted to the data, or
        if a setting contradicts the fit that is opened.

    References
    ----------
    .. [1] Gormley, I. C. and Murphy, T. B. (2008). Exploring voting blocs within the Irish
       electorate: a mixture modeling approach. Journal of the American Statistical Association,
       103(483), 1014-1027.

    Examples
    --------
    >>> import stvlab as sl, stvlab_widgets as sw
    >>> lab = sw.MixtureLab(sl.datasets.load("simulated-poll"), components=2)
    >>> lab.player.step()
    >>> lab.result.support.shape
    (2, 5)
    """

    opens = Opens(
        "blocs",
        "Voting blocs",
        {"ballots": Ballots},
        {"fit": MixtureFit},
        "ballots or a mixture's fit",
        "dublin-north-2002",
        automatic=("components", "damping", "prior"),
        order=2,
    )

    def __init__(
        self,
        data: Ballots | MixtureFit | PathLike | None = None,
        *,
        components: int | None = None,
        damping: Damping | None = None,
        noise: bool = False,
        gating: str | None = None,
        prior: float | None = None,
        unranked: str = "below",
        starts: int = 5,
        seed: int = 0,
        controls: Sequence[str] | None = None,
        views: Sequence[str] | None = None,
    ) -> None:
        super().__init__("Voting blocs", data, seed)
        chosen = {"components": components, "damping": damping, "noise": noise, "prior": prior}
        model = self.opened.model or suited_model(
            self.opened.data, **chosen, gating=gating, unranked=unranked
        )
        self.analysis = replace(
            self.opened.changed(model), options=weights_as_fitted(self.opened.fit)
        )
        self.fits = Fits(whole_number("starts", starts, most=MAX_STARTS))
        start = next(em_steps(self.analysis)).to_fit()  # checks the model against the ballots
        ballots, offered = self.opened.data, dict(_VIEWS)
        if views is not None:
            offered["plain"] = PlainView
        if ballots.covariates is None or ballots.covariates.empty:
            del offered["experts"]
            if views is not None and "experts" in views:
                raise InputError(
                    "The experts view needs ballots with covariates, such as "
                    "sl.datasets.load('simulated-poll')."
                )
        self.subtitle = f"{ballots.title or 'Ballots'} · {plural(ballots.total, 'ballot')}"
        if (weights := start.sampling_weights) is not None:
            self.subtitle += f", weighted by {weights.name}" if weights.name else ", weighted"
        self.model_controls = ModelControls(self, controls)
        self.views.offer(offered, views)
        self.views.draw()
        self.lay_out(row(self.controls.widget, self.views.tabs, kind="with-tabs"), self.views.page)
