import pytest
from playwright.sync_api import expect


def test_the_blocs_converge_and_restart(jupyter):
    notebook = jupyter.run("import stvlab_widgets as sw; sw.MixtureLab()")
    start = notebook.drawn("mosaic", "support")
    notebook.press("Step")
    notebook.until(lambda: len(notebook.drawn("trace", "ys")[0]) == 2)
    assert notebook.drawn("mosaic", "support") != start

    notebook.press("Play")
    notebook.until(lambda: len(notebook.drawn("trace", "ys")[0]) > 10)
    notebook.press("Pause")
    expect(notebook.button("Play")).to_be_visible()
    number = int(notebook.readout().inner_text().split()[1])
    notebook.until(lambda: notebook.drawn("trace", "x")[-1] == number)
    assert min(notebook.drawn("damping", "damping")) < 0.5

    notebook.enter("Components", 2)
    notebook.until(lambda: notebook.drawn("mosaic blocs", "weight") == pytest.approx([0.5, 0.5]))
    notebook.choose("Speed", "Full")
    notebook.press("Play")
    expect(notebook.readout()).to_contain_text("converged")
    summit = pytest.approx(-399887.4, abs=0.1)
    notebook.until(lambda: notebook.drawn("trace", "y")[-1] == summit)
    notebook.reload()
    notebook.until(lambda: notebook.drawn("trace", "y")[-1] == summit)
    assert not notebook.errors()


def test_a_click_opens_a_fit_and_sliders_pin_and_recount(jupyter):
    notebook = jupyter.run(
        "import stvlab as sl, stvlab_widgets as sw\n"
        "sw.MixtureLab(sl.datasets.load('simulated-poll'), starts=2, "
        "views=['bic', 'recount', 'damping'])"
    )
    notebook.press("Step")
    notebook.press("Step")
    notebook.until(lambda: len(notebook.drawn("criterion", "y")) == 3)
    notebook.wait_until_drawn()
    notebook.page.mouse.click(
        *notebook.point("criterion chart", 2, notebook.drawn("criterion", "y")[1])
    )
    expect(notebook.control("Components").locator(".widget-readout")).to_have_text("2")

    notebook.press("Recount")
    notebook.until(lambda: notebook.drawn("seat chances", "first"))
    fitted = notebook.drawn("seat chances", "first")
    notebook.enter("Size of Bloc 1", 0)
    notebook.until(lambda: notebook.drawn("electorate blocs", "weight") == [0, 1])
    notebook.until(lambda: notebook.drawn("seat chances", "first") != fitted)

    notebook.press("Pin the damping")
    notebook.slide("Level 3", 3)
    notebook.until(lambda: notebook.drawn("damping", "damping")[2:3] == [0.1])
    assert not notebook.errors()
