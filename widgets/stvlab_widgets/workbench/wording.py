"""The library's messages for someone who has controls, and no Python."""

import re

from stvlab_widgets.parts import Text

_ROLES = "Change a column's role in the list under its name."
_MORE = "under More options."
# For each argument that a message may name, the control that stands for it.
_INSTEAD = {
    "columns|candidates|covariates|weight|sampling_weights|parties|votes|unit|electorate": _ROLES,
    "voter|alternative|chosen|ballot": _ROLES,
    "layout|format": f"You can choose the layout {_MORE}",
    "header": f"You can say what the first row holds {_MORE}",
    "encoding": f"You can choose the encoding {_MORE}",
    "gaps|overvotes|aliases|without|unranked|question|sheets|sheet|split_parties|elections": "",
    "unmatched|absent|model|rules|seats|seed|starts|prior|draws|sampler|weights": "",
}
_HINTS = {name: hint for names, hint in _INSTEAD.items() for name in names.split("|")}
_QUOTED = r"'[^']*'|\"[^\"]*\""
_BRACKETED = rf"[\[{{(](?:{_QUOTED}|\[(?:{_QUOTED}|[^\]'\"])*\]|[^\[\]}})'\"])*[\]}})]"
_CALL = r"(?:sl|sw|fit|ballots)\.[A-Za-z_.]*[A-Za-z_]"
_PYTHON = re.compile(
    rf"(?<![\w'\"])(?:({'|'.join(_INSTEAD)})=(?:{_CALL})?(?:{_BRACKETED}|{_QUOTED}|\w+)?"
    rf"|{_CALL}{_BRACKETED})"
)
_MARK = "\0"
_LAST_CLAUSE = re.compile(r"(.*)(?:;|, or |, so |: |, as in )", re.DOTALL)
_INSTRUCTION = re.compile(r"(If|For|To|Name|Give one|Pass|With|Use|Try|Call|Read)\b")


def plain(message: str) -> str:
    """Leave out each clause that tells the reader to write Python, and name the control."""
    hints = [_HINTS.get(found[1], "") for found in _PYTHON.finditer(message)]
    if not hints:
        return message
    marked = _PYTHON.sub(_MARK, message).replace(f" ({_MARK})", "")
    kept = []
    for sentence in re.split(r"(?<=[.?]) (?=[A-Z])", marked):
        head, mark, _ = sentence.partition(_MARK)
        if not mark:
            kept.append(sentence)
        elif not _INSTRUCTION.match(head):
            clause = _LAST_CLAUSE.match(head)
            kept.append(f"{clause[1]}." if clause else sentence.replace(_MARK, "a setting"))
    return " ".join(dict.fromkeys(filter(None, [*kept, *hints])))


def keep_plain(text: Text) -> None:
    """Reword whatever is shown in a box of plain text from now on."""

    def reword(_: object) -> None:
        if (words := plain(text.text)) != text.text:
            text.text = words or "That cannot be done with this data."

    text.observe(reword, "value")
