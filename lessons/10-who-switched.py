# %% [markdown]
# # 10. Who switched?
#
# Between two elections the Liberals lose a fifth of their vote. Did those people go to Labour, go
# to the Conservatives, or stay at home? The ballot is secret, and all we have is the totals
# for each constituency, or *seat*. **Can totals tell us what individuals did?**
#
# **Goals**
#
# - See how little one seat's totals prove, and how many seats together can say more.
# - Fit a matrix of transition rates, and test whether one matrix serves every seat.
# - See why the best fit need not be the best estimate.
# - Forecast a result on election night.
# - Recognize the ecological fallacy.
#
# **Before you start**: matrix multiplication and the idea of a least-squares line. The part on EM builds on
# [lesson 05](05-voting-blocs.ipynb). Allow 45 minutes.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401
from stvlab.transitions.race import race

# %% [markdown]
# These 244 seats are **simulated**, with rates close to those estimated for the two British
# elections of 1974, so we can check our answers. Staying at home counts as a party. The
# parties are `Con`, `Lab` and `Lib` for short. The library calls each place a *unit*, as it could as
# well be a town or a ward.

# %%
returns = sl.datasets.load("simulated-returns")
returns

# %%
sw.Ask("liberals-went", truth=["Non-voters", "Lab", "Con"])

# %% [markdown]
# ## One seat proves almost nothing
#
# Take a seat of 100 electors and two parties. Apple had 60 votes, and now has 58. It is tempting
# to say that two people switched. But both of these tables have exactly those totals. Rows are the
# first election, and columns the second.

# %%
calm = np.array([[58, 2], [0, 40]])
stormy = np.array([[18, 42], [40, 0]])
for table in (calm, stormy):
    print("before", table.sum(axis=1), " after", table.sum(axis=0))

# %% [markdown]
# Arithmetic gives only **bounds**: between 18 and 58 of Apple's voters stayed. Adding up such
# bounds over all our seats hardly helps. Liberal loyalty could be anything from 0% to 80%.

# %%
returns.bounds().loc["Lib"].round(2)

# %% [markdown]
# ## Many seats, one assumption
#
# Suppose that a party's voters behave alike wherever they live. Let $P_{ij}$ be the share of party
# $i$'s voters who go to party $j$. If a seat had $X_i$ votes for party $i$, we expect party $j$ to
# get
#
# $$Y_j \approx \sum_i X_i \, P_{ij}.$$
#
# Each seat gives new equations in the same unknown $P$. Seats that *differ* pin it down: where
# Apple was strong we mostly see Apple's row, and where it was weak, Pear's. Here are five seats,
# solved by least squares.

# %%
before = np.array([[900, 100], [700, 300], [500, 500], [400, 600], [200, 800]])
after = np.array([[826, 174], [694, 306], [546, 454], [486, 514], [338, 662]])

by_hand = np.linalg.lstsq(before, after)[0]
by_hand.round(3)

# %% [markdown]
# So 90% of Apple's voters stayed, and 20% of Pear's came over. The library agrees. It also keeps
# every rate between 0 and 1, which plain least squares does not promise.

# %%
fruit = ["Apple", "Pear"]
five = sl.Returns(pd.DataFrame(before, columns=fruit), pd.DataFrame(after, columns=fruit))
small_fit = sl.Transitions("least-squares").fit(five)
small_fit.matrix.round(3)

# %% [markdown]
# ## Does one matrix serve every seat?
#
# To test the assumption we need to know how far a seat should stray by luck. In the
# **multinomial model** each voter rolls a die, weighted by their row $P_i$. A seat's totals are
# then nearly normal, with covariance
#
# $$\Sigma = \sum_i X_i \, w_i \left(\operatorname{diag}(P_i) - P_i P_i^\top\right), \qquad w_i = 1.$$
#
# Measure each seat's miss against $\Sigma$, square it and add up: that is **chi-square**. If the
# model is right, it comes out near its **degrees of freedom**, the number of independent totals
# less the number of parameters.

# %%
sw.Ask("luck-and-misses")

# %%
lab = sw.TransitionLab(returns, kind="multinomial", controls=["model"], views=["matrix", "models"])
lab.guided("transition-models")

# %%
sw.Ask("worst-fit-right")

# %% [markdown]
# The **Dirichlet model** lets each seat draw its own rates around $P_i$. How closely they gather
# is set by one number for each party, its **concentration** $A_i$: the rates vary from seat to seat
# as much as they would between polls of about $A_i$ voters. The only change is
#
# $$w_i = \frac{X_i + A_i}{1 + A_i}.$$
#
# A huge $A_i$ gives back $w_i = 1$. A small one makes a party's voters move in herds.

# %%
fit = sl.Transitions("dirichlet").fit(returns, starts=2)
fit.intervals().loc["Lib"].round(3)

