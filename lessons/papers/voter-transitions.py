# %% [markdown]
# # Voter transitions between the elections of 1974
#
# A replication of a study of the British general elections of February and October 1974, whose
# text names no author. It compares least squares with two likelihood models: A, our
# `"multinomial"`, and B, our `"dirichlet"`.
#
# **Data.** The results come from Electoral Calculus, and are downloaded on first use. The study's
# own file could not be had. Its rule, seats that only the three main parties fought both times,
# gives the same number here: 244 seats. Its simulated test data could not be had either, nor the
# slightly smaller set to which McCarthy and Ryan fitted the least-squares figures that it quotes.

# %%
import warnings

import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw

seats = sl.datasets.load("uk-1974")
weakest = seats.select(seats.traits["Lib_share"].nsmallest(80).index)
parties = list(seats.after.columns)


def beside(published, ours, digits=3):
    """The study's table on the left, and ours on the right."""
    study = pd.DataFrame(published, ours.index, ours.columns)
    return pd.concat({"Study": study, "Here": ours}, axis=1).round(digits)


totals = pd.DataFrame({"February": seats.before.sum(), "October": seats.after.sum()}).T / 1e6
table_5_1 = [[5.370, 4.153, 3.272, 3.101], [4.949, 4.240, 2.657, 4.177]]
beside(table_5_1, totals)

# %% [markdown]
# That is Table 5.1, in millions. The parties' votes agree to within a few thousand, but our
# electorates are a little larger: October has about 25 thousand more non-voters. This is the likely
# source of the small differences below.
#
# ## Least squares (Table 5.2)

# %%
squares = sl.Transitions("least-squares").fit(seats)
quoted = [
    [0.897, 0.025, 0, 0.077],
    [0, 0.932, 0, 0.069],
    [0.049, 0.069, 0.816, 0.066],
    [0, 0, 0, 1],
]
beside(quoted, squares.matrix)

# %% [markdown]
# The zeros fall in the same cells, and no rate differs by more than 0.02, though the seats are not
# quite the same.
#
# ## Model A (Tables 5.2 and 5.8)

# %%
model_a = sl.Transitions("multinomial").fit(seats)
published_a = [
    [0.805, 0, 0.081, 0.114],
    [0, 0.896, 0, 0.104],
    [0.152, 0.097, 0.653, 0.098],
    [0.022, 0.058, 0.017, 0.903],
]
beside(published_a, model_a.matrix)

# %% [markdown]
# Every rate is within 0.01. Chi-square is 261,572 here and 258,117 in the study, on 720 degrees of
# freedom: either way the model is hopeless. It expects so little variation that small changes in
# the electorates move the statistic by thousands.
#
# ## Model B has two optima (Tables 5.2, 5.4 and 5.8)
#
# The fits of model B in this notebook warn that a concentration has collapsed. That is part of the
# story, and the last section shows why it matters.

# %%
model_b = sl.Transitions("dirichlet").fit(seats)
model_b.optima.round(2)

# %% [markdown]
# The study's estimates are the **lower** one, with log-likelihood −6,113.96. Its chi-square is 732.4
# both here and there.

# %%
studys_b = model_b.optimum(2)
published_b = [
    [0.897, 0, 0.002, 0.101],
    [0, 0.953, 0, 0.047],
    [0.015, 0.080, 0.790, 0.115],
    [0, 0, 0, 1],
]
beside(published_b, studys_b.matrix)

# %%
concentrations = {
    "Study": [30.0, 86.0, 19.6, np.nan],
    "Here, the same optimum": studys_b.concentration,
    "Here, the higher optimum": model_b.concentration,
}
pd.DataFrame(concentrations, parties).round(1)

# %% [markdown]
# At the study's optimum no non-voter ever turns out, so that row's concentration is undetermined,
# as the study says. The higher optimum, at −6,056.24, lets 0.5% of non-voters turn out, with a
# concentration of zero: very rarely, but all together. That row then supplies variation which the
# study put down to Conservatives, whose concentration rises about tenfold.
#
# So the study's finding that Labour's voters vary least between seats holds at its own optimum only.
# The average rates change much less. Neither optimum should be read literally: a normal
# approximation is poor for a row that moves all together or not at all.

# %%
model_b.matrix.round(3)

# %% [markdown]
# ## The 80 seats where the Liberals were weakest (Tables 5.3 and 5.11)
#
# Here too the study's estimates are the lowest of the optima that our starts reach.

# %%
weak_b = sl.Transitions("dirichlet").fit(weakest)
studys_weak = weak_b.optimum(len(weak_b.optima))
published_weak = [
    [0.875, 0, 0.019, 0.106],
    [0, 0.936, 0, 0.064],
    [0, 0.135, 0.711, 0.154],
    [0, 0, 0, 1],
]
beside(published_weak, studys_weak.matrix)

