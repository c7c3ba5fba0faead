"""An election in a real notebook, with a phone on loopback. STVLAB_SHOTS keeps screenshots."""

import os
from pathlib import Path

from playwright.sync_api import expect

import stvlab as sl
from tests.environment import AWKWARD_NAMES
from tests.widgets.ballot_box.voting import papers

NAMES = ["Soup", "Pie", "Chickpea and spinach curry, with rice", *AWKWARD_NAMES[:2]]
ON_LOOPBACK = """import stvlab_widgets as sw
from stvlab_widgets.ballot_box import network
network.room_addresses, network.remote_host = lambda: {"127.0.0.1": "wifi"}, str
"""


def shot(page, name):
    if folder := os.environ.get("STVLAB_SHOTS"):
        page.evaluate("document.querySelector('.stv-lab')?.scrollIntoView({block: 'start'})")
        page.wait_for_timeout(500)
        page.screenshot(path=Path(folder, f"box-{name}.png"))


def line(page, name):
    return page.locator(".stv-ballot-line:visible", has_text=name)


def test_a_class_votes_in_three_ways_through_a_restart(jupyter):
    notebook = jupyter.run(ON_LOOPBACK, "sw.BallotBox(path='lunch.csv')")
    page, file = notebook.page, jupyter.root / "lunch.csv"
    turnout = page.locator(".stv-turnout:visible b")
    page.get_by_label("Question (optional)").fill("What shall we eat?")
    page.get_by_label("Candidates, one on each line").fill("\n".join(NAMES))
    shot(page, "setup")
    notebook.press("Open the box")

    for name in ("Soup", "Pie", "Soup", "curry"):
        line(page, name).click()
    shot(page, "paper")
    notebook.button("Cast my ballot").dblclick()
    expect(turnout).to_have_text("1")
    expect(page.locator(".stv-ballot-square")).to_have_text([""] * 5)
    for key in ("Tab", "Space", "ArrowDown", "1", "ArrowUp", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    expect(turnout).to_have_text("2")

    notebook.press("Type or paste")
    page.get_by_label("Ballots", exact=True).fill("3 x Soup\nPei > Soup")
    notebook.press("Add these ballots")
    expect(page.locator(".stv-error")).to_contain_text("Did you mean 'Pie'")
    shot(page, "typed")
    page.get_by_label("Ballots", exact=True).fill("3 x Soup")
    notebook.press("Add these ballots")
    expect(turnout).to_have_text("5")

    notebook.press("Phones")
    notebook.press("Open to the room")
    link = page.locator(".stv-link a").inner_text()
    assert link.startswith("http://127.0.0.1:")
    shot(page, "phones")
    size = {"width": 360, "height": 640}
    with jupyter.browser.new_context(viewport=size, has_touch=True, is_mobile=True) as context:
        phone, complaints, asked = context.new_page(), [], set()
        phone.on("pageerror", lambda error: complaints.append(error))
        phone.on("console", lambda m: "Content Security" in m.text and complaints.append(m.text))
        phone.on("request", lambda request: asked.add(request.url))
        phone.goto(link)
        status = phone.get_by_role("status")
        phone.get_by_text("Cast my ballot").tap()
        expect(status).to_contain_text("at least a first choice")
        line(phone, "onerror").tap()
        line(phone, "Pie").tap()
        phone.get_by_text("Cast my ballot").tap()
        expect(status).to_contain_text("in the box")
        assert phone.evaluate("document.documentElement.scrollWidth") <= size["width"]
        shot(phone, "phone")
        expect(turnout).to_have_text("6")

        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
        line(phone, "onerror").tap()
        phone.get_by_text("Change my ballot").tap()
        expect(status).to_contain_text("did not answer")
        notebook.wait_for_kernel()
        notebook.run_all()
        expect(turnout).to_have_text("6")
        phone.get_by_text("Change my ballot").tap()
        expect(status).to_contain_text("was changed")
        phone.reload()
        expect(line(phone, "Pie")).to_have_attribute("aria-label", "Pie, choice 1")
        assert not complaints and asked == {link}

    expected = [["Pie", NAMES[2]], ["Pie", "Soup"], ["Soup"], ["Soup"], ["Soup"], ["Pie"]]
    assert papers(sl.read_ballots(file)) == expected
    notebook.set_theme(dark=True)
    shot(page, "paper-dark")
    notebook.press("Close the box")
    expect(page.locator(".stv-lab .stv-firsts")).to_contain_text("Soup 3")
    shot(page, "closed-dark")
    notebook.press("Count")
    expect(notebook.lab(1)).to_contain_text("With 6 valid papers")
    notebook.wait_until_drawn()
    shot(page, "count-dark")
    assert not notebook.errors()


def test_the_workbench_holds_an_election(jupyter):
    notebook = jupyter.run(ON_LOOPBACK, "sw.Workbench('simulated-poll')")
    page = notebook.page
    notebook.press("Ballot box")
    names = ", ".join(f"Candidate {letter}" for letter in "ABCDEFGHIJKL")
    page.get_by_label("Candidates, one on each line").fill(names)
    notebook.press("Open the box")
    line(page, "Candidate K").click()
    shot(page, "workbench")
    notebook.press("Cast my ballot")
    expect(page.locator(".stv-turnout:visible b")).to_have_text("1")
    notebook.press("Close the box")
    notebook.press("Count", lab=1)
    expect(page.locator(".stv-heading:visible")).to_contain_text("Irish rules")
    notebook.wait_until_drawn()
    shot(page, "workbench-count")
    assert not notebook.errors()
