"""Notebooks reopened with no kernel, exported pages, and replays."""

import json
import subprocess
import sys

import pytest
from playwright.sync_api import expect

import stvlab_widgets as sw
from tests.browser.jupyter import Notebook, ask
from tests.environment import ROOT

LESSON = ROOT / "notebooks/01-counting-an-election.ipynb"
# Where a data point of the first chart in an element is on the page.
POINT = """async (el, [x, y]) => {
    const figure = [...el.stvDocument.all_models].find(model => model.type === 'Figure')
    const view = (await stvlab.bokeh).index.find_one(figure)
    const box = view.el.getBoundingClientRect()
    return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)]
}"""


def expect_tooltip(pane, x, y, words):
    pane.page.wait_for_function("el => el.stvDocument?.is_idle", arg=pane.element_handle())
    pane.scroll_into_view_if_needed()
    pane.page.mouse.move(*pane.evaluate(POINT, [x, y]), steps=3)
    expect(pane.page.locator(".bk-tooltip-content").first).to_contain_text(words)


def pictures(page):
    return page.locator(".stv-still img:visible, .stv-plot img:visible")


def expect_pictures(page, number):
    expect(pictures(page)).to_have_count(number)
    assert pictures(page).evaluate_all("all => all.every(img => img.naturalWidth && img.alt)")
    expect(page.get_by_text("bring it back to life").first).to_be_visible()
    for error in ("Error displaying widget", "Loading widget", "object at 0x"):
        expect(page.get_by_text(error).locator("visible=true")).to_have_count(0)


def reopened(jupyter, path):
    page = jupyter.new_page()
    page.goto(f"{jupyter.url}/lab/workspaces/{path.stem}/tree/{path.name}?token={jupyter.token}")
    Notebook(page).wait_for_kernel()
    return page


def lesson_with(path, *sources):
    lesson = json.loads(LESSON.read_text("utf-8"))
    for number, source in enumerate(sources):
        cell = {"cell_type": "code", "id": f"added-{number}", "source": source, "metadata": {}}
        lesson["cells"].append(cell | {"outputs": [], "execution_count": None})
    path.write_text(json.dumps(lesson))
    return path


def test_a_saved_lesson_keeps_its_pictures_as_they_were_left(jupyter, tmp_path):
    notebook = jupyter.open(lesson_with(tmp_path / LESSON.name, "dublin.plot()")).run_all()
    page, saved = notebook.page, jupyter.root / LESSON.name
    expect(pictures(page)).to_have_count(0)
    charts = page.locator(".stv-pane:visible").count()
    lab = 1  # the first that plays
    picture = ".stv-still:has(.stv-revive)"
    still = page.locator(picture).nth(lab)
    for reload in (False, True):
        if reload:
            notebook.reload()
        before = notebook.readout(lab).inner_text()
        notebook.press("Step", lab)
        expect(notebook.readout(lab)).not_to_have_text(before)
        expect(still).to_contain_text(left_at := notebook.readout(lab).inner_text())
    notebook.command("docmanager:save")
    assert saved.stat().st_size < 2e6
    jupyter.close_all()
    assert json.loads(ask(f"{jupyter.url}/api/kernels?token={jupyter.token}")) == []

    # A notebook that someone else has touched is not trusted, so none of its scripts run.
    untrusted = jupyter.root / "handed-in.ipynb"
    untrusted.write_text(saved.read_text("utf-8").replace("# ", "#  ", 1), "utf-8")
    for path in (saved, untrusted):
        page = reopened(jupyter, path)
        expect_pictures(page, charts)
        expect(page.locator(picture).nth(lab)).to_contain_text(left_at)
        assert page.locator(".stv-plot script").count() == (path is saved)
        page.locator(picture).nth(lab).scroll_into_view_if_needed()
        page.screenshot(path=tmp_path / f"{path.stem}.png")


