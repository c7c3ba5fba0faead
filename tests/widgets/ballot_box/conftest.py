import pytest

import stvlab_widgets as sw
from stvlab_widgets.ballot_box import network


@pytest.fixture(autouse=True)
def on_loopback(tmp_path, monkeypatch):
    """Work in an empty folder, on a computer whose only network is loopback."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(network, "room_addresses", lambda: {network.LOOPBACK: "wifi"})
    monkeypatch.setattr(network, "remote_host", lambda: "")


@pytest.fixture
def new_box():
    made = []

    def make(candidates=("Soup", "Pie", "Stew"), path="class.csv", **options):
        made.append(sw.BallotBox(candidates, path, **options))
        return made[-1]

    yield make
    for box in made:
        box.close()
