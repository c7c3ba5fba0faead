# %% [markdown]
# # 07. Who joins which bloc?
#
# Ballots are secret, but an opinion poll can ask for a ranking *and* for your age. **Do the young and the
# old belong to different blocs? What else about a voter foretells their ballot?**
#
# **Goals**
#
# - Let the chance of each bloc depend on the voter: a *mixture of experts*.
# - Read its coefficients as odds ratios and as predicted shares.
# - Choose what to include with BIC, and avoid misreading the signs.
#
# **Before you start**: [lesson 05](05-voting-blocs.ipynb) and [lesson 06](06-how-many-blocs.ipynb).
# Logistic regression helps but is not needed. Allow 45 minutes.

# %%
import numpy as np

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401

poll = sl.datasets.load("simulated-poll")
poll.covariates.head()

# %% [markdown]
# The poll is **simulated**, from estimates that Gormley and Murphy made for the Irish presidential
# election of 1997. Its 1,083 voters rank five candidates, A to E. We know six things about each voter,
# called **covariates**: age (from 0 for the youngest to 1 for the oldest), satisfaction with the
# government (`gov_sat`), gender, marital status, social class, and the kind of area they live in.
#
# **Guess first.** Just two of the six were used to put voters into blocs. One is age. Judging from what
# you know of politics, which is the other?
#
# ## A gate in front of the blocs
#
# In lesson 05 every voter had the same chance $\pi_k$ of being in bloc $k$. Now give each bloc a score that
# is a straight line in the voter's covariates $x$, with **coefficients** $\beta_k$, and turn
# the scores into chances:
#
# $$\pi_k(x) = \frac{\exp(\beta_k \cdot x)}{\sum_l \exp(\beta_l \cdot x)}.$$
#
# This is called the *gate*, and the blocs behind it are the *experts*. Adding the same amount to every
# score changes nothing, so the first bloc's $\beta$ is fixed at zero, and the others are measured from it.

# %%
by_age = sl.Mixture(4, gating="age").fit(poll, starts=4)
by_age.coefficients.round(2)

# %% [markdown]
# Work out the gate by hand for three voters: the youngest, one in the middle and the oldest.

# %%
ages = np.array([0.0, 0.5, 1.0])
x = np.column_stack([np.ones(3), ages])  # the 1 picks up each score's constant, the intercept
scores = np.exp(x @ by_age.coefficients.to_numpy().T)
by_hand = scores / scores.sum(axis=1, keepdims=True)
by_hand.round(3)

# %%
by_age.predict({"age": ages}).round(3)

# %% [markdown]
# The library gives the same shares. EM hardly changes either. In the E step each voter starts from their
# own $\pi_k(x)$, and in the M step the gate is refitted to the responsibilities, as a logistic regression
# on fractions of voters.
#
# ## Try the covariates
#
# 1. Under **Blocs depend on**, choose `age`. Which bloc fades with age, and whom does it support?
# 2. Note the BIC. Then try `gender` and `area`. Their bars differ a little, but does the BIC fall?
# 3. Go back to `age`, and add a second covariate under **and on**. Which pair gives the smallest BIC?

# %%
sw.MixtureLab(poll, components=4, damping="none", starts=4, controls=["gating"], views=["experts"])

# %% [markdown]
# Trying every subset soon gets out of hand. *Backward elimination* starts with all the covariates and
# drops, one at a time, whichever is missed least.

# %%
everything = sl.Mixture(4, gating=" + ".join(poll.covariates.columns))
search = everything.eliminate(poll, starts=1, progress=False)
search["bic"].nsmallest(4)

# %% [markdown]
# It keeps age and opinion of the government, which are the two that made the data. Was that your guess?
#
# ## Reading the gate
#
# The **odds** of a bloc are its share divided by that of the first, the *reference bloc*. One more unit of
# a covariate multiplies those odds by $\exp(\beta)$, the **odds ratio**. `low` and `high` give its 95%
# interval, and one that includes 1 is consistent with no effect.

# %%
fit = sl.Mixture(4, gating="age + gov_sat").fit(poll, starts=4)
fit.odds_ratios().round(3)

# %% [markdown]
# Shares are easier to think about than odds. The fourth bloc gives 75% of its first choices to D. It holds
# 39% of the youngest voters, and almost none of the oldest.

# %%
fit.plot("experts")

