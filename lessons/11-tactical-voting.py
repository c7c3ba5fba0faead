# %% [markdown]
# # 11. Tactical voting
#
# In a British general election each district elects one member, and a vote for the party in third
# place there changes nothing. Some voters know it, and back the better of the two leaders instead.
# **How many vote tactically, and can we tell without asking them?**
#
# **Goals**
#
# - Describe tactical voting as a choice from a shorter list.
# - Use Bayes' rule to say how likely it is that one vote was tactical.
# - Estimate the tactical share of an electorate, by EM and then by Newton's method.
# - See how a model can find tactical voters where there are none.
#
# **Before you start**: choice probabilities from
# [lesson 03](03-plackett-luce.ipynb), and EM from [lesson 05](05-voting-blocs.ipynb). Allow 45 minutes.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401

# %% [markdown]
# ## One voter
#
# A voter gives the parties marks out of ten: 2 for A, 6 for B and 9 for C. In her district A is
# expected to get 45%, B 40% and C 15%. She votes for B.
#
# Perhaps she gave up on C. Or perhaps B really was her favourite on the day, for marks out of ten
# never tell the whole story.
#
# Give each party a *utility* $u_j$ that rises with her mark. A **sincere** voter chooses among all
# the parties, each with a pull of $e^{u_j}$. This is the *conditional logit*, and it is the first
# choice of a Plackett-Luce ballot under another name.
#
# A **tactical** voter has just the same tastes, but looks only at the set $V$ of *viable* parties,
# here the top two.
# Her chance of voting for $j$ is $s_j$ if she is sincere and $t_j$ if she is tactical, with $t_j = 0$
# for a party outside $V$:
#
# $$s_j = \frac{e^{u_j}}{\sum_{k} e^{u_k}}, \qquad t_j = \frac{e^{u_j}}{\sum_{k \in V} e^{u_k}}.$$
#
# The numbers below are Martin Elff's estimates for the 2010 election. The `pull` is $e^{u_j}$.

# %%
marks = np.array([2, 6, 9])
shares = np.array([0.45, 0.40, 0.15])
viable = np.array([True, True, False])

pull = np.exp(6.076 * marks / 10)
if_sincere = pull / pull.sum()
if_tactical = pull * viable / pull[viable].sum()
pd.DataFrame({"sincere": if_sincere, "tactical": if_tactical}, index=["A", "B", "C"]).round(2)

# %% [markdown]
# A vote for B is far likelier from a tactical voter. But tactical voters are a minority. Their share
# $\varphi$, the *prior*, grows with the **gap** between the second party and the third: the more
# hopeless the third, the more reason to leave it.
#
# $$\log\frac{\varphi}{1 - \varphi} = \beta_0 + \beta_1 \times \text{gap}.$$

# %%
gap = shares[1] - shares[2]
prior = 1 / (1 + np.exp(3.058 - 7.787 * gap))
print(f"In a district like hers, {prior:.0%} of voters are tactical.")

# %%
her = sl.tactical.one_voter({"A": 2, "B": 6, "C": 9}, {"A": 45, "B": 40, "C": 15}, "B")
sw.Ask("was-she-tactical", truth=her.types.loc["tactical", "posterior"])

# %% [markdown]
# Bayes' rule weighs the two stories, and gives the *posterior*. The lab draws the same sum, and lets
# you change her.
#
# $$P(\text{tactical} \mid j) = \frac{\varphi\, t_j}{\varphi\, t_j + (1 - \varphi)\, s_j}.$$

# %%
posterior = prior * if_tactical / (prior * if_tactical + (1 - prior) * if_sincere)
pd.DataFrame({"chance that she is tactical": posterior}, ["voted A", "voted B", "voted C"]).round(2)

# %%
sw.TacticalLab(views=["voter"]).guided("one-voter")

# %% tags=["claims"]
from stvlab.exercises.claims import stated

stated("A is expected to get 45%", shares[0])
stated("B 40%", shares[1])
stated("C 15%", shares[2])
stated("is 92%", if_tactical[1])
stated("three times as common", round((1 - prior) / prior) == 3)
stated("far likelier from a tactical voter", if_tactical[1] > 5 * if_sincere[1])
assert np.isclose(her.types.loc["tactical", "posterior"], posterior[1])
stated(
    "a vote for either viable party gives the same posterior",
    np.isclose(posterior[0], posterior[1]),
)

# %% [markdown]
# ### Exercise 1: choose from a shorter list
#
# This function gives a sincere voter's chances. Change it to give a tactical voter's.


# %% tags=["exercise"]
def tactical_chances(utility, viable):
    pull = np.exp(utility)
    return pull / pull.sum()


check("tactical_chances", tactical_chances)

# %% [markdown]
# ### Exercise 2: Bayes' rule
#
# Two arrays hold, for each of several voters, the chance of *the vote that they cast* if they are
# sincere and if they are tactical. Return each voter's posterior probability of being tactical.


