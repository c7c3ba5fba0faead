"""Every tab of every lab: axe finds nothing in either theme, and all grows in presentation mode."""

import os

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import stvlab_widgets as sw
from stvlab_widgets.parts import Lab

LABS = [name for name in sw.__all__ if issubclass(getattr(sw, name), Lab)]
SETUP = """import stvlab as sl, stvlab_widgets as sw
few = sl.datasets.load("dublin-north-2002").sample(200)
sl.datasets.load("simulated-class").write("class.csv")"""
ARGUMENTS = {
    "ClassLab": "sw.CountLab, views=['bars']",
    "BallotBox": "['Soup', 'Pie', 'Tea']",
    "Workbench": "'class.csv'",
}
QUESTIONS = "sw.Ask('ran-out', truth=0.1), sw.Ask('split-three-ways')"
# Where to leave a picture of each tab, for a developer to look at.
PICTURES = os.environ.get("STVLAB_PICTURES")

AXE = """async only => {
    const runOnly = only ?? ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'best-practice']
    const options = {resultTypes: ['violations'], selectors: false, preload: false, runOnly}
    const {violations} = await axe.run('.stv-lab, .stv-form', options)
    return violations.flatMap(({id, nodes}) => nodes.map(
        node => `${id}: ${node.html.slice(0, 150)} ${node.any[0]?.message ?? ''}`))
}"""
SHOW = """source => {
    const notebook = jupyterapp.shell.currentWidget.content
    notebook.widgets[1].model.sharedModel.setSource(source)
    notebook.activeCellIndex = 1
}"""
DEPEND_ON_THE_LOOK = ["color-contrast", "scrollable-region-focusable"]
# Opening each tab again for the second look would double the time.
EVERY_TAB = ".stv-lab .stv-page > * { display: flex !important }"
# Of each visible text, control and chart. A preview of printed paper keeps its size.
SIZES = """() => [...document.querySelectorAll('.stv-lab *, .stv-form *')].flatMap(el => {
    if (!el.offsetParent || el.closest('.stv-busy, [style*=mm]')) return []
    const words = [...el.childNodes].find(node => node.nodeType == 3 && node.data.trim())?.data
    if (words || el.matches('select, input[type=number], textarea'))
        return [[words ?? el.tagName, parseFloat(getComputedStyle(el).fontSize)]]
    return [...el.stvDocument?.all_models ?? []].flatMap(model => [
        [model.axis_label, model.axis_label_text_font_size],
        [model.title?.text, model.title?.text_font_size],
    ]).filter(([text]) => text).map(([text, size]) => [`chart ${text}`, parseFloat(size)])
})"""
CLIPPED = """() => [...document.querySelectorAll('.stv-lab, .stv-lab :is(div, button, label)')]
    .filter(el => {
        const style = getComputedStyle(el), hides = el.matches('.stv-lab') ? /./ : /hidden/
        if (!el.offsetParent || el.closest('.noUi-target')) return false
        return hides.test(style.overflowY) && el.scrollHeight > el.clientHeight + 3
            || hides.test(style.overflowX) && el.scrollWidth > el.clientWidth + 3
                && style.textOverflow != 'ellipsis'
    }).map(el => `clipped ${el.className}: ${el.innerText.slice(0, 40)}`)"""


def call_of(name):
    opens = getattr(getattr(sw, name), "opens", None)
    data = "few" if opens and opens.default == "dublin-north-2002" else ""
    call = f"sw.{name}({ARGUMENTS.get(name, data)})"
    return f"display({call}.guided('picnic'), {QUESTIONS})" if name == "ClassLab" else call


def settle(notebook):
    for _ in range(2):
        notebook.page.wait_for_timeout(200)
        notebook.wait_for_kernel()
        notebook.wait_until_drawn()
    # A chart takes up its pane's new width only in the display frame after the change.
    notebook.page.evaluate(
        "new Promise(requestAnimationFrame).then(() => new Promise(requestAnimationFrame))"
    )


def each_tab(notebook):
    tabs = notebook.lab().locator(".stv-tabs").first.locator("button:visible")
    # The workbench's later tabs are labs that have a turn of their own.
    most = 2 if notebook.page.locator(".stv-bench").count() else None
    for label in map(str.strip, tabs.all_inner_texts()[:most] or [""]):
        if label:
            tabs.get_by_text(label, exact=True).click()
        settle(notebook)
        yield label


def faults_of(notebook, place, rules=None):
    if PICTURES:
        notebook.screenshot(f"{PICTURES}/{place}.png")
    found = notebook.page.evaluate(AXE, rules) + notebook.page.evaluate(CLIPPED)
    return [f"{place}: {fault}" for fault in found + notebook.errors()]


def test_every_lab_is_accessible_and_follows_presentation_mode(jupyter):
    notebook = jupyter.run(SETUP, "")
    page, faults = notebook.page, []
    page.evaluate(Axe().axe_script)
    # The looks take turns, so that each lab meets both for one change of theme.
    for number, name in enumerate(LABS):
        page.evaluate(SHOW, call_of(name))
        notebook.command("notebook:run-cell")
        settle(notebook)
        first = {}
        for tab in each_tab(notebook):
            faults += faults_of(notebook, f"{name} {tab}")
            first |= dict(page.evaluate(SIZES))

        enlarging = number % 2 == 0
        notebook.command("application:toggle-presentation-mode")
        notebook.set_theme(dark=enlarging)
        for tab in each_tab(notebook) if PICTURES else ():
            notebook.screenshot(f"{PICTURES}/{name} {tab} switched.png")
        style = page.add_style_tag(content=EVERY_TAB)
        settle(notebook)
        faults += faults_of(notebook, f"{name} switched", DEPEND_ON_THE_LOOK)
        second = dict(page.evaluate(SIZES))
        small, large = (first, second) if enlarging else (second, first)
        both = small.keys() & large.keys()
        assert both
        faults += [f"{name}: {t!r} stays small" for t in both if large[t] < 1.1 * small[t]]
        style.evaluate("style => style.remove()")
    page.evaluate(SHOW, "sw.CountLab(few, views=['sheet'])")
    notebook.command("notebook:run-cell")
    expect(notebook.button("Show the Python")).to_be_visible()
    page.evaluate("jupyterapp.shell.currentWidget.content.widgets[1].inputHidden = true")
    expect(notebook.button("Show the Python")).to_be_hidden()
    assert not faults, "\n".join(faults)
