# %% [markdown]
# # 04. Benter's damping
#
# **Does a voter mean her ninth preference as much as her first?** Plackett-Luce assumes that she does.
# Anyone who has filled in a long ballot paper may doubt it. In this lesson we let the Dublin North
# ballots say how quickly conviction fades.
#
# **Goals**
# - Find a symptom of a model that does not fit.
# - Damp the lower preferences, and estimate by how much.
# - Weigh a better fit against extra parameters.
# - See that a falling damping curve has more than one explanation.
#
# **Before you start**: [lesson 03](03-plackett-luce.ipynb). The last exercise needs a derivative.
# Allow 40 minutes.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401
from stvlab.mixture import Blocs

ballots = sl.datasets.load("dublin-north-2002")
plain = sl.Mixture(1).fit(ballots)

# %% [markdown]
# In the Plackett-Luce model a candidate's support is the chance of a first preference. So support times
# the number of voters ought to come close to the real first count. Lesson 03 ended with a case where it
# does not.

# %%
firsts = pd.DataFrame(
    {"real": ballots.first_preferences, "Plackett-Luce": plain.support.iloc[0] * ballots.total}
)
firsts.sort_values("real").round().astype(int)

# %% [markdown]
# David Henry Walshe came last. He stood for Christian Solidarity, a tiny conservative party. The model
# was fitted to these very ballots, yet it expects nearly four times too many first preferences for him,
# and it flatters Quinn and Goulding too, the two Independents. Where does it get that idea?

# %%
has_walshe = ballots.rankings == ballots.candidates.index("David Henry Walshe")
sw.Ask("walshe-ranked", truth=ballots.counts @ has_walshe.any(axis=1))

# %% [markdown]
# Think of a voter who is determined to fill in the whole paper. By the eighth box she has run out of
# people she cares about, and one stranger is much like another. Walshe picks up many such
# preferences. The model takes each as seriously as a first choice, and concludes that he must be
# fairly popular.
#
# ## Turning down the contrast
#
# William Benter met the same trouble in horse racing, where the order of the also-rans is more of a
# lottery than the winner is. Gormley and Murphy (2008) brought his remedy to Irish ballots. It is to
# raise every support to a power $\alpha_t$, the **damping**, which depends on the **level** $t$ (first
# preference, second, and so on):
#
# $$P(\text{picks } j \text{ from } S \text{ at level } t) = \frac{p_j^{\alpha_t}}{\sum_{s \in S} p_s^{\alpha_t}}.$$
#
# With $\alpha_t = 1$ this is Plackett-Luce. With $\alpha_t = 0$ every support becomes 1, and the voter
# picks at random. Here is what happens in between.

# %%
support = pd.Series({"A": 0.64, "B": 0.32, "C": 0.04})
powered = pd.DataFrame({alpha: support**alpha for alpha in [1, 0.75, 0.5, 0.25, 0]})
(powered / powered.sum()).rename_axis(columns="damping").round(2)

# %% [markdown]
# The order never changes, but the contrast fades. Beware of the name: a *smaller* number means *more*
# randomness.
#
# We always fix $\alpha_1 = 1$. Otherwise we could square every support, halve every $\alpha_t$, and get
# just the same chances.
#
# ### Exercise 1: damp a choice
#
# Return the chance of each candidate on offer, at damping `alpha`. The starting code makes a common slip.


# %% tags=["exercise"]
def damped_chances(support, alpha):
    damped = alpha * support
    return damped / damped.sum()


check("damped_chances", damped_chances)

# %% [markdown]
# ## Twenty ballots by hand
#
# With three candidates there is only one damping to find, $\alpha_2$, because the third choice is
# forced. These made-up voters are clear about first place, and less so about second.

# %%
tally = {"AB": 7, "AC": 5, "BA": 4, "BC": 2, "CA": 1, "CB": 1}
few = sl.Ballots.from_rankings([list(paper) for paper in tally], counts=list(tally.values()))
first, second = few.rankings.T
third = 3 - first - second


def loglik(p, alpha):  # p has a row for each set of supports to try
    q = p**alpha
    return np.log(p[:, first] * q[:, second] / (q[:, second] + q[:, third])) @ few.counts


