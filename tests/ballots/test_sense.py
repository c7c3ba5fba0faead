"""Tables that invite a wrong reading. Each is read rightly, or asked about, or refused."""

import numpy as np
import pytest

import stvlab as sl
from stvlab.ballots import AmbiguityError
from tests.ballots.files import outcomes, papers, read, tally

ORDERS = ["Oak Elm Yew", "Elm Oak Yew", "Yew Elm Oak", "Oak Yew Elm", "Elm Yew Oak"]
NAMES = [order.replace(" ", ",") for order in ORDERS]
RANKS = ["1,2,3", "2,1,3", "3,2,1", "1,3,2", "3,1,2"]
SHORT = ["Oak Elm", "Yew", "Elm Yew Oak", "Yew Oak", "Elm"]
SHORT_RANKS = ["1,2,", ",,1", "3,1,2", "2,,1", ",1,"]


def table(header, *parts):
    """A header over rows, each joined from a cell or more of every part."""
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*parts, strict=True))])


def long(header, pattern):
    rows = [
        pattern.format(v=v, batch=v // 3, paper=v % 3, name=name, rank=rank, zero=rank - 1)
        for v, order in enumerate(SHORT)
        for rank, name in enumerate(order.split(), start=1)
    ]
    return "\n".join([header, *rows])


def cells(pattern, joint, orders=ORDERS):
    return table("My ranking", ['"' + pattern.format(o.replace(" ", joint)) + '"' for o in orders])


READ = {
    "last reworded": (table("First choice,Second choice,And your third choice?", NAMES), ORDERS),
    "first reworded": (table("Who is your 1st choice?,2nd choice,3rd choice", NAMES), ORDERS),
    "all reworded": (table("Best tree: rank 1,rank 2 (if any),Lastly rank 3", NAMES), ORDERS),
    "last choice": (table("Q [1st choice],Q [2nd choice],Q [Last choice]", NAMES), ORDERS),
    "top choice": (table("Top pick,Second pick,Third pick", NAMES), ORDERS),
    "bare ordinal": (table("Choice 1,Choice 2,And third?", NAMES), ORDERS),
    "favourites": (table("Favourite,Second favourite,Third favourite", NAMES), ORDERS),
    "german": (table("1. Wahl,2. Wahl,3. Wahl", NAMES), ORDERS),
    "a forecast": (table("Rank 1,Rank 2,Rank 3,Who will win?", NAMES, ["Oak"] * 5), ORDERS),
    "grid reworded": (table("Trees [Oak],Trees [Elm],Trees (cont.) [Yew]", RANKS), ORDERS),
    "ratings beside": (
        table(
            "Q [Oak],Q [Elm],Q [Yew],Rate us [Food],Rate us [Room]",
            RANKS,
            ["2,2", "3,4"] * 2 + ["5,4"],
        ),
        ORDERS,
    ),
    "item like an id": (table("Oak,Email,Yew", RANKS), [o.replace("Elm", "Email") for o in ORDERS]),
    "empty flag": (table("Oak,Elm,Yew,spoiled", RANKS, [""] * 5), ORDERS),
    "unknown empty": (
        table("scan_ref,Oak,Elm,Yew,Anything else?", [""] * 5, RANKS, [""] * 5),
        ORDERS,
    ),
    "zero flag": (table("Remade,Oak,Elm,Yew", [0] * 5, RANKS), ORDERS),
    "sparse flag": (table("Oak,Elm,Yew,Skipped rank", RANKS, ["", "", 2, "", ""]), ORDERS),
    "marks counted": (table("Oak,Elm,Yew,n_ranked", SHORT_RANKS, [2, 1, 3, 2, 1]), SHORT),
    "count of marks": (table("Oak,Elm,Yew,Votes", SHORT_RANKS * 5, [2, 1, 3, 2, 1] * 5), SHORT * 5),
    "declined": (
        table("Oak,Elm,Yew", ["1,2,No opinion", "Not sure,Don't know,1", *SHORT_RANKS[2:]]),
        SHORT,
    ),
    "tied last": (
        table("Oak,Elm,Yew,Ash", ["1,4,4,4", "2,1,4,4", "4,4,1,4"] * 9),
        ["Oak", "Elm Oak", "Yew"] * 9,
    ),
    "tied dense": (
        table("Oak,Elm,Yew,Ash", ["1,2,2,2", "2,1,3,3", "2,2,1,2"] * 9),
        ["Oak", "Elm Oak", "Yew"] * 9,
    ),
    "midranks": (
        table("Oak,Elm,Yew", ["1,2.5,2.5", "2,1,3", "2.5,2.5,1"]),
        ["Oak", "Elm Oak Yew", "Yew"],
    ),
    "several": (
        table("Oak,Elm,Yew", ['"1;2",3,', "2,1,3", '3,"1,2",']),
        ["Oak Elm", "Elm Oak Yew", "Elm Oak"],
    ),
    "from zero": (
        table("Rank 1,Rank 2,Rank 3", ["2,0,1", "0,1,2", "1,2,0"]),
        ["2 0 1", "0 1 2", "1 2 0"],
    ),
    "zero pads": (
        table("Rank 1,Rank 2,Rank 3", ["2,0,0", "3,1,0", "1,2,3"]),
        ["2", "3 1", "1 2 3"],
    ),
    "python lists": (cells("['{}']", "', '"), ORDERS),
    "sets": (cells("({{'{}'}})", "'}, {'"), ORDERS),
    "spaces": (cells("{}", " "), ORDERS),
    "lines": (cells("{}", "\n"), ORDERS),
    "arrows": (cells("{}", " -> ", SHORT), SHORT),
    "surname first": (
        table("Rank 1,Rank 2", ['"Oak, J","Elm, K"', '"Elm, K",']),
        ["Oak, J Elm, K", "Elm, K"],
    ),
    "boxes": (
        table("Marks", [f'"{r}"' for r in SHORT_RANKS]),
        [p.replace("Oak", "box 1").replace("Elm", "box 2").replace("Yew", "box 3") for p in SHORT],
    ),
    "long reworded": (long("Ward,Form,Tree,PrefNo", "N,{v},{name},{rank}"), SHORT),
    "long in batches": (long("Rank,Paper,Box,Candidate", "{rank},{paper},{batch},{name}"), SHORT),
    "average row": (
        table("Who,Oak,Elm,Yew", [*"vwxyz", "Average rank"], [*RANKS, "2,1.8,2.2"]),
        ORDERS,
    ),
}


@pytest.mark.parametrize("name", READ)
def test_what_is_clear_is_read_with_no_question(name):
    text, expected = READ[name]
    ballots = read(text)
    assert papers(ballots) == expected
    assert ballots.total == len(expected)
    assert ballots.report.cut_at_shared == 0
    assert (
        set(ballots.candidates) <= {"Ash", *" ".join(expected).split()}
        or " " in ballots.candidates[0]
    )


ASKED = {
    "backup": (table("Rank 1,Rank 2,Anyone else?", NAMES), "columns", ORDERS),
    "two plain": (table("Oak,Elm,Yew,Tea,Milk,Cola", RANKS, RANKS[::-1]), "question", ORDERS),
    "plain and names": (
        table("Oak,Elm,Yew,Choice 1,Choice 2", RANKS, ["P,Q"] * 5),
        "question",
        ORDERS,
    ),
    "stems and grid": (
        table("Tree 1,Tree 2,Tree 3,Q [P],Q [R]", NAMES, ["1,2"] * 5),
        "question",
        ORDERS,
    ),
    "worded second": (
        table("Choice 1,Choice 2,Best tree,Next best,Otherwise", ["P,Q"] * 5, NAMES),
        "question",
        ORDERS,
    ),
    "stars": (table("Oak,Elm,Yew", ["5,3,0", "4,5,0", "0,2,5"]), "layout", ORDERS[:3]),
    "two sets": (
        table(
            "Left,Right,Oak,Elm,Yew", ["1,2", "2,1"] * 3 + ["1,2"] + [","] * 4, [",,"] * 6 + RANKS
        ),
        "question",
        ORDERS,
    ),
    "item like an id": (
        table("Oak,Date,Yew", RANKS[:2]),
        "candidates",
        [o.replace("Elm", "Date") for o in ORDERS[:2]],
    ),
    "item like a count": (
        table("Oak,Weight,Yew", RANKS[:2]),
        "candidates",
        [o.replace("Elm", "Weight") for o in ORDERS[:2]],
    ),
    "count of marks": (table("Votes,Oak,Elm,Yew", [2, 1, 3, 2, 1], SHORT_RANKS), "weight", SHORT),
    "points": (
        table("Give points [Oak],Give points [Elm],Give points [Yew]", RANKS),
        "layout",
        [" ".join(o.split()[::-1]) for o in ORDERS],
    ),
    "reversed": (
        table("Q (3 = best) [Oak],Q (3 = best) [Elm],Q (3 = best) [Yew]", RANKS),
        "layout",
        [" ".join(o.split()[::-1]) for o in ORDERS],
    ),
    "percentages": (
        table("Oak,Elm,Yew", ["90,55,10", "35,80,20", "15,45,70"]),
        "layout",
        ORDERS[:3],
    ),
    "orders under names": (
        table("Oak,Elm,Yew", ["1,2", "3", "2,3,1", "3,1", "2"]),
        "layout",
        SHORT,
    ),
    "orders of many": (
        table("a,b", ["7,9", "9,4", "4,7", "9,7"]),
        "layout",
        ["7 9", "9 4", "4 7", "9 7"],
    ),
    "ranks under ranks": (
        table("Rank_1,Rank_2,Rank_3", SHORT_RANKS),
        "layout",
        [
            p.replace("Oak", "Rank_1").replace("Elm", "Rank_2").replace("Yew", "Rank_3")
            for p in SHORT
        ],
    ),
    "short from zero": (
        table("Rank 1,Rank 2", ["0,3", "2,0", "1,"]),
        "unranked",
        ["0 3", "2 0", "1"],
    ),
    "ranks from zero": (table("Oak,Elm,Yew", ["0,1,2", "1,0,2", "2,1,0"]), "unranked", ORDERS[:3]),
    "long from zero": (long("voter,item,position", "{v},{name},{zero}"), "unranked", SHORT),
    "long unlabelled": (long("a,b,c", "{v},{name},{rank}"), "columns", SHORT),
    "two contests": (
        long("voter,race,candidate,rank", "{v},Trees,{name},{rank}\n{v},Tea,T{name},{rank}"),
        "question",
        SHORT,
    ),
    "full boxes": (table("Ranks", ['"2,3,1"', '"1,3,2"']), "layout", ["2 3 1", "1 3 2"]),
    "ticked boxes": (
        table("Id,Pets", "wxyz", ["Cat;Dog", "Cat;Fish", "Dog;Fish", "Cat;Dog;Fish"]),
        "layout",
        ["Cat Dog", "Cat Fish", "Dog Fish", "Cat Dog Fish"],
    ),
    "odd column": (table("Oak,Elm,Yew,Kod", RANKS, ["", "", "x", "", 4]), "unranked", ORDERS),
    "thousands": ("weight;A;B\n1.200;1;2\n30;2;1\n", "weight", ["A B", "B A"]),
    "fractional count": ("count,A,B\n1.5,1,2\n3,2,1\n", "weight", ["A B", "B A"]),
    "one row": ("Oak,Elm\n", "header", ["Oak Elm"]),
}


@pytest.mark.parametrize("name", ASKED)
@pytest.mark.slow
def test_what_is_unclear_is_asked_and_every_answer_can_be_followed(name):
    text, option, expected = ASKED[name]
    with pytest.raises(AmbiguityError, match=f"{option}=") as caught:
        read(text)
    assert caught.value.option == option
    found = [outcome for _, outcome in outcomes(text)]
    assert all(isinstance(outcome, sl.Ballots) for outcome in found), found
    assert expected in map(papers, found)


@pytest.mark.parametrize("header", ["A,B,C,D", "Q [A],Q [B],Q [C],Q [D]"])
@pytest.mark.parametrize(("voters", "top"), [(8, 4), (30, 3), (30, 5), (400, 5), (400, 10)])
def test_ratings_are_never_counted_as_ranks(header, voters, top):
    for seed in range(3):
        scores = np.random.default_rng(seed).integers(1, top + 1, (voters, 4))
        with pytest.raises(AmbiguityError, match="scores"):
            read(table(header, *scores.T))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[Oak, Elm, Yew]\n[Elm, Oak, Yew]\n[Yew, Oak, Elm]\n[Oak, Yew]", "pieces of lines"),
        ("Oak > Elm : 40\nElm > Oak : 25\nYew > Oak : 3", "pieces of lines"),
        ("40 x Oak>Elm\n25 x Elm>Oak\n3 x Yew>Oak", "pieces of lines"),
        ("Ranking\nJo Oak Al Elm\nAl Elm Jo Oak\nJo Oak Al Elm Cy Yew", "need a separator"),
    ],
)
def test_pieces_of_an_unknown_format_never_become_candidates(text, cause):
    for _, outcome in outcomes(text):
        assert isinstance(outcome, sl.InputError)
        assert cause in str(outcome)


