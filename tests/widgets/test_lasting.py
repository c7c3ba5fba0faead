"""What a lab leaves behind: its picture and its replay."""

import asyncio
import base64
import gzip
import json
import re
import sys
import threading
from html import unescape
from types import SimpleNamespace

import numpy as np
import pytest
from bokeh.models import ColumnDataSource
from ipywidgets.embed import dependency_state

import stvlab as sl
import stvlab_widgets as sw
from stvlab.plots import painter
from stvlab_widgets.parts import Pane, keepsake, replay
from stvlab_widgets.parts.runtime import ensure_runtime
from stvlab_widgets.parts.track import Track
from tests.environment import AWKWARD_NAMES
from tests.plots.gallery import check_still
from tests.widgets.test_contract import every_view, opened_on
from tests.widgets.toy_lab import ToyLab

pytestmark = pytest.mark.usefixtures("unsent")


def recording(page):
    """A replay's frames, and the strings that their numbers stand for."""
    packed = re.findall(r'^replay\("[^"]*", "([^"]*)"', page, re.M)[0]
    return json.loads(gzip.decompress(base64.b64decode(packed))).values()


def readouts(page):
    frames, strings = recording(page)
    return [strings[frame["readout"]] for frame in frames]


def as_left(lab):
    player = lab.player
    place = player and (player.readout.text, player.track.position, len(player.track.snapshots))
    sources = [s for pane in lab.view.panes for s in pane.figure.select({"type": ColumnDataSource})]
    rows = {s.name: sorted(map(len, s.data.values())) for s in sources if s.name}
    return place, lab.view.story.text, lab.code(), rows


@pytest.mark.slow
@every_view
def test_every_view_leaves_a_picture_and_a_replay(kind, name, monkeypatch, caplog):
    monkeypatch.setattr(replay, "MAX_STEPS", 3)
    monkeypatch.setattr(replay, "MAX_FRAMES", 3)
    lab, _ = opened_on(kind, name)
    if lab.player:
        lab.player.step(3)
    for pane in lab.view.panes:
        check_still(pane.figure)
    bundle, before = lab._keepsake.bundle(), as_left(lab)
    assert not caplog.records
    assert lab.view.story.html in bundle["text/html"] and "Run this cell" in bundle["text/html"]
    alts = re.findall(r'<img src="data:[^"]*" alt="([^"]*)"', bundle["text/html"])
    assert len(alts) == bundle["text/html"].count("<img")
    assert bool(alts) == ("image/png" in bundle)
    assert all(lab.view.story.text in unescape(alt) for alt in alts)

    page = lab.replay_html()
    frames, strings = recording(page)
    assert len(frames[0]["panes"]) == len(alts)
    markup = "".join(strings[n] for frame in frames for n in [frame["outline"], *frame["texts"]])
    assert "<img" not in markup + page and "</script" not in markup
    assert as_left(lab) == before
    lab.close()


def test_a_replay_holds_the_whole_run_and_the_lab_goes_on_as_it_would_have(tmp_path):
    lab = ToyLab(last=10)
    lab.player.step(2)
    page = lab.record(tmp_path / "replay.html").read_text("utf-8")
    assert readouts(page) == [f"Value {n}" for n in range(11)]
    assert "thinned" not in page and "goes on" not in page
    assert (lab.player.readout.text, lab.player.track.ahead) == ("Value 2", 0)
    lab.player.play()
    assert lab.player.seen == list(range(11))
    with pytest.raises(sl.InputError, match=r"end 'replay\.mp4' in \.html"):
        lab.record(tmp_path / "replay.mp4")


def test_a_replay_opens_on_the_step_that_its_lab_opened_on():
    def opening(lab):
        return int(re.findall(r"^replay\(.*, (\d+)\)$", lab.replay_html(), re.M)[0])

    lab = ToyLab(last=3)
    lab.player.play()
    assert opening(lab) == 0
    lab.player.load(lambda: [0, 1, 2], position=-1)
    assert opening(lab) == 2
    lab.player.back()
    assert opening(lab) == 0
    lab.player.load(lambda: [0, 1, 2], position=1)
    assert opening(lab) == 1


@pytest.mark.slow
def test_a_long_run_is_thinned_and_says_so(monkeypatch):
    lab = ToyLab(last=400)
    shown = readouts(page := lab.replay_html())
    assert "it shows 100 of 401 steps" in page
    assert (shown[:3], shown[-1]) == (["Value 0", "Value 1", "Value 2"], "Value 400")
    monkeypatch.setattr(replay, "MAX_BYTES", 6000)
    assert 2 <= len(fewer := readouts(lab.replay_html())) < 100 and fewer[-1] == "Value 400"
    monkeypatch.setattr(replay, "MAX_STEPS", 5)
    lab = ToyLab()
    assert "It stops at “Value 4”, and the run goes on" in lab.replay_html()
    lab.player.step(7)
    assert readouts(lab.replay_html())[-1] == "Value 7"
    assert "goes on" not in ToyLab(last=4).replay_html()
    monkeypatch.setattr(replay, "MAX_SECONDS", 0)
    assert readouts(ToyLab().replay_html()) == ["Value 0"]


@pytest.mark.slow
def test_a_sampler_is_recorded_until_it_has_settled(monkeypatch):
    monkeypatch.setattr(replay, "MAX_FRAMES", 3)
    monkeypatch.setattr(replay, "MAX_SECONDS", 600)
    lab = sw.MapLab(sample=100)
    assert readouts(lab.replay_html())[-1] == "Sweep 600"


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.001)


