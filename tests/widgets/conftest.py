import pytest

from stvlab_widgets.parts import Pane


@pytest.fixture
def unsent(monkeypatch):
    """Skip serializing every chart after every action, which is most of what a test would cost."""
    monkeypatch.setattr(Pane, "_whole_document", lambda pane: "")