def test_look_alike_names_are_reported_and_merged_by_aliases():
    rows = ["Zoë Hart,Ian Cole"] * 3 + [
        "Zoe Hart,",
        '"Hart, Zoë",',
        "Ian Cole,Ian Cale",
        "Z. Hart,",
    ]
    text = table("Rank 1,Rank 2", rows)
    aliases = dict.fromkeys(["Hart, Zoë", "Zoe Hart"], "Zoë Hart")
    [note] = [note for note in read(text).report.notes if "look alike" in note]
    assert all(f"{rare!r}: {usual!r}" in note for rare, usual in aliases.items())
    assert "Cale" not in note
    merged = read(text, aliases=aliases | {"Z. Hart": "Zoë Hart", "Nobody": "X"})
    assert merged.first_preferences.to_dict() == {"Ian Cale": 0, "Ian Cole": 1, "Zoë Hart": 6}
    assert "match no candidate, and had no effect: 'Nobody'" in repr(merged.report)


def test_a_serial_number_after_a_name_is_a_look_alike():
    ballots = read("Rank 1,Rank 2\nJo Oak (47),Al Elm\nAl Elm (59),Jo Oak\nJo Oak,\nAl Elm,\n")
    assert "'Jo Oak (47)': 'Jo Oak'" in repr(ballots.report)


