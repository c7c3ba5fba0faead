import pytest
from playwright.sync_api import expect

import stvlab_widgets as sw
from tests.browser.jupyter import Notebook
from tests.browser.test_lasting import expect_tooltip


def test_from_one_voter_to_the_sincere_result(jupyter):
    notebook = jupyter.run("import stvlab_widgets as sw\nsw.TacticalLab()")
    story = notebook.lab().locator(".stv-story:visible")
    expect(story).to_contain_text("= 69%")
    notebook.slide("Feeling for C, out of 10", 1)
    expect(story).to_contain_text("= 79%")
    notebook.choose("Voted for", "C")
    notebook.until(lambda: notebook.drawn("bayes", "likelihood")[1] == 0)

    notebook.press("The fit")
    notebook.press("Step")
    expect(notebook.readout()).to_have_text("Step 1: EM")
    notebook.choose("Speed", "30 a second")
    notebook.press("Play")
    expect(story).to_contain_text("Finished after 5 EM")
    notebook.until(lambda: notebook.drawn("share trace", "y")[-1] == pytest.approx(0.097, abs=1e-3))

    notebook.press("Share and gap")
    before = notebook.drawn("curve", "estimate")
    notebook.choose("Viable parties", "The top three")
    expect(notebook.lab().locator("tbody tr")).to_have_count(3)
    notebook.until(lambda: notebook.drawn("curve", "estimate") != before)

    notebook.press("Reasons")
    notebook.choose("Compare posteriors with", "True type")
    notebook.until(lambda: set(notebook.drawn("answers", "answer")) == {"sincere", "tactical"})
    notebook.press("If all were sincere")
    notebook.until(lambda: sum(notebook.drawn("parties", "sincere")) == pytest.approx(1))
    notebook.press("Show the Python")
    expect(notebook.lab().locator(".stv-code")).to_contain_text('with_race("share", top=3)')
    assert not notebook.errors()


def test_a_replay_has_tooltips(jupyter, tmp_path):
    lab, page = sw.TacticalLab(views=["fit"]), jupyter.new_page()
    watched = Notebook(page)
    page.goto(lab.record(tmp_path / "replay.html").as_uri())
    expect(page.locator("#lab")).to_have_attribute("data-frame", "0")
    page.locator("#scrubber").fill(last := page.locator("#scrubber").get_attribute("max"))
    expect(page.locator("#lab")).to_have_attribute("data-frame", last)
    estimate = lab.analysis.model.fit(lab.analysis.data).coefficients["feeling"]
    expect_tooltip(page.locator("[data-pane]").last, estimate, "feeling", "Estimate")
    assert not watched.errors()
