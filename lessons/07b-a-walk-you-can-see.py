# %% [markdown]
# # 07b. MCMC: a walk you can see
#
# **How sure can ten ballots make you?** So far we have climbed to the one best answer. With little
# data, many answers are nearly as good, and we want them all. Today we get them by a random walk. We
# keep to three candidates, so that the right answer can be drawn underneath it.
#
# **Goals**
# - Read a prior, a likelihood and a posterior.
# - Follow the Metropolis-Hastings rule move by move, and compare it with Gibbs sampling.
# - Judge a walk by its warm-up, R-hat and ESS, and know what they cannot catch.
#
# **Before you start**: [lesson 03](03-plackett-luce.ipynb) and Bayes' rule. Allow 50 minutes.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401

ballots = sl.datasets.load("dublin-north-2002")
names = ["Trevor Sargent", "Sean Ryan", "Jim Glennon"]
ten = ballots.sample(10)

# %% [markdown]
# ## Every answer, weighted
#
# Sargent of the Greens, Ryan of Labour and Glennon of Fianna Fáil led the poll in Dublin North. We read
# each ballot only for its order of these three. Their Plackett-Luce supports add up to one, so they are
# a point in a **triangle**: a corner gives one candidate everything, and the middle is a dead heat.
#
# The **prior** says how plausible each point was before we saw a ballot. Multiply it by the likelihood,
# and you have the **posterior**: how plausible each point is now.
#
# $$\text{posterior}(p) \;\propto\; \underbrace{(p_1\, p_2\, p_3)^{a-1}}_{\text{prior}} \times
#   \underbrace{\prod_{\text{ballots}} P(\text{ballot} \mid p)}_{\text{likelihood}}$$
#
# This prior is a **Dirichlet distribution**, and $a$ is its **concentration**. At 1 it is flat. Above 1
# it gathers in the middle, and below 1 at the edges. The middle 95% of the posterior is a **credible
# interval**.

# %%
exact = next(sl.Walker(candidates=names).steps(ten)).estimates["exact"]
width = exact["high"] - exact["low"]
sw.Ask("ten-ballots", truth=100 * width["Sean Ryan"])

# %%
lab = sw.WalkLab(ballots, sample=10, controls=["sample", "prior"], views=["posterior"])
lab.guided("prior-and-ballots")

# %% [markdown]
# ### Exercise 1: the log posterior
#
# Ballot `i` puts candidate `first[i]` first and `second[i]` second. The code below gives the
# log-likelihood. Make it the logarithm of the right-hand side above.


# %% tags=["exercise"]
def log_posterior(support, first, second, concentration):
    chances = support[first] * support[second] / (1 - support[first])
    return np.log(chances).sum()


check("log_posterior", log_posterior)

# %% [markdown]
# ## Wandering instead of climbing
#
# The lab drew that posterior by trying every point of a fine grid. With twelve candidates no computer
# could. But we can take a walk that visits each point as often as it deserves, and average over the
# visits. That is **Markov chain Monte Carlo**, or MCMC. The walk is a **chain**, each turn is a
# **sweep**, and the place where it then stands is a **draw**. The **Metropolis** rule is:
#
# 1. **Propose** a random step from here.
# 2. Work out the **ratio** of the posterior there to the posterior here.
# 3. Draw a random number between 0 and 1. If it is below the ratio, move. If not, stay, *and count
#    this place again*.

# %%
lab = sw.WalkLab(ten, candidates=names, chains=1, sweeps=600, controls=[], views=["walk"])
lab.guided("one-chain")

# %%
sw.Ask("flat-stretch")

# %% [markdown]
# The whole method is a few lines. It needs only ratios, so the posterior's unknown scale cancels.

# %%
three = ten.without([name for name in ten.candidates if name not in names])
papers = [row[row >= 0][:2] for row in np.repeat(three.rankings, three.counts, axis=0)]


def height(p):  # the posterior under a flat prior, up to its scale
    if p.min() <= 0:
        return 0
    return np.prod([p[paper].prod() / (1 - p[paper[:-1]].sum()) for paper in papers])


rng = np.random.default_rng(0)
here, visited = np.full(3, 1 / 3), []
for step in rng.normal(0, 0.15, (3000, 3)):
    there = here + step - step.mean()  # the supports still add up to one
    if rng.random() < height(there) / height(here):
        here = there
    visited.append(here)

by_hand = pd.Series(np.mean(visited, axis=0), three.candidates)
pd.DataFrame({"our walk": by_hand, "exact": exact["estimate"]}).round(2)

# %% [markdown]
# The walk's averages are within two hundredths of the exact ones. Another seed would give slightly
# different ones, and a longer walk closer ones.
#
# ### Exercise 2: a walk of your own
#
# Places are numbered from 0, and `heights` holds the posterior at each. Starting from `here`, take each
# of the `proposals` in turn, with its number from `randoms`. Return the list of draws, one for each
# proposal.


# %% tags=["exercise"]
def metropolis_walk(heights, here, proposals, randoms):
    # For each proposal: decide, then record where you stand.
    ...


check("metropolis_walk", metropolis_walk)

# %% [markdown]
# ## Has it walked far enough?
#
# In real work there is no exact curve to compare with. So we run several chains from far apart, throw
# away their first sweeps (the **warm-up**, or **burn-in**), and ask two things of the rest.
#
# - **R-hat**: how much wider is the spread of all the chains together than of each alone? Near 1, they
#   agree. We ask for less than 1.05.
# - **ESS**, the effective sample size: neighbouring draws are alike, so how many independent draws are
#   ours worth? Aim for a few hundred.

# %%
sw.Ask("best-step")

