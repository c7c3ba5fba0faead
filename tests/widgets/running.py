import ipywidgets

from stvlab.core.jobs import Cancellation
from stvlab_widgets.parts.layout import Text, descendants


def quietly(function, *arguments, **options):
    """Run a fit as a lab does: a lab shows what an unfinished fit would warn of."""
    return Cancellation(quiet=True).run(lambda: function(*arguments, **options))


def live_widgets():
    return len(ipywidgets.widgets.widget._instances)


def opened(lab, name):
    """Open a tab, which must raise no complaint, and give its view."""
    lab.views.tabs.value = name
    assert lab.runner.message.text == ""
    return lab.views.built[name]


def set_to(controls, **values):
    for name, value in values.items():
        controls.widgets[name].value = value


def drawn(lab, name):
    """The data of that name in the open tab, as Bokeh holds it."""
    return next(s.data for pane in lab.view.panes for s in pane.figure.select({"name": name}))


def markup_of(lab):
    return "".join(part.html for part in descendants(lab) if isinstance(part, Text))


def run_code(lab, **names):
    """Run a lab's Python, and give its variables."""
    exec(lab.code(), names)
    return names
