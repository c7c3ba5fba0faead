"""ClassLab, the plain views, and paper."""

import asyncio
import re
from dataclasses import replace

import numpy as np
import pytest

import stvlab as sl
import stvlab_widgets as sw
from stvlab_widgets.classroom import class_lab, specimen_paper
from tests.environment import AWKWARD_NAMES
from tests.widgets.running import live_widgets

pytestmark = pytest.mark.usefixtures("unsent")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def poll():
    return sl.datasets.load("simulated-class")


def voted(names=("Soup", "Pie", "Stew"), path="ballots.csv", close=True):
    box = sw.BallotBox(names, path=path)
    for ranking in [names[:2], names[:2], names[::-1]]:
        box.cast(ranking)
    if close:
        box.close_voting()
    return box


def counting(**options):
    return sw.ClassLab(sw.CountLab, **{"seats": 1, "views": ["sheet"]} | options)


def test_it_follows_the_box_and_shows_nothing_of_an_open_one(monkeypatch):
    monkeypatch.setattr(class_lab, "_WATCH_SECONDS", 0.01)

    async def hold_the_election():
        lab, totals = counting(), []

        async def look():
            await asyncio.sleep(0.1)
            totals.append(lab.result.ballots.total)

        await look()
        box = voted(close=False)
        for act in (lambda: None, box.close_voting, box.reopen):
            act()
            await look()
        assert "ballots.csv is closed" in lab.children[3].children[0].text
        box.close()
        lab.close()
        return totals

    assert asyncio.run(hold_the_election()) == [37, 37, 3, 37]


def test_a_file_copied_without_its_box_is_used_and_the_list_turns_back(folder, monkeypatch):
    content = voted().path.read_bytes()
    (folder / "student").mkdir()
    monkeypatch.chdir(folder / "student")
    (folder / "student/ballots (1).csv").write_bytes(content)
    lab = counting(seats=3)
    assert lab.result.elected == ("Soup",)
    lab.view.inputs["source"].value = ""
    assert lab.result.elected == ("Cake", "Pizza", "Salad")


def test_withdrawing_counts_again_and_leaves_no_widget_behind():
    counting().close()
    before, lab = live_widgets(), counting(withdraw=True)
    lab.view.inputs["withdrawn"].value = "Pizza"
    assert lab.result.elected == ("Curry",)
    lab.close()
    assert live_widgets() == before


def test_ballots_that_will_not_do_stop_nothing(folder):
    (folder / "ballots-2.csv").write_bytes(b"\0\1\2")
    assert counting().result.ballots.total == 37
    voted(("Soup", "Pie"))
    lab = sw.ClassLab(sw.MapLab, views=["plain"])
    assert "Choose the simulated poll" in lab.view.story.text


@pytest.mark.parametrize(
    "arguments", [{"kind": sw.TransitionLab}, {"kind": sw.CountLab, "views": []}]
)
def test_a_lesson_writers_mistake_is_raised(arguments):
    with pytest.raises(sl.InputError):
        sw.ClassLab(**arguments)


@pytest.mark.slow
def test_the_plain_blocs_end_at_the_best_fit_and_their_code_repeats_them(poll):
    lab, names = sw.MixtureLab(poll, components=3, views=["plain"]), {}
    lab.player.play()
    assert re.search(
        "favours Pizza.*favours Cake.*favours Salad.*chance alone", lab.view.story.text
    )
    exec(lab.code(), names)
    assert np.allclose(names["fit"].support, lab.result.support)
    assert "plain" not in sw.MixtureLab(poll).views.names


@pytest.mark.slow
def test_the_plain_map_names_the_neighbours(poll):
    lab = sw.MapLab(poll, valence=False, views=["plain"])
    lab.view.tap(*lab.result.positions.loc["Salad"])
    assert "Salad is first on 7 ballots" in lab.view.story.text
    lab.view.inputs["focus"].value = poll.candidates.index("Cake")
    assert "Cake stands nearest to Waffles" in lab.view.story.text


def test_the_specimen_is_in_the_order_of_surnames_with_a_real_voters_marks(dublin_north):
    backwards = replace(dublin_north, candidates=dublin_north.candidates[::-1])
    page = specimen_paper(backwards).data
    surnames = re.findall(r"<b>([A-Z]+)</b>", page)
    assert surnames == sorted(surnames) and len(surnames) == 12
    assert sorted(re.findall(r">(\d)</span></div>", page)) == ["1", "2", "3", "4"]


def test_the_pack_follows_the_form_and_keeps_names_as_text():
    pack = sw.PaperPack(AWKWARD_NAMES, title=AWKWARD_NAMES[0])
    pack.view.inputs["seats"].value, pack.view.inputs["papers"].value = 2, 31
    page = pack.save("pack.html").read_text("utf-8")
    assert "<img" not in page and "</script>" not in page
    assert page.count("Use each number once") == 36
    assert "Valid papers ÷ 3" in page


def test_a_form_that_is_not_ready_says_why():
    pack = sw.PaperPack()
    pack.view.inputs["candidates"].value = "Soup"
    assert "from 2 to 20" in pack.view.story.text and pack.view.inputs["download"].disabled
    pack.view.inputs["candidates"].value = "Soup, Pie"
    assert not pack.view.inputs["download"].disabled
    with pytest.raises(sl.InputError, match="fewer seats"):
        sw.PaperPack(["Soup", "Pie"], seats=2)