# %% [markdown]
# Chi-square is 240.1 on 224 degrees of freedom, as published. The same four seats lie furthest from
# the model, in the same order.

# %%
furthest = studys_weak.distances.nlargest(4).to_frame()
beside([17.54, 12.56, 11.56, 10.57], furthest, 2)

# %% [markdown]
# If the model holds, each distance is about chi-square on 3 degrees of freedom. The study checks
# that by counting the seats in ranges (Table 5.11). No count of ours differs by more than one, and
# they are consistent with that distribution, though the four furthest seats are more than expected.

# %%
distance_check = studys_weak.distance_check
table_5_11 = [18, 20, 17, 11, 2, 2, 2, 1, 1, 2, 4]
distance_check.table.assign(study=table_5_11).round(1)

# %%
studys_weak.plot("distances")

# %% [markdown]
# The study's residual plot also comes back: the model expects too much of the Conservatives where they
# were weak against Labour, and too little where they were strong.

# %%
studys_weak.plot("residuals", against="partisanship", party="Con")

# %% [markdown]
# ## EM (Chapter 4)
#
# On these seats the study gets a chi-square of 70,443.8 for model A directly, and 71,479.9 after
# fifty iterations of EM from a start that it does not give.

# %%
*_, fiftieth = sl.Transitions("multinomial", method="em").steps(weakest, max_iterations=50)
direct = sl.Transitions("multinomial").fit(weakest)
finished = sl.Transitions("multinomial", method="accelerated-em").fit(weakest)
pd.DataFrame(
    {
        "Study": [70443.8, 71479.9, np.nan],
        "Here": [direct.chi_square, fiftieth.chi_square, finished.chi_square],
    },
    ["Direct", "EM, 50 iterations", "EM, converged"],
).round(1)

# %% [markdown]
# Our direct figure is 3% higher, for the same reason as before. EM is as slow as the study found.
# Its attempt at acceleration failed, whereas SQUAREM converges in under a hundred iterations. Even
# then EM stops a little short of the direct fit, because iterative scaling and the normal
# distribution approximate the exact likelihood in different ways.
#
# ## What the study left undone
#
# It suggests letting the rates vary with partisanship. BIC prefers that by a wide margin, but the
# starts now end at several optima, so the rates themselves are poorly determined.

# %%
varying = sl.Transitions("dirichlet", covariates="partisanship").fit(seats, starts=4)
pd.DataFrame([model_b.criteria, varying.criteria], ["Model B", "By partisanship"]).round(1)

# %% [markdown]
# It also asks whether model B would forecast better than model A on election night. We rehearse ten
# nights, each with 20 seats declared at random, and measure the error in the Conservatives' seats.

# %%
errors = {"multinomial": [], "dirichlet": []}
with warnings.catch_warnings(record=True, action="always") as doubts:
    for night in range(10):
        declared = seats.select(seats.before.sample(20, random_state=night).index)
        for kind, misses in errors.items():
            forecast = sl.Transitions(kind).fit(declared, starts=2).forecast(seats).seats.loc["Con"]
            misses.append(forecast["estimate"] - forecast["actual"])
print(f"{len(doubts)} of the fits gave a warning. The last: {doubts[-1].message}")
errors = pd.DataFrame(errors)
errors.agg(["mean", lambda miss: miss.abs().mean()]).set_axis(["Bias", "Mean error"]).round(1)

# %% [markdown]
# Model B does better on these nights. Both models give the Conservatives too few seats on average.
# In the lab, the residuals suggest why: they did better than expected in the seats that they
# only just held against Labour.

# %%
sw.TransitionLab(seats, kind="dirichlet", start=2, views=["residuals", "matrix", "night"])

# %% [markdown]
# ## Against the truth
#
# Nobody knows the true table for 1974. In the Scottish Parliament election of 2007, each voter's
# party vote and candidate vote were on one paper, so their table was counted. These are the polling
# places of Airdrie and Shotts, from the Electoral Commission through Jose M. Pavía's ei.Datasets.

# %%
airdrie = sl.datasets.load("airdrie-2007")
kinds = ["least-squares", "multinomial", "dirichlet", "robust"]
contest = sl.compare(map(sl.Transitions, kinds), airdrie)
loyalty = ("Labour", "Karen Whitefield")  # Labour's candidate
scored = pd.DataFrame([fit.intervals().loc[loyalty] for fit in contest.fits], contest.table.index)
scored["misplaced"] = [airdrie.misplaced(fit.flows) for fit in contest.fits]
scored.assign(bic=contest["bic"].round().astype(int)).round(3)

