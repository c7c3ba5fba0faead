"""Finding, typing and matching a table's columns and labels, for every reader."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables.cells import cell_text
from stvlab.tables.numbers import MISSING, parse_numbers

_YES = {"1", "1.0", "1,0", "true", "t", "yes", "y", "x", "wahr", "vrai"}
_NO = {"0", "0.0", "0,0", "false", "f", "no", "n", "falsch", "faux"}
_NO_VALUE = ["NA", "N/A", "#N/A", "NaN", "nan"]
_LIKE_A_NUMBER = re.compile(r"[\s$£€(+−-]*[\d\s.,'’]*\d([eE][-+]?\d+)?[\s$£€%)]*")
# Signs that tell names apart stay: C++ and C#, A- and A, -1 and 1.
_PUNCTUATION = re.compile(r"""(?:[\s_.,;:!?'’‘`´"“”()\[\]/]|(?<=.)[-‐–—](?=.))+""")
_ACCENT = re.compile("(?<=[a-zα-ω])[\u0300-\u036f]+")
_STROKED = str.maketrans("øłđı", "oldi")
_SUMMARY = re.compile(
    r"((grand|sub|overall|national|column|weighted) ?)?(totals?|sums?|averages?|avg|means?|median)"
    r"( (of )?(all( \w+)?|votes|ranks?|ranking|scores?|points|results?|\w+s))?|all|overall"
    r"|all (areas|constituencies|districts|precincts|seats|units|wards)|std? ?dev|gesamt|insgesamt"
    r"|summe|mittelwert|durchschnitt|moyenne|promedio|totaal|totale|gemiddelde"
)
_MAX_COMPARED = 1500


def key(name: object) -> str:
    """What spellings share that differ only by case, spacing, accents or punctuation."""
    text = str(name).casefold()
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text)).translate(_STROKED)

    def joint(found: re.Match[str]) -> str:
        start, end = found.span()
        return " " if text[start - 1 : start].isdigit() and text[end : end + 1].isdigit() else ""

    return _PUNCTUATION.sub(joint, text.strip()) or text


def words(label: object) -> str:
    """A label as lower-case words, to match a role by: ``BallotID`` is ``ballot id``."""
    text = unicodedata.normalize("NFKC", str(label)[:200])
    return " ".join(re.sub(r"(?<=[a-z])(?=[A-Z])|[-_‐–]|\.(?=\w)", " ", text).casefold().split())


def find(wanted: object, labels: Iterable[Any]) -> Any:
    """The label that is ``wanted``, exactly or else by its `key`; None if there is none."""
    known = list(labels)
    for spelling in (str, lambda name: str(name).strip().casefold(), key):
        target = spelling(wanted)
        for label in known:
            if spelling(label) == target:
                return label
    return None


def require(wanted: object, labels: Iterable[Any], what: str = "column") -> Any:
    """As `find`, but an unknown name is refused, with the nearest suggested."""
    known = list(labels)
    found = find(wanted, known)
    return one_of(what, str(wanted), map(str, known)) if found is None else found


def with_role(role: re.Pattern[str], labels: Iterable[Any]) -> list[Any]:
    """The labels whose `words` match the pattern of a role."""
    return [label for label in labels if role.fullmatch(words(label))]


def where(table: pd.DataFrame | pd.Series, position: int) -> str:
    """Where a row is, for a message: its line if the table came from `read_frame`."""
    return f"line {table.index[position]}" if table.index.name == "line" else f"row {position + 1}"


def is_numeric(column: pd.Series, blanks: Iterable[str] = ()) -> bool:
    """Whether most cells are numbers, leaving aside empty ones and ``blanks``.

    One slip among numbers is an error to report, and does not make a column of text.
    """
    if pd.api.types.is_numeric_dtype(column.dtype):
        return not pd.api.types.is_bool_dtype(column.dtype)
    ignored, balance, filled = {key(blank) for blank in blanks}, 0, False
    for value, times in column.value_counts().items():
        text = cell_text(value).strip()
        if text.casefold() not in MISSING and not (ignored and key(text) in ignored):
            balance += times if like_a_number(text) else -times
            filled = True
    return balance >= 0 or not filled


def like_a_number(text: str) -> bool:
    """Whether a cell was meant as a number, even if `parse_numbers` would refuse it."""
    return len(text) < 60 and bool(_LIKE_A_NUMBER.fullmatch(text))


def truth_values(column: pd.Series) -> Array:
    """1 for yes, 0 for no, -1 for a blank and -2 for anything else."""
    codes, values = pd.factorize(column)
    texts = [str(value).strip().casefold() for value in values]
    known = [1 if t in _YES else 0 if t in _NO else -1 if t in MISSING else -2 for t in texts]
    return np.array([*known, -1])[codes]


