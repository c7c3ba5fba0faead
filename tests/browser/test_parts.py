from playwright.sync_api import expect

from tests.environment import AWKWARD_NAMES, ROOT

IMPORT = f"import sys; sys.path.append({str(ROOT)!r})\nfrom tests.widgets.toy_lab import ToyLab"


def test_the_player_draws_survives_a_reload_and_shows_errors(jupyter):
    notebook = jupyter.run(IMPORT, "lab = ToyLab(); lab")
    notebook.press("Step")
    notebook.press("Step")
    notebook.until(lambda: notebook.drawn("line", "y") == [0, 1, 2])
    notebook.press("Back")
    notebook.until(lambda: notebook.drawn("line", "y") == [0, 1])
    notebook.slide("Step", -1)
    notebook.until(lambda: notebook.drawn("line", "y") == [0])

    notebook.press("Play")
    notebook.until(lambda: len(notebook.drawn("line", "y")) > 20)
    notebook.slide("Slope", 1)
    notebook.until(lambda: notebook.drawn("line", "y")[:3] == [0, 2, 4])
    notebook.press("Pause")
    expect(notebook.button("Play")).to_be_visible()
    value = int(notebook.readout().inner_text().split()[1])
    notebook.until(lambda: notebook.drawn("line", "y")[-1] == value)

    notebook.reload()
    notebook.until(lambda: notebook.drawn("line", "y")[-1:] == [value])
    assert not notebook.errors()

    notebook.enter("Slope", 4)
    notebook.until(lambda: notebook.errors() == ["A slope of <4> is refused."])
    assert notebook.drawn("line", "y")[-1] == value
    notebook.enter("Slope", 5)
    notebook.until(lambda: notebook.drawn("line", "y") == [0])
    notebook.press("Play")
    notebook.until(lambda: "on purpose" in "".join(notebook.errors()))
    expect(notebook.button("Play")).to_be_visible()


def test_a_lab_stops_when_its_cell_is_run_again(jupyter):
    notebook = jupyter.run(
        IMPORT + "\nlabs = globals().get('labs', [])",
        "labs.append(ToyLab()); labs[-1]",
        "import ipywidgets\nstate = ipywidgets.Label('unknown')\n"
        "report = lambda _: setattr(state, 'value', f'{labs[0].player.playing=}')\n"
        "labs[0].view.inputs['play'].observe(report, 'description')\n"
        "state",
    )
    notebook.press("Play")
    notebook.until(lambda: len(notebook.drawn("line", "y")) > 3)
    notebook.page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 1")
    notebook.command("notebook:run-cell")
    expect(notebook.page.get_by_text("labs[0].player.playing=False").first).to_be_attached()
    expect(notebook.button("Play")).to_be_visible()


def test_pointer_theme_names_and_downloads(jupyter):
    plot = (
        "from stvlab.plots.canvas import Plot, new_figure\n"
        "chart = new_figure('$$x$$'); chart.line([0, 1], [0, 1]); plot = Plot(chart); plot"
    )
    notebook = jupyter.run(IMPORT, "ToyLab(last=10)", plot, "len(plot.to_html()) > 0")
    page = notebook.page
    expect(page.locator(".stv-pane")).to_have_count(2)
    notebook.press("Play")
    expect(notebook.readout()).to_have_text("Value 10")
    notebook.until(lambda: len(notebook.drawn("line", "y")) == 11)
    page.wait_for_timeout(300)
    page.mouse.click(*notebook.point("chart", 3, 7))
    expect(page.locator(".stv-story")).to_have_text("tap 3 7")
    page.mouse.down()
    page.mouse.move(*notebook.point("chart", 6, 4), steps=5)
    page.mouse.up()
    expect(page.locator(".stv-story")).to_have_text("drag end")
    # Bokeh would take a button that is held for 0.3 s as neither a tap nor a drag.
    page.mouse.click(*notebook.point("chart", 2, 5), delay=600)
    expect(page.locator(".stv-story")).to_have_text("tap 2 5")
    page.mouse.down()
    page.wait_for_timeout(600)
    page.mouse.move(*notebook.point("chart", 6, 4), steps=5)
    page.mouse.up()
    expect(page.locator(".stv-story")).to_have_text("drag end")

    ink = """() => [...document.querySelectorAll('.stv-pane')]
        .map(pane => pane.stvDocument?.roots()[0].title.text_color)"""
    light = page.evaluate(ink)
    notebook.set_theme(dark=True)
    notebook.until(lambda: all(colour not in (None, *light) for colour in page.evaluate(ink)))

    notebook.press("Paper")
    for name in AWKWARD_NAMES[1:4]:
        notebook.press(name)
    page.locator(".stv-paper button").first.click()
    expected = " > ".join([*AWKWARD_NAMES[1:4], AWKWARD_NAMES[0]])
    expect(notebook.lab().get_by_text(expected, exact=True)).to_be_visible()
    with page.expect_download() as download:
        notebook.press("Download")
    assert download.value.path().read_bytes() == b"toy"
    notebook.press("Show the Python")
    expect(page.locator(".stv-code")).to_have_text("slope = 1")
    assert not notebook.errors()


def test_a_lab_works_on_a_page_too_slow_for_anywidget(jupyter):
    notebook = jupyter.run("1")
    notebook.page.evaluate(
        """source => {
        const timeout = AbortSignal.timeout.bind(AbortSignal)
        AbortSignal.timeout = ms => timeout(ms === 2000 ? 0 : ms)
        const notebook = jupyterapp.shell.currentWidget.content
        notebook.widgets[0].model.sharedModel.setSource(source)
    }""",
        IMPORT + "\nToyLab(last=10)",
    )
    notebook.run_all()
    notebook.press("Play")
    notebook.until(lambda: len(notebook.drawn("line", "y")) == 11)
