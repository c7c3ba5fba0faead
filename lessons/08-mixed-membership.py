# %% [markdown]
# # 08. Mixed membership
#
# **Can one voter belong to two camps?** A Dublin North paper ranks Kennedy of Fianna Fáil first, then
# Daly the socialist, then Wright of Fianna Fáil. A mixture of blocs must put its voter wholly in one
# bloc. Today's model lets them be part one thing and part another, and we fit it by a random walk.
#
# **Goals**
# - Tell a blended voter from a voter whose bloc is in doubt.
# - Run MCMC on thousands of unknowns, and judge it with no exact answer to look at.
# - Recognize label switching before it ruins an average.
#
# **Before you start**: [lesson 05](05-voting-blocs.ipynb) and
# [lesson 07b](07b-a-walk-you-can-see.ipynb). Allow 45 minutes.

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
# $$\text{blocs: } \sum_k \pi_k \prod_t q_{tk} \qquad \text{blend: } \prod_t \sum_k \pi_k\, q_{tk}$$
#
# The second is called the *grade of membership* model.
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
# ## A walk among thousands of unknowns
#
# Every voter now has unknowns of their own, and only a few choices to reveal them. The single best
# value would be a wild guess, so we want the posterior, and get it by MCMC. A sweep updates every
# unknown once.
#
# Memberships add up to one, as supports do, so both get a Dirichlet prior. Its **concentration** says
# how even we expect the shares to be: a large one expects even blends, and a small one expects most
# voters to lean on a single profile. Ours is a half, which leans a little that way.

# %%
sw.Ask("sweeps-to-profiles")

# %%
lab = sw.MembershipLab(
    ballots,
    sample=1000,
    warmup=100,
    draws=300,
    controls=["profiles", "starts", "trace", "more"],
    views=["trace", "support"],
)
lab.guided("finding-profiles")

# %%
sw.Ask("chains-apart")

# %% [markdown]
# ## A proposal that knows the way
#
# A blind step in twelve supports at once would nearly always be rejected. This lesson's model comes from
# Gormley's thesis on Irish ballots, which has a better proposal. Lesson 03's MM step swapped the
# likelihood for an easier curve that touches it, a minorizer or **surrogate**. MM jumps to that curve's
# peak. **Surrogate Metropolis** proposes a random point near the peak instead.
#
# The surrogate built here is not the one built there, so the way back is not as likely as the way out.
# The chance of accepting therefore needs Hastings's correction:
#
# $$\min\left(1,\ \frac{\text{posterior(there)}}{\text{posterior(here)}} \times
#   \frac{\text{proposal(back)}}{\text{proposal(out)}}\right).$$

# %%
lab = sw.MembershipLab(
    ballots,
    sampler="surrogate",
    sample=500,
    warmup=50,
    draws=400,
    controls=["sampler", "sample"],
    views=["proposals", "trace"],
)
lab.guided("surrogate-and-gibbs")

# %% [markdown]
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
# the third by Owen of Fine Gael. Sargent, the Green, does well in both.

# %%
voter = fit.memberships_of(["Michael Kennedy", "Clare Daly", "G.V. Wright"])
estimate, low, high = voter.intervals().loc[fit.support["Michael Kennedy"].idxmax()]
sw.Ask("blended-voter", truth=100 * (high - low))

# %%
voter.plot()

# %%
lab = sw.MembershipLab(fit, controls=[], views=["voters", "ballot"])
lab.guided("meet-the-voters")

# %%
sw.Ask("narrow-a-voter")

# %% [markdown]
# ### Exercise 3: the Gibbs step
#
# Here is the heart of the library's sampler. It gives each choice a **label**: the profile that made it.
# To redraw one label, count the voter's *other* choices that have label $k$, and call that $n_k$. With
# the prior's concentration $a$ (`prior` in the code),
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
# Here is a made-up town with two plain camps. Half of it ranks Left and then Centre, and half Right and
# then Centre. A student fits two profiles to eight of its ballots, and averages the draws.

