"""Surveys as election studies publish them. The voters are simulated."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.tactical.guessing import guessed_model
from stvlab.tactical.reading import propose_survey
from tests.saved.editing import reopened
from tests.tactical.surveys import MODEL, as_choices, survey, survey_frame, two_ballots

STUDY = """\
Serial,pcon,pastVote,vote,partyId,likeCon,likeLab,likeLD,likeGreen,wt
1,North Devon,Labour,Conservative,Conservative,9,2,4,Don't know,1.2
2,st ives,Labour,Labour,,1,8,6,5,0.8
3,Ayr and Carrick,Conservative,Liberal Democrat,Labour,3,6,7,,1
4,St Ives,Labour,Did not vote,None,5,5,5,5,1
5,St Ives,Labour,,Labour,2,7,5,5,1
6,North Devon,Liberal Democrat,LABOUR,Labour,0,10,3,2,1.1
7,,Labour,Labour,Labour,4,7,3,2,1
8,St Ives,Labour,Labour,Labour,4,7,3,2,
Average,,,,,3.5,6.5,4.5,3.5,1
"""
RESULTS = pd.DataFrame(
    {
        "ons": ["E1", "E2", "S1", ""],
        "name": ["Devon North", "St. Ives", "Ayr & Carrick", "Total"],
        "Electorate": [70000, 60000, 65000, 195000],
        "con": [20000, 15000, 9000, 44000],
        "lab": [4000, 3000, 21000, 28000],
        "lib": ["18000", "16000", "no candidate", "34000"],
        "snp": [None, None, 12000, 12000],
        "Everyone": [42000, 34000, 42000, 118000],
        "con.pct": [47.6, 44.1, 21.4, 37.3],
    }
)


def file(text):
    return io.BytesIO(text.encode())


@pytest.fixture(scope="module")
def study():
    return sl.Choices.read(file(STUDY), chosen="vote", voter="serial", weight="wt")


def test_a_study_loads_and_says_what_it_left_out(study):
    assert study.alternatives == ("Conservative", "Labour", "Liberal Democrat", "Green")
    assert list(study.voters) == list("12367")
    assert study.frame.query("Serial == '1'").like.tolist() == [9, 2, 4]
    for note in (
        "sum up the others: 'Average'",
        "Read \"Don't know\" as blank in 'likeGreen'",
        "Read 'LABOUR' as 'Labour'",
        "'likeLD' as 'Liberal Democrat'",
        "2 options as blank or unavailable: 'Green' (2)",
        "1 voter with no vote: '5'",
        "1 voter whose answer is none of their alternatives ('Did not vote' (1))",
        "1 voter with no weight: '8'",
    ):
        assert note in repr(study)


def test_results_are_joined_as_they_are_published(study):
    raced = study.with_race(RESULTS, district="pcon")
    viable = (
        raced.frame.query("viable").groupby("Serial").alternative.agg(lambda a: a.str[:2].sum())
    )
    assert viable.to_dict() == {"1": "CoLi", "2": "CoLi", "3": "La", "6": "CoLi"}
    assert raced.by_voter("gap")["3"] == pytest.approx(3000 / 42000)
    for note in (
        "1 voter with no district",
        "'North Devon' with 'Devon North'",
        "no share and no chance: 'Green'",
        "not taken for parties: 'ons', 'Electorate', 'Everyone', 'con.pct'",
        "absent='drop'",
    ):
        assert note in repr(raced)
    standing = study.with_race(RESULTS, district="pcon", absent="drop")
    assert list(standing.voters) == list("126")
    assert "1 option that did not stand" in repr(standing)


def test_a_missing_district_or_major_party_is_asked_about(study):
    results = RESULTS.replace("St. Ives", "St Eves")
    with pytest.raises(sl.InputError, match=r"no district 'st ives'.*same as 'St Eves'"):
        study.with_race(results, district="pcon")
    dropped = study.with_race(results, district="pcon", unmatched="drop")
    assert "1 voter whose district has no result" in repr(dropped)
    choices = survey(100).assign(seat="North")
    results = pd.DataFrame([[5, 4, 2, 1]], ["North"], ["Tory", "B", "C", "D"])
    with pytest.raises(sl.InputError, match="no party 'A', which many voters chose"):
        choices.with_race(results, district="seat")
    assert not choices.with_race(results.assign(A=0, E=0), district="seat").frame.empty


def test_blank_shares_are_no_chance_and_a_voter_with_none_is_left_out():
    frame = survey_frame(3).assign(s=lambda f: f.x.abs().where((f.party != "A") & (f.id != 101)))
    raced = as_choices(frame).with_race("s")
    assert list(raced.voters) == [100, 102]
    assert raced.frame.groupby("party").viable.sum().pipe(lambda n: (n["A"], n.sum())) == (0, 4)


@pytest.mark.parametrize("term", ["pid", "I(pid == party)", "marked"])
def test_a_blank_identification_is_none(term):
    frame = survey_frame(300)
    known = frame.id % 3 > 0
    frame["pid"] = frame.favourite.where(frame.id % 2 == 0, "B").str.lower().where(known)
    frame["by_hand"] = (frame.pid == frame.party.str.lower()) * 1
    frame["marked"] = frame.by_hand.where(known)
    fit = sl.Tactical(f"x + {term}").fit(as_choices(frame))
    assert fit.loglik == pytest.approx(sl.Tactical("x + by_hand").fit(as_choices(frame)).loglik)
    assert "naming no party, for 100 voters" in fit.notes[0]
    assert repr(reopened(fit)) == repr(fit)


def test_a_fit_counts_the_blanks_that_it_leaves_out():
    frame = survey_frame(300)
    option, vote = (frame.id < 110) & ~frame.voted & (frame.party == "A"), frame.id == 120
    holed = frame.assign(x=frame.x.mask(option | (vote & frame.voted)))
    holed = holed.assign(gap=frame.gap.mask(frame.id == 130))
    holed["viable"] = frame.viable.astype(object).where(frame.viable)
    fit = MODEL.fit(as_choices(holed))
    kept = as_choices(frame[~option & ~vote & (frame.id != 130)])
    assert fit.loglik == pytest.approx(MODEL.fit(kept).loglik)
    for note in ("'x' for their vote: '120'", f"{option.sum()} options with a blank", "'130'"):
        assert note in repr(fit)
    assert len(as_choices(holed).complete("x", "gap").frame) == len(kept.frame)
    compared = sl.compare([sl.Tactical("z"), MODEL], as_choices(holed), progress=False)
    assert compared.fits[0].loglik == pytest.approx(sl.Tactical("z").fit(kept).loglik)


def test_a_trait_of_voters_is_crossed_with_the_parties_against_the_first():
    choices = survey(300).assign(sex=lambda f: np.where(f.id % 3, "f", "m"))
    fit = sl.Tactical("x + party + party:gap + party:sex").fit(choices)
    by_hand = {
        f"{p}{n}": (choices.frame.party == p) * trait
        for p in "BCDE"
        for n, trait in enumerate([choices.frame.gap, choices.frame.sex == "m"])
    }
    same = sl.Tactical(" + ".join(["x", "party", *by_hand])).fit(choices.assign(**by_hand))
    assert (fit.parameters, fit.loglik) == (13, pytest.approx(same.loglik))
    assert fit.coefficients["party[B]:gap"] == pytest.approx(same.coefficients["B0"], abs=1e-5)
    np.testing.assert_allclose(fit.predict(choices), fit.predict())


def test_the_guessed_model_suits_the_survey(study):
    assert guessed_model(study).formula == "partyId + like"
    frame = survey_frame(300).drop(columns="small").assign(z=lambda f: f.z.mask(f.index == 3))
    assert guessed_model(as_choices(frame)) == MODEL
    assert guessed_model(as_choices(frame[frame.id < 130])) == replace(MODEL, mixing=None)


def test_one_set_for_all_voters_brings_a_caution():
    *_, fit = MODEL.steps(survey(300).assign(viable=lambda f: f.party < "D"))
    assert "the same parties for every voter" in repr(fit)


def test_spellings_are_merged_unless_the_table_is_strict_or_a_voter_has_both():
    frame = survey_frame(20).assign(party=lambda f: f.party.mask(f.index == 0, "a"))
    assert as_choices(frame).alternatives == tuple("ABCDE")
    exact = sl.Tactical("x").fit(as_choices(frame, strict=True))
    assert len(reopened(exact).choices.alternatives) == 6
    assert len(as_choices(frame.replace({"party": {"B": "a"}}).iloc[4:]).alternatives) == 5


def test_the_reference_case_of_spelling(shared):
    path = shared / "cases/reading/choices_party_case.csv"
    choices = sl.Choices.read(path, voter="id", alternative="party", chosen="voted")
    assert choices.alternatives == ("Red", "Blue")


def test_popularity_that_passes_for_tactics_is_noticed():
    frame = survey_frame(1500, intercept=-50)
    frame["viable"] = frame.party.isin(["A", "B"]) ^ (frame.id % 5 == 0)
    rng = np.random.default_rng(0)
    utility = 2 * frame.x + 1.5 * frame.party.isin(["A", "B"]) + rng.gumbel(size=len(frame))
    choices = as_choices(frame.assign(voted=utility == utility.groupby(frame.id).transform("max")))
    model = sl.Tactical("x", {"tactical": "viable"})
    hasty, careful = model.fit(choices), replace(model, formula="x + party").fit(choices)
    assert guessed_model(choices).formula.endswith(" + party")
    assert hasty.shares["tactical"] > 0.1 > 2 * careful.shares["tactical"]
    assert f"{careful.shares['tactical']:.1%} of voters are tactical" in hasty.notes[0]
    assert not any("constant" in note for note in careful.notes + MODEL.fit(survey(1500)).notes)


def test_thirty_voters_and_codes_for_no_answer_bring_a_caution():
    *_, fit = replace(MODEL, mixing=None).steps(survey(30))
    assert "30 voters are too few" in repr(fit)
    coded = survey(50).assign(x=lambda f: f.x.mask(f.index < 3, 9999))
    assert "'x' is 9999 or the like in 3 rows" in repr(sl.Tactical("x + z").fit(coded))


@pytest.mark.parametrize("heading", ["{}_like", "LIKE.{}", "like{}", "{}like"])
def test_a_party_may_stand_anywhere_in_a_heading(heading):
    likes = {heading.format(name): [n, 5] for n, name in enumerate(["red", "blue"])}
    choices = sl.Choices.from_wide(pd.DataFrame(likes).assign(vote=["Red", "Blue"]), chosen="vote")
    assert choices.frame[heading.format("").strip("_.")].tolist() == [0, 1, 5, 5]


def test_a_proposal_reproduces_the_reading(study):
    wide = propose_survey(file(STUDY))
    assert (wide.layout, wide.roles[0]["likeLD"]) == ("wide", "describes the alternative")
    assert wide.arguments == {"chosen": "vote", "voter": "Serial", "weight": "wt"}
    assert sl.Choices.read(file(STUDY), **wide.arguments).frame.equals(study.frame)
    for choices in (survey(30), two_ballots(30)):
        nameless = choices.frame.iloc[:, ::-1].rename(columns={"id": "who", "party": "what"})
        nameless.to_csv(
            upload := io.BytesIO(),
            index=False,
            compression={"method": "zip", "archive_name": "a.csv"},
        )
        long = propose_survey(upload)
        assert (long.layout, long.roles[0]["gap"]) == ("long", "describes the voter")
        assert sl.Choices.read(upload, **long.arguments).votes.tolist() == choices.votes.tolist()
    with pytest.raises(sl.InputError, match="does not look like a survey"):
        propose_survey(file(RESULTS.to_csv(index=False)))
