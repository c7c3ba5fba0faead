# %% [markdown]
# # No code 3. Who votes together?
#
# A ballot is secret, and has no name on it. But a ranked ballot says which candidates one person liked
# together. **Can we find the camps among the voters from their ballots alone?**
#
# **Goals**
# - Read from second choices which candidates share their supporters.
# - Describe the blocs in an electorate, and read a map of its candidates.
# - Say what such pictures cannot tell you.
#
# **Before you start**: take [the first lesson](no-code-1-hold-an-election.ipynb), which also says who
# the Irish parties are. This page uses your class's ballots, or else a simulated (made-up) poll on food.
# <span class="stv-live">The **Ballots** list switches between them.</span>
# Allow 45 minutes. <span class="stv-not-in-app">If you
# see no charts below, choose **Run ▸ Run All Cells**. The first run may take a few minutes.</span>
#
# ## Blocs
#
# A **bloc** is a group of voters who rank the candidates in much the same way. They need not know each
# other, or agree on everything.
#
# To find blocs, the computer does what you might do with the papers on a table. It guesses what each
# bloc likes, sorts the papers by which guess they resemble, and corrects the guesses from the heaps.
# Then it sorts again. It is never told anyone's party.

# %%
# A guess at the camps
import stvlab as sl
import stvlab_widgets as sw

blocs = sw.ClassLab(sw.MixtureLab, components=2, controls=["components"], views=["plain"])


def camps_of_the_leaders():
    fit = blocs.view.inner.fits.of(blocs.view.inner.analysis)
    if any(note.startswith("Not identified") for note in fit.notes):
        return "The ballots will not tell"
    camps = fit.support[fit.ballots.first_preferences.nlargest(2).index].idxmax()
    return "In the same camp" if camps.nunique() == 1 else "In opposite camps"


sw.Ask("leaders-camps", truth=camps_of_the_leaders)

# %% [markdown]
# Each column is a bloc. The wider it is, the more voters it has. The taller a name within it, the more
# likely those voters are to put that candidate first.

# %%
# The blocs in the class
blocs.guided("class-blocs")

# %% [markdown]
# ## A map of the candidates
#
# Here is another way to tell the story. Imagine that voters and candidates stand about in a field, and
# that each voter tends to rank the nearest candidate first, the next nearest second, and so on. The
# computer looks for the places that would best explain the real ballots.

# %%
# The map of the class's candidates
sw.ClassLab(sw.MapLab, valence=False, controls=[], views=["plain"]).guided("class-map")

# %% [markdown]
# ## The blocs of Dublin North
#
# A class is small, and a few friends can look like a movement. Dublin North has 43,942 ballots. Here
# the colours are the parties'.

# %%
# The blocs in Dublin North
dublin = sl.datasets.load("dublin-north-2002")
lab = sw.MixtureLab(dublin, components=2, starts=1, controls=["components"], views=["plain"])
lab.guided("dublin-plain-blocs")

# %%
# A question on the blocs
sw.Ask("bloc-and-party")

# %% [markdown]
# ## The map of Dublin North
#
# To be quick, this map uses a *sample*: 2,000 of the ballots, picked at random. Politics is often described as a
# line from left to right. On such a line Fianna Fáil and Fine Gael would be neighbours, both near the
# centre.

# %%
# A guess at the map
field = sw.MapLab(dublin, sample=2000, controls=[], views=["plain"])
sw.Ask("owens-neighbours", truth=field.result.distances["Nora Owen"].sort_values().index)

# %%
# The map of Dublin North
field.guided("dublin-plain-map")

# %%
# A question on the map
sw.Ask("far-apart-on-map")

# %% [markdown]
# ## A misreading: "the computer has shown that there are four kinds of voter"
#
# We asked for four, so it gave us four. It would find blocs in papers filled in by throwing dice. Blocs
# and maps are summaries, so test them: do they show in the second choices, and do they survive when you
# ask for one more? Nor do they say *why* people vote together. Two candidates may share voters because
# of their ideas, or because they come from the same town.
#
# ## Further reading
#
# - Michael Laver, "Analysing structures of party preference in electronic voting data", *Party
#   Politics*, volume ten (2004). A political scientist reads these same ballots.
# - Richard Sinnott, *Irish Voters Decide* (1995), on what has divided Irish voters since 1918.
# - Claire Gormley and Brendan Murphy, "Exploring voting blocs within the Irish electorate", *Journal
#   of the American Statistical Association* (2008). The source of the method. It is technical, but its
#   descriptions of the blocs are not.
#
# To see how the computer does it, take [the route with Python](00-start-here.ipynb).

# %% tags=["claims"]
from stvlab.exercises.claims import stated

stated("43,942 ballots", dublin.total)
*_, last = lab.analysis.changed(components=4).run("steps", start=0, tolerance=0.01)
favoured = [set(bloc.nlargest(3).index) for _, bloc in last.to_fit().support.iterrows()]
stated("favours Daly, Sargent and Ryan", {"Clare Daly", "Trevor Sargent", "Sean Ryan"} in favoured)
apart = field.result.distances["Nora Owen"]
stated("even the far left nearer", apart["Clare Daly"] < apart["Michael Kennedy"])
stated("Owen and Kennedy stand far apart", apart["Michael Kennedy"] > 0.9 * apart.max())

# %% [markdown] tags=["instructor"]
# **Timing** (45 minutes): the class's blocs, 12; its map, 10; Dublin North's blocs, 8, and map, 8; the
# misreading, 7. Open the page before you begin to talk, as it takes the longest of the three to appear.
#
# A class's blocs are rough, and the labs say so. Ask who recognises their own ballot in a bloc, but do
# not press anyone: the vote was secret. Three candidates give a map that is only a line, and two give
# none: the lab then asks for the simulated poll. The blocs are the mixture of lesson 05, and the map is the model of lesson 09.
#
# **Misconceptions**
# - "The blocs are the parties." The computer never sees a party. The colours are added afterwards.
# - "Left on the map is left in politics." The map could be turned or mirrored, and mean the same.
# - "A bloc's voters all vote alike." A column shows leanings, and few papers match it exactly.
#
# **Discussion**
# - You are Clare Daly's agent. Whose voters do you ask for their second choice?
# - What would you need, besides ballots, to learn why a bloc votes as it does?
# - Should every ballot be published, as these were? What could a very unusual ranking give away?
