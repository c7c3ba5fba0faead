# %% [markdown]
# # Grade of membership for rank data
#
# Chapter 6 of Gormley's thesis (2006) fits the grade of membership model to an exit poll of the 1997
# Irish presidential election. It reports four profiles, three voters and two criteria.
#
# **The exit poll could not be had.** We use the opinion poll of 2 October 1997, with the same five
# candidates, taken four weeks before the vote. So this compares two moments of one campaign, and no
# number should match exactly. The thesis's supports and criteria are mostly drawn in figures, so we
# compare with what its text says of them. The poll is downloaded on first use.

# %%
import warnings

import numpy as np
import pandas as pd

import stvlab as sl

poll = sl.datasets.load("irish-poll-1997")
print(poll.credit)
(poll.first_preferences / poll.total).round(2).to_frame()

# %% [markdown]
# ## The four profiles (section 6.4.1)
#
# The priors are the thesis's: Dirichlet(0.5) on memberships and on supports. It ran one long
# chain. We run two shorter ones of the Gibbs sampler, which has the same posterior.

# %%
fit = sl.GradeOfMembership(4).fit(poll, chains=2, draws=6000, starts=1, progress=False)
fit.plot()

# %%
names = ["Banotti", "McAleese", "Roche", "Scallon"]
profile = {name: fit.support[name].idxmax() for name in names}
published = {
    "McAleese": "pro-McAleese: 0.99 for her",
    "Banotti": "pro-Banotti: next to nothing for McAleese",
    "Roche": "anti-McAleese: some support for all the others",
    "Scallon": "conservative: McAleese and Scallon lead",
}
ours = fit.support.loc[[profile[name] for name in published]].round(2)
ours.set_axis(pd.Index(published.values(), name="the thesis's profile, and our nearest"))

# %% [markdown]
# Three of the four are recognizable. There is a McAleese profile, a Banotti profile, and one where
# Scallon and McAleese lead. The anti-McAleese profile differs: ours is led by Roche, and still gives
# McAleese some support.
# Roche had 20% of first preferences in this poll, and by polling day the thesis no longer counts
# her as a major challenger. That is a likely reason, though without the exit poll we cannot test it.
#
# Our profiles are also less extreme, and their intervals are wide: a ballot holds at most four choices,
# which say little about four profiles.
#
# ## Three voters (section 6.4.2)
#
# The text gives the first voter's whole ballot. The second ranked all five, with McAleese and Banotti on
# top and Scallon last, and the third left out both McAleese and Banotti. We fill in the rest.

# %%
voters = {
    ("McAleese",): [0.36, 0.16, 0.16, 0.32],
    ("McAleese", "Banotti", "Roche", "Nally", "Scallon"): [0.44, 0.31, 0.13, 0.12],
    ("Roche", "Nally", "Scallon"): [0.10, 0.10, 0.68, 0.12],
}
rows = {}
for ranking, printed in voters.items():
    rows[" > ".join(ranking), "thesis"] = printed
    rows[" > ".join(ranking), "ours"] = fit.memberships_of(ranking).mean[ours.index].to_numpy()
columns = ["pro-McAleese", "pro-Banotti", "anti-McAleese / Roche", "conservative"]
memberships = pd.DataFrame(rows, columns).T
memberships.round(2)

# %% [markdown]
# For the first two voters, the largest membership is the thesis's, and about as large. The third differs,
# as our Roche profile does: in this poll, Nally and Scallon draw most on the conservative profile.
#
# One of the thesis's numbers can be checked with no data at all. After a single choice, a profile that
# could not have made it has the mean membership $0.5 / (4 \times 0.5 + 1) = 1/6$. The thesis prints 0.16
# for both profiles that shun McAleese, which is within a hundredth.
#
# ## How many profiles? (Figure 6.1)
#
# In the thesis, DIC prefers four profiles and Pritchard's criterion three. Both are in their usual form
# here, as in its chapter 6; its chapter 3 prints DIC with the penalty doubled. These runs are short, and
# the table says which have not converged.

# %%
with warnings.catch_warnings():
    warnings.simplefilter("ignore", sl.ConvergenceWarning)
    models = [sl.GradeOfMembership(profiles) for profiles in range(1, 6)]
    comparison = sl.compare(models, poll, chains=2, draws=600, warmup=200, starts=1, progress=False)
comparison.table.round().convert_dtypes()