# %% [markdown]
# It finds that 79% of Liberals stayed, and 10% went to Labour. The simulation's true rates are 79%
# and 8%. An estimate of exactly zero means "too few to detect", as its interval shows.
#
# The Dirichlet model's chi-square should not impress you. It *estimates* the spread, so it nearly
# always lands close to its degrees of freedom. A sharper test is to look for a pattern in the
# seats' misses, the **residuals**.
#
# ## That was not a fair contest
#
# These seats were drawn from the Dirichlet model, so of course it wins. Real voters follow no model.
# Where two votes are cast on one paper, the true table can be counted, and there the Dirichlet
# model does worse than the multinomial: it blames the misses on a party's voters now and then moving
# all together, and its rates come out too extreme and too certain. The
# [replication](papers/voter-transitions.ipynb) shows it happening in a Scottish constituency.
#
# The **robust** model is built for that. All parties share one concentration, a weak prior keeps
# rates away from 0 and 1, and the intervals allow for the pull of that prior. **Use it on real
# elections.**

# %%
robust = sl.Transitions("robust").fit(returns)
robust.intervals().loc["Lib"].round(3)

# %% [markdown]
# Here it pays a little for its caution, with a loyalty of 77%, but its intervals hold the truth.
#
# ## EM, the slow way round
#
# If we knew each seat's hidden table, we would just add the tables up. That suggests EM:
#
# - **E step.** Fill in each seat's table from the current rates, then scale its columns and rows
#   in turn until it matches the seat's real totals. This is **iterative scaling**.
# - **M step.** Add up the tables, and divide each row by its total.

# %%
sw.Ask("transition-em-iterations", truth=lambda: race(returns, (), 1000)["em"].arrival)

# %%
sw.TransitionLab(returns, kind="multinomial", controls=[], views=["race"]).guided("transition-race")

# %% [markdown]
# ## Election night
#
# Fit the robust model to the seats that have declared, and apply its rates to the others' last
# result. The second tab sets the residuals against anything else that we know of a seat. It opens on
# *partisanship*, the Conservatives' share of the two main parties' vote.

# %%
sw.TransitionLab(returns, controls=[], views=["night", "residuals"]).guided("election-night")

# %%
sw.Ask("strongholds-first")

# %% [markdown]
# ## A misreading: "Pear's voters said Yes"
#
# Here is a simulated referendum. Towns that voted Pear at the last election also voted Yes.

# %%
rng = np.random.default_rng(0)
pear_share = rng.uniform(0.1, 0.9, 200)
pear = rng.binomial(5000, pear_share)
parties = pd.DataFrame({"Apple": 5000 - pear, "Pear": pear})

town_mood = 0.2 + 0.6 * pear_share
yes_by_party = rng.binomial(parties, town_mood[:, None])
yes = yes_by_party.sum(axis=1)

referendum = sl.Returns(parties, pd.DataFrame({"Yes": yes, "No": 5000 - yes}))
misled = sl.Transitions("robust").fit(referendum)
misled.intervals().round(3)

# %% [markdown]
# The fit says that 80% of Pear's voters said Yes, against 20% of Apple's. The intervals are
# narrow, and chi-square has no complaint.
#
# Now read the simulation again. Within a town, *everyone* had the same chance of saying Yes,
# whatever their party. Since we made the voters, we can count them:

# %%
truth = yes_by_party.sum(axis=0) / parties.sum()
truth.round(2).to_frame("said Yes")

# %% [markdown]
# The real gap is 14 points, not 60 points, and all of it comes from where people live. Reading
# individuals from places like this is the **ecological fallacy**. It strikes when the rates
# themselves change with a party's strength.

# %%
sw.Ask("more-towns")

# %% [markdown]
# What can help is knowing *why* places differ. In the lab a new party, Plum, draws on Apple's
# voters, above all in urban towns.

# %%
sw.TransitionLab(controls=[], views=["fallacy"]).guided("ecological-fallacy")

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: a seat's expected result
#
# `before` holds one seat's votes, and `matrix` has a row for each party at the first election.
# This forecast has a slip in it. Mend it.


# %% tags=["exercise"]
def expected_votes(before, matrix):
    return matrix @ before


check("expected_votes", expected_votes)

# %% [markdown]
# ### Exercise 2: a bound
#
# Among `electors` people, a party had `before` votes and now has `after`. What is the fewest that
# can have voted for it both times?


# %% tags=["exercise"]
def fewest_loyal(before, after, electors):
    return ...


check("fewest_loyal", fewest_loyal)

# %% [markdown]
# ### Exercise 3: the E step
#
# Write one round of iterative scaling. Scale the columns of `table` so that they add up to
# `after`, and then its rows so that they add up to `before`.


# %% tags=["exercise"]
def scaling_round(table, before, after):
    return ...


check("scaling_round", scaling_round)

# %% [markdown]
# ### Exercise 4: the M step
#
# `tables[k, i, j]` is the number in seat `k` who went from party `i` to party `j`. Return the
# matrix of rates. With the last exercise, you have then written the whole algorithm.


# %% tags=["exercise"]
def pooled_rates(tables):
    return ...


