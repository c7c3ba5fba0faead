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
# **Before you start**: [lesson 03](03-plackett-luce.ipynb) and
# [lesson 08](08-mixed-membership.ipynb). Allow 50 minutes.

# %%
import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401

ballots = sl.datasets.load("dublin-north-2002")
ballots

# %% [markdown]
# **Guess first.** Sketch these candidates on paper, with like near like. Do running mates stand
# together? Which party is farthest from all the others? Is the most popular candidate in the middle?
#
# ## The map draws itself
#
# Give every candidate and every voter a place, in a **latent space**: latent, because we never see it.
# Voters tend to rank nearer candidates higher. MCMC then moves everyone about until the places explain
# the ballots. The ellipse around a candidate shows how unsure their place is. Press **Play**.

# %%
sw.MapLab(ballots, controls=["sample"], views=["map", "ballot"])

# %% [markdown]
# **Try this**
# 1. Press **Reset**, then **Step** a few times. Watch the voters sort themselves by colour.
# 2. Tap Nora Owen to light up her voters. Do their second choices go to her neighbours?
# 3. Tap an empty place at the far right, then one near the bottom. How does a voter there rank?
# 4. In **Your ballot**, give one preference, then five. How much surer is the model of your place?
# 5. Set **Ballots** to a few hundred and play again, then to all of them. What happens to the ellipses?
#
# <details><summary>How was your sketch?</summary>
#
# The three Fianna Fáil candidates huddle at one end, and the first dimension is Fianna Fáil against the
# rest. The second runs from Fine Gael to Sinn Féin. The model was never told anyone's party.
#
# </details>
#
# ## From distances to a ballot
#
# A voter at $z$ fills in the paper by Plackett-Luce, with supports of their own. In $D$ dimensions,
# their support for candidate $j$, who stands at $c_j$, is
#
# $$p_j(z) \propto \exp\Big(b_j - \frac{\lVert z - c_j \rVert^2}{D}\Big).$$
#
# The **valence** $b_j$ is appeal that works on everyone alike: being well known, or well liked.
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
# map without sampling. Before we see their paper, a voter could be anywhere on a bell curve, $N(0, 3^2)$.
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


papers = [
    ["Jim Glennon"],
    ["Jim Glennon", "G.V. Wright", "Michael Kennedy"],
    ["Jim Glennon", "Sean Ryan", "Trevor Sargent"],
]
places = pd.DataFrame(
    [[place_by_hand(paper), line.locate(paper).mean[1]] for paper in papers],
    index=[", ".join(paper) for paper in papers],
    columns=["by hand", "library"],
)
places.round(2)

# %% [markdown]
# The two columns agree. All three voters put Glennon first, but the later choices pull them far apart.
#
# Notice the scale: the loyal voter lies well beyond every candidate. That is how the model says "nearly
# certain", so voters spread much wider than candidates, and the lab draws them shrunk to fit.
#
# ## Popular, or central?
#
# **Guess first.** Gormley's thesis, where this model comes from, has no valence. Hardly anyone ranks
# Walshe or Quinn high. With distance as its only tool, where must the model put them?

# %%
maps = {valence: sl.LatentSpace(2, valence=valence).mode(some) for valence in (True, False)}
maps[False].plot()

# %% [markdown]
# It pushes them out to a corner. With valence they stood near the middle: they are unpopular with
# everybody, which is not the same as being extreme. Without valence, one axis of the map is partly
# spent on popularity.
#
# ## How many dimensions?
#
# Turn a map so that the candidates spread most along the first axis, next most along the second, and
# so on. These are its **principal axes**. The thesis keeps each axis that holds at least 20% of the
# candidates' variance.
#
# ### Exercise 2: the shares
#
# The variances along the principal axes are the eigenvalues of the positions' covariance matrix. Return
# each as a share of their total, largest first. `np.cov` and `np.linalg.eigvalsh` will help.


# %% tags=["exercise"]
def axis_shares(positions): ...


check("axis_shares", axis_shares)

# %%
solid = sl.LatentSpace(3).mode(some)
solid.variance_explained.round(2)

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
sw.MapLab(maps[True], controls=[], views=["move"])

