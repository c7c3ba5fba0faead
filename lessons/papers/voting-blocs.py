# %% [markdown]
# # Voting blocs in the Irish electorate, on the real ballots
#
# Isobel Claire Gormley and Thomas Brendan Murphy (2008) fitted mixtures of Plackett-Luce and Benter
# models to the Dublin West ballots of 2002, and to eight polls from the 1997 presidential campaign.
# The same analysis is chapter 5 of Gormley's thesis (2006).
#
# We have every Dublin West ballot, and the poll of 2 October. **The other seven polls could not be
# had**, so their results are not checked here. Both data sets are downloaded on first use.
#
# The paper prints BIC with the opposite sign to ours: here, smaller is better.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets  # noqa: F401 (draws the plots in the notebook's theme)
from stvlab.mixture import Blocs

ballots = sl.datasets.load("dublin-west-2002")
ballots

# %% [markdown]
# ## One bloc (Table 3)

# %%
plackett_luce = sl.Mixture(1).fit(ballots)
benter = sl.Mixture(1, damping="free").fit(ballots)
printed_plain = [0.07, 0.16, 0.11, 0.16, 0.18, 0.06, 0.12, 0.02, 0.12]
printed_benter = Blocs(
    [0.06, 0.16, 0.11, 0.17, 0.20, 0.06, 0.11, 0.01, 0.12],
    damping=[1.00, 0.92, 0.66, 0.44, 0.89, 0.94, 0.94, 0.00],
    candidates=ballots.candidates,
)
pd.DataFrame(
    {
        ("Plackett-Luce", "paper"): printed_plain,
        ("Plackett-Luce", "ours"): plackett_luce.support.iloc[0],
        ("Benter", "paper"): printed_benter.support[0],
        ("Benter", "ours"): benter.support.iloc[0],
    }
).round(3)

# %%
pd.DataFrame({"paper": printed_benter.damping, "ours": benter.damping}).T.round(2)

# %% [markdown]
# The Plackett-Luce estimates agree in every printed digit. The Benter estimates do not: the paper's
# damping dips and recovers, while ours falls at every level. The likelihood settles it.

# %%
crawl = sl.Mixture(1, damping="free", damping_step="mm").fit(ballots, accelerate=False)
stride = sl.Mixture(1, damping="free").fit(ballots, accelerate=False)
pd.DataFrame(
    {
        "log-likelihood": [printed_benter.score(ballots), crawl.loglik, stride.loglik],
        "iterations": ["not given", len(crawl.trace) - 1, len(stride.trace) - 1],
    },
    index=["the paper's estimates", "the paper's update, run to the end", "our update"],
).round(1)

# %% [markdown]
# The printed estimates score -223,742, and the maximum is -221,398. So Table 3 is not the maximum.
# The paper's MM update for the damping uses a very loose bound: it does reach our answer, but needs
# more than thirty times as many iterations. A run stopped on the way would explain the table, though
# we cannot know that this is what happened.
#
# The paper's standard errors are also far smaller than ours. It gives $2 \times 10^{-6}$ as the
# largest for a support; by its method, the empirical information, ours is 0.0025. The paper treats
# supports that must sum to one as if they were free. Resampling the ballots gives a check that needs no formula.

# %%
resampled = benter.bootstrap(100).standard_errors
empirical = benter.with_errors("empirical").standard_errors
kinds = {"empirical": empirical, "sandwich": benter.standard_errors, "bootstrap": resampled}
pd.DataFrame({kind: errors.support.iloc[0] for kind, errors in kinds.items()}).round(5)

# %% [markdown]
# The empirical information agrees with the bootstrap only to within a factor of about two, because it
# takes the model as true, and one bloc describes these voters badly. The sandwich, which is our
# default, allows for a wrong model, and is within a quarter of the bootstrap throughout.

# %% tags=["claims"]
from stvlab.exercises.claims import stated

