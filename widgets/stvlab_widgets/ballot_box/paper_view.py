"""The ballot paper, for passing the computer round."""

from typing import Any

import ipywidgets as widgets
import traitlets

from stvlab.core.errors import InputError
from stvlab_widgets.ballot_box.shared import VotingView, source
from stvlab_widgets.ballot_box.sheet import ENTRY
from stvlab_widgets.parts import Text
from stvlab_widgets.parts.scripted import Scripted, script

_KEYS = (
    "By keyboard: the arrows move, Space marks the next choice, a digit gives that place, and "
    "Delete rubs it out. Go down past the last name and press Enter to cast."
)


class Paper(Scripted):
    """The marks stay in the page until they are cast, so no saved notebook can hold them."""

    _esm = source("paper.js") + script(__file__)
    names = traitlets.List(traitlets.Unicode()).tag(sync=True)
    title = traitlets.Unicode().tag(sync=True)


class PaperView(VotingView):
    label = "Ballot paper"

    def build(self) -> widgets.Widget:
        store = self.lab.store
        self.paper = Paper(names=list(store.candidates), title=store.settings["title"])
        self.paper.on_msg(self.runner.guard(lambda _, message, buffers: self._receive(message)))
        self.say("Pass this computer round.", "The paper is cleared after each voter.")
        return self.beside(self.paper, Text(_KEYS, kind="note"))

    def _receive(self, message: dict[str, Any]) -> None:
        answer = {"ok": False, "message": "That was not cast. Try again."}
        try:
            if ENTRY.fullmatch(entry := f"paper-{message['paper']}"):
                self.lab.store.put(entry, [message["ranking"]])
                answer = {"ok": True, "message": "Your ballot is in the box. Next voter, please."}
        except InputError as error:
            answer["message"] = str(error)
        finally:
            self.paper.send(answer | {"paper": message["paper"]})
        self.lab.refresh()
