import ipywidgets

from stvlab.core.jobs import Cancellation


def quietly(function, *arguments, **options):
    """Run a fit as a lab does: a lab shows what an unfinished fit would warn of."""
    return Cancellation(quiet=True).run(lambda: function(*arguments, **options))


def live_widgets():
    return len(ipywidgets.widgets.widget._instances)
