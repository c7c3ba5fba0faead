"""Pages that load widgets only on demand, or not at all."""

from playwright.sync_api import expect

from tests.browser.test_parts import IMPORT

# Holds back the widget that carries BokehJS until another asks for it.
ON_DEMAND = """async () => {
    const panel = jupyterapp.shell.currentWidget
    const mimeType = 'application/vnd.jupyter.widget-view+json'
    const renderer = panel.content.rendermime.getFactory(mimeType).createRenderer({mimeType})
    const manager = await renderer._manager.promise, held = new Map()
    const targets = panel.sessionContext.session.kernel._targetRegistry
    const open = targets['jupyter.widget'], get = manager.get_model.bind(manager)
    targets['jupyter.widget'] = (comm, message) =>
        message.content.data.state._anywidget_id?.endsWith('.Runtime')
            ? void held.set(comm.commId, () => open(comm, message))
            : open(comm, message)
    manager.get_model = async id => {
        const release = held.get(id)
        if (held.delete(id)) globalThis.released = !(await release())
        return get(id)
    }
}"""


def run_cells(notebook, *sources):
    script = """sources => {
        const {sharedModel} = jupyterapp.shell.currentWidget.model
        sharedModel.deleteCellRange(0, sharedModel.cells.length)
        sharedModel.insertCells(0, sources.map(source => ({cell_type: 'code', source})))
    }"""
    notebook.page.evaluate(script, sources)
    notebook.command("notebook:run-all-cells")


def test_a_lab_asks_for_what_it_needs_in_a_first_tab_and_a_second(jupyter):
    notebook = jupyter.run("1")
    notebook.page.evaluate(ON_DEMAND)
    run_cells(notebook, IMPORT + "\nToyLab()", "ToyLab(last=10)")
    notebook.wait_until_drawn()
    assert notebook.page.evaluate("released")
    notebook.page.evaluate("jupyterapp.shell.currentWidget.model.cells.get(0).outputs.clear()")
    notebook.command("docmanager:save")
    name = notebook.page.evaluate("jupyterapp.shell.currentWidget.context.path")
    second = jupyter.open(jupyter.root / name)
    second.press("Play")
    for tab in (second, notebook):
        tab.until(lambda tab=tab: len(tab.drawn("line", "y")) == 11)
        assert not tab.errors()


def test_a_page_without_anywidget_gets_the_replay_and_the_reason(jupyter):
    jupyter.refuse("**/lab/extensions/anywidget/**")
    notebook = jupyter.run("1")
    patience = "from stvlab_widgets.parts import keepsake; keepsake._PATIENCE_SECONDS = 0.5"
    run_cells(notebook, IMPORT, patience, "ToyLab(last=10)")
    page = notebook.page
    expect(page.locator(".stv-why")).to_contain_text("has not loaded the lab's widgets")
    expect(page.locator(".stv-lab:visible")).to_have_count(0)
    replay = page.frame_locator(".stv-replay iframe")
    replay.get_by_role("button", name="Play").click()
    expect(replay.locator("#readout")).to_have_text("Value 10")