def test_aliases_come_before_the_reading_rules():
    ballots = read("A,A2,B\n1,1,2\n1,2,3\n", aliases={"A": ["A2"]})
    assert (papers(ballots), ballots.report.repeats) == (["A B", "A B"], 1)
    listed = read("Rank 1,Rank 2\nAl,B\n", candidates=["B", "A"], aliases={"Al": "A"})
    assert (papers(listed), listed.report.sentences) == (["A B"], ())


def test_the_american_readings():
    text = table(
        "1st,2nd,3rd,4th", ["overvote,A,,", "A,,B,", "A,,,B", ",,A,B", "A,B|C,C,", "overvote,,,"]
    )
    skip = read(text, overvotes="skip", gaps="two")
    assert papers(skip) == ["A", "A B", "A", "A C"]
    found = skip.report.causes
    assert found[found > 0].to_dict() == {
        "shared_first": 1, "no_first": 1, "cut_at_gap": 1, "gaps_closed": 1, "overvotes_skipped": 2,
    }  # fmt: skip
    assert "Irish" not in repr(skip.report)
    assert papers(read(text)) == ["A B", "A B", "A B", "A"]
    assert papers(read(text, unranked="overvote"))[0] == "A"
    assert papers(read("A,B,C,D\n1,4,,\n1,3,,\n2,,1,3\n", gaps="two"))[:2] == ["A", "A B"]


