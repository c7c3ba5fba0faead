# %% [markdown]
# # 08. MCMC and mixed membership
#
# **Can one voter belong to two camps?** A Dublin North paper ranks Kennedy of Fianna Fáil first, then
# Daly the socialist, then Wright of Fianna Fáil. A mixture of blocs must put its voter wholly in one
# bloc. Today's model lets them be part one thing and part another, and needs a new way of fitting.
#
# **Goals**
# - Tell a blended voter from a voter whose bloc is in doubt.
# - Fit a model by a random walk: Markov chain Monte Carlo (MCMC).
# - Judge whether the walk has gone on long enough.
# - Recognize label switching before it ruins an average.
#
# **Before you start**: [lesson 03](03-plackett-luce.ipynb), [lesson 05](05-voting-blocs.ipynb) and
# Bayes' rule. Allow 50 minutes.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401

ballots = sl.datasets.load("dublin-north-2002")

# %% [markdown]
# ## A voter as a blend
#
# Picture a few **profiles**: pure types of voter, each with Plackett-Luce supports of its own. A real
# voter has a **membership** of each, and these sum to one. At every line of the paper they consult one
# profile, picked with those chances, and that profile chooses among the candidates who are left.
#
# Write $\pi_k$ for the voter's membership of profile $k$, and $q_{tk}$ for the chance that profile $k$
# would make their $t$-th choice. Compare the two models' chances of the whole ballot:
#
# $$\text{blocs: } \sum_k \pi_k \prod_t q_{tk} \qquad\qquad
#   \text{grade of membership: } \prod_t \sum_k \pi_k\, q_{tk}$$
#
# ### Exercise 1: swap the sum and the product
#
# `chances` holds $q$, with a row for each choice. The function below is the model of blocs. Change it
# to grade of membership.


# %% tags=["exercise"]
def blended_chance(membership, chances):
    return np.prod(chances, axis=0) @ membership


check("blended_chance", blended_chance)

# %% [markdown]
# ## Wandering instead of climbing
#
# Every voter now has unknowns of their own, and only a few choices to reveal them. The single best
# value would be a wild guess. So we ask for the **posterior**: all the values, each weighted by
# its likelihood times its **prior**, which is how plausible it was before we saw a ballot.
# No formula gives it, but we can take a walk that visits each value as often as it deserves.
# That is **Markov chain Monte Carlo**, or MCMC.
#
# Start with one profile and five made-up ballots. Propose supports at random from the prior. Ours is a
# *Dirichlet distribution*, a way to draw shares that add up to one.
# If they fit better, move there. If they fit half as well, move with chance
# one half. Otherwise stay, *and count the old value again*.

# %%
few = sl.Ballots.from_rankings([["A", "B"], ["A", "C"], ["A", "B"], ["B", "A"], ["C", "A"]])
first, second = few.rankings.T


def likelihood(support):
    return np.prod(support[first] * support[second] / (1 - support[first]))


rng = np.random.default_rng(0)
here, visited = np.full(3, 1 / 3), []
for there in rng.dirichlet([0.5, 0.5, 0.5], size=6000):
    if rng.random() < likelihood(there) / likelihood(here):
        here = there
    visited.append(here)

library = sl.GradeOfMembership(1).fit(few, chains=1, draws=1200, warmup=20)
both = {"by hand": np.mean(visited, axis=0), "stvlab": library.support.loc[1]}
pd.DataFrame(both).round(2)

# %% [markdown]
# The library takes a quite different walk, and its averages agree with ours to within a few hundredths.
# They are not identical: each is a random sample of the same posterior.
#
# ## Has it converged?
#
# A walk remembers where it began, so we run several **chains** from different starts and throw away
# their first **sweeps**, the **warm-up**. (A sweep updates every unknown once.) A **trace** plots
# one unknown against the sweeps, with a line for each chain. Then we ask:
#
# - **R-hat**: how much wider is the spread of all the chains together than of each alone? Near 1 is good.
# - **ESS**, the effective sample size: neighbouring draws are alike, so how many independent ones are
#   ours worth? Aim for a few hundred.
#
# **Guess first.** Four chains start from random supports, on 2,000 real ballots. Will they need ten
# sweeps to find each other, a hundred, or a thousand?

# %%
sw.MembershipLab(
    ballots,
    sample=2000,
    controls=["profiles", "starts", "trace", "more"],
    views=["trace", "support"],
)

