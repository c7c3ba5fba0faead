"""Charts of the grade of membership model."""

import numpy as np
from bokeh.layouts import column, row

from stvlab.membership import MembershipFit, VoterMemberships
from stvlab.membership.charts.posteriors import VoterChart
from stvlab.membership.charts.profiles import ProfileChart, favourites
from stvlab.membership.charts.voters import BlendChart, TriangleChart
from stvlab.membership.steps import MAX_FOLLOWED
from stvlab.plots.canvas import Plot
from stvlab.plots.kinds import chart
from stvlab.plots.labels import shortened
from stvlab.plots.trace import ZOOM_CAPTION, TraceChart


@chart(MembershipFit, "support")
def plot_support(fit: MembershipFit, relabel: bool = True) -> Plot:
    label = "Support: posterior mean and 95% interval" + ", without relabelling" * (not relabel)
    drawn = ProfileChart(fit.ballots, fit.model.profiles, label)
    drawn.draw_posterior(np.concatenate(fit.support_draws(relabel=relabel)))
    caption = (
        "Each panel is a profile, and each bar the chance that a voter wholly of that profile "
        "ranks a candidate first. The lines are 95% credible intervals."
    )
    return Plot(drawn.figure, "Support in each profile", caption)


@chart(MembershipFit, "voters")
def plot_voters(fit: MembershipFit) -> Plot:
    memberships = fit.memberships.sample(
        min(fit.ballots.total, MAX_FOLLOWED), random_state=0
    ).to_numpy()
    names = favourites(fit.support.to_numpy(), fit.ballots.candidates)
    charts: list[TriangleChart | BlendChart] = [TriangleChart()] if len(names) == 3 else []
    charts.append(BlendChart(len(memberships), fit.ballots.total, len(names)))
    for drawn in charts:
        drawn.draw(memberships, names)
    caption = (
        "Each thin bar is a voter, divided by their membership of each profile. A bar of one "
        "colour is a voter of one profile, and a bar of several is a blend."
    )
    caption += " The triangle has a dot for each, nearest their main profile." * (len(names) == 3)
    return Plot(
        row([drawn.figure for drawn in charts], sizing_mode="stretch_width"), "Voters", caption
    )


@chart(MembershipFit, "trace")
def plot_trace(fit: MembershipFit, relabel: bool = True) -> Plot:
    """For each profile, the trace of its support for its favourite."""
    draws, figures = fit.support_draws(relabel=relabel), []
    sweeps = fit.run.warmup + 1 + np.arange(draws.shape[1])
    for profile, candidate in enumerate(fit.support.to_numpy().argmax(axis=1)):
        name = shortened(fit.ballots.candidates[candidate], 40)
        title = f"Profile {profile + 1}'s support for {name}"
        drawn = TraceChart(title, "Support", height=170, whole=True)
        drawn.draw(sweeps, draws[:, :, profile, candidate], fit.run.warmup)
        figures.append(drawn.figure)
    caption = (
        "The draws of each profile's support for its favourite, with a line for each chain. "
        f"Chains that have converged overlap in one level band. {ZOOM_CAPTION}"
    )
    return Plot(column(figures, sizing_mode="stretch_width"), "Traces", caption)


@chart(VoterMemberships, "voter")
def plot_voter(voter: VoterMemberships) -> Plot:
    profiles = voter.draws.shape[1]
    drawn = VoterChart(profiles, height=max(240, 60 + 45 * profiles))
    drawn.draw(voter.draws, [f"Profile {k}" for k in range(1, profiles + 1)])
    caption = (
        "Each histogram holds the posterior draws of this voter's membership of one profile. The "
        "dot is their mean, and the line their 95% interval."
    )
    return Plot(drawn.figure, "One voter's memberships", caption)
