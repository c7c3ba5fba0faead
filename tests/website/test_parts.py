"""The parts of the site's build, each on a small case."""

from unittest.mock import AsyncMock

import pytest
import requests
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from scripts.website import build, course, links, running, slides, sources
from scripts.website.gallery import gallery, heading
from scripts.website.outputs import Assets
from stvlab.plots.kinds import registered
from tests.environment import ROOT


def test_the_gallery_has_every_chart():
    shown = {cell.source for cell in gallery().cells}
    wanted = {heading(result, kind) for result, kinds in registered().items() for kind in kinds}
    assert wanted - shown == set(), "Make a result of that class in scripts/website/gallery.toml."


@pytest.mark.parametrize(
    ("markup", "fault"),
    [
        ('<a href="../b.html#there"></a><a href="https://example.org"></a>', None),
        ('<a href="b.html"></a>', "is no file"),
        ('<a href="/b.html"></a>', "is no file"),
        ('<a href="../b.html#gone"></a>', "is no anchor"),
        ('<a href="#gone"></a>', "is no anchor"),
        ('<div data-src="replay.js"></div>', "is no file"),
        ('<script src="//example.org/a.js"></script>', "from outside"),
        ('<link rel="stylesheet" href="https://example.org/a.css">', "from outside"),
        (f"<pre>{ROOT / 'stvlab' / 'fit.py'}:3: Warning</pre>", "a path of this machine"),
    ],
    ids=range(9),
)
def test_the_check_of_links_finds(tmp_path, markup, fault):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.html").write_text(markup)
    (tmp_path / "b.html").write_text('<p id="there"></p>')
    found = list(links.faults(tmp_path))
    assert [fault in each for each in found] == ([True] if fault else [])


def test_the_check_of_links_reads_stylesheets(tmp_path):
    style = '@import "https://example.org/a.css"; a { a: url(a.woff); b: url("data:,url(%23a)") }'
    (tmp_path / "a.css").write_text(style)
    assert list(links.faults(tmp_path)) == [
        "a.css: https://example.org/a.css is loaded from outside the site",
        "a.css: a.woff is no file of the site",
    ]


@pytest.mark.parametrize(
    ("repository", "ending"),
    [
        ("https://github.com/owner/votes.git", "gh/owner/votes/a%2Fb"),
        ("https://gitlab.com/group/owner/votes/", "gl/group%2Fowner%2Fvotes/a%2Fb"),
        ("https://example.org/votes", "git/https%3A%2F%2Fexample.org%2Fvotes/a%2Fb"),
    ],
)
def test_binders_address(repository, ending):
    assert course.binder_address(repository, "a/b") == f"https://mybinder.org/v2/{ending}"


@pytest.mark.parametrize(
    "repository", ["owner/votes", "git@github.com:a/b", "https://me:pw@a.org/b"]
)
def test_an_address_that_is_not_public_is_refused(repository):
    with pytest.raises(ValueError, match="public address"):
        course.binder_address(repository, "HEAD")


def test_a_link_to_a_page_that_is_left_out_becomes_text(tmp_path):
    page = f"[guide](../{sources.GUIDE}.md), [api](api.md#a), [terms](../LICENSE), `f[0](api.md)`"
    sources.write(tmp_path, {"docs/a": page, "docs/api": ""})
    assert (tmp_path / "docs/a.md").read_text().startswith("guide, [api](api.md#a), [terms](")
    assert (tmp_path / "LICENSE").exists() and not (tmp_path / "notebooks").exists()


def test_a_guess_marks_the_cells_that_it_covers(tmp_path):
    cells = [new_markdown_cell("# Title"), new_code_cell("ask")]
    cells += [new_markdown_cell(text) for text in ("one", "two", "three")]
    asked = {"output_type": "display_data", "data": {"text/html": "<p data-covers='2'></p>"}}
    notebook, run = course.Notebook("a", cells, ""), running.Run([[asked]])
    page = course.page(notebook, notebook.code, run, Assets(tmp_path), "")
    start, end = (f'<div data-cover-{side}="1"></div>' for side in ("from", "to"))
    assert [cell.source for cell in page.cells[1:]] == ["ask", start, "one", "two", end, "three"]


