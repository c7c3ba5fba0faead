# %% [markdown]
# # 01. Counting an STV election
#
# In 2002, Dublin North had four seats to fill, and not one candidate had enough first preferences
# to win a seat outright. **How does a pile of ranked ballots become four winners?**
#
# **Goals**
# - Work out a quota, and say why it is that number.
# - Move the votes of an excluded candidate, and a winner's surplus.
# - Read a count sheet, and follow one ballot through a real count.
#
# **Before you start**: [lesson 00](00-start-here.ipynb), and enough Python to read a `for` loop.
# Allow 45 minutes.

# %%
import numpy as np  # noqa: F401

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401
from stvlab_widgets.classroom import specimen_paper

dublin = sl.datasets.load("dublin-north-2002")
specimen_paper(dublin)

# %% [markdown]
# That is the list as an Irish paper lays it out. Fianna Fáil, the largest party, led the government,
# and Fine Gael and Labour led the opposition; [this lesson](no-code-1-hold-an-election.ipynb)
# introduces them all. Here are the first preferences on all 43,942 real ballots.

# %%
sw.CountLab(dublin, controls=[], views=["ballots"])

# %% [markdown]
# Under *first past the post* these bars would be the whole result. Ireland goes on to read the later
# preferences, so that seats roughly follow votes: a form of *proportional representation*.

# %%
result = sl.count(dublin)
sw.Ask("ran-out", truth=result.non_transferable.iloc[-1] / dublin.total)

# %% [markdown]
# ## One vote, with instructions
#
# Under the *single transferable vote* (STV) you have one vote. Your ranking tells the counters
# what to do with it if it is about to be wasted, and that can happen in two ways:
#
# - your candidate has **too few** votes to win, or
# - your candidate has **more than enough**.
#
# So we need to know what "enough" is. For one seat it is just over half of the votes, because two
# people cannot both have that. For two seats it is just over a third. For $s$ seats and $n$
# ballots it is the **quota**,
#
# $$Q = \left\lfloor \frac{n}{s+1} \right\rfloor + 1,$$
#
# the smallest total that $s + 1$ candidates cannot all reach. (The brackets mean "round down".)
#
# ### Exercise 1: the quota
#
# This function is one vote out. Mend it, and run the cell to have it checked. If you are stuck on
# any exercise, run `hint("droop_quota")` or `solution("droop_quota")` with that exercise's name.


# %% tags=["exercise"]
def droop_quota(ballots, seats):
    return ballots // (seats + 1)


check("droop_quota", droop_quota)

# %% [markdown]
# ## A count by hand
#
# In a made-up election, twenty people choose two fruits for a picnic. Take a pencil, or twenty slips
# of paper.
#
# | Papers | 1 | 2 | 3 | 4 |
# |---|---|---|---|---|
# | nine | Apple | Cherry | Banana | Date |
# | five | Banana | Apple | Cherry | Date |
# | four | Cherry | Apple | Banana | Date |
# | two | Date | Cherry | Apple | Banana |
#
# The lab's guide takes you through the count. Do each step yourself, and then check it. A
# candidate is *continuing* while neither elected nor excluded.

# %%
rankings = [
    ["Apple", "Cherry", "Banana", "Date"],
    ["Banana", "Apple", "Cherry", "Date"],
    ["Cherry", "Apple", "Banana", "Date"],
    ["Date", "Cherry", "Apple", "Banana"],
]
papers = [9, 5, 4, 2]

picnic = sl.Ballots.from_rankings(rankings, papers, seats=2, title="The picnic")
sw.CountLab(picnic, rules="irish", controls=[], views=["papers", "sheet"]).guided("picnic")

# %%
swapped = sl.count(sl.Ballots.from_rankings(rankings, [9, 5, 2, 4]), seats=2)
sw.Ask("picnic-swapped", truth=swapped.elected[1])

# %% [markdown]
# That is the whole method. **Elect** anyone with a quota. **Move a surplus** if there is one.
# Otherwise **exclude** the lowest. Repeat until the seats are full. In Ireland each round is
# called a *count*.
#
# ### Exercise 2: where does a paper go?
#
# Real voters often stop after a few names. Return the first name in `ranking` that is in the list
# `continuing`. If there is none, the paper is **non-transferable**: return `"nobody"`.


# %% tags=["exercise"]
def next_choice(ranking, continuing):
    return ...


check("next_choice", next_choice)

# %% [markdown]
# ## The real count
#
# Now for Dublin North, where the quota is 8,789. At each count, read the sentence above the bars and
# the reasons beside them.

# %%
sw.CountLab(dublin, controls=[], views=["bars", "sheet", "flow"]).guided("dublin-count")

# %%
sw.Ask("split-three-ways")

