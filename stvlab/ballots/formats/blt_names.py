"""The names and title at the end of a BLT file, which every program writes its own way."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from stvlab.core.errors import InputError
from stvlab.tables.cells import tidy

_LABELLED = re.compile(r"#\s*(ALTERNATIVE NAME|PARTY)\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)
_ONE_STRING = re.compile(r'"((?:[^"]|"")*+)"[\s,;]*+(?:#.*)?')
_STRINGS = re.compile(r'((?:"[^"]*+"[\s,;]*+)++)(?:#.*)?')
_WITH_PARTY = [
    re.compile(r'([^"]+) "([^"]+)"'),
    re.compile(r"(.+?) ?\(([^()]*(?:\([^()]*\))?)\)"),
    re.compile(r"([^,]+),(\S[^,]*)"),
]
_PARTY_WORDS = re.compile(
    r"\b(party|independent|ind|labour|lab|conservative|con|snp|ld|liberal|green|grn)\b", re.I
)
_LONGEST_WITH_PARTY = 300


class Names(NamedTuple):
    candidates: list[str]
    parties: list[str] | None
    title: str
    notes: list[str]


def read_names(source: str, lines: Iterable[tuple[int, str]], size: int) -> Names:
    entries: list[list[str]] = []
    labelled: dict[int, str] = {}
    for _, line in lines:
        found = _LABELLED.fullmatch(line)
        if found and found.group(1).upper() == "PARTY":
            labelled[int(found.group(2))] = tidy(found.group(3))
        elif found:
            entries.append([tidy(found.group(3))])
        elif not line.startswith("#"):
            entries.append([tidy(text) for text in _strings(line)])
    widths = {len(entry) for entry in entries[:size]}
    parties: list[str] | None = None
    if max(widths, default=0) == 2 and len(entries) >= size + (widths != {2}):
        parties = [[*entry, ""][1] for entry in entries[:size]]
        entries = [entry[:1] for entry in entries[:size]] + entries[size:]
    texts = [text for entry in entries for text in entry]
    if len(texts) < size:
        raise InputError(
            f"{source} has {size} candidates at the top but {len(texts)} names at the end. It may "
            "be cut short: give each candidate a line in quotes, after the lone 0."
        )
    names = [text or f"Candidate {n}" for n, text in enumerate(texts[:size], start=1)]
    title, *extra = texts[size:] or [""]
    notes = []
    if len(texts) == size:
        notes.append(f"There is no title line, so the last line, {names[-1]!r}, is a candidate.")
    if extra:
        notes.append(f"Text after the title was skipped, from {extra[0][:60]!r} on.")
    if labelled:
        parties = [labelled.get(number, "") for number in range(1, size + 1)]
    elif parties is None and (pairs := names_and_parties(names)):
        parties = [party for _, party in pairs]
    return Names(names, parties, title, notes)


def _strings(line: str) -> list[str]:
    if single := _ONE_STRING.fullmatch(line):
        inner = single.group(1).replace('""', '"').strip()
        # A spreadsheet quotes a line that was already in quotes.
        return re.findall(r'"([^"]*)"', inner) if _STRINGS.fullmatch(inner) else [inner]
    if several := _STRINGS.fullmatch(line):
        return re.findall(r'"([^"]*)"', several.group(1))
    line = line.partition(" # ")[0].strip()
    return [line[1:-1] if len(line) > 1 and line[0] + line[-1] in {'""', "“”", "''"} else line]


def _like_parties(texts: Sequence[str]) -> int:
    """Parties recur, and have words of their own."""
    return len(texts) - len(set(texts)) + sum(bool(_PARTY_WORDS.search(text)) for text in texts)


def names_and_parties(lines: Sequence[str]) -> list[tuple[str, str]] | None:
    """Split ``Name "Party"``, ``Name (Party)``, ``Name,Party`` or ``Party "Name"``."""
    quoted = [found.groups() for line in lines if (found := _WITH_PARTY[0].fullmatch(line))]
    if len(quoted) == len(lines) and quoted:
        before, inside = map(_like_parties, zip(*quoted, strict=True))
        if before > inside:
            return [(name.strip(), party.strip()) for party, name in quoted]
    for pattern in _WITH_PARTY:
        matches = [pattern.fullmatch(line[:_LONGEST_WITH_PARTY]) for line in lines]
        endings = [match.group(2) for match in matches if match]
        shared = len(endings) == len(lines) > len(set(endings))
        if 2 * len(endings) > len(lines) and (shared or any(map(_PARTY_WORDS.search, endings))):
            return [
                (match.group(1).strip(), match.group(2).strip()) if match else (line, "")
                for match, line in zip(matches, lines, strict=True)
            ]
    return None
