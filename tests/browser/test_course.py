"""The course as a student meets it."""

import re
import secrets
import shutil
import sys

import nbformat
import pytest
from playwright.sync_api import expect

import stvlab_widgets as sw
from stvlab.datasets.registry import ENTRIES
from stvlab.exercises import Drag, Tap
from stvlab.exercises.lesson import all_lessons
from tests.browser.guides import follow_by_pointer
from tests.browser.jupyter import Notebook, free_port, lab_options, serving
from tests.course.jargon import PLAIN_LESSONS, unexplained
from tests.environment import ROOT

ROUTE = PLAIN_LESSONS[1:]


def test_stvlab_lab_offers_the_routes_and_its_tour_counts_and_finds_blocs(jupyter, tmp_path):
    port, token = free_port(), secrets.token_hex(16)
    url = f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "stvlab", "lab", tmp_path / "my course"]
    with serving(command + lab_options(port, token), port, tmp_path):
        notebook = Notebook(jupyter.new_page())
        assert notebook.page.request.get(f"{url}/api/contents").status == 403
        notebook.page.goto(f"{url}/?token={token}")
        notebook.wait_for_kernel()
        expect(notebook.page.get_by_role("link", name="Hold an election and")).to_be_visible()
        notebook.page.get_by_role("link", name="00 Start here").click()
        expect(notebook.page.get_by_role("heading", name="00. Start here")).to_be_visible()
        notebook.wait_for_kernel()
        notebook.run_all()

        assert any("7,294" in text for text in notebook.drawn("totals", "text"))
        notebook.press("Step")
        notebook.until(lambda: any("7,380" in text for text in notebook.drawn("totals", "text")))
        notebook.slide("Stage", 4)
        notebook.until(lambda: any("9,785" in text for text in notebook.drawn("totals", "text")))

        notebook.lab(1).scroll_into_view_if_needed()
        notebook.slide("Blocs", -2, lab=1)
        notebook.until(lambda: len(notebook.drawn("mosaic blocs", "weight")) == 2)
        notebook.press("Play", lab=1)
        expect(notebook.lab(1)).to_contain_text(re.compile("Finished.*favours.*Glennon"))
        labs = " ".join(notebook.page.locator(".stv-lab").all_inner_texts())
        assert unexplained(labs, PLAIN_LESSONS[0]) == set()
        assert not notebook.errors()