def test_pooled_write_ins_are_recognised():
    ballots = read("Rank 1,Rank 2\nUWI,Write-in 2\nWrite-in: Jo Oak,Undeclared Write-ins\n")
    assert set(ballots.candidates) - set(ballots.write_ins) == {"Write-in: Jo Oak"}
    assert "cannot win" in repr(ballots.report)


def test_columns_names_the_parts_of_a_long_table():
    text = long("w,x,y,z,Town", "{batch},{paper},{name},{rank},T{v}")
    ballots = read(text, columns={"voter": ["w", "x"], "candidate": "y", "rank": "z"})
    assert papers(ballots) == SHORT
    assert ballots.covariates["Town"].tolist() == ["T0", "T1", "T2", "T3", "T4"]
    with pytest.raises(sl.InputError, match="Unknown role 'votre'"):
        read(text, columns={"votre": "w"})
    with pytest.raises(sl.InputError, match=r"columns=\{'voter'"):
        read("A,B\n1,2\n2,1\n", layout="long")


def test_senate_papers_are_expanded_above_the_line():
    header = "A:Red,B:Blue,A:a1,A:a2,A:a3,B:b1,B:b2,UG:u1,UG:u2"
    rows = ["2,1", "X,", "1,2,6,5,4,3,2,1,", ",1,1,2,3,4,5,,", "1,3", "1,1", ",,1,2,3,4,5,6,6"]
    ballots = read(table(header, rows))
    assert papers(ballots) == [
        "b1 b2 a1 a2 a3",
        "a1 a2 a3",
        "u1 b2 b1 a3 a2 a1",
        "b1 b2",
        "a1 a2 a3",
    ]
    assert (ballots.rules, ballots.report.dropped, ballots.parties[2:6]) == (
        "senate", 2, ("Red", "Blue", "Blue", ""),
    )  # fmt: skip


