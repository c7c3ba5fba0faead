"""The charts that ``.plot()`` returns."""

import numpy as np
from bokeh.layouts import column, row

from stvlab.membership import MembershipFit, VoterMemberships
from stvlab.membership.charts.posteriors import VoterChart
from stvlab.membership.charts.profiles import ProfileChart, favourites
from stvlab.membership.charts.voters import BlendChart, TriangleChart
from stvlab.membership.steps import followed_ballots
from stvlab.plots.canvas import Plot
from stvlab.plots.labels import shortened
from stvlab.plots.trace import TraceChart


def plot_support(fit: MembershipFit, relabel: bool) -> Plot:
    label = "Support: posterior mean and 95% interval" + ", without relabelling" * (not relabel)
    chart = ProfileChart(fit.ballots, fit.model.profiles, label)
    chart.draw_posterior(np.concatenate(fit.support_draws(relabel=relabel)))
    return Plot(chart.figure, "Support in each profile")


def plot_voters(fit: MembershipFit) -> Plot:
    memberships = fit._ballot_memberships[followed_ballots(fit.ballots)]
    names = favourites(fit.support.to_numpy(), fit.ballots.candidates)
    charts: list[TriangleChart | BlendChart] = [TriangleChart()] if len(names) == 3 else []
    charts.append(BlendChart(len(memberships), fit.ballots.total, len(names)))
    for chart in charts:
        chart.draw(memberships, names)
    return Plot(row([chart.figure for chart in charts], sizing_mode="stretch_width"), "Voters")


def plot_trace(fit: MembershipFit, relabel: bool) -> Plot:
    """For each profile, the trace of its support for its favourite."""
    draws, figures = fit.support_draws(relabel=relabel), []
    sweeps = fit.run.warmup + 1 + np.arange(draws.shape[1])
    for profile, candidate in enumerate(fit.support.to_numpy().argmax(axis=1)):
        name = shortened(fit.ballots.candidates[candidate], 40)
        chart = TraceChart(f"Profile {profile + 1}'s support for {name}", "Support", height=170)
        chart.draw(sweeps, draws[:, :, profile, candidate], fit.run.warmup)
        figures.append(chart.figure)
    return Plot(column(figures, sizing_mode="stretch_width"), "Traces")


def plot_voter(voter: VoterMemberships) -> Plot:
    profiles = voter.draws.shape[1]
    chart = VoterChart(profiles, height=max(240, 60 + 45 * profiles))
    chart.draw(voter.draws, [f"Profile {k}" for k in range(1, profiles + 1)])
    return Plot(chart.figure, "One voter's memberships")
