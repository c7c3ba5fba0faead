import pytest

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import Play, Press, Set, Step, Tap

pytestmark = pytest.mark.usefixtures("unsent")

STEPS = [
    Step("Set **Seats** to 2 <now>.", [Set(seats=2)], "Two are elected."),
    Step("Play to the third stage.", [Play(2)], "It is the third."),
    Step("Open the sheet, and step.", [Set(view="sheet"), Press("next")], "", first=[Play(2)]),
]


@pytest.fixture
def lab(dublin_north):
    return sw.CountLab(dublin_north, controls=["seats", "rules"]).guided(STEPS)


def show(lab, number):
    lab.guide._turn(number - lab.guide.number)
    lab.guide.buttons.widgets["show"].click()
    return lab.runner.message.text


def test_one_step_shows_at_a_time_and_its_answer_only_when_asked(lab):
    guide = lab.guide
    assert "<b>Seats</b> to 2 &lt;now&gt;" in guide._text.html and not guide._why.text
    guide.buttons.widgets["why"].click()
    assert guide._why.text == "Two are elected."
    guide._later.click()
    assert (guide._text.text, guide._why.text) == (STEPS[1].text, "")


def test_show_me_puts_right_what_was_skipped_or_changed(lab):
    lab.view.inputs["rules"].value = "meek"
    assert show(lab, 2) == ""
    assert (lab.result.seats, lab.view.inputs["rules"].value) == (2, "irish")
    assert (lab.views.name, lab.player.track.number) == ("sheet", 3)
    assert show(lab, 1) == ""
    assert (lab.views.name, lab.player.track.number) == ("bars", 2)


@pytest.mark.parametrize("action", [Set(seats=99), Set(seed=1), Press("nothing"), Tap("x", (0, 0))])
def test_a_step_that_a_student_could_not_do_is_an_error(dublin_north, action):
    lab = sw.CountLab(dublin_north, controls=["seats"]).guided([Step("Do.", [action], "So.")])
    assert show(lab, 0).startswith("This step needs")


@pytest.mark.parametrize("steps", ["no-such", [], ["Press Play"], STEPS[0]])
def test_what_is_no_guide_is_refused(steps):
    with pytest.raises(sl.InputError, match="guide"):
        sw.CountLab().guided(steps)
