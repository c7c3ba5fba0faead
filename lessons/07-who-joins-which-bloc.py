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
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401

poll = sl.datasets.load("simulated-poll")
poll.covariates.head()

# %% [markdown]
# The poll is **simulated**, from estimates that Gormley and Murphy (2008) made for the Irish presidential
# election of 1997. Its 1,083 voters rank five candidates, A to E. We know six things about each voter,
# called **covariates**: age (from 0 for the youngest to 1 for the oldest), satisfaction with the
# government (`gov_sat`), gender, marital status, social class, and the kind of area they live in.

# %%
sw.Ask("second-covariate")

# %% [markdown]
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
#
# ## Try the covariates
#
# The lab draws each bloc's share against a covariate. A poll is only a sample, so each share comes with
# its 95% **interval**, a ribbon or a bar that spans the values which the poll leaves plausible.

# %%
lab = sw.MixtureLab(
    poll, components=4, damping="none", starts=4, controls=["gating"], views=["experts"]
)
lab.guided("covariates")

# %% [markdown]
# ## The gate by hand
#
# Here are the coefficients behind the lab's first step.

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
pd.DataFrame(by_hand, columns=by_age.coefficients.index).round(3)

# %%
by_age.predict({"age": ages}).round(3)

# %% [markdown]
# The library gives the same shares. EM hardly changes either. In the E step each voter starts from their
# own $\pi_k(x)$, and in the M step the gate is refitted to the responsibilities, as a logistic regression
# on fractions of voters.

# %% [markdown]
# ## Choosing covariates
#
# Trying every subset soon gets out of hand. *Backward elimination* starts with all the covariates and
# drops, one at a time, whichever is missed least.

# %%
everything = sl.Mixture(4, gating=" + ".join(poll.covariates.columns))
search = everything.eliminate(poll, starts=1, progress=False)
search["bic"].nsmallest(4).round(1).to_frame()

# %% [markdown]
# It keeps age and opinion of the government, which are the two that made the data.

# %%
sw.Ask("dropped-covariate")

# %% [markdown]
# ## Reading the gate
#
# The **odds** of a bloc are its share divided by that of the first, the *reference bloc*. One more unit of
# a covariate multiplies those odds by $\exp(\beta)$, the **odds ratio**.
#
# A category has no units, so one of its values is made the baseline, and each of the others gets a term
# that is 1 for those voters and 0 for the rest. For `gov_sat` the baseline is *no opinion*, which has no
# row. The term `gov_sat[T.satisfied]` compares the satisfied with them. (The T is for *treatment coding*,
# the name of this scheme.)

# %%
fit = sl.Mixture(4, gating="age + gov_sat").fit(poll, starts=4)
fit.odds_ratios().round(3)

# %% [markdown]
# `log_odds` is $\beta$, and its **standard error** is how far it would typically move from one poll to
# the next. `low` and `high` are the odds ratio's 95% interval, and one that includes 1 is consistent with
# no effect.
#
# The errors come from how sharply the log-likelihood falls away from its peak, which is called the
# *information*. A mixture has less than an ordinary regression would, because nobody's bloc is seen.
# **Louis's information** allows for that: it is what we would have if the blocs were known, less what
# is lost by not knowing them.

# %%
sw.Ask("odds-of-the-satisfied")

# %% [markdown]
# Shares are easier to think about than odds.

# %%
fit.plot("experts")

# %%
sw.Ask("ribbons")

# %% [markdown]
# ## A misreading: a negative coefficient is a shrinking bloc
#
# In the table, Bloc 2's coefficient for age is −0.67. Does that bloc shrink with age? The first thing to
# say is that its standard error is 0.74, so this poll cannot even give its sign.
#
# So let us remove that doubt. We take the fit as the truth, simulate a poll of 50,000 from it, and fit
# that.

# %%
large = fit.model.fit(fit.simulate(50_000), initial=fit)
from_first = large.odds_ratios().loc[("Bloc 2", "age")]
from_first.round(2).to_frame().T

# %% [markdown]
# Now it is negative beyond doubt: −0.65, with an error of 0.10. And here is that bloc's share.

# %%
shares = large.intervals_by("age", [0, 0.5, 1])
shares.xs("Bloc 2", level="bloc").round(3)

# %% [markdown]
# It holds 23% of the youngest and 29% of the oldest, with a peak between, and the intervals are well
# apart. It has *grown*. The coefficient says only that it loses ground to the first bloc, which grows
# faster still as the fourth empties. Measure from the fourth bloc, and the very same fit has a positive
# coefficient.

