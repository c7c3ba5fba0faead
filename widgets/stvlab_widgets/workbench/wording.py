"""The library's messages for someone who has controls, and no Python."""

import re
from html import unescape

from stvlab.core.markup import escape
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
    "unmatched|absent|model|rules|seats|seed|starts|prior|draws|sampler|weights|errors": "",
}
_HINTS = {name: hint for names, hint in _INSTEAD.items() for name in names.split("|")}
# Advice that can be followed here too, in other words.
_PHRASES = {
    r"set prior=([\d.]*\d)": r"set the prior to \1",
    r"such as prior=": "such as ",
    r'fit with unranked="absent"': "choose Never seen",
    r"Leave them out with ballots\.without\(\.\.\.\)": "Withdraw them on the Data tab",
    r"Draw more with fit\.extend\(draws\)(, or lengthen the warm-up)?": "Let it run for longer",
    r"see fit\.check\(\)": "open the Checks tab",
    r"Raise max_iterations\.|: see \.optima and \.optimum\(number\)": "",
    r", or give the lab a model=": "",
}
_QUOTED = r"'[^']*'|\"[^\"]*\""
_BRACKETED = rf"[\[{{(](?:{_QUOTED}|\[(?:{_QUOTED}|[^\]'\"])*\]|[^\[\]}})'\"])*[\]}})]"
_CALL = r"(?:sl|sw|fit|ballots)\.[A-Za-z_.]*[A-Za-z_]"
_PYTHON = re.compile(
    rf"(?<![\w'\"])(?:({'|'.join(_INSTEAD)})=(?:{_CALL})?(?:{_BRACKETED}|{_QUOTED}|\w+)?"
    rf"|{_CALL}{_BRACKETED})"
)
_MARK = "\0"
_LAST_CLAUSE = re.compile(r"(.*)(?:;|, or |, so |: |, as in )", re.DOTALL)
_INSTRUCTION = re.compile(r"(If|For|To|Name|Give one|Pass|With|Fit with|Use|Try|Call|Read)\b")


def plain(message: str) -> str:
    """Leave out each clause that tells the reader to write Python, and name the control."""
    for phrase, instead in _PHRASES.items():
        message = re.sub(phrase, instead, message)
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


def keep_plain(*texts: Text) -> None:
    """Reword what these show, now and from now on."""
    for text in texts:
        if text.reword is not _plain_markup:
            text.reword, text.value = _plain_markup, _plain_markup(text.value)


def _plain_markup(markup: str) -> str:
    def between_tags(found: re.Match[str]) -> str:
        words = unescape(found[0])
        return found[0] if (kept := plain(words)) == words else escape(kept)

    return re.sub(r"(?:^|(?<=>))[^<]+", between_tags, markup)
