# %% [markdown]
# # A latent space for rank data
#
# Chapter 8 of Gormley's thesis (2006) maps the candidates of three constituencies at the 2002 Irish
# general election, and of the 1997 presidential campaign. We have the same ballots for the three
# constituencies; two of them are downloaded on first use.
#
# **The 1997 exit poll and the series of six polls could not be had**, so the tables and figures of
# section 8.3.4 are not replicated. The last section maps the one poll that is public.
#
# The thesis's model is `valence=False`. We add one constraint, that the candidates' centroid is at the
# origin. Without it, a long chain drifts to a map that puts every candidate far from all the voters.
# To keep this notebook quick, most figures come from `mode`, where the thesis has posterior means.

# %%
import numpy as np
import pandas as pd

import stvlab as sl

names = {
    "Dublin North": "dublin-north-2002",
    "Dublin West": "dublin-west-2002",
    "Meath": "meath-2002",
}
elections = {place: sl.datasets.load(name) for place, name in names.items()}

# %% [markdown]
# ## Variance shares (Tables 8.2, 8.4 and 8.7)

# %%
published = {
    ("Dublin North", 2): [0.66, 0.34],
    ("Dublin West", 2): [0.67, 0.33],
    ("Meath", 2): [0.67, 0.33],
    ("Dublin West", 3): [0.52, 0.28, 0.20],
}
modes = {
    (place, size): sl.LatentSpace(size, valence=False).mode(elections[place])
    for place, size in published
}
shares = pd.concat(
    {
        key: pd.DataFrame({"thesis": values, "ours": modes[key].variance_explained})
        for key, values in published.items()
    },
    names=["election", "dimensions", "axis"],
)
shares.round(2)

# %% [markdown]
# In two dimensions, every share is within 0.01 of the thesis's. In three, no gap passes 0.03; `mode`
# sums over a grid of places for the voters, which is coarser there.
# That is enough to put Dublin West's third axis just under the thesis's 20% line,
# on which the published figure sits exactly.
#
# ## The maps (Figures 8.2, 8.4 and 8.8)
#
# The thesis prints no coordinates, so we compare with its text. A map may be a mirror image of the
# thesis's, as ballots cannot tell the two apart.

# %%
modes["Dublin North", 2].plot()

# %% [markdown]
# As in the thesis, the first dimension is Fianna Fáil against the rest, in all three constituencies.
# On Dublin North's second, Ryan and Sargent lie at one end, and the Sinn Féin and Christian Solidarity
# candidates towards the other.

# %%
modes["Dublin West", 2].plot()

# %%
modes["Meath", 2].plot()

# %% [markdown]
# In Dublin West, Burton, Terry and Higgins face McDonald and Smyth across the second dimension, as the
# thesis reports. In Meath, Redmond is at one end of it, as reported, though Colwell and Reilly are
# level with him on our map.
#
# The thesis calls the second dimension candidate driven in Dublin, and ideological in Meath. Part of it
# is plain popularity: it is correlated with the valences of the fuller model, which fits far better.

# %%
rows = {}
for place, ballots in elections.items():
    plain, full = modes[place, 2], sl.LatentSpace(2).mode(ballots)
    rows[place] = {
        "correlation of dimension 2 with valence": abs(plain.positions[2].corr(full.valence)),
        "log posterior, thesis's model": plain.log_posterior,
        "log posterior, with valence": full.log_posterior,
    }
popularity = pd.DataFrame(rows)
popularity.T.round(dict(zip(popularity.index, (2, 0, 0), strict=True))).convert_dtypes()

# %% [markdown]
# ## DIC and Pritchard's criterion (Table 8.3)
#
# These need draws. We make one short run for each of the first two rows of Dublin West's table.

# %%
import warnings

models = [sl.LatentSpace(size, valence=False) for size in (1, 2)]
with warnings.catch_warnings():
    # These runs are too short for R-hat to be trusted, but the mean deviance settles quickly.
    warnings.simplefilter("ignore", sl.ConvergenceWarning)
    west = sl.compare(
        models, elections["Dublin West"], chains=1, warmup=48, draws=100, progress=False
    )
