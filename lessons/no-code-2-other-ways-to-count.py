# %% [markdown]
# # No code 2. The same ballots, counted other ways
#
# After an election, the winner says that the people have spoken. **Would the people have said the same
# under another way of counting?** A ranked ballot lets us find out, because it also tells us where
# each voter would have put a single cross.
#
# **Goals**
# - Explain how five methods choose one winner, and why they can disagree.
# - Recognise a spoiler and a cycle.
# - Judge how closely seats follow votes.
#
# **Before you start**: take [the first lesson](no-code-1-hold-an-election.ipynb). This page uses your
# class's ballots, or else a simulated (made-up) poll on food. <span class="stv-live">The **Ballots**
# list switches between them.</span> Allow 50 minutes. <span class="stv-not-in-app">If you see no results below, choose
# **Run ▸ Run All Cells**.</span>
#
# ## Five ways to choose one winner
#
# | Method | Who wins | Used for |
# |---|---|---|
# | **First past the post**, or plurality | Whoever has the most first choices | The British House of Commons |
# | **Two rounds** | The better liked of the top two | The President of France |
# | **Borda** | Whoever has the most points, with more points for a higher place | Many prizes, in one form or another |
# | **Condorcet** (say *con-dor-SAY*) | Whoever would beat every rival in a contest of just two | Some clubs and societies |
# | **Single transferable vote** (STV) | Whoever is left when the last are excluded in turn | The President of Ireland |
#
# We shall also look for a **spoiler**: a candidate who loses, but changes the winner just by standing.
# When a candidate withdraws, their voters move to their next choices.

# %%
# A guess at the number of winners
import stvlab as sl
import stvlab_widgets as sw

five = sw.ClassLab(
    sw.CountLab, withdraw=True, seats=1, method="plurality", controls=[], views=["methods"]
)


def different_winners():
    return len(set().union(*sl.compare_methods(five.result).winners.values()))


sw.Ask("how-many-winners", truth=different_winners)

# %%
# One winner, by five methods
five.guided("class-five-methods")

# %% [markdown]
# <span class="stv-live">If your class's methods all agree, or it has no spoiler, choose the simulated
# poll under **Ballots** and take the steps again.</span>
#
# ## Why not always let the majority decide?
#
# A **Condorcet winner** beats every rival head to head, which sounds like the last word. Here a made-up
# town council of nine must choose one thing to build.
#
# | Councillors | First | Second | Third |
# |---|---|---|---|
# | four | Library | Park | Pool |
# | three | Park | Pool | Library |
# | two | Pool | Library | Park |

# %%
# A guess at the council's choice
sw.Ask("council-majority", truth="None of them")

# %%
# The town council
orders = [["Library", "Park", "Pool"], ["Park", "Pool", "Library"], ["Pool", "Library", "Park"]]
council = sl.Ballots.from_rankings(orders, [4, 3, 2], seats=1, title="A made-up council")
lab = sw.CountLab(council, rules="irish", method="condorcet", controls=[], views=["methods"])
lab.guided("council-cycle")

# %% [markdown]
# This is a **cycle**. Every councillor has a sensible order, but the majority has none.

# %%
# A question on the cycle
sw.Ask("order-of-votes")

# %% [markdown]
# ## Several seats: do they follow the votes?
#
# Under **proportional representation**, a party with a third of the votes gets about a third of the
# seats. Electing several people at once is not enough to bring that about. Compare STV with:
#
# - the **block vote**, where you have as many crosses as there are seats;
# - the **single non-transferable vote** (SNTV), where you have one cross, and the top few win.
#
# The **Gallagher index** sums up the gaps between each party's share of the votes and its share of the
# seats. It is 0 for a perfect match, and grows as the match gets worse.
#
# This needs parties, so here is the simulated poll, whose foods stand as Savoury, Sweet and Fresh for
# three seats.

# %%
# A guess at the block vote
poll = sl.datasets.load("simulated-class")
savoury = {"Burgers", "Curry", "Pizza"}
sw.Ask("block-vote-seats", truth=len(savoury & set(sl.compare_methods(poll, 3).winners["block"])))

# %%
# Three seats in the simulated poll
sw.CountLab(poll, method="parties", controls=[], views=["methods"]).guided("poll-three-seats")

# %% [markdown]
# Now for the real ballots of Dublin North, with four seats.
# [The first lesson](no-code-1-hold-an-election.ipynb) says who the parties are. Fianna Fáil had 38% of
# the first choices, spread over three candidates.

# %%
# Four seats in Dublin North
dublin = sl.datasets.load("dublin-north-2002")
sw.CountLab(dublin, method="parties", controls=[], views=["methods"]).guided("dublin-four-seats")

# %%
# A question on the mismatch
sw.Ask("mismatch-in-dublin")

# %% [markdown]
# ## A misreading: "so that is who would have won"
#
# We kept the ballots the same and changed the method. Real people would not stand still. Under first
# past the post, Curry's voters might back Pizza to keep Cake out, which is **tactical voting**, and
# Curry might not stand at all. A method shapes the choices on offer, as well as counting them.
#
# ## Further reading
#
# - Eric Pacuit, "[Voting Methods](https://plato.stanford.edu/entries/voting-methods/)", *Stanford
#   Encyclopedia of Philosophy*. Free, and it begins with a small election like ours.
# - David Farrell, *Electoral Systems* (2001): how the main systems work, and where they are used.
#
# Next: [who votes together?](no-code-3-who-votes-together.ipynb)

# %% tags=["claims"]
from stvlab.exercises.claims import stated

stated("has three winners", different_winners() == 3)
margins = council.pairwise - council.pairwise.T
stated(
    "Each plan wins one of its two votes, and loses the other",
    all(margins.loc[first, second] > 0 for first, second, _ in orders),
)
party = dict(zip(poll.candidates + dublin.candidates, poll.parties + dublin.parties, strict=True))
firsts = poll.first_preferences.groupby(party).sum() / poll.total
stated("43% of the first choices", firsts["Savoury"])
three, four = sl.compare_methods(poll, 3), sl.compare_methods(dublin, 4)
stated("It takes them all", set(three.winners["block"]) == savoury)
stated("it was the worst of all", three.gallagher.idxmax() == "block")
stated(
    "38% of the first", dublin.first_preferences.groupby(party).sum()["Fianna Fáil"] / dublin.total
)
stated("17.8 under every method", four.gallagher.min())
stated("every method gives the same figure", four.gallagher.round(6).nunique() == 1)
larger = [sl.compare_methods(dublin, seats).gallagher["stv"] for seats in range(5, 9)]
stated("Electing more members", max(larger) < four.gallagher["stv"])

# %% [markdown] tags=["instructor"]
# **Timing** (50 minutes): five methods, 14; spoilers, 8; the cycle, 8; several seats, 14; the
# misreading, 6. Open the page before the class, to see what its ballots do. Often every method agrees:
# say that this is common, and then choose the simulated poll, which was written to make them differ.
# At the step on spoilers, **Show me** withdraws one if the class has one, and otherwise its strongest loser.
#
# **Misconceptions**
# - "One of these finds the true winner." Each answers a different question, and the cycle shows that
#   "what the majority wants" may have no answer.
# - "Most votes means a majority." Cake leads with under a third.
# - "Several seats make a system proportional." The block vote is the counter-example.
#
# **Discussion**
# - Which winner would your class accept most readily? Take a vote, and ask how to count it.
# - Is a compromise that few put first a good winner for a meal? For a president?
# - More seats in a district bring seats closer to votes. What is lost?