# %%
from_fourth = large.odds_ratios(reference="Bloc 4").loc[("Bloc 2", "age")]
from_fourth.round(2).to_frame().T

# %% [markdown]
# So look at the error before you trust a sign, and at the shares before you tell a story about it. And
# keep the story modest. A poll shows that critics of the government vote differently. It cannot show that
# changing their opinion would change their vote.

# %% tags=["claims"]
from stvlab.exercises.claims import stated

stated("1,083 voters", poll.total)
stated("six things about each voter", poll.covariates.shape[1] == 6)
stated("The library gives the same shares", np.allclose(by_hand, by_age.predict({"age": ages})))
stated("It keeps age and opinion of the government", search.best().model.gating == "age + gov_sat")
stated("the baseline is *no opinion*", poll.covariates["gov_sat"].cat.categories[0] == "no opinion")
odds = fit.odds_ratios().loc["Bloc 2"]
stated("an odds ratio of 7.8", odds.loc["gov_sat[T.satisfied]", "odds_ratio"])
stated("from 1.9", odds.loc["gov_sat[T.satisfied]", "low"])
stated("to 32", odds.loc["gov_sat[T.satisfied]", "high"])
by_opinion = fit.shares_by("gov_sat")["Bloc 2"]
stated("about three times", round(by_opinion["satisfied"] / by_opinion["no opinion"]) == 3)
second, fourth = (fit.intervals_by("age").xs(bloc, level="bloc") for bloc in ("Bloc 2", "Bloc 4"))
stated("Bloc 4 shrinks", fourth["low"].iloc[0] > 5 * fourth["high"].iloc[-1])
stated("ends higher than it starts", second["estimate"].iloc[-1] > second["estimate"].iloc[0])
stated("a level line would fit inside", second["low"].max() < second["high"].min())
stated("is −0.67", odds.loc["age", "log_odds"])
stated("its standard error is 0.74", odds.loc["age", "standard_error"])
stated("beyond doubt: −0.65", from_first["log_odds"])
stated("an error of 0.10", from_first["standard_error"])
youngest, middle, oldest = (shares.loc[age] for age in (0, 0.5, 1))
stated("23% of the youngest", youngest.loc["Bloc 2", "estimate"])
stated("29% of the oldest", oldest.loc["Bloc 2", "estimate"])
stated("a peak between", middle.loc["Bloc 2", "low"] > oldest.loc["Bloc 2", "estimate"])
stated("well apart", oldest.loc["Bloc 2", "low"] > youngest.loc["Bloc 2", "high"] + 0.01)
stated("which grows faster still", (oldest / youngest)["estimate"].idxmax() == "Bloc 1")
stated("has a positive coefficient", from_fourth["low"] > 1)
pairs = [
    f"{a} + {b}" for n, a in enumerate(poll.covariates) for b in poll.covariates.columns[n + 1 :]
]
best_pair = sl.compare([sl.Mixture(4, gating=pair) for pair in pairs], poll, starts=2).best()
stated("no pair beats", best_pair.model.gating == "age + gov_sat")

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
# **Source.** Isobel Claire Gormley and Thomas Brendan Murphy (2008), "A mixture of experts model for rank
# data with applications in election studies", *The Annals of Applied Statistics*. The
# [replication](papers/mixture-of-experts.ipynb) fits the real poll.
#
# Next:
# [lesson 07b, a random walk that measures our doubt](07b-a-walk-you-can-see.ipynb).

# %% [markdown] tags=["instructor"]
# **Timing**: the gate and the lab, 11 minutes; by hand, 6; elimination and odds ratios, 11; the misreading, 6;
# exercises, 11. With a network, or after `stvlab fetch`, students can swap in `irish-poll-1997`, the real
# poll. The numbers in the text will then differ. In the lab's last step, share out the other pairs
# among the class: no pair beats `age` and `gov_sat`.
#
# **Misconceptions**
#
# - The sign of a coefficient gives the direction of a bloc's share.
# - A line that slopes is a finding. Ask whether a level one would fit inside its ribbon.
# - Covariates change how a bloc ranks the candidates. In this model they change only who is in it.
# - A covariate that BIC drops has no effect. It may have one too small for this poll to show.
#
# **Discussion**
#
# - Why not assign each voter to their likeliest bloc, and then tabulate blocs by age?
# - The intervals ignore the search that chose the covariates. Does that make them too wide or too narrow?
