# %% [markdown]
# # 06. How many blocs, and does the model fit?
#
# Ask EM for four blocs and it finds four. Ask for eight and it finds eight. **How many kinds of voter
# did Dublin North have, and is even the best model any good?**
#
# **Goals**
#
# - Choose a number of blocs with BIC, and know what that choice means.
# - Test a model by simulating elections from it.
# - Tell a model that is better than its rivals from one that is right.
#
# **Before you start**: [lesson 04](04-benter-damping.ipynb) and [lesson 05](05-voting-blocs.ipynb).
# Allow 45 minutes.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401

everyone = sl.datasets.load("dublin-north-2002")
poll = everyone.sample(1000, seed=0)

# %% [markdown]
# ## More blocs always fit better
#
# A model with two blocs can imitate one with a single bloc, by making both the same. So its best
# likelihood can never be lower, and the likelihood alone would always vote for more.
#
# Lesson 04's Bayesian information criterion charges for that freedom. With $d$ parameters and $n$ ballots,
#
# $$\mathrm{BIC} = -2\,\ell + d \log n,$$
#
# and **smaller is better**. Each new bloc brings a weight, and a support for all the candidates but one
# (supports add up to 1). It has to raise the log-likelihood $\ell$ by enough to pay for them.
#
# Try it on a made-up handful of ballots, from two camps who rank three candidates in opposite orders.

# %%
orders = np.array([[0, 1, 2], [0, 2, 1], [2, 1, 0], [2, 0, 1], [1, 0, 2], [1, 2, 0]])
counts = np.array([9, 1, 8, 1, 1, 1])
handful = sl.Ballots.from_rankings(
    np.array(["A", "B", "C"])[orders].tolist(), counts, ["A", "B", "C"]
)


def bic_by_hand(fit):
    p = fit.support.to_numpy()[:, orders]  # blocs x ballots x levels
    chance = p[..., 0] * p[..., 1] / (p[..., 1] + p[..., 2])
    loglik = counts @ np.log(fit.weights.to_numpy() @ chance)
    blocs = len(fit.weights)
    return -2 * loglik + (blocs - 1 + blocs * 2) * np.log(counts.sum())


small_fits = [sl.Mixture(k).fit(handful, starts=3) for k in (1, 2)]
for fit in small_fits:
    print(f"{fit.model.label}: by hand {bic_by_hand(fit):.2f}, library {fit.bic:.2f}")

# %% [markdown]
# The two agree, and here the second bloc pays for itself.
#
# ## The real ballots
#
# Begin with a random 1,000 of the Dublin North ballots, the size of an opinion poll.

# %%
models = [sl.Mixture(k, damping="free") for k in range(1, 9)]


def compared():
    return sl.compare(models, poll, starts=3, progress=False)


sw.Ask("blocs-by-bic", truth=lambda: compared().best().model.components)

# %% [markdown]
# The lab also offers two rivals of BIC: Akaike's information criterion (AIC), and the integrated
# completed likelihood (ICL). In its mosaic, Fianna Fáil is the governing party, and Fine Gael and Labour
# lead the opposition; [lesson 05](05-voting-blocs.ipynb) introduces the rest. A small bloc may give
# some candidate no support at all. The lab cautions you about that, and it does no harm here.

# %%
lab = sw.MixtureLab(poll, damping="free", prior=0, starts=3, controls=["damping"], views=["bic"])
lab.guided("criteria")

# %% [markdown]
# `sl.compare` does the same in code, and keeps every fit.

# %%
sizes = compared()
sizes

# %% [markdown]
# BIC chooses 5 blocs, ICL only 3, and AIC wants the most on offer. That is for a poll. Here are five
# blocs and seven, on all 43,942 ballots.

# %%
full = sl.compare([models[4], models[6]], everyone, starts=2, progress=False)
full["bic"].round().astype(int).to_frame()

# %%
sw.Ask("more-ballots-more-blocs")

# %% [markdown]
# ## A misreading: blocs found in noise
#
# Here are 300 simulated voters who rank six candidates entirely at random. We ask for three blocs anyway.

