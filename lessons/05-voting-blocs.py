# %% [markdown]
# # 05. Voting blocs and EM
#
# **Is Dublin North one electorate, or several?** The ballot is secret, and no paper says "I am a Fianna
# Fáil voter". Yet we can find groups of like-minded voters from the rankings alone, and say how big
# each one is.
#
# **Goals**
# - See what a single set of supports can never explain.
# - Carry out the E step and the M step of the EM algorithm by hand.
# - Read a mosaic of blocs, and know when to stop climbing.
# - Recognize a local optimum, and guard against it.
#
# **Before you start**: [lesson 03](03-plackett-luce.ipynb), [lesson 04](04-benter-damping.ipynb) and
# Bayes' rule. Allow 50 minutes.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401
from stvlab.mixture import Blocs

ballots = sl.datasets.load("dublin-north-2002")

# %% [markdown]
# Fianna Fáil, of the centre, was Ireland's largest party and led the government. Against it stood Fine
# Gael (centre-right), Labour (centre-left), and three small parties of the left: the Greens, the
# Socialist Party and Sinn Féin, which stands for a united Ireland.
#
# Fianna Fáil ran three candidates: Glennon, Kennedy and Wright. Our model so far has one set of supports
# for everybody. It says that of the voters who put Kennedy first and went on, about a quarter gave their
# second preference to one of the other two, his *running mates*.


# %%
def loyalty(election):
    seconds = election.transfers.loc["Michael Kennedy", list(election.candidates)]
    return seconds[["Jim Glennon", "G.V. Wright"]].sum() / seconds.sum()


one = sl.Mixture(1, damping="free").fit(ballots)
print(f"simulated from the model: {loyalty(one.simulate()):.0%}")
sw.Ask("kennedy-loyalty", truth=loyalty(ballots))

# %% [markdown]
# ## An electorate of blocs
#
# So let there be $K$ kinds of voter, which we call **blocs** or **components**. Bloc $k$ holds a share
# $\pi_k$ of the voters, its **weight**, and has supports $p_k$ of its own. A ballot $x$ might have come
# from any of them:
#
# $$P(x) = \sum_{k=1}^{K} \pi_k \, P(x \mid p_k).$$
#
# This is a **mixture model**, and fitting it looks like a circle. If we knew the blocs, we could sort
# the ballots. If the ballots were sorted, we could fit each bloc as in lesson 03. We know neither.
#
# The **EM algorithm** guesses, and then goes round the circle.
#
# - **E step** (expectation). Share each ballot $x_i$ among the blocs by Bayes' rule. The shares are
#   called **responsibilities**:
#   $$r_{ik} = \frac{\pi_k \, P(x_i \mid p_k)}{\sum_l \pi_l \, P(x_i \mid p_l)}.$$
# - **M step** (maximization). Set each weight to the bloc's average share. Improve its supports by an
#   MM step in which ballot $i$ counts $r_{ik}$ times.
#
# ## Eight ballots by hand
#
# As before, we unpack some made-up ballots into choices. `owner` records which ballot made each choice.

# %%
names = ["A", "B", "C", "D"]
papers = ["AB", "ABC", "BA", "BAD", "AC", "CD", "DC", "DCB"]
few = sl.Ballots.from_rankings([list(paper) for paper in papers], candidates=names)

choices = [(i, paper[t], paper[:t]) for i, paper in enumerate(papers) for t in range(len(paper))]
owner = np.array([i for i, _, _ in choices])
picked = np.array([[name == pick for name in names] for _, pick, _ in choices], float)
on_offer = np.array([[name not in gone for name in names] for _, _, gone in choices], float)

# %% [markdown]
# Our first guess is two blocs of equal size, with only the faintest of leanings. Here is the E step.


# %%
def e_step(weights, supports):
    chances = np.ones((len(papers), len(weights)))
    np.multiply.at(chances, owner, (picked @ supports.T) / (on_offer @ supports.T))
    joint = weights * chances
    return joint / joint.sum(axis=1, keepdims=True)


guess = Blocs([[0.3, 0.25, 0.25, 0.2], [0.2, 0.25, 0.25, 0.3]])
pd.DataFrame(e_step(guess.weights, guess.support), papers, guess.names).round(2).T

# %% [markdown]
# No ballot is put in one box. Each is split, and so far none very decisively. The M step is the weighted
# MM step of lesson 03, once for each bloc. Then we go round again.


# %%
def m_step(shares, supports):
    counted = shares[owner].T  # how much each choice counts in each bloc
    ratio = (counted @ picked) / ((counted / (supports @ on_offer.T)) @ on_offer)
    return shares.mean(axis=0), ratio / ratio.sum(axis=1, keepdims=True)


