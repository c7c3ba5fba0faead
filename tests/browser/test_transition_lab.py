from playwright.sync_api import expect


def test_every_view_of_the_lab(jupyter):
    notebook = jupyter.run("import stvlab_widgets as sw\nsw.TransitionLab()")
    lab = notebook.lab()
    story = lab.locator(".stv-story:visible")
    settled = notebook.drawn("matrix", "rate")
    notebook.press("Reset")
    notebook.until(lambda: notebook.drawn("matrix", "rate") != settled)
    notebook.choose("Speed", "Full")
    notebook.press("Play")
    notebook.until(lambda: notebook.drawn("matrix", "rate") == settled)
    notebook.choose("Model", "Multinomial")
    expect(story).to_contain_text("times its degrees of freedom")
    notebook.choose("Model", "Dirichlet")
    expect(lab).to_contain_text("716 degrees of freedom")

    notebook.press("EM against direct")
    expect(story).to_contain_text("Direct is still out")
    notebook.press("Play")
    expect(story).to_contain_text("Direct had three decimals")
    notebook.press("Three models")
    notebook.until(lambda: len(set(notebook.drawn("dirichlet", "rate"))) > 4)

    notebook.press("Residuals")
    notebook.slide("Keep percentiles", 1)
    notebook.until(lambda: len(notebook.drawn("residuals", "unit")) == 242)
    notebook.wait_until_drawn()
    up = notebook.drawn("distances", "y")
    furthest = up.index(max(up))
    across, name = (notebook.drawn("distances", column)[furthest] for column in ("x", "unit"))
    notebook.page.mouse.move(*notebook.point("distances chart", across, max(up)), steps=3)
    expect(notebook.page.locator(".bk-tooltip-content:visible").first).to_contain_text(name)

    notebook.press("Election night")
    notebook.enter("Declared (%)", 100)
    expect(story).to_contain_text("All 242 units are in")
    notebook.until(lambda: notebook.drawn("seats", "low") == notebook.drawn("seats", "actual"))

    notebook.press("Ecological fallacy")
    notebook.tick("Let the rates depend on how urban a town is")
    expect(story).to_contain_text("puts it right")
    assert lab.bounding_box()["height"] <= 590
    assert not notebook.errors()
