from itertools import count

import pytest

import stvlab as sl
from stvlab_widgets.parts.layout import Text
from stvlab_widgets.parts.track import Track
from tests.widgets.running import live_widgets
from tests.widgets.toy_lab import ToyLab


def test_a_long_run_is_thinned_but_keeps_its_ends():
    track = Track(count(), keep=100)
    for _ in range(500):
        track.record(*track.compute(37, seconds=60))
        track.seek(len(track.snapshots))
        assert len(track.snapshots) <= 100
    last = 500 * 37
    assert (track.snapshots[0], track.number) == (0, last)
    assert track.snapshots[-20:] == list(range(last - 19, last + 1))
    assert sum(number < last / 2 for number in track.snapshots) >= 10


def test_the_transport_buttons():
    player = ToyLab(last=5).player
    player.step()
    player.step()
    player.back()
    assert player.seen == [0, 1]
    player.play()
    assert (player.current, player.at_end, player.playing) == (5, True, False)
    player.reset()
    assert player.current == 0


def test_an_error_shows_in_place_and_the_last_good_state_stays():
    lab = ToyLab(last=3)
    lab.player.play()
    lab.controls.widgets["slope"].value = 4
    assert "&lt;4&gt; is refused" in lab.runner.message.value
    assert lab.player.seen == [0, 1, 2, 3]
    lab.controls.widgets["slope"].value = 2
    assert (lab.runner.message.value, lab.player.seen) == ("", [0])


def test_a_lesson_can_pick_controls_and_views():
    lab = ToyLab(controls=["sign"], views=["paper"])
    shown = [name for name, w in lab.controls.widgets.items() if w.layout.display != "none"]
    assert (shown, list(lab.views.built)) == (["sign"], ["paper"])
    with pytest.raises(sl.InputError, match="Did you mean 'slope'"):
        ToyLab(controls=["slop"])


def test_rebuilding_a_view_leaves_no_widgets_behind():
    lab = ToyLab()
    before = live_widgets()
    for _ in range(3):
        lab.views.discard()
        lab.player.redraw()
    assert live_widgets() == before
    lab.close()
    assert live_widgets() < before - 20


def test_text_is_escaped():
    assert "<img" not in Text("<img src=x>").value


def test_text_reads_back_without_its_markup():
    text = Text()
    text.html = "<b>A &amp; B</b><br>won"
    assert text.text == "A & B won"
