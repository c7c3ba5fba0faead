"""Any election, in any layout, comes back as itself or as a question: never as another."""

import csv
import io
import random

import pytest

import stvlab as sl
from tests.ballots.files import outcomes, read

PEOPLE = ["Ada Moss", "Ben Reed", "Cal Dunn", "Dot Hale", "Eli Frost", "O'Neill, Fay", "Gus Öst"]
ITEMS = ["Email", "Date", "Price", "Weight", "Free time", "Region", "Pie", "Post", "Education"]
RANK_LABELS = ["Rank {}", "Choice {}", "Mayor, choice {}", "Q3 [Preference {}]", "pref_{}"]
EXTRAS = {
    "Ballot ID": lambda rng, n, marks: n + 1,
    "Timestamp": lambda rng, n, marks: f"2025-03-04 10:{n % 60:02}:00",
    "Age": lambda rng, n, marks: rng.randint(18, 80),
    "Sex": lambda rng, n, marks: rng.randint(1, 2),
    "Year": lambda rng, n, marks: rng.randint(1, 4),
    "Town": lambda rng, n, marks: rng.choice(["Leith", "Bray", "Rhyl"]),
    "Comments": lambda rng, n, marks: rng.choice(["", "", "Thanks, all", "none"]),
    "Pets": lambda rng, n, marks: rng.choice(["Cat;Dog", "Dog", "Cat;Fish"]),
    "is_valid": lambda rng, n, marks: 1,
    "overvote_rank": lambda rng, n, marks: "",
    "count": lambda rng, n, marks: len(marks),
    "hrs": lambda rng, n, marks: rng.randint(0, 40),
}


def election(rng):
    """Candidates, and for each voter a rank for some of them. One voter in 15 makes a slip."""
    names = rng.sample(rng.choice([PEOPLE, PEOPLE, ITEMS]), rng.randint(3, 7))
    appeal = {name: rng.uniform(0.3, 1) for name in names}
    shortest, voters = rng.choice([1, 2, len(names)]), []
    for _ in range(rng.choice([8, 12, 30, 30, 90])):
        order = sorted(names, key=lambda name: rng.expovariate(appeal[name]))
        order = order[: rng.randint(shortest, len(names))]
        marks = {name: rank for rank, name in enumerate(order, start=1)}
        if rng.random() < 1 / 15:
            marks[rng.choice(order)] = rng.randint(1, len(names))
        voters.append(marks)
    return names, voters


def groups(marks, size):
    return [[name for name in marks if marks[name] == rank] for rank in range(1, size + 1)]


def laid_out(layout, names, voters, rng):
    """The header, and each voter's rows."""
    size, blank = len(names), rng.choice(["", "", "0", "NA", "No opinion"])
    if layout in {"candidates", "grid"}:
        header = [f"Rank these [{name}]" if layout == "grid" else name for name in names]
        return header, [[[marks.get(name, blank) for name in names]] for marks in voters]
    if layout == "ranks":
        label, joint, skip = (
            rng.choice(RANK_LABELS),
            rng.choice("|="),
            rng.choice(["", "undervote"]),
        )
        header = [label.format(rank) for rank in range(1, size + 1)]
        header[-1] += rng.choice(["", " (optional)"])
        return header, [[[joint.join(g) or skip for g in groups(m, size)]] for m in voters]
    if layout == "lists":
        joint = rng.choice([";", " > "])
        cells = [joint.join("=".join(g) for g in groups(m, size) if g) for m in voters]
        return ["Your ranking"], [[[cell]] for cell in cells]
    if layout == "boxes":
        return ["Marks"], [[[",".join(str(m.get(name, "")) for name in names)]] for m in voters]
    if layout == "ovals":
        ovals = [(name, rank) for rank in range(1, size + 1) for name in names]
        label = rng.choice(["{0}({1})", "Choice_1_1:Mayor:{1}:Vote For 1:{0}:NON"])
        rows = [[[int(marks.get(name) == rank) for name, rank in ovals]] for marks in voters]
        return [label.format(*oval) for oval in ovals], rows
    header = rng.choice(
        [["Box", "Paper", "Candidate", "Rank"], ["Bag", "SlipNo", "Nominee", "Pref"]]
    )
    return header, [
        [[n // 7, n % 7, name, rank] for name, rank in marks.items()]
        for n, marks in enumerate(voters)
    ]


def as_text(header, rows, voters, rng):
    extras = rng.sample(sorted(EXTRAS), rng.randint(0, 4))
    split = rng.randint(0, len(extras))
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=rng.choice(",,;\t"))
    writer.writerow([*extras[:split], *header, *extras[split:]])
    for n, (own, marks) in enumerate(zip(rows, voters, strict=True)):
        cells = [EXTRAS[extra](rng, n, marks) for extra in extras]
        writer.writerows([*cells[:split], *row, *cells[split:]] for row in own)
    return stream.getvalue()


def orders(ballots, names):
    known = {f"{w} {n}": name for n, name in enumerate(names, 1) for w in ("box", "column")}
    candidates = [known.get(name, name) for name in ballots.candidates]
    rows = [[candidates[n] for n in row if n >= 0] for row in ballots.rankings.tolist()]
    return rows, ballots.total, set(candidates) - set(names)


def trial(layout, seed):
    """Whether a question was asked of a table that has only one honest reading."""
    rng = random.Random(f"{layout} {seed}")
    names, voters = election(rng)
    text = as_text(*laid_out(layout, names, voters, rng), voters, rng)
    truth = orders(sl.Ballots.from_rankings([groups(m, len(names)) for m in voters]), names)
    found = [orders(b, names) for _, b in outcomes(text) if isinstance(b, sl.Ballots)]
    assert truth in found, f"seed {seed}:\n{text}"
    try:
        read(text)
    except sl.InputError:
        header = text.splitlines()[0]
        could_be_orders = layout == "boxes" and (",," not in text or header == "Marks")
        return not could_be_orders and "count" not in header
    return False


LAYOUTS = ["candidates", "grid", "ranks", "lists", "boxes", "ovals", "long"]


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_election_comes_back_or_an_answer_brings_it_back(layout):
    asked = [trial(layout, seed) for seed in range(60)]
    assert sum(asked) < 0.15 * len(asked)
