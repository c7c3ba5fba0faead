"""Cells that hold candidates' names."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from stvlab.ballots.checks import check_candidate_count
from stvlab.ballots.detection import labels
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.numbered import which_zero
from stvlab.ballots.detection.proposals import Findings
from stvlab.ballots.marks import OVERVOTE, Entries, Mark, Rows, one_mark
from stvlab.ballots.options import Options
from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.tables.cells import Multiline, Overflowing, tidy

_WHOLE = re.compile(r"0*(\d+)(?:[.,]0+)?", re.ASCII)
_NEGATIVE = re.compile(r"-\d+(\.0)?")
_SET = re.compile(r"(?:frozen)?set\((.*)\)|(\{.*\})")
_MEMBER = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)"|([^,]+))""")


class Roll:
    """The candidates behind some cells, whatever their spacing and letter case."""

    def __init__(
        self,
        source: str,
        cells: Mapping[str, int],
        options: Options,
        found: Findings,
        *,
        from_zero: bool = False,
        names: Sequence[str] = (),
    ) -> None:
        given = list(options.candidates or names)
        self._exact = {tidy(name): number for number, name in enumerate(given)}
        aliases = {_key(tidy(old)): _key(tidy(new)) for old, new in options.aliases.items()}
        self._listed = {_key(name) for name in self._exact} | aliases.keys()
        self._unranked = {_key(word) for word in options.unranked or ()}
        self._unranked |= {_key(text) for text in cells if _NEGATIVE.fullmatch(text)}
        self._unranked |= set() if from_zero else {"0"}
        self._alone = self._listed | {_key(text) for text in cells}
        check_candidate_count(sum(not re.search("[=|;,]", key) for key in self._alone), source)
        spellings: Counter[str] = Counter()
        for text, times in cells.items():
            for name in self._parts(text):
                spellings[name] += times
        usual: dict[str, str] = {}
        for name in sorted(spellings, key=lambda n: (-spellings[n], not n.istitle(), n)):
            usual.setdefault(_key(name), _key(name) if _WHOLE.fullmatch(name) else str(name))
        self.names = given or sorted(usual.values(), key=_alphabetical)
        check_candidate_count(len(self.names), source)
        self._numbers = {_key(tidy(name)): number for number, name in enumerate(self.names)}
        if given and all(map(_WHOLE.fullmatch, usual)) and not usual.keys() & self._numbers.keys():
            self._numbers |= {str(n + (not from_zero)): n for n in range(len(given))}
        if given:
            known = {
                old: self._numbers[new] for old, new in aliases.items() if new in self._numbers
            }
            self._numbers = known | self._numbers
        others = [n for n in spellings if n != usual[_key(n)] and not _WHOLE.fullmatch(n)]
        if others and not given:
            found.notes.append(
                f"Merged, as they differ only in letter case or a final stop: {listed(others)}."
            )
        if skips := [t for t in cells if t and not self._parts(t) and not self._is_overvote(t)]:
            found.notes.append(f"Read as a skipped rank: {listed(skips)}.")

    def _is_overvote(self, text: str) -> bool:
        return labels.is_overvote(text) and _key(text) not in self._unranked

    def _parts(self, text: str) -> list[str]:
        """The names in a cell: none for a skip or an overvote mark, several for a shared rank."""
        if _key(text) in self._listed:
            return [text]
        if labels.is_skip(text) or labels.is_overvote(text) or _key(text) in self._unranked:
            return []
        if found := _SET.fullmatch(text):
            return members((found[1] or found[2] or "").strip("{}"))
        if isinstance(text, Multiline) and any(_key(line) in self._alone for line in text.lines):
            return text.lines
        parts = [part.strip() for part in re.split("[=|]", text)]
        if len(parts) > 1 and all(parts) and "<" not in text:
            return parts
        for joint in ("[;,]", ";", " [&+/] | and |/"):
            parts = [part.strip() for part in re.split(joint, text.rstrip(";"))]
            # "Fish and chips" may be an option of its own, so those joints need a listed roll.
            known = self._alone if ";" in joint else self._listed
            if all(part and _key(part) in known for part in parts) and parts != [text]:
                return parts
        return [text]

    def mark(self, text: str, column: Column, value: int) -> Mark:
        if text in self._exact:
            return self._exact[text]
        names = self._parts(text)
        if not names and self._is_overvote(text):
            return OVERVOTE
        try:
            for name in names:
                if _key(name) not in self._numbers:
                    one_of("candidate", name, self.names)
        except InputError as error:
            raise InputError(f"{column.where(value)}: {error}") from None
        return one_mark([self._numbers[_key(name)] for name in names])

    def entries(self, column: Column) -> Entries:
        """Whom each cell of a column names."""
        rows = Rows(column.body.name)
        for value, text in enumerate(column.values):
            texts = [text, *text.rest] if isinstance(text, Overflowing) else [text]
            rows.add([self.mark(each, column, value) for each in texts], 0, 0)
        return rows.arrays()[0].take(column.inverse)


def members(text: str) -> list[str]:
    """The names in ``'A', 'B'`` or ``A, B``."""
    names = (tidy("".join(groups)) for groups in _MEMBER.findall(text))
    return [name for name in names if name]


def tally(columns: Iterable[Column]) -> Counter[str]:
    cells: Counter[str] = Counter()
    for column in columns:
        cells.update(dict(zip(column.values, column.sizes.tolist(), strict=True)))
        cells.update(t for v in column.values if isinstance(v, Overflowing) for t in v.rest)
    return cells


def numbered_from_zero(
    ballots: Iterable[Sequence[str]], column: Column, options: Options, found: Findings
) -> bool:
    """Whether 0 is a candidate. As padding it comes last, and as a skip it comes twice at times."""
    if "0" in map(_key, options.unranked or ()):
        return False
    rows = [[_key(text) for text in row if _WHOLE.fullmatch(text)] for row in ballots]
    with_zero = [row for row in rows if "0" in row]
    twice = sum(row.count("0") > 1 for row in with_zero)
    early = sum(row.count("0") == 1 and row[-1] != "0" for row in with_zero)
    if not with_zero or (not options.numbers_are_literal and (not early or twice > 0.2 * early)):
        return False
    everyone = {str(number) for number in range(max(map(len, rows)))}
    is_plain = early > 1 and sum(set(row) == everyone for row in rows) >= 0.8 * len(rows)
    if not is_plain and not options.numbers_are_literal:
        found.doubts.append(which_zero(column, options, "a candidate's number"))
    found.notes.append("The candidates were read as numbered from 0.")
    return True


def _key(name: str) -> str:
    number = _WHOLE.fullmatch(name)
    return number.group(1) if number else labels.folded(name).removesuffix(".")


def _alphabetical(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits.group().zfill(12), name.casefold())