weights, supports = guess.weights, guess.support
for _ in range(5):
    weights, supports = m_step(e_step(weights, supports), supports)
pd.DataFrame(e_step(weights, supports), papers, guess.names).round(2).T

# %% [markdown]
# In five rounds the faint leanings have fed on themselves, and the ballots have sorted into those that
# begin with A or B and those that begin with C or D. Five iterations of the library, from the same
# guess, give the same numbers.

# %%
*_, fifth = sl.Mixture(2).steps(few, initial=guess, max_iterations=5)
both = {"by hand": np.c_[weights, supports], "library": np.c_[fifth.weights, fifth.support]}
pd.concat(
    {how: pd.DataFrame(rows, guess.names, ["weight", *names]) for how, rows in both.items()}
).round(4)

# %% [markdown]
# ### Exercise 1: weights from grouped ballots
#
# In a real file, row `i` stands for `counts[i]` identical ballots. Mend this M step for the weights.


# %% tags=["exercise"]
def new_weights(shares, counts):
    return shares.mean(axis=0)


check("new_weights", new_weights)

# %% [markdown]
# ## The real thing
#
# Here are the same two steps on Dublin North, with damping. The blocs are drawn as a **mosaic**: each
# column is a bloc, its width is the bloc's weight, and its segments are the bloc's supports.

# %%
lab = sw.MixtureLab(ballots, components=2, controls=["components", "seed"], views=["em", "blocs"])
lab.guided("em-steps")

# %%
sw.Ask("split-responsibility")

# %% [markdown]
# ## When to stop
#
# EM is an MM algorithm, so it never goes downhill. But it can creep, and a small gain need not mean that
# the top is near. Near the end each gain is a steady fraction $c$ of the one before, so those still to
# come form a geometric series. From the log-likelihoods of three iterations in a row,
#
# $$c = \frac{\ell_{m+1} - \ell_m}{\ell_m - \ell_{m-1}}, \qquad \ell_\infty \approx \ell_m + \frac{\ell_{m+1} - \ell_m}{1 - c}.$$
#
# That is **Aitken's estimate** of the limit, the dashed line in the **Blocs** tab.
# We stop when the climb meets it.
#
# ### Exercise 2: Aitken's limit
#
# Given the last three log-likelihoods, oldest first, return $\ell_\infty$.


# %% tags=["exercise"]
def climb_limit(earlier, previous, latest):
    # Find the ratio of the two gains, then add up the series.
    ...


check("climb_limit", climb_limit)

# %% [markdown]
# ## A misreading: it converged, so it is the answer
#
# Let us fit four blocs from several random starts, and look at the best and the worst.

# %%
fit = sl.Mixture(4, damping="free").fit(ballots, starts=8)
worst = fit.from_start(fit.starts["loglik"].idxmin())
fit.starts.round(1)

# %% [markdown]
# Those counts of iterations are small because `fit` **accelerates** EM. It takes two plain steps, leaps
# further along the path that they trace, and keeps the leap only if it gained. The labs play plain EM, so
# that you can see each step. Start 0 takes 18 iterations here and 166 there, to the same top.
#
# Every start converged, but not to the same place. The worst is 163 units of log-likelihood below the
# best. It is a **local optimum**: the top of a lower hill, from which every small move leads down. And
# it tells a different story.

# %%
worst.plot()

# %%
fit.plot()

# %% [markdown]
# With only the first picture, you would report a hard core of Fianna Fáil voters, 24% of the electorate,
# and a larger bloc that mixes that party with Labour and the Greens. The better fit has a Fianna Fáil
# bloc of 34%, and its mixed bloc is smaller. Nothing about the first fit looks wrong. You find out only
# by trying other starts, which is why `fit` makes several and keeps the best. In the lab, the same
# eight starts race.

# %%
lab = sw.MixtureLab(
    ballots, components=4, controls=["components", "seed"], views=["starts", "truth"]
)
lab.guided("starts-and-truth")

# %%
sw.Ask("two-optima")

# %% [markdown]
# Even the best fit does not sort the voters cleanly. `fit.uncertainty` is each ballot's chance of *not*
# being from its likeliest bloc.

# %%
doubtful = ballots.counts[fit.uncertainty > 0.3].sum() / ballots.total
print(f"More than 30% in doubt: {doubtful:.0%} of ballots")
print(
    f"Kennedy to a running mate: simulated {loyalty(fit.simulate()):.0%}, real {loyalty(ballots):.0%}"
)