# %% [markdown]
# **Try this**
# 1. Drag Nora Owen to the centre. Does she gain first preferences? Who does?
# 2. Put her back, and raise her valence until she wins a seat. Whose seat does she take?
#
# This takes the model literally. Real voters may not believe a candidate who moves.
#
# ## A misreading: "Fianna Fáil is on the right"
#
# It is on the right of the picture, so it is tempting to say that the ballots show a right-wing party.
#
# **Guess first.** Here are the sampler's draws just as it made them. If we average them, what map will
# we get?

# %%
fit = sl.LatentSpace(2).fit(some, progress=False)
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
# distances, so every rotation and mirror image of a map fits exactly as well. Average those, and
# the map collapses towards its centre. Play the lab below to see it spin, then tick **Align draws**.

# %%
sw.MapLab(
    some, align=False, controls=["align", "sampler", "step"], views=["map", "chains", "proposals"]
)

# %% [markdown]
# **Try this**
# 1. In **Chains**, with alignment off, compare a distance with a coordinate. Which would you give to R-hat?
# 2. Choose the thesis's random walk. How does the ESS after ten seconds compare with the fast sampler's?
# 3. In **Single steps**, try the largest and smallest step sizes, and step on until a candidate's turn.
#
# The cure is **Procrustes alignment**: turn each draw to match one reference map before averaging. It may
# rotate and reflect, but never stretch, since distances are what the ballots do tell us. Which way up the
# reference hangs is a convention. Naming an axis takes knowledge from outside the ballots.
#
# ### Exercise 3: align a draw
#
# For a centred draw $X$ and reference $Y$, take the singular value decomposition
# $X^\top Y = U S V^\top$. The best turn is $U V^\top$. Return the turned draw.


# %% tags=["exercise"]
def align(draw, reference): ...


check("align", align)

# %% [markdown]
# ## A campaign, poll by poll
#
# Alignment also lets us compare maps. These polls are simulated. Each is mapped alone and then turned to
# match the next; without that, the arrows would show mostly spin. Press **Play**. Which two candidates
# become the rivals?

# %%
sw.MapLab(sl.datasets.load("simulated-campaign"), controls=[], views=["campaign"])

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
order = parties[np.argsort(plane[1].to_numpy())]
stated("The three Fianna Fáil candidates huddle at one end", set(order[-3:]) == {"Fianna Fáil"})
ends = set(parties[[plane[2].argmin(), plane[2].argmax()]])
stated("runs from Fine Gael to Sinn Féin", ends == {"Fine Gael", "Sinn Féin"})
stated("The two columns agree", np.allclose(places["by hand"], places["library"], atol=0.005))
stated("the later choices pull them far apart", np.ptp(places["library"]) > 3)
stated("lies well beyond every candidate", places["library"].iloc[1] > 3 * c.max())
rare = ["David Henry Walshe", "Eamonn Quinn"]
stated(
    "Hardly anyone ranks Walshe or Quinn", set(maps[True].valence.nsmallest(3).index) >= set(rare)
)
out = {v: np.linalg.norm(m.positions.loc[rare], axis=1) for v, m in maps.items()}
stated("It pushes them out to a corner", (out[False] > 1.7 * out[True]).all())
middle = np.sort(np.linalg.norm(plane, axis=1))[2]
stated("With valence they stood near the middle", out[True].max() <= middle)
popularity = np.corrcoef(maps[False].positions[2], maps[True].valence)[0, 1]
stated("one axis of the map is partly spent on popularity", abs(popularity) > 0.6)
stated("at least 20%", sl.latent.maps.MIN_USEFUL_SHARE)
stated("The third axis falls well short", solid.variance_explained[3] < 0.13)
stated("the rule keeps two", solid.useful_dimensions == 2)
stated("Glennon is on either side", 0 < (raw[:, :, glennon, 0] > 0).mean() < 1)
stated("his distance from Owen hardly changes", apart.std() < 0.1 * apart.mean())
stated("the map collapses towards its centre", shrunk < 0.8 * apart.mean())
stated("Fianna Fáil is on the right", plane.loc["Jim Glennon", 1] > 0)

# %% [markdown] tags=["instructor"]
# **Timing** (50 minutes). The sketch and the first lab: 10. Distances and places, with exercise 1: 10.
# Valence: 4. Dimensions, with exercise 2: 6. Moving a candidate: 5. The misreading, with exercise 3: 12.
# The campaign: 3.
#
# Collect two or three sketches before pressing Play. They will be rotations and mirror images of one
# another, which sets up the misreading. If time is short, set exercise 2 and the campaign as homework.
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