# %% [markdown]
# There are so few unknowns that we can simply try a grid of them all, and keep the best.

# %%
grid = np.linspace(0, 1, 41)
supports = np.array([[a, b, 1 - a - b] for a in grid[1:] for b in grid[1:] if a + b < 0.99])
best_alpha = max(grid[::2], key=lambda alpha: loglik(supports, alpha).max())
best_p = supports[loglik(supports, best_alpha).argmax()]

small_fit = sl.Mixture(1, damping="free").fit(few)
pd.DataFrame(
    {
        "by hand": [*best_p, best_alpha],
        "library": [*small_fit.support.iloc[0], small_fit.damping[2]],
    },
    index=["A", "B", "C", "damping at level 2"],
).round(2)

# %% [markdown]
# They agree, as closely as the grid allows.
#
# ### Exercise 2: the chance of a damped ballot
#
# Now for any number of candidates. `ranking` lists candidate numbers and may stop early, and
# `damping[0]` belongs to the first preference.


# %% tags=["exercise"]
def benter_chance(ranking, support, damping):
    # One fraction for each level, each with its own power.
    ...


check("benter_chance", benter_chance)

# %% [markdown]
# ## Dublin North, damped

# %%
benter = sl.Mixture(1, damping="free").fit(ballots)
firsts["Benter"] = benter.support.iloc[0] * ballots.total
firsts.sort_values("real").round().astype(int).head(4)

# %% [markdown]
# Walshe is back where he belongs. The damping is 0.93 at the second preference, 0.46 at the fifth, and
# only 0.08 at the ninth, which is very nearly a lottery.
#
# Of course Benter's model fits better: it has ten more parameters, numbers that the fit is free to
# choose. The **Bayesian information criterion** charges for them. With $d$ parameters and $n$ ballots,
#
# $$\mathrm{BIC} = -2\,\ell + d \log n,$$
#
# and the smaller BIC wins. Here the charge is about 107 and the improvement in $-2\ell$ is over
# 10,000, so it is no contest. In the lab you can overrule the estimates, and see what that costs. The bar
# through each estimate is its 95% interval: the values that the ballots leave plausible.

# %%
lab = sw.MixtureLab(benter, controls=["damping"], views=["damping", "mm"])
lab.guided("pin-the-damping")

# %%
sw.Ask("ninth-damping")

# %% [markdown]
# ## A misreading: the curve measures how much voters care
#
# It is a good story: voters tire, and the curve shows how fast. Let us test it on simulated voters who
# never tire. There are two camps with different tastes, and every voter follows Plackett-Luce exactly,
# down to the last box.

# %%
camps = Blocs([[50, 25, 12, 7, 4, 2], [4, 2, 50, 7, 25, 12]], weights=[0.6, 0.4])
tireless = camps.simulate(20_000, length=5, seed=0)
as_one = sl.Mixture(1, damping="free").fit(tireless)
sw.Ask("tireless-damping", truth=as_one.damping[3])

# %%
as_two = sl.Mixture(2, damping="free").fit(tireless, starts=3)
curves = {"one set of supports": as_one.damping, "a set for each camp": as_two.damping}
pd.DataFrame(curves).round(2)

# %% [markdown]
# The damping falls to about a half, though nobody is tired at all. One set of supports describes an
# average voter who does not exist. Each real voter goes on to pick people whom *her* camp likes, and
# from the average's point of view that looks like carelessness. Give each camp its own supports, and
# the damping goes back to 1.
#
# So damping measures how well *the model* predicts a level, which is not quite how much the voters care.
# How much of Dublin North's curve is of this kind?

# %%
four = sl.Mixture(4, damping="free").fit(ballots, starts=2)
pd.DataFrame({"one set of supports": benter.damping, "four sets": four.damping}).round(2).T

# %%
sw.Ask("damping-with-camps")

# %% [markdown]
# ### Exercise 3: which way is uphill?
#
# To estimate a damping, the library needs the slope of the log-likelihood. One choice contributes
#
# $$\alpha \log p_{\text{pick}} - \log \sum_{s} p_s^{\alpha}.$$
#
# Return its derivative with respect to $\alpha$. `support` holds just the candidates on offer, and
# `pick` is a position in it. Your answer should be positive when the voter picks the favourite.