def test_a_plot_is_live_without_the_widgets_package(jupyter):
    ballots = "import stvlab as sl; ballots = sl.datasets.load('dublin-north-2002')"
    notebook = jupyter.run(ballots, "plot = ballots.plot(); plot", "plot.to_html(); plot")
    panes = notebook.page.locator(".stv-plot .stv-pane")
    expect(panes).to_have_count(2)
    expect(pictures(notebook.page)).to_have_count(0)
    expect_tooltip(panes.last, 0.5, 1000, "Trevor Sargent")
    assert not notebook.errors()


def test_a_lesson_run_and_exported_by_nbconvert_shows_its_pictures(jupyter, tmp_path):
    path = lesson_with(tmp_path / "run.ipynb", "lab = sw.CountLab(); lab", "lab.player.seek(4)")
    for options in (["--to", "notebook", "--execute", "--inplace"], ["--to", "html"]):
        subprocess.run([sys.executable, "-m", "nbconvert", *options, path], check=True)
    page = jupyter.new_page()
    page.goto(path.with_suffix(".html").as_uri())
    expect_pictures(page, charts := page.locator(".stv-still img, .stv-plot img").count())
    assert charts >= 3 and path.stat().st_size < 2e6
    expect(page.locator(".stv-still").last).to_contain_text("Count 5")

    # This notebook holds the widgets' state too, from which JupyterLab rebuilds dead labs.
    (jupyter.root / path.name).write_bytes(path.read_bytes())
    page = reopened(jupyter, path)
    expect(page.locator(".stv-still").last).to_be_visible()
    expect(page.locator(".stv-lab:visible")).to_have_count(0)


def test_the_button_downloads_a_replay_and_leaves_the_lab(jupyter, tmp_path):
    notebook = jupyter.run("import stvlab_widgets as sw; sw.MixtureLab(components=2)")
    notebook.press("Step")
    notebook.until(lambda: len(notebook.drawn("trace", "ys")[0]) == 2)
    with notebook.page.expect_download() as download:
        notebook.press("Replay")
    download.value.save_as(tmp_path / "replay.html")
    notebook.press("Step")
    notebook.until(lambda: len(notebook.drawn("trace", "ys")[0]) == 3)
    assert not notebook.errors()
    replay = Notebook(page := jupyter.new_page())
    page.goto((tmp_path / "replay.html").as_uri())
    expect(page.locator("#lab")).to_have_attribute("data-frame", "0")
    assert int(page.locator("#scrubber").get_attribute("max")) > 5
    assert not replay.errors()


@pytest.mark.parametrize("phone", [False, True])
def test_a_replay_steps_scrubs_plays_and_has_tooltips(jupyter, tmp_path, phone):
    lab = sw.CountLab()
    path, count = lab.record(tmp_path / "replay.html"), lab.result
    screen = {"viewport": {"width": 390, "height": 800}, "is_mobile": True, "has_touch": True}
    page = jupyter.browser.new_page(**(screen if phone else {}))
    watched, requests = Notebook(page), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    pane, last = page.locator("[data-pane]").first, len(count.stages) - 1

    def expect_stage(position):
        expect(page.locator("#lab")).to_have_attribute("data-frame", str(position))
        expect(page.locator("#readout")).to_contain_text(count.stages[position].label)
        totals = pane.evaluate("el => [...el.stvDocument.get_model_by_name('totals').data.total]")
        assert sorted(totals[:-1]) == sorted(count.totals.iloc[:, position])

    expect_stage(0)
    page.locator("#scrubber").fill(str(last))
    expect_stage(last)
    page.get_by_role("button", name="Back").click()
    expect_stage(last - 1)
    page.get_by_role("button", name="Play").click()
    expect_stage(last)
    page.locator("#scrubber").fill("0")
    expect_stage(0)
    page.get_by_role("button", name="Step").click()
    expect_stage(1)
    expect_tooltip(pane, 1000, 0, "Trevor Sargent")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert [url for url in requests if not url.startswith("blob:")] == [path.as_uri()]
    assert not watched.errors()
    page.close()
