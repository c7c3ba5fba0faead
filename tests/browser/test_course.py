"""The course as a student meets it."""

import secrets
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.jupyter import Notebook, free_port, lab_options, serving
from tests.environment import ROOT

LESSONS = sorted((ROOT / "notebooks").glob("[0-9][0-9]-*.ipynb"))


def test_stvlab_lab_opens_a_count_to_step_through_and_a_mixture_to_watch(jupyter, tmp_path):
    port, token = free_port(), secrets.token_hex(16)
    url = f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "stvlab", "lab", tmp_path / "my course"]
    with serving(command + lab_options(port, token), port, tmp_path):
        notebook = Notebook(jupyter.new_page())
        assert notebook.page.request.get(f"{url}/api/contents").status == 403
        notebook.page.goto(f"{url}/?token={token}")
        notebook.wait_for_kernel()
        expect(notebook.page.get_by_role("heading", name="00. Start here")).to_be_visible()
        notebook.run_all()

        assert any("7,294" in text for text in notebook.drawn("totals", "text"))
        notebook.press("Step")
        notebook.until(lambda: any("7,380" in text for text in notebook.drawn("totals", "text")))
        notebook.slide("Stage", 4)
        notebook.until(lambda: any("9,785" in text for text in notebook.drawn("totals", "text")))

        notebook.lab(1).scroll_into_view_if_needed()
        [start] = notebook.drawn("trace", "ys")[0]
        notebook.press("Play", lab=1)
        notebook.until(lambda: len(notebook.drawn("trace", "ys")[0]) > 5)
        notebook.press("Pause", lab=1)
        expect(notebook.button("Play", lab=1)).to_be_visible()
        climb = notebook.drawn("trace", "ys")[0]
        assert climb == sorted(climb) and climb[-1] > start

        notebook.slide("Components", -2, lab=1)
        notebook.until(lambda: len(notebook.drawn("mosaic blocs", "weight")) == 2)
        notebook.press("Play", lab=1)
        expect(notebook.readout(lab=1)).to_contain_text("converged")
        best = pytest.approx(-399_887.4, abs=0.1)
        notebook.until(lambda: notebook.drawn("trace", "y")[-1] == best)
        assert not notebook.errors()


@pytest.mark.parametrize("lesson", LESSONS[1:], ids=lambda lesson: lesson.stem)
def test_a_lesson_draws_its_labs(jupyter, lesson):
    notebook = jupyter.open(lesson).run_all()
    labs = notebook.page.locator(".stv-lab")
    expect(labs).to_have_count(lesson.read_text("utf-8").count("Lab(") or 1)
    for lab in labs.all():
        lab.scroll_into_view_if_needed()
        expect(lab.locator(".stv-pane canvas:visible").first).to_be_visible()
    assert not notebook.errors()
