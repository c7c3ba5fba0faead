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
