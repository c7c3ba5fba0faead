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
# the Irish parties are. If you see no charts below, choose **Run ▸ Run All Cells**. The first run may
# take a few minutes. This page uses your class's ballots, or else a simulated (made-up) poll on food.
# The **Ballots** list switches between them. Allow 45 minutes.
#
# ## Blocs
#
# A **bloc** is a group of voters who rank the candidates in much the same way. They need not know each
# other, or agree on everything.
#
# To find blocs, the computer does what you might do with the papers on a table. It guesses what each
# bloc likes, sorts the papers by which guess they resemble, and corrects the guesses from the heaps.
# Then it sorts again. It is never told anyone's party.
#
# **Guess first.** If the voters fall into two camps, which candidates belong to each? Write it down,
# and press **Play**.
#
# Each column is a bloc. The wider it is, the more voters it has. The taller a name within it, the more
# likely those voters are to put that candidate first.
#
# 1. Give each bloc a name that its voters would accept.
# 2. Move **Blocs** to 3, and play again. Is the new bloc a real camp, or an old one cut in two?

# %%
# The blocs in the class
import stvlab as sl
import stvlab_widgets as sw

sw.ClassLab(sw.MixtureLab, components=2, controls=["components"], views=["plain"])

# %% [markdown]
# <details><summary>What happens in the simulated poll</summary>
#
# With two blocs, one is sweet and the other savoury. With three, the voters who put Salad first get a
# bloc of their own. Those are the three camps that we wrote the poll to have.
#
# </details>
#
# ## A map of the candidates
#
# Here is another way to tell the story. Imagine that voters and candidates stand about in a field, and
# that each voter tends to rank the nearest candidate first, the next nearest second, and so on. The
# computer looks for the places that would best explain the real ballots.
#
# 1. Which candidates stand together? Are they your blocs?
# 2. Tap a name. The bars then show its voters' second choices, counted straight from the papers. Do
#    they go to the neighbours?
# 3. Who stands between the camps? How did that candidate do in the last lesson?

# %%
# The map of the class's candidates
sw.ClassLab(sw.MapLab, valence=False, controls=[], views=["plain"])

# %% [markdown]
# <details><summary>What happens in the simulated poll</summary>
#
# The sweet foods stand on one side and the savoury on the other. Salad stands between them, which is
# why it beat every rival head to head: each side finds it nearer than the other side.
#
# </details>
#
# ## The blocs of Dublin North
#
# A class is small, and a few friends can look like a movement. Dublin North has 43,942 ballots. Here
# the colours are the parties'. Press **Play**.
#
# 1. Which party has a bloc almost to itself?
# 2. Do the other blocs each follow one party, or several?

# %%
# The blocs in Dublin North
dublin = sl.datasets.load("dublin-north-2002")
sw.MixtureLab(dublin, components=4, starts=1, controls=["components"], views=["plain"])

# %% [markdown]
# <details><summary>Answers</summary>
#
# One bloc gives most of its first choices to Fianna Fáil's three candidates. That loyalty is why
# Kennedy's votes elected Glennon and Wright. The other blocs mix parties: their voters cross party
# lines, as a ranked ballot allows.
#
# </details>
#
# ## The map of Dublin North
#
# To be quick, this map uses a *sample*: 2,000 of the ballots, picked at random. Politics is often described as a
# line from left to right. On such a line Fianna Fáil and Fine Gael would be neighbours, both near the
# centre. Are they neighbours here?

# %%
# The map of Dublin North
sw.MapLab(dublin, sample=2000, controls=[], views=["plain"])

# %% [markdown]
# <details><summary>Answer</summary>
#
# No. Fianna Fáil's three stand together, apart from the rest. Nora Owen of Fine Gael is nearer to
# Labour's Sean Ryan than to any of them. The great divide in these ballots is Fianna Fáil, which led
# the government, against everyone else.
#
# </details>
#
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


def played(ballots, **options):
    lab = sw.MixtureLab(ballots, views=["plain"], **options)
    *_, step = lab.analysis.run("steps", start=lab.view.start, tolerance=0.01)
    return step.to_fit().support


poll = sl.datasets.load("simulated-class")
sweet, savoury = ["Cake", "Ice cream", "Waffles"], ["Burgers", "Curry", "Pizza"]
two, three = (set(played(poll, components=blocs).idxmax(axis=1)) for blocs in (2, 3))
stated("one is sweet and the other savoury", two & set(sweet) != set() != two & set(savoury))
stated("Salad first get a bloc of their own", three == {"Cake", "Pizza", "Salad"})
apart = sw.MapLab(poll, valence=False, views=["plain"]).result.distances
stated(
    "each side finds it nearer than the other side",
    apart.loc["Salad"].max() < apart.loc[sweet, savoury].min(axis=None),
)
stated("43,942 ballots", dublin.total)
party = dict(zip(dublin.candidates, dublin.parties, strict=True))
shares = played(dublin, components=4, starts=1).T.groupby(party).sum()
stated("most of its first choices to Fianna Fáil's three", shares.loc["Fianna Fáil"].max() > 0.8)
stated("The other blocs mix parties", (shares.max() < 0.8).sum() == 3)
apart = sw.MapLab(dublin, sample=2000, views=["plain"]).result.distances
mates = [name for name in party if party[name] == "Fianna Fáil"]
stated(
    "three stand together, apart from the rest",
    all(set(apart[name].nsmallest(3).index) == set(mates) for name in mates),
)
stated(
    "nearer to Labour's Sean Ryan than to any of them",
    apart.loc["Nora Owen", "Sean Ryan"] < apart.loc["Nora Owen", mates].min(),
)

# %% [markdown] tags=["instructor"]
# **Timing** (45 minutes): the class's blocs, 12; its map, 10; Dublin North's blocs, 8, and map, 8; the
# misreading, 7. Open the page before you begin to talk, as it takes the longest of the three to appear.
#
# A class's blocs are rough, and the labs say so. Ask who recognises their own ballot in a bloc, but do
# not press anyone: the vote was secret. Three candidates give a map that is only a line, and two give
# none. The blocs are the mixture of lesson 05, and the map is the model of lesson 09.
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