ours = plackett_luce.support.iloc[0]
stated("agree in every printed digit", np.allclose(ours.round(2), printed_plain))
stated("ours falls at every level", benter.damping.diff().max() < 0)
stated("score -223,742", printed_benter.score(ballots))
stated("the maximum is -221,398", benter.loglik)
stated("it does reach our answer", abs(crawl.loglik - benter.loglik) < 0.01)
stated("more than thirty times as many", len(crawl.trace) > 30 * len(stride.trace))
robust = (resampled.support / benter.standard_errors.support).iloc[0]
stated("within a quarter of the bootstrap", robust.between(0.8, 1.25).all())
ratios = (resampled.support / empirical.support).iloc[0]
stated("within a factor of about two", ratios.between(0.45, 2.2).all())
stated("ours is 0.0025", empirical.support.max(axis=None))

# %% [markdown]
# ## Fifteen blocs (Table 6)
#
# We start from the printed table, first holding its damping and then freeing it.

# %%
table_6 = Blocs(
    [
        [0.01, 0.01, 0.23, 0.02, 0.70, 0.02, 0.02, 0.00, 0.00],
        [0.02, 0.24, 0.03, 0.03, 0.11, 0.00, 0.21, 0.00, 0.37],
        [0.00, 0.00, 0.19, 0.00, 0.80, 0.00, 0.01, 0.00, 0.00],
        [0.03, 0.17, 0.01, 0.62, 0.03, 0.07, 0.02, 0.00, 0.05],
        [0.01, 0.13, 0.11, 0.05, 0.45, 0.05, 0.08, 0.00, 0.11],
        [0.01, 0.09, 0.08, 0.37, 0.36, 0.00, 0.05, 0.00, 0.04],
        [0.13, 0.17, 0.09, 0.11, 0.13, 0.06, 0.15, 0.03, 0.14],
        [0.04, 0.25, 0.00, 0.05, 0.00, 0.01, 0.06, 0.00, 0.59],
        [0.13, 0.22, 0.00, 0.40, 0.00, 0.09, 0.04, 0.02, 0.09],
        [0.06, 0.39, 0.00, 0.36, 0.02, 0.00, 0.05, 0.00, 0.11],
        [0.03, 0.01, 0.00, 0.52, 0.00, 0.42, 0.00, 0.00, 0.00],
        [0.01, 0.03, 0.08, 0.54, 0.20, 0.13, 0.01, 0.00, 0.00],
        [0.00, 0.05, 0.11, 0.00, 0.55, 0.00, 0.20, 0.00, 0.09],
        [0.04, 0.04, 0.07, 0.03, 0.07, 0.72, 0.02, 0.01, 0.01],
        [0.01, 0.01, 0.07, 0.00, 0.22, 0.00, 0.68, 0.00, 0.01],
    ],
    weights=[10, 9, 9, 9, 8, 8, 7, 7, 6, 6, 6, 5, 5, 3, 2],
    damping=[1.00, 1.00, 0.95, 0.74, 0.57, 0.41, 0.28, 0.15],
    candidates=ballots.candidates,
)
held = sl.Mixture(15, damping=table_6.damping).fit(ballots, initial=table_6)
freed = sl.Mixture(15, damping="free").fit(ballots, initial=held).matched_to(table_6)
freed.plot()

# %%
moved = (freed.support - table_6.support).abs().sum(axis=1) / 2
pd.DataFrame(
    {
        "favourite, paper": np.array(ballots.candidates)[table_6.support.argmax(axis=1)],
        "favourite, ours": freed.support.idxmax(axis=1),
        "weight, paper": table_6.weights,
        "weight, ours": freed.weights,
        "share of support that differs": moved,
    }
).round(2)

# %%
pd.DataFrame({"paper": table_6.damping, "ours": freed.damping}).T.round(2)

# %% [markdown]
# The paper's blocs are all recognizable: in twelve of the fifteen, less than a tenth of the support
# has moved. The Fianna Fáil blocs, the Fine Gael and Labour bloc, and the blocs of the left are all
# there. The largest change is in the paper's fifth bloc, one of several that are led by Lenihan.
#
# The damping differs again, and again ours is lower and has the higher likelihood: -203,497 with the
# printed damping, and -203,446 with it freed.
#
# Nor is this the only answer. With fifteen blocs the likelihood has many local maxima, and random
# starts end at different ones. Read the large blocs with more confidence than the way they divide.