check("pooled_rates", pooled_rates)

# %% [markdown]
# ## Summary
#
# - Totals alone give wide bounds. Anything sharper rests on an assumption about how places differ.
# - Seats vary far more than dice would. The Dirichlet model allows for that.
# - A model that wins on its own simulations can lose on real votes. Use the robust one there.
# - EM is simple here, and slow, because almost everything is missing.
# - A good fit and narrow intervals do not rule out the ecological fallacy.
#
# Some of those who switched were not changing their minds, but voting against someone. Next:
# [lesson 11, tactical voting](11-tactical-voting.ipynb).

# %% tags=["claims"]
from stvlab.datasets.returns import SIMULATED_MATRIX
from stvlab.exercises.claims import stated

lost = 1 - returns.after["Lib"].sum() / returns.before["Lib"].sum()
stated("lose a fifth of their vote", round(lost, 1) == 0.2)
stated("244 seats", len(returns))
stated("seat of 100 electors", calm.sum())
stated("Apple had 60 votes", calm[0].sum())
stated("now has 58", stormy[:, 0].sum())
stated("between 18 and 58", stormy[0, 0] == 60 + 58 - 100 and calm[0, 0] == 58)
stated("anything from 0%", returns.bounds().loc[("Lib", "Lib"), "low"])
stated("to 80%", returns.bounds().loc[("Lib", "Lib"), "high"])
stated("90% of Apple's voters stayed", by_hand[0, 0])
stated("20% of Pear's came over", by_hand[1, 0])
stated("The library agrees", np.allclose(small_fit.matrix, by_hand, atol=1e-4))
dice = sl.Transitions("multinomial").fit(returns, starts=1)
stated("about 720", dice.degrees_of_freedom)
assert dice.chi_square > 200 * dice.degrees_of_freedom  # the truth of "luck-and-misses"
con, labour, loyal, home = SIMULATED_MATRIX[2]
stated("79% stayed", loyal)
stated("11.5% did not vote", home)
stated("8% went to Labour", labour)
stated("1.5% to the Conservatives", con)
stated("79% of Liberals stayed", fit.matrix.loc["Lib", "Lib"])
stated("10% went to Labour", fit.matrix.loc["Lib", "Lab"])
stated("true rates are 79%", SIMULATED_MATRIX[2, 2])
stated("and 8%", SIMULATED_MATRIX[2, 1])
squares = sl.Transitions("least-squares").fit(returns, starts=1)
stated("the worst chi-square of the three", squares.chi_square > dice.chi_square > fit.chi_square)
stated("nearly right", abs(squares.matrix.loc["Lib", "Lib"] - loyal) < 0.02)
stated("a loyalty of 77%", robust.matrix.loc["Lib", "Lib"])
held = robust.intervals().loc["Lib"].assign(truth=SIMULATED_MATRIX[2])
stated("its intervals hold the truth", held["truth"].between(held["low"], held["high"]).all())
stated("lands close to its degrees of freedom", fit.p_value > 0.05)
zero = fit.intervals().loc[("Lib", "Con")]
stated("as its interval shows", zero["estimate"] == 0 < zero["high"])
stated("in 7 iterations", race(returns, (), 20)["direct"].arrival)
strongholds = returns.select(returns.traits.nlargest(25, "Lab_share").index)
stated("Labour wins all of the first 25", (strongholds.after.idxmax(axis=1) == "Lab").all())
stated("80% of Pear's voters said Yes", misled.matrix.loc["Pear", "Yes"])
stated("against 20% of Apple's", misled.matrix.loc["Apple", "Yes"])
stated("chi-square has no complaint", misled.p_value > 0.05)
stated("The real gap is 14 points", 100 * (truth["Pear"] - truth["Apple"]))
stated("not 60 points", 100 * misled.matrix["Yes"].diff().iloc[1])

# %% [markdown] tags=["instructor"]
# **Timing**
#
# Bounds and least squares, 10 minutes; the models, 10; EM, 5; election night, 5; the fallacy,
# 10; the first two exercises, 5. If time is short, drop EM and its two exercises, but keep the
# fallacy. Take a show of hands on each guess before anyone presses its button.
#
# **Misconceptions**
#
# - "The net change is the number who switched." The calm and stormy tables answer this.
# - "A rate of zero means that nobody made that move." It is an estimate pressed against its limit.
# - "The Dirichlet model passes chi-square, so it is right." It fits the spread, so it can hardly
#   fail. Nor can the robust model, which passes on the referendum too.
# - "The lowest chi-square has the best rates." Least squares has the highest, and good rates.
# - "EM has stopped moving, so it has arrived." Its steps are tiny long before it is close.
#
# **Discussion**
#
# - Why would seats that all had the same first result tell us nothing about the rates?
# - What real causes would make a party's voters more loyal where it is strong?
# - Surveys ask people how they voted last time, and people misremember. When would you trust the
#   totals more?
# - Forecasts need only the totals to be right. Does the ecological fallacy harm them?