# %% [markdown]
# The two disagree here too, and more widely: DIC prefers four or more, and Pritchard's criterion prefers
# one. We do not reproduce the thesis's three. Both count every voter's memberships as parameters, and
# with so few choices a voter, the posterior of those is far from the normal shape that the criteria
# assume. Read them as rough guides.
#
# ## The acceptance ratio (section 6.2.3)
#
# The thesis's Normal proposal is built around the current supports. Its ratio scores the way back under
# that same Normal, where it needs the one built around the proposed supports. We can see what that does
# on a made-up election small enough to integrate on a grid: one profile and three candidates.

# %%
orders, counts = np.array([[0, 1, 2], [0, 2, 1], [1, 0, 2], [2, 0, 1]]), np.array([48, 32, 10, 6])
shape = np.bincount(orders[:, :2].ravel(), counts.repeat(2)) + 0.5
# The sets chosen from: everybody, then everybody but the first choice.
sets, visits = np.vstack([np.ones(3), 1 - np.eye(3)[orders[:, 0]]]), np.r_[counts.sum(), counts]


def log_posterior(support):
    return np.log(support) @ (shape - 1) - np.log(support @ sets.T) @ visits


a, b = np.meshgrid(*[np.arange(0.001, 1, 0.002)] * 2)
grid = np.stack([a, b, 1 - a - b], axis=-1)[a + b < 0.9995]
height = np.exp(log_posterior(grid) - log_posterior(grid).max())
exact_spread = np.cov(grid[:, 0], aweights=height, ddof=0) ** 0.5

rng = np.random.default_rng(0)
here, as_printed = shape / shape.sum(), []
for _ in range(15_000):
    rate = (visits / (sets @ here)) @ sets
    mean, spread = shape / rate, np.sqrt(shape) / rate
    drawn = rng.normal(mean, spread)
    total = drawn.sum()
    there = drawn / total
    squares = ((there - mean / total) ** 2 - (here - mean / total) ** 2) / (spread / total) ** 2
    if np.log(rng.random()) < log_posterior(there) - log_posterior(here) + squares.sum() / 2:
        here = there
    as_printed.append(here[0])

tiny = sl.Ballots(("A", "B", "C"), orders, counts)
model = sl.GradeOfMembership(1, sampler="surrogate")
corrected = model.fit(tiny, chains=1, draws=4000, progress=False).standard_errors.loc[1, "A"]
spreads = {"exact": exact_spread, "as printed": np.std(as_printed), "stvlab": corrected}
pd.Series(spreads, dtype=float).round(4).to_frame("posterior standard deviation of A's support")

# %% [markdown]
# The printed ratio gives a posterior that is too narrow, by more than a tenth. With the way back scored
# under its own Normal, as `sampler="surrogate"` does, the error is within sampling noise.

# %% tags=["claims"]
from stvlab.exercises.claims import stated

support = fit.support
stated("Roche had 20%", poll.first_preferences["Roche"] / poll.total)
stated("We run two shorter ones", fit.diagnostics["r_hat"].max() < 1.15)
stated(
    "a McAleese profile, a Banotti profile",
    all(support.loc[profile[name]].idxmax() == name for name in ("McAleese", "Banotti")),
)
stated(
    "Scallon and McAleese lead",
    set(support.loc[profile["Scallon"]].nlargest(2).index) == {"Scallon", "McAleese"},
)
stated("led by Roche", support.loc[profile["Roche"]].idxmax())
stated("still gives McAleese some support", support.loc[profile["Roche"], "McAleese"] > 0.1)
stated("less extreme", support.max(axis=None) < 0.95)
stated("their intervals are wide", (fit.intervals()["high"] - fit.intervals()["low"]).max() > 0.2)
theirs, found = (memberships.xs(source, level=1) for source in ("thesis", "ours"))
stated(
    "the largest membership is the thesis's",
    list(theirs.idxmax(axis=1) == found.idxmax(axis=1)) == [True, True, False],
)
stated("about as large", (theirs.max(axis=1) - found.max(axis=1))[:2].abs().max() < 0.07)
stated("draw most on the conservative profile", support["Nally"].idxmax() == profile["Scallon"])
stated("prints 0.16 for both", abs(theirs.iloc[0, 1:3] - 1 / 6).max() < 0.01)
stated("DIC prefers four or more", comparison.best("dic").model.profiles >= 4)
stated("Pritchard's criterion prefers one", comparison.best("pritchard").model.profiles == 1)
stated("too narrow, by more than a tenth", spreads["as printed"] < 0.9 * exact_spread)
stated("within sampling noise", abs(corrected / exact_spread - 1) < 0.1)