# %% [markdown]
# 1. Press **Play**. When do the traces meet, and how much later is R-hat satisfied? The lab
#    reports the *worst* support: pick the one that it names under **Trace**.
# 2. Open **Profiles**, press **Reset**, and play again. Which party has a profile to itself?
# 3. Set **Profiles** to 4 and play. Each trace soon looks settled, yet the chains can disagree for
#    good, like EM on its different hills. One chain alone would never have told you. Does raising
#    **Trial starts**, which begins each chain at the best of several short runs, bring them closer?
#
# <details><summary>How long it takes</summary>
#
# The traces meet within a hundred sweeps. R-hat looks at every support, and takes longer.
#
# </details>
#
# ## Accept or reject
#
# Proposals from the prior are hopeless with thousands of ballots: almost all would be rejected. Better
# ones start from where we are. But if a move is easier to propose than to undo, the walk drifts that
# way. The **Metropolis-Hastings** rule corrects for this. Accept with chance
#
# $$\min\left(1,\ \frac{\text{posterior(there)}}{\text{posterior(here)}} \times
#   \frac{\text{proposal(back)}}{\text{proposal(out)}}\right).$$
#
# The lab below has the sampler from Gormley's thesis on Irish ballots, the source of this lesson's model.
# It builds its proposal from lesson 03's MM step.

# %%
sw.MembershipLab(
    ballots,
    sampler="surrogate",
    sample=500,
    warmup=50,
    controls=["sampler", "sample"],
    views=["proposals", "trace"],
)

# %% [markdown]
# 1. Play past the warm-up, pause, and press **Step** a few times. Find a move that was accepted although
#    its ratio was under 1. Why must a sampler sometimes go downhill?
# 2. In **Traces**, rejections are flat stretches. Note the ESS at the end of the run.
# 3. Switch to **Gibbs**, which draws each unknown from its exact distribution given all the others, and
#    so never rejects. Compare the ESS.
#
# ### Exercise 2: the acceptance ratio
#
# Real posteriors are too small for a float, so the four terms come as logarithms. Return the chance of
# accepting.


# %% tags=["exercise"]
def acceptance_chance(log_here, log_there, log_out, log_back):
    return None


check("acceptance_chance", acceptance_chance)

# %% [markdown]
# ## Meet the voters

# %%
fit = sl.GradeOfMembership(3).fit(ballots.sample(2000), chains=2, draws=1500, warmup=150, starts=2)
fit.plot()

# %% [markdown]
# One profile gives nearly all its support to Fianna Fáil's three candidates. Another is led by Daly, and
# the third by Owen of Fine Gael. Both of those like Sargent, the Green.
#
# **Guess first.** Take the voter we began with. What is their membership of the Fianna Fáil profile,
# and how wide is its 95% interval?

# %%
voter = fit.memberships_of(["Michael Kennedy", "Clare Daly", "G.V. Wright"])
voter.plot()

# %% [markdown]
# A little over half, but the interval covers more than two thirds of the scale. Thousands of ballots pin
# down the profiles, while this voter has given us just three clues.

# %%
sw.MembershipLab(fit, controls=[], views=["voters", "ballot"])

# %% [markdown]
# 1. Tap dots near a corner, then near the middle. Why does nobody reach a corner?
# 2. In **Your ballot**, make the purest voter that you can. Then rank Sargent alone.
#
# ### Exercise 3: the Gibbs step
#
# Here is the heart of the library's sampler. It gives each choice a **label**: the profile that made it.
# To redraw one label, count the voter's *other* choices that have label $k$, and call that $n_k$. With
# the Dirichlet prior's parameter $a$ (`prior` in the code),
#
# $$P(\text{label} = k) \propto (n_k + a)\, q_k.$$
#
# `labels` holds one voter's labels, numbered from 0; `choice` is the place of the one to redraw; and
# `chances` is $q$ for that choice. Return each profile's probability.


# %% tags=["exercise"]
def label_chances(labels, choice, chances, prior):
    return None


check("label_chances", label_chances)

# %% [markdown]
# ## A misreading: "the profiles are all alike"
#
# A student fits three profiles to a class-sized sample, and averages the draws just as we did by hand.

# %%
small = sl.GradeOfMembership(3).fit(ballots.sample(15), chains=2, draws=2500, starts=1)
shown = ["Clare Daly", "Michael Kennedy", "Nora Owen", "Trevor Sargent"]
averages = small.support_draws(relabel=False).mean(axis=(0, 1))
pd.DataFrame(averages, small.support.index, ballots.candidates)[shown].round(2)