# %% tags=["exercise"]
def tactical_posterior(prior, if_sincere, if_tactical): ...


check("tactical_posterior", tactical_posterior)

# %% [markdown]
# ## A whole survey
#
# We borrowed the coefficients. With a survey we can estimate them. This one is **simulated**: its
# 2,177 voters were drawn from Elff's estimates, so we can check our answers against the truth.
#
# There is a row for each voter and each party that stood in their district. `party_id` marks the
# party that they identify with, and the feelings for a party and its leader run from $-0.5$ to $0.5$.

# %%
survey = sl.datasets.load("simulated-survey")
columns = ["id", "party", "voted", "party_id", "feeling", "leader", "share", "viable", "gap"]
survey.frame.loc[survey.frame["id"] == 1, columns].round(2)

# %% [markdown]
# Nobody's type is seen, so this is a mixture, and EM applies. The E step is Bayes' rule for every
# voter. The M step refits the coefficients with each voter split between the two types.
#
# EM is safe but slow near the top. So after a few steps we switch to *Newton's method*, which
# measures how the log-likelihood curves and jumps to where its peak should be. The same curvature
# gives the *standard errors*, which say how far an estimate might move in another survey. For
# a mixture it is found as *Louis's information*: what we would know if each voter's type were seen,
# less what is lost because it is not.
#
# In the formula, `minor` marks the three smallest national parties. The last two terms let
# professional and business people lean to the Liberal Democrats, or *Lib Dems*.

# %%
terms = "party_id + feeling + leader + minor + lib_professional + lib_business"
model = sl.Tactical(terms, types={"tactical": "viable"}, mixing="gap")
sw.Ask("tactical-share", truth=lambda: model.fit(survey).shares["tactical"])

# %%
sw.TacticalLab(survey, model=model, views=["fit"], controls=["em_steps"]).guided("em-then-newton")

# %%
fit = model.fit(survey)
fit

# %% [markdown]
# The estimate is 9.7%, with a 95% interval from 6.7% to 12.7%. The true share is 10.2%. We picked
# the seed of this survey, so do not expect every one to come out as neatly: with seeds 0 to 19, the
# estimate runs from 7% to 15%.
#
# The library does nothing that you have not done. Here is the E step by hand for the first five
# voters, beside its own.

# %%
by_hand = []
for _, rows in survey.frame[survey.frame["id"] <= 5].groupby("id"):
    pulls = np.exp(rows[fit.coefficients.index].to_numpy() @ fit.coefficients.to_numpy())
    voted, in_race = rows["voted"].to_numpy(), rows["viable"].to_numpy()
    sincere = pulls[voted].sum() / pulls.sum()
    tactical = pulls[voted & in_race].sum() / pulls[in_race].sum()
    odds = np.exp(fit.mixing.loc["tactical"] @ [1, rows["gap"].iloc[0]])
    by_hand.append(odds * tactical / (odds * tactical + sincere))

pd.DataFrame({"by hand": by_hand, "library": fit.posterior["tactical"].head(5)}).round(4)

# %% tags=["claims"]
interval = fit.share_intervals().loc["tactical"]
stated("2,177 voters", len(survey.voters))
stated("The estimate is 9.7%", interval["estimate"])
stated("from 6.7%", interval["low"])
stated("to 12.7%", interval["high"])
stated("The true share is 10.2%", (survey.by_voter("true_type") == "tactical").mean())
stated("in most the gap is smaller", survey.by_voter("gap").median() < gap)
stated("well under the prior for our one voter", interval["high"] < prior)
from stvlab.datasets.survey import simulated_survey

others = [
    model.fit(simulated_survey(seed=seed), em_steps=0).shares["tactical"] for seed in range(20)
]
stated("0 to 19", len(others) == 20)
stated("runs from 7%", min(others))
stated("to 15%", max(others))
stated("nothing that you have not done", np.allclose(by_hand, fit.posterior["tactical"].head(5)))

# %% [markdown]
# ### Exercise 3: EM for the share
#
# Suppose that the chances are known, and that the share is the same in every district. The M step
# is then simple: the new share is the mean of the posteriors. Starting from `share`, take `steps`
# EM steps and return the share that you reach.


# %% tags=["exercise"]
def tactical_share_by_em(share, if_sincere, if_tactical, steps): ...


check("tactical_share_by_em", tactical_share_by_em)

# %% [markdown]
# ## Who counts as viable?
#
# We chose "the top two", judged by `share`: the last election's result, moved by the national
# polls. Voters might think otherwise, and the data can say which rule describes them best. *BIC*
# compares the rules: it is the misfit, plus a charge for each parameter, so smaller is better.

# %%
sw.Ask("gains-if-sincere", truth=fit.counterfactual["change"].sort_values(ascending=False).index)

