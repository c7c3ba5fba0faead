# %% [markdown]
# # 03. Plackett-Luce and the MM algorithm
#
# **How popular was each candidate in Dublin North?** The first preferences give one answer, but they
# throw away most of what the voters wrote. In this lesson we build a model that reads every
# preference on every ballot, and fit it with an algorithm that takes three lines.
#
# **Goals**
# - Work out the chance of a ballot, as a series of choices.
# - Fit the Plackett-Luce model by the MM algorithm, and see why it can only go uphill.
# - Treat unranked candidates correctly, and see what goes wrong if you don't.
#
# **Before you start**: [lesson 00](00-start-here.ipynb), logarithms, and a little NumPy.
# Allow 45 minutes.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401

ballots = sl.datasets.load("dublin-north-2002")
standing = pd.DataFrame({"party": ballots.parties, "first preferences": ballots.first_preferences})
standing.sort_values("first preferences", ascending=False)

# %% [markdown]
# Fianna Fáil, of the centre, was Ireland's largest party and led the government. Fine Gael (centre-right)
# and Labour (centre-left) led the opposition. The Greens, the Socialist Party and Sinn Féin, which
# stands for a united Ireland, were small parties of the left, and Christian Solidarity a tiny
# conservative one. Candidates of one party are called *running mates*.
#
# ## A ballot is a series of choices
#
# Picture a voter in the booth. She looks down the paper and picks someone to be first. Then she looks
# at those who are left and picks again, and so on until she has had enough.
#
# The **Plackett-Luce model** gives each candidate $j$ one number, a **support** $p_j$, with the
# supports adding up to 1. At each turn the voter picks from the set $S$ still on offer, with chances in
# proportion to support:
#
# $$P(\text{picks } j \text{ from } S) = \frac{p_j}{\sum_{s \in S} p_s}.$$
#
# Everyone is on offer at the first turn, so $p_j$ is simply the chance of a first preference. The
# chance of a whole ballot is the product of its choices. With four candidates, the ballot "B, then A"
# has chance
#
# $$\frac{p_B}{p_A + p_B + p_C + p_D} \times \frac{p_A}{p_A + p_C + p_D}.$$
#
# Notice that C and D are in both denominators, though the voter never wrote them down. She could
# have picked them, and she did not.

# %% [markdown]
# ### Exercise 1: the second choice
#
# A voter has put candidate number `first` at the top. Return each candidate's chance of being her
# second choice. The starting code is half of the answer. If you are stuck, run
# `hint("second_choices")` or `solution("second_choices")`.


# %% tags=["exercise"]
def second_choices(support, first):
    chances = support.copy()
    chances[first] = 0
    return chances


check("second_choices", second_choices)

# %% [markdown]
# ## Six ballots by hand
#
# Here are six made-up ballots. We unpack them into choices, a row for each. `picked` marks who was
# chosen, and `on_offer` marks who could have been.

# %%
names = ["A", "B", "C", "D"]
papers = [list(paper) for paper in ["ABC", "AC", "BA", "ABD", "CAB", "D"]]
few = sl.Ballots.from_rankings(papers, candidates=names)


def unpack(rankings, candidates):
    picked, on_offer = [], []
    for ranking in rankings:
        left = np.ones(candidates)
        for candidate in ranking[ranking >= 0]:  # short ballots are padded with -1
            picked.append(np.arange(candidates) == candidate)
            on_offer.append(left.copy())
            left[candidate] = 0
    return np.array(picked, float), np.array(on_offer)


picked, on_offer = unpack(few.rankings, 4)
pd.concat(
    {
        "picked": pd.DataFrame(picked, columns=names),
        "on offer": pd.DataFrame(on_offer, columns=names),
    },
    axis=1,
).astype(int).head(5)

# %% [markdown]
# The first three rows are the ballot A, B, C, and the next two are the ballot A, C.
#
# How good is a guess at the supports? Multiply the chances of all the choices that were really made.
# That product is the **likelihood**. It is tiny, so we add up logarithms instead:
#
# $$\ell(p) = \sum_{\text{choices}} \Big[ \log p_{\text{picked}} - \log \sum_{s \text{ on offer}} p_s \Big].$$
#
# The **log-likelihood** $\ell$ is negative, and higher is better.


# %%
def loglik(support):
    return np.log((picked @ support) / (on_offer @ support)).sum()


equal, fond_of_a = np.full(4, 0.25), np.array([0.5, 0.2, 0.2, 0.1])
print(f"equal support {loglik(equal):.3f}, fond of A {loglik(fond_of_a):.3f}")

