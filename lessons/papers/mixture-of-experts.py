# %% [markdown]
# # A mixture of experts for rank data, on the real poll
#
# Isobel Claire Gormley and Thomas Brendan Murphy (2008), *A mixture of experts model for rank data
# with applications in election studies*, asks who joins which voting bloc. Each voter's chance of
# each bloc is a multinomial logit in their covariates. The same analysis is chapter 7 of Gormley's
# thesis (2006).
#
# We have the paper's own data: the Irish Marketing Surveys poll of 2 October 1997, downloaded on
# first use. Age comes scaled from 0 for the youngest voter to 1 for the oldest, as in the paper;
# ages in years could not be had. The paper prints BIC with the opposite sign: here, smaller is better.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets  # noqa: F401 (draws the plots in the notebook's theme)

poll = sl.datasets.load("irish-poll-1997")
poll

# %% [markdown]
# ## The five best models (Table 3)

# %%
table_3 = {
    (4, "age + gov_sat"): 8490.43,
    (3, "age"): 8498.59,
    (3, "age + gov_sat"): 8507.33,
    (3, "gov_sat"): 8511.37,
    (5, "age + gov_sat"): 8512.62,
}
models = [sl.Mixture(blocs, damping="free", gating=terms) for blocs, terms in table_3]
comparison = sl.compare(models, poll, starts=3, tolerance=1e-6)
bics = pd.DataFrame({"paper": list(table_3.values()), "ours": comparison["bic"]})
bics.round(2)

# %% [markdown]
# The five come in the same order. Each of our BICs is smaller than the paper's, by less than three
# points: the same models, climbed a little further.
#
# The paper found its covariates by backward elimination from all six, for each number of blocs. Here
# is that search with four blocs. The larger models ask too much of so small a poll: some of their
# coefficients have no finite estimate, and each such fit says so in its `notes`.

# %%
everything = sl.Mixture(4, damping="free", gating=" + ".join(poll.covariates))
search = everything.eliminate(poll, starts=1, tolerance=0.01)
search.table.sort_values("bic").head(5).round(1)

# %% tags=["claims"]
from stvlab.exercises.claims import stated

gaps = bics["paper"] - bics["ours"]
stated("The five come in the same order", bics["ours"].is_monotonic_increasing)
stated("smaller than the paper's, by less than three", gaps.between(0, 3).all())
stated("have no finite estimate", any("Separation" in n for f in search.fits for n in f.notes))
stated("Age and government satisfaction survive", search.best().model.gating == "age + gov_sat")

# %% [markdown]
# Age and government satisfaction survive, as in the paper.
#
# ## The four blocs (Figure 3)
#
# From here on, errors come from the empirical information, as the paper's do.

# %%
fit = comparison.best().with_errors("empirical")
fit.plot()

# %%
blocs = {
    "conservative": fit.support["Scallon"].idxmax(),
    "Roche": fit.support["Roche"].idxmax(),
    "McAleese": fit.support["McAleese"].idxmax(),
    "Banotti": fit.support["Banotti"].idxmax(),
}
names = {bloc: name for name, bloc in blocs.items()}
fit.support.assign(weight=fit.weights).rename(index=names).round(2)

# %% [markdown]
# These are the blocs that the paper describes. The largest backs McAleese and the smallest Roche, one
# backs Banotti, and a conservative one favours McAleese and Scallon. There Scallon's support is 31%,
# just as in the paper.
#
# ## Damping (Section 5.2)

# %%
pd.DataFrame(
    {
        "paper": [1.00, 0.99, 0.97, 0.99],
        "paper's error": [np.nan, 0.10, 0.12, 0.15],
        "ours": fit.damping,
        "our error": fit.standard_errors.damping,
    }
).round(2)

# %%
undamped = sl.Mixture(4, gating="age + gov_sat").fit(poll, initial=fit).matched_to(fit)
as_if_damped = undamped.bic + (fit.parameters - undamped.parameters) * np.log(poll.total)
print(f"Log-likelihood with damping {fit.loglik:.2f}, without {undamped.loglik:.2f}")
print(f"BIC without damping, but still charged for its three parameters: {as_if_damped:.2f}")