# %%
views, controls = ["gap", "reasons", "sincere"], ["rule", "race", "compare"]
sw.TacticalLab(survey, model=model, views=views, controls=controls).guided("who-is-viable")

# %%
sw.Ask("tactical-but-unmoved")

# %%
sw.Ask("mean-posterior")

# %% tags=["claims"]
by_reason = fit.posterior_by("stated_reason")["posterior"]
stated("a mean posterior of 36%", by_reason["Favourite had no chance"])
stated("9.7% of voters are tactical", fit.shares["tactical"])
stated("only 3.2% of votes moved", fit.switched)

# %% [markdown]
# ## A misreading: "the model found tactical voters, so there are some"
#
# Let us simulate a country in which *everybody* is sincere. A model with no `types` is the plain
# conditional logit, so its simulated votes will do. Then we hand the survey to an analyst who uses
# only party identification and feelings.

# %%
all_sincere = sl.Tactical(terms).fit(survey).simulate(seed=0)

hasty = sl.Tactical("party_id + feeling", types={"tactical": "viable"}).fit(all_sincere)
sw.Ask("phantom-tactics", truth=hasty.shares["tactical"])

# %%
hasty.share_intervals().round(3)

# %%
sw.Ask("interval-excludes-zero")

# %% [markdown]
# These people are a little reluctant to vote for minor parties, whatever marks they give them, and
# the analyst left that out. Minor parties are hardly ever viable. So the model's only way to explain
# their missing votes is to call some voters tactical. Give it the term, and they vanish:

# %%
careful = sl.Tactical(terms, types={"tactical": "viable"}).fit(all_sincere)
careful.share_intervals().round(3)

# %% [markdown]
# "Tactical" means *voted for a viable party more often than the utilities explain*. Anything that
# favours the leading parties and is missing from the utilities, such as a harder local campaign,
# will be counted as tactics.
#
# The first defence is a *constant* for each party, which soaks up its general popularity: add
# `party` to the formula. A fit that lacks them tries them anyway, and says so if they matter.

# %%
print(*hasty.notes)

# %% [markdown]
# Another defence is to let viability into the utilities, so that it may attract *every* voter a little.
# Tactical voting looks different: a *few* voters desert even a party that they love. In our first
# survey, the tactical share survives that test.

# %%
tested = sl.Tactical(terms + " + viable", types={"tactical": "viable"}).fit(survey)
tested.share_intervals().round(3)

# %% tags=["claims"]
stated("a third as many", round(fit.shares["tactical"] / hasty.shares["tactical"]) == 3)
stated("interval excludes zero", hasty.share_intervals().loc["tactical", "low"] > 0)
stated("not one of them exists", (all_sincere.by_voter("true_type") == "sincere").all())
stated("hardly ever viable", survey.frame.query("minor == 1")["viable"].mean() < 0.02)
only_minor = sl.Tactical("party_id + feeling + minor", {"tactical": "viable"}).fit(all_sincere)
stated("they vanish", max(careful.shares["tactical"], only_minor.shares["tactical"]) < 0.001)
stated("says so if they matter", "With a constant for each party, 0.0%" in hasty.notes[0])
stated("survives that test", tested.share_intervals().loc["tactical", "low"] > 0.05)

# %% [markdown]
# ## Summary
#
# - A tactical voter has ordinary tastes and a shorter list.
# - Bayes' rule turns a vote into a posterior. A vote for a hopeless party is certainly sincere, but
#   a vote for a viable one is never certainly tactical.
# - EM makes a safe start, and Newton's method finishes quickly and gives the errors.
# - Being of the tactical type is not the same as changing your vote.
# - The estimate is only as good as the utilities and the rule of viability.
#
# Next: [lesson 12, your own election](12-your-own-election.ipynb).

# %% [markdown] tags=["instructor"]
# **Timing** One voter and the first two exercises, 15 minutes. The fit and the third exercise, 13.
# Rules and reasons, 9. The misreading, 8. If time is short, set the third exercise as homework.
#
# **Misconceptions**
#
# - Students give the chance of the vote from a tactical voter as the posterior. The first guess
#   catches this. Point to the *widths* in the third picture.
# - They expect a vote for the disliked leader to look sincere. In this model, a vote for either
#   viable party gives the same posterior: all that matters is how much pull lay outside the set. For
#   the same reason, a posterior that is not zero is never below the prior.
# - They read the tactical share as the share of votes that moved. Show the last tab.
# - They count the voters with a posterior over a half. The share is the *mean* posterior.
#
# **Discussion**
#
# - Stated reasons and the model can disagree about a voter. Which would you trust, and why?
# - People may come to like the party that they voted for. What would that do to the estimate?
# - Under STV a vote for a hopeless candidate is transferred. Is there any reason left to be tactical?