# %% [markdown]
# ## Sharing out a surplus
#
# Sargent's surplus was 996 votes, and his voters did not all want the same person next. The Irish
# rules take the last parcel of papers that he received, sort it into heaps by next choice, and
# move the same fraction of each heap. If candidate $c$'s heap has $n_c$ papers and the surplus is
# $S$, then $c$ is due
#
# $$n_c \times \frac{S}{\sum_k n_k}$$
#
# papers. But papers cannot be cut up. Each share is rounded down, and the few papers left over go
# to the largest remainders.

# %%
print(result.stages[6].narration)

# %% [markdown]
# ### Exercise 3: move a surplus
#
# `heaps` is a NumPy array with the size of each continuing candidate's heap. Return how many whole
# papers each receives. If the heaps hold no more than the surplus, they all move.


# %% tags=["exercise"]
def share_surplus(heaps, surplus):
    return ...


check("share_surplus", share_surplus)

# %% [markdown]
# ## A misreading: "a second preference weakens my first"
#
# Many voters stop after one name, so as not to help their favourite's rivals. Suppose that 500
# more people had voted for Daly. Does she do better if they rank nobody else than if they put her
# closest rival second?

# %%
alone = result.what_if(add={("Clare Daly",): 500}).after
with_rival = result.what_if(add={("Clare Daly", "G.V. Wright"): 500}).after

print("Daly alone:       ", alone.totals.loc["Clare Daly"].tolist())
print("Daly, then Wright:", with_rival.totals.loc["Clare Daly"].tolist())

# %%
sw.Ask("when-second-is-read")

# %% [markdown]
# It makes no difference at any count. Stopping early only risks your vote counting for nobody. Here
# is a ballot of your own, to follow through the count.

# %%
sw.CountLab(dublin, ranking=["Nora Owen"], controls=[], views=["follow"]).guided("one-ballot")

# %% [markdown]
# ## Summary
#
# - The quota is the smallest total that only as many candidates as there are seats can reach.
# - Votes move when they cannot help: from the lowest candidate, or from a winner's surplus.
# - Transfers let a party's voters split their first preferences and still win their share.
# - A later preference never harms an earlier one.
#
# We passed quickly over *which* of Sargent's papers moved. Other countries answer that
# differently, and it can matter: [lesson 02](02-rules-luck-and-paradoxes.ipynb).

# %% tags=["claims"]
from stvlab.exercises.claims import stated

totals = result.totals
stated("all 43,942 real ballots", dublin.total)
stated("not one candidate had enough first preferences", totals[1].max() < result.quota)
stated(
    "Most voters ranked four candidates or fewer", dublin.length_counts[:4].sum() > dublin.total / 2
)
# As in the table, whatever has been tried in the cell since.
by_hand = sl.count(sl.Ballots.from_rankings(rankings, [9, 5, 4, 2]), seats=2)
stated("twenty people", by_hand.ballots.total == 20)
stated("Cherry is now excluded before Date", swapped.stages[2].excluded == ("Cherry",))
stated("the quota is 8,789", result.quota)
parties = dict(zip(dublin.candidates, dublin.parties, strict=True))
party_votes = totals[1][[name for name in parties if parties[name] == "Fianna Fáil"]].sum()
stated("38% of the first preferences", party_votes / dublin.total)
stated("a little under two quotas", 1.8 < party_votes / result.quota < 2)
stated("none of its three candidates led", parties[totals[1].idxmax()] != "Fianna Fáil")
stated("Most of that surplus went to Ryan", result.stages[6].transfers.sum()["Sean Ryan"] > 996 / 2)
stated("surplus was 996 votes", totals.loc["Trevor Sargent", 6] - result.quota)
stated(
    "It makes no difference at any count",
    alone.totals.loc["Clare Daly"].equals(with_rival.totals.loc["Clare Daly"]),
)

# %% [markdown] tags=["instructor"]
# **Timing** (45 minutes): the guess and the quota, 8; the picnic by hand and exercise 2, 12; the
# real count, 10; the surplus and exercise 3, 10; the misreading, 5. Exercise 3 makes good homework.
# With a class, run the picnic with twenty slips of paper before anyone presses Step.
#
# **Misconceptions**
# - "Some people get several votes." Every column of the sheet adds up to the number of ballots.
# - "The quota is ballots ÷ seats." Ask what a single seat would then need.
# - "A winner must reach the quota." Two of the four did not.
# - "Second preferences are all added in at the second count." Only the moving papers are read.
#
# **Discussion**
# - Would Fianna Fáil have done better with two candidates, or with four?
# - The rules examine only the last parcel of a surplus. Whose second choices does that ignore,
#   and why might people counting by hand have accepted it?
# - Is a vote that ends with the runner-up wasted?
