# %% [markdown]
# # 12. Your own election
#
# A club has voted on which fruit to plant, and the secretary hands you a spreadsheet. **Who won, and
# could you defend that answer to the losers?**
#
# **Goals**
#
# - Turn a file into ballots, and account for every paper in it.
# - See that the way marks are read is a rule of the election, and can decide it.
# - Count, model and save an election of your own.
#
# **Before you start**: [lesson 01](01-counting-an-election.ipynb). The last part also uses
# [lesson 05](05-voting-blocs.ipynb). Bring a ballot file if you have one. Allow 40 minutes.

# %%
import io

import numpy as np

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import check, hint, solution  # noqa: F401

# %% [markdown]
# ## A file as people fill it in
#
# Here is the club's sheet, which is made up. Each row is a voter, and each number is the rank they
# gave to that fruit. Real voters skip numbers, use one twice, and hand in blank papers, and so do
# these.

# %%
sheet = b"""Member,Apple,Pear,Plum
101,1,2,3
102,1,3,2
103,1,,
104,1,2,2
105,2,3,1
106,3,1,2
107,,1,2
108,3,1,2
109,,2,3
110,3,2,
111,,2,
112,1,1,2
113,,,
"""
print(sheet.decode())

# %% [markdown]
# ## By hand
#
# A row holds *ranks*: $r_j$ is the place given to candidate $j$. A count needs the *order*: $c_t$ is
# the candidate in place $t$. Each is the inverse of the other,
#
# $$c_t = j \iff r_j = t,$$
#
# so the first choice is the candidate with the smallest rank, provided that nobody shares it.

# %%
ranks = np.genfromtxt(io.BytesIO(sheet), delimiter=",", skip_header=1, filling_values=np.inf)[:, 1:]
is_top = (ranks == ranks.min(axis=1, keepdims=True)) & np.isfinite(ranks)
clear = is_top.sum(axis=1) == 1  # exactly one fruit on top
by_hand = is_top[clear].sum(axis=0)
by_hand

# %% [markdown]
# The library agrees. It also noticed that `Member` is an id and not a fruit.

# %%
ballots = sl.read_ballots(io.BytesIO(sheet))
ballots.first_preferences.to_frame()

# %% [markdown]
# ## Account for every paper
#
# There were 13 papers, and 11 are valid. Never count a file before you have read its report: it
# says where the others went, and what was assumed on the way.

# %%
ballots.report

# %%
sw.Ask("dropped-papers")

# %% [markdown]
# The report mentions skipped ranks. By default a gap is closed up, so a lone 2 counts as a first
# choice. Irish and Scottish law is stricter: a ballot ends at its first missing number, and one with
# no 1 is invalid. Count the club's vote both ways, by *instant runoff* (`"irv"`), which is STV
# for one seat.

# %%
strict = sl.read_ballots(io.BytesIO(sheet), gaps="stop")
winners = {
    "gaps closed": sl.count(ballots, rules="irv").elected,
    "gaps end the ballot": sl.count(strict, rules="irv").elected,
}
sw.Ask("strict-winner", truth=winners["gaps end the ballot"][0])

# %%
for reading, (winner,) in winners.items():
    print(f"{reading}: {winner}")

# %% [markdown]
# With gaps closed, Pear wins. Under the strict rule, Apple wins. The papers and the counting rules
# are the same, so a club should settle how marks are read *before* it votes.
#
# Real elections are as untidy. Take the 2013 election for mayor of Minneapolis, whose law is more
# forgiving than Ireland's: it passes over both a skipped rank and a shared one, or *overvote*. A
# paper is lost only if that leaves it with nobody.

# %%
sw.Ask("commonest-slip", truth=["Naming one candidate twice", "Skipping a rank", "Sharing a rank"])

# %%
sl.datasets.load("minneapolis-2013").report

# %% [markdown]
# ## A misreading: ranks taken for an order
#
# Some files give a rank for each candidate, and others list candidates' numbers in order of
# preference. Both are rows of small numbers, and nothing in the numbers says which you have. Take
# `2,3,1` from member 105. As ranks, it puts Plum first. As an order, it puts fruit number 2 first.

# %%
fruit = np.array(["Apple", "Pear", "Plum"])
row = np.array([2, 3, 1])
as_ranks, as_order = fruit[np.argsort(row)], fruit[row - 1]
print("read as ranks:   ", *as_ranks)
print("read as an order:", *as_order)

# %%
sw.Ask("silent-misreading")

# %% [markdown]
# The wrong reading gives a perfectly valid ballot, so no error will warn you. `read_ballots` goes by
# the column headings, and you can overrule it with `layout=`.
#
# Where a file has two honest readings, the library stops and asks.

# %%
coded = b"Apple,Pear,Plum\n1,2,9\n9,1,9\n2,9,1\n"
try:
    sl.read_ballots(io.BytesIO(coded))
except sl.InputError as error:
    print(error)

# %%
sl.read_ballots(io.BytesIO(coded), unranked=9).length_counts.to_frame()

