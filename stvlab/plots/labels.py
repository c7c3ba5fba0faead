"""Users' names as chart labels."""

import re
from collections import Counter
from collections.abc import Sequence

_WORD_JOINER = "\u2060"
# A party, a nickname or forenames may follow the surname.
_AFTER_NAME = re.compile(r'\s*(,.*|\(.*\)|".*")$')


def plain(text: str) -> str:
    """Stop Bokeh from typesetting a title, axis label or `Label` that holds TeX delimiters."""
    return text.replace("$", f"${_WORD_JOINER}").replace("\\", f"\\{_WORD_JOINER}")


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1].rstrip() + "…"


def unique_labels(names: Sequence[str], width: int = 24) -> list[str]:
    """Plain labels of bounded width that still differ, as a categorical axis needs."""
    labels = [shortened(name, width) for name in names]
    repeated = {label for label, times in Counter(labels).items() if times > 1}
    return [
        plain(f"{label} ({number})" if label in repeated else label)
        for number, label in enumerate(labels, start=1)
    ]


def surnames(names: Sequence[str], width: int = 14) -> list[str]:
    """Each name's last word, for tight places; the whole name where that would be unclear."""
    last_words = [(_AFTER_NAME.sub("", name).split() or [name])[-1] for name in names]
    times = Counter(last_words)
    return unique_labels(
        [
            word if times[word] == 1 and len(word) > 2 and word[0].isalpha() else name
            for name, word in zip(names, last_words, strict=True)
        ],
        width,
    )
