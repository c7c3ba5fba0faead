# %% [markdown]
# # 02. Rules, luck and paradoxes
#
# The polls have closed and the boxes are sealed. **Is the result now fixed?** Or could it still
# depend on the small print, or on the order in which the papers come out of the box? And can a
# candidate lose *because* more people preferred them?
#
# **Goals**
# - Move one surplus the Irish way, the Scottish way and Meek's way.
# - Measure how much luck there is in an Irish count.
# - Build, from real ballots, a count in which more support costs a winner the seat.
#
# **Before you start**: [lesson 01](01-counting-an-election.ipynb) (quota, surplus, exclusion).
# Allow 50 minutes.

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401

# %% [markdown]
# ## One surplus, three answers
#
# Here is a made-up election for two seats, with a quota of 34. Apple has far more than that, but
# only some of Apple's voters gave a second choice.

# %%
picnic = sl.Ballots.from_rankings(
    [["Apple"], ["Apple", "Banana"], ["Banana"], ["Cherry"]], counts=[30, 20, 21, 29], seats=2
)
picnic.first_preferences.to_frame()

# %%
sw.Ask("other-seat", truth=sl.count(picnic, rules="scottish").elected[1])

# %% [markdown]
# **Ireland** moves whole papers, and picks them from those that *can* move. All of those say
# Banana, so Banana gets the whole surplus.
#
# **Scotland** says that every one of Apple's voters has an equal claim on the surplus. All the
# papers move, each at a fraction of its value $v$. With the quota $Q$, a paper is now worth
#
# $$v' = v \times \frac{\text{total} - Q}{\text{total}}.$$
#
# Papers with no next choice take their fraction with them to the non-transferable pile.

# %%
apple, passing_on, banana, cherry, quota = 50, 20, 21, 29, 34

irish = banana + min(apple - quota, passing_on)
scottish = banana + passing_on * (apple - quota) / apple
print(f"Banana has {irish} in Ireland, and {scottish} in Scotland.")

# %% [markdown]
# **Meek's method** goes further. Votes that go nowhere are no longer in the race, so the quota
# ought to fall; then Apple needs fewer votes and can pass on more, so the quota falls again. Each
# winner has a *keep factor* $k$, the share they keep of every vote that reaches them, and we
# repeat until nothing changes. For $s$ seats:
#
# $$Q = \frac{\text{votes held by candidates}}{s + 1}, \qquad
# k \leftarrow k \times \frac{Q}{\text{the winner's votes}}.$$

# %%
keep = 1.0
for _ in range(30):
    votes = np.array([apple * keep, banana + passing_on * (1 - keep), cherry])
    keep *= (votes.sum() / 3) / votes[0]
pd.DataFrame({"votes under Meek": votes}, ["Apple", "Banana", "Cherry"]).round(2)

# %% [markdown]
# Cherry has 29 throughout. Banana reaches 37 in Ireland and only 27.4 in Scotland, while under
# Meek it settles at 29.3. The library agrees. It stops Meek's rounds as soon as somebody reaches the
# falling quota, so its total there is a little short of ours.

# %%
counts = {rules: sl.count(picnic, rules=rules) for rules in ["irish", "scottish", "meek"]}

assert counts["irish"].totals.loc["Banana", 2] == irish
assert np.isclose(counts["scottish"].totals.loc["Banana", 2], scottish)
assert np.isclose(counts["meek"].totals.loc["Banana", 2], votes[1], atol=0.3)
pd.DataFrame({rules: count.elected for rules, count in counts.items()}, index=["first", "second"])

# %%
sw.Ask("why-they-differ")

# %% [markdown]
# The same ballots, three reasonable sets of rules, and two different results.
#
# ### Exercise 1: the Scottish transfer value
#
# This works for a paper that is still worth a whole vote. Mend it for a paper that has already
# helped to elect somebody, and is now worth only `value`.


# %% tags=["exercise"]
def transfer_value(value, total, quota):
    return (total - quota) / total


check("transfer_value", transfer_value)

