import io

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from tests.tactical.surveys import MODEL, as_choices, survey_frame

LONG = """\
id,party,voted,feeling,viable,w
007,Apple,1,0.5,yes,2
007,Poire d'été,0,-0.25,no,2
7,Apple,0,0.1,yes,1.5
7,Poire d'été,0,0.2,yes,1.5
7,Fig,1,0.4,no,1.5
"""
COLUMNS = {"voter": "id", "alternative": "party", "chosen": "voted"}
WIDE = pd.DataFrame(
    {
        "age": [30, 40],
        "vote": ["Lib Dem", "Dem"],
        "list": ["Dem", "Green"],
        "like_Dem": [1, 2],
        "like_Lib Dem": [3, 4],
        "like_Green": [np.nan, 5],
        "stood_Dem": [1, 1],
        "stood_Lib Dem": [1, 0],
        "stood_Green": [np.nan, 0],
    }
)


def read(text, encoding_used="utf-8", **options):
    return sl.Choices.read(io.BytesIO(text.encode(encoding_used)), **options)


def test_choice_sets_may_differ_and_the_frame_is_copied():
    frame = survey_frame(4)
    choices = as_choices(frame)
    frame["voted"] = False
    assert choices.alternatives == tuple("ABCDE")
    assert list(choices.voters) == [100, 101, 102, 103]
    assert choices.votes.tolist() == choices.frame.query("voted").party.tolist()
    assert "4 voters, each choosing among 4 to 5" in repr(choices)


@pytest.mark.parametrize("names", [list("ABCDE"), [0, 1, 2, 3, 4], ["yes", "no", "x", "y", "n"]])
def test_the_choice_may_be_marked_or_named(names):
    frame = survey_frame(30).assign(
        party=lambda f: f.party.map(dict(zip("ABCDE", names, strict=True)))
    )
    marked = as_choices(frame)
    named = frame.assign(voted=frame.id.map(frame[frame.voted].set_index("id").party))
    assert as_choices(named).votes.equals(marked.votes)
    assert as_choices(frame.assign(voted=np.where(frame.voted, "X", None))).votes.equals(
        marked.votes
    )


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.assign(voted=f.voted & (f.id != 101)), "Voter '101' chose none"),
        (lambda f: f.assign(voted=f.voted | (f.id > 101)), "Voters '102', '103' chose more than"),
        (lambda f: f.assign(voted=f.id.map({100: "E"}).fillna("A")), "Voter '100' chose none"),
        (lambda f: f.assign(voted=f.voted * 2), r"row \d holds '2'"),
        (lambda f: pd.concat([f, f.tail(1)]), "Voter '103' has 'E' twice"),
        (lambda f: f.assign(id=f.id.where(f.index != 5)), "'id' is blank in row 6"),
        (lambda f: f.rename(columns={"party": "Party"}), "Did you mean 'Party'"),
        (lambda f: f.rename(columns={"z": "x"}), "Two columns are named 'x'"),
        (lambda f: f.assign(w=-1), "numbers of zero or more"),
        (lambda f: f.assign(w=0), "Every weight"),
        (lambda f: f.assign(w=f.x.abs()), "'w' differs between one voter's rows"),
        (lambda f: f.head(0), "no voters"),
        (lambda f: "survey.csv", "Choices.read"),
    ],
)
def test_a_bad_table_is_explained(spoil, message):
    with pytest.raises(sl.InputError, match=message):
        as_choices(spoil(survey_frame(4).assign(w=1)), weight="w", strict=True)


def test_wide_and_long_give_the_same_fit():
    choices = as_choices(survey_frame(200))
    wide = choices.frame.pivot(index="id", columns="party", values=["x", "z", "viable"])
    wide.columns = [".".join(pair) for pair in wide.columns]
    wide = wide.assign(vote=choices.votes, gap=choices.by_voter("gap")).reset_index()
    expected = MODEL.fit(choices).loglik
    for made in (
        sl.Choices.from_wide(wide, chosen="vote", voter="id"),
        read(wide.to_csv(index=False), chosen="vote"),
    ):
        assert MODEL.fit(made).loglik == pytest.approx(expected)