def test_a_cell_that_calls_an_exercise_runs_again_for_the_solution(tmp_path):
    def lesson(name, answer, solution=None):
        exercise = new_code_cell(f'def f(): {answer}\n\ncheck("f", f)')
        cells = [new_markdown_cell("# Title"), exercise, new_code_cell("f()"), new_code_cell("2")]
        return course.Notebook(name, cells, "", solution)

    student = lesson("n/a", "...", solution := lesson("n/solutions/a", "return 1"))
    assert student.code[1:] == ["f()", "2", solution.cells[1].source, "f()"]
    run, assets = (
        running.Run([[new_output("stream", text=str(n))] for n in range(5)]),
        Assets(tmp_path),
    )
    for notebook, shown in [(student, "2"), (solution, "342")]:
        cells = course.page(notebook, student.code, run, assets, "").cells[1:]
        assert "".join(output.text for cell in cells for output in cell.outputs) == shown


def test_a_deck_has_the_results_that_its_slides_speak_of(tmp_path):
    def cell(output):
        return f'<div class="cell"><div class="cell_output">{output}</div></div>'

    blocks = [
        "<p>Opener.</p>" + cell("<pre>Named.</pre>") + "<p>Comment.</p>",
        "<p>Aside.</p>" + cell("<pre>Unused.</pre>") + "<p>Aside.</p>",
        '<p><span class="stv-live"><strong>Click.</strong></span></p>',
        "<p>Lead.</p>" + cell('<div class="stv-screen">Replay.</div>'),
        cell("<pre>Rows.</pre>") + cell('<div class="stv-asked">Question.</div>'),
    ]
    part = f"<section><h2>Part.</h2>{''.join(blocks)}</section>"
    (page := tmp_path / "a.html").write_text(f"<article><section><h1>A</h1>{part}</section>")
    slides.write_deck(page, deck := tmp_path / "deck.html")
    shown = BeautifulSoup(deck.read_text("utf-8"), "html.parser").select("main > section")
    assert [slide.get_text().removeprefix("Part.") for slide in shown[1:]] == [
        "Opener.Named.Comment.",
        "Lead.Replay.",
        "Rows.",
        "Question.",
    ]


@pytest.mark.slow
def test_code_runs_again_only_when_it_or_the_package_changes(tmp_path, monkeypatch):
    [run] = running.run_all({"a": ["import warnings; warnings.warn('Mind')"]}, tmp_path).values()
    assert run.outputs[0][0]["text"] == "UserWarning: Mind\n"
    monkeypatch.setattr(running, "_execute", execute := AsyncMock(return_value=([[]], 0)))
    assert running.run_all({"a": ["import warnings; warnings.warn('Mind')"]}, tmp_path)["a"] == run
    for _ in range(2):
        running.run_all({"a": ["2"]}, tmp_path)
    assert execute.call_count == 1
    monkeypatch.setattr(running, "fingerprint", lambda: "changed")
    running.run_all({"a": ["2"]}, tmp_path)
    assert execute.call_count == 2


@pytest.mark.slow
def test_a_false_claim_stops_the_build_and_leaves_the_earlier_site(tmp_path, monkeypatch):
    claim = new_code_cell("from stvlab.exercises.claims import stated\nstated('3 seats', 4)")
    solution = course.Notebook("solutions/mine", [claim], "")
    lesson = course.Notebook("mine", [new_markdown_cell("# Mine")], "", solution)
    monkeypatch.setattr(course, "notebooks", lambda: [lesson])
    monkeypatch.setattr(build, "CACHE", tmp_path / "cache")
    (site := tmp_path / "site").mkdir()
    (site / "index.html").write_text("earlier")
    with pytest.raises(build.BuildError, match="holds something other than this site"):
        build.build(site, only=["mine"])
    (site / ".nojekyll").touch()
    with pytest.raises(build.BuildError, match="No page has 'yours'"):
        build.build(site, only=["yours"])
    with pytest.raises(build.BuildError, match=r"(?s)mine did not run.*says '3 seats'"):
        build.build(site, only=["mine"])
    assert (site / "index.html").read_text() == "earlier"


@pytest.mark.slow
@pytest.mark.filterwarnings("default::PendingDeprecationWarning", "default::DeprecationWarning")
def test_with_no_data_a_replication_says_why_but_never_in_ci(tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise requests.ConnectionError

    monkeypatch.setattr(requests, "get", refuse)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path)
    monkeypatch.setattr(build, "CACHE", tmp_path / "cache")
    monkeypatch.setenv("STVLAB_DATA", "")
    monkeypatch.setenv("CI", "true")
    with pytest.raises(build.BuildError, match="needs dublin-west-2002"):
        build.build(tmp_path / "site", only=["papers/voting-blocs"])
    monkeypatch.delenv("CI")
    [name] = build.build(tmp_path / "site", only=["papers/voting-blocs"])
    page = (tmp_path / f"site/{name}.html").read_text("utf-8")
    assert "This page has no outputs" in page and "needs dublin-west-2002" in page
    assert "cell_input" in page and "cell_output" not in page
