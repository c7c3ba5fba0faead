# %% [markdown]
# # Who applies for what: the college applications, simulated
#
# Chapter 4 of Isobel Claire Gormley's thesis (2006) fits mixtures of Plackett-Luce models to every
# application for an Irish degree course in 2000. Each applicant lists up to ten courses. The
# question is whether they choose by subject, or by a course's prestige.
#
# We do not have those forms, so these are **simulated**. The numbers of applicants and courses, and
# the groups with their shares, are the thesis's. The courses and all their supports are made up.
# This notebook therefore says nothing new about applicants. It asks whether the method, at this
# size, finds groups that are known to be there.

# %%
import pandas as pd

import stvlab as sl
import stvlab_widgets  # noqa: F401 (draws the plots in the notebook's theme)
from stvlab.mixture import Blocs

forms = sl.datasets.load("simulated-applications")
print(f"{forms.total:,} applicants, {len(forms.candidates)} courses")
forms.covariates["gender"].value_counts().to_frame("applicants")

# %% [markdown]
# ## How many groups? (Section 4.7)
#
# The thesis tries every size up to 30 and chooses 22 by BIC, one of them noise. We try three
# sizes. Most courses are rare in most groups, so a small prior keeps their supports off zero.

# %%
models = [sl.Mixture(size, noise=True, prior=0.05) for size in (12, 22, 30)]
comparison = sl.compare(models, forms, starts=2, tolerance=5)
comparison.table.round().convert_dtypes()

# %% [markdown]
# Of these, BIC prefers 22. But has EM found the right 22? The thesis names each group from its
# likeliest courses. Here each applicant's true group is known, so we can name a bloc after the group
# that most of its members come from. We can also start EM from the truth, which no real study can.

# %%
truth = forms.covariates["group"]


def named(fit):
    return pd.crosstab(fit.responsibilities.idxmax(axis=1), truth).idxmax(axis=1)


from_random = comparison.best()
firsts = pd.crosstab(truth, forms.rankings[:, 0]).reindex(columns=range(533), fill_value=0)
start = Blocs(firsts + 0.5, firsts.sum(axis=1), candidates=forms.candidates, names=firsts.index)
fit = from_random.model.fit(forms, initial=start, tolerance=5)
missed = set(truth) - set(named(from_random))
print("The random starts miss:", ", ".join(sorted(missed)))
print(f"Their log-likelihood is {fit.loglik - from_random.loglik:,.0f} lower.")

# %% [markdown]
# The random starts find nearly every group, but stop on a local maximum, where two groups share a
# bloc. With this many groups, a real study needs far more starts than two. From here on we use the
# higher maximum.
#
# ## The groups (Table 4.1)

# %%
names, likeliest = named(fit), fit.responsibilities.idxmax(axis=1)
groups = pd.DataFrame(
    {
        "group": names,
        "true share": truth.value_counts(normalize=True)[names].to_numpy(),
        "found": fit.weights,
        "likeliest course": fit.support.idxmax(axis=1).drop("Noise"),
    }
).sort_values("found", ascending=False)
groups.round(3).fillna({"likeliest course": "all alike"})

# %% [markdown]
# Every group is found, including those that share only a place, and no share is out by as much as
# one percentage point.
#
# ## A points race? (Tables 4.2 and 4.3)
#
# The thesis finds law degrees among the 30 likeliest courses of the health sciences group, and reads
# that as a sign of choosing by prestige. The simulation has the same leaning built in.

# %%
health = names.index[names == "Health sciences"][0]
favourites = fit.support.loc[health].nlargest(30)
chances = fit.blocs_given_first[health][favourites.index]
courses = pd.DataFrame(
    {"place": range(1, 31), "support": favourites, "chance of this group": chances}
)
courses[(courses["place"] <= 5) | courses.index.str.startswith("Law")].round(3)

# %% [markdown]
# The table has the first five of the 30, and every law course. The fit finds the leaning: law appears
# among them. Yet someone whose first choice is one of those law courses is still unlikely to be from
# this group, as the last column shows.
#
# ## Men and women (Table 4.4)
#
# The thesis fits each gender apart. Sharing out the applicants of one fit is quicker, and keeps the
# groups the same.

# %%
by_gender = (
    fit.responsibilities.groupby(forms.covariates["gender"], observed=True)
    .mean()
    .T.rename(index=names)
)
by_gender.sort_values("male", ascending=False).round(3)

# %% [markdown]
# Construction is the largest group among men and a small one among women, as it was built to be.
#
# ## How sure is the clustering? (Figure 4.2 and Table 4.5)

# %%
fit.plot("uncertainty")

# %%
thesis = {"mean in the thesis": {"female": 0.1228, "male": 0.1301}}
doubt = fit.uncertainty
doubt.groupby(forms.covariates["gender"], observed=True).mean().to_frame("ours").join(
    pd.DataFrame(thesis)
).round(3)

# %%
wrong = (names[likeliest].to_numpy() != truth).mean()
print(f"Expected to be misplaced: {doubt.mean():.1%}. Really misplaced: {wrong:.1%}.")

# %% [markdown]
# As in the thesis, most applicants are placed with an uncertainty below 0.05. How many depends on
# how far apart we made the groups, so the likeness is no evidence. What the real data cannot show is
# whether the uncertainty is honest. Here it is honest: the share of applicants who are really misplaced is
# within two points of what the fit expects.

# %% tags=["claims"]
from stvlab.exercises.claims import stated

law = favourites.index[favourites.index.str.startswith("Law")]
stated("Of these, BIC prefers 22", from_random.model.components == 22)
stated("find nearly every group", 1 <= len(missed) <= 3)
stated("stop on a local maximum", fit.loglik > from_random.loglik + 100)
stated("Every group is found", names.nunique() == truth.nunique())
stated(
    "as much as one percentage point", (groups["found"] - groups["true share"]).abs().max() < 0.01
)
stated("law appears among them", len(law) > 0)
stated("still unlikely to be from this group", fit.blocs_given_first[health][law].max() < 0.5)
stated("the largest group among men", by_gender["male"].idxmax() == "Construction studies")
stated("a small one among women", by_gender["female"]["Construction studies"] < 0.02)
stated("an uncertainty below 0.05", (doubt < 0.05).mean() > 0.5)
stated("within two points of what the fit expects", abs(wrong - doubt.mean()) < 0.02)
