"""What a lab says while kernels compile."""

import asyncio
import threading
from types import SimpleNamespace

import pytest

import stvlab as sl
from stvlab.core.compiling import waiting_for
from stvlab_widgets.parts import waiting
from tests.widgets.test_lasting import until
from tests.widgets.toy_lab import ToyLab

pytestmark = pytest.mark.usefixtures("unsent")


@pytest.fixture
def output(monkeypatch):
    """The text of each state of the cell's output."""
    texts = []

    def send(bundle, raw):
        texts.append(bundle["text/plain"])

    monkeypatch.setattr(waiting, "_in_a_watched_cell", lambda: True)
    handle = SimpleNamespace(display=send, update=send)
    monkeypatch.setattr(waiting, "DisplayHandle", lambda: handle)
    return texts


class SlowLab(ToyLab):
    def __init__(self, **options):
        with waiting_for("mixture"):
            super().__init__(**options)


def test_a_constructor_shows_its_wait_and_clears_it_even_when_it_raises(output):
    ToyLab()
    assert output == []
    assert SlowLab().player.current == 0
    with pytest.raises(sl.InputError, match="nowhere"):
        SlowLab(views=["nowhere"])
    assert output == ["Compiling the mixture code: part 1…", ""] * 2


def test_a_lab_on_show_names_its_wait_until_the_work_ends():
    compiled, done = threading.Event(), []

    def work():
        with waiting_for("latent"):
            compiled.wait(60)

    async def watch():
        runner = ToyLab().runner
        runner.background("job", work, done.append, "Fitting")
        await until(lambda: runner.busy.text.startswith("Compiling the latent code"))
        compiled.set()
        await until(lambda: done)
        return runner.busy.text

    assert asyncio.run(watch()) == ""


def test_a_lab_stays_busy_until_what_its_work_made_has_been_sent():
    said = []

    async def watch():
        runner = ToyLab().runner
        runner.flush = lambda: said.append(runner.busy.text)
        runner.background("job", lambda: None, lambda _: None, "Fitting")
        await until(lambda: said)
        return runner.busy.text

    assert asyncio.run(watch()) == ""
    assert said == ["Fitting…"]
