"""The whole site. Building it runs every lesson, solution and replication, with their claims."""

import inspect
import re
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pkgutil import resolve_name

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from scripts import build_course
from scripts.website.reference import promised
from stvlab.exercises.exercise import find
from stvlab.exercises.lesson import all_lessons
from stvlab.plots.kinds import registered
from tests.browser.jupyter import TIMEOUT_MS, chromium_path, offline_chromium
from tests.environment import ROOT, unavailable

pytestmark = pytest.mark.slow

SOURCES = build_course.sources()
LESSON = "05-voting-blocs"
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
DESK = {"viewport": {"width": 1280, "height": 720}}
SPILL = "el => Math.max(el.scrollHeight - el.clientHeight, el.scrollWidth - el.clientWidth)"


def built(folder, *options):
    command = [sys.executable, "-m", "scripts.website", "-o", folder, *options]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        pytest.fail(done.stderr, pytrace=False)
    return folder


def article(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser").article


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("host") / "course"
    return built(folder, "--repository", "https://github.com/owner/votes")


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.stem)
def test_a_notebook_runs_and_its_page_has_its_outputs(site, source):
    (path, text), *solved = build_course.notebooks_from(source).items()
    name = path.relative_to(ROOT)
    page = article(site / name.with_suffix(".html"))
    assert (site / name).read_text("utf-8") == text
    assert page.select_one(f'a[href$="votes/HEAD?urlpath=lab/tree/{name.as_posix()}"]')
    if why := page.select_one(".admonition.warning"):
        assert not solved
        unavailable(" ".join(why.get_text().split()))
    assert page.select(".cell_output") and "stated(" not in page.get_text()
    assert not re.search(r"\$\$|\\frac", page.get_text())
    assert (site / name.with_suffix(".html")).stat().st_size < 200_000
    if solved:
        lesson = all_lessons()[source.stem]
        guides = len(lesson.guides) - len(re.findall(r"sw\.BallotBox\(.*\.guided", text))
        assert len(page.select(".stv-screen")) >= len(page.select(".stv-steps")) == guides
        assert len(page.select(".stv-asked")) == len(lesson.questions)
        deck = BeautifulSoup(
            (site / f"slides/{source.stem}.html").read_text("utf-8"), "html.parser"
        )
        for part in (".stv-screen", ".stv-asked", ".stv-plot"):
            assert len(deck.select(part)) == len(page.select(part))
        assert not deck.select(".cell_input")


def test_solutions_are_left_out_unless_asked_for(site, tmp_path):
    solved = find(all_lessons()[LESSON].exercises[0]).source.strip()
    assert not [path for path in site.rglob("*") if re.search("solutions|instructor", path.name)]
    assert "notebooks/solutions" not in (site / "searchindex.js").read_text("utf-8")
    assert solved not in article(site / f"notebooks/{LESSON}.html").get_text()

    other = built(tmp_path / "site", "--only", LESSON, "--only", "instructors", "--solutions")
    page = article(other / f"notebooks/solutions/{LESSON}.html").get_text()
    assert solved in page and "Correct." in page and "Not solved" not in page
    assert "Binder" not in page
    assert "Misconceptions" in article(other / "notebooks/solutions/instructors-guide.html").text
    assert solved not in article(other / f"notebooks/{LESSON}.html").get_text()


def test_the_reference_has_all_that_is_promised(site):
    pages = [article(path) for path in (site / "reference").glob("*.html")]
    signatures = {dt["id"]: dt for page in pages for dt in page.select("dt.sig[id]")}
    text = " ".join(page.get_text() for page in pages)
    for name, members in promised().items():
        assert name in signatures or name in text or inspect.ismodule(resolve_name(name))
        words = set(re.findall(r"\w+", signatures[name].parent.get_text(" "))) if members else set()
        assert set(members) - words == set(), name
    assert "views=" in signatures["stvlab_widgets.CountLab"].get_text()
    flags = re.findall(r" (--[\w-]+)", (ROOT / "tests/public_api.txt").read_text("utf-8"))
    assert [flag for flag in flags if flag not in text] == []


def test_the_gallery_shows_a_different_picture_for_each_chart(site):
    pictures = {image["src"] for image in article(site / "gallery.html").select(".stv-plot img")}
    assert len(pictures) == sum(map(len, registered().values()))


@pytest.fixture(scope="module")
def browser():
    if not chromium_path():
        unavailable("needs Chromium on the PATH, or named in CHROMIUM")
    with offline_chromium() as running:
        yield running


