# %% [markdown]
# # 09. Mapping the candidates
#
# **Who stands near whom, in the voters' eyes?** Nobody in Dublin North was asked about left and right.
# People only numbered some names. Yet if the same people keep ranking two candidates together, those
# two are close in some sense, and enough such hints can draw a map.
#
# **Goals**
# - Turn distances on a map into chances of a ballot, and a ballot back into a place.
# - Keep "how popular" apart from "where".
# - Judge how many dimensions a map needs.
# - Say which features of a map mean something, and which are accidents.
#
# **Before you start**: [lesson 03](03-plackett-luce.ipynb), and MCMC from
# [lesson 07b](07b-a-walk-you-can-see.ipynb). Allow 50 minutes.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401

ballots = sl.datasets.load("dublin-north-2002")
ballots

# %% [markdown]
# Two large parties, both of the centre right, had been rivals for generations. In 2002 **Fianna Fáil** led
# the government and ran three candidates here; **Fine Gael** led the opposition and ran two. **Labour**,
# the **Greens**, the **Socialists** and **Sinn Féin** were opposition parties of the left.

# %%
sw.Ask("nearest-to-owen")

# %% [markdown]
# ## The map draws itself
#
# Give every candidate and every voter a place, in a **latent space**: latent, because we never see it.
# Voters tend to rank nearer candidates higher. Each candidate also has a **valence**: appeal that works on
# everyone alike, such as being well known or well liked.
#
# MCMC moves everyone about until the places explain the ballots, and in one sweep it offers everyone a
# move. A candidate is a named dot, larger for more first preferences, and the ellipse round them shows
# how unsure their place is. A voter is a small dot, in the colour of their first choice.
#
# Two chains run, and under the map are two checks on them: R-hat is near 1 when they agree, and the ESS is
# how many independent draws they are worth. The layout shows long before either is good enough to quote.

# %%
sw.MapLab(ballots, start="random", controls=["sample"], views=["map", "ballot"]).guided(
    "map-draws-itself"
)

# %% [markdown]
# ## From distances to a ballot
#
# A voter at $z$ fills in the paper by Plackett-Luce, with supports of their own. In $D$ dimensions,
# their support for candidate $j$, who stands at $c_j$, is
#
# $$p_j(z) \propto \exp\Big(b_j - \frac{\lVert z - c_j \rVert^2}{D}\Big).$$
#
# Here $b_j$ is the valence, and $\lVert z - c_j \rVert$ is the distance between the two.
#
# ### Exercise 1: add the valence
#
# This function uses distance alone. `positions` has a row for each candidate. Put the valence in.


# %% tags=["exercise"]
def map_support(voter, positions, valence):
    distances = ((positions - voter) ** 2).mean(axis=1)
    weights = np.exp(-distances)
    return weights / weights.sum()


check("map_support", map_support)

# %% [markdown]
# ## From a ballot to a place
#
# Now run it backwards, on a one-dimensional map of some of the ballots. `mode` finds the most probable
# map without sampling. Before we see their paper, a voter could be anywhere on a bell curve: the prior,
# which is normal with mean 0 and standard deviation 3.
# Each choice multiplies that curve by the chance of making it from each place. Here are three ballots.

# %%
some = ballots.sample(1500, seed=0)
line = sl.LatentSpace(1).mode(some)
c, b = line.positions[1].to_numpy(), line.valence.to_numpy()
z = np.linspace(-15, 15, 601)


def place_by_hand(ranking):
    support = np.exp(b - (z[:, None] - c) ** 2)
    belief = np.exp(-(z**2) / (2 * 3**2))
    for j in some.numbers(ranking):
        belief *= support[:, j] / support.sum(axis=1)
        support[:, j] = 0  # no longer on offer
    return np.average(z, weights=belief)


examples = [
    ["Jim Glennon"],
    ["Jim Glennon", "G.V. Wright", "Michael Kennedy"],
    ["Jim Glennon", "Sean Ryan", "Trevor Sargent"],
]
places = pd.DataFrame(
    [[place_by_hand(ranking), line.locate(ranking).mean[1]] for ranking in examples],
    index=[", ".join(ranking) for ranking in examples],
    columns=["by hand", "library"],
)
places.round(2)