# %%
noise = sl.mixture.Blocs([1, 1, 1, 1, 1, 1]).simulate(300, length=6, seed=1)
mirage = sl.Mixture(3).fit(noise)
mirage.plot()

# %% [markdown]
# It looks like a finding. One bloc gives 33% to F, and a small one cannot abide C. You could write a
# paragraph about them, and every word would be false. EM returns as many blocs as you ask for, so a
# picture of blocs is no evidence that they exist. Here are the figures for one, two and three.

# %%
in_noise = sl.compare([sl.Mixture(k) for k in (1, 2, 3)], noise)
pd.DataFrame({"log-likelihood": in_noise["loglik"], "BIC": in_noise["bic"]}).round(1)

# %%
sw.Ask("blocs-in-noise")

# %% [markdown]
# ## Best is not the same as good
#
# BIC only ranks the models that you tried. To learn whether one *fits*, simulate elections from it and
# see whether the real election would stand out among them. This is a **predictive check**.
# One thing to check is who wins.


# %%
def kennedy_wins(elections):
    return np.mean(["Michael Kennedy" in sl.count(election).elected for election in elections])


four = sl.Mixture(4, damping="free").fit(everyone, starts=2)
simulated = [four.simulate(seed=seed) for seed in range(10)]
sw.Ask("kennedy-simulated", truth=kennedy_wins(simulated))

# %% [markdown]
# In the lab, each point is a share: of first preferences, of one candidate's second choices, or of
# ballots that put one candidate above another. If the model were right, the points would lie on the
# diagonal.

# %%
lab = sw.MixtureLab(four, starts=2, controls=["components"], views=["checks", "recount"])
lab.guided("checks-and-recount")

# %% [markdown]
# ## Which miss matters?
#
# The model misses several things, and it is tempting to blame the largest. Better to experiment.
# `spliced` makes an election with the first preferences of one set of ballots, and the later preferences
# of another: it draws ballots from the second, so as to fill piles of the first's sizes.


# %%
def spliced(firsts, later, seed):
    scale = (firsts.first_preferences / later.first_preferences).to_numpy()
    chances = later.counts * scale[later.rankings[:, 0]] / firsts.total
    return later.with_counts(np.random.default_rng(seed).multinomial(firsts.total, chances))


sources = {"real": everyone, "model's": simulated[0]}
wins = pd.DataFrame(
    [
        [
            kennedy_wins(spliced(firsts, later, seed) for seed in range(10))
            for later in sources.values()
        ]
        for firsts in sources.values()
    ],
    pd.Index(sources, name="first preferences"),
    pd.Index(sources, name="later preferences"),
)
sw.Ask("kennedy-cure")

# %%
wins

# %% [markdown]
# Each figure is the share of elections in which Kennedy wins. With the real first preferences he never
# does, even with all the model's wrong transfers. With the model's he always does, even with every
# transfer put right.
#
# The model gives him 13.9% of the first preferences, and he really had 12.0%. He was the favourite
# *second* choice of both his running mates' voters, and within a bloc one support has to serve for every
# level. Those two points lift him from last of Fianna Fáil's three to first, and the last of them is
# excluded. So a small miss in a close race matters more than a large one elsewhere.

# %%
sw.Ask("sure-and-wrong")

# %% tags=["claims"]
from stvlab.exercises.claims import stated

