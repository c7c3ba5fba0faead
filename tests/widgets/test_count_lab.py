import pytest

import stvlab as sl
import stvlab_widgets as sw
from tests.counting.elections import election
from tests.environment import AWKWARD_NAMES
from tests.widgets.running import drawn, markup_of, opened

VIEWS = ["bars", "sheet", "flow", "follow", "what-if", "luck", "ballots"]


def reproduced(lab, **names):
    """Run the lab's code, and give its count and the value of its last line."""
    *setup, last = lab.code().splitlines()
    exec("\n".join(setup), names)
    return names["result"], eval(last, names)


@pytest.mark.slow
def test_the_player_drives_the_bars_the_sentence_the_sheet_and_the_flow():
    lab = sw.CountLab()
    bars = opened(lab, "bars")
    assert drawn(lab, "totals")["total"][0] == 7294
    assert "Seats filled: 0 of 4" in bars.reasons.html
    lab.player.step()
    assert drawn(lab, "totals")["total"][0] == 7380
    assert "excluded together" in lab.story.html
    assert "go out together?" in bars.reasons.html
    sheet = opened(lab, "sheet")
    assert "7,380" in sheet.table.html
    assert "7,678" not in sheet.table.html
    opened(lab, "flow")
    early = sum(drawn(lab, "flow")["alpha"])
    lab.player.play()
    assert sum(drawn(lab, "flow")["alpha"]) > early
    assert "Seats filled: 4 of 4" in opened(lab, "bars").reasons.html


@pytest.mark.slow
def test_controls_recount_and_a_finished_count_stays_finished():
    lab = sw.CountLab(stage=8)
    controls = lab.controls.widgets
    before = lab.result.totals
    controls["seed"].value = 1
    assert not lab.result.totals.equals(before)
    controls["seats"].value = 3
    assert (lab.result.seats, lab.player.current.number) == (3, len(lab.result.stages))
    controls["rules"].value = "irv"
    assert (lab.result.seats, controls["seats"].value, controls["seats"].disabled) == (1, 1, True)
    controls["rules"].value = "meek"
    assert (lab.result.rules, lab.result.seats) == ("meek", 3)
    assert reproduced(lab)[0].to_json() == lab.result.to_json()


def test_a_ballot_is_built_by_clicking_and_outlasts_a_recount():
    lab = sw.CountLab(ranking=["Nora Owen"], views=["follow"])
    view = opened(lab, "follow")
    assert "counts for nobody" in view.diary.html
    view.builder.buttons["Trevor Sargent"].click()
    assert view.journey.shares.loc["Trevor Sargent", 8] == 1
    lab.controls.widgets["rules"].value = "scottish"
    assert 0.8 < view.journey.shares.loc["Trevor Sargent"].iloc[-1] < 1
    assert reproduced(lab)[1].shares.equals(view.journey.shares)
    for name in list(view.builder.ranking):
        view.builder.buttons[name].click()
    assert "blank" in view.diary.text


@pytest.mark.slow
def test_what_if_shows_both_outcomes():
    lab = sw.CountLab(views=["what-if"])
    view = opened(lab, "what-if")
    view.builder.buttons["Clare Daly"].click()
    assert "Clare Daly gains a seat" in lab.story.text
    assert "Count 1" not in lab.story.text and lab.player is None
    view.controls.widgets["withdraw"].value = "Trevor Sargent"
    assert drawn(lab, "after")["text"][0] == "not standing"
    assert drawn(lab, "before")["text"][0] == "9,785 ✓"
    lab.controls.widgets["rules"].value = "irv"
    assert view.outputs["what_if"].after.label == lab.result.label
    lab.controls.widgets["rules"].value = "irish"
    view.controls.widgets["other rules"].value = "meek"
    lab.controls.widgets["seats"].value = 3
    assert view.outputs["what_if"].after.label == "Meek rules, 3 seats"
    view.controls.widgets["other seats"].value = 5
    assert (view.outputs["what_if"].before.seats, view.outputs["what_if"].after.label) == (
        3,
        "Meek rules, 5 seats",
    )
    assert reproduced(lab)[1].after.to_json() == view.outputs["what_if"].after.to_json()