# %% [markdown]
# ### Exercise 2: one round of Meek's method
#
# `keep` and `votes` are arrays with an entry for each candidate, and `elected` is an array of true
# and false. Work out the quota from `votes`, and return the new keep factors. Only the elected
# candidates' factors change.


# %% tags=["exercise"]
def meek_update(keep, votes, elected, seats):
    return ...


check("meek_update", meek_update)

# %% [markdown]
# ## Does it matter with real voters?
#
# The picnic was built to be close. Here are the real ballots for three seats on the city council
# of Portland, Oregon. The city has rules of its own, which are close to Scotland's; we start from
# Scotland's. The lab puts two counts side by side.

# %%
portland = sl.datasets.load("portland-2024")
lab = sw.CountLab(portland, rules="scottish", controls=["seats"], views=["what-if", "bars"])
lab.guided("portland-rules")

# %% [markdown]
# ## The luck of the surplus
#
# An Irish surplus is shared fairly by *next* choice. But the papers that move are simply those on
# top of each heap, and they carry their *later* choices with them. Mix the papers differently and
# later counts change.

# %%
dublin = sl.datasets.load("dublin-north-2002")
result = sl.count(dublin)
luck = result.remix(100)
sw.Ask("luck-of-the-mix", truth=(luck.margins - luck.margin).abs().max())

# %%
luck.plot()

# %% [markdown]
# That margin is safe. But suppose that 1,110 more people had turned out for Daly:

# %%
close = result.what_if(add={("Clare Daly",): 1110}).after
close_luck = close.remix(100)
close_luck.plot()

# %%
sw.Ask("luck-or-margin")

# %% [markdown]
# Now the seat goes to each of them in roughly half of the mixes. (The arrows come from exact ties, in
# which Wright is excluded and all his votes move.) A count like this warns you of its luck: look at
# `close.notes`. Fractional rules such as Scotland's never pick papers from a pile, so they are free
# of it.
#
# ## A misreading: "more support can only help"
#
# It sounds too obvious to need checking. If some voters move a winner *up* their ballots and
# change nothing else, that winner should still win. A rule with this property is called
# *monotone*.
#
# Take the real Dublin North ballots, and count them for three seats rather than four. Glennon
# wins the last one. Now find the 486 voters who wrote just "Wright, Glennon, Kennedy", and have
# them promote Glennon to first.

# %%
wright, glennon, kennedy = dublin.numbers(["G.V. Wright", "Jim Glennon", "Michael Kennedy"])
chosen = (dublin.lengths == 3) & (dublin.rankings[:, :3] == [wright, glennon, kennedy]).all(axis=1)

rankings = dublin.rankings.copy()
rankings[chosen, :2] = glennon, wright
edited = replace(dublin, rankings=rankings, title="Dublin North 2002, with ballots edited")

paradox = sl.count(dublin, seats=3).what_if(ballots=edited)
print(paradox.verdict)
paradox.plot()

# %% [markdown]
# Glennon gained those votes, lost none, and has no seat. Step through the changed count to see why.

# %%
sw.CountLab(paradox.after, stage=5, controls=[], views=["bars", "flow"]).guided("paradox")

# %%
sw.Ask("why-glennon-lost")

# %% [markdown]
# Could a campaign exploit this? We needed every ballot in hand to find it. Lesson 11 asks what
# voters really do with the little that they know.
#
# ### Exercise 3: a whole count
#
# With one seat there are no surpluses, and STV becomes *instant runoff*: exclude the lowest, again
# and again, until one is left. Write it. A ranking is a string such as `"BCA"`, and `counts` says
# how many voters cast each one. You may assume that there are no ties.


# %% tags=["exercise"]
def runoff_winner(rankings, counts):
    return ...


check("runoff_winner", runoff_winner)

# %% [markdown]
# Now use it on the smallest kind of paradox. In the second election, ten of B's voters have gone
# over to A. Your function should find that A wins the first election, and C the second.

# %%
print(runoff_winner(["AB", "BC", "CA"], [39, 35, 26]))
print(runoff_winner(["AB", "BC", "CA"], [49, 25, 26]))

