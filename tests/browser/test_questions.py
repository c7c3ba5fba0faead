"""Guesses, questions and a guide, from the keyboard to the lecturer's marks."""

from playwright.sync_api import expect

from stvlab.exercises.marking import mark

CELLS = [
    "import stvlab_widgets as sw\nfrom stvlab.exercises import *\n"
    "sw.Ask(Guess('share', 'What share?', 'Most.', unit='%', covers=1), truth=0.672)",
    "'The answer'",
    "sw.Ask(Guess('order', 'What order?', 'So.', options=list('ABC'), rank=True), truth='CBA')",
    "sw.Ask(Question('which', 'Which?', right='This', why='Just so.', wrong={'That': 'Far off.'}))",
    "sw.CountLab().guided([Step('Set three seats.', [Set(seats=3)], 'One fewer.'),"
    " Step('Play on.', [Set(speed=3), Play(2)], 'It stops.')])",
    "check('new_weights', lambda shares, counts: counts @ shares / counts.sum())",
    "sw.Progress('05-voting-blocs')",
]


def test_answers_are_taken_kept_restored_and_marked(jupyter):
    notebook = jupyter.run(*CELLS)
    page = notebook.page
    share, order, which, progress = (page.locator(".stv-form").nth(n) for n in range(4))
    spoiler, later = (page.locator(".jp-Cell").nth(n) for n in (1, 2))
    expect(spoiler).to_have_css("filter", "blur(9px)")
    expect(later).to_have_css("filter", "none")
    share.locator("input").click()
    page.keyboard.type("40\n")
    expect(share).to_contain_text("67%")
    expect(spoiler).to_have_css("filter", "none")
    for name in "BA":
        order.get_by_role("button", name=name, exact=True).press("Enter")
    order.get_by_role("button", name="Guess").click()
    expect(order).to_contain_text("B > A > C")
    which.get_by_label("That").check()
    page.keyboard.press("Enter")
    expect(which).to_contain_text("Far off.")
    expect(progress).to_contain_text("Exercises solved: 1 of 3")

    for label in ("Next ›", "Show me", "Why"):
        notebook.press(label)
    expect(notebook.lab()).to_contain_text("It stops.")
    expect(notebook.readout()).to_contain_text("Count 3")
    expect(notebook.button("Play")).to_be_visible()
    expect(notebook.control("Seats")).to_contain_text("3")

    # After a reload, JupyterLab ignores the kernel's updates to what it has already saved.
    notebook.reload()
    which.get_by_label("This").check()
    which.get_by_role("button", name="Answer").click()
    expect(which).to_contain_text("Just so.")
    path = jupyter.root / page.evaluate("jupyterapp.shell.currentWidget.context.path")

    def saved():
        notebook.command("docmanager:save")
        return {name: entry.answers for name, entry in mark(path, "").entries.items()}

    kept = {"share": (40,), "order": (list("BAC"),), "which": ("That", "This"), "new_weights": ()}
    notebook.until(lambda: saved() == kept)

    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(page.locator(".stv-still:visible", has_text="What share?")).to_contain_text("67%")
    notebook.wait_for_kernel()
    notebook.run_all()
    expect(share).to_be_visible()
    expect(share).to_contain_text("40%")
    assert saved() == kept
    assert mark(path, "").row()["score"] == 1
    assert not notebook.errors()