def test_luck_plots_every_remix():
    ballots = election("20 A D B; 20 A D C; 28 B; 28 C; 4 D")
    lab = sw.CountLab(ballots, seats=2, views=["luck"])
    view = opened(lab, "luck")
    view.controls.widgets["times"].value = 50
    assert sum(drawn(lab, "margins")["remixes"]) == 50
    assert reproduced(lab, ballots=ballots)[1].margins.equals(view.outputs["luck"].margins)


def test_every_description_of_the_ballots_draws():
    lab = sw.CountLab(views=["ballots"])
    view = opened(lab, "ballots")
    titles = set()
    for _, kind in view.controls.widgets["kind"].options:
        view.controls.widgets["kind"].value = kind
        titles.add(view.panes[0].figure.title.text)
    assert len(titles) == 5
    assert reproduced(lab)[1].figure.title.text == view.panes[0].figure.title.text


@pytest.mark.slow
def test_ballots_with_no_seats_and_awkward_names():
    names = AWKWARD_NAMES
    ballots = sl.Ballots.from_rankings([names, names[::-1], names[1:]], [4, 3, 2], parties=names)
    lab = sw.CountLab(ballots)
    assert lab.result.seats == 1
    lab.player.play()
    for name in VIEWS:
        opened(lab, name)
        reproduced(lab, ballots=ballots)
    pages = markup_of(lab)
    assert "&lt;img" in pages
    assert "<img" not in pages
    opened(lab, "bars")
    assert "do not say how many seats" in lab._notes.text


def test_a_count_opens_with_its_lots():
    ballots = election("2 A; 2 B; 2 C")
    lab = sw.CountLab(sl.count(ballots, 1, lots=["C", "A"]))
    assert reproduced(lab, result=lab.result)[0].lots == lab.result.lots
    lab.controls.widgets["seats"].value = 2
    assert not lab.result.lots[0].supplied
    lab.controls.widgets["seats"].value = 1
    assert lab.result.elected == ("B",)


def test_a_failed_what_if_is_shown_and_the_last_one_stays():
    lab = sw.CountLab(election("3 A", "AB"), views=["what-if"])
    view = opened(lab, "what-if")
    view.controls.widgets["withdraw"].value = "A"
    assert "Withdraw fewer" in lab.runner.message.text
    assert view.outputs["what_if"].after.elected == ("A",)


@pytest.mark.parametrize(
    "arguments",
    [{"seats": 0}, {"stage": 99}, {"ranking": ["Z"]}, {"views": ["pie"]}, {"controls": ["size"]}],
)
def test_bad_starting_values_are_refused(arguments):
    with pytest.raises(sl.InputError):
        sw.CountLab(**arguments)


def test_the_lab_uses_an_elections_own_rules():
    lab = sw.CountLab(sl.datasets.load("portland-2024"), views=["sheet"])
    assert (lab.result.rules, lab.controls["rules"]) == ("portland", "portland")
    assert "assumed" not in markup_of(lab)


def test_rules_stay_assumed_until_they_are_chosen():
    ballots = election("30 A; 20 A B; 21 B; 29 C")
    lab = sw.CountLab(ballots, seats=2, views=["sheet"])
    lab.controls.widgets["seed"].value = 1
    assert "Scottish rules would elect C in place of B" in markup_of(lab)
    assert reproduced(lab, ballots=ballots)[0].notes == lab.result.notes
    for rules in ("meek", "irish"):
        lab.controls.widgets["rules"].value = rules
        assert "assumed" not in markup_of(lab)


def test_a_what_if_that_rests_on_luck_says_so():
    lab = sw.CountLab(election("4 A; 3 B C; 3 C B; 1 D B"), rules="scottish", views=["what-if"])
    view = opened(lab, "what-if")
    view.controls.widgets["withdraw"].value = "D"
    assert "could change that" not in lab.story.text
    view.builder.buttons["C"].click()
    assert "Another mix or lot could change that" in lab.story.text