# %% [markdown]
# The two columns agree. All three voters put Glennon first, but the later choices pull them far apart.
#
# Notice the scale: the loyal voter lies well beyond every candidate. That is how the model says "nearly
# certain", and it is why the lab had to zoom out so far to show the voters.
#
# ## Popular, or central?
#
# The model comes from chapter 8 of Claire Gormley's thesis, *Statistical Models for Rank Data* (Trinity
# College Dublin, 2006), where it has no valence. Let us see what that does to the map.

# %%
sw.Ask("without-valence")

# %%
maps = {valence: sl.LatentSpace(2, valence=valence).mode(some) for valence in (True, False)}
maps[False].plot()

# %%
sw.Ask("central-and-unpopular")

# %% [markdown]
# ## How many dimensions?
#
# Turn a map so that the candidates spread most along the first axis, next most along the second, and
# so on. These are its **principal axes**. The thesis keeps each axis that holds at least 20% of the
# candidates' variance.
#
# ### Exercise 2: the shares
#
# `np.cov(positions.T)` is the **covariance matrix**: how the coordinates vary, alone and together. The
# variances along the principal axes are called its **eigenvalues**, and `np.linalg.eigvalsh` finds them.
# Return each as a share of their total, largest first.


# %% tags=["exercise"]
def axis_shares(positions): ...


check("axis_shares", axis_shares)

# %%
solid = sl.LatentSpace(3).mode(some)
solid.variance_explained.round(2).to_frame()

# %%
solid.plot("3d")

# %% [markdown]
# The third axis falls well short, so the rule keeps two. It is a rule of thumb: a small axis can still
# be real, and matter a great deal to the few candidates whom it separates.
#
# ## Move a candidate
#
# A map can hold the election again: draw new voters, let each fill in a paper, and count.

# %%
sw.MapLab(maps[True], controls=[], views=["move"]).guided("move-a-candidate")

# %% [markdown]
# This takes the model literally. Real voters may not believe a candidate who moves.
#
# ## A misreading: "Fianna Fáil is on the right"
#
# It is on the right of the picture, so it is tempting to say that the ballots show a right-wing party.

# %%
sw.Ask("averaged-map")

# %%
fit = sl.LatentSpace(2).fit(some, draws=600, progress=False)
raw = fit.position_draws(aligned=False)  # chains x draws x candidates x dimensions
glennon, owen = some.numbers(["Jim Glennon", "Nora Owen"])
apart = np.linalg.norm(raw[:, :, glennon] - raw[:, :, owen], axis=-1)
average = raw.mean(axis=(0, 1))
shrunk = np.linalg.norm(average[glennon] - average[owen])

print(f"Glennon is on the right in {(raw[:, :, glennon, 0] > 0).mean():.0%} of draws.")
print(f"From Glennon to Owen, in each draw: {apart.mean():.2f} ± {apart.std():.2f}")
print(f"From Glennon to Owen, on the averaged map: {shrunk:.2f}")

# %% [markdown]
# Glennon is on either side, while his distance from Owen hardly changes. Ballots depend only on
# distances, so nothing holds the map one way up. The lab below shows a chain as it really runs.

# %%
sw.MapLab(
    some, align=False, controls=["align", "sampler", "step"], views=["map", "chains", "proposals"]
).guided("spinning-map")

# %%
sw.Ask("mirror-image")

# %% [markdown]
# The cure is **Procrustes alignment**: turn each draw to match one reference map before averaging. It may
# rotate and reflect, but never stretch, since distances are what the ballots do tell us. Which way up the
# reference hangs is a convention. Naming an axis takes knowledge from outside the ballots.
#
# ### Exercise 3: align a draw
#
# The **singular value decomposition** writes any matrix as a turn, a stretch and another turn, $U S V^\top$,
# and `np.linalg.svd` returns $U$, $S$ and $V^\top$. For a centred draw $X$ and reference $Y$, decompose
# $X^\top Y$ and drop the stretch: the best turn is $U V^\top$. Return the turned draw.


# %% tags=["exercise"]
def align(draw, reference): ...


check("align", align)

# %% [markdown]
# ## A campaign, poll by poll
#
# Alignment also lets us compare maps. These polls are simulated. Each is mapped alone and then turned to
# match the next; without that, the arrows would show mostly spin.