# %% [markdown]
# ## Summary
#
# - Sets of rules differ mainly in how a surplus moves. They can disagree when a seat is close.
# - Moving whole papers adds a little luck, which remixing measures.
# - STV is not monotone, because the order of exclusion decides which preferences are read.
#
# A count says who won, but little about what the voters think. For that we need a model of the
# ballots: [lesson 03](03-plackett-luce.ipynb).

# %% tags=["claims"]
from stvlab.exercises.claims import stated

stated("a quota of 34", counts["irish"].quota)
stated("a surplus of 16", picnic.first_preferences["Apple"] - quota)
stated("Cherry has 29 throughout", counts["meek"].totals.loc["Cherry", 2])
stated("reaches 37 in Ireland", irish)
stated("only 27.4 in Scotland", scottish)
stated("settles at 29.3", votes[1])
stated("a little short of ours", counts["meek"].totals.loc["Banana", 2] < votes[1])
stated("two different results", len({count.elected for count in counts.values()}) == 2)
stated("In Ireland it would be Banana", counts["irish"].elected[1])
stated("less than half of it in Scotland", scottish - banana < (apple - quota) / 2)
three = {frozenset(sl.count(portland, 3, rules).elected) for rules in counts}
stated("The three sets of rules agree", len(three) == 1)
stated("The city has rules of its own", portland.rules == "portland")
stated("by about 1,100 votes", round(luck.margin, -2))
stated("Only one surplus moved", [stage.action for stage in result.stages].count("surplus") == 1)
stated("over a hundred times as large", luck.margin > 100 * np.ptp(luck.margins) / 2)
stated("about as wide", np.ptp(close_luck.margins) < 2 * np.ptp(luck.margins))
stated("owes nothing to luck", len(luck.outcomes) == 1)
stated(
    "roughly half of the mixes",
    close_luck.chances[["Clare Daly", "G.V. Wright"]].between(0.3, 0.7).all(),
)
stated("warns you of its luck", "depend on the order" in " ".join(close.notes))
swollen = close_luck.totals["Jim Glennon"] > 10_000
stated("The arrows come from exact ties", swollen.any() and swollen.equals(close_luck.margins == 0))
stated("the 486 voters", dublin.counts[chosen].sum())
stated("Glennon wins the last one", paradox.before.elected[-1] == "Jim Glennon")
glennon_had = [count.totals.loc["Jim Glennon", :5] for count in (paradox.before, paradox.after)]
stated(
    "more votes than before at every count up to the fifth", glennon_had[1].gt(glennon_had[0]).all()
)
stated("has no seat", paradox.unseated == ("Jim Glennon",))
stated(
    "under Scottish and Meek rules too",
    all(
        sl.count(dublin, 3, r).what_if(ballots=paradox.after.ballots).unseated == ("Jim Glennon",)
        for r in counts
    ),
)
runoffs = [runoff_winner(["AB", "BC", "CA"], n) for n in ([39, 35, 26], [49, 25, 26])]
stated("A wins the first election, and C the second", runoffs == ["A", "C"])

# %% [markdown] tags=["instructor"]
# **Timing** (50 minutes): the three surpluses and exercise 1, 12; exercise 2, 8; Portland, 7; luck,
# 6; the paradox, 9; exercise 3, 8. For a shorter class leave out Meek's method and exercise 2.
#
# The three sets of rules agree on Portland's real seats.
# Both elections' ballots are real, but the four-seat Portland count and the three-seat Dublin
# count are what-ifs. Parties and voters might have acted differently had those been the stakes.
#
# **Misconceptions**
# - "One set of rules is correct and the others approximate it." Each answers a question of
#   fairness: does a voter with no further choice have a claim on the surplus?
# - "Luck makes Irish results arbitrary." Compare the spread with the margin.
# - "The paradox is a rounding error, or the mixing." It survives Meek's nine decimal places.
# - "So STV is broken." Every rule that combines rankings gives up something desirable.
#
# **Discussion**
# - Who should have had the picnic's second seat? Take a vote before showing the answers.
# - An Irish recount keeps the papers in their order. Why does the law insist on that?
# - Is a paradox a fault if no voter could have known how to use it?