# %% [markdown]
# ## A misreading: a negative coefficient is a shrinking bloc
#
# Look at the coefficient of age for the second bloc. It is negative. So does that bloc shrink with age?

# %%
print(fit.coefficients["age"].round(2))
shares = fit.shares_by("age", [0, 0.5, 1])
shares.round(2)

# %% [markdown]
# It *grows*, from 23% of the youngest to 29% of the oldest. The coefficient says only that it loses ground
# to the first bloc, which grows faster still as the fourth empties. Measure from the fourth bloc, and the
# very same fit has a positive coefficient.

# %%
from_fourth = fit.odds_ratios(reference="Bloc 4").loc[("Bloc 2", "age")]
from_fourth.round(2)

# %% [markdown]
# So read the predicted shares before you tell a story about a sign. And keep the story modest. A poll shows
# that critics of the government vote differently. It cannot show that changing their opinion would change
# their vote.

# %% tags=["claims"]
from stvlab.exercises.claims import stated

stated("1,083 voters", poll.total)
stated("six things about each voter", poll.covariates.shape[1] == 6)
stated("The library gives the same shares", np.allclose(by_hand, by_age.predict({"age": ages})))
stated("It keeps age and opinion of the government", search.best().model.gating == "age + gov_sat")
stated("75% of its first choices to D", fit.support.loc["Bloc 4", "D"])
stated("39% of the youngest voters", shares.loc[0, "Bloc 4"])
stated("almost none of the oldest", shares.loc[1, "Bloc 4"] < 0.01)
stated("It is negative", fit.coefficients.loc["Bloc 2", "age"] < 0)
stated("from 23% of the youngest", shares.loc[0, "Bloc 2"])
stated("29% of the oldest", shares.loc[1, "Bloc 2"])
stated("which grows faster still", (shares.loc[1] / shares.loc[0]).idxmax() == "Bloc 1")
stated("has a positive coefficient", from_fourth["log_odds"] > 0)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: an odds ratio for part of the range
#
# The function gives the odds ratio for a whole unit of a covariate, which for `age` is a lifetime. Make it
# give the ratio for a smaller `change`.


# %% tags=["exercise"]
def odds_ratio(coefficient, change):
    return np.exp(coefficient)


check("odds_ratio", odds_ratio)

# %% [markdown]
# ### Exercise 2: the gate
#
# `coefficients` has a row for each bloc, and `x` a row for each voter. Return each voter's chance of each
# bloc, as voters by blocs.


# %% tags=["exercise"]
def gate(coefficients, x): ...


check("gate", gate)

# %% [markdown]
# ### Exercise 3: the gate's M step
#
# The M step climbs $Q = \sum_i \sum_k r_{ik} \log \pi_k(x_i)$, where $r$ holds the responsibilities. Return
# the slope of $Q$ in each coefficient, as blocs by terms. `chances` holds the $\pi_k(x_i)$. Both it and
# `responsibilities` are voters by blocs.


# %% tags=["exercise"]
def gate_slope(responsibilities, chances, x): ...


check("gate_slope", gate_slope)

# %% [markdown]
# ## Summary
#
# - A mixture of experts makes the bloc weights a logistic function of what you know about a voter.
# - BIC decides whether a covariate earns its parameters.
# - A coefficient compares a bloc with the reference. Predicted shares say what happens to the bloc itself.
#
# The [replication](papers/mixture-of-experts.ipynb) fits the real poll. Next:
# [lesson 07b, a random walk that measures our doubt](07b-a-walk-you-can-see.ipynb).

# %% [markdown] tags=["instructor"]
# **Timing**: the gate by hand, 10 minutes; the lab, 10; elimination and odds ratios, 8; the misreading, 5;
# exercises, 12. With a network, or after `stvlab fetch`, students can swap in `irish-poll-1997`, the real
# poll. The numbers in the text will then differ.
#
# **Misconceptions**
#
# - The sign of a coefficient gives the direction of a bloc's share.
# - Covariates change how a bloc ranks the candidates. In this model they change only who is in it.
# - A covariate that BIC drops has no effect. It may have one too small for this poll to show.
#
# **Discussion**
#
# - Why not assign each voter to their likeliest bloc, and then tabulate blocs by age?
# - The intervals ignore the search that chose the covariates. Does that make them too wide or too narrow?
