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
import warnings

import numpy as np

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
#
# **Guess first.** There were 12 candidates, from seven parties and none. How many blocs will BIC choose?
#
# 1. Press **Play** and watch the curve fill in. Click any point to see that fit's blocs.
# 2. Change **Criterion** to AIC (Akaike's information criterion), which charges only 2 for a parameter.
#    Then try ICL (the integrated completed likelihood), which is BIC plus a charge for every voter
#    whose bloc is in doubt.
# 3. Change **Damping** to *None (Plackett-Luce)* and play again. The old curve stays, dashed. Which
#    model is better?

# %%
sw.MixtureLab(poll, damping="free", starts=3, controls=["damping"], views=["bic"])

# %% [markdown]
# `sl.compare` does the same in code, and keeps every fit.

# %%
sizes = sl.compare(
    [sl.Mixture(k, damping="free") for k in range(1, 8)], poll, starts=3, progress=False
)
sizes

# %%
sizes.plot()

# %% [markdown]
# BIC chooses 5 blocs, ICL only 3, and AIC wants the most on offer. They answer different questions. AIC
# asks which model will predict new ballots best, and ICL asks which sorts voters into clear groups.
#
# The answer also depends on how many ballots you have. A bloc's gain grows in proportion to $n$, but its
# charge only as $\log n$. With all 43,942 ballots, BIC prefers seven blocs to five by a wide margin.

# %%
full = sl.compare(
    [sl.Mixture(k, damping="free") for k in (5, 7)], everyone, starts=2, progress=False
)
full["bic"].round()

# %% [markdown]
# So "how many blocs" means *how many these ballots can tell apart*. It is not a fact about Dublin North.
#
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
# picture of blocs is no evidence that they exist. BIC is not fooled: it prefers a single bloc.

# %%
in_noise = sl.compare([sl.Mixture(k) for k in (1, 2, 3)], noise)
in_noise["bic"].round(1)

# %% [markdown]
# ## Best is not the same as good
#
# BIC only ranks the models that you tried. To learn whether one *fits*, simulate elections from it and
# see whether the real election would stand out among them. This is a **predictive check**.
#
# In the lab, each point is a share: of first preferences, of one candidate's second choices, or of
# ballots that put one candidate above another. If the model were right, the points would lie on the
# diagonal.
#
# 1. Hover over the worst transfers. What do those pairs of candidates have in common?
# 2. Set **Components** to 1, and then to 8. Which misses shrink?
# 3. Open **Recount**. Who wins the simulated elections? Then make a bloc larger or smaller.

# %%
four = sl.Mixture(4, damping="free").fit(everyone, starts=3)
sw.MixtureLab(four, starts=2, controls=["components"], views=["checks", "recount"])

# %% [markdown]
# The same check in code, and the two transfers that the model underrates most:

# %%
transfers = four.check(20, progress=False).table("transfers")
worst = (transfers["observed"] - transfers["simulated"]).nlargest(2).index
transfers.loc[worst].round(2)

# %% [markdown]
# Of Nora Owen's voters who gave a second choice, 42% chose her Fine Gael running mate, Cathal Boland.
# The four-bloc model expects about 15%. It spreads her voters over blocs that like other parties too, so
# it underrates how tightly those two go together.
#
# Does that kind of miss matter? Count the simulated elections, and see how often each candidate wins
# a seat.

# %%
with warnings.catch_warnings(action="ignore"):  # it would warn of just what we print next
    recount = four.recount(20, progress=False)
print(*recount.notes)
recount.table.head(6).round(2)

# %% [markdown]
# The model gives Michael Kennedy a seat nearly every time, and the real ballots do not elect him. With so
# many voters, chance hardly moves the totals, so the model is *sure* and wrong. A chance of a seat is a
# statement about the model until the model has passed its checks.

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
stated("seven blocs to five by a wide margin", full["bic"].diff().iloc[1] < -1000)
stated("33% to F", mirage.support["F"].max())
stated("a small one cannot abide C", mirage.support["C"].iloc[-1] < 0.01)
stated("it prefers a single bloc", in_noise.best().model.components == 1)
owen = transfers.loc[("Nora Owen", "Cathal Boland")]
stated("42% chose her Fine Gael running mate", owen["observed"])
stated("about 15%", owen["simulated"])
stated("spreads her voters over blocs", four.blocs_given_first.loc["Nora Owen"].max() < 0.6)
stated("Michael Kennedy a seat nearly every time", recount.chances["Michael Kennedy"] >= 0.9)
stated("the real ballots do not elect him", "Michael Kennedy" not in recount.elected)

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
# - Simulate from a model to see what it misses, before you trust what it predicts.
#
# Next: [lesson 07, who joins which bloc?](07-who-joins-which-bloc.ipynb)

# %% [markdown] tags=["instructor"]
# **Timing**: BIC by hand, 8 minutes; the curve, 10; blocs in noise, 5; checks and the recount, 12;
# exercises, 10. Show the picture of blocs in noise before saying where the ballots came from, and ask the
# class to name the blocs.
#
# **Misconceptions**
#
# - Larger BIC is better. The source papers print its negative; here smaller is better.
# - The model with the best BIC fits the data.
# - A seat won in every simulation is a safe seat. It is safe only if the model is right.
#
# **Discussion**
#
# - A journalist asks how many kinds of voter there are. What do you say?
# - Which predictive check would matter most to a party that is deciding how many candidates to run?