# %% [markdown]
# Favouring A explains these ballots better. We want the supports that explain them best.
#
# ### Exercise 2: the chance of a ballot
#
# `ranking` is a list of candidate numbers, best first, and may stop early. Return its chance.


# %% tags=["exercise"]
def ranking_chance(ranking, support):
    # Multiply one fraction for each preference.
    ...


check("ranking_chance", ranking_chance)

# %% [markdown]
# ## Climbing by an easier curve
#
# No formula gives the best supports. The trouble is the logarithm of a sum, which ties all the
# candidates together. So we swap it for something simpler.
#
# The curve $-\log x$ bends upwards, so it lies above each of its tangents. Take the tangent at our
# current guess $x_0$:
#
# $$-\log x \;\ge\; -\log x_0 - \frac{x - x_0}{x_0}.$$
#
# Do that to every denominator, and we have a new function that *touches* $\ell$ at the current guess
# and is *nowhere above* it. It is called a **minorizer**. In it the candidates come apart, and its peak
# can be written down:
#
# $$p_j^{\text{new}} = \frac{\text{times } j \text{ was picked}}{\displaystyle\sum_{\text{choices with } j \text{ on offer}} \frac{1}{\text{total support on offer}}}.$$
#
# Move to that peak. The minorizer went up, and $\ell$ is at least as high, so $\ell$ went up too.
# **M**inorize, **m**aximize, repeat: that is the **MM algorithm**.


# %%
def mm_step(picked, on_offer, support):
    wins = picked.sum(axis=0)
    exposure = (1 / (on_offer @ support)) @ on_offer
    return wins / exposure / (wins / exposure).sum()


support, climb = equal, []
for _ in range(30):
    climb.append([*support, loglik(support)])
    support = mm_step(picked, on_offer, support)
pd.DataFrame(climb, columns=[*names, "log-likelihood"]).rename_axis("step").head(6).round(4)

# %% [markdown]
# Every step gains, and the gains soon die away. Does the library agree? It calls this model a mixture
# with one component, for reasons that lesson 05 will make plain.

# %%
small_fit = sl.Mixture(1).fit(few, tolerance=1e-10)
pd.DataFrame({"by hand": support, "library": small_fit.support.iloc[0]}).round(4)

# %% [markdown]
# The two agree.
#
# Now for all 43,942 ballots.

# %%
fit = sl.Mixture(1).fit(ballots)
sw.Ask("tail-enders", truth=fit.support.iloc[0].sort_values(ascending=False).index)

# %%
shares = pd.DataFrame(
    {"first preferences": ballots.first_preferences / ballots.total, "support": fit.support.iloc[0]}
)
shares.sort_values("support", ascending=False).round(3)

# %%
sw.Ask("support-and-firsts")

# %% [markdown]
# ## Watch the minorizer
#
# This lab moves one candidate's support and holds the others in proportion. The blue curve is the
# log-likelihood of the real ballots. The orange one is the very minorizer that the library uses.

# %%
sw.MixtureLab(fit, controls=[], views=["mm"]).guided("minorizer")

# %%
sw.Ask("loose-minorizer")

# %% [markdown]
# ## A misreading: unranked means absent
#
# Most voters stop early: only 8% ranked all twelve candidates. It is tempting to say that a ballot
# tells us nothing about the people it leaves out, and to treat each one as a small contest among those
# it names. Software written for races and tournaments does just that, because a horse that did not run
# did not lose.
#
# We can test the idea where we know the answer. Take the fitted supports as the truth, simulate some
# ballots from them, and fit those both ways.

# %%
simulated = fit.simulate(3000, seed=1)
picks, offered = unpack(simulated.rankings, 12)
named = [np.isin(np.arange(12), ranking) for ranking in simulated.rankings]
only_named = offered * np.repeat(named, simulated.lengths, axis=0)

table = pd.DataFrame({"truth": fit.support.iloc[0]})
for reading, offer in {"unranked are lower": offered, "unranked are absent": only_named}.items():
    estimate = np.full(12, 1 / 12)
    for _ in range(200):
        estimate = mm_step(picks, offer, estimate)
    table[reading] = estimate
table.sort_values("truth", ascending=False).round(3)

# %% [markdown]
# The first reading finds the truth. The second squeezes everyone towards the middle. In truth the
# strongest candidate has more than eight times the support of the weakest, but read this way he has
# less than four times as much.

# %%
sw.Ask("more-ballots-misread")