@pytest.mark.parametrize(
    ("text", "options", "name", "total"),
    [
        ("weight,A,B\n0.5,1,2\n2,2,1\n", {}, "weight", 2),
        ("Gewicht;A;B\n0,500;1;2\n2,000;2;1\n", {}, "Gewicht", 2),
        ("count,final_weight,A,B\n3,0.5,1,2\n4,2,2,1\n", {}, "final_weight", 7),
        ("z,A,B\n0.5,1,2\n2,2,1\n", {"weight": "z", "covariates": []}, "z", 2),
        ("count,z,A,B\n3,0.5,1,2\n4,2,2,1\n", {"weight": "z"}, "z", 7),
        ("weight,A,B\n5,1,2\n20,2,1\n", {"sampling_weights": "weight"}, "weight", 2),
    ],
)
def test_sampling_weights_are_kept_and_do_not_count(tmp_path, text, options, name, total):
    ballots = read(text, **options)
    weights = ballots.covariates[name]
    assert (ballots.report.weights, ballots.total, weights[1] / weights[0]) == (name, total, 4)
    assert "Counts" in repr(ballots.report)
    again = sl.read_ballots(ballots.write(tmp_path / "x.csv"))
    assert tally(again) == tally(ballots)
    assert again.covariates[again.report.weights].tolist() == weights.tolist()
    assert ballots.with_ballots([["A"]]).covariates[name].notna().all()


@pytest.mark.parametrize(
    "options", [{"sheet": "One"}, {"weight": True}, {"split_parties": True}, {"unranked": 9}]
)
def test_an_option_with_no_effect_is_reported(options):
    assert read("A,B\n1,2\n2,1\n", **options).report.sentences


def test_candidates_picks_the_items_of_a_grid():
    text = table("Q [Oak],Q [Elm],Q [Yew]", RANKS)
    assert read(text, candidates=["Yew", "Oak"], unranked=[]).candidates == ("Yew", "Oak")
    with pytest.raises(sl.InputError, match="no column for the candidate 'Fir'"):
        read(text, candidates=["Fir", "Ash"])