# %% [markdown]
# In truth 86.7% of Labour's voters chose its candidate. BIC prefers model B, which says 99.3%
# with a narrow interval, and puts the most votes in the wrong cell. As in 1974, a concentration has
# collapsed, and the fit warns of it.

# %%
contest.fits[2].plot("truth")

# %% [markdown]
# The robust model is not in the study. It misplaces under half as many votes as model B does, and its
# interval holds the truth. This table is one of those that it was tuned on: the manual's page on
# performance scores it on many others.

# %%
contest.fits[3].plot("truth")

# %% [markdown]
# The lab sets any of the models beside the truth. Press **Play** to watch a fit get there.

# %%
sw.TransitionLab(airdrie, controls=["model"], views=["truth", "residuals"])

# %% tags=["claims"]
from stvlab.exercises.claims import stated


def gap(published, fit):
    return np.abs(fit.matrix.to_numpy() - published).max()


stated("244 seats", len(seats))
stated("within a few thousand", np.abs(totals.to_numpy() - table_5_1)[:, :3].max() < 0.003)
stated("about 25 thousand", 1000 * (totals.loc["October", "Non-voters"] - 4.177))
stated(
    "The zeros fall in the same cells",
    ((squares.matrix == 0) == (np.array(quoted) == 0)).all(axis=None),
)
stated("more than 0.02", gap(quoted, squares) < 0.02)
stated("within 0.01", gap(published_a, model_a) < 0.01)
stated("261,572 here and 258,117 in the study", model_a.chi_square)
stated("720 degrees", model_a.degrees_of_freedom)
stated("The study's estimates are the **lower** one", gap(published_b, studys_b) < 0.003)
stated("−6,113.96", studys_b.loglik)
stated("732.4", studys_b.chi_square)
stated("concentration is undetermined", np.isnan(studys_b.concentration["Non-voters"]))
stated("−6,056.24", model_b.loglik)
stated("0.5% of non-voters", 1 - model_b.matrix.loc["Non-voters", "Non-voters"])
stated("concentration of zero", model_b.concentration["Non-voters"] < 1e-6)
stated("about tenfold", round(model_b.concentration["Con"] / studys_b.concentration["Con"]) == 10)
steadiest = [fit.concentration.idxmax() for fit in (studys_b, model_b)]
stated("holds at its own optimum only", steadiest == ["Lab", "Con"])
stated(
    "the lowest of the optima", len(weak_b.optima) > 1 and gap(published_weak, studys_weak) < 0.004
)
stated("240.1 on", studys_weak.chi_square)
stated("224 degrees", studys_weak.degrees_of_freedom)
named = ["Gosport", "Peckham", "Coventry South East", "Liverpool Garston"]
stated("The same four seats", list(furthest.index) == named)
stated("by more than one", (distance_check.table["observed"] - table_5_11).abs().max() <= 1)
stated("consistent with that distribution", distance_check.p_value > 0.05)
stated("are more than expected", distance_check.table.loc["10+", "expected"] < 4)
stated("also comes back", studys_weak.residuals["Con"].corr(weakest.traits["partisanship"]) > 0.4)
stated("3% higher", direct.chi_square / 70443.8 - 1)
stated("70,443.8 for model A directly, and 71,479.9", fiftieth.chi_square > direct.chi_square)
stated("under a hundred iterations", finished.converged and len(finished.trace) < 100)
stated("a little short of the direct fit", 0 < 1 - direct.loglik / finished.loglik < 0.02)
stated("by a wide margin", varying.bic < model_b.bic - 20)
stated("several optima", len(varying.optima) > 2)
stated("Model B does better", errors.abs().mean().idxmin() == "dirichlet")
stated("too few seats on average", (errors.mean() < 0).all())
marginal = seats.traits["partisanship"].between(0.5, 0.55)
stated("only just held against Labour", studys_b.residuals["Con"][marginal].mean() > 500)
real = airdrie.true_matrix.loc[loyalty]
stated("In truth 86.7%", real)
stated("BIC prefers model B", contest.best().model.kind == "dirichlet")
stated("says 99.3%", scored.loc["Dirichlet", "estimate"])
stated("the most votes in the wrong cell", scored["misplaced"].idxmax() == "Dirichlet")
stated("As in 1974, a concentration has", contest.fits[2].concentration.min() < 1)
stated("under half as many", 2 * scored["misplaced"].iloc[3] < scored["misplaced"].iloc[2])
stated("holds the truth", scored.loc["Robust", "low"] < real < scored.loc["Robust", "high"])
