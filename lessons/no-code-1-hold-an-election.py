# %% [markdown]
# # No code 1. Hold an election and count it
#
# In many countries you mark one cross, and whoever has the most wins. That is **first past the
# post**. In Ireland you number the candidates, and each district elects several of them.
# **How does a pile of numbered papers become a list of winners?**
#
# **Goals**
# - Fill in a ranked ballot, and say what the later numbers are for.
# - Work out how many votes win a seat.
# - Run a count yourself, paper by paper.
#
# **Before you start**: allow 50 minutes. Each chart has a list of things to try, and **Why** gives a
# step's answer. <span class="stv-live">**Show me** does the step for you.</span> <span class="stv-not-in-app">If you see no
# ballot paper just below, choose **Run ▸ Run All Cells** in the menu. The grey lines are folded
# instructions for the computer, and you can ignore them.</span>
#
# ## A real ballot paper
#
# These people stood in Dublin North in 2002, for four seats in the Dáil, the Irish parliament's lower
# house. Dublin North tried voting machines that year. Here is its list, drawn as an Irish paper is
# laid out, with the numbers that one real voter chose.

# %%
# The ballot paper
import stvlab as sl
import stvlab_widgets as sw
from stvlab_widgets.classroom import specimen_paper

dublin = sl.datasets.load("dublin-north-2002")
specimen_paper(dublin)

# %% [markdown]
# | Party | Who they were in 2002 |
# |---|---|
# | **Fianna Fáil** (say *FEE-na FAWL*) | The largest party, leading the government. Of the centre, and descended from the side that opposed the 1921 treaty with Britain |
# | **Fine Gael** (*FIN-a GALE*) | The main opposition, a little right of centre. Descended from the side that accepted the treaty |
# | **Labour** | Centre-left, with ties to the trade unions, and Fine Gael's usual partner in government |
# | **Green Party** | Environmentalists, led by Trevor Sargent |
# | **Sinn Féin** (*shin FAYN*) | Left-wing and for a united Ireland. Small at that time |
# | **Socialist Party** | A small party of the far left |
# | **Christian Solidarity** | A very small party of Catholic conservatives |
# | **Independent** | Not a party: a candidate who stands without one |
#
# ## Hold your own election
#
# A class can vote in the ballot box. <span class="stv-live">It takes you through the steps. Alone, or
# short of time? Skip it.</span> Until a box is closed, the rest of the lesson uses a *simulated*
# poll, which is one that we made up: 37 students choose food for a party.

# %%
# The ballot box
sw.BallotBox(path="ballots.csv", labs=False).guided("the-vote")

# %% [markdown]
# ## One winner
#
# The count is called the **single transferable vote**, or STV. You have a single vote. Your numbers
# say where to transfer it if your favourite cannot use it.
#
# Every paper starts in the pile of its first choice. To win the only seat, a candidate needs more
# than half of the papers, which the screen calls the *quota*. If nobody has that,
# whoever is last is **excluded**, and each of their
# papers moves to its next choice who is still in. A paper with no such choice is **non-transferable**,
# and is set aside. Each round of this is called a **count**.
#
# On the screen, the brackets ⌊ ⌋ mean "round down". A dead heat is settled *by lot*, like drawing a
# name from a hat.

# %%
# A guess at the winner
one_seat = sw.ClassLab(sw.CountLab, seats=1, controls=[], views=["papers", "bars"])


def leader_wins():
    firsts = one_seat.ballots.first_preferences
    return "Yes" if firsts[one_seat.result.elected[0]] == firsts.max() else "No"


sw.Ask("leader-wins", truth=leader_wins)

# %%
# The count for one seat
one_seat.guided("class-one-seat")

# %% [markdown]
# ## Three winners: you are the returning officer
#
# With several seats, a winner needs fewer votes. The number is the **quota**: divide the papers by
# one more than the seats, round down, and add 1. For 100 papers and three seats it is 26, because
# four people cannot all have 26.
#
# A winner's votes above the quota are a **surplus**. They are not needed, so they move on too. A
# group with a quarter of the voters can therefore win one of three seats, whatever the others do.
# Seats roughly follow votes, which is called **proportional representation**.
#
# The **returning officer** is the official who runs the count. That is now you. Answer each question,
# and you will be told why if you go wrong. (With fewer than six candidates, there are fewer seats.)