# %% [markdown]
# An unpopular candidate loses mostly by being left off the paper. Throw those defeats away, and he is
# judged only by the voters who liked him enough to rank him. Before you fit any rankings, ask what a
# blank means: *passed over*, as on a ballot, or *not on offer*, as in a race.
#
# ### Exercise 3: MM with weights
#
# Many ballots are identical, and it is wasteful to unpack each copy. Rewrite `mm_step` so that choice
# number `i` counts `weights[i]` times. Keep this one: with fractional weights, it is half of the
# algorithm that finds voting blocs.


# %% tags=["exercise"]
def weighted_mm_step(picked, on_offer, weights, support):
    wins = picked.sum(axis=0)
    exposure = (1 / (on_offer @ support)) @ on_offer
    return wins / exposure / (wins / exposure).sum()


check("weighted_mm_step", weighted_mm_step)

# %% [markdown]
# ## Summary
#
# - Plackett-Luce reads a ballot as a series of choices, each in proportion to support.
# - MM climbs a likelihood by jumping to the peak of an easier curve that touches it from below. It
#   needs no step size, and it never goes down.
# - An unranked candidate was on offer and was passed over, and so stays in every denominator.
#
# The model assumes that a voter takes as much care over her ninth choice as over her first. Does she?
# Next: [lesson 04, Benter's damping](04-benter-damping.ipynb).

# %% tags=["claims"]
from stvlab.exercises.claims import stated

boland, davis = shares.loc["Cathal Boland"], shares.loc["Mick Davis"]
stated("Davis had 1,350", ballots.first_preferences["Mick Davis"])
stated("Boland 1,177", ballots.first_preferences["Cathal Boland"])
stated("Goulding 914", ballots.first_preferences["Ciaran Goulding"])
stated("first of the three to last", davis["support"] < shares["support"]["Ciaran Goulding"])
high = {
    name: ballots.counts @ (ballots.rankings[:, 1:3] == ballots.numbers([name])[0]).any(axis=1)
    for name in ("Mick Davis", "Cathal Boland", "Ciaran Goulding")
}
stated("seldom put it anywhere near the top", min(high, key=high.get) == "Mick Davis")
stated("Favouring A explains these ballots better", loglik(fond_of_a) > loglik(equal))
stated("Every step gains", (np.diff(np.array(climb)[:6, -1]) > 0).all())
stated("The two agree", np.allclose(support, small_fit.support.iloc[0], atol=1e-5))
stated("43,942 ballots", ballots.total)
stated("a support of 5.8%", boland["support"])
stated("only 2.7% put him first", boland["first preferences"])
ranked = ballots.counts @ (ballots.rankings == ballots.numbers(["Cathal Boland"])[0]).any(axis=1)
stated("over a third", ranked > ballots.total / 3)
stated("a few tenths of a point at most", 3 * np.sqrt(boland["support"] / ballots.total) < 0.004)
stated("This gap is three points", round(100 * boland.diff().iloc[1]) == 3)
stated("twice as strong", round(boland["support"] / davis["support"]) == 2)
stated(
    "He was the favourite second choice",
    ballots.transfers.loc["Nora Owen"].idxmax() == "Cathal Boland",
)
stated("only 8% ranked all", ballots.length_counts[12] / ballots.total)
stated(
    "The first reading finds the truth",
    (table["unranked are lower"] - table["truth"]).abs().max() < 0.01,
)
spread = table.max() / table.min()
stated("more than eight times", spread["truth"] > 8)
stated("less than four times", spread["unranked are absent"] < 4)
many = sl.Mixture(1, unranked="absent").fit(fit.simulate(100_000)).support.iloc[0]
stated("Squeezed, much as it is now", (many - table["unranked are absent"]).abs().max() < 0.01)

# %% [markdown] tags=["instructor"]
# **Timing** (45 minutes). The model, with exercise 1: 8. Six ballots by hand, with exercise 2: 10. MM,
# and the guess: 7. The lab's four steps: 8. The misreading: 7. Exercise 3: 5. Lesson 05 builds on
# exercise 3, so set it as homework if time runs out.
#
# The lab's second step is the whole proof that MM goes uphill. Have someone give it aloud before
# anyone presses **Why**.
#
# **Misconceptions**
# - *Support is the share of first preferences.* It is the model's chance of one, estimated from all
#   the preferences. The gap between the two is a sign of misfit, which lesson 04 takes up.
# - *The minorizer approximates the likelihood.* It can be far off. It only has to touch and stay below.
# - *A ballot with one name says nothing.* It records a win over every other candidate.
# - *The model explains why voters stop.* It takes each ballot's length as given.
#
# **Discussion**
# - Name some rankings in which a missing item really was not on offer.
# - Under this model, does knowing a voter's first choice change the odds between two other
#   candidates for second place? Is that believable where parties run several candidates?
# - Should the seats go to the candidates with the most support? What would be lost?