def test_wide_availability_and_two_ballots():
    def offered(**options):
        choices = sl.Choices.from_wide(WIDE, **{"chosen": "vote"} | options)
        return choices.frame.like.tolist()

    assert offered() == [1, 3, 2, 4, 5]
    assert offered(alternatives=["Dem", "Lib Dem"]) == [1, 3, 2, 4]
    assert offered(available="stood") == [1, 3, 2]
    ballots = {"district": "vote", "list": "list"}
    assert offered(chosen=ballots, available={"district": "stood"}) == [1, 3, 1, 3, 2, 2, 4, 5]
    assert sl.Choices.from_wide(WIDE, chosen=ballots).votes[2, "list"] == "Green"


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (WIDE.assign(vote=["Dem", "Dme"]), {"alternatives": ["Dem", "Lib Dem"]}, "'Dme'.*as 'Dem'"),
        (WIDE.assign(like=1), {}, "Rename the column 'like'"),
        (WIDE.assign(age=1), {"voter": "age"}, "second row"),
        (WIDE[["age", "vote"]], {}, "alternative="),
        (WIDE.tail(1).assign(stood_Dem=0), {"available": "stood"}, "No voter has an"),
    ],
)
def test_a_bad_wide_table_is_explained(frame, options, message):
    with pytest.raises(sl.InputError, match=message):
        sl.Choices.from_wide(frame, chosen="vote", **options)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (LONG, "utf-8-sig"),
        (LONG.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        ("My survey\n\n" + LONG.replace(",", ";").replace(".", ","), "cp1252"),
    ],
)
def test_files_as_people_save_them(text, encoding):
    choices = read(text, encoding, **COLUMNS, weight="w")
    assert choices.votes.to_dict() == {"007": "Apple", "7": "Fig"}
    assert choices.alternatives[1] == "Poire d'été"
    assert choices.frame.feeling.tolist() == [0.5, -0.25, 0.1, 0.2, 0.4]
    assert choices.frame.viable.tolist() == [True, False, True, True, False]


def test_a_workbook_is_read_and_its_fit_saved(tmp_path):
    frame = survey_frame(100)
    frame.to_excel(tmp_path / "survey.xlsx", index=False)
    fit = MODEL.fit(sl.Choices.read(tmp_path / "survey.xlsx", **COLUMNS))
    assert fit.loglik == pytest.approx(MODEL.fit(as_choices(frame)).loglik)
    assert repr(sl.load(fit.save(tmp_path / "fit"))) == repr(fit)


def test_faults_in_a_file_name_their_line():
    with pytest.raises(sl.InputError, match=r"Voter '7' chose none.*line 4"):
        read(LONG.replace("Fig,1", "Fig,0"), **COLUMNS, strict=True)
    with pytest.raises(sl.InputError, match=r"line 5.*'0\.2x'"):
        sl.Tactical("feeling").fit(read(LONG.replace("0.2,", "0.2x,"), **COLUMNS))
    with pytest.raises(sl.InputError, match=r"line 2.*'\$0\.5'"):
        sl.Tactical("feeling").fit(read(LONG.replace(",0.", ",$0."), **COLUMNS))
    with pytest.raises(sl.InputError, match="with voter=, chosen="):
        read(LONG, alternative="party")
    with pytest.raises(sl.InputError, match="Did you mean 'weight'"):
        read(LONG, **COLUMNS, weights="w")


def test_the_summary_tells_what_reading_skipped_and_what_looks_misspelt():
    summary = repr(read("My survey\n\n" + LONG.replace("Fig", "APPLE"), **COLUMNS))
    assert "My survey" in summary
    assert "different alternatives: 'Apple', 'APPLE'" in summary