# %% [markdown]
# ## The workbench
#
# The workbench does all of this with controls. It opens on the 2024 election for three seats on the
# city council of Portland, Oregon. It also takes your own ballots: BLT, PrefLib, ABIF, CSV or xlsx,
# including what Google Forms and Microsoft Forms export. **Show me** goes back to Portland, and
# **Undo**, on the **Data** tab, returns to your file.

# %%
workbench = sw.Workbench("portland-2024")
workbench.guided("workbench-tour")

# %% [markdown]
# ## Keep your work
#
# Whatever is open in the workbench is `workbench.data`. A fit can be saved to one file, with the
# ballots behind it. `sl.load` opens that file, and so do the labs and the workbench. On Binder, files
# vanish when you leave, so download it.

# %%
fit = sl.Mixture(2).fit(workbench.data, starts=2, seed=0)
path = fit.save("my-blocs.stvlab")
reopened = sl.load(path)
reopened.weights.round(2).to_frame()

# %% tags=["claims"]
from stvlab.exercises.claims import stated

stated("The library agrees", list(by_hand) == list(ballots.first_preferences))
stated("an id and not a fruit", ballots.candidates == ("Apple", "Pear", "Plum"))
stated("13 papers", ballots.total + ballots.report.dropped)
stated("11 are valid", ballots.total)
stated("With gaps closed, Pear wins", winners["gaps closed"] == ("Pear",))
stated("Under the strict rule, Apple wins", winners["gaps end the ballot"] == ("Apple",))
minneapolis = sl.datasets.load("minneapolis-2013").report
stated(
    "passes over both a skipped rank and a shared one",
    (minneapolis.gaps, minneapolis.overvotes) == ("close", "skip"),
)
slips = minneapolis.causes  # the truth of "commonest-slip"
assert slips["repeats"] > slips["gaps_closed"] > slips[["shared_first", "overvotes_skipped"]].sum()
stated("half of Pear's first choices", strict.first_preferences["Pear"] * 2 == by_hand[1])
stated("Only two papers were left out", ballots.report.dropped == 2)
stated("Member 104", list(ranks[3]) == [1, 2, 2])
stated("Member 112", list(ranks[11]) == [1, 1, 2])
stated("It counts for Apple, and can go no further", ballots.transfers.loc["Apple"].iloc[-1] == 2)
stated("Irish rules are assumed", sl.count(ballots, 1).assumed)
stated("As ranks, it puts Plum first", as_ranks[0])
stated("Members 109 to 111 each wrote a 2", bool((ranks[8:11].min(axis=1) == 2).all()))
stated("from member 105", list(ranks[4]) == list(row))
stated("`sl.load` opens that file", reopened.support.equals(fit.support))
path.unlink()

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: the valid share
#
# Return the share of a file's papers that were valid. The starting point divides by the wrong thing.


# %% tags=["exercise"]
def valid_share(ballots):
    return 1 - ballots.report.dropped / ballots.total


check("valid_share", valid_share)

# %% [markdown]
# ### Exercise 2: from ranks to an order
#
# `ranks` is an array with a rank for each candidate, and 0 for one left unranked. Return the numbers
# of the ranked candidates, counting from 0, best first. For `[2, 0, 1]` that is `[2, 0]`.


# %% tags=["exercise"]
def order_from_ranks(ranks): ...


check("order_from_ranks", order_from_ranks)

# %% [markdown]
# ### Exercise 3: read a paper as the law does
#
# Now the ranks may have defects. Return the order as far as the first rank that is missing or
# shared. An invalid paper gives an empty list.


# %% tags=["exercise"]
def as_the_law_reads(ranks): ...


check("as_the_law_reads", as_the_law_reads)

# %% [markdown]
# ## Summary
#
# - Valid papers and dropped papers must add up to the papers cast. The report is that account.
# - How gaps and shared ranks are read is part of an election's rules.
# - Name the counting rules. If you do not, Irish rules are assumed, and the result says so.
# - Check first preferences against a published total: a wrong layout fails silently.
# - To cite a result, give the file, the reading options, the rules and the seed. **Show the Python**
#   in any lab writes these out.
#
# That is the end of the course. The replications, in the `papers` folder, repeat the published studies behind it, starting
# with [the voting blocs of Dublin West](papers/voting-blocs.ipynb).

# %% [markdown] tags=["instructor"]
# **Timing**: the club's sheet and its report, 12 minutes; the misreading, 5; the workbench, 13;
# exercises, 10. It works best if the class has voted beforehand, on a form with a ranking question,
# and each student uploads the export at the guide's last step.
#
# **Misconceptions**
#
# - Cleaning data is neutral. Here the rule for gaps picks the winner.
# - A file that loads without an error was read correctly.
# - A small class vote can support many blocs. With a few dozen ballots, expect BIC to prefer one.
#
# **Discussion**
#
# - Which rule for gaps better respects a voter's intention? Which is easier to defend in a recount?
# - A full ranking can identify a voter. What would you remove before publishing the ballots?
