"""The controls with which a user corrects the reading of a file."""

from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as widgets

from stvlab.core.errors import InputError
from stvlab.counting.rules import RULES
from stvlab.plots.labels import shortened
from stvlab_widgets.parts import View, column
from stvlab_widgets.parts.layout import set_visible
from stvlab_widgets.workbench.files import KINDS, File, Inspection
from stvlab_widgets.workbench.upload import Upload

_AUTOMATIC = {"Work it out": None}
# Each option's label and choices, the default first.
_MARKS: dict[str, tuple[str, dict[str, Any]]] = {
    "gaps": (
        "A skipped rank",
        {"is closed up": "close", "ends the ballot": "stop", "two in a row end it": "two"},
    ),
    "overvotes": ("A shared rank", {"ends the ballot": "stop", "is passed over": "skip"}),
}
_MORE: dict[str, tuple[str, dict[str, Any]]] = {
    "layout": (
        "Layout of the table",
        _AUTOMATIC
        | {
            "A column a candidate": "candidates",
            "A column a rank": "ranks",
            "A list in each cell": "lists",
            "A row a mark": "long",
            "A column an oval": "ovals",
            "Rank boxes in a cell": "boxes",
            "Scores, highest best": "scores",
            "Australian Senate": "senate",
        },
    ),
    "header": ("The first row holds", _AUTOMATIC | {"labels": True, "a ballot": False}),
    "split_parties": ("Parties in names", {"stay there": False, "are split off": True}),
    "encoding": (
        "Encoding",
        _AUTOMATIC
        | {
            "Unicode": "utf-8",
            "Western European": "cp1252",
            "Central European": "cp1250",
            "Cyrillic": "cp1251",
            "Greek": "cp1253",
            "Turkish": "cp1254",
            "Old Macintosh": "mac-roman",
            "Japanese": "cp932",
            "Chinese": "gb18030",
        },
    ),
}
_MAX_LOOK_ALIKES = 4


def reading_controls(view: View, inspection: Inspection) -> widgets.Widget:
    """What the file holds, how to read it and, for ballots, how they were counted."""
    file, reopen = inspection.file, view.lab.open_source
    main, more = view.controls, view.add_controls()

    def offer(group: Any, name: str, label: str, choices: dict[str, Any]) -> None:
        value = file.reading.get(name, next(iter(choices.values())))
        # A drop-down takes None for nothing chosen, so each value goes in a tuple.
        listed = {words: (each,) for words, each in choices.items()}
        listed |= {} if value in choices.values() else {str(value): (value,)}
        change = lambda: reopen(file.given(**{name: group[name][0]}))  # noqa: E731
        group.choice(name, label, (value,), listed, on_change=change, width=150)

    def state(name: str) -> None:
        facts = {**file.facts, name: main[name]}
        reopen(replace(file, facts={key: value for key, value in facts.items() if value}))

    kinds = {words: kind for kind, words in KINDS.items()}
    change_kind = lambda: reopen(file.as_kind(main["kind"]))  # noqa: E731
    main.choice("kind", "The file holds", file.kind, kinds, on_change=change_kind, width=150)
    if file.kind == "ballots":
        for name, option in _MARKS.items():
            offer(main, name, *option)
    if file.kind == "ballots" and view.analysis:
        ballots = view.analysis.data
        rules = {"Not known": ""} if inspection.data.rules is None else {}
        rules |= {each.title: name for name, each in RULES.items()}
        how: dict[str, Any] = {"on_change": partial(state, "rules"), "width": 150}
        main.choice("rules", "Counted by", ballots.rules or "", rules, **how)
        span, how = (1, max(len(ballots.candidates) - 1, 1)), {"on_change": partial(state, "seats")}
        main.number("seats", "Seats", ballots.seats or 1, span, width=56, **how)
    if file.kind == "returns":
        _second_election(view, inspection)
    is_table = any(sheet.columns for sheet in inspection.sheets) or inspection.data is None
    names = {"encoding": True, "split_parties": file.kind == "ballots"}
    for name, option in _MORE.items():
        if names.get(name, file.kind == "ballots" and is_table):
            offer(more, name, *option)
    opened = widgets.ToggleButton(
        file.kind == "ballots" and not (view.analysis or inspection.answers)
    )
    opened.value |= any(name in file.options for name in _MORE)
    main.add("more", "More options", opened, lambda: set_visible(more.widget, opened.value))
    set_visible(more.widget, opened.value)
    return column(main.widget, more.widget)


def _second_election(view: View, inspection: Inspection) -> None:
    file, reopen = inspection.file, view.lab.open_source

    def add(name: str, content: bytes) -> None:
        reopen(replace(file.as_kind("returns"), second=File(name, content)))

    def swap() -> None:
        if file.second:
            kept: dict[str, Any] = {"kind": "returns", "options": file.options, "roles": file.roles}
            reopen(replace(file.second, second=file.as_kind(""), **kept))
        else:
            name = "elections" if "elections" in inspection.arguments else "sheets"
            reopen(file.given(**{name: inspection.arguments[name][::-1]}))

    label = "Replace the later election" if file.second else "Add the later election"
    view.controls.place(Upload(view.runner, add, label, primary=inspection.data is None))
    if inspection.data is not None:
        view.controls.button("swap", "Swap the elections", swap)


def candidate_controls(view: View, inspection: Inspection) -> widgets.Widget:
    """Rename, merge or withdraw a candidate."""
    preview, names = inspection.preview, inspection.data.candidates
    edits, offers = view.add_controls(), view.add_controls("row")
    withdrawn = list(preview.options.get("without", ()))

    def apply(options: dict[str, Any]) -> None:
        view.lab.open_source(inspection.read_by(options))

    def rename(new: str) -> None:
        if not new.strip():
            raise InputError("Type the candidate's new name first.")
        if new.strip() == edits["candidate"]:
            raise InputError("That is the same candidate. Choose or type another name.")
        apply(preview.renamed({edits["candidate"]: new.strip()}))

    def merge() -> None:
        if edits["merge"]:
            rename(edits["merge"])

    listed, idle = {name: name for name in names}, lambda: None
    edits.choice("candidate", "Candidate", names[0], listed, on_change=idle, width=190)
    edits.add("name", "New name", widgets.Text(), idle, width=150)
    edits.button("rename", "Rename", lambda: rename(edits["name"]))
    edits.choice("merge", "Merge into", "", {"": ""} | listed, on_change=merge, width=190)
    withdraw = lambda: apply(preview.withdrawn([*withdrawn, edits["candidate"]]))  # noqa: E731
    edits.button("withdraw", "Withdraw", withdraw, "Leave this candidate off every ballot")

    alike = {old: new for old, new in preview.look_alikes.items() if {old, new} <= set(names)}
    for old, new in list(alike.items())[:_MAX_LOOK_ALIKES]:
        label = f"Merge “{shortened(old, 24)}” into “{shortened(new, 24)}”"
        merged = partial(apply, preview.renamed({old: new}))
        offers.button(f"merge {old}", label, merged).add_class("stv-offer")
    if len(alike) > 1:
        merged = partial(apply, preview.renamed(alike))
        offers.button("merge all", f"Merge all {len(alike)} pairs", merged).add_class("stv-offer")
    for name in withdrawn:
        restored = partial(apply, preview.withdrawn(n for n in withdrawn if n != name))
        offers.button(f"restore {name}", f"Restore {shortened(name, 24)}", restored)
    return column(offers.widget, edits.widget)
