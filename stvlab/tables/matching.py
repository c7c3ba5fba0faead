"""Matching the names of districts and of parties between two tables."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches

from stvlab.tables.columns import key, words

_LINKS = frozenset({"and", "the", "of", "party"})
_MAX_COMPARED = 2000
_MAX_PAIRS_TOLD = 6


def match_districts(wanted: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """For each wanted name that has one, the known name that is the same place.

    Case, spacing, accents and punctuation do not count, nor "&" for "and", nor the order of the
    words: "Devon North" is "North Devon". A name that could be either of two matches neither.
    """
    names, free = list(dict.fromkeys(wanted)), list(known)
    found: dict[str, str] = {}
    spellings: tuple[Callable[[str], object], ...] = (str, key, _in_any_order)
    for spelling in spellings:
        if not (names := [name for name in names if name not in found]):
            break
        spelt = [spelling(name) for name in free]
        times = Counter(spelt)
        unique = {each: name for each, name in zip(spelt, free, strict=True) if times[each] == 1}
        found |= {name: unique[each] for name in names if (each := spelling(name)) in unique}
    return found


def match_parties(wanted: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """As `match_districts`, and a name also matches its only abbreviation: "Lib Dem" or "LD"."""
    names, others = list(dict.fromkeys(wanted)), list(known)
    found = match_districts(names, others)
    names, taken = [name for name in names if name not in found], set(found.values())
    free = [name for name in others if name not in taken]
    if len(names) * len(free) > _MAX_COMPARED:
        return found
    pairs = [(a, b) for a in names for b in free if abbreviates(a, b) or abbreviates(b, a)]
    ours, theirs = Counter(a for a, _ in pairs), Counter(b for _, b in pairs)
    return found | {a: b for a, b in pairs if ours[a] == theirs[b] == 1}


def abbreviates(short: str, long: str) -> bool:
    """Whether ``short`` is the initials of ``long``, its start, or the starts of its words."""
    brief, full = _terms(short), _terms(long)
    letters = "".join(brief)
    if len(letters) < 2 or not full or re.search(r"\d", short + long):
        return False
    bracketed = [key(part) for part in re.findall(r"\((.*?)\)", long)]
    outside = re.findall(r"\w+", words(re.sub(r"\(.*?\)", "", long)))
    initials = {"".join(word[0] for word in each) for each in (full, outside)}
    if letters in bracketed or letters in initials:
        return True
    starts = all(word.startswith(part) for part, word in zip(brief, full, strict=False))
    return starts and len(letters) > 2 and len(brief) in (1, len(full))


def hint(lost: Sequence[str], spare: Sequence[str]) -> str:
    """A question about the first name that resembles one on the other side, if any does."""
    near = [(a, b) for a in lost[:3] for b in get_close_matches(a, spare[:_MAX_COMPARED], n=1)]
    return "".join(f" Is {a!r} the same as {b!r}?" for a, b in near[:1])


def notes_on_matches(kind: str, found: dict[str, str]) -> list[str]:
    """A note of the names that were matched though worded differently, if any were."""
    pairs = [f"{a!r} with {b!r}" for a, b in found.items() if key(a) != key(b)]
    extra = len(pairs) - _MAX_PAIRS_TOLD
    more = f" and {extra:,} more" if extra > 0 else ""
    return [f"Matched the {kind} {', '.join(pairs[:_MAX_PAIRS_TOLD])}{more}."] if pairs else []


def _terms(name: str) -> list[str]:
    return [key(word) for word in re.findall(r"[\w'’]+", words(name)) if word not in _LINKS]


def _in_any_order(name: str) -> object:
    # Ward 1, box 2 is not ward 2, box 1, and "A-" is not "A".
    terms = _terms(name)
    if len(terms) < 2 or re.search(r"\d|[-+#]$", name):
        return key(name.replace("&", "and"))
    return tuple(sorted(terms))
