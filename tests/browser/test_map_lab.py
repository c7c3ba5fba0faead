from playwright.sync_api import expect


def test_play_pause_tap_and_drag(jupyter):
    notebook = jupyter.run("import stvlab_widgets as sw\nsw.MapLab(sample=1000)")
    mouse, story = notebook.page.mouse, notebook.lab().locator(".stv-story:visible")

    def across():
        return notebook.drawn("map candidates", "x")

    def point_at(candidate):
        up = notebook.drawn("map candidates", "y")
        return notebook.point("map", across()[candidate], up[candidate])

    start = across()
    notebook.press("Play")
    expect(notebook.lab()).to_contain_text("(chains")
    notebook.press("Pause")
    expect(notebook.button("Play")).to_be_visible()
    notebook.wait_until_drawn()
    assert across() != start and len(notebook.drawn("map ellipses", "xs")) == 12

    mouse.click(*point_at(1))
    expect(story).to_contain_text("Clare Daly (Socialist Party) is first on")
    notebook.page.wait_for_timeout(400)  # or Bokeh takes the two for a double tap
    mouse.click(*notebook.point("map", max(across()), 0.3))
    expect(story).to_contain_text("A voter at the star")
    notebook.choose("Zoom", "All voters")
    notebook.until(lambda: len(notebook.drawn("map voters", "x")) > 900)
    mouse.click(*notebook.point("map", 6, -2))
    notebook.until(lambda: set(notebook.drawn("bars", "party")[:3]) == {"Fianna Fáil"})
    mouse.move(*notebook.point("map", -1, -0.7))
    mouse.down()
    mouse.move(*notebook.point("map", 1, 0.7), steps=5)
    mouse.up()
    notebook.until(lambda: len(notebook.drawn("map voters", "x")) < 200)

    notebook.press("Move a candidate")
    expect(story).to_contain_text("Drag a candidate")
    notebook.wait_until_drawn()
    mouse.move(*point_at(1))
    mouse.down()
    notebook.page.wait_for_timeout(500)
    mouse.move(*notebook.point("map", 0.3, -0.3), steps=25)
    mouse.up()
    expect(story).to_contain_text("Daly goes from")
    notebook.until(lambda: abs(across()[1] - 0.3) < 0.02)

    notebook.press("Single steps")
    expect(story).to_contain_text("Voter 1 ")
    notebook.press("Step")
    expect(story).to_contain_text("Voter 2 ")
    expect(story).to_contain_text("acceptance ratio")
    assert not notebook.errors()
