# %% [markdown]
# # 00. Start here
#
# In 2002, the 43,942 voters of Dublin North ranked 12 candidates for four seats. They voted on
# machines, so every ballot survives. **Who won, and what kinds of voter elected them?**
#
# You need no statistics and no Python for this page. <span class="stv-not-in-app">Choose
# **Run ▸ Run All Cells**, or click each cell and press Shift+Enter. The first run may take a minute,
# while the computer prepares its sums.</span>
#
# **The count.** Under the single transferable vote (STV), reaching the *quota* of 8,789 votes
# wins a seat. Votes that a winner does not need, and those of whoever comes last, move to each
# ballot's next choice. Each round of this is called a *count*, and the brackets ⌊ ⌋ mean "round down".

# %%
import stvlab as sl
import stvlab_widgets as sw

ballots = sl.datasets.load("dublin-north-2002")
result = sl.count(ballots)
sw.Ask("daly-seat", truth="She wins a seat" if "Clare Daly" in result.elected else "She loses")

# %%
sw.CountLab(ballots, controls=[], views=["bars", "sheet", "flow"]).guided("first-count")

# %%
sw.Ask("why-daly-lost")

# %% [markdown]
# **Now for the voters.** Transfers are not random, because voters come in *blocs* who like the same
# candidates. In the next lab, the computer makes up four blocs at random, and corrects them until they explain
# the ballots as well as they can. Each column is a bloc: the wider it is, the more voters it has, and
# the taller a name, the more likely they are to put that candidate first.

# %%
lab = sw.MixtureLab(ballots, components=4, starts=1, controls=["components"], views=["plain"])
lab.guided("first-blocs")

# %%
sw.Ask("party-never-told")

# %% [markdown]
# **Where next.** Each lesson takes under an hour and needs no network.
#
# | To learn | Take |
# |---|---|
# | The politics, with no code, and who the parties are | [Hold an election](no-code-1-hold-an-election.ipynb), [Other ways to count](no-code-2-other-ways-to-count.ipynb), [Who votes together?](no-code-3-who-votes-together.ipynb) |
# | How the count works | [01 Counting an election](01-counting-an-election.ipynb), [02 Rules, luck and paradoxes](02-rules-luck-and-paradoxes.ipynb) |
# | How one kind of voter ranks | [03 Choosing one after another](03-plackett-luce.ipynb), [04 Less care further down](04-benter-damping.ipynb) |
# | Voting blocs | [05 Finding blocs](05-voting-blocs.ipynb), [06 How many blocs?](06-how-many-blocs.ipynb), [07 Who joins which bloc?](07-who-joins-which-bloc.ipynb) |
# | How sure we can be | [07b A walk you can see](07b-a-walk-you-can-see.ipynb) |
# | Voters who fit no one bloc | [08 A bit of each](08-mixed-membership.ipynb), [09 Mapping the candidates](09-mapping-the-candidates.ipynb) |
# | Elections without rankings | [10 Who switched?](10-who-switched.ipynb), [11 Tactical voting](11-tactical-voting.ipynb) |
# | Your own ballots | [12 Your own election](12-your-own-election.ipynb) |
#
# The ballots were published by the official who ran the count, and come through the PrefLib archive.

# %% tags=["claims"]
from stvlab.exercises.claims import stated

totals = result.totals
place = totals.rank(ascending=False).loc["Clare Daly"]
mates = totals.loc[["Jim Glennon", "G.V. Wright"]]

stated("43,942 voters", ballots.total)
stated("12 candidates", len(ballots.candidates))
stated("four seats", ballots.seats == 4)
stated("8,789 votes", result.quota)
stated("from fifth to third", (place[1], place[7]) == (5, 3))
stated("two seats are still empty", (totals[7] >= result.quota).sum() == 2)
stated("Her bar only ever grew", totals.loc["Clare Daly"].is_monotonic_increasing)
stated("Some of Kennedy's went to Daly", totals.loc["Clare Daly", 8] > totals.loc["Clare Daly", 7])
stated("Neither ever reached it", mates.max(axis=None) < result.quota)

# %% [markdown] tags=["instructor"]
# **Timing**: 10 minutes on the projector, or 20 if students drive. Have everyone choose Run All before
# you begin to talk, so that any compiling is over by the time they need it.
#
# **Misconceptions**
#
# - A later preference can harm an earlier one. It is only looked at once the earlier one is elected or
#   out.
# - The blocs are the parties. The model never sees a party label.
#
# **Discussion**
#
# - Why might a party run three candidates when it can hope for two seats at best?
# - What would you want to know before believing that there are four kinds of voter?