stated("The two agree", all(np.isclose(bic_by_hand(fit), fit.bic) for fit in small_fits))
stated("the second bloc pays for itself", small_fits[1].bic < small_fits[0].bic)
stated("12 candidates", len(everyone.candidates))
stated("from seven parties and none", len(set(everyone.parties) - {"Independent"}) == 7)
stated("BIC chooses 5 blocs", sizes.best("bic").model.components)
stated("ICL only 3", sizes.best("icl").model.components)
stated("AIC wants the most on offer", sizes.best("aic") is sizes.fits[-1])
stated("43,942 ballots", everyone.total)
stated("it prefers seven, by a wide margin", full["bic"].diff().iloc[1] < -1000)
stated("33% to F", mirage.support["F"].max())
stated("a small one cannot abide C", mirage.support["C"].iloc[-1] < 0.01)
stated("it prefers a single bloc", in_noise.best().model.components == 1)
stated("Fewer than there are parties", sizes.best().model.components < 7)
stated("would have dozens of voters", full.fits[1].weights.min() * poll.total > 24)
stated("they have the highest log-likelihood", in_noise["loglik"].argmax() == 2)
real, modelled = everyone.first_preferences / everyone.total, four.weights @ four.support
stated("came sixth on first preferences", real.rank(ascending=False)["Michael Kennedy"] == 6)
stated("did not win one of the four seats", kennedy_wins([everyone]) == 0 and everyone.seats == 4)
stated("in 100% of its elections", kennedy_wins(simulated))
stated("With the real first preferences he never does", (wins.loc["real"] == 0).all())
stated("With the model's he always does", (wins.loc["model's"] == 1).all())
stated("gives him 13.9%", modelled["Michael Kennedy"])
stated("really had 12.0%", real["Michael Kennedy"])
mates = ["Jim Glennon", "G.V. Wright"]
seconds = everyone.transfers.loc[mates].idxmax(axis=1)
stated("of both his running mates' voters", (seconds == "Michael Kennedy").all())
stated(
    "from last of Fianna Fáil's three to first",
    (real[mates] > real["Michael Kennedy"]).all()
    and (modelled[mates] < modelled["Michael Kennedy"]).all(),
)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: from AIC to BIC
#
# The function below gives AIC. Change it to give BIC.


# %% tags=["exercise"]
def bic(loglik, parameters, ballots):
    return -2 * loglik + 2 * parameters


check("bic", bic)

# %% [markdown]
# ### Exercise 2: count the parameters
#
# How many free parameters has a Benter mixture with this many `blocs` and `candidates`? The blocs share
# one set of damping values. There is a value for each level but the last, where no choice is left, and
# the first is fixed at 1.


# %% tags=["exercise"]
def benter_parameters(blocs, candidates): ...


check("benter_parameters", benter_parameters)

# %% [markdown]
# ### Exercise 3: a predictive check of your own
#
# `observed` holds some shares from the real election. `simulated` holds the same shares, with a row for
# each simulated election. Call an election's *gap* the mean absolute distance of its shares from the mean
# of the simulations. Return the fraction of simulated elections whose gap is at least the real one's.


# %% tags=["exercise"]
def predictive_p_value(observed, simulated): ...


check("predictive_p_value", predictive_p_value)

# %% [markdown]
# ## Summary
#
# - The likelihood always favours more blocs. BIC, AIC and ICL charge for them, at different rates.
# - The chosen number grows with the data. It measures detail, not truth.
# - EM finds blocs even in noise, so always compare with a single bloc.
# - Simulate from a model to see what it misses, before you trust what it predicts. The largest miss
#   need not be the one that matters.
#
# Next: [lesson 07, who joins which bloc?](07-who-joins-which-bloc.ipynb)

# %% [markdown] tags=["instructor"]
# **Timing**: BIC by hand, 6 minutes; the curve, 10; blocs in noise, 4; checks and the recount, 9; which
# miss matters, 6; exercises, 10. Show the picture of blocs in noise before saying where the ballots came from, and ask the
# class to name the blocs.
#
# **Misconceptions**
#
# - Larger BIC is better. Gormley and Murphy, whose models these are, print its negative; here smaller is better.
# - The model with the best BIC fits the data.
# - The worst miss on the chart explains the wrong result. Most of a class will blame the transfers from
#   Owen to Boland, so take a show of hands before the last guess.
# - A seat won in every simulation is a safe seat. It is safe only if the model is right.
#
# **Discussion**
#
# - A journalist asks how many kinds of voter there are. What do you say?
# - Which predictive check would matter most to a party that is deciding how many candidates to run?
