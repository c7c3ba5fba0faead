import gzip
import io
import re

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.transitions.proposing import propose_returns

FIRST = """Seat,Region,Electorate,A,B
North,Coast,10000,4000,3000
Sùd,Hills,20000,5000,9000
East,Coast,8000,1000,
"""
SECOND = """Seat,Electorate,A,B,C
east,8800,2000,0,1100
North,10000,3500,3000,500
Sùd,20000,4000,9500,1500
"""


def read(first=FIRST, second=SECOND, encoding_used="utf-8", **options):
    files = [io.BytesIO(text.encode(encoding_used)) for text in (first, second)]
    files[0].name, files[1].name = "first.csv", "second.csv"
    return sl.Returns(*files, **options)


def grouped(text, mark):
    return re.sub(r"000\b", f"{mark}000", text)


def same(returns):
    plain = read()
    return returns.before.equals(plain.before) and returns.after.equals(plain.after)


def test_units_are_matched_and_non_voters_derived():
    returns = read()
    assert returns.units == ("North", "Sùd", "East")
    assert returns.before.loc["East"].to_dict() == {"A": 1000, "B": 0, "Non-voters": 7000}
    assert returns.after.loc["East"].tolist() == [2000, 0, 1100, 5700]
    assert returns.scaled.loc["East"].tolist() == pytest.approx([1100, 0, 7700])
    assert returns.traits.loc["North", ["Region", "A_share", "size"]].tolist() == [
        "Coast",
        0.4,
        1e4,
    ]


@pytest.mark.parametrize(
    "first",
    [
        FIRST.replace(",", ";"),
        grouped(FIRST.replace(",", "\t"), ","),
        grouped(FIRST, "\u00a0").replace(",\n", ",-\n"),
        "\ufeffResults of the election\r\n\r\n" + FIRST.replace("\n", "\r\n"),
        "\n".join(
            ",".join([*line.split(",")[2:], *line.split(",")[1::-1]]) for line in FIRST.split()
        ),
        FIRST + "Total,,38000,10000,12000\n",
        FIRST + "Whole country,,38000,10000,12000\n\nSource: the count,,,,\n",
    ],
)
def test_files_as_people_save_them(first):
    assert same(read(first))


def test_an_encoding_a_workbook_and_frames(tmp_path):
    assert same(read(encoding_used="cp437", encoding="cp437"))
    frames = [pd.read_csv(io.StringIO(text)) for text in (FIRST, SECOND)]
    assert same(sl.Returns(*frames))
    assert same(sl.Returns(*(frame.set_index("Seat") for frame in frames)))
    assert same(
        sl.Returns(
            *(frame[frame.columns[::-1]] for frame in frames), unit="Seat", parties=list("ABC")
        )
    )
    with pd.ExcelWriter(path := tmp_path / "both.xlsx") as workbook:
        for name, frame in zip(("May", "June"), frames, strict=True):
            frame.to_excel(workbook, sheet_name=name, index=False)
    assert same(sl.Returns(path, path, sheets=("May", "June")))


def test_points_group_thousands_and_no_is_a_party():
    text = "Ward;Yes;No\n1;12.345;1.020\n2;9.876;2.500\n"
    assert read(text, text).after.loc["1"].to_dict() == {"Yes": 12345, "No": 1020}


def test_columns_can_be_named():
    renamed = [text.replace("Electorate", "Roll") for text in (FIRST, SECOND)]
    assert same(read(*renamed, electorate="roll"))
    assert list(read(covariates=["C"]).after) == ["A", "B", "Non-voters"]
    assert read(covariates="C").covariates["C"].tolist() == [500, 1500, 1100]
    assert read(parties=["A", "C"]).after.loc["North"].tolist() == [3500, 500, 6000]