# %%
random_starts = sl.Mixture(15, damping="free").fit(ballots, starts=4, tolerance=0.01)
random_starts.starts.round(1)

# %% tags=["claims"]
stated("in twelve of the fifteen, less than a tenth", int((moved < 0.1).sum()) == 12)
stated("the paper's fifth bloc", moved.idxmax() == "Bloc 5")
stated("led by Lenihan", "Lenihan" in freed.support.loc["Bloc 5"].idxmax())
stated("again ours is lower", (freed.damping <= table_6.damping).all())
stated("-203,497 with the printed damping", held.loglik)
stated("-203,446 with it freed", freed.loglik)
stated("random starts end at different ones", np.ptp(random_starts.starts["loglik"]) > 5)

# %% [markdown]
# ## How many blocs?
#
# The paper chose fifteen Benter components by BIC. To keep this notebook quick we try a few sizes,
# with one start each. `sl.compare(sl.Mixture.grid(15), ballots, starts=5)` runs every size of all
# four of the paper's model types, in well under a minute.

# %%
models = sl.Mixture.grid([2, 5, 10, 15, 20], noise=False)
comparison = sl.compare(models, ballots, starts=1, tolerance=0.01)
comparison.plot()

# %% [markdown]
# As in the paper, Benter beats Plackett-Luce at every size. But BIC does not stop at fifteen: twenty
# components do better still. With 29,988 ballots, ever finer blocs pay for their parameters, so
# fifteen is a useful summary and not a count of real groups.

# %% tags=["claims"]
plain, damped = comparison["bic"].to_numpy().reshape(2, -1)
stated("Benter beats Plackett-Luce at every size", (damped < plain).all())
stated("twenty components do better still", damped[-1] < min(freed.bic, random_starts.bic))
stated("29,988 ballots", ballots.total)

# %% [markdown]
# ## The poll of 2 October (Table 5)
#
# For this poll the paper reports one Plackett-Luce bloc and a noise component.

# %%
poll = sl.datasets.load("irish-poll-1997")
table_5 = Blocs([[0.32, 0.42, 0.07, 0.16, 0.02], [1] * 5], [0.60, 0.40], candidates=poll.candidates)
choice = sl.compare(sl.Mixture.grid(4), poll, starts=2)
with_noise = sl.Mixture(2, noise=True).fit(poll)
errors = with_noise.standard_errors
pd.DataFrame(
    {
        "paper": [*table_5.support[0], table_5.weights[0]],
        "ours": [*with_noise.support.loc["Bloc 1"], with_noise.weights["Bloc 1"]],
        "our error": [*errors.support.loc["Bloc 1"], errors.weights["Bloc 1"]],
    },
    index=[*poll.candidates, "weight of the bloc"],
).round(3)

# %%
choice.table.sort_values("bic").head(4).round(1)

# %% [markdown]
# The bloc puts the candidates in the same order. We call 30% of the voters noise where the paper has
# 40%, and our likelihood is the higher. The printed estimates, a smaller bloc with sharper support,
# are 6 points of log-likelihood short of the maximum. BIC agrees with the paper
# on Plackett-Luce with noise, but cannot choose between two components and three, which differ by
# less than one point.

# %% tags=["claims"]
first, second = choice["bic"].nsmallest(2).index
same_order = np.array_equal(table_5.support[0].argsort(), with_noise.blocs.support[0].argsort())
stated("in the same order", same_order)
stated("30% of the voters noise", with_noise.weights["Noise"])
stated("the paper has 40%", table_5.weights[1])
stated("our likelihood is the higher", with_noise.loglik > table_5.score(poll))
stated("6 points of log-likelihood short", with_noise.loglik - table_5.score(poll))
stated(
    "Plackett-Luce with noise", {first, second} == {sl.Mixture(k, noise=True).label for k in (2, 3)}
)
stated("by less than one point", choice["bic"][second] - choice["bic"][first] < 1)