# %%
town = sl.Ballots.from_rankings([["Left", "Centre"], ["Right", "Centre"]], [100, 100])
small = sl.GradeOfMembership(2).fit(town.sample(8), draws=2000, starts=1)
averages = small.support_draws(relabel=False).mean(axis=(0, 1))
pd.DataFrame(averages, small.support.index, town.candidates).round(2)

# %% [markdown]
# The two rows are much the same. "So these voters have no camps," the student writes.
#
# But the numbers 1 and 2 are only names. Swap the profiles, along with everyone's memberships of
# them, and the likelihood does not change. A good chain visits both namings, so the average of
# "profile 1" is an average of the two, whatever the ballots say. This is **label switching**.
#
# The cure is to **relabel**: match each draw's profiles to those of the earlier draws before averaging.
# `fit.support` has already done so.

# %%
small.support.round(2)

# %% [markdown]
# Now the camps appear. On real ballots, look at `intervals()` too before telling a story: matching sorts
# even pure noise into rows that differ.

# %%
lab = sw.MembershipLab(
    town,
    profiles=2,
    support_prior=0.5,
    sample=8,
    chains=2,
    warmup=50,
    draws=400,
    relabel=False,
    controls=["sample", "trace", "relabel"],
    views=["trace"],
)
lab.guided("label-switching")

# %%
sw.Ask("alike-profiles")

# %% [markdown]
# ## Summary
#
# - In grade of membership each *choice* has a profile, so a voter can be a blend.
# - With many unknowns, read the worst R-hat and ESS. Chains can settle on different hills.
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
stated("Ours is a half", fit.model.membership_prior == fit.model.support_prior == 0.5)
steps = sl.GradeOfMembership(3).steps(ballots.sample(1000), warmup=59, draws=1, starts=1)
early = [step.support for step in steps]
stated(
    "Finding the profiles is quick",
    np.ptp(early[60], axis=0).max() < 0.12 and np.abs(early[3] - early[60]).max() > 0.2,
)
shares = fit.support[loyal].sum(axis=1)
others = fit.support.drop(shares.idxmax())
stated("nearly all its support to Fianna Fáil's three", shares.max() > 0.95 and len(loyal) == 3)
stated("Another is led by Daly", list(others.idxmax(axis=1)) == ["Clare Daly", "Nora Owen"])
stated("Owen of Fine Gael", party["Nora Owen"])
stated("does well in both", others["Trevor Sargent"].min() > 0.15)
stated("a little over half", 0.5 < estimate < 0.6)
stated("most of the scale", high - low > 2 / 3)
stated("The two rows are much the same", np.ptp(averages, axis=0).max() < 0.12)
stated("Now the camps appear", list(small.support.idxmax(axis=1)) == ["Left", "Right"])

# %% [markdown] tags=["instructor"]
# **Timing** (45 minutes). The model, with exercise 1: 8. The first lab: 9. The surrogate, with
# exercise 2: 9. The voters, with exercise 3: 11. The misreading: 8.
#
# If time is short, set exercise 3 as homework, or leave out the surrogate: nothing later needs it.
#
# **Misconceptions**
# - *A membership is the probability of being in a bloc.* That was lesson 05's responsibility, which a
#   longer ballot pushes towards 0 or 1. A membership is a trait of the voter, with a posterior of its own.
# - *Label switching is a fault in the sampler.* The posterior really has a copy of each hill for every
#   naming. A chain that switches is exploring more of it than one that does not.
# - *An R-hat near 1 proves convergence.* It can only catch chains that differ. All of them may have
#   missed the same mode.
#
# **Discussion**
# - A dot in the middle of the triangle may be a true blend or a very short ballot. How can you tell?
# - What would a very small concentration for the memberships turn this model into?
# - If every ballot named one candidate, could any data tell blends from blocs?