# %% [markdown]
# The three rows are much the same. "So these voters have no factions," the student writes.
#
# But the numbers 1, 2 and 3 are only names. Swap two profiles, along with everyone's memberships of
# them, and the likelihood does not change. A good chain visits every naming, so the average of
# "profile 1" is an average of all three, whatever the ballots say. This is **label switching**.
#
# The cure is to **relabel**: match each draw's profiles to those of the earlier draws before averaging.
# `fit.support` has already done so.

# %%
small.support[shown].round(2)

# %% [markdown]
# Now the profiles differ. That alone does not prove factions either: matching sorts even pure noise into
# rows that differ, so look at `small.intervals()` before telling a story.

# %%
sw.MembershipLab(
    ballots, sample=30, relabel=False, controls=["sample", "relabel"], views=["trace", "support"]
)

# %% [markdown]
# 1. Play, and watch a chain jump from one level to another. Then tick **Relabel**: the draws are the
#    same, and only their names change.
# 2. Untick it and take 2,000 ballots. No chain switches now, as the valleys between namings are too
#    deep. Why is R-hat still large?
#
# ## Summary
#
# - In grade of membership each *choice* has a profile, so a voter can be a blend.
# - MCMC gives draws from the posterior. Proposals may be anything, if the ratio includes the way back.
# - Run several chains, and read R-hat and ESS before the estimates.
# - Profiles can be known well while each voter stays uncertain.
# - Relabel before you average.
#
# Next, [lesson 09](09-mapping-the-candidates.ipynb) gives voters and candidates places on one map.

# %% tags=["claims"]
from stvlab.exercises.claims import stated

party = dict(zip(ballots.candidates, ballots.parties, strict=True))
loyal = [name for name in party if party[name] == "Fianna Fáil"]
stated(
    "A Dublin North paper ranks Kennedy",
    (ballots.rankings[:, :3] == ballots.numbers(voter.ranking)).all(axis=1).any(),
)
stated("within a few hundredths", np.abs(both["by hand"] - both["stvlab"]).max() < 0.03)
*_, step = sl.GradeOfMembership(3).steps(fit.ballots, warmup=99, draws=1, starts=1)
stated("The traces meet within a hundred sweeps", np.ptp(step.support, axis=0).max() < 0.12)
shares = fit.support[loyal].sum(axis=1)
others = fit.support.drop(shares.idxmax())
stated("nearly all its support to Fianna Fáil's three", shares.max() > 0.95 and len(loyal) == 3)
stated("Another is led by Daly", list(others.idxmax(axis=1)) == ["Clare Daly", "Nora Owen"])
stated("Owen of Fine Gael", party["Nora Owen"])
stated("Both of those like Sargent", others["Trevor Sargent"].min() > 0.15)
estimate, low, high = voter.intervals().loc[shares.idxmax()]
stated("A little over half", 0.5 < estimate < 0.6)
stated("more than two thirds of the scale", high - low > 2 / 3)
stated("Why does nobody reach a corner?", fit.memberships.max(axis=None) < 0.95)
stated("The three rows are much the same", np.ptp(averages, axis=0).max() < 0.12)
stated("Now the profiles differ", np.ptp(small.support.to_numpy(), axis=0).max() > 0.2)
raw = fit.support_draws(relabel=False)[..., ballots.numbers(loyal)].sum(axis=3).argmax(axis=2)
stated("No chain switches now", (raw == raw[:, :1]).all())

# %% [markdown] tags=["instructor"]
# **Timing** (50 minutes). The model, with exercise 1: 7. The walk by hand: 7. Convergence and the first
# lab: 10. Accept or reject, with exercise 2: 9. The voters, with exercise 3: 9. The misreading: 8.
#
# If time is short, set exercise 3 as homework. For the walk by hand, ask what goes wrong if a rejected
# proposal adds nothing to `visited`, then let the class indent that line and see.
#
# **Misconceptions**
# - *A membership is the probability of being in a bloc.* That was lesson 05's responsibility, which a
#   longer ballot pushes towards 0 or 1. A membership is a trait of the voter, with a posterior of its own.
# - *The chain converges to the best value.* It converges to a distribution, and never stops moving.
# - *A high acceptance rate means a good sampler.* Tiny steps are nearly always accepted and go nowhere.
#   ESS is the measure.
# - *An R-hat near 1 proves convergence.* It can only catch chains that differ. All of them may have
#   missed the same mode.
#
# **Discussion**
# - A dot in the middle of the triangle may be a true blend or a very short ballot. How can you tell?
# - Which would narrow one voter's interval: more voters, more sweeps, or a longer ballot?
# - If every ballot named one candidate, could any data tell blends from blocs?
