"""CountLab's papers, returning officer and other methods."""

import re
from dataclasses import replace

import pytest

import stvlab as sl
import stvlab_widgets as sw
from tests.counting.elections import election

pytestmark = [pytest.mark.usefixtures("unsent"), pytest.mark.slow]
BALLOTS = election("4 A B C; 3 B C A; 2 C B A")


def answer(lab, text):
    inputs = lab.view.inputs
    inputs["choice" if lab.view.snapshot.options else "quota"].value = text
    inputs["check"].click()
    assert lab.runner.message.text == ""
    return lab.view.story.text


def test_the_officer_goes_on_only_after_a_right_answer_and_is_scored():
    lab = sw.CountLab(BALLOTS, views=["officer", "bars"])
    assert "quota that wins" not in lab.view.story.text
    assert "Give an answer first" in answer(lab, "")
    assert "too low" in answer(lab, "4") and lab.view.snapshot.kind == "quota"
    assert answer(lab, "5").startswith("Right.")
    assert "B (3) is not last" in answer(lab, "Exclude B")
    lab.view.inputs["view"].value = "bars"
    assert lab.view.story.text.startswith("Count 1.")
    lab.view.inputs["view"].value = "officer"
    assert "is not last" in lab.view.story.text
    answer(lab, "Exclude C")
    answer(lab, "B")
    lab.view.inputs["next"].click()
    assert lab.view.story.text.startswith("Answer: B.")
    assert lab.view.prompt.text.endswith("B elected. You got 1 of 4 questions right first time.")
    lab.replay_html()
    assert "You got 1 of 4" in lab.view.prompt.text
    lab.view.inputs["reset"].click()
    lab.player.play()
    assert "You got" not in lab.view.prompt.text
    lab.close()


def test_the_papers_follow_the_rules_and_a_sample_says_so(dublin_north):
    lab = sw.CountLab(dublin_north.sample(200), views=["papers"], stage=2)
    assert "sample of 40 of the 200" in lab._notes.text and lab.view.snapshot.number == 2
    lab.view.inputs["sample"].value = 20
    lab.view.inputs["rules"].value = "scottish"
    lab.player.play()
    cards = lab.view.pane.figure.select_one({"name": "cards"}).data
    assert len(cards["value"]) == 20 and lab.view.papers.count.rules == "scottish"
    lab.close()
    lab = sw.CountLab(election("8 A B; 2 B; 3 C"), seats=2, rules="scottish", views=["papers"])
    lab.player.step()
    cards, kept = (lab.view.pane.figure.select_one({"name": n}).data for n in ("cards", "kept"))
    assert cards["value"].count("0.38") == kept["value"].count("0.62") == 8
    lab.close()


def test_each_method_is_shown_in_plain_words_and_follows_the_seats():
    lab = sw.CountLab(replace(BALLOTS, parties=("x", "y", "y")), views=["methods"])
    seen = []
    for seats in (1, 2):
        lab.view.inputs["seats"].value = seats
        for _, kind in lab.view.inputs["method"].options:
            lab.view.inputs["method"].value = kind
            words = lab.view.story.text + lab.view.guide.text
            assert not re.search("pairwise|matrix|least.squares|variance|mean|score", words)
            seen.append(kind)
    assert set(seen) == {"winners", "parties", *sl.methods.comparison.METHODS}
    lab.close()
    lab = sw.CountLab(BALLOTS, views=["methods"], method="condorcet")
    assert lab.view.story.text.startswith("Condorcet. B beats every other")
    lab.close()


def test_the_seed_is_named_only_beside_its_control():
    for controls in (None, []):
        lab = sw.CountLab(election("3 A; 2 B; 2 C"), views=["sheet"], controls=controls)
        assert "Drawn by lot" in lab._notes.text
        assert ("seed" in lab._notes.text) == (controls is None)
        lab.close()