# %% tags=["exercise"]
def damping_slope(support, pick, alpha):
    # Differentiate the two terms in turn.
    ...


check("damping_slope", damping_slope)

# %% [markdown]
# ## Summary
#
# - Plackett-Luce takes late preferences too seriously, and so flatters minor candidates.
# - Benter's model raises the supports to a power at each level: 1 is firm, and 0 is random.
# - BIC weighs a gain in fit against the parameters that bought it.
# - A falling curve can mean tired voters, or voters who differ from each other. A parameter soaks up
#   whatever the model leaves out.
#
# We have just used camps without saying how to find them. Next:
# [lesson 05, voting blocs and EM](05-voting-blocs.ipynb).
#
# **Source.** Isobel Claire Gormley and Thomas Brendan Murphy (2008), "Exploring voting blocs within the
# Irish electorate: a mixture modeling approach", *Journal of the American Statistical Association*.

# %% tags=["claims"]
from stvlab.exercises.claims import stated

walshe, excess = firsts.loc["David Henry Walshe"], firsts["Plackett-Luce"] / firsts["real"]
stated("43,942 voters", ballots.total)
stated("247 put Walshe first", walshe["real"])
stated("David Henry Walshe came last", firsts["real"].idxmin())
stated("nearly four times too many", 3.5 < excess["David Henry Walshe"] < 4)
stated(
    "it flatters Quinn and Goulding too", (excess[["Eamonn Quinn", "Ciaran Goulding"]] > 1.5).all()
)
anywhere, late = (ballots.counts @ has_walshe[:, level:].any(axis=1) for level in (0, 7))
stated("Thirty times as many", round(anywhere / walshe["real"]) == 30)
stated("nearly half of them put him eighth or lower", 0.45 < late / anywhere < 0.5)
stated("Twenty ballots", few.total == 20)
near = np.allclose(best_p, small_fit.support.iloc[0], atol=0.025)
stated("as closely as the grid allows", near and abs(best_alpha - small_fit.damping[2]) <= 0.05)
stated("Walshe is back where he belongs", abs(walshe["Benter"] / walshe["real"] - 1) < 0.2)
stated("0.93 at the second", benter.damping[2])
stated("0.46 at the fifth", benter.damping[5])
stated("0.08 at the ninth", benter.damping[9])
stated("ten more parameters", benter.parameters - plain.parameters == 10)
stated("about 107", 10 * np.log(ballots.total))
stated("over 10,000", 2 * (benter.loglik - plain.loglik) > 10_000)
stated("0.08 for the ninth", benter.damping[9])
stated("Only 8% of the voters", benter.damping[9])  # the misreading of that figure
stated("falls to about a half", (abs(as_one.damping.loc[3:] - 0.5) < 0.12).all())
stated("goes back to 1", as_two.damping.min() > 0.95)
stated("as firm as the first", four.damping.loc[2:3].min() > 0.98)
stated("still falls steeply", four.damping[9] < 0.25)

# %% [markdown] tags=["instructor"]
# **Timing** (40 minutes). The guess and the idea, with exercise 1: 9. By hand, with exercise 2: 7. The
# lab: 12. The misreading: 7. Exercise 3: 5; leave it out for a class without calculus. The lab's last
# two steps are about the algorithm and not the voters, and can go too.
#
# **Misconceptions**
# - *More damping means a bigger number.* It is a power, and smaller is more random.
# - *Damping gives later preferences less weight.* It changes the predicted chances. That those levels
#   then say little about support is a consequence.
# - *Damping is why ballots are short.* The model takes lengths as given. The late levels describe only
#   the minority who got that far.
# - *The fitted curve is a fact about psychology.* Collect the class's second guesses before anyone
#   enters one.
# - *Every wiggle in the curve means something.* The lab's fifth and sixth steps test the upturn.
#
# **Discussion**
# - A late preference can decide the last seat. If it is nearly random, is that a flaw in STV?
# - Some countries make voters rank everyone. What would you expect of their damping curves?
# - What data, other than ballots, could tell tired voters from varied ones?