def typed(column: pd.Series, source: str, *, truth: bool = False) -> pd.Series:
    """A column of text as a covariate: numbers if all of it is, else text. It never refuses.

    With ``truth``, yes and no become true and false. A column that is not text is kept as it is.
    """
    if not pd.api.types.is_string_dtype(column.dtype):
        return column
    with suppress(InputError):
        numbers = parse_numbers(column, source)
        is_whole = ((numbers == numbers.round()) & (numbers.abs() < 2**53)).all()
        return numbers.astype(np.int64) if is_whole else numbers
    if truth and (flags := pd.Series(truth_values(column), column.index)).min() > -2:
        return (flags == 1 if flags.min() >= 0 else flags.where(flags >= 0)).rename(column.name)
    texts = column.mask(column.isin(_NO_VALUE), None).tolist()
    return pd.Series(texts, column.index, name=column.name)


def names_a_summary(label: object) -> bool:
    """Whether a row's label says that it sums up the others: "Total", "Average" and the like."""
    return bool(_SUMMARY.fullmatch(words(label).strip(" :.*")))


def summary_rows(labels: Sequence[object], figures: Array) -> Array:
    """Which rows sum up the others, by their labels or their figures (rows by columns)."""
    figures = np.nan_to_num(np.asarray(figures, float))
    found = np.array([names_a_summary(label) for label in labels], bool)
    rest = figures[~found]
    if len(rest) > 3:
        sums = (2 * figures == rest.sum(axis=0)).all(axis=1) & figures.any(axis=1)
        found |= sums
        rest = figures[~found]
    # A real unit can lie near the mean, but not to the last digit, in fractions, among counts.
    if len(rest) > 3 and ((rest % 1).any(axis=1).sum() == 1):
        means = np.isclose(figures, rest.mean(axis=0), rtol=0, atol=0.051).all(axis=1)
        found |= means & (figures % 1).any(axis=1)
    return found


def usual_spellings(labels: Iterable[str] | Mapping[str, int]) -> dict[str, str]:
    """For each label, the commonest of those with its `key`. A mapping gives their frequencies."""
    times = Counter(labels)
    usual: dict[str, str] = {}
    for label in sorted(times, key=lambda label: (-times[label], not label.istitle())):
        usual.setdefault(key(label), label)
    return {label: usual[key(label)] for label in times}


def look_alikes(names: Iterable[str]) -> list[tuple[str, str]]:
    """Pairs that may be one name spelled in two ways, each in the order given.

    They share a `key`, have the same words in another order, are a slip or two of the finger
    apart, or one is the other cut short. Names that differ in a number or an initial are distinct.
    """
    from rapidfuzz.distance import OSA
    from rapidfuzz.process import cdist

    given = list(dict.fromkeys(names))[:_MAX_COMPARED]
    keys = [key(name)[:100] for name in given]
    parts = [[key(word) for word in re.findall(r"[^\s,.()]+", name[:100])] for name in given]
    distances = cdist(keys, keys, scorer=OSA.distance, score_cutoff=2, dtype=np.int8)
    numbers = pd.factorize(pd.Series([" ".join(re.findall(r"\d+", each)) for each in keys]))[0]
    pairs = set()
    for a, b in np.argwhere(np.triu((distances <= 2) & (numbers == numbers[:, None]), 1)).tolist():
        allowed = (min(len(keys[a]), len(keys[b])) >= 4) + (min(len(keys[a]), len(keys[b])) >= 12)
        changed = set(parts[a]) ^ set(parts[b])
        is_series = all(len(word) < 3 or not word.strip("ivx") for word in changed)
        if not distances[a, b] or (distances[a, b] <= allowed and not is_series):
            pairs.add((a, b))
    holders = defaultdict(set)
    for number, own in enumerate(parts):
        for word in own:
            holders[word].add(number)
    for a, own in enumerate(parts):
        full = [word for word in own if len(word) > 2 and not word.isdigit()]
        wider = set.intersection(*(holders[word] for word in full)) - {a} if full else set()
        wider = {b for b in wider if _abbreviates(own, parts[b])}
        same = {b for b in wider if sorted(parts[b]) == sorted(own)}
        # A word that several names share is a surname or a stem, and is short for none of them.
        is_clear = len({frozenset(parts[b]) for b in wider - same}) == 1
        pairs |= {(min(a, b), max(a, b)) for b in (wider if is_clear else same)}
    return [(given[a], given[b]) for a, b in sorted(pairs)]


def _abbreviates(short: list[str], long: list[str]) -> bool:
    """Whether each word is one of the other name's, or its initial."""
    return len(long) <= len(short) + 2 and all(
        word in long or (len(word) == 1 and word.isalpha() and any(w[0] == word for w in long))
        for word in short
    )