def test_unmatched_units_can_be_dropped_with_a_note():
    returns = read(second=SECOND.replace("North", "Norht"), unmatched="drop")
    assert returns.units == ("Sùd", "East")
    assert "'North'" in repr(returns) and "'Norht'" in repr(returns)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("North", "Norht", "first.csv alone has results for 'Norht'.*same as 'North'"),
        ("4000", "-4000", r"first.csv, line 2 \('North'\), column 'A': the count -4,000 is neg"),
        ("9000", "19000", r"line 3 \('Sùd'\) has more votes than electors: 24,000 against 20,000"),
        ("5000", "5ooo", "line 3, column 'A': '5ooo'"),
        ("East", "north", "line 4 .* appears twice"),
        ("East", "", "line 4: the unit has no name"),
        ("8000", "", "line 4 .* electorate is missing"),
        ("Electorate", "Code", "second.csv counts non-voters, but first.csv does not"),
    ],
)
def test_a_fault_is_named(old, new, message):
    with pytest.raises(sl.InputError, match=message):
        read(FIRST.replace(old, new))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parties": ["A", "Z"]}, "Unknown column 'Z'"),
        ({"electorate": "Roll"}, "Unknown column of first.csv 'Roll'"),
        ({"covariates": pd.DataFrame({"x": [1]}, ["North"])}, "no row for 'Sùd', 'East'"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(sl.InputError, match=message):
        read(**options)


def test_shares_and_arrays_are_refused():
    shares = pd.DataFrame({"A": [0.4, 0.5], "B": [0.6, 0.5]})
    with pytest.raises(sl.InputError, match="shares or percentages"):
        sl.Returns(shares, shares)
    with pytest.raises(sl.InputError, match="not ndarray"):
        sl.Returns(np.ones((2, 2)), shares)


def test_selecting_units():
    returns = read()
    assert returns.select(["east", "North"]).units == ("East", "North")
    assert returns.select((returns.traits.Region == "Hills")[::-1]).units == ("Sùd",)
    assert returns.select(returns.traits.A_share.sort_values() > 0.3).units == ("North",)
    with pytest.raises(sl.InputError, match="Did you mean 'North'"):
        returns.select(["Nort"])
    with pytest.raises(sl.InputError, match="no units"):
        returns.select([False] * 3)


def test_bounds_by_hand():
    before = pd.DataFrame({"A": [80, 30], "B": [20, 70]})
    returns = sl.Returns(before, pd.DataFrame({"A": [70, 40], "B": [30, 60]}))
    assert returns.bounds("0").loc[("A", "A")].tolist() == [50 / 80, 70 / 80]
    assert returns.bounds().loc[("A", "A")].tolist() == [50 / 110, 100 / 110]


SEATS = """Seat,Red,Blue,Green
Northfield,4012,3007,311
Southbank,2533,3141,204
Eastgate,5219,4102,97
Westmoor,1908,3666,1201
"""


@pytest.mark.parametrize(
    "text",
    [
        SEATS + "Mean,3418,3479,453.25\n",
        SEATS + "Typical seat,3418,3479,453\n",
        SEATS + "Whole land,13672,13916,1813\nAverage of all seats,3418,3479,453\n",
        SEATS.replace("Eastgate", "The Coast,6545,6148,515\nEastgate") + "Hills total,1,2,3\n",
    ],
)
def test_rows_that_sum_up_the_others_are_skipped_with_a_note(text):
    returns = read(text, SEATS)
    assert returns.before.equals(returns.after)
    assert "totals or averages" in returns.notes[0]


@pytest.mark.parametrize("cell", ["no candidate", "Did not stand", "—", "n.a.", "(not contested)"])
def test_a_party_may_have_no_candidate_in_any_words(cell):
    returns = read(re.sub(r",(311|204|97)\n", f",{cell}\n", SEATS), SEATS)
    assert returns.before["Green"].tolist() == [0, 0, 0, 1201]
    assert repr(cell) in returns.notes[0]


def test_an_unknown_remark_among_votes_is_asked_about():
    text = re.sub(r",(311|204|97)\n", ",see note\n", SEATS)
    with pytest.raises(sl.InputError, match=r"line 2, column 'Green': 'see note'.*parties="):
        read(text, SEATS)
    assert list(read(text, SEATS, parties=["Red", "Blue"]).before) == ["Red", "Blue"]


def test_totals_and_rates_are_no_parties_whatever_their_headings():
    frame = pd.read_csv(io.StringIO(SEATS), index_col=0)
    wider = frame.assign(Gültige=frame.sum(axis=1), jobless=[4.5, 3.2, 7.1, 2.0])
    assert list(sl.Returns(wider, frame).covariates) == ["Gültige", "jobless"]


def test_a_serial_number_or_a_constant_is_no_party():
    frame = pd.DataFrame(np.random.default_rng(0).integers(900, size=(25, 2)), columns=["A", "B"])
    wider = frame.assign(pano=np.arange(25)[::-1] + 100, held=18242)
    assert list(sl.Returns(wider, frame).covariates) == ["pano", "held"]


def test_one_party_has_one_spelling():
    returns = read(SEATS.replace("Red", "RED"), SEATS)
    assert (list(returns.before), returns.notes) == (list(returns.after), ("Read 'RED' as 'Red'.",))
    split = "Seat,Red,Blue,RED\nA,400,300,\nB,,200,500\n"
    assert read(split, split).before["Red"].tolist() == [400, 500]
    both = SEATS.replace("Green", "RED")
    with pytest.raises(sl.InputError, match="are 'Red' and 'RED' one party"):
        read(both, both)
    assert read(both, both, parties=["Red", "Blue", "RED"]).after.shape == (4, 3)


def test_units_match_in_another_order_of_words_but_not_of_numbers():
    first, second = (
        "Seat,A,B\nDevon North,5,6\nAyr & Bute,7,9\n",
        "Ayr and Bute,1,2\nNorth Devon,3,4\n",
    )
    returns = read(first, "Seat,A,B\n" + second)
    assert returns.after["A"].tolist() == [3, 1]
    assert "'Devon North' with 'North Devon'" in repr(returns)
    with pytest.raises(sl.InputError, match="do not match"):
        read("Seat,A,B\nWard 1 Box 2,5,6\n", "Seat,A,B\nWard 2 Box 1,5,6\n")


def test_the_reference_cases(shared):
    average, text = (
        shared / f"cases/reading/returns_{name}.csv" for name in ("average_row", "text_in_party")
    )
    assert len(sl.Returns(average, average)) == 4
    assert list(sl.Returns(text, text).after) == ["Red", "Blue", "Green", "Non-voters"]


def one_file(layout):
    first = pd.read_csv(io.StringIO(SEATS), index_col=0).assign(Electorate=20000)
    second = first.assign(Red=first.Red + 100)
    stacked = pd.concat({2019: second, 2017: first}, names=["Year"]).reset_index()
    upload = io.BytesIO()
    if layout == "sheets":
        with pd.ExcelWriter(upload) as workbook:
            second.to_excel(workbook, sheet_name="Oct 1974")
            first.to_excel(workbook, sheet_name="Feb 1974")
        return upload, sl.Returns(first, second)
    table = {
        "stacked": stacked,
        "beside": second.add_suffix(" (2019)").join(first.add_prefix("2017_")).reset_index(),
        "glued": first.add_suffix("17").join(second.add_suffix("19")).reset_index(),
        "long": stacked.melt(["Year", "Seat", "Electorate"], var_name="Party", value_name="Votes"),
    }[layout]
    return io.BytesIO(gzip.compress(table.to_csv(index=False).encode())), sl.Returns(first, second)


@pytest.mark.parametrize("layout", ["stacked", "beside", "glued", "long", "sheets"])
@pytest.mark.slow
def test_a_proposal_reads_both_elections_from_one_file(layout):
    upload, expected = one_file(layout)
    proposal = propose_returns(upload)
    returns = sl.Returns(upload, upload, **proposal.arguments)
    assert returns.before.equals(expected.before) and returns.after.equals(expected.after)
    assert {"unit", "votes", "electorate"} <= set(proposal.roles[0].values())
    assert "unused" not in proposal.roles[0].values()


def test_a_proposal_for_two_files_and_for_half_of_what_is_needed():
    files = [io.BytesIO(text.encode()) for text in (FIRST, SECOND)]
    proposal = propose_returns(*files)
    assert proposal.arguments == {"unit": "Seat", "parties": ["A", "B", "C"]}
    assert (proposal.roles[0]["Region"], proposal.roles[1]["C"]) == ("covariate", "votes")
    with pytest.raises(sl.InputError, match="seems to hold one election"):
        propose_returns(files[0])
    with pytest.raises(sl.InputError, match="has no election '2017'"):
        read(elections=("2017", "2019"))
