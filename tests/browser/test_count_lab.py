from playwright.sync_api import expect


def test_a_count_is_stepped_played_changed_and_exported(jupyter):
    notebook = jupyter.run("import stvlab_widgets as sw\nsw.CountLab()")
    lab = notebook.lab()

    def leader_has(votes):
        notebook.until(lambda: notebook.drawn("totals", "total")[:1] == [votes])

    leader_has(7294)
    assert lab.bounding_box()["height"] <= 600
    notebook.press("Step")
    leader_has(7380)
    expect(lab.locator(".stv-story")).to_contain_text("excluded together")
    notebook.slide("Stage", 1)
    leader_has(7678)
    notebook.choose("Speed", "10 a second")
    notebook.press("Play")
    expect(notebook.readout()).to_have_text("Count 8 of 8")
    leader_has(8789)
    notebook.slide("Seats", -1)
    leader_has(10986)

    notebook.press("Flow")
    notebook.until(lambda: set(notebook.drawn("flow totals", "x")) == {9})
    notebook.press("Back")
    notebook.until(lambda: set(notebook.drawn("flow totals", "x")) == {8})

    notebook.press("Follow a ballot")
    notebook.press("Clear")
    notebook.press("Mick Davis")
    expect(lab.get_by_text("your vote counts for nobody")).to_be_visible()

    notebook.press("What if")
    notebook.choose("Withdraw", "Clare Daly")
    expect(lab.get_by_text("G.V. Wright gains a seat")).to_be_visible()
    notebook.until(lambda: "not standing" in notebook.drawn("after", "text"))

    notebook.press("Michael Kennedy")
    expect(lab.get_by_text("Michael Kennedy gains a seat")).to_be_visible()

    notebook.press("Count sheet")
    with notebook.page.expect_download() as download:
        notebook.press("CSV")
    assert "10986" in download.value.path().read_text("utf-8-sig")
    assert not notebook.errors()


WATCH = """([name, column]) => {
    const pane = [...document.querySelectorAll('.stv-pane')].find(pane => pane.offsetParent)
    const source = pane.stvDocument.get_model_by_name(name)
    window.seen = new Set()
    source.properties.data.change.connect(() => seen.add(source.data[column].join()))
}"""


def test_the_officer_works_by_keyboard_and_transfers_slide_unless_asked_not_to(jupyter):
    notebook = jupyter.run(
        "import stvlab as sl, stvlab_widgets as sw\n"
        "sw.CountLab(sl.Ballots.from_rankings([['A'], ['B'], ['C', 'B']], [4, 3, 2]))"
    )
    page, story = notebook.page, notebook.lab().locator(".stv-story")

    def places_seen(button, rows):
        page.evaluate(WATCH, ["segments", "row"])
        notebook.press(button)
        notebook.until(lambda: notebook.drawn("segments", "row") == rows)
        return page.evaluate("seen.size")

    assert places_seen("Step", [0, 1, 1]) > 1
    page.emulate_media(reduced_motion="reduce")
    places_seen("Back", [0, 1, 2])
    assert places_seen("Step", [0, 1, 1]) == 1

    notebook.press("Returning officer")
    expect(story).to_contain_text("You are the returning officer")
    notebook.enter("Your answer", 5)
    choice = notebook.control("Your answer").locator("select")
    expect(choice).to_be_focused()
    # One change each: ipywidgets holds a second back until the kernel has taken the first.
    for move, told in (("ArrowDown", "A (4) is not last"), ("End", "C (2) has the fewest")):
        expect(choice).to_be_focused()
        for key in (move, "Tab", "Enter"):
            page.keyboard.press(key)
        expect(story).to_contain_text(told)
    notebook.until(lambda: "excluded, 2 to move" in notebook.drawn("piles", "state"))
    x, y = (notebook.drawn("piles", column)[1] for column in "xy")
    page.mouse.click(*notebook.point("papers", x, y))
    notebook.until(lambda: notebook.drawn("piles", "votes") == [4, 4, 1, 0])
    assert not notebook.errors()
