"""Saving a file on the user's own computer, also from Binder or Voilà."""

from stvlab_widgets.parts.scripted import Scripted, script


class Courier(Scripted):
    _esm = script(__file__)

    def __init__(self, file_name: str) -> None:
        super().__init__(layout={"display": "none"})
        self._file_name = file_name

    def deliver(self, content: bytes) -> None:
        self.send({"name": self._file_name}, [content])