@pytest.fixture
def visit(browser):
    """Opens a page under an address. A request for any other, or an error, fails the test."""
    contexts, problems = [], []

    def opened(base, device):
        contexts.append(context := browser.new_context(**device))
        context.set_default_timeout(TIMEOUT_MS)
        page = context.new_page()
        inside = (base, "data:", "blob:", "about:")
        page.on("request", lambda sent: sent.url.startswith(inside) or problems.append(sent.url))
        page.on("response", lambda got: got.status < 400 or problems.append(got.url))
        page.on("pageerror", lambda error: problems.append(str(error)))
        return page

    yield opened
    for context in contexts:
        context.close()
    assert problems == []


@pytest.fixture
def hosted(site):
    """The site's address on a server, where it lies in a subfolder."""
    handler = partial(SimpleHTTPRequestHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}"
        server.shutdown()


def play(screen):
    screen.scroll_into_view_if_needed()
    replay = screen.frame_locator("iframe")
    expect(replay.locator("#lab")).to_have_attribute("data-frame", "0")
    expect(replay.locator("canvas").first).to_be_visible()
    replay.get_by_role("button", name="Play").click()
    expect(replay.locator("#lab")).to_have_attribute("data-frame", re.compile(r"[2-9]|\d\d"))


def search(page, base):
    page.goto(f"{base}/index.html")
    page.get_by_placeholder("Search").fill("Aitken")
    page.keyboard.press("Enter")
    page.locator(f'#search-results a[href*="notebooks/{LESSON}"]').first.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Voting blocs")


@pytest.mark.browser
def test_from_a_folder_it_searches_and_plays(site, visit):
    page = visit(site.as_uri(), DESK)
    search(page, site.as_uri())
    play(page.locator(".stv-screen:visible").first)
    assert page.evaluate("document.fonts.load('1em \"stvlab math\"').then(fonts => fonts.length)")


@pytest.mark.browser
def test_on_a_host_it_searches_and_a_guess_keeps_its_secret(site, hosted, visit):
    page = visit(hosted, DESK)
    search(page, hosted)
    lessons = sorted((site / "notebooks").glob("*.html"))
    covering = next(path for path in lessons if "data-cover-from" in path.read_text("utf-8"))
    page.goto(f"{hosted}/notebooks/{covering.name}")
    covered = page.locator(".stv-covered").first.element_handle()
    assert covered.is_hidden()
    page.locator(".cell:has(+ .stv-cover) summary").first.click()
    covered.wait_for_element_state("visible")
    page.goto(f"{hosted}/gallery.html")
    expect(page.locator(".stv-plot canvas").first).to_be_visible()


@pytest.mark.browser
def test_no_page_scrolls_sideways_on_a_phone(site, visit):
    page = visit(site.as_uri(), PHONE)
    is_wider = f"document.documentElement.scrollWidth > {PHONE['viewport']['width']}"
    page.goto((site / f"notebooks/{LESSON}.html").as_uri())
    play(page.locator(".stv-screen:visible").first)
    assert not page.evaluate(is_wider)
    # With no scripts nothing is folded away, and no time goes on replays.
    page, wide = visit(site.as_uri(), PHONE | {"java_script_enabled": False}), []
    for path in sorted(site.rglob("*.html")):
        if path.parent.name not in ("slides", "_static"):
            page.goto(path.as_uri())
            wide += [path.name] * page.evaluate(is_wider)
    assert wide == []


@pytest.mark.browser
def test_slides_turn_by_key_and_swipe_and_fit_a_projector(site, visit):
    page = visit(site.as_uri(), DESK | {"has_touch": True})
    page.goto((site / f"slides/{LESSON}.html").as_uri())
    slides, shown = page.locator("main > section").count(), page.locator("section:visible")
    for number in range(1, slides + 1):
        expect(page.locator("#place")).to_have_text(f"{number} / {slides}")
        if shown.locator(".stv-screen").count():
            play(shown.locator(".stv-screen"))
        assert shown.locator(".body").evaluate(SPILL) <= 1
        page.keyboard.press("PageDown")
    touch = page.context.new_cdp_session(page)
    for kind, points in [("Start", [300]), ("Move", [500]), ("Move", [700]), ("End", [])]:
        points = [{"x": x, "y": 300} for x in points]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    expect(page.locator("#place")).to_have_text(f"{slides - 1} / {slides}")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#place")).to_have_text(f"{slides - 2} / {slides}")