@pytest.mark.parametrize("meanwhile", ["step", "change"])
def test_the_lab_answers_while_its_button_records(meanwhile, monkeypatch):
    monkeypatch.setattr(replay, "_TURN_SECONDS", 0)

    async def press():
        lab, pages = ToyLab(last=20), []
        lab._courier.deliver = pages.append
        lab.view.inputs["replay"].click()
        await until(lambda: "frame" in lab.runner.busy.text)
        assert lab.player.readout.text == "Value 0" and not pages
        if meanwhile == "step":
            lab.view.inputs["next"].click()
        else:
            lab.view.inputs["slope"].value = 2
        await until(lambda: not lab.runner.jobs)
        assert not lab.runner.busy.text
        return lab, pages

    lab, pages = asyncio.run(press())
    if meanwhile == "step":
        assert lab.player.readout.text == "Value 1"
        assert readouts(pages[0].decode()) == [f"Value {n}" for n in range(21)]
    else:
        assert not pages and "Press Replay again" in lab.runner.message.text


@pytest.mark.slow
def test_play_abandons_a_repaint_and_the_picture_catches_up_afterwards(monkeypatch):
    began, pressed, finished, sent = threading.Event(), threading.Event(), [], []
    screen_png, usual = painter.screen_png, sys.getswitchinterval()

    def held_up(figure):
        assert sys.getswitchinterval() < usual
        began.set()
        pressed.wait(60)
        finished.append(screen_png(figure))
        return finished[-1]

    monkeypatch.setattr(painter, "screen_png", held_up)
    monkeypatch.setattr(keepsake, "update_display", lambda bundle, **_: sent.append(bundle))
    monkeypatch.setattr(keepsake, "_displayed", displayed := set())

    async def press():
        lab = ToyLab(last=3)
        displayed.add(lab._keepsake)
        keepsake.follow_labs()
        await until(began.is_set)
        lab.view.inputs["play"].click()
        pressed.set()
        await until(lambda: sent)

    asyncio.run(press())
    assert len(finished) == len(sent) == 1 and "Value 3" in sent[0]["text/html"]
    assert sys.getswitchinterval() == pytest.approx(usual)


def test_steps_that_were_looked_at_are_met_again_in_order():
    track = Track(iter(np.arange(9)), keep=100)
    in_flight = track.compute(2, 1)
    while track.look_ahead():
        pass
    assert (track.extended(9).snapshots, track.extended(9).finished) == (list(range(9)), True)
    assert not track.extended(8).finished
    track.record(*in_flight)
    track.record(*track.compute(100, 1))
    assert (track.snapshots, track.finished) == (list(range(9)), True)


@pytest.mark.slow
def test_a_count_is_under_two_megabytes_and_a_workbench_records_its_open_lab():
    workbench = sw.Workbench("minneapolis-2013")
    assert len(readouts(workbench.replay_html())) == 1
    workbench.views.tabs.value = sw.CountLab.opens.tab
    page = workbench.replay_html()
    assert len(readouts(page)) == len(workbench.result.stages)
    assert len(page.encode()) < 2e6


def test_a_run_with_no_page_sends_no_bokeh_until_a_page_asks(monkeypatch):
    shell = SimpleNamespace(parent_header={"content": {"allow_stdin": False}})
    monkeypatch.setattr("stvlab_widgets.parts.front_end.get_ipython", lambda: shell)
    monkeypatch.setattr(Pane, "_whole_document", lambda _: "the chart")
    chart, runtime = ToyLab().view.panes[0], ensure_runtime()
    assert not chart._snapshot and "packed" not in runtime.get_state()
    shell.parent_header = {"content": {}}
    chart._receive({"kind": "showing", "revision": -1})
    assert chart._snapshot == "the chart" and runtime.get_state()["packed"]


def test_a_title_stays_text():
    ballots = sl.Ballots.from_rankings([AWKWARD_NAMES], title="</title>$note" + AWKWARD_NAMES[0])
    page = sw.CountLab(ballots, seats=1).replay_html()
    assert ballots.title in unescape(page)
    assert (page.count("</title>"), page.count("</script>"), page.count("<img")) == (1, 1, 0)


def test_a_lab_refers_to_the_widget_that_carries_bokeh():
    assert ensure_runtime().model_id in dependency_state(ToyLab())


@pytest.mark.parametrize("reason", ["STVLAB_LABS", "Colab", "marimo"])
def test_where_a_lab_cannot_be_live_it_shows_its_replay_and_says_why(reason, monkeypatch):
    if reason == "STVLAB_LABS":
        monkeypatch.setenv(reason, "replay")
    else:
        module = {"Colab": "google.colab", "marimo": "marimo"}[reason]
        monkeypatch.setitem(sys.modules, module, SimpleNamespace(running_in_notebook=lambda: True))
    shown = []
    monkeypatch.setattr(
        "stvlab_widgets.parts.lab.display", lambda output, **_: shown.append(output)
    )
    (lab := ToyLab(last=2))._ipython_display_()
    [bundle] = shown
    assert set(bundle) == {"text/html", "text/plain"}
    assert all(f"because {reason}" in form for form in bundle.values())
    [page] = re.findall('srcdoc="([^"]*)"', bundle["text/html"])
    assert readouts(unescape(page)) == ["Value 0", "Value 1", "Value 2"]

    monkeypatch.setenv("STVLAB_LABS", "live")
    lab._ipython_display_()
    assert "application/vnd.jupyter.widget-view+json" in shown[-1]
    monkeypatch.setenv("STVLAB_LABS", "alive")
    with pytest.raises(sl.InputError, match='"replay" or "live"'):
        lab._ipython_display_()
