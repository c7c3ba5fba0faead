"""ABIF, the Aggregated Ballot Information Format: lines such as ``27: A > B = C``."""

import json
import re
from collections import defaultdict

from stvlab.ballots.checks import check_candidate_count
from stvlab.ballots.formats.scanning import ballot_count, filled_lines, whole
from stvlab.ballots.marks import Mark, Marks, Rows, one_mark
from stvlab.core.errors import InputError
from stvlab.tables.cells import tidy
from stvlab.tables.text import Text

_NAME = r'(\[[^\]]*+\]|"[^"]*+"|[^\[\]"<>=,/#:;{}]++)'
_BALLOT = re.compile(r"([-+]?[\d.][\d.,eE+]*+)\s*+[:*](.*)")
_ENTRY = re.compile(rf"\s*+{_NAME}\s*+(?:/\s*+(-?\d++(?:\.\d++)?)\s*+)?(>++|[=,]|(?=[#:;]|\Z))")
_DECLARATION = re.compile(rf"=\s*+{_NAME}\s*+:\s*+{_NAME}\s*+(?:#.*)?")
_OLD_DECLARATION = re.compile(rf"(\[[^\]]*+\])\s*+:\s*+{_NAME}\s*+(?:#.*)?")
_SETTING = re.compile(r'@?"?([A-Za-z_][\w ]*+)"?\s*+:(.*)')
_START = re.compile(r'ABIF\b|=[^:,]+:|\[[^\]]+\] *:|\{ *"?\w[\w -]*"? *:|\d+ *[:*](?!\d\d\b)')


def is_abif(first_line: str) -> bool:
    return bool(_START.match(first_line))


class _Candidates:
    """Candidates by token or by name, declared or as they appear."""

    def __init__(self, source: str) -> None:
        self.names: list[str] = []
        self._source = source
        self._codes: dict[str, int] = {}
        self._folded: dict[str, int] = {}

    def declare(self, token: str, name: str) -> int:
        token, name = _unquoted(token), _unquoted(name)
        code = self._codes.setdefault(token, len(self.names))
        if code == len(self.names):
            self.names.append(name)
            check_candidate_count(len(self.names), self._source)
        self.names[code] = name or token
        self._folded.setdefault(token.casefold(), code)
        self._folded.setdefault(name.casefold(), code)
        return code

    def code(self, token: str) -> int:
        name = _unquoted(token)
        code = self._codes.get(name, self._folded.get(name.casefold()))
        return self.declare(token, token) if code is None else code


def _unquoted(token: str) -> str:
    return tidy(token[1:-1] if token[0] in '["' else token)


def read_abif(source: Text) -> Marks:
    name, text, notes = source
    candidates, rows = _Candidates(name), Rows(name)
    settings: dict[str, str] = {}
    declared = scored = 0
    for number, line in filled_lines(text):
        if ballot := _BALLOT.fullmatch(line):
            count = ballot_count(ballot.group(1), name, number)
            marks, by_score = _ranking(ballot.group(2), candidates, f"{name}, line {number}")
            rows.add(marks, count, number)
            scored += count * by_score
        elif found := _DECLARATION.fullmatch(line):
            declared = max(declared, candidates.declare(*found.groups()) + 1)
        elif found := _OLD_DECLARATION.fullmatch(line):
            declared = max(declared, candidates.declare(*found.groups()[::-1]) + 1)
        elif line.startswith(("{", "ABIF")):
            settings |= _metadata(line)
        elif (found := _SETTING.fullmatch(line)) and ">" not in line:
            settings[found.group(1).strip().lower()] = found.group(2).strip(' "')
        elif not line.startswith("#"):
            raise InputError(
                f"{name}, line {number}: expected a ballot such as '27: A > B', not {line[:30]!r}. "
                "Correct the line, or make it a comment with #."
            )
    if declared and (others := candidates.names[declared:]):
        notes += (f"Candidates who were not declared: {len(others):,}, such as {others[0]!r}.",)
    if scored:
        notes += (f"Ballots whose scores were turned into ranks, highest first: {scored:,}.",)
    return Marks(
        name,
        "ABIF",
        candidates.names,
        *rows.arrays(),
        seats=whole(settings.get("seats", "")) or None,
        title=tidy(settings.get("title", "")),
        notes=notes,
        typed=len(candidates.names) > declared,
    )


def _metadata(line: str) -> dict[str, str]:
    try:
        content = json.loads(line[line.index("{") :])
    except (ValueError, RecursionError):
        found = _SETTING.fullmatch(line.strip("{} "))
        content = {found.group(1): found.group(2).strip(' "')} if found else {}
    # JSON can spell half of a character, which no file could then hold.
    return {k.strip().lower(): str(v).encode(errors="replace").decode() for k, v in content.items()}


def _ranking(text: str, candidates: _Candidates, where: str) -> tuple[list[Mark], bool]:
    """The marks of one ballot, and whether their order came from scores."""
    groups: list[list[int]] = [[]]
    by_score: defaultdict[float | None, list[int]] = defaultdict(list)
    start, has_commas, text = 0, False, text.strip()
    while start < len(text) and text[start] not in "#:;":
        if not (entry := _ENTRY.match(text, start)) or not _unquoted(entry.group(1)):
            raise InputError(
                f"{where}: cannot read {text[start : start + 30]!r}. Write a ballot as "
                "'27: A > [B, Jr.] = C', with awkward names in square brackets."
            )
        token, score, joint = entry.groups()
        code = candidates.code(token)
        groups[-1].append(code)
        by_score[None if score is None else float(score)].append(code)
        if joint.startswith(">"):
            groups.append([])
        has_commas |= joint == ","
        start = entry.end()
    if text[start : start + 1] in {":", ";"} and not text[start + 1 :].lstrip().startswith("{"):
        raise InputError(f"{where}: cannot read {text[start : start + 30]!r}. Join names with >.")
    if has_commas:
        scores = [score for score in by_score if score is not None]
        if len(scores) < len(by_score):
            raise InputError(
                f"{where}: commas give no order in ABIF unless every name has a score, as in "
                "'A/5, B/2'. Join the names with > instead."
            )
        groups = [by_score[score] for score in sorted(scores, reverse=True)]
    return [one_mark(group) for group in groups], has_commas
