# %% [markdown]
# # Separating tactical from sincere voting, on simulated data
#
# Martin Elff (2014), *Separating Tactical from Sincere Voting: A Finite-Mixture Discrete-Choice
# Modelling Approach to Disentangling Voting Calculi*, fits its model to the 2010 British Election
# Study.
#
# **That survey could not be had**: we found no openly licensed copy. Nor do we use the paper's
# district results and polls. Everything under "ours" comes from a **simulated** survey of the same
# size, whose votes were drawn from the paper's own estimates. So this notebook shows that the method
# recovers a known truth, and that the paper's patterns follow from its model. It is no evidence about
# British voters, and it cannot confirm the paper's estimates. The seed of the draw was picked, and
# other seeds give other figures.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets  # noqa: F401 (draws the plots in the notebook's theme)

survey = sl.datasets.load("simulated-survey")
terms = "party_id + feeling + leader + minor + lib_professional + lib_business"
model = sl.Tactical(terms, types={"tactical": "viable"}, mixing="gap")
fit = model.fit(survey)
survey

# %% [markdown]
# ## The mixture (Tables 2 and 3)
#
# The paper's preferred model takes the top two parties as viable, in a projection of the previous
# result by uniform swing from the polls.

# %%
published = pd.DataFrame(
    {
        "paper": [2.038, 6.076, 2.304, -1.288, 0.173, 0.670, -3.058, 7.787],
        "paper's error": [0.103, 0.445, 0.389, 0.142, 0.183, 0.195, 0.362, 1.439],
    },
    index=fit.estimates.index,
)
published.assign(**{"ours": fit.estimates, "our error": fit.standard_errors}).round(3)

# %% [markdown]
# Each of our estimates is within two standard errors of the paper's, which here is the truth. The
# differences are sampling error. Our standard errors are within a third of the paper's; they depend
# on the spread of feelings and gaps, which we had to make up. As in the paper, fewer than ten Newton
# steps are needed.
#
# One survey can be lucky, and the bundled one was picked from a few draws as lying near the truth.
# So here are 100 more sets of votes, drawn from our fit and each fitted again.

# %%
refits = [model.fit(fit.simulate(seed=seed), em_steps=0) for seed in range(100)]
estimates = pd.DataFrame([refit.estimates for refit in refits])
errors = pd.DataFrame([refit.standard_errors for refit in refits])
covered = np.abs(estimates - fit.estimates).to_numpy() < 1.96 * errors.to_numpy()
pd.DataFrame(
    {
        "truth": fit.estimates,
        "mean estimate": estimates.mean(),
        "spread": estimates.std(),
        "mean error": errors.mean(),
        "coverage": covered.mean(axis=0),
    }
).round(3)

# %% [markdown]
# Each mean estimate is within half a spread of the truth, with `lib_business` the furthest off in
# these draws. About nineteen in twenty of the 95% intervals cover the truth.

# %% tags=["claims"]
from stvlab.exercises.claims import stated

distance = (fit.estimates - published["paper"]).abs() / fit.standard_errors
stated("within two standard errors", distance.max() < 2)
ratio = fit.standard_errors / published["paper's error"]
stated("within a third of the paper's", (ratio - 1).abs().max() < 1 / 3)
stated("fewer than ten Newton steps", fit.number - fit.em_steps < 10)
bias = (estimates.mean() - fit.estimates).abs() / estimates.std()
stated("within half a spread of the truth", bias.max() < 0.5)
stated("`lib_business` the furthest off", bias.idxmax()[1])
stated("About nineteen in twenty", abs(covered.mean() - 0.95) < 0.03)

# %% [markdown]
# ## What do voters know of the race? (Table 2)
#
# The paper judges viability by the previous election, by the projection and by the eventual result.
# For each, it tries the gap between second and third alone, and then with the winner's margin.

# %%
races = {"previous election": "previous_share", "projection": "share", "result": "result_share"}
variants = {
    (race, mixing): sl.Tactical(terms, model.types, mixing=mixing).fit(survey.with_race(column))
    for race, column in races.items()
    for mixing in ("gap", "gap + margin")
}
ours = pd.DataFrame(
    {
        name: {**each.mixing.loc["tactical"], "loglik": each.loglik}
        for name, each in variants.items()
    }
).T[["Intercept", "gap", "margin", "loglik"]]
paper = pd.DataFrame(
    [
        [-3.028, 7.647, None, -1048.1],
        [-3.197, 8.126, 0.665, -1048.1],
        [-3.058, 7.787, None, -1032.8],
        [-3.418, 8.274, 1.830, -1032.3],
        [-3.162, 8.966, None, -1028.8],
        [-4.230, 11.406, 4.051, -1025.7],
    ],
    index=ours.index,
    columns=ours.columns,
)
pd.concat({"paper": paper, "ours": ours}, axis="columns").round(2)