# %%
lab = sw.WalkLab(
    ten,
    candidates=names,
    step_size=0.01,
    sweeps=600,
    controls=["step_size", "chains", "warmup"],
    views=["walk"],
)
lab.guided("step-size")

# %%
sw.Ask("high-acceptance")

# %% [markdown]
# ### Exercise 3: R-hat
#
# `chains` has a row of draws for each chain. Return the square root of this ratio: the variance of all
# the draws together, over the average of the chains' own variances. Use NumPy's `var` as it comes. (The
# lab's R-hat also splits each chain in half, to catch one that is drifting.)


# %% tags=["exercise"]
def simple_r_hat(chains):
    return None


check("simple_r_hat", simple_r_hat)

# %% [markdown]
# ## A misreading: "the chains agree, so they are right"
#
# A student hurries the walk along with steps that lean towards Sargent's corner, and keeps the same
# rule. Here is the result.

# %%
hurried = sl.Walker("lopsided", candidates=names, hastings=False)
*_, walk = hurried.steps(ten, sweeps=600)
print(f"R-hat {walk.diagnostics['r_hat'].max():.2f}")
walk.estimates.xs("estimate", axis=1, level=1).round(2)

# %% [markdown]
# R-hat is content, yet the walk gives Sargent 36% where the truth is 26%. Every chain makes the same
# mistake, so they agree. A move that is easier to propose than to undo is made too often, and
# **Hastings's correction** charges for that. The **Metropolis-Hastings** ratio is
#
# $$\frac{\text{posterior(there)}}{\text{posterior(here)}} \times
#   \frac{\text{chance of proposing the way back}}{\text{chance of proposing the way out}}.$$
#
# With it, almost any proposal gives the right answer in the end, and we are free to look for good ones.
#
# - An **independence** sampler proposes from a rough guess at the posterior, wherever the chain is.
# - A **Gibbs** sampler draws each unknown from its exact distribution given all the others. Ours adds
#   unknowns to make that easy: how long the voters took over their choices, if better-supported
#   candidates come to mind sooner.
# - A **Hamiltonian** sampler turns the posterior upside down into a bowl, and flicks the chain across it
#   like a marble.

# %%
lab = sw.WalkLab(
    ten,
    candidates=names,
    sampler="lopsided",
    hastings=False,
    sweeps=600,
    controls=["sampler", "step_size", "hastings"],
    views=["walk", "race"],
)
lab.guided("samplers")

# %%
sw.Ask("more-sweeps")

# %% [markdown]
# ## Summary
#
# - The posterior is the prior times the likelihood. With many ballots, the prior hardly matters.
# - MCMC draws from the posterior by proposing moves, and accepting each with the chance given by its
#   ratio. A rejection counts the old place again.
# - A lopsided proposal needs Hastings's correction. Gibbs never rejects.
# - Drop the warm-up, and read R-hat and ESS before the estimates. They can show that a walk is too
#   short, but not that it is right.
#
# To try your own ballots, give them to `sw.WalkLab`. Next,
# [lesson 08](08-mixed-membership.ipynb) walks among thousands of unknowns, where no grid could follow.

# %% tags=["claims"]
from stvlab.exercises.claims import stated
from stvlab.inference.diagnostics import R_HAT_LIMIT

stated("led the poll in Dublin North", list(ballots.first_preferences.nlargest(3).index) == names)
party = dict(zip(ballots.candidates, ballots.parties, strict=True))
stated(
    "Sargent of the Greens, Ryan of Labour and Glennon of Fianna Fáil",
    [party[name] for name in names] == ["Green Party", "Labour", "Fianna Fáil"],
)
stated("from 24%", exact.loc["Sean Ryan", "low"])
stated("to 71%", exact.loc["Sean Ryan", "high"])
stated("within two hundredths", (by_hand - exact["estimate"]).abs().max() < 0.02)
stated("less than 1.05", R_HAT_LIMIT)
stated("R-hat is content", walk.diagnostics["r_hat"].max() < R_HAT_LIMIT)
stated("Sargent 36%", walk.estimates.loc["Trevor Sargent", ("walk", "estimate")])
stated("the truth is 26%", exact.loc["Trevor Sargent", "estimate"])
tried = [
    list(sl.Walker(candidates=names, step_size=size).steps(ten, sweeps=600))[-1]
    for size in (0.01, 0.1, 1)
]
stated("The middle one", np.argmax([each.diagnostics["ess"].min() for each in tried]) == 1)
rates = [each.acceptance for each in tried]
stated("nearly always accepted", rates[0] > 0.9 and 0.4 < rates[1] < 0.6 and rates[2] < 0.05)

# %% [markdown] tags=["instructor"]
# **Timing** (50 minutes). The posterior and the first lab, with exercise 1: 12. One chain, with
# exercise 2: 14. Step size, with exercise 3: 12. The misreading and the race: 12.
#
# If time is short, set exercise 3 as homework. For the first few sweeps, read out the ratio, roll a die
# or take a random number from the class, and have them call the move. If the class has voted in a ballot
# box, open `sw.WalkLab(box.ballots)` at the end.
#
# **Misconceptions**
# - *The chain converges to the best value.* It converges to a distribution, and never stops moving.
# - *A rejected proposal is a wasted sweep, to be left out.* The repeats are what give the high places
#   their weight.
# - *A high acceptance rate means a good sampler.* Tiny steps are nearly always accepted and go nowhere.
# - *A longer run narrows the posterior.* Only more ballots do. A longer run draws it more exactly.
#
# **Discussion**
# - What prior would you choose for three candidates you had never heard of? For three you knew well?
# - The posterior here has one hill. What could R-hat miss if it had two?
# - A Hamiltonian sweep costs many times a random step. How would you make the race fair?
