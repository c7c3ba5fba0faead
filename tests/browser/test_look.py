"""Every tab of every lab: axe finds nothing in either theme, and all grows in presentation mode."""

import os

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import stvlab_widgets as sw
from stvlab_widgets.parts import Lab

LABS = [name for name in sw.__all__ if issubclass(getattr(sw, name), Lab)]
ARGUMENTS = {"ClassLab": "sw.CountLab, views=['bars']", "BallotBox": "['Soup', 'Pie', 'Tea']"}
# Where to leave a picture of each tab, for a developer to look at.
PICTURES = os.environ.get("STVLAB_PICTURES")

AXE = """async () => {
    const results = await axe.run('.stv-lab', {resultTypes: ['violations'], runOnly: [
        'wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'best-practice']})
    return results.violations.flatMap(({id, nodes}) => nodes.map(
        node => `${id}: ${node.html.slice(0, 150)} ${node.any[0]?.message ?? ''}`))
}"""
# Of each visible text, control and chart, in the order of the page.
SIZES = """() => [...document.querySelectorAll('.stv-lab *')].flatMap(el => {
    if (!el.offsetParent || el.closest('.stv-busy')) return []
    const words = [...el.childNodes].find(node => node.nodeType == 3 && node.data.trim())?.data
    if (words || el.matches('select, input[type=number], textarea'))
        return [[words ?? el.tagName, parseFloat(getComputedStyle(el).fontSize)]]
    const axes = [...el.stvDocument?.all_models ?? []].filter(model => model.axis_label)
    return axes.map(axis => [axis.axis_label, parseFloat(axis.axis_label_text_font_size)])
})"""
CLIPPED = """() => [...document.querySelectorAll('.stv-lab, .stv-lab :is(div, button, label)')]
    .filter(el => {
        const style = getComputedStyle(el), hides = el.matches('.stv-lab') ? /./ : /hidden/
        if (!el.offsetParent || el.closest('.noUi-target')) return false
        return hides.test(style.overflowY) && el.scrollHeight > el.clientHeight + 3
            || hides.test(style.overflowX) && el.scrollWidth > el.clientWidth + 3
                && style.textOverflow != 'ellipsis'
    }).map(el => `${el.className}: ${el.innerText.slice(0, 40)}`)"""


def tabs_of(notebook, name):
    """Open each of a lab's own tabs in turn."""
    tabs = notebook.lab().locator(".stv-tabs").first.locator("button:visible")
    for label in tabs.all_inner_texts() or [""]:
        if label:
            tabs.get_by_text(label.strip(), exact=True).click()
        settle(notebook)
        yield f"{name} {label.strip()}"


def settle(notebook):
    for _ in range(2):
        notebook.page.wait_for_timeout(350)
        notebook.wait_until_drawn()


@pytest.mark.parametrize("name", LABS)
def test_a_lab_is_accessible_and_follows_presentation_mode(jupyter, name):
    notebook = jupyter.run(f"import stvlab_widgets as sw\nsw.{name}({ARGUMENTS.get(name, '')})")
    page, faults, before = notebook.page, [], {}
    page.evaluate(Axe().axe_script)

    def inspect(tab, look):
        faults.extend(f"{tab}, {look}: {fault}" for fault in page.evaluate(AXE))
        faults.extend(f"{tab}, {look}: clipped {box}" for box in page.evaluate(CLIPPED))
        if PICTURES:
            notebook.screenshot(f"{PICTURES}/{tab} {look}.png")
        return page.evaluate(SIZES)

    for tab in tabs_of(notebook, name):
        before[tab] = dict(inspect(tab, "light"))
    notebook.set_theme(dark=True)
    settle(notebook)
    notebook.command("application:toggle-presentation-mode")
    for tab in tabs_of(notebook, name):
        sizes = dict(inspect(tab, "dark"))
        both = sizes.keys() & before[tab].keys()
        assert both
        faults += [
            f"{tab}: {text!r} is small" for text in both if sizes[text] < 1.2 * before[tab][text]
        ]
    notebook.command("application:toggle-presentation-mode")
    expect(notebook.lab()).to_have_css("font-size", "13px")
    assert not faults + notebook.errors(), "\n".join(faults + notebook.errors())