# %%
margin_test = sl.tactical.likelihood_ratio_test(
    variants["projection", "gap"], variants["projection", "gap + margin"]
)
margin_test

# %% [markdown]
# In both, the projection beats the previous election, and the margin adds nothing significant to it.
# In the paper the eventual result fits better still. In ours the projection fits best, as it must:
# our voters were made to follow it, whereas real ones may know things about their district that
# uniform swing does not. Compare log-likelihoods down a column only, as the two surveys differ.

# %%
fit.plot("share")

# %% tags=["claims"]
logliks = ours["loglik"].xs("gap", level=1)
stated("the projection fits best", logliks.idxmax())
stated("the margin adds nothing significant", margin_test.p_value > 0.05)

# %% [markdown]
# ## Against stated reasons (Figures 2 and 3)
#
# The paper finds the model's share slightly above the share who give a tactical reason, and tactical
# reasons more common as the posterior rises. Our copy of its text gives no numbers for these figures.

# %%
reasons = survey.by_voter("stated_reason")
says_so = reasons.isin(["Favourite had no chance", "Voted tactically"]).mean()
print(f"Model: {fit.shares['tactical']:.1%}. Stated reasons: {says_so:.1%}.")
fit.plot("posterior", column="stated_reason")

# %% [markdown]
# We get 9.7% from the model and 7.4% from reasons. That agreement is built in: we chose how often a
# simulated voter owns up to being tactical.
#
# ## Against stated preferences (Tables 4 to 6)
#
# Those who gave a tactical reason were asked whom they really preferred. The paper compares three
# models: a plain logit of votes ($V_6$), the mixture ($F$), and a plain logit of preferences ($P_6$).

# %%
fits = {
    "V6": sl.Tactical(terms).fit(survey),
    "F": fit,
    "P6": sl.Tactical(terms).fit(survey.with_chosen("stated_preference")),
}
coefficients = pd.DataFrame({name: each.coefficients for name, each in fits.items()})
table_4 = pd.DataFrame(
    {
        "V6": [1.806, 5.445, 2.044, -1.569, 0.265, 0.565],
        "F": published["paper"]["choice"],
        "P6": [2.037, 6.759, 2.179, -1.268, 0.315, 0.420],
    }
)
pd.concat({"paper": table_4, "ours": coefficients}, axis="columns").round(3)

# %% [markdown]
# In both, the plain logit of votes understates identification and feelings, and overstates the
# handicap of minor parties, because it takes tactical votes for tastes. Next come the symmetric
# Kullback-Leibler divergences between the three predictions of *sincere* votes, and each model's
# deviance for the stated preferences.

# %%
divergences = sl.tactical.divergences(fits)
table_5 = pd.DataFrame([[0, 20.1, 35.6], [20.1, 0, 5.9], [35.6, 5.9, 0]], list(fits), list(fits))
pd.concat({"paper": table_5, "ours": divergences}, axis="columns").round(1)

# %%
deviances = pd.Series({n: each.sincere_deviance("stated_preference") for n, each in fits.items()})
pd.DataFrame({"paper": [1895.4, 1868.0, 1862.3], "ours": deviances}).round(1)

# %% [markdown]
# The paper's conclusion holds here too: the mixture, which saw only votes, is far closer to the model
# of preferences than the plain logit is. One ordering differs. Our $P_6$ lies between the other two,
# nearer to $V_6$ than $F$ is, while the paper's lies beyond $F$. Some of our simulated deserters do
# not own up, so their stated preference is just their vote, and that pulls $P_6$ towards $V_6$.
#
# The paper does not print its formula for the divergence. We add the two directions and sum over
# voters, which matches its scale: its divergences from $P_6$ are close to its differences in deviance,
# as ours are.
#
# ## Not replicated
#
# Table 1 searches for predictors among issue positions and classes that our survey does not have.
# Section 5.2 proposes a model for two ballots and fits it to no data; `sl.Tactical` offers it through
# `ballots=`.

# %% tags=["claims"]
stated("We get 9.7%", fit.shares["tactical"])
stated("7.4% from reasons", says_so)
shift = (coefficients["F"] - coefficients["V6"])[["party_id", "feeling", "leader", "minor"]]
stated("understates identification and feelings", (shift > 0).all())
stated("far closer to the model", divergences.loc["F", "P6"] < divergences.loc["V6", "P6"] / 5)
stated("lies between the other two", divergences.loc["V6", "P6"] < divergences.loc["V6", "F"])
truthful = sl.Tactical(terms).fit(survey.with_chosen("true_preference"))
without_lies = sl.tactical.divergences({"V6": fits["V6"], "P6": truthful}).loc["V6", "P6"]
stated("that pulls", without_lies > divergences.loc["V6", "P6"])
stated("as ours are", np.allclose(divergences["P6"], deviances - deviances["P6"], rtol=0.1))
