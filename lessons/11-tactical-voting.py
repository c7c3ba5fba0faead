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
# **Guess first.** How likely is it that she voted tactically? Write down a percentage.

# %% [markdown]
# Give each party a *utility* $u_j$ that rises with her mark. A **sincere** voter chooses among all
# the parties, each with a pull of $e^{u_j}$. This is the *conditional logit*, and it is the first
# choice of a Plackett-Luce ballot under another name.
#
# A **tactical** voter has just the same tastes, but looks only at the set $V$ of *viable* parties,
# here the top two:
#
# $$P(j \mid \text{sincere}) = \frac{e^{u_j}}{\sum_{k} e^{u_k}}, \qquad
# P(j \mid \text{tactical}) = \frac{e^{u_j}}{\sum_{k \in V} e^{u_k}} \text{ if } j \in V
# \text{, and otherwise } 0.$$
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
# A vote for B is far likelier from a tactical voter. But tactical voters are a minority, and that
# counts too. Their share $\varphi$, the *prior*, grows with the **gap** between the second party
# and the third: the more hopeless the third, the more reason to leave it. Bayes' rule weighs the
# two stories, and gives the *posterior*:
#
# $$P(\text{tactical} \mid j) = \frac{\varphi P(j \mid \text{tactical})}
# {\varphi P(j \mid \text{tactical}) + (1 - \varphi) P(j \mid \text{sincere})},
# \qquad \log\frac{\varphi}{1 - \varphi} = \beta_0 + \beta_1 \times \text{gap}.$$

# %%
gap = shares[1] - shares[2]
prior = 1 / (1 + np.exp(3.058 - 7.787 * gap))
posterior = prior * if_tactical / (prior * if_tactical + (1 - prior) * if_sincere)
print(f"Prior {prior:.0%}. Posterior after a vote for A, B or C: {posterior.round(2)}")

# %% [markdown]
# Her vote moves us from a prior of 25% to a posterior of 69%. A vote for C would have settled the
# matter, since no tactical voter casts one. Now make her your own.
#
# - Raise her feeling for B to 10. Why does the posterior fall towards the prior?
# - Put it back, and strengthen C until it is just behind B. Which of the three pictures change?
# - Can you make the posterior *lower* than the prior, without making it zero?

# %%
sw.TacticalLab(views=["voter"])

# %% tags=["claims"]
from stvlab.exercises.claims import stated

stated("A is expected to get 45%", shares[0])
stated("B 40%", shares[1])
stated("C 15%", shares[2])
stated("a prior of 25%", prior)
stated("a posterior of 69%", posterior[1])
stated("far likelier from a tactical voter", if_tactical[1] > 5 * if_sincere[1])
stated("A vote for C would have settled the matter", posterior[2] == 0)
race = {"A": 45, "B": 40, "C": 15}
keen = sl.tactical.one_voter({"A": 2, "B": 10, "C": 9}, race, "B").types.loc["tactical"]
stated("fall towards the prior", prior < keen["posterior"] < posterior[1])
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
# We picked the seed of that draw, so do not expect every survey to come out as neatly: with seeds
# 0 to 19, the estimate of the tactical share runs from 7% to 15%.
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
# **Guess first.** The fit starts by supposing that half the voters are tactical. Where will it end?
#
# - Press **Step** until the markers change shape. What does the first Newton step do?
# - Set **Method** to *EM alone* and press **Play**. How many steps does it need?

# %%
terms = "party_id + feeling + leader + minor + lib_professional + lib_business"
model = sl.Tactical(terms, types={"tactical": "viable"}, mixing="gap")
sw.TacticalLab(survey, model=model, views=["fit"], controls=["em_steps"])

# %% [markdown]
# (`minor` marks the three smallest national parties. The last two terms let professional and
# business people lean to the Liberal Democrats.)

# %%
fit = model.fit(survey)
fit

# %% [markdown]
# The estimate is 9.7%, with a 95% interval from 6.7% to 12.7%. The true share is 10.2%. EM alone
# gets there too, but takes more than five times as many steps.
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
stated(
    "more than five times as many steps", model.fit(survey, em_steps=None).number > 5 * fit.number
)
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
# polls. Voters might think otherwise, and the data can say which rule describes them best.
#
# - Try each rule under **Viable parties**. Which has the smallest BIC? How much does the tactical share depend on the rule?
# - Set **Judged by** to the *previous* share, as a voter who ignored the polls would.
# - Put back *The top two* and *Share*, then open **Reasons**. The model never saw what voters said about their votes. Does it agree with them?
# - Open **If all were sincere**. Who loses by tactical voting?

# %%
sw.TacticalLab(
    survey, model=model, views=["gap", "reasons", "sincere"], controls=["rule", "race", "compare"]
)

# %% [markdown]
# <details><summary>What you should find</summary>
#
# The top two fits best, as it should, for that is how these voters were made. Those who say that
# their favourite had no chance have a mean posterior of 36%, against 8% for those who cite policies.
# The model knows the crowd much better than it knows any one person.
#
# Notice also that only 3.2% of votes moved. Most tactical voters already like a viable party best,
# and lose nothing by ignoring the rest. Had everyone been sincere, the Lib Dems would have gained
# most: 1.3 points.
#
# </details>

# %% tags=["claims"]
rules = [{"top": 1}, {"top": 3}, {"threshold": 0.1}, {"threshold": 0.25}]
rivals = [survey.with_race("share", **rule) for rule in rules]
rivals += [survey.with_race(column) for column in ("previous_share", "result_share")]
stated("The top two fits best", all(model.fit(rival).bic > fit.bic for rival in rivals))
by_reason = fit.posterior_by("stated_reason")["posterior"]
stated("a mean posterior of 36%", by_reason["Favourite had no chance"])
stated("against 8%", by_reason["Best policies"])
stated("only 3.2% of votes moved", fit.switched)
stated("Most tactical voters already", fit.switched < fit.shares["tactical"] / 2)
stated("the Lib Dems would have gained most", fit.counterfactual["change"].idxmax())
stated("1.3 points", 100 * fit.counterfactual["change"].max())

# %% [markdown]
# ## A misreading: "the model found tactical voters, so there are some"
#
# Let us simulate a country in which *everybody* is sincere. A model with no `types` is the plain
# conditional logit, so its simulated votes will do. Then we hand the survey to an analyst who uses
# only party identification and feelings.
#
# **Guess first.** What tactical share will they report?

# %%
all_sincere = sl.Tactical(terms).fit(survey).simulate(seed=0)

hasty = sl.Tactical("party_id + feeling", types={"tactical": "viable"}).fit(all_sincere)
hasty.share_intervals().round(3)

# %% [markdown]
# They find 3.1%, with an interval that excludes zero. Not one of those voters exists.
#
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
stated("They find 3.1%", hasty.shares["tactical"])
stated("an interval that excludes zero", hasty.share_intervals().loc["tactical", "low"] > 0)
stated("Not one of those voters exists", (all_sincere.by_voter("true_type") == "sincere").all())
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
# - Students give the chance of the vote from a tactical voter as the posterior. Point to the
#   *widths* in the third picture.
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
