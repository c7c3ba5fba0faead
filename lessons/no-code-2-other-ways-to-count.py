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
# **Before you start**: take [the first lesson](no-code-1-hold-an-election.ipynb). If you see no
# results below, choose **Run ▸ Run All Cells**. This page uses your class's ballots, or else a
# simulated (made-up) poll on food. The **Ballots** list switches between them. Allow 50 minutes.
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
# **Guess first.** How many different winners will these five find in the same ballots? Then pick
# each method in the **Show** list to see its working, and find the step at which it parts from the others.

# %%
# One winner, by five methods
import stvlab as sl
import stvlab_widgets as sw

sw.ClassLab(sw.CountLab, withdraw=True, seats=1, controls=[], views=["methods"])

# %% [markdown]
# <details><summary>What happens in the simulated poll</summary>
#
# There are three winners. First past the post elects Cake, although most voters would rather have
# Pizza. Two rounds and STV elect Pizza. Yet Salad beats every rival head to head, Pizza included, by
# 20 votes to 16: it is the **Condorcet winner**. Few love it, but each camp prefers it to the other
# camp's food.
#
# </details>
#
# ## Spoilers
#
# A **spoiler** is a candidate who loses, but changes the winner just by standing. Use the **Withdraw**
# list above to take the losers out, one at a time. Their voters move to their next choices.
#
# 1. Can you change the winner under first past the post?
# 2. Does the same withdrawal change the winner under STV?
#
# If your class has no spoiler, choose the simulated poll.
#
# <details><summary>What happens in the simulated poll</summary>
#
# Withdraw Curry, and Pizza overtakes Cake under first past the post, by 12 to 11. Curry had been
# splitting the savoury vote. STV elects Pizza either way, because it brings those votes together
# again.
#
# </details>
#
# ## Cycles: when the majority goes round in a circle
#
# Why not always elect the Condorcet winner? Here a made-up town council of nine must choose one thing
# to build.
#
# | Councillors | First | Second | Third |
# |---|---|---|---|
# | four | Library | Park | Pool |
# | three | Park | Pool | Library |
# | two | Pool | Library | Park |
#
# Work out three votes on paper: Library against Park, Park against Pool, and Pool against Library.
# Then check them below.

# %%
# The town council
orders = [["Library", "Park", "Pool"], ["Park", "Pool", "Library"], ["Pool", "Library", "Park"]]
council = sl.Ballots.from_rankings(orders, [4, 3, 2], seats=1, title="A made-up council")
sw.CountLab(council, rules="irish", method="condorcet", controls=[], views=["methods"])

# %% [markdown]
# <details><summary>Answer</summary>
#
# Library beats Park, Park beats Pool, and Pool beats Library. This is a **cycle**. Every councillor
# has a sensible order, but the majority has none: whatever is built, most would prefer something
# else. If the council votes on two at a time, whoever sets the order of the votes picks the winner.
#
# STV elects Library here. But without Park, a loser, it would elect Pool. So STV can have spoilers too.
#
# </details>
#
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
# three seats. Savoury has 43% of the first choices. How many seats does each method give it?

# %%
# Three seats in the simulated poll
poll = sl.datasets.load("simulated-class")
sw.CountLab(poll, method="parties", controls=[], views=["methods"])

# %% [markdown]
# <details><summary>Answer</summary>
#
# The block vote gives Savoury all three seats, because the largest group outvotes the others three
# times over. STV gives each party one. So does the single non-transferable vote, but there a party
# that spreads its votes over too many candidates can lose them all.
#
# </details>
#
# Now for the real ballots of Dublin North, with four seats.
# [The first lesson](no-code-1-hold-an-election.ipynb) says who the parties are. Fianna Fáil had 38% of
# the first choices, spread over three candidates. Does the method matter here? Which parties get nothing?

# %%
# Four seats in Dublin North
dublin = sl.datasets.load("dublin-north-2002")
sw.CountLab(dublin, method="parties", controls=[], views=["methods"])

# %% [markdown]
# <details><summary>Answer</summary>
#
# Every method gives Fianna Fáil two seats, and the Greens and Labour one each. (Show **All methods**:
# the block vote and Borda seat Kennedy in place of Wright.) The Socialist Party and Fine Gael have about an eighth of
# the votes each, and no seat. No method can match the votes closely when each seat is a quarter of the
# whole: the number of seats matters as much as the way of counting.
#
# </details>
#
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

one, three, real = (
    sl.compare_methods(*case).winners for case in [(poll, 1), (poll, 3), (dublin, 4)]
)
pairs, no_curry = poll.pairwise, poll.without("Curry")
stated("There are three winners", len(set(one.values())) == 3)
stated("First past the post elects Cake", one["plurality"] == ("Cake",))
stated("most voters would rather have Pizza", pairs.loc["Pizza", "Cake"] > poll.total / 2)
stated("Two rounds and STV elect Pizza", one["two-round"] == one["stv"] == ("Pizza",))
stated("Salad beats every rival", one["condorcet"] == ("Salad",))
stated("20 votes to 16", (pairs.loc["Salad", "Pizza"], pairs.loc["Pizza", "Salad"]) == (20, 16))
stated("by 12 to 11", no_curry.first_preferences[["Pizza", "Cake"]].tolist() == [12, 11])
stated("STV elects Pizza either way", sl.count(no_curry, 1).elected == ("Pizza",))
margins = council.pairwise - council.pairwise.T
stated(
    "Library beats Park, Park beats Pool, and Pool beats Library",
    all(margins.loc[first, second] > 0 for first, second, _ in orders),
)
stated("STV elects Library here", sl.count(council).elected[0])
stated("it would elect Pool", sl.count(council.without("Park")).elected[0])
party = dict(zip(poll.candidates + dublin.candidates, poll.parties + dublin.parties, strict=True))
seats = {method: sorted(map(party.get, names)) for method, names in three.items()}
stated(
    "43% of the first choices", poll.first_preferences.groupby(party).sum()["Savoury"] / poll.total
)
stated("gives Savoury all three seats", seats["block"] == ["Savoury"] * 3)
stated("STV gives each party one", seats["stv"] == seats["sntv"] == ["Fresh", "Savoury", "Sweet"])
stated(
    "38% of the first", dublin.first_preferences.groupby(party).sum()["Fianna Fáil"] / dublin.total
)
stated(
    "Every method gives Fianna Fáil two seats, and the Greens and Labour one each",
    all(
        sorted(map(party.get, names)) == ["Fianna Fáil"] * 2 + ["Green Party", "Labour"]
        for names in real.values()
    ),
)
stated(
    "seat Kennedy in place of Wright",
    set(real["block"]) == set(real["borda"])
    and set(real["block"]) ^ set(real["stv"]) == {"Michael Kennedy", "G.V. Wright"},
)
shares = dublin.first_preferences.groupby(party).sum() / dublin.total
stated("about an eighth", (abs(shares[["Socialist Party", "Fine Gael"]] - 1 / 8) < 0.01).all())

# %% [markdown] tags=["instructor"]
# **Timing** (50 minutes): five methods, 14; spoilers, 8; the cycle, 8; several seats, 14; the
# misreading, 6. Open the page before the class, to see what its ballots do. Often every method agrees:
# say that this is common, and then choose the simulated poll, which was written to make them differ.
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