ours = west.table
criteria = pd.DataFrame(
    {
        "DIC, thesis": [465_158, 457_380],
        "DIC, ours": ours["dic"],
        "mean deviance + 2 pD, ours": ours["dic"] + ours["parameters"],
        "Pritchard, thesis": [457_374, 442_813],
        "Pritchard, ours": ours["pritchard"],
    }
)
criteria.round(-2).astype(int)

# %% [markdown]
# Our DIC is far below the published one, and the third column shows why. Chapter 3 of the thesis defines
# DIC as the mean deviance plus twice the effective number of parameters, $p_D$; the usual form, which the
# library reports, adds it once. Counted the thesis's way, both rows agree to within 0.2%.
#
# Pritchard's criterion does not agree. It adds a quarter of the deviance's variance, which a short run
# estimates poorly and any slow drift inflates. Drift is the likely cause of the thesis's higher figures,
# but its draws are not published, so we cannot confirm that. All these criteria prefer two dimensions
# to one.
#
# ## The 1997 presidential candidates (section 8.3.4)
#
# On the thesis's exit poll, McAleese stands alone at one end of the first axis. This opinion poll was
# taken four weeks before the vote. Here Banotti is still beside her, which fits the thesis's account
# that the two became rivals only late in the campaign.

# %%
poll = sl.LatentSpace(2, valence=False).mode(sl.datasets.load("irish-poll-1997"))
pd.DataFrame({"thesis, exit poll": [0.78, 0.22], "ours": poll.variance_explained}).round(2)

# %%
poll.plot()

# %% tags=["claims"]
from stvlab.exercises.claims import stated


def on_second_axis(place, *surnames):
    axis = modes[place, 2].positions[2]
    return np.array([axis[axis.index.str.contains(surname)].item() for surname in surnames])


def fianna_fail_apart(place):
    order = np.array(elections[place].parties)[np.argsort(modes[place, 2].positions[1].to_numpy())]
    ranks = np.flatnonzero(order == "Fianna Fáil")
    return np.ptp(ranks) == len(ranks) - 1 and (ranks[0] == 0 or ranks[-1] == len(order) - 1)


stated("Fianna Fáil against the rest, in all three", all(map(fianna_fail_apart, elections)))
north = on_second_axis("Dublin North", "Ryan", "Sargent", "Davis", "Walshe")
stated("Ryan and Sargent lie at one end", (np.sign(north * north[0]) == [1, 1, -1, -1]).all())
sides = on_second_axis("Dublin West", "Burton", "Terry", "Higgins", "McDonald", "Smyth")
stated("face McDonald and Smyth", (np.sign(sides * sides[0]) == [1, 1, 1, -1, -1]).all())
meath = modes["Meath", 2].positions[2]
[redmond] = on_second_axis("Meath", "Redmond")
stated("Redmond is at one end", min(meath.max() - redmond, redmond - meath.min()) < 0.05)
stated("level with him", np.ptp(on_second_axis("Meath", "Redmond", "Colwell", "Reilly")) < 0.06)
stated("Banotti is still beside her", poll.distances["McAleese"].nsmallest(2).index[1])
stated("it is correlated with the valences", popularity.iloc[0].min() > 0.5)
stated("which fits far better", (popularity.iloc[2] - popularity.iloc[1]).min() > 10_000)
gaps = (shares["ours"] - shares["thesis"]).abs()
stated("within 0.01 of the thesis's", gaps.xs(2, level="dimensions").max() < 0.01)
stated("no gap passes 0.03", gaps.max() < 0.03)
stated("just under the thesis's 20% line", 0.17 < shares["ours"].iloc[-1] < 0.2)
ratio = criteria["mean deviance + 2 pD, ours"] / criteria["DIC, thesis"]
stated("agree to within 0.2%", (ratio - 1).abs().max() < 0.002)
stated("All these criteria prefer two dimensions", (criteria.iloc[1] < criteria.iloc[0]).all())
