"""The QR code and the link, and the choice of who can reach them."""

import ipywidgets as widgets
import segno

from stvlab.core.markup import escape
from stvlab_widgets.ballot_box import network
from stvlab_widgets.ballot_box.phones import OTHER_WAYS, obstacle
from stvlab_widgets.ballot_box.shared import VotingView
from stvlab_widgets.parts import Text, set_visible

_UNREACHED = (
    "No phone has reached the box yet. If the page will not load, this computer's firewall is in "
    "the way, or the wifi keeps devices apart, as campus and guest networks often do. Try a "
    "phone's hotspot, or use one of the other two ways."
)


class PhonesView(VotingView):
    label = "Phones"

    def build(self) -> widgets.Widget:
        lab, self._shown = self.lab, ("", False)
        # Not `Text`, which the notebook's picture would keep, and the code with it.
        self.scan, self.link = widgets.HTML().add_class("stv-scan"), widgets.HTML()
        self.advice, self.actions = Text(), self.add_controls("row")
        add, others = self.actions.button, self.add_controls("row")
        self.actions.choice("network", "", None, {}, on_change=self._move)
        add("room", "Open to the room", self._open).add_class("stv-primary")
        add("try", "Try it on this computer", lab.serve)
        add("stop", "Stop phone voting", lab.stop_serving)
        for name, label in {"paper": "Use the ballot paper", "typed": "Type or paste them"}.items():
            others.button(f"use {name}", label, lambda name=name: self._turn_to(name))  # type: ignore[misc]
        self._others, link = others.widget, self.link.add_class("stv-link")
        return self.beside(self.scan, link, self.actions.widget, self.advice, self._others)

    def draw(self, snapshot: None) -> None:
        super().draw(snapshot)
        phones, problem, addresses = self.lab.phones, obstacle(), network.room_addresses()
        server, in_room = phones.server, phones.in_room
        options = {f"{address} ({name})": address for address, name in addresses.items()}
        self.actions.set_options("network", options, next(iter(addresses), None))
        if in_room and server.address in addresses:
            self.actions.set_values({"network": server.address})
        self.actions.show(
            {
                "network": len(addresses) > 1 and not problem,
                "room": not (problem or (in_room and server.address in addresses)),
                "try": not (server or network.remote_host()),
                "stop": server,
            }
        )
        is_unreached = in_room and not (server.visited or self.lab.status.phones)
        self.advice.text = _UNREACHED if is_unreached else ""
        set_visible(self._others, bool(problem or is_unreached))
        self._show_link(server.link if server else "", in_room)
        if problem:
            self.say(problem, OTHER_WAYS)
        elif in_room and server.address not in addresses:
            self.say("This computer has changed network.", "Open the box to the room again.")
        elif in_room:
            moved = " The link has changed, as its port was taken." * phones.moved
            self.say(
                "Scan the code, or type the link.",
                f"Join the same wifi as this computer. Each browser has one ballot, and may "
                f"change it.{moved}",
            )
        else:
            self.say(
                "Only this computer can use this link." if server else "Phones cannot vote yet.",
                "Open the box to the room, and anyone on this computer's network who has the link "
                "can vote. They reach the ballot paper and nothing else.",
            )

    def _show_link(self, link: str, in_room: bool) -> None:
        set_visible(self.scan, bool(link))
        if self._shown == (link, in_room):
            return
        self._shown, address = (link, in_room), escape(link)
        self.link.value = link and f'<a href="{address}" target="_blank">{address}</a>'
        self.scan.value = link and segno.make_qr(link, error="m").svg_inline(
            omitsize=True,
            light="#fff",
            title="QR code of the link",
            svgclass="stv-ready" if in_room else "stv-unready",
        )

    def _open(self) -> None:
        self.lab.serve(room=self.actions["network"] or True)

    def _move(self) -> None:
        if self.lab.phones.in_room:
            self._open()

    def _turn_to(self, name: str) -> None:
        self.lab.views.tabs.value = name