# %%
# You run the count
sw.ClassLab(sw.CountLab, seats=3, controls=[], views=["officer"]).guided("class-officer")

# %% [markdown]
# ## The real thing
#
# Dublin North had 43,942 papers, but the steps are the ones that you have just taken.

# %%
# A guess at the transfers
real, mates = sl.count(dublin), ["Jim Glennon", "G.V. Wright"]
moved = real.stages[-1].transfers.loc["Michael Kennedy"]
sw.Ask("party-transfers", truth=moved[mates].sum() / moved.sum())

# %%
# The count in Dublin North
sw.CountLab(dublin, controls=[], views=["bars", "sheet"]).guided("dublin-in-plain-words")

# %%
# A question on the last count
sw.Ask("elected-below-quota")

# %%
# A question on second choices
sw.Ask("second-choice-harm")

# %% [markdown]
# ## A misreading: "a second choice weakens my first"
#
# Think of the papers that you moved. You never read a 2 until the 1 was elected or out, and by then
# it could do that candidate no harm. Stopping early only risks your vote counting for nobody.
#
# ## Further reading
#
# - Richard Sinnott, "The electoral system", in Coakley and Gallagher (editors), *Politics in the
#   Republic of Ireland*, 3rd edition (1999). The book also introduces the parties.
# - Bowler and Grofman (editors), *Elections in Australia, Ireland, and Malta under the Single
#   Transferable Vote* (2000). Michael Marsh's chapter is on how Irish candidates campaign.
#
# Your ballots are kept for the next lesson:
# [the same ballots, counted other ways](no-code-2-other-ways-to-count.ipynb).

# %% tags=["claims"]
from stvlab.exercises.claims import stated

poll = sl.datasets.load("simulated-class")
stated("four seats", dublin.seats == 4)
stated("37 students", poll.total)
stated("In the simulated poll the leader loses", leader_wins() == "No")
stated("For 100 papers and three seats it is 26", 100 // (3 + 1) + 1 == 26)
stated("43,942 papers", dublin.total)
before, after = (real.totals.iloc[:, count] for count in (-2, -1))
stated("stop short of the quota", after[mates].max() < real.quota)
stated("Only Daly is left", set(after.index[after > 0]) - set(real.elected) == {"Clare Daly"})
stated("among the first four", set(mates) < set(dublin.first_preferences.nlargest(4).index))
stated("Daly is ahead of them both", before["Clare Daly"] > before[mates].max())
stated("Ryan was elected", "Sean Ryan" in real.elected and "Nora Owen" not in real.elected)

# %% [markdown] tags=["instructor"]
# **Timing** (50 minutes): the paper and the parties, 7; the vote, 12; one winner, 7; the returning
# officer, 14; Dublin North and the misreading, 10. Choose the candidates beforehand, with two or three
# that are alike, or the next lesson will find no spoiler.
#
# Run the box on one computer, at the front. Every lab on the page turns to the class's ballots when the
# box is closed, and its **Ballots** list turns back to the simulated poll. To let students count on
# their own machines, press **Download the ballots**, and have them put `ballots.csv` in their course
# folder. In a very large class the cards are only some of the papers, picked at random, and
# **Bars** has the whole count. With no computers, print the
# [paper pack](../paper-pack.ipynb).
#
# **Show me** works on whichever ballots are on screen, and never votes. **Why** says what holds for any
# ballots, and then what happens in the simulated poll. Take the first guess after the box is closed, as it
# is judged on the ballots of that moment. The app keeps no answers: for marks, use JupyterLab.
#
# **Misconceptions**
# - "Some people get several votes." Each paper is in one pile at a time. Count the cards.
# - "The quota is papers ÷ seats." Ask what a single seat would then need.
# - "A winner must reach the quota." In Dublin North two did not: nobody was left to catch them.
#
# **Discussion**
# - Did anyone put a candidate first who was not their favourite? Would they have, with one cross?
# - Fianna Fáil's candidates competed with each other. What does that do to a campaign?
# - Names are in alphabetical order. Whom might that help?