def test_the_offline_rooms_relative_data_folder_reaches_a_kernel(
    jupyter, shared, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (stick := tmp_path / "stick/data").mkdir(parents=True)
    for source in ENTRIES["dublin-west-2002"].sources:
        shutil.copy(shared / "data" / source.name, stick)
    monkeypatch.setenv("STVLAB_DATA", "stick/data")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    # With no `requests`, there is no download to fall back on.
    code = "import sys, stvlab as sl\nsys.modules['requests'] = None\n"
    code += "print(sl.datasets.load('dublin-west-2002').total, 'ballots')"
    (papers := tmp_path / "stvlab-course/papers").mkdir(parents=True)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [nbformat.v4.new_code_cell(code)]
    written = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(written, papers / "mine.ipynb")
    port, token = free_port(), secrets.token_hex(16)
    command = [sys.executable, "-m", "stvlab", "lab", *lab_options(port, token)]
    with serving(command, port, tmp_path):
        notebook = Notebook(jupyter.new_page())
        notebook.page.goto(f"http://127.0.0.1:{port}/lab/tree/papers/mine.ipynb?token={token}")
        notebook.wait_for_kernel()
        assert notebook.ask_kernel("'numba' in __import__('sys').modules")
        notebook.run_all()
        expect(notebook.page.locator(".jp-OutputArea-output")).to_contain_text("29988 ballots")


def test_the_app_takes_a_class_from_its_vote_through_the_route(jupyter, tmp_path):
    port, token = free_port(), secrets.token_hex(16)
    url = f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "stvlab", "lab", tmp_path / "course", "--app"]
    with serving([*command, "--no-browser", f"--port={port}", f"--token={token}"], port, tmp_path):
        app = Notebook(page := jupyter.new_page())
        assert page.request.get(f"{url}/voila/render/welcome.ipynb", max_redirects=0).status == 302
        page.goto(f"{url}/voila/render/welcome.ipynb?token={token}")
        page.get_by_role("link", name="Hold an election and").click()
        counts = page.locator(".stv-lab", has=page.locator(".stv-lab"))
        expect(counts.first).to_contain_text("37 ballots")

        app.lab().locator("textarea").fill("Soup\nPie\nStew\nRice")
        app.press("Open the box")
        app.press("Type or paste")
        app.lab().get_by_placeholder("Pie > Soup").fill(
            "5 x Soup > Rice\n4 x Pie > Stew\n3 x Stew > Pie"
        )
        app.press("Add these ballots")
        expect(app.lab()).to_contain_text("12 ballots in the box")
        expect(counts.first).to_contain_text("appear when ballots.csv is closed")
        app.press("Close the box")

        expect(counts.first.locator(".stv-heading").first).to_contain_text("12 ballots")
        covered = page.locator("[cell-index]", has=counts).first
        guess = page.locator(".stv-form").first
        expect(covered).to_have_css("filter", re.compile("blur"))
        guess.get_by_label("Yes").check()
        guess.get_by_role("button", name="Guess").click()
        expect(guess).to_contain_text(re.compile(r"The truth\s*No"))
        expect(covered).to_have_css("filter", "none")
        for label in ("Next ›", "Show me"):
            counts.first.get_by_role("button", name=label).click()
        expect(counts.first).to_contain_text("Stew (3)")
        question = page.locator(".stv-form", has_text="A voter put Owen first")
        question.get_by_label("Nobody read it").check()
        question.get_by_role("button", name="Answer").click()
        expect(page.locator(".stv-form").last).to_contain_text("right first time: 1 of 2")

        links = ["the same ballots, counted other ways", "who votes together?", None]
        for lesson, link in zip(ROUTE, links, strict=True):
            expect(counts.first.locator(".stv-heading").first).to_contain_text("12 ballots")
            app.wait_until_drawn()
            words = page.locator("body").inner_text()
            assert "import stvlab" not in words and unexplained(words, lesson) == set()
            assert not re.search(r"Run All|[Ss]ave the|this cell", words)
            assert not app.errors()
            if link:
                page.get_by_role("link", name=link).click()
                page.wait_for_url(lambda address, last=lesson.stem: last not in address)


@pytest.mark.parametrize("size", ["A4", "Letter"])
@pytest.mark.parametrize(("candidates", "letters"), [(2, 3), (5, 28), (10, 80), (20, 80)])
def test_the_pack_prints_on_the_pages_that_it_promises(
    jupyter, tmp_path, size, candidates, letters
):
    names = [f"{n} {'Long name ' * 8}"[:letters] for n in range(candidates)]
    pack, page = sw.PaperPack(names, title=names[0], papers=20), jupyter.new_page()
    page.goto(pack.save(tmp_path / "pack.html").as_uri())
    pages = len(re.findall(rb"/Type /Page\b", page.pdf(format=size)))
    assert pack.view.story.text.startswith(f"{pages} pages")
    spills = "papers => papers.filter(paper => paper.scrollHeight > paper.clientHeight).length"
    assert page.locator(".papers > div").evaluate_all(spills) == 0


def pointer_guides(lesson):
    return [
        name
        for name, steps in lesson.guides.items()
        if any(isinstance(action, Tap | Drag) for step in steps for action in step.do)
    ]


# The site's build runs the other lessons, and tests/course/test_guides.py works their labs.
@pytest.mark.parametrize(
    "lesson", [*filter(pointer_guides, all_lessons().values())], ids=lambda lesson: lesson.name
)
def test_a_lessons_steps_are_done_with_a_real_pointer(jupyter, lesson):
    notebook = jupyter.open(ROOT / "notebooks" / f"{lesson.name}.ipynb").run_all()
    labs = notebook.page.locator(".stv-lab:not(.stv-lab *)")
    assert labs.count() >= len(lesson.guides)
    for lab in labs.all():
        lab.scroll_into_view_if_needed()
        expect(lab.locator(".stv-pane canvas:visible").first).to_be_visible()
    for name in pointer_guides(lesson):
        follow_by_pointer(notebook, name)
    assert not notebook.errors()