# %% [markdown]
# Our damping is lower, and that accounts for the gap in BIC. Holding the damping at one, while still
# paying for it, gives 8490.43: the paper's figure to the last digit. Its MM update for the damping
# moves very slowly, and seems hardly to have moved from 1.
#
# It makes little difference. Each of our levels is within one standard error of one, and damping
# gains only 0.42 in log-likelihood. The paper's conclusion stands: Plackett-Luce is enough for five
# candidates.

# %% tags=["claims"]
stated("The largest backs McAleese", fit.weights.idxmax() == blocs["McAleese"])
stated("the smallest Roche", fit.weights.idxmin() == blocs["Roche"])
stated("Scallon's support is 31%", fit.support["Scallon"].max())
stated("gives 8490.43", as_if_damped)
stated(
    "within one standard error of one", (1 - fit.damping < fit.standard_errors.damping)[1:].all()
)
stated("gains only 0.42", fit.loglik - undamped.loglik)
stated("Plackett-Luce is enough", undamped.bic < fit.bic)

# %% [markdown]
# ## Who joins which bloc (Table 4)
#
# Log odds are against the conservative bloc, and satisfaction is against having no opinion of the
# government. `low` and `high` are the 95% interval of the odds ratio.

# %%
ours = fit.odds_ratios(blocs["conservative"]).rename(index=names, level="bloc")
ours = ours.loc[["Roche", "McAleese", "Banotti"], ["log_odds", "low", "high"]]
table_4 = pd.DataFrame(
    [
        [0.92, 0.78, 8.16],
        [-5.16, 0.00, 0.05],
        [0.13, 0.42, 3.11],
        [1.03, 0.77, 10.15],
        [-0.46, 0.16, 2.49],
        [-0.05, 0.32, 2.81],
        [1.14, 0.94, 10.31],
        [1.33, 0.90, 16.13],
        [0.54, 0.52, 5.58],
        [0.44, 0.35, 6.91],
        [-1.05, 0.12, 0.98],
        [1.25, 1.07, 11.43],
    ],
    index=ours.index,
    columns=ours.columns,
)
pd.concat({"paper": table_4, "ours": ours}, axis=1).round(2)

# %% [markdown]
# Every coefficient is within a third of a standard error of the paper's. The largest difference is in
# the strongest effect: age, for the Roche bloc, where we have -5.5 and the paper -5.16. The
# likelihood is nearly flat in that direction, so a small difference in where EM stops moves it far.
#
# One borderline finding changes sides. The paper's interval for satisfied voters joining the Banotti
# bloc just excludes one, and ours just includes it. That is a reason not to lean on either.
#
# Shares are easier to read than odds. The Roche bloc, which is Bloc 4 in the chart, holds 41% of the
# youngest voters, and almost none of the oldest.

# %%
fit.plot("experts")

# %% tags=["claims"]
differences = (ours["log_odds"] - table_4["log_odds"]).abs()
errors = fit.odds_ratios(blocs["conservative"]).rename(index=names, level="bloc")["standard_error"]
by_age = fit.shares_by("age")[blocs["Roche"]]
satisfied = ("Banotti", "gov_sat[T.satisfied]")
stated("within a third of a standard error", (differences / errors).max() < 1 / 3)
stated("age, for the Roche bloc", differences.idxmax() == ("Roche", "age"))
stated("we have -5.5", ours.loc[("Roche", "age"), "log_odds"])
stated(
    "ours just includes it", table_4.loc[satisfied, "high"] < 1 < ours.loc[satisfied, "high"] < 1.1
)
stated("which is Bloc 4 in the chart", blocs["Roche"])
stated("41% of the youngest", by_age.iloc[0])
stated("almost none of the oldest", by_age.iloc[-1] < 0.01)
