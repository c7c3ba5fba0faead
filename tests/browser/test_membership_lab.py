from playwright.sync_api import expect


def test_play_pause_tap_and_fill_in_a_ballot(jupyter):
    notebook = jupyter.run(
        "import stvlab_widgets as sw; sw.MembershipLab(sample=500, warmup=20, draws=20_000)"
    )
    story = notebook.lab().locator(".stv-story")
    notebook.press("Play")
    notebook.until(lambda: len(notebook.drawn("posterior", "top")) > 20)
    expect(story).to_contain_text("R-hat 1.")
    notebook.press("Pause")
    expect(notebook.button("Play")).to_be_visible()
    sweep = int(notebook.readout().inner_text().split()[1].replace(",", ""))
    notebook.until(lambda: notebook.drawn("trace", "x") == [sweep] * 4)
    notebook.press("Step")
    notebook.until(lambda: notebook.drawn("trace", "x") == [sweep + 1] * 4)

    notebook.tick("Relabel", False)
    expect(story).to_contain_text("Relabelling is off")

    notebook.press("Voters")
    notebook.until(lambda: len(notebook.drawn("voter dots", "x")) == 500)
    notebook.wait_until_drawn()
    notebook.page.mouse.click(*notebook.point("triangle", 0.5, 0.6))
    expect(notebook.lab()).to_contain_text("This voter ranked")

    notebook.press("Your ballot")
    notebook.until(lambda: len(notebook.drawn("voter", "mean")) == 3)
    before = notebook.drawn("voter", "mean")
    notebook.press("Jim Glennon")
    notebook.until(lambda: notebook.drawn("voter", "mean") != before)
    assert notebook.lab().bounding_box()["height"] < 610
    assert not notebook.errors()