# %% [markdown]
# Nearly a quarter of the ballots are in real doubt, so blocs describe an electorate better than they
# label a voter. But the puzzle that we began with is largely solved: the mixture comes within five
# points of the real loyalty of Kennedy's voters.
#
# ### Exercise 3: an E step that survives long ballots
#
# With hundreds of candidates a ballot's chance is too small for a computer to hold, so real programs
# work with logarithms. `log_chances[i, k]` is $\log P(x_i \mid p_k)$. Return the responsibilities, even
# when a whole row is near $-1000$.


# %% tags=["exercise"]
def bloc_e_step(log_chances, weights):
    # Bayes' rule, with a row for each ballot and a column for each bloc.
    ...


check("bloc_e_step", bloc_e_step)

# %% [markdown]
# ## Summary
#
# - A mixture gives each bloc a weight and its own supports, so a first choice can predict a second.
# - EM takes turns: share the ballots among the blocs, then refit the blocs to their shares.
# - Aitken's estimate says how far there is still to climb on *this* hill.
# - Converged does not mean best. Use several starts, and see whether they agree.
#
# We chose four blocs for no good reason, and EM finds as many as it is asked for. Next:
# [lesson 06, how many blocs?](06-how-many-blocs.ipynb)

# %% tags=["claims"]
from stvlab.exercises.claims import stated

party = [
    name
    for name, its in zip(ballots.candidates, ballots.parties, strict=True)
    if its == "Fianna Fáil"
]
stated("Glennon, Kennedy and Wright", party == ["Jim Glennon", "Michael Kennedy", "G.V. Wright"])
stated("about a quarter", abs(loyalty(one.simulate()) - 0.25) < 0.04)
stated("none very decisively", e_step(guess.weights, guess.support).max() < 0.7)
stated("begin with A or B", list(e_step(weights, supports).argmax(axis=1)) == [0] * 5 + [1] * 3)
stated("give the same numbers", np.allclose(*both.values()))
stated("Every start converged", fit.starts["converged"].all())
*_, unhurried = fit.model.steps(ballots, tolerance=0.01)
stated("18 iterations here", fit.starts["iterations"][0])
stated("166 there", unhurried.number)
stated("to the same top", abs(unhurried.loglik - fit.starts["loglik"][0]) < 0.05)
stated("starts 0 and 5 both converged", fit.starts["loglik"][[0, 5]].diff().iloc[1] < -100)
stated("163 units", fit.loglik - worst.loglik)
loyal_worst, loyal_best = (f.support[party].sum(axis=1) for f in (worst, fit))
stated("24% of the electorate", worst.weights[loyal_worst.idxmax()])
stated("bloc of 34%", fit.weights[loyal_best.idxmax()])
mixed_worst, mixed_best = (
    f.weights[s.nlargest(2).index[1]] for f, s in ((worst, loyal_worst), (fit, loyal_best))
)
stated("a larger bloc that mixes", mixed_worst > worst.weights[loyal_worst.idxmax()])
stated("its mixed bloc is smaller", mixed_best < mixed_worst)
stated("Nearly a quarter of the ballots", 0.21 < doubtful < 0.25)
stated("within five points", abs(loyalty(fit.simulate()) - loyalty(ballots)) < 0.05)

# %% [markdown] tags=["instructor"]
# **Timing** (50 minutes). The guess and the model: 7. By hand, with exercise 1: 11. The first lab: 8.
# Aitken, with exercise 2: 6. The misreading and the second lab: 13. Exercise 3: 5.
#
# After the guide, give each student a different seed for the race, and
# collect the final log-likelihoods on the board.
# For **Set a truth**, press **Secret truth** on the projector and let the class choose the number of
# components before you reveal.
#
# **Misconceptions**
# - *EM assigns each ballot to a bloc.* It keeps the fractions. Rounding them is another algorithm.
# - *A responsibility of a half means a voter of mixed views.* Here every voter is wholly in one bloc, and
#   the fraction is our doubt. Lesson 08 has the other model.
# - *Bloc 1 is the same bloc in every fit.* It is only the largest. EM's own order, shown by letters, is
#   arbitrary, and swapping two blocs is not a local optimum: the likelihood is the same.
# - *The table and the lab disagree about start 0.* They count accelerated and plain iterations.
# - *A bloc is a party.* Only the rankings went in. The party colours were painted on afterwards.
#
# **Discussion**
# - What would EM do if both blocs started with exactly the same supports?
# - How many starts are enough? What would persuade you that no higher hill exists?
# - Two fits tell different stories and differ only slightly in likelihood. What do you report?