# %%
polls = sl.datasets.load("simulated-campaign")
sw.MapLab(polls, controls=[], views=["campaign"]).guided("campaign-map")

# %%
sw.Ask("tiny-ellipses")

# %% [markdown]
# ## Summary
#
# - Candidates are close when the same voters rank them highly. Later preferences draw the map.
# - Valence keeps popularity out of the positions.
# - Distances mean something. Left, right, up and down do not, and draws must be aligned before averaging.
# - The ellipses show doubt about the places if the model is true, not doubt about the model.
#
# So far we have had every ballot. In [lesson 10](10-who-switched.ipynb) we have only totals.

# %% tags=["claims"]
from stvlab.exercises.claims import stated

plane, parties = maps[True].positions, np.array(ballots.parties)
stated("ran three candidates here", sum(parties == "Fianna Fáil") == 3)
stated("and ran two", sum(parties == "Fine Gael") == 2)
four = maps[True].distances["Nora Owen"][
    ["Cathal Boland", "Sean Ryan", "Clare Daly", "Jim Glennon"]
]
stated("is farther away than the Socialist", four.is_monotonic_increasing)
governing = set(parties[np.argsort(plane[1].to_numpy())][-3:]) == {"Fianna Fáil"}
stated("What divided these voters most was government against opposition", governing)
stated("The two columns agree", np.allclose(places["by hand"], places["library"], atol=0.005))
stated("the later choices pull them far apart", np.ptp(places["library"]) > 3)
stated("lies well beyond every candidate", places["library"].iloc[1] > 3 * c.max())
rare = ["David Henry Walshe", "Eamonn Quinn"]
stated(
    "Hardly anyone ranks Walshe or Quinn", set(maps[True].valence.nsmallest(3).index) >= set(rare)
)
out = {v: np.linalg.norm(m.positions.loc[rare], axis=1) for v, m in maps.items()}
stated("it pushes them out to a corner", (out[False] > 1.7 * out[True]).all())
middle = np.sort(np.linalg.norm(plane, axis=1))[2]
stated("Walshe stands near the middle of the map", out[True].max() <= middle)
stated("his valence is the lowest", maps[True].valence.idxmin() == rare[0])
popularity = np.corrcoef(maps[False].positions[2], maps[True].valence)[0, 1]
stated("One axis of the map is then partly spent on popularity", abs(popularity) > 0.6)
stated("at least 20%", sl.latent.maps.LEAST_USEFUL_SHARE)
stated("The third axis falls well short", solid.variance_explained[3] < 0.13)
stated("the rule keeps two", solid.useful_dimensions == 2)
stated("Glennon is on either side", 0 < (raw[:, :, glennon, 0] > 0).mean() < 1)
stated("his distance from Owen hardly changes", apart.std() < 0.1 * apart.mean())
stated("the map collapses towards its centre", shrunk < 0.8 * apart.mean())
stated("Fianna Fáil is on the right", plane.loc["Jim Glennon", 1] > 0)

# %% [markdown] tags=["instructor"]
# **Timing** (50 minutes). The guess and the first lab: 12. Distances and places, with exercise 1: 8.
# Valence: 4. Dimensions, with exercise 2: 6. Moving a candidate: 5. The misreading, with exercise 3: 12.
# The campaign: 3.
#
# Before pressing Play, have two or three students sketch the candidates on the board, like near like. The
# sketches will be rotations and mirror images of one another, which sets up the misreading.
# If time is short, set exercise 2 and the campaign as homework.
#
# **Misconceptions**
# - *The axes are left-right and liberal-conservative.* They are only the directions of widest spread.
# - *A voter ranks the nearest candidate first.* Nearness raises the chance; valence and luck do the rest.
# - *A central candidate is popular.* Walshe and Quinn are central because no kind of voter favours them.
# - *Tiny ellipses mean that the map is right.* They shrink with more ballots even if the model is wrong.
#
# **Discussion**
# - Running mates split the constituency between them. How might geography show up on the map?
# - The model takes voters to be one bell-shaped cloud. Does the map bear that out? Compare lesson 05.
# - Why can no map be drawn if every ballot names just one candidate?
